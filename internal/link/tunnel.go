package link

import (
	"net/netip"
	"time"

	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/internal/trace"
	"github.com/cellrig/cellrig/proto/gtpu"
	"github.com/cellrig/cellrig/proto/ident"
)

// indicationGrace is how long an Error Indication waits for the signalling that may explain it. A packet that crosses
// an orderly release draws one too.
const indicationGrace = time.Second

// maxHops is how many tunnels in a row a packet may go down. A peer can name tunnels that form a ring, round which a
// packet would go until the stack ran out.
const maxHops = 32

// Endpoint is a node's GTP-U entity (TS 29.281). Addr, Send and End may be called from anywhere; the other methods are for
// the node's actor.
type Endpoint struct {
	// OnEndMarker is called as deliver is, for a tunnel that may be another entity's. It and Sideways, the interface to
	// another base station, are set while the network is wired.
	OnEndMarker func(ident.TEID)
	Sideways    trace.Interface

	node    *Node
	site    *Site
	on      trace.Interface
	deliver func(gtpu.Header, Packet) (known bool)

	users  map[netip.Addr]map[ident.TEID]TunnelUser
	doubts map[ident.Tunnel]func() // cancels the grace of one that its peer says it does not know
	paths  map[netip.Addr]*path    // to other processes
	echoes map[uint16]*path
}

// TunnelUser is what sends down a tunnel.
type TunnelUser interface {
	// TunnelLost says that the peer does not have the tunnel (TS 23.527 §5.3).
	TunnelLost()
}

// NewEndpoint puts a GTP-U entity at the node's site. It is called while the network is wired.
// deliver gets each G-PDU's payload on the sender's goroutine, and reports whether the tunnel exists.
func (n *Node) NewEndpoint(on trace.Interface, deliver func(gtpu.Header, Packet) (known bool)) *Endpoint {
	if n.Site == nil {
		n.Site = &Site{Addr: n.addr, Advertised: n.addr}
	}
	e := &Endpoint{
		node: n, site: n.Site, on: on, deliver: deliver,
		users: map[netip.Addr]map[ident.TEID]TunnelUser{}, doubts: map[ident.Tunnel]func(){}, paths: map[netip.Addr]*path{}, echoes: map[uint16]*path{},
	}
	e.site.endpoints = append(e.site.endpoints, e)
	n.fabric.sites[e.site.Advertised] = e.site
	return e
}

// Addr returns the address to which peers are to send.
func (e *Endpoint) Addr() netip.Addr { return e.site.Advertised }

// Send wraps a packet in a G-PDU and sends it down a tunnel.
func (e *Endpoint) Send(ue string, to ident.Tunnel, container gtpu.Container, p Packet) {
	if p.hops++; p.hops > maxHops {
		return
	}
	h := gtpu.Header{Type: gtpu.GPDU, TEID: to.TEID, Container: container}
	peer := netip.AddrPortFrom(to.Addr, gtpu.Port)
	if p.layout.Large() && e.transmitLarge(ue, peer, h, p) {
		return
	}
	for segment := range p.Segments {
		e.transmit(ue, peer, h, wrap(h, segment))
	}
}

// End sends the end marker, which says that nothing more will come down a tunnel (TS 29.281 §7.3.2).
func (e *Endpoint) End(ue string, t ident.Tunnel) {
	marker := gtpu.AppendEndMarker(NewBuffer(8), t.TEID)
	e.transmit(ue, netip.AddrPortFrom(t.Addr, gtpu.Port), gtpu.Header{Type: gtpu.EndMarker}, PacketIn(marker))
}

func wrap(h gtpu.Header, p Packet) Packet {
	size := len(p.Bytes())
	p = p.Push(h.Len())
	h.Put(p.Bytes(), size)
	return p
}

// Use says who sends down a tunnel, until Leave. The path of one that leads out of the process is watched meanwhile.
func (e *Endpoint) Use(t ident.Tunnel, user TunnelUser) {
	if t.IsZero() || e.users[t.Addr][t.TEID] == user {
		return
	}
	e.Leave(t, e.users[t.Addr][t.TEID])
	if e.users[t.Addr] == nil {
		e.users[t.Addr] = map[ident.TEID]TunnelUser{}
	}
	e.users[t.Addr][t.TEID] = user
	if e.site.Wire == nil || e.node.fabric.sites[t.Addr] != nil {
		return
	}
	p := e.paths[t.Addr]
	if p == nil {
		p = &path{Scope: e.node.Scope(""), entity: e, to: t.Addr}
		e.paths[t.Addr] = p
		defer p.echo()
	}
	p.tunnels++
}

// Leave undoes Use.
func (e *Endpoint) Leave(t ident.Tunnel, user TunnelUser) {
	if user == nil || e.users[t.Addr][t.TEID] != user {
		return
	}
	if delete(e.users[t.Addr], t.TEID); len(e.users[t.Addr]) == 0 {
		delete(e.users, t.Addr)
	}
	if cancel := e.doubts[t]; cancel != nil {
		cancel()
		delete(e.doubts, t)
	}
	if p := e.paths[t.Addr]; p != nil {
		p.tunnels--
	}
}

func (e *Endpoint) onErrorIndication(t ident.Tunnel) {
	if user := e.users[t.Addr][t.TEID]; user != nil && e.doubts[t] == nil {
		e.doubts[t] = e.node.After(indicationGrace, func() {
			delete(e.doubts, t)
			user.TunnelLost()
		})
	}
}

// path is the way to a peer in another process (TS 29.281 §7.2.1). A dead one is reported and its tunnels are kept,
// since it is the end of the association that says a peer has gone.
type path struct {
	sim.Scope
	entity   *Endpoint
	to       netip.Addr
	tunnels  int
	sequence uint16
	down     bool
}

func (p *path) echo() {
	e := p.entity
	if p.tunnels == 0 {
		delete(e.paths, p.to)
		return
	}
	for p.sequence = uint16(e.node.Uint64()); e.echoes[p.sequence] != nil; {
		p.sequence++
	}
	e.echoes[p.sequence] = p
	p.Repeat(timer.T3Response, func() {
		request := gtpu.AppendEchoRequest(NewBuffer(16), p.sequence)
		e.transmit("", netip.AddrPortFrom(p.to, gtpu.Port), gtpu.Header{Type: gtpu.EchoRequest}, PacketIn(request))
	}, func() {
		if !p.down {
			p.Problem("%v does not answer GTP-U echo from %v: check the addresses that both ends advertise", p.to, e.site.Addr)
		}
		p.rest(true)
	})
}

func (p *path) rest(down bool) {
	p.down = down
	delete(p.entity.echoes, p.sequence)
	p.Start(timer.Echo, p.echo)
}

// onEchoResponse goes by the sequence number alone, as a NAT may have changed the address.
func (e *Endpoint) onEchoResponse(sequence uint16) {
	if p := e.echoes[sequence]; p != nil {
		p.Stop(timer.T3Response)
		p.rest(false)
	}
}
