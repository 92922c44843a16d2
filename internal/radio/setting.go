package radio

import "github.com/cellrig/cellrig/proto/lterrc"

// MinLevel is the weakest level, in dBm, at which cells let a UE camp and at which a link holds.
const MinLevel = -120

// Setting is what an operator can change about a cell while it runs.
type Setting struct {
	Off    bool
	Barred bool
	Level  int        // dBm
	EAB    lterrc.EAB // in E-UTRA
}
