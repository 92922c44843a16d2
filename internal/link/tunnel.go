package link

import (
	"bytes"
	"net/netip"

	"github.com/cellrig/cellrig/internal/trace"
	"github.com/cellrig/cellrig/proto/gtpu"
	"github.com/cellrig/cellrig/proto/ident"
)

// Endpoint is a node's GTP-U entity (TS 29.281). Its methods may be called from anywhere.
type Endpoint struct {
	node    *Node
	on      trace.Interface
	deliver func(gtpu.Header, Packet) (known bool)
}

// NewEndpoint puts a GTP-U entity at the node's address. It is called while the network is wired.
// deliver gets each G-PDU's payload on the sender's goroutine, and reports whether the tunnel exists.
func (n *Node) NewEndpoint(on trace.Interface, deliver func(gtpu.Header, Packet) (known bool)) *Endpoint {
	e := &Endpoint{n, on, deliver}
	n.fabric.endpoints[n.addr] = e
	return e
}

// Send wraps a packet in a G-PDU and sends it down a tunnel.
func (e *Endpoint) Send(ue string, to ident.Tunnel, container gtpu.Container, p Packet) {
	h := gtpu.Header{Type: gtpu.GPDU, TEID: to.TEID, Container: container}
	size := len(p.Bytes())
	p = p.Push(h.Len())
	h.Put(p.Bytes(), size)
	e.transmit(ue, to.Addr, h.Type, p)
}

func (e *Endpoint) transmit(ue string, to netip.Addr, kind gtpu.MessageType, p Packet) {
	from, peer := e.node, e.node.fabric.endpoints[to]
	if peer == nil {
		return
	}
	on := e.on
	if peer.on == trace.S1U {
		on = peer.on // the UPF serves both
	}
	if bus := from.Trace(); bus.Wants(trace.Packet) {
		bus.Emit(trace.Event{
			Kind: trace.Packet, Node: from.Name(), To: peer.node.Name(), UE: ue, Name: kind.String(),
			Interface: on, Protocol: trace.GTPU, Bytes: p.Bytes(),
			Source: netip.AddrPortFrom(from.addr, gtpu.Port), Destination: netip.AddrPortFrom(to, gtpu.Port),
		})
	}
	if !from.Tapped() {
		peer.receive(ue, from.addr, p)
		return
	}
	frame := Frame{UE: ue, Interface: on, Name: kind.String(), Bytes: bytes.Clone(p.Bytes())}
	from.Carry(peer.node, 0, frame, func(b []byte) { peer.receive(ue, from.addr, PacketOf(b)) })
}

// receive drops what does not parse, as TS 29.281 §9.1 has it.
func (e *Endpoint) receive(ue string, from netip.Addr, p Packet) {
	h, payload, err := gtpu.Parse(p.Bytes())
	if err != nil || h.Type != gtpu.GPDU || len(payload) == 0 {
		return
	}
	if !e.deliver(h, p.Within(payload)) && h.TEID != 0 {
		// TS 29.281 §7.3.1.
		indication := gtpu.AppendErrorIndication(NewBuffer(48), ident.Tunnel{Addr: e.node.addr, TEID: h.TEID})
		e.transmit(ue, from, gtpu.ErrorIndication, PacketIn(indication))
	}
}
