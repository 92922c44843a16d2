package gtpv2

import (
	"errors"
	"fmt"
)

// ErrNewerVersion is for a message of a GTP above version 2. It is answered with VersionNotSupported
// (TS 29.274 §7.7.2).
var ErrNewerVersion = errors.New("not GTPv2-C: the version is above 2")

var (
	errOlderVersion = errors.New("not GTPv2-C: the version is below 2")
	errShort        = errors.New("the GTPv2-C message is shorter than its header")

	errAbsent     = errors.New("it is absent")
	errValueShort = errors.New("it ends before its last field")
	errNoNextHop  = errors.New("it has no next hop key")
	errOverrun    = errors.New("it runs past the end of what holds it")
)

// InvalidError is for a message whose length is wrong, or that lacks an IE which it needs or has it malformed
// (TS 29.274 §7.7.3, §7.7.6 to §7.7.8). A request is rejected with its Cause and its Offending IE.
type InvalidError struct {
	Type      MessageType
	Cause     Cause
	Offending IE // zero if no one IE is at fault
	Err       error
}

func (e *InvalidError) Error() string {
	if e.Offending == (IE{}) {
		return fmt.Sprintf("%v is invalid, cause %v: %v", e.Type, e.Cause, e.Err)
	}
	return fmt.Sprintf("%v is invalid, cause %v: %v: %v", e.Type, e.Cause, e.Offending, e.Err)
}

func (e *InvalidError) Unwrap() error { return e.Err }
