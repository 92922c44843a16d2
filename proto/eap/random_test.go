package eap

import (
	"testing"

	"github.com/cellrig/cellrig/proto/internal/codectest"
)

func TestRandomMessageIsRefusedOrComesBack(t *testing.T) {
	p := codectest.Property[Message]{
		Encode: func(m Message) ([]byte, error) { return encodeAs(Packet{1, m}, m.kind().mac == alwaysSigned) },
		Decode: func(b []byte, _ Message) (Message, error) { p, err := Decode(b); return p.Message, err },
	}
	for _, e := range examples {
		p.Examples = append(p.Examples, e.message)
	}
	p.Check(t)
}
