package nas5gs

import (
	"bytes"
	"reflect"
	"testing"

	"github.com/cellrig/cellrig/internal/testenv"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/nasie"
)

// These are the IEs that travel outside 5GS NAS: among EPS's options, and in the containers of a handover.
func FuzzMappedSessionAndContainers(f *testing.F) {
	for _, e := range examples {
		var m MappedSession
		switch e := e.message.(type) {
		case *SessionEstablishmentAccept:
			m = MappedSession{new(ident.Slice(1).WithSD(7)), ident.MustPLMN("001", "01"), e.AMBR, e.Rules, e.Flows}
		case *SessionModificationCommand:
			m = MappedSession{Rules: e.Rules, Flows: e.Flows}
		default:
			continue
		}
		options, err := m.Options()
		if err != nil {
			f.Fatal(err)
		}
		b, _ := options.Append(nil, nasie.FromNetwork)
		f.Add(b)
	}
	f.Add(ContainerToN1{NCC: 3}.Bytes())
	f.Add(ContainerToS1{9}.Bytes())
	f.Fuzz(func(t *testing.T, b []byte) {
		testenv.Parsing.Hold(t, len(b), func() {
			if c, err := ParseContainerToS1(b); err == nil && !bytes.Equal(c.Bytes(), b) {
				t.Fatalf("%+v is written as %x", c, c.Bytes())
			}
			if c, err := ParseContainerToN1(b); err == nil {
				if again, err := ParseContainerToN1(c.Bytes()); err != nil || again != c {
					t.Fatalf("%+v came back as %+v, %v", c, again, err)
				}
			}
			options, _ := nasie.ParsePCO(b, nasie.FromNetwork)
			m, cause := ParseMappedSession(options)
			if cause != 0 {
				return
			}
			options, err := m.Options()
			if again, cause := ParseMappedSession(options); err != nil || cause != 0 || !reflect.DeepEqual(again, m) {
				t.Fatalf("%+v came back as %+v, %v, %v", m, again, err, cause)
			}
		})
	})
}
