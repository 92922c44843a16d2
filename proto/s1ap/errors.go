package s1ap

import (
	"errors"

	"github.com/cellrig/cellrig/proto/internal/ap"
	"github.com/cellrig/cellrig/proto/internal/s1asn"
)

// Fault is what is wrong with an IE.
type Fault uint8

// The faults of TS 36.413 §10.2 and §10.3.
const (
	IEInvalid  Fault = Fault(ap.Invalid)  // its value cannot be coded
	IEUnknown  Fault = Fault(ap.Unknown)  // it is not comprehended, and its criticality is reject
	IEMissing  Fault = Fault(ap.Missing)  // it is mandatory
	IERepeated Fault = Fault(ap.Repeated) // it occurs more than once
)

func (f Fault) String() string { return ap.Fault(f).String() }

// IEError is a fault in one IE of a message.
type IEError struct {
	Message string
	ID      uint16 // the ProtocolIE-ID
	Fault   Fault
	Err     error // the reason, if there is more to say
}

func newIEError(message string, id uint16, fault ap.Fault, reason error) error {
	return &IEError{Message: message, ID: id, Fault: Fault(fault), Err: reason}
}

func (e *IEError) Error() string {
	return ap.ErrorText(e.Message, e.ID, s1asn.IENames, ap.Fault(e.Fault), e.Err)
}

func (e *IEError) Unwrap() error { return e.Err }

// CauseOf returns the cause with which to report an error of Decode to the peer (TS 36.413 §10).
func CauseOf(err error) Cause {
	var fault Fault
	if e, ok := errors.AsType[*IEError](err); ok {
		fault = e.Fault
	}
	return NewCause(GroupProtocol, ap.ProtocolCause(err, ap.Fault(fault)))
}
