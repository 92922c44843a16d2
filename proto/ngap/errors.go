package ngap

import (
	"errors"
	"fmt"
	"strings"

	"github.com/free5gc/ngap/message"

	"github.com/cellrig/cellrig/proto"
)

// Fault is what is wrong with an IE.
type Fault uint8

// The faults of TS 38.413 §10.2 and §10.3.
const (
	IEInvalid  Fault = iota + 1 // its value cannot be coded
	IEUnknown                   // it is not comprehended, and its criticality is reject
	IEMissing                   // it is mandatory
	IERepeated                  // it occurs more than once
)

func (f Fault) String() string {
	return nameOf(f, "fault", IEInvalid, "is invalid", "is unknown and has criticality reject", "is mandatory but missing", "is repeated")
}

// IEError is a fault in one IE of a message or transfer.
type IEError struct {
	Message string
	ID      uint16 // the ProtocolIE-ID
	Fault   Fault
	Err     error // the reason for IEInvalid
}

func (e *IEError) Error() string {
	text := fmt.Sprintf("%s: IE %d", e.Message, e.ID)
	if name, ok := ieNames[int64(e.ID)]; ok {
		text += " (" + name + ")"
	}
	text += " " + e.Fault.String()
	if e.Err != nil {
		text += ": " + e.Err.Error()
	}
	return text
}

func (e *IEError) Unwrap() error { return e.Err }

var (
	errCutShort         = errors.New("it is cut short")
	errPadding          = errors.New("its padding bits are not zero")
	errUnknownProcedure = errors.New("unknown NGAP procedure")
	// errNotComprehended marks a value that is well formed but means nothing here, so that criticality
	// decides what follows (TS 38.413 §10.3.1).
	errNotComprehended = errors.New("not supported")
)

// plainly rewords the library's two commonest errors, which have no type and read as a list of its functions.
func plainly(err error) error {
	switch text := err.Error(); {
	case strings.Contains(text, "getBits error"), strings.Contains(text, "getSingleBit"):
		return errCutShort
	case strings.Contains(text, "getAlignBits error"):
		return errPadding
	}
	return err
}

// Ignorable reports whether a PDU that Decode refused is to get no answer. That goes for an ERROR INDICATION
// (TS 38.413 §10.5), and for a procedure that is not used here and whose criticality is ignore (§10.3.4.1).
func Ignorable(pdu []byte) bool {
	h, err := readHeader(pdu)
	if err != nil {
		return false
	}
	return int64(h.procedure) == message.ProcedureCodeErrorIndication || h.kind() == nil && h.criticality == ignore
}

// CauseOf returns the cause with which to report an error of Decode to the peer (TS 38.413 §10).
func CauseOf(err error) Cause {
	if e, ok := errors.AsType[*IEError](err); ok {
		switch e.Fault {
		case IEUnknown, IEMissing:
			return CauseAbstractSyntaxErrorReject
		case IERepeated:
			return CauseFalselyConstructedMessage
		}
	}
	_, unsupported := errors.AsType[*proto.UnsupportedError](err)
	if unsupported || errors.Is(err, errUnknownProcedure) || errors.Is(err, errNotComprehended) {
		return CauseAbstractSyntaxErrorReject
	}
	return CauseTransferSyntaxError
}
