package link

import (
	"net/netip"

	"github.com/cellrig/cellrig/internal/trace"
)

// PDU is one encoded message on an association. UE and Name are for the trace and never reach a wire.
type PDU struct {
	Stream uint16
	Bytes  []byte
	UE     string
	Name   string
}

// Association is one end of a reliable, ordered carrier of messages, as SCTP is under NGAP.
type Association interface {
	Send(PDU)
	// Peer names the other end.
	Peer() string
}

// Receiver takes an association's messages, on its node's actor. It must not change their bytes.
type Receiver func(PDU)

// Listener is where a node accepts associations. Accept runs on that node's actor.
type Listener struct {
	Node        *Node
	Application *Application
	Accept      func(Association) Receiver
}

// Dial opens an association from a node, on its actor.
type Dial func(from *Node, receive Receiver) Association

// Dial opens an in-process association with the listener.
func (l Listener) Dial(from *Node, receive Receiver) Association {
	near := &pipe{node: from, app: l.Application, receive: receive}
	far := &pipe{node: l.Node, app: l.Application, peer: near}
	near.peer = far
	l.Node.Post(func() { far.receive = l.Accept(far) })
	return near
}

// pipe is one end of an in-process association.
type pipe struct {
	node    *Node
	app     *Application
	peer    *pipe
	receive Receiver
}

func (p *pipe) Peer() string { return p.peer.node.Name() }

func (p *pipe) Send(pdu PDU) {
	from, to := p.node, p.peer.node
	if bus := from.Trace(); bus.Wants(trace.Message) {
		bus.Emit(trace.Event{
			Kind: trace.Message, Node: from.Name(), To: to.Name(), UE: pdu.UE, Name: pdu.Name,
			Interface: p.app.Interface, Protocol: p.app.Protocol, Stream: pdu.Stream, Bytes: pdu.Bytes,
			Source: netip.AddrPortFrom(from.addr, p.app.Port), Destination: netip.AddrPortFrom(to.addr, p.app.Port),
		})
	}
	from.Carry(to, 0, Frame{UE: pdu.UE, Interface: p.app.Interface, Name: pdu.Name, Bytes: pdu.Bytes}, func(b []byte) {
		p.peer.receive(PDU{Stream: pdu.Stream, Bytes: b, UE: pdu.UE})
	})
}
