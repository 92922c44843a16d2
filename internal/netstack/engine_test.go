package netstack

import (
	"net/netip"
	"sync"
	"testing"
	"time"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/testenv"
)

func TestPacketsPastTheQueueOfAStalledStackAreDropped(t *testing.T) {
	if !testenv.Capped(t, 96) {
		return
	}
	var g Group
	defer g.Close()
	stalled, moving := make(chan struct{}), make(chan struct{})
	defer close(moving)
	stall := sync.OnceFunc(func() {
		close(stalled)
		<-moving
	})
	s := g.Gateway(netip.MustParsePrefix("10.45.0.1/16"), netip.Prefix{}, 1400, func(link.Packet) { stall() })
	socket, err := s.DialUDP(t.Context(), netip.MustParseAddrPort("10.45.0.2:9"))
	if err != nil {
		t.Fatal(err)
	}
	defer socket.Close()
	_ = socket.SetWriteDeadline(time.Now().Add(time.Minute))
	for n := range 10 * queueLen {
		if _, _ = socket.Write([]byte{0}); n == 0 {
			<-stalled
		}
	}
	if e, _ := s.started(); e.queue.NumQueued() != 4096 {
		t.Errorf("%d packets wait", e.queue.NumQueued())
	}
}
