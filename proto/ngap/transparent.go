package ngap

import (
	"time"

	"github.com/free5gc/ngap/ie"

	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/internal/enum"
	"github.com/cellrig/cellrig/proto/qos"
)

// SourceToTarget is what the source of a handover tells an NG-RAN node through the core (TS 38.413 §9.3.1.29).
type SourceToTarget struct {
	RRC      []byte               // a HandoverPreparationInformation
	Sessions []SessionInformation // from a source in 5GS
	Bearers  []BearerInformation  // from a source in EPS
	Cell     ident.NCGI           // the target
	EUTRA    bool                 // the cell is an ng-eNB's, and its identity has 28 bits
	History  []VisitedCell        // 1 to 16, the latest first; those of UTRAN and GERAN are not read
}

// SessionInformation is a PDU session as the source has it.
type SessionInformation struct {
	PSI   ident.PSI
	Flows []FlowForwarding // at least one
	DRBs  []DRBFlows       // optional
}

// DRBFlows is a DRB and the QoS flows that are mapped to it (TS 38.413 §9.3.1.34).
type DRBFlows struct {
	DRB   uint8 // 1 to 32
	Flows []qos.QFI
}

// BearerInformation is an E-RAB, and whether the source proposes to forward its downlink.
type BearerInformation struct {
	EBI     ident.EBI
	Forward bool
}

// VisitedCell is a cell that served the UE (TS 38.413 §9.3.1.96). Either NR or EUTRA is set. An ng-eNB's cell is read
// as an eNB's.
type VisitedCell struct {
	NR     ident.NCGI
	EUTRA  ident.ECGI
	Size   CellSize
	Stayed time.Duration // sent in whole seconds, and as 4095 if it is more
}

// CellSize is how much ground a cell covers (TS 38.413 §9.3.1.98).
type CellSize uint8

// The sizes of cells.
const (
	CellVerySmall CellSize = iota
	CellSmall
	CellMedium
	CellLarge
)

func (s CellSize) String() string {
	return enum.Name(s, "size", CellVerySmall, "verysmall", "small", "medium", "large")
}

// Encode returns the octets that the core passes on.
func (t SourceToTarget) Encode() ([]byte, error) { return encodeTransfer(&t) }

// DecodeSourceToTarget reads what SourceToTarget.Encode writes.
func DecodeSourceToTarget(b []byte) (*SourceToTarget, error) {
	return decodeTransfer[SourceToTarget](b)
}

func (*SourceToTarget) name() string { return "SourceNGRANNode-ToTargetNGRANNode-TransparentContainer" }

func (t *SourceToTarget) layout(c *coder) {
	sessions, bearers, rfsp := len(t.Sessions) > 0, len(t.Bearers) > 0, false
	s := c.sequence(&sessions, &bearers, &rfsp)
	octetString(c, &t.RRC)
	if sessions {
		list(c, &t.Sessions, "sessions", maxSessions, sessionInformation)
	}
	if bearers {
		list(c, &t.Bearers, "E-RABs", 256, bearerInformation)
	}
	ngranCell(c, &t.Cell, &t.EUTRA)
	discard[ie.IndexToRFSP](c, rfsp)
	history(c, &t.History)
	c.end(s)
}

// TargetToSource is an NG-RAN node's answer to SourceToTarget (TS 38.413 §9.3.1.30).
type TargetToSource struct {
	RRC []byte // a HandoverCommand
}

// Encode returns the octets that the core passes on.
func (t TargetToSource) Encode() ([]byte, error) { return encodeTransfer(&t) }

// DecodeTargetToSource reads what TargetToSource.Encode writes.
func DecodeTargetToSource(b []byte) (*TargetToSource, error) {
	return decodeTransfer[TargetToSource](b)
}

func (*TargetToSource) name() string { return "TargetNGRANNode-ToSourceNGRANNode-TransparentContainer" }

func (t *TargetToSource) layout(c *coder) {
	wrapped(c, &t.RRC, octetString)
}
