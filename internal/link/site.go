package link

import (
	"bytes"
	"errors"
	"math"
	"net/netip"

	"github.com/cellrig/cellrig/internal/trace"
	"github.com/cellrig/cellrig/proto/gtpu"
	"github.com/cellrig/cellrig/proto/ident"
)

// Wire is a UDP socket.
type Wire interface {
	WriteTo(datagram []byte, to netip.AddrPort) error
	// WriteRun sends datagrams that lie end to end, each of that size but the last.
	WriteRun(datagrams []byte, size int, to netip.AddrPort) error
}

// Site is an address for GTP-U (TS 29.281). Base stations may share one if they share no TEID. It is not changed once
// the network is wired.
type Site struct {
	Addr       netip.Addr
	Advertised netip.Addr // as peers are told it, which differs behind a NAT
	// Wire reaches the addresses that are not in this process, whose names in the trace PeerName gives. It may be nil.
	Wire     Wire
	PeerName func(netip.Addr) string

	endpoints []*Endpoint
}

// origin is where a datagram came from.
type origin struct {
	netip.AddrPort
	ue string
}

// listening is the sender's own port for GTP-U, whichever it sent from.
func (o origin) listening() origin { return origin{netip.AddrPortFrom(o.Addr(), gtpu.Port), o.ue} }

// transmit sends a datagram to a site of this process or else to the wire.
func (e *Endpoint) transmit(ue string, to netip.AddrPort, h gtpu.Header, p Packet) {
	from, site := e.node, e.site
	peer := from.fabric.sites[to.Addr()]
	if peer == nil && site.Wire == nil {
		return
	}
	source := origin{netip.AddrPortFrom(site.Advertised, gtpu.Port), ue}
	if bus := from.Trace(); bus.Wants(trace.Packet) {
		bus.Emit(trace.Event{
			Kind: trace.Packet, Node: from.Name(), To: e.nameAt(to.Addr()), UE: ue, Name: h.Type.String(), Interface: e.interfaceTo(peer, h),
			Protocol: trace.GTPU, Bytes: p.Bytes(), Source: netip.AddrPortFrom(site.Addr, gtpu.Port), Destination: to,
		})
	}
	switch {
	case from.Tapped():
		frame := Frame{UE: ue, Interface: e.interfaceTo(peer, h), Name: h.Type.String(), Bytes: bytes.Clone(p.Bytes())}
		if peer != nil {
			hops := p.hops
			from.Carry(peer.endpoints[0].node, 0, frame, func(b []byte) {
				arrived := PacketOf(b)
				arrived.hops = hops
				peer.receive(source, arrived)
			})
		} else {
			from.cross(from.Name(), e.nameAt(to.Addr()), frame, func(b []byte) { _ = site.Wire.WriteTo(b, to) })
		}
	case peer != nil:
		peer.receive(source, p)
	default:
		_ = site.Wire.WriteTo(p.Bytes(), to) // as good as lost on the way; the echo tells of a path that stays down
	}
}

// transmitLarge sends a large packet as one G-PDU within the process, or to the wire as a run of them.
// It reports false if the segments must go one by one.
func (e *Endpoint) transmitLarge(ue string, to netip.AddrPort, h gtpu.Header, p Packet) bool {
	switch peer := e.node.fabric.sites[to.Addr()]; {
	case e.watched() || h.Len()+len(p.Bytes()) > math.MaxUint16:
		return false
	case peer != nil:
		peer.receive(origin{netip.AddrPortFrom(e.site.Advertised, gtpu.Port), ue}, wrap(h, p))
	case e.site.Wire != nil:
		writeRuns(e.site.Wire, to, h, p)
	}
	return true
}

func writeRuns(w Wire, to netip.AddrPort, h gtpu.Header, p Packet) {
	buf := scratches.Get().(*scratch)
	defer scratches.Put(buf)
	run, size := buf[:0], h.Len()+p.layout.SegmentLen()
	count, _ := p.Count()
	for i := range count {
		start := len(run)
		run = p.layout.AppendSegment(run[:start+h.Len()], p.Bytes(), i)
		h.Put(run[start:], len(run)-start-h.Len())
		if i == count-1 || len(run)+size > len(buf) {
			_ = w.WriteRun(run, size, to)
			run = run[:0]
		}
	}
}

