package transport

import (
	"bytes"
	"math/rand/v2"
	"net/netip"
	"slices"
	"testing"

	"github.com/vishvananda/netlink"

	"github.com/cellrig/cellrig/internal/testenv"
)

// sendRuns wants each datagram of runs of awkward shapes to arrive as if it had been sent alone.
func sendRuns(t *testing.T, sender, receiver *Socket) {
	const headroom = 32
	source, destination := sender.LocalAddr(), receiver.LocalAddr()
	arrived := make(chan []byte, 256)
	go receiver.Serve(headroom, each(func(buffer []byte, from netip.AddrPort) {
		datagram := bytes.Clone(buffer[headroom:])
		clear(buffer[:cap(buffer)]) // as it may
		if from != source {
			datagram = nil
		}
		arrived <- datagram
	}))
	for _, c := range []struct{ length, size int }{{100, 1416}, {2832, 1416}, {2833, 1416}, {68000, 1416}, {7000, 100}, {80000, 40000}} {
		run := make([]byte, c.length)
		_, _ = rand.NewChaCha8([32]byte{}).Read(run)
		check(t, sender.WriteRun(run, c.size, destination))
		for want := range slices.Chunk(run, c.size) {
			if got := <-arrived; !bytes.Equal(got, want) {
				t.Fatalf("%+v: a datagram of %d octets is not the %d that were sent", c, len(got), len(want))
			}
		}
	}
}

func TestARunArrivesAsItsDatagramsWhicheverEndHasOffload(t *testing.T) {
	for _, addr := range []netip.Addr{loopback4, loopback6} {
		for with := range 4 {
			ends := []*Socket{socket(t, addr), socket(t, addr)}
			for i, s := range ends {
				if with>>i&1 != 0 {
					s.Offload()
				}
			}
			sendRuns(t, ends[0], ends[1])
		}
	}
}

func TestARunGoesInFragmentsOverAPathThatIsTooNarrow(t *testing.T) {
	if !testenv.Isolated(t) {
		return
	}
	lo, err := netlink.LinkByName("lo")
	check(t, err)
	check(t, netlink.LinkSetMTU(lo, 1280))
	sender := socket(t, loopback4)
	sender.Offload()
	sendRuns(t, sender, socket(t, loopback4))
}

// batches reports how many datagrams each batch had.
type batches struct {
	count int
	ended chan int
}

func (b *batches) Receive([]byte, netip.AddrPort) { b.count++ }
func (b *batches) Flush()                         { b.ended <- b.count; b.count = 0 }

func TestARunCrossesTheKernelInOnePieceWithNoAllocation(t *testing.T) {
	sender, receiver := socket(t, loopback4), socket(t, loopback4)
	sender.Offload()
	receiver.Offload()
	if !sender.segmenting.Load() {
		testenv.Skip(t, "this kernel lacks UDP_SEGMENT")
	}
	const datagrams = 2 * batchLen
	b, run, destination := &batches{ended: make(chan int, 1)}, make([]byte, datagrams*1000), receiver.LocalAddr()
	go receiver.Serve(0, b)
	if n := testing.AllocsPerRun(100, func() {
		check(t, sender.WriteRun(run, 1000, destination))
		if count := <-b.ended; count != datagrams {
			t.Fatalf("a batch of %d", count)
		}
	}); n != 0 {
		t.Errorf("%v allocations for each run", n)
	}
}
