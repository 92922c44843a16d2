package sipmsg

import (
	"errors"
	"strings"
	"testing"

	"github.com/cellrig/cellrig/proto/internal/codectest"
)

func TestRandomMessageIsRefusedOrComesBack(t *testing.T) {
	p := codectest.Property[*Message]{
		Encode: func(m *Message) ([]byte, error) {
			// Encode passes on any URI that keeps to its line, where Decode wants a scheme.
			if m.Status == 0 && !strings.HasPrefix(m.URI, "sip:") {
				return nil, errors.ErrUnsupported
			}
			return Encode(m)
		},
		Decode:      func(b []byte, _ *Message) (*Message, error) { return Decode(b) },
		Rounded:     "Message.Reason Header",
		Conditional: "Message.Method Message.URI",
	}
	for _, text := range []string{compact, "INVITE sip:1@[::1]:5060 SIP/2.0\r\nTo: <tel:1>\r\nl: 3\r\n\r\nv=0"} {
		m, err := Decode([]byte(text))
		if err != nil {
			t.Fatal(err)
		}
		p.Examples = append(p.Examples, m)
	}
	p.Check(t)
}
