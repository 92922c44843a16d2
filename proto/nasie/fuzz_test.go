package nasie

import (
	"bytes"
	"net/netip"
	"slices"
	"testing"

	"github.com/cellrig/cellrig/internal/testenv"
)

func FuzzOptionsAndName(f *testing.F) {
	asked := Ask(OptionDNSv4, OptionPCSCFv6, OptionIPv4LinkMTU, 0x0023, 0x0041)
	answer := asked.Answer(Settings{[]netip.Addr{netip.IPv4Unspecified()}, []netip.Addr{netip.IPv6Loopback()}, 1400})
	for _, from := range []Sender{FromUE, FromNetwork} {
		b, _ := slices.Concat(asked, answer).Append(nil, from)
		f.Add(b)
	}
	for _, name := range []NetworkName{"cellrig", "{€}", "網📡"} {
		f.Add(name.Append(nil))
	}
	f.Fuzz(func(t *testing.T, b []byte) {
		testenv.Parsing.Hold(t, len(b), func() {
			for _, from := range []Sender{FromUE, FromNetwork} {
				p, err := ParsePCO(b, from)
				if err != nil {
					continue
				}
				if again, err := p.Append(nil, from); err != nil || !bytes.Equal(again[1:], b[1:]) {
					t.Fatalf("%v is written as %x, %v", p, again, err)
				}
				if settings := p.Settings(); p.Answer(settings).Settings().IPv4LinkMTU != settings.IPv4LinkMTU {
					t.Fatalf("%+v is answered as %v", settings, p.Answer(settings))
				}
			}
			if name, err := ParseNetworkName(b); err == nil {
				if again, err := ParseNetworkName(name.Append(nil)); err != nil || again != name {
					t.Fatalf("%q came back as %q, %v", name, again, err)
				}
			}
		})
	})
}
