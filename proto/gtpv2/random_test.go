package gtpv2

import (
	"testing"

	"github.com/cellrig/cellrig/proto/internal/codectest"
)

func TestRandomMessageIsRefusedOrComesBack(t *testing.T) {
	p := codectest.Property[Message]{
		Encode:      func(m Message) ([]byte, error) { return Encode(Header{}, m) },
		Decode:      func(b []byte, _ Message) (Message, error) { _, m, err := Decode(b); return m, err },
		Rounded:     "BitRate PDNConnection.Type",
		Conditional: "ContextResponse ContextAcknowledge ForwardRelocationResponse TFT.Parameters MMContext.NCC MMContext.IMEI",
	}
	for _, e := range examples(t) {
		p.Examples = append(p.Examples, e.message)
	}
	p.Check(t)
}
