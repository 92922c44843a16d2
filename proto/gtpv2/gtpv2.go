// Package gtpv2 encodes and decodes the GTPv2-C messages of TS 29.274 that mobility and handover need on N26, and
// lays any GTPv2-C message out for reading.
//
// Each message states its table of clause 7 once, and that one statement writes and reads it. In a message, the zero
// value of a field is an absent IE. The IEs that have no fields are passed over by Decode and listed by Describe.
package gtpv2

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"

	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ident"
)

// Port is the UDP port to which every request goes (TS 29.274 §4.2.1).
const Port = 2123

// Message is a pointer to one of this package's messages.
type Message interface {
	proto.Message
	messageType() MessageType
	table(*table)
}

// Header is what the header of a message holds besides its type (TS 29.274 §5.5).
type Header struct {
	TEID     ident.TEID // the receiver's, or 0 if the sender knows none. Path management messages have no TEID.
	Sequence uint32     // 24 bits, the same in a request and in all that it triggers
}

// MaxSequence is the highest sequence number of a request. Those above it are for commands (TS 29.274 §7.6).
const MaxSequence = 1<<23 - 1

const (
	version       = 2
	versionShift  = 5
	flagPiggyback = 0x10
	flagTEID      = 0x08
	flagPriority  = 0x04

	uncountedLen   = 4 // the octets that the length leaves out
	shortHeaderLen = 8
	teidLen        = 4
)

// Encode returns the message. A value that its IE cannot hold is an error, except that bit rates are rounded up to
// whole kbps.
func Encode(h Header, m Message) ([]byte, error) {
	if m == nil {
		return nil, errors.New("there is no message to encode")
	}
	t := &table{out: append(make([]byte, 0, 128), version<<versionShift, byte(m.messageType()), 0, 0)}
	if m.messageType() > TypeVersionNotSupported { // §5.3
		t.out[0] |= flagTEID
		t.out = binary.BigEndian.AppendUint32(t.out, uint32(h.TEID))
	}
	t.out = append(t.appendNumber(t.out, "the sequence number", uint64(h.Sequence), 3), 0)
	m.table(t)
	if len(t.out)-uncountedLen > math.MaxUint16 {
		t.Fail(fmt.Errorf("%d octets do not fit in a message", len(t.out)))
	}
	if t.Err != nil {
		return nil, fmt.Errorf("encoding %s: %w", m.MessageName(), t.Err)
	}
	binary.BigEndian.PutUint16(t.out[2:], uint16(len(t.out)-uncountedLen))
	return t.out, nil
}

// Decode reads a datagram into a message that shares no memory with b. IEs that are unknown, repeated, or optional and
// malformed are left out (§7.7.8 to §7.7.10), and so is a piggybacked message. Conditional IEs are left to CheckN26.
//
// The errors that call for an answer are ErrNewerVersion and, in a request, *InvalidError, which comes with the
// header. After any other, *proto.UnsupportedError among them, the message is to be discarded.
func Decode(b []byte) (Header, Message, error) {
	f, err := parseFrame(b)
	if f.kind == 0 {
		return Header{}, nil, err
	}
	m := blank(f.kind)
	if m == nil {
		return f.Header, nil, &proto.UnsupportedError{Message: f.kind.String()}
	}
	if err != nil {
		return f.Header, nil, err
	}
	t := &table{reading: true}
	if t.found, t.invalid = split(bytes.Clone(f.body)); t.invalid == nil {
		m.table(t)
	}
	if t.invalid != nil {
		t.invalid.Type = f.kind
		return f.Header, nil, t.invalid
	}
	return f.Header, m, nil
}

// frame is a datagram cut at the ends of its first message's header and body.
type frame struct {
	Header
	flags      uint8
	kind       MessageType
	priority   uint8
	body, rest []byte
}

// parseFrame gives the header of a message of a known type even if its length is wrong. Otherwise kind is zero.
func parseFrame(b []byte) (frame, error) {
	switch {
	case len(b) < shortHeaderLen:
		return frame{}, errShort
	case b[0]>>versionShift > version:
		return frame{}, ErrNewerVersion
	case b[0]>>versionShift < version:
		return frame{}, errOlderVersion
	}
	f, start := frame{flags: b[0], kind: MessageType(b[1])}, shortHeaderLen
	if f.flags&flagTEID != 0 {
		if start += teidLen; len(b) < start {
			return frame{}, errShort
		}
		f.TEID = ident.TEID(binary.BigEndian.Uint32(b[uncountedLen:]))
	}
	if _, known := messageNames[f.kind]; !known {
		return frame{}, fmt.Errorf("%v is not part of GTPv2-C", f.kind)
	}
	f.Sequence, f.priority = uint32(number(b[start-4:start-1])), b[start-1]>>4
	end := uncountedLen + int(binary.BigEndian.Uint16(b[2:]))
	if end < start || end > len(b) || end < len(b) && f.flags&flagPiggyback == 0 { // §7.7.3
		return f, &InvalidError{
			Type: f.kind, Cause: CauseInvalidLength,
			Err: fmt.Errorf("the header gives a length of %d octets to a datagram of %d", end, len(b)),
		}
	}
	f.body, f.rest = b[start:end], b[end:]
	return f, nil
}

func blank(kind MessageType) Message {
	switch kind {
	case TypeEchoRequest:
		return &EchoRequest{}
	case TypeEchoResponse:
		return &EchoResponse{}
	case TypeVersionNotSupported:
		return &VersionNotSupported{}
	case TypeContextRequest:
		return &ContextRequest{}
	case TypeContextResponse:
		return &ContextResponse{}
	case TypeContextAcknowledge:
		return &ContextAcknowledge{}
	case TypeForwardRelocationRequest:
		return &ForwardRelocationRequest{}
	case TypeForwardRelocationResponse:
		return &ForwardRelocationResponse{}
	case TypeForwardRelocationCompleteNotification:
		return &ForwardRelocationCompleteNotification{}
	case TypeForwardRelocationCompleteAcknowledge:
		return &ForwardRelocationCompleteAcknowledge{}
	case TypeRelocationCancelRequest:
		return &RelocationCancelRequest{}
	case TypeRelocationCancelResponse:
		return &RelocationCancelResponse{}
	}
	return nil
}
