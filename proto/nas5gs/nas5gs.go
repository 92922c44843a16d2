// Package nas5gs encodes and decodes the 5GMM and 5GSM messages of TS 24.501, in both directions.
//
// github.com/free5gc/nas writes and reads the messages, but does not handle errors as clause 7 asks. So Decode
// first frames the IEs, and hands over only those that have a field here and are whole, new and of a known length.
//
// In a message, the zero value of an optional field is an absent IE. Where zero is a legal value, the field is a
// pointer.
package nas5gs

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/internal/nasframe"
	"github.com/cellrig/cellrig/proto/internal/scratch"
	"github.com/cellrig/cellrig/proto/testloop"
)

// Message is a pointer to one of this package's messages.
type Message interface {
	proto.Message
	messageType() uint8
	encode(*encoder) error
	decode(*decoder) error
}

// Encode returns the plain message. A value that its IE cannot hold is an error, except that timers and bit rates
// are rounded up.
func Encode(m Message) ([]byte, error) {
	if m == nil {
		return nil, errors.New("there is no message to encode")
	}
	e := encoders.Get()
	defer encoders.Put(e)
	e.out = *bytes.NewBuffer(e.space[:0])
	e.Fail(m.encode(e))
	if e.Err != nil {
		return nil, fmt.Errorf("encoding %s: %w", m.MessageName(), e.Err)
	}
	// The library has a type of its own for each message's header, so it is left blank there and filled in here.
	b := bytes.Clone(e.out.Bytes())
	if sm, ok := m.(SMMessage); ok {
		b[0], b[1], b[2], b[3] = epdSM, byte(sm.Header().PSI), byte(sm.Header().PTI), m.messageType()
	} else {
		b[0], b[1], b[2] = epdMM, byte(Plain), m.messageType()
	}
	return b, nil
}

// Decode reads a plain 5GMM or 5GSM message, which then shares no memory with b. Optional IEs that are unknown,
// repeated or malformed are left out (§7.6, §7.7).
//
// The errors that call for an answer are *MandatoryError (cause #96), and *UnknownMessageError and
// *proto.UnsupportedError (both #97). After any other, the message is to be ignored.
func Decode(b []byte) (Message, error) {
	l, header, err := identify(b)
	if err != nil {
		return nil, err
	}
	d := decoders.Get()
	defer decoders.Put(d)
	d.framed = append(d.space[:0], header...)
	m := l.blank(header)
	if err = l.Walk(nasframe.FiveGS, b[len(header):], d.take); err == nil {
		err = m.decode(d)
	}
	if err != nil {
		return nil, &MandatoryError{Message: l.blank(header), Err: err}
	}
	return m, nil
}

// firstSMType divides the message types of 5GMM from those of 5GSM (§9.7).
const firstSMType = 0xc0

// identify returns the layout and the header of a plain message.
func identify(b []byte) (*layout, []byte, error) {
	p, err := Unwrap(b)
	if err != nil {
		return nil, nil, err
	}
	if p.Header != Plain {
		return nil, nil, fmt.Errorf("the message is not plain but %v", p.Header)
	}
	if testloop.Is(b) {
		return nil, nil, errors.New("the message is for the test mode, not for 5GMM or 5GSM")
	}
	if len(b) < mmHeaderLength {
		return nil, nil, ErrTooShort
	}
	isSM, header := b[0] == epdSM, b[:mmHeaderLength]
	if isSM {
		if len(b) < smHeaderLength {
			return nil, nil, ErrTooShort
		}
		header = b[:smHeaderLength]
	}
	messageType := header[len(header)-1]
	if isSM == (messageType >= firstSMType) {
		if l := layouts[messageType]; l != nil {
			return l, header, nil
		}
		if name, ok := unsupported[messageType]; ok {
			return nil, nil, &proto.UnsupportedError{Message: name}
		}
	}
	unknown := &UnknownMessageError{Type: messageType}
	if isSM {
		unknown.SM = new(parseSMHeader(header))
	}
	return nil, nil, unknown
}

func parseSMHeader(b []byte) SMHeader { return SMHeader{PSI: ident.PSI(b[1]), PTI: PTI(b[2])} }

// blank returns a message that has only its header.
func (l *layout) blank(header []byte) Message {
	m := l.newMessage()
	if sm, ok := m.(SMMessage); ok {
		*sm.Header() = parseSMHeader(header)
	}
	return m
}

// commonLength is room for most messages, which then need no buffer apart from their encoder or decoder.
const commonLength = 192

var (
	encoders scratch.Pool[encoder]
	decoders scratch.Pool[decoder]
)

// encoder takes the library's output and keeps the first error.
type encoder struct {
	nasframe.Checker
	out   bytes.Buffer
	space [commonLength]byte
}

func within[T ~uint8 | ~uint16 | ~uint32 | ~int](e *encoder, name string, v, highest T) uint8 {
	return nasframe.Within(&e.Checker, name, v, highest)
}

// decoder gathers the IEs of a message that are to be read.
type decoder struct {
	framed []byte // the message for the library
	aside  []byte // the value of the one IE of the message that the library cannot read
	space  [commonLength]byte
}

func (d *decoder) take(ie nasframe.IE) {
	switch {
	case ie.Fault != nasframe.None:
	case ie.Spec == ieRejectedNSSAIInReject, ie.Spec == ieAddress:
		// The library lacks the first, and refuses the second when it holds the SMF's link-local address.
		d.aside = ie.Value
	default:
		d.framed = ie.Spec.Append(d.framed, ie.Value)
	}
}
