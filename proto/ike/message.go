// Package ike owns IKEv2 (RFC 7296) as an N3IWF and a UE use it: messages, their protection, key derivation and
// authentication, with EAP-5G and the notifications of TS 24.502.
package ike

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"math"

	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/esp"
	"github.com/cellrig/cellrig/proto/internal/enum"
)

// Port is IKE's UDP port.
const Port = 500

const (
	headerLen        = 28
	payloadHeaderLen = 4
	version          = 0x20
	flagInitiator    = 0x08
	flagResponse     = 0x20
	flagCritical     = 0x80
)

// SPI names an IKE SA at one end.
type SPI uint64

// Exchange is an exchange type.
type Exchange uint8

// The exchanges.
const (
	SAInit Exchange = iota + 34
	Auth
	CreateChildSA
	Informational
)

func (e Exchange) String() string {
	return enum.Name(e, "exchange", SAInit, "IKE_SA_INIT", "IKE_AUTH", "CREATE_CHILD_SA", "INFORMATIONAL")
}

// MarshalText writes the form that String returns.
func (e Exchange) MarshalText() ([]byte, error) { return []byte(e.String()), nil }

// Header is what every message shows in clear (RFC 7296 §3.1).
type Header struct {
	InitiatorSPI, ResponderSPI SPI
	Exchange                   Exchange
	FromInitiator              bool // of the IKE SA, not of the exchange
	Response                   bool
	ID                         uint32
}

// MessageName returns the exchange and the direction, such as "IKE_AUTH request".
func (h Header) MessageName() string {
	if h.Response {
		return h.Exchange.String() + " response"
	}
	return h.Exchange.String() + " request"
}

// Message is an IKE message. A payload that is absent has its zero value. Of one that recurs and is not a list here,
// the first counts.
type Message struct {
	Header
	Proposals     []Proposal     `json:",omitzero"`
	KeyExchange   *KeyExchange   `json:",omitzero"`
	Nonce         Octets         `json:",omitzero"`
	IDi, IDr      *Tagged        `json:",omitzero"`
	Certificates  []Encoded      `json:",omitzero"`
	CertRequests  []Encoded      `json:",omitzero"`
	Auth          *Tagged        `json:",omitzero"`
	Configuration *Configuration `json:",omitzero"`
	TSi, TSr      []Selector     `json:",omitzero"`
	Notifications []Notification `json:",omitzero"`
	Deletes       []Delete       `json:",omitzero"`
	EAP           Octets         `json:",omitzero"`
	// Encrypted is the body of an encrypted payload that has not been opened. Encode ignores it.
	Encrypted Octets `json:",omitzero"`
}

// Octets are bytes that a description shows in hexadecimal.
type Octets []byte

// MarshalText writes hexadecimal.
func (o Octets) MarshalText() ([]byte, error) { return hex.AppendEncode(nil, o), nil }

// CriticalError refuses a message with a critical payload of that unknown type (RFC 7296 §2.5).
type CriticalError uint8

func (e CriticalError) Error() string {
	return fmt.Sprintf("critical payload %d is not supported", uint8(e))
}

// Encode returns a message in clear.
func Encode(m *Message) ([]byte, error) {
	first, payloads, err := m.encodePayloads()
	if err != nil {
		return nil, err
	}
	return append(m.Header.encode(first, len(payloads)), payloads...), nil
}

// Seal returns a message with all its payloads in an encrypted one (RFC 7296 §3.14, RFC 5282 §3).
// The counter must never recur with that cipher's keys.
func Seal(m *Message, c *esp.Cipher, counter uint64) ([]byte, error) {
	first, payloads, err := m.encodePayloads()
	if err != nil {
		return nil, err
	}
	a := c.Algorithm()
	padding := -(len(payloads) + 1) & (a.BlockLen() - 1)
	size := payloadHeaderLen + a.IVLen() + len(payloads) + padding + 1 + esp.ICVLen
	if size > math.MaxUint16 {
		return nil, fmt.Errorf("%d octets do not fit an encrypted payload", size)
	}
	b := be.AppendUint16(append(m.Header.encode(payloadEncrypted, size), byte(first), 0), uint16(size))
	b = append(append(b, make([]byte, a.IVLen())...), payloads...)
	b = append(append(b, make([]byte, padding)...), byte(padding))
	return c.Seal(b, headerLen+payloadHeaderLen, counter), nil
}

