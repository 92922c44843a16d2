package link

import (
	"net/netip"

	"github.com/cellrig/cellrig/internal/offload"
	"github.com/cellrig/cellrig/proto/gtpu"
)

// Inlet takes a site's datagrams from the wire, on one goroutine. It can join the TCP segments that come in a row down
// one tunnel, so that they cross the forwarding path and enter the kernel as one large packet.
type Inlet struct {
	site   *Site
	joiner *offload.Joiner // nil if it is not to join
	from   netip.AddrPort  // of the joiner's run
	header gtpu.Header
}

// NewInlet returns the way in for one reader of the site's socket.
func (s *Site) NewInlet(join bool) *Inlet {
	in := &Inlet{site: s}
	if join {
		in.joiner = offload.NewJoiner(Headroom)
	}
	return in
}

// Receive is lent a datagram behind Headroom. Its packet may wait for Flush, and is not overtaken meanwhile.
func (in *Inlet) Receive(buffer []byte, from netip.AddrPort) {
	if p := PacketIn(buffer); !in.join(p, from) {
		in.Flush()
		in.site.arrive(from, p)
	}
}

func (in *Inlet) join(p Packet, from netip.AddrPort) bool {
	if in.joiner == nil || in.site.endpoints[0].watched() {
		return false
	}
	h, payload, err := gtpu.Parse(p.Bytes())
	if err != nil || h.Type != gtpu.GPDU {
		return false
	}
	h.Sequence = 0 // which nothing here reads, and some peers count up
	if from == in.from && h == in.header && in.joiner.Add(payload) {
		return true
	}
	in.Flush()
	in.from, in.header = from, h
	return in.joiner.Add(payload)
}

// Flush passes on what waits.
func (in *Inlet) Flush() {
	if in.joiner == nil {
		return
	}
	if buffer, layout := in.joiner.Take(); buffer != nil {
		in.site.onGPDU(origin{AddrPort: in.from}, in.header, LargePacketIn(buffer, layout))
	}
}
