package hss

import (
	"net/netip"
	"testing"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/internal/testenv"
	"github.com/cellrig/cellrig/internal/timer"
)

func TestAFloodOfChallengesPushesOutOnlyTheOldestOfOtherProcesses(t *testing.T) {
	if !testenv.Capped(t, 192) {
		return
	}
	world := sim.NewVirtual(timer.Defaults(), 1)
	defer world.Close()
	h := &hss{node: link.NewFabric(world).NewNode("hss", netip.Addr{}), challenges: map[link.AuthContext]challenge{}}
	own, first := h.keep(challenge{}), h.keep(challenge{outside: true})
	var last link.AuthContext
	for range 6 * maxOutside {
		last = h.keep(challenge{outside: true})
	}
	if timers, _ := world.Pending(); len(h.challenges) != maxOutside+1 || timers != maxOutside+1 {
		t.Errorf("there are %d challenges and %d timers", len(h.challenges), timers)
	}
	for id, kept := range map[link.AuthContext]bool{own: true, first: false, last: true} {
		h.confirm("", link.ConfirmRequest{Context: id}, func(r link.ConfirmResponse) {
			if r.Success != kept || r.Forgotten == kept {
				t.Errorf("the answer to challenge %#x gives %+v", id, r)
			}
		})
	}
}
