package link

import (
	"errors"
	"net/netip"

	"github.com/cellrig/cellrig/internal/trace"
	"github.com/cellrig/cellrig/proto"
)

// Streams is how many an association asks for. Stream 0 is for what concerns no one UE, and each UE keeps to one of the
// others (TS 38.412 §7).
const Streams = 8

// ErrClosedByPeer ends an association in good order.
var ErrClosedByPeer = errors.New("the peer closed the association")

// Handler is a function's side of an association. Its methods run on its node's actor, and never after Close.
type Handler interface {
	Handle(ue string, m proto.Message)
	// Whose names the UE of a message from another process, for the trace.
	Whose(proto.Message) string
	// Lost says that the association has ended.
	Lost(why error)
}

// Carrier is SCTP to another process. None of its methods blocks.
type Carrier interface {
	Send(stream uint16, pdu []byte)
	Streams() uint16
	LocalAddr() netip.AddrPort
	RemoteAddr() netip.AddrPort
	Close()
}

// Association is one end of N2 or S1-MME. Its methods are for its node's actor.
type Association struct {
	node          *Node
	app           *Application
	handler       Handler
	peer          string
	local, remote netip.AddrPort
	closed        bool
	// One of these is set.
	far     *Association
	carrier Carrier
}

// Listener is where a node accepts associations. Accept runs on that node's actor.
type Listener struct {
	Node        *Node
	Application *Application
	Accept      func(*Association) Handler
}

// Peer is an AMF or an MME as a base station is told of it.
type Peer struct {
	Name string
	// Dial opens an association. It is called on the node's actor, and calls done there, at once or later.
	Dial func(from *Node, h Handler, done func(*Association, error))
}

// Peer returns the way to the listener from within the process.
func (l Listener) Peer() Peer {
	return Peer{l.Node.Name(), func(from *Node, h Handler, done func(*Association, error)) {
		app := l.Application
		here, there := netip.AddrPortFrom(from.addr, app.Port), netip.AddrPortFrom(l.Node.addr, app.Port)
		near := &Association{node: from, app: app, handler: h, peer: l.Node.Name(), local: here, remote: there}
		far := &Association{node: l.Node, app: app, peer: from.Name(), local: there, remote: here, far: near}
		near.far = far
		l.Node.Post(func() { far.handler = l.Accept(far) })
		done(near, nil)
	}}
}

// Over returns an association with another process, which goes by that name in the trace. Whoever reads the carrier
// calls Arrive and End.
func (a *Application) Over(c Carrier, n *Node, peer string, accept func(*Association) Handler) *Association {
	association := &Association{node: n, app: a, peer: peer, local: c.LocalAddr(), remote: c.RemoteAddr(), carrier: c}
	association.handler = accept(association)
	return association
}

// Peer names the other end.
func (a *Association) Peer() string { return a.peer }

// Remote returns the other end's address.
func (a *Association) Remote() netip.AddrPort { return a.remote }

// Outside reports whether the other end is in another process.
func (a *Association) Outside() bool { return a.carrier != nil }

// Close ends the association, after all that was sent before.
func (a *Association) Close() {
	switch {
	case a.closed:
	case a.Outside():
		a.carrier.Close()
	default:
		a.far.node.Post(func() { a.far.End(ErrClosedByPeer) })
	}
	a.closed = true
}

// End says that the association has ended at the other end, or on the way.
func (a *Association) End(why error) {
	if !a.closed {
		a.closed = true
		a.handler.Lost(why)
	}
}

// Send takes a message about the named UE past the clear tap and sends it.
func (a *Association) Send(ue string, m proto.Message) {
	Tap(a.node, Point{UE: ue}, m, func(m proto.Message) {
		b, err := a.app.encode(m)
		switch {
		case err != nil:
			a.node.problem(ue, "cannot encode %s: %v", m.MessageName(), err)
		case !a.closed:
			a.transmit(a.streamOf(m), Frame{UE: ue, Interface: a.app.Interface, Name: m.MessageName(), Bytes: b})
		}
	}, nil)
}

func (a *Association) streamOf(m proto.Message) uint16 {
	streams := uint32(Streams)
	if a.Outside() {
		streams = uint32(a.carrier.Streams())
	}
	ids, concernsUE := a.app.IDs(m)
	if !concernsUE || streams == 1 {
		return 0
	}
	return uint16(1 + ids.RAN%(streams-1))
}

func (a *Association) transmit(stream uint16, f Frame) {
	a.record(Outbound, stream, f)
	if a.Outside() {
		a.node.cross(a.node.Name(), a.peer, f, func(b []byte) { a.carrier.Send(stream, b) })
		return
	}
	far, ue := a.far, f.UE
	a.node.Carry(far.node, 0, f, func(b []byte) { far.receive(ue, b) })
}

func (a *Association) record(way Way, stream uint16, f Frame) {
	bus := a.node.Trace()
	if !bus.Wants(trace.Message) {
		return
	}
	e := trace.Event{
		Kind: trace.Message, Node: a.node.Name(), To: a.peer, UE: f.UE, Name: f.Name,
		Interface: f.Interface, Protocol: a.app.Protocol, Stream: stream, Bytes: f.Bytes, Source: a.local, Destination: a.remote,
	}
	if way == Inbound {
		e.Node, e.To, e.Source, e.Destination = e.To, e.Node, e.Destination, e.Source
	}
	bus.Emit(e)
}

// Arrive takes a PDU from the carrier. Its sender is in no trace of ours, so it is recorded here.
func (a *Association) Arrive(stream uint16, pdu []byte) {
	if a.closed {
		return
	}
	f := Frame{Interface: a.app.Interface, Name: "(not understood)", Bytes: pdu}
	m, err := a.app.decode(pdu)
	if err == nil {
		f.UE, f.Name = a.handler.Whose(m), m.MessageName()
	}
	a.record(Inbound, stream, f)
	if ue := f.UE; a.node.Tapped() {
		a.node.cross(a.peer, a.node.Name(), f, func(b []byte) { a.receive(ue, b) })
	} else {
		a.admit(ue, pdu, m, err)
	}
}

func (a *Association) receive(ue string, pdu []byte) {
	if !a.closed {
		m, err := a.app.decode(pdu)
		a.admit(ue, pdu, m, err)
	}
}

// admit takes a message past the clear tap. A PDU that could not be decoded is reported to its sender (TS 38.413 and
// TS 36.413 §10).
func (a *Association) admit(ue string, pdu []byte, m proto.Message, err error) {
	if err != nil {
		a.node.problem(ue, "a message from %s is not understood: %v", a.peer, err)
		if answer := a.app.complaint(pdu, err); answer != nil {
			a.Send(ue, answer)
		}
		return
	}
	Tap(a.node, Point{UE: ue, Way: Inbound}, m, func(m proto.Message) {
		if !a.closed {
			a.handler.Handle(ue, m)
		}
	}, nil)
}
