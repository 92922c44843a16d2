package ap

import (
	"errors"
	"fmt"

	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/internal/enum"
)

// Fault is what is wrong with an IE.
type Fault uint8

// The faults of §10.2 and §10.3.
const (
	Invalid Fault = iota + 1
	Unknown
	Missing
	Repeated
)

func (f Fault) String() string {
	return enum.Name(f, "fault", Invalid, "is invalid", "is unknown and has criticality reject", "is mandatory but missing", "is repeated")
}

// ErrorText puts a fault in one IE in words.
func ErrorText(message string, id uint16, names map[int64]string, fault Fault, reason error) string {
	text := fmt.Sprintf("%s: IE %d", message, id)
	if name, ok := names[int64(id)]; ok {
		text += " (" + name + ")"
	}
	text += " " + fault.String()
	if reason != nil {
		text += ": " + reason.Error()
	}
	return text
}

// The reasons that both protocols give.
var (
	ErrCutShort = errors.New("it is cut short")
	ErrPadding  = errors.New("its padding bits are not zero")
	// ErrNotComprehended marks a value that is well formed but means nothing here, so that criticality
	// decides what follows (§10.3.1).
	ErrNotComprehended = errors.New("not supported")

	errFragment = errors.New("a fragment is not of 16K, 32K, 48K or 64K")
)

// UnknownInnerIE is an IE within another's value that is not comprehended and has criticality reject.
type UnknownInnerIE struct {
	ID     int64
	Reason error // nil if it is the id that is unknown, and not the value
}

func (e UnknownInnerIE) Error() string { return fmt.Sprintf("IE %d %v", e.ID, Unknown) }

type unknownProcedure struct {
	protocol string
	header   Header
}

func (e *unknownProcedure) Error() string {
	return fmt.Sprintf("unknown %s procedure: code %d has no %s", e.protocol, e.header.Procedure, outcomeNames[e.header.Outcome])
}

// Causes of the protocol group.
const transferSyntaxError, abstractSyntaxErrorReject, abstractSyntaxErrorNotify, falselyConstructedMessage = 0, 1, 2, 5

// ProtocolCause returns the value, in the group of protocol causes, with which to report an error of Decode to the
// peer. The fault is zero if the error is not about one IE.
func ProtocolCause(err error, fault Fault) uint8 {
	_, unsupported := errors.AsType[*proto.UnsupportedError](err)
	_, undefined := errors.AsType[*unknownProcedure](err)
	switch {
	case fault == Repeated:
		return falselyConstructedMessage
	case fault == Unknown, fault == Missing, unsupported, undefined, errors.Is(err, ErrNotComprehended):
		return abstractSyntaxErrorReject
	}
	return transferSyntaxError
}
