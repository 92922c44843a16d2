package naseps

import (
	"fmt"

	"github.com/cellrig/cellrig/proto/internal/nasframe"
	"github.com/cellrig/cellrig/proto/testloop"
)

// SecurityHeader is a security header type (TS 24.301 §9.3.1).
type SecurityHeader uint8

// The security header types.
const (
	Plain SecurityHeader = iota
	Integrity
	IntegrityCiphered
	IntegrityNewContext
	IntegrityCipheredNewContext
	IntegrityPartlyCiphered // for CONTROL PLANE SERVICE REQUEST alone

	ServiceRequestHeader SecurityHeader = 12
)

var securityHeaderNames = map[SecurityHeader]string{
	Plain:                       "plain",
	Integrity:                   "integrity protected",
	IntegrityCiphered:           "integrity protected and ciphered",
	IntegrityNewContext:         "integrity protected with new context",
	IntegrityCipheredNewContext: "integrity protected and ciphered with new context",
	IntegrityPartlyCiphered:     "integrity protected and partially ciphered",
	ServiceRequestHeader:        "security header for SERVICE REQUEST",
}

func (h SecurityHeader) String() string { return nasframe.NameOf(securityHeaderNames, h) }

// Ciphered reports whether the payload under this header is ciphered.
func (h SecurityHeader) Ciphered() bool {
	return h == IntegrityCiphered || h == IntegrityCipheredNewContext
}

// wraps reports whether the header comes with a MAC and a sequence number, in front of another message.
func (h SecurityHeader) wraps() bool { return h != Plain && h != ServiceRequestHeader }

// Protected is a security protected NAS message (TS 24.301 §8.2.23). Its MAC covers Sequence and Payload.
type Protected struct {
	Header   SecurityHeader
	MAC      [4]byte
	Sequence uint8
	Payload  []byte
}

const (
	pdMM   = 0x7
	pdSM   = 0x2
	pdMask = 0xf

	mmHeaderLength       = 2
	smHeaderLength       = 3
	securityHeaderLength = 6
	serviceRequestLength = 4
)

// Unwrap takes the security header off a message. A plain message is its own payload, and so is a SERVICE REQUEST.
// The payload is part of b.
func Unwrap(b []byte) (Protected, error) {
	switch {
	case len(b) < mmHeaderLength:
		return Protected{}, ErrTooShort
	case b[0]&pdMask == pdSM, testloop.Is(b):
		return Protected{Payload: b}, nil
	case b[0]&pdMask != pdMM:
		return Protected{}, fmt.Errorf("protocol discriminator %d is neither EMM nor ESM", b[0]&pdMask)
	}
	switch header := SecurityHeader(b[0] >> 4); {
	case header == Plain:
		return Protected{Payload: b}, nil
	case header >= ServiceRequestHeader && len(b) >= serviceRequestLength: // those above it are read as the same
		return Protected{Header: ServiceRequestHeader, Payload: b}, nil
	case header > IntegrityPartlyCiphered && header < ServiceRequestHeader:
		return Protected{}, fmt.Errorf("security header type %d is reserved", header)
	case len(b) < securityHeaderLength+mmHeaderLength:
		return Protected{}, ErrTooShort
	default:
		return Protected{Header: header, MAC: [4]byte(b[1:]), Sequence: b[5], Payload: b[securityHeaderLength:]}, nil
	}
}

// Bytes returns the message as it is sent. Under Plain and ServiceRequestHeader, that is the payload itself.
func (p Protected) Bytes() []byte {
	if !p.Header.wraps() {
		return p.Payload
	}
	b := make([]byte, 0, securityHeaderLength+len(p.Payload))
	b = append(b, byte(p.Header)<<4|pdMM, p.MAC[0], p.MAC[1], p.MAC[2], p.MAC[3], p.Sequence)
	return append(b, p.Payload...)
}
