package radio

import (
	"bytes"
	"hash/fnv"
	"net/netip"
	"sync/atomic"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/trace"
)

// What crosses a WLAN, as the trace names it.
const (
	NWu trace.Interface = "NWu"
	IKE trace.Protocol  = "isakmp"
	ESP trace.Protocol  = "esp"
)

// Host takes the IP packets of a WLAN, which it may change in place. The path leads back to their sender.
type Host interface {
	// Receive runs on the host's actor.
	Receive(*Path, link.Packet)
	// Forward runs on the sender's goroutine, for a packet that was sent with Path.Forward.
	Forward(*Path, link.Packet)
}

// AccessPoint carries packets between UEs and an N3IWF.
type AccessPoint struct {
	Gateway Host
	silent  atomic.Bool
}

// Apply has the access point carry nothing while it is off or too weak.
func (a *AccessPoint) Apply(s Setting) { a.silent.Store(s.Off || s.Level < MinLevel) }

// Path is one direction of the way between a UE and the N3IWF behind an access point. Only whole IP packets cross,
// in order. It has no state that either end could see: one that goes away is simply silent.
type Path struct {
	// UE names the device in the trace. The network learns nothing from it.
	UE   string
	Cell *Cell

	from   *link.Node
	to     Host
	back   *Path
	queued atomic.Int32 // packets in the receiver's mailbox, which later ones must not overtake
	losses losses
}

// Associate joins a UE to an access point, and returns its path to the N3IWF.
func Associate(from *link.Node, ue string, cell *Cell, h Host) *Path {
	up := &Path{UE: ue, Cell: cell, from: from, to: cell.AccessPoint.Gateway}
	up.back = &Path{UE: ue, Cell: cell, from: cell.Station, to: h, back: up}
	if cell.Loss > 0 {
		up.losses.Store(from.Uint64())
		up.back.losses.Store(from.Uint64())
	}
	return up
}

// Lease stands for DHCP: it returns a UE's address in the WLAN, of the N3IWF's family and the same each time.
// It lies in 100.64.0.0/10 or fd00::/8. Two UEs may share one, as they can behind a NAT.
func (s Signal) Lease(ue string) netip.Addr {
	h := fnv.New32a()
	h.Write([]byte(ue))
	b := h.Sum(nil)
	if s.N3IWF.Is4() {
		return netip.AddrFrom4([4]byte{100, 64 | b[1]>>2, b[2], b[3]%254 + 1})
	}
	return netip.AddrFrom16([16]byte{0: 0xfd, 12: b[0], b[1], b[2], b[3]})
}

// Peer names the other end.
func (p *Path) Peer() string { return p.back.from.NameFor(p.UE) }

func (p *Path) lose() bool { return p.Cell.AccessPoint.silent.Load() || p.losses.next(p.Cell.Loss) }

// Send sends a copy of a packet to the other end's actor. The name is for the wire tap.
func (p *Path) Send(name string, packet []byte) {
	if p.lose() {
		return
	}
	if p.from.Tapped() {
		frame := link.Frame{UE: p.UE, Interface: NWu, Name: name, Bytes: bytes.Clone(packet)}
		p.from.Carry(p.back.from, p.Cell.Delay, frame, func(b []byte) { p.to.Receive(p.back, link.PacketOf(b)) })
		return
	}
	late := link.PacketOf(packet)
	p.queued.Add(1)
	if !p.back.from.OfferAfter(p.Cell.Delay, func() {
		p.to.Receive(p.back, late)
		p.queued.Add(-1)
	}) {
		p.queued.Add(-1)
	}
}

// Forward is Send for a packet that needs no actor. Unless something holds it up, it runs on within the call.
func (p *Path) Forward(name string, packet link.Packet) {
	switch {
	case p.Cell.Delay > 0 || p.queued.Load() > 0 || p.from.Tapped():
		p.Send(name, packet.Bytes())
	case !p.lose():
		p.to.Forward(p.back, packet)
	}
}
