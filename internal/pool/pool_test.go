package pool

import (
	"net/netip"
	"slices"
	"testing"
)

func TestPoolSparesTheGatewayAndTheBroadcastAddress(t *testing.T) {
	for text, want := range map[string][]string{
		"10.0.0.0/29": {"10.0.0.2", "10.0.0.3", "10.0.0.4", "10.0.0.5", "10.0.0.6"},
		"fd00::/62":   {"fd00:0:0:1::", "fd00:0:0:2::", "fd00:0:0:3::"},
	} {
		prefix := netip.MustParsePrefix(text)
		free := Addresses(prefix)
		var got []string
		for n, ok := free.Take(); ok; n, ok = free.Take() {
			addr := Address(prefix, n)
			if back, ok := Number(prefix, addr); !ok || back != n {
				t.Errorf("%v is number %d, not %d", addr, back, n)
			}
			got = append(got, addr.String())
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s gave %v", text, got)
		}
	}
}

func TestLatePacketDoesNotEnterTheNextTunnel(t *testing.T) {
	tunnels := NewTunnels[int](Share{})
	old, _ := tunnels.Add(new(1))
	tunnels.Remove(old)
	next, _ := tunnels.Add(new(2))
	if old == 0 || tunnels.Get(old) != nil || *tunnels.Get(next) != 2 || tunnels.Len() != 1 {
		t.Fatalf("TEIDs %x and %x", old, next)
	}
}
