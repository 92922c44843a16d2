package link

import (
	"bytes"
	"encoding/binary"
	"net/netip"
	"slices"
	"testing"

	"github.com/cellrig/cellrig/internal/inet"
	"github.com/cellrig/cellrig/internal/offload"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/internal/trace"
	"github.com/cellrig/cellrig/proto/gtpu"
	"github.com/cellrig/cellrig/proto/ident"
)

// large returns a TCP packet with that much data, in segments of that size.
func large(t *testing.T, data, size int) Packet {
	tcp := make([]byte, 20+data)
	for i := range tcp {
		tcp[i] = byte(i / 3)
	}
	tcp[12], tcp[13] = 5<<4, 0x10
	buf := inet.AppendIP(NewBuffer(0), netip.MustParseAddr("10.45.0.2"), netip.MustParseAddr("10.45.0.1"), 6, tcp)
	frame := buf[Headroom-offload.HeaderLen:]
	frame[1] = 1 // VIRTIO_NET_HDR_GSO_TCPV4
	binary.NativeEndian.PutUint16(frame[4:], uint16(size))
	layout, ok := offload.ReadHeader(frame)
	if !ok || !layout.Large() {
		t.Fatal("it is not large")
	}
	return LargePacketIn(buf, layout)
}

func segmentsOf(packets ...Packet) (all [][]byte) {
	for _, p := range packets {
		for segment := range p.Segments {
			all = append(all, bytes.Clone(segment.Bytes()))
		}
	}
	return all
}

// n3 is a sender, a receiver, and a wire that notes what it is given.
type n3 struct {
	fabric   *Fabric
	near     *Endpoint
	far      *Site
	arrived  []Packet
	teids    []ident.TEID
	datagram [][]byte
	calls    int
}

var (
	here      = ident.Tunnel{Addr: netip.MustParseAddr("192.0.2.2"), TEID: 1}
	elsewhere = ident.Tunnel{Addr: netip.MustParseAddr("192.0.2.3"), TEID: 1}
	flow      = gtpu.Container{Present: true, QFI: 9}
)

func newN3(t *testing.T) *n3 {
	n := &n3{fabric: NewFabric(sim.NewVirtual(timer.Defaults(), 1))}
	t.Cleanup(n.fabric.World.Close)
	endpoint := func(addr netip.Addr) *Endpoint {
		node := n.fabric.NewNode(addr.String(), addr)
		node.Site = &Site{Addr: addr, Advertised: addr, Wire: n, PeerName: netip.Addr.String}
		return node.NewEndpoint(trace.N3, func(h gtpu.Header, p Packet) bool {
			n.arrived, n.teids = append(n.arrived, p.Clone()), append(n.teids, h.TEID)
			return true
		})
	}
	n.near, n.far = endpoint(netip.MustParseAddr("192.0.2.1")), endpoint(here.Addr).site
	return n
}

func (n *n3) WriteTo(b []byte, to netip.AddrPort) error { return n.WriteRun(b, len(b), to) }

func (n *n3) WriteRun(b []byte, size int, _ netip.AddrPort) error {
	n.datagram, n.calls = slices.AppendSeq(n.datagram, slices.Chunk(bytes.Clone(b), size)), n.calls+1
	return nil
}

func (n *n3) wantArrived(t *testing.T, packets int, want ...Packet) {
	t.Helper()
	if len(n.arrived) != packets || !slices.EqualFunc(segmentsOf(n.arrived...), segmentsOf(want...), bytes.Equal) {
		t.Errorf("%d packets arrived, want %d that stand for what was sent", len(n.arrived), packets)
	}
}

func TestALargePacketStaysWholeOnlyWhileNobodyLooksAndItFitsGTPU(t *testing.T) {
	p := large(t, 4500, 1000)
	n := newN3(t)
	n.near.Send("", here, flow, p)
	n.wantArrived(t, 1, p)

	n, longest := newN3(t), large(t, 65535-40, 1000)
	n.near.Send("", here, flow, longest)
	n.wantArrived(t, 66, longest)

	n = newN3(t)
	var seen []int
	n.fabric.World.Trace.Watch(trace.Packet, func(e trace.Event) { seen = append(seen, len(e.Bytes)) })
	n.near.Send("", here, flow, p)
	n.wantArrived(t, 5, p)
	n.fabric.Wire.Add(func(f *Frame) { seen, f.Dropped = append(seen, -len(f.Bytes)), true })
	n.near.Send("", elsewhere, flow, large(t, 1001, 1000))
	if want := []int{1056, 1056, 1056, 1056, 556, 1056, -1056, 57, -57}; !slices.Equal(seen, want) {
		t.Errorf("the watcher and the tap saw %v, want %v", seen, want)
	}
}

