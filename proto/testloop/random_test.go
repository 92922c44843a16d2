package testloop

import (
	"testing"

	"github.com/cellrig/cellrig/proto/internal/codectest"
)

func TestRandomMessageIsRefusedOrComesBack(t *testing.T) {
	p := codectest.Property[Message]{
		Encode: Encode,
		Decode: func(b []byte, _ Message) (Message, error) { return Decode(b) },
	}
	for _, e := range examples {
		p.Examples = append(p.Examples, e.message)
	}
	p.Check(t)
}
