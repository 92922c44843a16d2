package eap

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/security"
)

// ErrMAC says that a packet's AT_MAC is missing or was not made with this key.
var ErrMAC = errors.New("EAP-AKA' AT_MAC failure: the packet was changed, or the two ends derived different keys")

// Packet is a message with the identifier that pairs a response with its request. Success and Failure repeat that of
// the last response.
type Packet struct {
	ID      uint8
	Message Message
}

const (
	headerLength    = 4 // code, identifier and length (RFC 3748 §4)
	akaHeaderLength = 8 // then type, subtype and two reserved octets (RFC 4187 §8.1)
	typeAKAPrime    = 50
	macLength       = 16
)

// Encode returns a packet that carries no AT_MAC.
func Encode(p Packet) ([]byte, error) { return encode(p, false) }

// Sign returns a packet with its AT_MAC.
func Sign(p Packet, kaut security.Key256) ([]byte, error) {
	packet, err := encode(p, true)
	if err != nil {
		return nil, err
	}
	at := len(packet) - macLength
	copy(packet[at:], mac(packet, at, kaut))
	return packet, nil
}

func encode(p Packet, signed bool) ([]byte, error) {
	if p.Message == nil {
		return nil, errors.New("EAP packet has no message")
	}
	k := p.Message.kind()
	w := writer{packet: []byte{byte(k.code), p.ID, 0, 0}}
	if k.code == request || k.code == response {
		w.packet = append(w.packet, typeAKAPrime, byte(k.subtype), 0, 0)
	}
	p.Message.write(&w)
	if signed {
		w.put(atMAC, 0, make([]byte, macLength))
	}
	if len(w.packet) > math.MaxUint16 {
		w.fail("has %d octets, more than its length field can count", len(w.packet))
	}
	if w.checkMAC(k.mac, signed); w.err != nil {
		return nil, fmt.Errorf("%s %w", p.Message.MessageName(), w.err)
	}
	binary.BigEndian.PutUint16(w.packet[2:], uint16(len(w.packet)))
	return w.packet, nil
}

// Decode reads a packet. It does not judge AT_MAC, since the key comes from what a Challenge holds: see Verify.
// With an error it still returns the ID, if there is one, so that a peer can answer with a ClientError.
// Another EAP method, or fast re-authentication, gives a *proto.UnsupportedError.
func Decode(packet []byte) (Packet, error) {
	var p Packet
	if len(packet) > 1 {
		p.ID = packet[1]
	}
	r, err := split(packet)
	if err != nil {
		return p, err
	}
	m, err := newMessage(r)
	if err != nil {
		return p, err
	}
	m.read(r)
	r.checkMAC(m.kind().mac, r.take(atMAC, 2+macLength) != nil)
	if r.finish(); r.err != nil {
		return p, fmt.Errorf("%s %w", m.MessageName(), r.err)
	}
	p.Message = m
	return p, nil
}

// Verify checks AT_MAC over a packet as it came, unknown attributes included. It fails only with ErrMAC.
func Verify(packet []byte, kaut security.Key256) error {
	r, err := split(packet)
	if err != nil {
		return ErrMAC
	}
	for _, a := range r.attributes {
		if a.kind == atMAC && len(a.value) == 2+macLength && hmac.Equal(a.value[2:], mac(r.packet, a.offset+2, kaut)) {
			return nil
		}
	}
	return ErrMAC
}

// mac is HMAC-SHA-256-128 over a packet with zeros in the MAC's place (RFC 9048 §3.4.2, RFC 4187 §10.15).
func mac(packet []byte, at int, kaut security.Key256) []byte {
	h := hmac.New(sha256.New, kaut[:])
	h.Write(slices.Concat(packet[:at], make([]byte, macLength), packet[at+macLength:]))
	return h.Sum(nil)[:macLength]
}

// split checks the header and finds the attributes.
func split(packet []byte) (*reader, error) {
	if len(packet) < headerLength {
		return nil, fmt.Errorf("EAP packet of %d octets is shorter than its header", len(packet))
	}
	length := int(binary.BigEndian.Uint16(packet[2:]))
	if length < headerLength || length > len(packet) {
		return nil, fmt.Errorf("EAP packet of %d octets gives its length as %d", len(packet), length)
	}
	// What lies beyond the length is padding (RFC 3748 §4).
	r := &reader{packet: packet[:length], code: code(packet[0])}
	switch {
	case r.code < request || r.code > failure:
		return nil, fmt.Errorf("EAP packet has the unknown code %d", r.code)
	case r.code == success || r.code == failure:
		if length != headerLength {
			return nil, fmt.Errorf("EAP-Success or EAP-Failure has %d octets, not %d", length, headerLength)
		}
		return r, nil
	case length > headerLength && packet[headerLength] != typeAKAPrime:
		return nil, &proto.UnsupportedError{Message: fmt.Sprintf("EAP type %d", packet[headerLength])}
	case length < akaHeaderLength:
		return nil, fmt.Errorf("EAP-AKA' packet of %d octets is shorter than its header", length)
	}
	r.subtype = subtype(packet[headerLength+1])
	for at := akaHeaderLength; at < length; {
		rest := r.packet[at:]
		if len(rest) < 4 || rest[1] == 0 || 4*int(rest[1]) > len(rest) {
			return nil, fmt.Errorf("EAP-AKA' packet has %v with a length that is 0 or runs past its end", attributeKind(rest[0]))
		}
		size := 4 * int(rest[1])
		r.attributes = append(r.attributes, attribute{attributeKind(rest[0]), at + 2, rest[2:size]})
		at += size
	}
	return r, nil
}
