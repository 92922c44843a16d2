package ngap

import (
	"errors"
	"strings"

	"github.com/cellrig/cellrig/proto/internal/ap"
)

// Fault is what is wrong with an IE.
type Fault uint8

// The faults of TS 38.413 §10.2 and §10.3.
const (
	IEInvalid  Fault = Fault(ap.Invalid)  // its value cannot be coded
	IEUnknown  Fault = Fault(ap.Unknown)  // it is not comprehended, and its criticality is reject
	IEMissing  Fault = Fault(ap.Missing)  // it is mandatory
	IERepeated Fault = Fault(ap.Repeated) // it occurs more than once
)

func (f Fault) String() string { return ap.Fault(f).String() }

// IEError is a fault in one IE of a message or transfer.
type IEError struct {
	Message string
	ID      uint16 // the ProtocolIE-ID
	Fault   Fault
	Err     error // the reason for IEInvalid
}

func newIEError(message string, id uint16, fault ap.Fault, reason error) error {
	return &IEError{Message: message, ID: id, Fault: Fault(fault), Err: reason}
}

func (e *IEError) Error() string {
	return ap.ErrorText(e.Message, e.ID, ieNames, ap.Fault(e.Fault), e.Err)
}

func (e *IEError) Unwrap() error { return e.Err }

// plainly rewords the library's two commonest errors, which have no type and read as a list of its functions.
func plainly(err error) error {
	switch text := err.Error(); {
	case strings.Contains(text, "getBits error"), strings.Contains(text, "getSingleBit"):
		return ap.ErrCutShort
	case strings.Contains(text, "getAlignBits error"):
		return ap.ErrPadding
	}
	return err
}

// CauseOf returns the cause with which to report an error of Decode to the peer (TS 38.413 §10).
func CauseOf(err error) Cause {
	var fault Fault
	if e, ok := errors.AsType[*IEError](err); ok {
		fault = e.Fault
	}
	return NewCause(GroupProtocol, ap.ProtocolCause(err, ap.Fault(fault)))
}
