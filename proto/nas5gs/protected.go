package nas5gs

import (
	"fmt"

	"github.com/cellrig/cellrig/proto/internal/nasframe"
	"github.com/cellrig/cellrig/proto/testloop"
)

// SecurityHeader is a security header type (TS 24.501 §9.3).
type SecurityHeader uint8

// The security header types.
const (
	Plain SecurityHeader = iota
	Integrity
	IntegrityCiphered
	IntegrityNewContext
	IntegrityCipheredNewContext
)

var securityHeaderNames = map[SecurityHeader]string{
	Plain:                       "plain",
	Integrity:                   "integrity protected",
	IntegrityCiphered:           "integrity protected and ciphered",
	IntegrityNewContext:         "integrity protected with new context",
	IntegrityCipheredNewContext: "integrity protected and ciphered with new context",
}

func (h SecurityHeader) String() string { return nasframe.NameOf(securityHeaderNames, h) }

// Ciphered reports whether the payload under this header is ciphered.
func (h SecurityHeader) Ciphered() bool {
	return h == IntegrityCiphered || h == IntegrityCipheredNewContext
}

// Protected is a security protected 5GS NAS message (TS 24.501 §8.2.28). Its MAC covers Sequence and Payload.
type Protected struct {
	Header   SecurityHeader
	MAC      [4]byte
	Sequence uint8
	Payload  []byte
}

const (
	epdMM = 0x7e
	epdSM = 0x2e

	mmHeaderLength       = 3
	smHeaderLength       = 4
	securityHeaderLength = 7
	shortestPayload      = 2 // a test-mode message
)

// Unwrap takes the security header off a message. A plain message is its own payload. The payload is part of b.
func Unwrap(b []byte) (Protected, error) {
	switch {
	case testloop.Is(b):
		return Protected{Payload: b}, nil
	case len(b) < mmHeaderLength:
		return Protected{}, ErrTooShort
	case b[0] == epdSM:
		return Protected{Payload: b}, nil
	case b[0] != epdMM:
		return Protected{}, fmt.Errorf("protocol discriminator %#02x is neither 5GMM nor 5GSM", b[0])
	}
	switch header := SecurityHeader(b[1] & 0xf); {
	case header == Plain:
		return Protected{Payload: b}, nil
	case header > IntegrityCipheredNewContext:
		return Protected{}, fmt.Errorf("security header type %d is reserved", header)
	case len(b) < securityHeaderLength+shortestPayload:
		return Protected{}, ErrTooShort
	default:
		return Protected{Header: header, MAC: [4]byte(b[2:]), Sequence: b[6], Payload: b[securityHeaderLength:]}, nil
	}
}

// Bytes returns the message as it is sent. Under Plain, that is the payload itself.
func (p Protected) Bytes() []byte {
	if p.Header == Plain {
		return p.Payload
	}
	b := make([]byte, 0, securityHeaderLength+len(p.Payload))
	b = append(b, epdMM, byte(p.Header), p.MAC[0], p.MAC[1], p.MAC[2], p.MAC[3], p.Sequence)
	return append(b, p.Payload...)
}