func (h Header) encode(first payloadType, size int) []byte {
	var flags byte
	if h.FromInitiator {
		flags |= flagInitiator
	}
	if h.Response {
		flags |= flagResponse
	}
	b := be.AppendUint64(be.AppendUint64(make([]byte, 0, headerLen+size), uint64(h.InitiatorSPI)), uint64(h.ResponderSPI))
	b = append(b, byte(first), version, byte(h.Exchange), flags)
	return be.AppendUint32(be.AppendUint32(b, h.ID), uint32(headerLen+size))
}

// DecodeHeader reads the header of a whole message.
func DecodeHeader(b []byte) (Header, error) {
	switch {
	case len(b) < headerLen:
		return Header{}, fmt.Errorf("%d octets are too few for an IKE header", len(b))
	case b[17]>>4 != version>>4:
		return Header{}, fmt.Errorf("IKE version %d is not supported", b[17]>>4)
	case uint64(be.Uint32(b[24:])) != uint64(len(b)):
		return Header{}, fmt.Errorf("the IKE header gives a length of %d, and the message has %d", be.Uint32(b[24:]), len(b))
	}
	return Header{
		SPI(be.Uint64(b)), SPI(be.Uint64(b[8:])), Exchange(b[18]), b[19]&flagInitiator != 0, b[19]&flagResponse != 0, be.Uint32(b[20:]),
	}, nil
}

// Decode reads what a message has in clear. The result shares no memory with b.
func Decode(b []byte) (*Message, error) {
	h, err := DecodeHeader(b)
	if err != nil {
		return nil, err
	}
	m := &Message{Header: h}
	if err := m.decodePayloads(payloadType(b[16]), bytes.Clone(b[headerLen:])); err != nil {
		return nil, err
	}
	return m, nil
}

// Open verifies, deciphers and reads a message. One that is genuine but cannot be read comes back as its header, with
// the error, since it is owed an answer.
func Open(b []byte, c *esp.Cipher) (*Message, error) {
	h, err := DecodeHeader(b)
	if err != nil {
		return nil, err
	}
	const clear = headerLen + payloadHeaderLen
	if len(b) < clear || payloadType(b[16]) != payloadEncrypted || int(be.Uint16(b[headerLen+2:])) != len(b)-headerLen {
		return nil, errors.New("it is not one encrypted payload")
	}
	text, err := c.Open(bytes.Clone(b), clear)
	if err != nil {
		return nil, err
	}
	m, size := &Message{Header: h}, len(text)-1-int(text[len(text)-1])
	if size < 0 {
		return m, esp.ErrMalformed
	}
	if err := m.decodePayloads(payloadType(b[headerLen]), text[:size]); err != nil {
		return &Message{Header: h}, err
	}
	return m, nil
}

// Describe lays out for reading what Decode reads, with EAP-5G opened.
func Describe(b []byte) (proto.Description, error) {
	m, err := Decode(b)
	if err != nil {
		return proto.Description{}, err
	}
	view := struct {
		*Message
		EAP5G *EAP `json:",omitzero"`
	}{Message: m}
	view.EAP5G, _ = DecodeEAP(m.EAP) // any other method is shown as octets
	fields, err := json.Marshal(view)
	return proto.Description{Message: m.MessageName(), Fields: fields}, err
}

var be = binary.BigEndian

// reader takes fields off the front of some octets. Past their end it yields nothing, and remembers that.
type reader struct {
	rest []byte
	bad  *bool // shared with the readers of its parts
}

func newReader(b []byte) *reader { return &reader{b, new(bool)} }

func (r *reader) take(n int) []byte {
	if n < 0 || n > len(r.rest) {
		*r.bad, r.rest = true, nil
		return nil
	}
	b := r.rest[:n:n]
	r.rest = r.rest[n:]
	return b
}

func (r *reader) number(octets int) (n uint32) {
	for _, b := range r.take(octets) {
		n = n<<8 | uint32(b)
	}
	return n
}

func (r *reader) u8() uint8          { return uint8(r.number(1)) }
func (r *reader) u16() uint16        { return uint16(r.number(2)) }
func (r *reader) all() []byte        { return r.take(len(r.rest)) }
func (r *reader) part(n int) *reader { return &reader{r.take(n), r.bad} }
func (r *reader) more() bool         { return len(r.rest) > 0 && !*r.bad }
func (r *reader) require(ok bool)    { *r.bad = *r.bad || !ok }

// element reads two octets, and then a length that counts them and itself, as payloads and their parts have.
func (r *reader) element() (first, second uint8, body *reader) {
	return r.u8(), r.u8(), r.part(int(r.u16()) - payloadHeaderLen)
}

func appendElement(b []byte, first, second uint8, body []byte) []byte {
	return append(be.AppendUint16(append(b, first, second), uint16(payloadHeaderLen+len(body))), body...)
}
