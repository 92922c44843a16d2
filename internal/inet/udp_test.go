package inet

import (
	"bytes"
	"net/netip"
	"testing"
)

var udpEnds = [][2]netip.AddrPort{
	{netip.MustParseAddrPort("10.0.0.1:1"), netip.MustParseAddrPort("10.0.0.2:5060")},
	{netip.MustParseAddrPort("[fd00::1]:1"), netip.MustParseAddrPort("[fd00::2]:5060")},
}

func TestADatagramIsReadOnlyWholeAndUndamaged(t *testing.T) {
	for _, ends := range udpEnds {
		packet := AppendUDP(nil, ends[0], ends[1], []byte("hello"))
		if d, ok := ParseUDP(packet); !ok || d.From != ends[0] || d.To != ends[1] || string(d.Payload) != "hello" {
			t.Errorf("got %+v, %v", d, ok)
		}
		if _, ok := ParseFragment(packet); ok {
			t.Error("a whole packet is taken for a fragment")
		}
		for i := range packet {
			damaged := bytes.Clone(packet)
			damaged[i] ^= 0x10
			_, cutRead := ParseUDP(packet[:i])
			// No checksum covers IPv6's traffic class, flow label and hop limit.
			if _, damagedRead := ParseUDP(damaged); cutRead || damagedRead && i >= 8 {
				t.Errorf("at octet %d: cut is read %v, damaged is read %v", i, cutRead, damagedRead)
			}
		}
		clear(packet[len(packet)-7:][:2])
		if _, ok := ParseUDP(packet); ok != ends[0].Addr().Is4() {
			t.Errorf("with no checksum from %v it is read: %v", ends[0], ok)
		}
	}
}

func TestFragmentsFitTheMTUAndOnlyTheFirstShowsThePort(t *testing.T) {
	for _, ends := range udpEnds {
		packet := AppendUDP(nil, ends[0], ends[1], bytes.Repeat([]byte("abc"), 1000))
		var joined []byte
		for i, sent := range Split(packet, 1400, 7) {
			b := sent.Append(nil)
			f, ok := ParseFragment(b)
			port, first := f.Port()
			if !ok || len(b) > 1400 || f.ID != 7 || f.Offset != len(joined) || f.More != (i < 2) || first != (i == 0) || first && port != 5060 {
				t.Errorf("fragment %d of %d octets is at %d, more %v, port %d", i, len(b), f.Offset, f.More, port)
			}
			for cut := range b {
				if _, ok := ParseFragment(b[:cut]); ok {
					t.Fatalf("a fragment cut at %d is read", cut)
				}
			}
			joined = append(joined, f.Data...)
		}
		if !bytes.Equal(AppendIP(nil, ends[0].Addr(), ends[1].Addr(), UDP, joined), packet) {
			t.Error("the fragments do not add up to the packet")
		}
	}
}
