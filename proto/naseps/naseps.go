// Package naseps encodes and decodes the EMM and ESM messages of TS 24.301, in both directions.
//
// Each message states its table of clause 8 once, and that one statement frames, writes and reads it.
//
// In a message, the zero value of an optional field is an absent IE. Where zero is a legal value, the field is a
// pointer. The IEs for the CS domain, GERAN, UTRAN and CIoT have no fields: Decode passes over them and Describe
// lists them.
package naseps

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/internal/nasframe"
	"github.com/cellrig/cellrig/proto/nasie"
	"github.com/cellrig/cellrig/proto/testloop"
)

// Message is a pointer to one of this package's messages.
type Message interface {
	proto.Message
	messageType() uint8
	table(*table)
}

// Encode returns the plain message. A value that its IE cannot hold is an error, except that timers and bit rates
// are rounded up.
func Encode(m Message) ([]byte, error) {
	if m == nil {
		return nil, errors.New("there is no message to encode")
	}
	t := tables.Get()
	defer tables.Put(t)
	t.mode, t.from, t.out = writing, senderOf(m), make([]byte, 0, commonLength)
	switch m := m.(type) {
	case *ServiceRequest:
		t.out = append(t.out, byte(ServiceRequestHeader)<<4|pdMM)
	case SMMessage:
		ebi := nasframe.Within(&t.Checker, mustEBI.Name, m.Header().EBI, ident.MaxEBI)
		t.out = append(t.out, ebi<<4|pdSM, byte(m.Header().PTI), m.messageType())
	default:
		t.out = append(t.out, pdMM, m.messageType())
	}
	if m.table(t); t.Err != nil {
		return nil, fmt.Errorf("encoding %s: %w", m.MessageName(), t.Err)
	}
	return t.out, nil
}

// Decode reads a plain EMM or ESM message or a SERVICE REQUEST, which then shares no memory with b. It needs the
// sender because the two DETACH REQUESTs have one message type. Optional IEs that are unknown, repeated or malformed
// are left out (§7.6, §7.7). An ESM message container is left for the caller to decode (§7.5.2).
//
// The errors that call for an answer are *MandatoryError (cause #96), and *UnknownMessageError and
// *proto.UnsupportedError (both #97). After any other, the message is to be ignored.
func Decode(b []byte, from nasie.Sender) (Message, error) {
	l, body, err := identify(b, from)
	if err != nil {
		return nil, err
	}
	t := tables.Get()
	defer tables.Put(t)
	t.mode, t.from, t.found = reading, from, t.space[:0]
	m := l.blank(b)
	if t.Err = l.Walk(nasframe.EPS, bytes.Clone(body), t.take); t.Err == nil {
		m.table(t)
	}
	if t.Err != nil {
		return nil, &MandatoryError{Message: l.blank(b), Err: t.Err}
	}
	return m, nil
}

// firstSMType divides the message types of EMM from those of ESM (§9.8).
const firstSMType = 0xc0

// identify returns the layout of a plain message, and what follows its header.
func identify(b []byte, from nasie.Sender) (*layout, []byte, error) {
	p, err := Unwrap(b)
	switch {
	case err != nil:
		return nil, nil, err
	case from > nasie.FromNetwork:
		return nil, nil, fmt.Errorf("sender %d is neither the UE nor the network", from)
	case p.Header == ServiceRequestHeader && from == nasie.FromUE:
		return serviceRequestLayout, b[1:], nil
	case p.Header == ServiceRequestHeader:
		return nil, nil, errors.New("only a UE sends a SERVICE REQUEST")
	case p.Header != Plain:
		return nil, nil, fmt.Errorf("the message is not plain but %v", p.Header)
	case testloop.Is(b):
		return nil, nil, errors.New("the message is for the test mode, not for EMM or ESM")
	}
	length := mmHeaderLength
	header, isSM := ParseSMHeader(b)
	if isSM {
		length = smHeaderLength
	}
	if len(b) < length {
		return nil, nil, ErrTooShort
	}
	messageType := b[length-1]
	if isSM == (messageType >= firstSMType) {
		if l := layouts[from][messageType]; l != nil {
			return l, b[length:], nil
		}
		if name, ok := unsupported[messageType]; ok {
			return nil, nil, &proto.UnsupportedError{Message: name}
		}
	}
	unknown := &UnknownMessageError{Type: messageType}
	if isSM {
		unknown.SM = new(header)
	}
	return nil, nil, unknown
}

// ParseSMHeader returns the header of a plain message if it is one of ESM, whether or not the rest can be decoded.
func ParseSMHeader(b []byte) (SMHeader, bool) {
	if len(b) < 2 || b[0]&pdMask != pdSM {
		return SMHeader{}, false
	}
	return SMHeader{EBI: ident.EBI(b[0] >> 4), PTI: PTI(b[1])}, true
}
