package sip

import (
	"bytes"
	"fmt"
	"maps"
	"net/netip"
	"slices"

	"github.com/cellrig/cellrig/internal/inet"
	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/trace"
	"github.com/cellrig/cellrig/proto/sipmsg"
)

// A request beyond these bounds is refused with no state kept.
const (
	maxIncoming        = 1 << 18
	maxIncomingPerPeer = 1 << 12
)

// User is what sits above the transactions: a user agent, a proxy or a registrar.
type User interface {
	// Serve takes a new request, which it must answer in the end. It never sees an ACK or a CANCEL.
	Serve(*Incoming)
	// Acknowledged takes an ACK that belongs to no transaction: one for a 2xx.
	Acknowledged(ack *sipmsg.Message, from netip.AddrPort)
}

// Endpoint is the transport and transaction layers at one UDP port (RFC 3261 §17 and §18).
//
// Responses go back to where their request came from, whatever its Via says, as with RFC 3581. A transaction belongs
// to one peer's address, so no other can answer or cancel it.
type Endpoint struct {
	Node       *link.Node
	IPv4, IPv6 netip.Addr // at least one
	Port       uint16
	Send       func(inet.Datagram)
	// Peer names the other end, and the UE concerned, for the trace and the taps. Neither sees a peer with no name.
	Peer func(netip.AddrPort) (name, ue string)
	User User

	incoming map[string]*Incoming
	outgoing map[string]*Outgoing
	load     map[netip.Addr]int // incoming transactions, by peer
	closed   bool
}

// Local returns the endpoint's address in a peer's family. It is not valid if there is none.
func (e *Endpoint) Local(peer netip.Addr) netip.AddrPort {
	if peer.Is4() {
		return netip.AddrPortFrom(e.IPv4, e.Port)
	}
	return netip.AddrPortFrom(e.IPv6, e.Port)
}

// Transactions counts those that have not ended.
func (e *Endpoint) Transactions() int { return len(e.incoming) + len(e.outgoing) }

// Close ends every transaction with no word to anybody. The endpoint stays silent from then on.
func (e *Endpoint) Close() {
	e.closed = true
	for _, key := range slices.Sorted(maps.Keys(e.incoming)) {
		e.incoming[key].end()
	}
	for _, key := range slices.Sorted(maps.Keys(e.outgoing)) {
		e.outgoing[key].end()
	}
}

// Acknowledge sends the ACK for a 2xx, which has no transaction.
func (e *Endpoint) Acknowledge(ack *sipmsg.Message, to netip.AddrPort) {
	e.addVia(ack, to)
	e.transmit(ack, to)
}

func (e *Endpoint) addVia(m *sipmsg.Message, to netip.AddrPort) {
	Push(m, "Via", fmt.Sprintf("SIP/2.0/UDP %s;branch=z9hG4bK%s", e.Local(to.Addr()), Token(e.Node.Actor)))
}

func (e *Endpoint) transmit(m *sipmsg.Message, to netip.AddrPort) {
	name, ue := e.Peer(to)
	send := func(m *sipmsg.Message) {
		b, err := sipmsg.Encode(m)
		switch {
		case e.closed:
		case err != nil:
			e.problem(to, "cannot encode %s: %v", m.MessageName(), err)
		case len(b) > maxMessage:
			e.problem(to, "%s is not sent: it has %d octets, and the limit is %d", m.MessageName(), len(b), maxMessage)
		default:
			if name != "" {
				e.Node.Sent(ue, name, trace.Gm, trace.SIP, m, b)
			}
			e.Send(inet.Datagram{From: e.Local(to.Addr()), To: to, Payload: b})
		}
	}
	if name == "" {
		send(m)
		return
	}
	// A tap may edit what it is shown, and the original may have to be sent again.
	link.Tap(e.Node, link.Point{UE: ue}, m.Clone(), send, nil)
}

// Receive takes a datagram that came to the endpoint's port. A tap that refuses a request gives the status to answer with.
func (e *Endpoint) Receive(d inet.Datagram) {
	if len(bytes.TrimSpace(d.Payload)) == 0 {
		return // a keep-alive
	}
	if len(d.Payload) > maxMessage {
		e.problem(d.From, "a SIP message from %s has %d octets, and the limit is %d", d.From, len(d.Payload), maxMessage)
		return
	}
	m, err := sipmsg.Decode(d.Payload)
	if err != nil {
		e.problem(d.From, "a datagram from %s is not understood: %v", d.From, err)
		return
	}
	handle := func(m *sipmsg.Message) { e.handle(m, d.From, e.User.Serve) }
	if name, ue := e.Peer(d.From); name != "" {
		link.Tap(e.Node, link.Point{UE: ue, Way: link.Inbound}, m, handle, func(refusal *sipmsg.Message) {
			e.handle(m, d.From, func(in *Incoming) { in.Refuse(max(refusal.Status, sipmsg.BadRequest), "") })
		})
		return
	}
	handle(m)
}

func (e *Endpoint) handle(m *sipmsg.Message, from netip.AddrPort, serve func(*Incoming)) {
	if e.closed {
		return
	}
	if err := check(m); err != nil {
		e.problem(from, "%.40s from %s is not valid: %v", m.MessageName(), from, err)
		e.refuseStatelessly(m, from, sipmsg.BadRequest, err.Error())
		return
	}
	_, method := m.CSeq()
	if m.Status != 0 {
		if out := e.outgoing[transactionKey(m, method, from)]; out != nil {
			out.receive(m)
		}
		return
	}
	if method == sipmsg.Ack {
		if in := e.incoming[transactionKey(m, sipmsg.Invite, from)]; in == nil || !in.acknowledge() {
			e.User.Acknowledged(m, from)
		}
		return
	}
	key := transactionKey(m, method, from)
	switch in := e.incoming[key]; {
	case in != nil:
		in.repeated()
	case len(e.incoming) >= maxIncoming || e.load[from.Addr()] >= maxIncomingPerPeer:
		e.refuseStatelessly(m, from, sipmsg.ServiceUnavailable, "too many transactions are open")
	case method == sipmsg.Cancel:
		e.open(key, m, from).cancel(e.incoming[transactionKey(m, sipmsg.Invite, from)])
	default:
		serve(e.open(key, m, from))
	}
}

func (e *Endpoint) refuseStatelessly(m *sipmsg.Message, from netip.AddrPort, status sipmsg.Status, detail string) {
	if m.Status == 0 && m.Method != sipmsg.Ack && m.Get("Via") != "" {
		e.transmit(explain(newResponse(m, status, "stateless"), detail), from)
	}
}

// transactionKey has more than the branch, so that it also serves for peers of RFC 2543, whose branches repeat.
func transactionKey(m *sipmsg.Message, method sipmsg.Method, peer netip.AddrPort) string {
	seq, _ := m.CSeq()
	return fmt.Sprintf("%s %s %d %s\n%s", peer.Addr(), method, seq, branch(m), m.Get("Call-ID"))
}

func (e *Endpoint) problem(peer netip.AddrPort, format string, args ...any) {
	_, ue := e.Peer(peer)
	scope := e.Node.Scope(ue)
	scope.Problem(format, args...)
}

// put and drop keep a map that takes no memory while it is empty.
func put[K comparable, V any](m *map[K]V, key K, value V) {
	if *m == nil {
		*m = map[K]V{}
	}
	(*m)[key] = value
}

func drop[K comparable, V any](m *map[K]V, key K) {
	if delete(*m, key); len(*m) == 0 {
		*m = nil
	}
}