func (e *Endpoint) nameAt(addr netip.Addr) string {
	if peer := e.node.fabric.sites[addr]; peer != nil {
		return peer.endpoints[0].node.Name()
	}
	return e.site.PeerName(addr)
}

// interfaceTo allows for the UPF, which serves both.
func (e *Endpoint) interfaceTo(peer *Site, h gtpu.Header) trace.Interface {
	if e.Sideways != "" && peer != nil && peer.endpoints[0].Sideways != "" {
		return e.Sideways
	}
	if peer != nil && peer.endpoints[0].on == trace.S1U || h.Type == gtpu.GPDU && !h.Container.Present {
		return trace.S1U
	}
	return e.on
}

// watched reports whether anybody looks at datagrams, who must see each as a wire would carry it.
func (e *Endpoint) watched() bool { return e.node.Tapped() || e.node.Trace().Wants(trace.Packet) }

// arrive takes a datagram from the wire.
func (s *Site) arrive(from netip.AddrPort, p Packet) {
	e := s.endpoints[0]
	if !e.watched() {
		s.receive(origin{AddrPort: from}, p)
		return
	}
	h, _, _ := gtpu.Parse(p.Bytes())
	frame, name := Frame{Interface: e.interfaceTo(nil, h), Name: h.Type.String(), Bytes: p.Bytes()}, s.PeerName(from.Addr())
	e.node.Trace().Emit(trace.Event{
		Kind: trace.Packet, Node: name, To: e.node.Name(), Name: frame.Name, Interface: frame.Interface,
		Protocol: trace.GTPU, Bytes: frame.Bytes, Source: from, Destination: netip.AddrPortFrom(s.Addr, gtpu.Port),
	})
	e.node.cross(name, e.node.Name(), frame, func(b []byte) { s.receive(origin{AddrPort: from}, PacketOf(b)) })
}

// receive drops what does not parse, as TS 29.281 §9.1 has it.
func (s *Site) receive(from origin, p Packet) {
	switch h, payload, err := gtpu.Parse(p.Bytes()); {
	case err != nil:
		if _, unknown := errors.AsType[gtpu.UnknownExtensionError](err); unknown { // §5.2.1
			s.answer(from.listening(), gtpu.SupportedExtensionHeaders, gtpu.AppendSupportedExtensionHeaders(NewBuffer(32)))
		}
	case h.Type == gtpu.GPDU:
		if len(payload) > 0 {
			s.onGPDU(from, h, p.Within(payload))
		}
	case h.Type == gtpu.EndMarker:
		for _, e := range s.endpoints {
			if e.OnEndMarker != nil {
				e.OnEndMarker(h.TEID)
			}
		}
	case h.Type == gtpu.EchoRequest:
		s.answer(from, gtpu.EchoResponse, gtpu.AppendEchoResponse(NewBuffer(16), h.Sequence))
	case h.Type == gtpu.EchoResponse:
		s.tell(func(e *Endpoint) { e.onEchoResponse(h.Sequence) })
	case h.Type == gtpu.ErrorIndication:
		if unknown, err := gtpu.ParseErrorIndication(payload); err == nil {
			s.tell(func(e *Endpoint) { e.onErrorIndication(unknown) })
		}
	}
}

func (s *Site) onGPDU(from origin, h gtpu.Header, p Packet) {
	for _, e := range s.endpoints {
		if e.deliver(h, p) {
			return
		}
	}
	if h.TEID != 0 { // §7.3.1
		s.answer(from.listening(), gtpu.ErrorIndication, gtpu.AppendErrorIndication(NewBuffer(48), ident.Tunnel{Addr: s.Advertised, TEID: h.TEID}))
	}
}

func (s *Site) answer(to origin, kind gtpu.MessageType, b []byte) {
	s.endpoints[0].transmit(to.ue, to.AddrPort, gtpu.Header{Type: kind}, PacketIn(b))
}

func (s *Site) tell(event func(*Endpoint)) {
	for _, e := range s.endpoints {
		e.node.Offer(func() { event(e) })
	}
}
