package qos

import (
	"encoding/hex"
	"net/netip"
	"strings"
	"testing"

	"github.com/cellrig/cellrig/internal/testenv"
)

func octets(text string) []byte {
	b, err := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	if err != nil {
		panic(err)
	}
	return b
}

// The UDP packets go from port 6000 to port 5004; 10.45.0.2 and 2001:db8::2 are their sources.
const (
	v6Addresses = "20010db8000000000000000000000002 20010db8000100000000000000000001"
	udpHeader   = "1770 138c 0008 0000"
)

var (
	udp4         = octets("45b8001c 00000000 40110000 0a2d0002 c0000201" + udpHeader)
	udp4Options  = octets("46b80020 00000000 40110000 0a2d0002 c0000201 01010100" + udpHeader)
	udp4Fragment = octets("45b8001c 00000001 40110000 0a2d0002 c0000201" + udpHeader)
	icmp4        = octets("4500001c 00000000 40010000 0a2d0002 c0000201" + udpHeader)
	esp4         = octets("4500001c 00000000 40320000 0a2d0002 c0000201 00001234 00000001")
	udp6Extended = octets("6b8abcde 00180040" + v6Addresses + "2c00010400000000 1100000100000001" + udpHeader)
	udp6Fragment = octets("6b8abcde 00102c40" + v6Addresses + "1100000800000001" + udpHeader)

	voice = Filter{Direction: Bidirectional, Remote: netip.MustParsePrefix("192.0.2.0/25"), Local: netip.MustParsePrefix("10.45.0.2/32"),
		Protocol: UDP, RemotePorts: PortRange{5000, 5010}, LocalPorts: Port(6000), TOS: 0xb8, TOSMask: 0xfc}
)

func TestFilterMatchesOnlyItsPackets(t *testing.T) {
	ports := Filter{Direction: Bidirectional, RemotePorts: Port(5004)}
	for _, c := range []struct {
		name   string
		filter Filter
		packet []byte
		dir    Direction
		want   bool
	}{
		{"every field", voice, udp4, Uplink, true},
		{"IPv4 options", voice, udp4Options, Uplink, true},
		{"ends swapped", voice, udp4, Downlink, false},
		{"remote is the source in the downlink", Filter{Direction: Downlink, Remote: voice.Local, RemotePorts: Port(6000)}, udp4, Downlink, true},
		{"other direction", Filter{Direction: Downlink, MatchAll: true}, udp4, Uplink, false},
		{"before Release 7", Filter{Protocol: UDP}, udp4, Downlink, true},
		{"match-all", Filter{Direction: Uplink, MatchAll: true}, udp6Extended, Uplink, true},
		{"other family", voice, udp6Extended, Uplink, false},
		{"other port", Filter{Direction: Uplink, RemotePorts: PortRange{5005, 5010}}, udp4, Uplink, false},
		{"ICMP has no ports", ports, icmp4, Uplink, false},
		{"later IPv4 fragment", ports, udp4Fragment, Uplink, false},
		{"later IPv6 fragment", ports, udp6Fragment, Uplink, false},
		{"protocol of a later fragment", Filter{Direction: Uplink, Protocol: UDP}, udp6Fragment, Uplink, true},
		{"extension headers", ports, udp6Extended, Uplink, true},
		{"class and label", Filter{Direction: Uplink, TOS: 0xbb, TOSMask: 0xfc, FlowLabel: 0xabcde}, udp6Extended, Uplink, true},
		{"other class", Filter{Direction: Uplink, TOSMask: 0xfc}, udp4, Uplink, false},
		{"IPv4 has no label", Filter{Direction: Uplink, FlowLabel: 1}, udp4, Uplink, false},
		{"SPI", Filter{Direction: Uplink, SPI: 0x1234}, esp4, Uplink, true},
		{"UDP has no SPI", Filter{Direction: Uplink, SPI: 0x1770138c}, udp4, Uplink, false},
		{"cut short", ports, udp4[:23], Uplink, false},
	} {
		if got := c.filter.Matches(c.packet, c.dir); got != c.want {
			t.Errorf("%s: got %v", c.name, got)
		}
	}
}

func TestMatchingAllocatesNothing(t *testing.T) {
	if n := testing.AllocsPerRun(10, func() { voice.Matches(udp4, Uplink); voice.Matches(udp6Extended, Uplink) }); n != 0 {
		t.Errorf("%v allocations", n)
	}
}

const voiceComponents = "10c0000200ffffff80 110a2d0002ffffffff 3011 401770 5113881392 70b8fc"

func TestComponentsAreWrittenInOrder(t *testing.T) {
	if b, err := voice.AppendComponents(nil); err != nil || string(b) != string(octets(voiceComponents)) {
		t.Errorf("got %x, %v", b, err)
	}
}

func TestEPSAddressWithMaskReadsAsPrefix(t *testing.T) {
	var f Filter
	err := f.ParseComponents(octets("20 20010db8000000000000000000000000 ffffffff800000000000000000000000"))
	if err != nil || f.Remote != netip.MustParsePrefix("2001:db8::/33") {
		t.Errorf("got %+v, %v", f, err)
	}
}

func TestComponentsThatAFilterCannotHoldAreRefused(t *testing.T) {
	for _, text := range []string{"", "30", "3000", "30113006", "013011", "4017704100010002", "4100020001", "10c0000200ff00ff00", "870800"} {
		var f Filter
		if err := f.ParseComponents(octets(text)); err == nil {
			t.Errorf("%q read as %+v", text, f)
		}
	}
}

func FuzzFilter(f *testing.F) {
	for _, packet := range [][]byte{udp4, udp4Options, esp4, udp6Extended} {
		f.Add(octets(voiceComponents), packet)
		f.Add(octets("6000001234 800abcde"), packet)
	}
	f.Fuzz(func(t *testing.T, components, packet []byte) {
		testenv.Parsing.Hold(t, len(components)+len(packet), func() {
			filter, again := Filter{Direction: Uplink}, Filter{Direction: Uplink}
			if filter.ParseComponents(components) != nil {
				return
			}
			filter.Matches(packet, Uplink)
			b, err := filter.AppendComponents(nil)
			if err != nil || again.ParseComponents(b) != nil || again != filter {
				t.Fatalf("%+v is written as %x, %v, and read back as %+v", filter, b, err, again)
			}
		})
	})
}

func BenchmarkMatches(b *testing.B) {
	for b.Loop() {
		voice.Matches(udp4, Uplink)
	}
}