func TestALargePacketReachesTheWireAsOrdinaryGPDUsInFewCalls(t *testing.T) {
	for _, c := range []struct {
		container   gtpu.Container
		size, calls int
	}{{flow, 1348, 1}, {gtpu.Container{}, 1348, 1}, {flow, 50, 2}} {
		n, p, container := newN3(t), large(t, 65000, c.size), c.container
		n.near.Send("", elsewhere, container, p)
		var want [][]byte
		for _, segment := range segmentsOf(p) {
			want = append(want, gtpu.Header{Type: gtpu.GPDU, TEID: 1, Container: container}.Append(nil, segment))
		}
		if n.calls != c.calls || !slices.EqualFunc(n.datagram, want, bytes.Equal) {
			t.Errorf("%+v: %d calls sent %d datagrams, which are not the %d wanted", c, n.calls, len(n.datagram), len(want))
		}
	}
}

func TestAnInletJoinsWithinATunnelAndKeepsTheOrder(t *testing.T) {
	p, other := large(t, 6000, 1000), PacketOf([]byte("no TCP"))
	segments := segmentsOf(p)
	for _, join := range []bool{true, false} {
		n := newN3(t)
		in := n.far.NewInlet(join)
		receive := func(teid ident.TEID, packets ...[]byte) {
			for i, packet := range packets {
				h := gtpu.Header{Type: gtpu.GPDU, TEID: teid, HasSequence: true, Sequence: uint16(i)}
				in.Receive(h.Append(NewBuffer(0), packet), netip.AddrPortFrom(elsewhere.Addr, gtpu.Port))
			}
		}
		receive(1, segments[:3]...)
		receive(2, segments[3:]...)
		receive(2, other.Bytes())
		receive(3, segments...)
		in.Flush()
		if !join {
			n.wantArrived(t, 13, p, other, p)
		} else if n.wantArrived(t, 4, p, other, p); !slices.Equal(n.teids, []ident.TEID{1, 2, 2, 3}) {
			t.Errorf("they came down the tunnels %v", n.teids)
		}
	}
}

func TestAClosedGateCountsALargePacketAsItsSegments(t *testing.T) {
	reports := 0
	g, p := &Gate{Waiting: func() { reports++ }}, large(t, 10*(GateLimit+5), 10)
	g.Send(p)
	g.Send(p)
	if want := segmentsOf(p)[:GateLimit]; reports != 1 || g.Dropped() != GateLimit+10 || !slices.EqualFunc(segmentsOf(g.held...), want, bytes.Equal) {
		t.Errorf("%d reports, %d held, %d dropped", reports, len(g.held), g.Dropped())
	}
}

// loopback is a wire that leads straight to an inlet.
type loopback struct {
	*Inlet
	buf []byte
}

func (l loopback) WriteTo(b []byte, to netip.AddrPort) error { return l.WriteRun(b, len(b), to) }

func (l loopback) WriteRun(b []byte, size int, to netip.AddrPort) error {
	for datagram := range slices.Chunk(b, size) {
		l.Receive(append(l.buf, datagram...), to)
	}
	l.Flush()
	return nil
}

func TestCarryingCuttingAndJoiningDoNotAllocate(t *testing.T) {
	n, p, segments := newN3(t), large(t, 60000, 1000), 0
	n.near.site.Wire = loopback{n.far.NewInlet(true), NewBuffer(1500)}
	n.far.endpoints[0].deliver = func(_ gtpu.Header, p Packet) bool {
		for range p.Segments {
			segments++
		}
		return true
	}
	for _, to := range []ident.Tunnel{here, elsewhere} {
		segments = 0
		if allocations := testing.AllocsPerRun(499, func() { n.near.Send("", to, flow, p) }); allocations != 0 || segments != 500*60 {
			t.Errorf("to %v: %v allocations, %d segments", to, allocations, segments)
		}
	}
}
