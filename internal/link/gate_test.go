package link

import (
	"encoding/binary"
	"slices"
	"sync"
	"testing"

	"github.com/cellrig/cellrig/internal/testenv"
)

// counter is a route that takes so many packets and then loses its bearer.
type counter struct {
	mu    sync.Mutex
	room  int
	taken []uint32
}

func (c *counter) Forward(p Packet) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	if len(c.taken) == c.room {
		return false
	}
	c.taken = append(c.taken, binary.BigEndian.Uint32(p.Bytes()))
	return true
}

func numbered(n int) Packet { return PacketOf(binary.BigEndian.AppendUint32(nil, uint32(n))) }

func TestClosedGateReportsOnceAndHoldsUpToItsLimit(t *testing.T) {
	if !testenv.Capped(t, 128) {
		return
	}
	reports := 0
	g := &Gate{Waiting: func() { reports++ }}
	for i := range GateLimit + 5 {
		g.Send(numbered(i))
	}
	route := &counter{room: -1}
	g.Open(route)
	if reports != 1 || len(route.taken) != GateLimit || !slices.IsSorted(route.taken) || g.Dropped() != 5 || g.Holding() {
		t.Fatalf("%d reports, %d forwarded, %d dropped", reports, len(route.taken), g.Dropped())
	}
}

func TestPacketsOutliveABearerThatGoesAway(t *testing.T) {
	g := &Gate{Waiting: func() {}}
	first, second, third := &counter{room: 2}, &counter{room: 1}, &counter{room: -1}
	g.Open(first)
	for i := range 5 {
		g.Send(numbered(i))
	}
	g.Open(second)
	g.Open(third)
	if got := slices.Concat(first.taken, second.taken, third.taken); !slices.Equal(got, []uint32{0, 1, 2, 3, 4}) {
		t.Fatal(got)
	}
}

func TestNothingIsLostWhileTheGateOpensAndClosesUnderASender(t *testing.T) {
	g, route := &Gate{Waiting: func() {}}, &counter{room: -1}
	var sender sync.WaitGroup
	sender.Go(func() {
		for i := range GateLimit {
			g.Send(numbered(i))
		}
	})
	for range 1000 {
		g.Open(route)
		g.Close()
	}
	sender.Wait()
	if g.Open(route); len(route.taken) != GateLimit {
		t.Fatalf("%d of %d came through", len(route.taken), GateLimit)
	}
}

type sink struct{}

func (sink) Forward(Packet) bool { return true }

func TestOpenGateDoesNotAllocate(t *testing.T) {
	g, p := &Gate{}, numbered(1)
	g.Open(sink{})
	if n := testing.AllocsPerRun(100, func() { g.Send(p) }); n != 0 {
		t.Fatalf("%v allocations", n)
	}
}
