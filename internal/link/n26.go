package link

import (
	"bytes"
	"errors"
	"fmt"
	"net/netip"
	"time"

	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/internal/trace"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/gtpv2"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/s1ap"
)

// ControlEndpoint is a node's GTPv2-C entity on N26 (TS 29.274). It owns sequence numbers, TEIDs, retransmission and
// duplicates. Its methods are for its node's actor, and those that wait take the scope in which the procedure runs.
type ControlEndpoint struct {
	// RestartCounter is what the entity says in an echo (TS 23.007 §18).
	RestartCounter uint8

	node     *Node
	as       gtpv2.Interface
	serve    func(ue string, r *gtpv2.ContextRequest, t *ContextTransfer)
	sequence uint32
	teid     ident.TEID
	asked    transactions // that this end began
	served   transactions // that a peer began

	serveRelocation func(ue string, m *gtpv2.ForwardRelocationRequest, r *IncomingRelocation)
	outgoing        map[ident.TEID]*Relocation
	incoming        map[ident.TEID]*IncomingRelocation
	incomingOf      map[subject]*IncomingRelocation
	cancelling      map[subject]*transaction // the cancels by IMSI that are still being sent
}

// NewControlEndpoint puts a GTPv2-C entity at the node's address, as the AMF's or the MME's end of N26. It is called
// while the network is wired. serve gets each valid Context Request once, and may answer at once or later.
func (n *Node) NewControlEndpoint(as gtpv2.Interface, serve func(ue string, r *gtpv2.ContextRequest, t *ContextTransfer)) *ControlEndpoint {
	e := &ControlEndpoint{
		node: n, as: as, serve: serve, asked: transactions{}, served: transactions{},
		outgoing: map[ident.TEID]*Relocation{}, cancelling: map[subject]*transaction{},
		incoming: map[ident.TEID]*IncomingRelocation{}, incomingOf: map[subject]*IncomingRelocation{},
	}
	n.fabric.controls[n.addr] = e
	return e
}

// Echo returns the restart counter of the entity at an address, or sim.Timeout if it is silent.
func (e *ControlEndpoint) Echo(p *sim.Proc, s *sim.Scope, to netip.Addr) (restartCounter uint8, err error) {
	t := e.begin(p.UE(), to)
	defer t.forget()
	reply, err := exchange[*gtpv2.EchoResponse](t, p, s, &gtpv2.EchoRequest{RestartCounter: e.RestartCounter}, gtpv2.TypeEchoResponse)
	if err != nil {
		return 0, err
	}
	return reply.RestartCounter, nil
}

// RequestContext sends a Context Request, whose Sender it fills in, and returns the response if that accepts. The
// caller then owes one call of acknowledge, at once or after it has authenticated the UE. The error is a Rejection,
// a *gtpv2.InvalidError for the response, sim.Timeout, sim.ErrAborted or one of encoding.
func (e *ControlEndpoint) RequestContext(p *sim.Proc, s *sim.Scope, to netip.Addr, r gtpv2.ContextRequest) (_ *gtpv2.ContextResponse, acknowledge func(gtpv2.Cause), _ error) {
	t := e.begin(p.UE(), to)
	r.Sender = t.openTunnel()
	response, err := exchange[*gtpv2.ContextResponse](t, p, s, &r, gtpv2.TypeContextResponse)
	if err == nil && !response.Cause.Accepted() {
		err = Rejection{Cause: response.Cause}
	}
	if err != nil {
		t.forget()
		return nil, nil, err
	}
	t.remote, t.reply = response.Sender.Tunnel.TEID, nil
	t.keep()
	return response, func(cause gtpv2.Cause) {
		t.answer(&gtpv2.ContextAcknowledge{Cause: cause, SGWChanged: true}) // TS 29.274 Table 7.3.7-1
	}, nil
}

// Rejection is the error of a message that the peer did not accept.
type Rejection struct {
	Cause    gtpv2.Cause
	RANCause s1ap.Cause // if the target of a handover gave one
}

func (r Rejection) Error() string { return "the peer on N26 answered with cause " + r.Cause.String() }

// ContextTransfer is a Context Request that waits for one call of Accept or Reject.
type ContextTransfer transaction

// Reject answers with a cause and nothing else.
func (c *ContextTransfer) Reject(cause gtpv2.Cause) {
	(*transaction)(c).answer(&gtpv2.ContextResponse{Cause: cause})
}

// Accept sends a Context Response, whose Cause and Sender it fills in, until the peer acknowledges it. After an error,
// which is one of those of RequestContext, the node goes on as if it had never been asked (TS 29.274 §7.3.7).
func (c *ContextTransfer) Accept(p *sim.Proc, s *sim.Scope, r gtpv2.ContextResponse) error {
	t := (*transaction)(c)
	r.Cause, r.Sender = gtpv2.CauseAccepted, t.openTunnel()
	t.keep()
	ack, err := exchange[*gtpv2.ContextAcknowledge](t, p, s, &r, gtpv2.TypeContextAcknowledge)
	switch {
	case err == nil && !ack.Cause.Accepted():
		return Rejection{Cause: ack.Cause}
	case err != nil && t.reply == nil: // nothing was sent, and every request is owed an answer
		c.Reject(gtpv2.CauseSystemFailure)
	}
	return err
}

// transaction is a request with all that it triggers, as one end sees it (TS 29.274 §7.6).
type transaction struct {
	entity        *ControlEndpoint
	in            transactions
	key           transactionKey
	ue            string
	request       gtpv2.MessageType // of one that a peer began
	local, remote ident.TEID
	reply         *datagram // the last that this end sent, which a duplicate gets again
	cancel        func()    // of the delay after which it is forgotten

	// While a procedure, or else a function, waits.
	scope   *sim.Scope
	then    func(gtpv2.Message, error)
	awaited gtpv2.MessageType
}

type transactionKey struct {
	peer     netip.Addr
	sequence uint32
}

type transactions map[transactionKey]*transaction

func (e *ControlEndpoint) begin(ue string, to netip.Addr) *transaction {
	e.sequence = (e.sequence + 1) & gtpv2.MaxSequence
	t := &transaction{entity: e, in: e.asked, key: transactionKey{to, e.sequence}, ue: ue}
	t.in[t.key] = t
	return t
}

// openTunnel gives the transaction a TEID of its own.
func (t *transaction) openTunnel() gtpv2.FTEID {
	e := t.entity
	e.teid = max(e.teid+1, 1)
	t.local = e.teid
	return gtpv2.FTEID{Interface: e.as, Tunnel: ident.Tunnel{Addr: e.node.addr, TEID: t.local}}
}

// keep holds the transaction for twice as long as a peer with this node's timer would go on sending.
func (t *transaction) keep() {
	t.forget()
	t.in[t.key] = t
	node, attempts := t.entity.node, timer.T3Response.Row().Retries+1
	t.cancel = node.After(2*time.Duration(attempts)*node.Duration(timer.T3Response), t.forget)
}

func (t *transaction) forget() {
	if t.cancel != nil {
		t.cancel()
	}
	if t.in[t.key] == t {
		delete(t.in, t.key)
	}
}

func (t *transaction) datagram(m gtpv2.Message) *datagram {
	return &datagram{ue: t.ue, to: t.key.peer, header: gtpv2.Header{TEID: t.remote, Sequence: t.key.sequence}, message: m}
}

// answer sends a message that needs no reply, and keeps it for duplicates.
func (t *transaction) answer(m gtpv2.Message) {
	t.reply = t.datagram(m)
	t.keep()
	t.repeat()
}

// repeat sends the kept message, if there is one yet.
func (t *transaction) repeat() {
	if t.reply != nil {
		t.entity.send(t.reply)
	}
}

// outcome ends the wait of a transaction's procedure.
type outcome struct {
	of    *transaction
	reply gtpv2.Message
	err   error
}

func (o *outcome) MessageName() string { return o.of.awaited.String() }

// exchange sends m until a reply comes, which is a Reply and so of the awaited type.
func exchange[Reply gtpv2.Message](t *transaction, p *sim.Proc, s *sim.Scope, m gtpv2.Message, awaited gtpv2.MessageType) (none Reply, _ error) {
	d := t.datagram(m)
	if _, err := gtpv2.Encode(d.header, m); err != nil {
		return none, err
	}
	t.scope, t.awaited = s, awaited
	got, err := p.Exchange(timer.T3Response, func() {
		t.reply = d
		t.repeat()
	}, func(m proto.Message) bool {
		o, ok := m.(*outcome)
		return ok && o.of == t
	})
	if t.scope = nil; err != nil {
		return none, err
	}
	o := got.(*outcome)
	reply, _ := o.reply.(Reply)
	return reply, o.err
}

// post is exchange for a request that outlives its procedure. then is called once, with the reply or an error.
func (t *transaction) post(m gtpv2.Message, awaited gtpv2.MessageType, then func(gtpv2.Message, error)) {
	timers := new(t.entity.node.Scope(t.ue))
	t.reply = t.datagram(m)
	t.await(awaited, func(reply gtpv2.Message, err error) {
		timers.Close()
		t.keep()
		then(reply, err)
	})
	timers.Repeat(timer.T3Response, t.repeat, func() { t.conclude(awaited, nil, sim.Timeout{Timer: timer.T3Response}) })
}

// await has conclude call a function, where no procedure waits.
func (t *transaction) await(kind gtpv2.MessageType, then func(gtpv2.Message, error)) {
	t.awaited, t.then = kind, then
}

// conclude hands a reply, or the error in it, to what waits for its type, if anything does.
func (t *transaction) conclude(kind gtpv2.MessageType, reply gtpv2.Message, err error) {
	switch {
	case t == nil || t.awaited != kind:
	case t.scope != nil:
		t.scope.Deliver(&outcome{t, reply, err})
	case t.then != nil:
		then := t.then
		t.then = nil
		then(reply, err)
	}
}

// datagram is a message on its way out. Once it has passed the clear tap its bytes are fixed, since a retransmission
// must not differ from the original (TS 29.274 §7.6).
type datagram struct {
	ue      string
	to      netip.Addr
	header  gtpv2.Header
	message gtpv2.Message
	bytes   []byte
}

func (e *ControlEndpoint) send(d *datagram) {
	if d.bytes != nil {
		e.transmit(d)
		return
	}
	Tap(e.node, Point{UE: d.ue}, d.message, func(m gtpv2.Message) {
		if d.bytes == nil {
			b, err := gtpv2.Encode(d.header, m)
			if err != nil {
				e.node.problem(d.ue, "a message for %v is not sent: %v", d.to, err)
				return
			}
			d.message, d.bytes = m, b
		}
		e.transmit(d)
	}, nil)
}

// transmit shows a datagram in the trace even if nobody is at its address, as a capture would.
func (e *ControlEndpoint) transmit(d *datagram) {
	from, peer, name := e.node, e.node.fabric.controls[d.to], d.message.MessageName()
	if bus := from.Trace(); bus.Wants(trace.Message) {
		bus.Emit(trace.Event{
			Kind: trace.Message, Node: from.Name(), To: e.nameAt(d.to), UE: d.ue, Name: name,
			Interface: trace.N26, Protocol: trace.GTPv2, Bytes: d.bytes,
			Source: netip.AddrPortFrom(from.addr, gtpv2.Port), Destination: netip.AddrPortFrom(d.to, gtpv2.Port),
		})
	}
	if peer != nil {
		frame := Frame{UE: d.ue, Interface: trace.N26, Name: name, Bytes: bytes.Clone(d.bytes)}
		from.Carry(peer.node, 0, frame, func(b []byte) { peer.receive(frame.UE, from.addr, b) })
	}
}

func (e *ControlEndpoint) nameAt(addr netip.Addr) string {
	if peer := e.node.fabric.controls[addr]; peer != nil {
		return peer.node.Name()
	}
	return addr.String()
}

// arrival is where a received message came from and what its header says.
type arrival struct {
	transactionKey
	ue   string
	teid ident.TEID
}

// respond answers a message without keeping anything of it.
func (e *ControlEndpoint) respond(a arrival, teid ident.TEID, m gtpv2.Message) {
	e.send(&datagram{ue: a.ue, to: a.peer, header: gtpv2.Header{TEID: teid, Sequence: a.sequence}, message: m})
}

func (e *ControlEndpoint) receive(ue string, from netip.Addr, b []byte) {
	h, m, err := gtpv2.Decode(b)
	a := arrival{transactionKey{from, h.Sequence}, ue, h.TEID}
	if err != nil {
		e.receiveBad(a, 0, err)
		return
	}
	var refuse func(gtpv2.Message)
	if sim.Either[*gtpv2.ContextRequest, *gtpv2.ForwardRelocationRequest](m) {
		refuse = func(answer gtpv2.Message) {
			if t := e.admit(a, m); t != nil {
				t.answer(answer)
			}
		}
	}
	Tap(e.node, Point{UE: ue, Way: Inbound}, m, func(m gtpv2.Message) { e.handle(a, m) }, refuse)
}

func (e *ControlEndpoint) handle(a arrival, m gtpv2.Message) {
	switch m := m.(type) {
	case *gtpv2.EchoRequest:
		e.respond(a, 0, &gtpv2.EchoResponse{RestartCounter: e.RestartCounter})
	case *gtpv2.EchoResponse:
		e.asked[a.transactionKey].conclude(gtpv2.TypeEchoResponse, m, nil)
	case *gtpv2.VersionNotSupported:
		// Version 2 is all that was sent, so it was damaged on the way and retransmission is the cure.
		e.node.problem(a.ue, "%s got a message that was not of GTP version 2", e.nameAt(a.peer))
	case *gtpv2.ContextRequest:
		if t := e.admit(a, m); t != nil {
			e.serve(a.ue, m, (*ContextTransfer)(t))
		}
	case *gtpv2.ContextResponse:
		switch t := e.addressed(e.asked, a, m, m.Cause); {
		case t == nil || t.awaited != gtpv2.TypeContextResponse:
		case t.scope == nil:
			t.repeat()
		default:
			if err := gtpv2.CheckN26(m); err != nil {
				e.receiveBad(a, 0, err)
			} else {
				t.conclude(gtpv2.TypeContextResponse, m, nil)
			}
		}
	case *gtpv2.ContextAcknowledge:
		e.addressed(e.served, a, m, m.Cause).conclude(gtpv2.TypeContextAcknowledge, m, nil)
	case *gtpv2.ForwardRelocationRequest:
		if t := e.admit(a, m); t != nil {
			e.onRelocationRequest(t, m)
		}
	case *gtpv2.ForwardRelocationResponse:
		t := e.addressed(e.asked, a, m, m.Cause)
		if err := gtpv2.CheckN26(m); t != nil && err != nil {
			e.receiveBad(a, 0, err)
		} else {
			t.conclude(gtpv2.TypeForwardRelocationResponse, m, nil)
		}
	case *gtpv2.ForwardRelocationCompleteNotification:
		e.onRelocationComplete(a)
	case *gtpv2.ForwardRelocationCompleteAcknowledge:
		e.addressed(e.asked, a, m, m.Cause).conclude(gtpv2.TypeForwardRelocationCompleteAcknowledge, m, nil)
	case *gtpv2.RelocationCancelRequest:
		e.onRelocationCancel(a, m)
	case *gtpv2.RelocationCancelResponse: // It may lack the TEID whatever its cause (TS 29.274 §5.5.2).
		e.addressed(e.asked, a, m, 0).conclude(gtpv2.TypeRelocationCancelResponse, m, nil)
	}
}

// addressed returns the transaction that a reply is for, if any. Only a rejection may lack the TEID
// (TS 29.274 §5.5.2, §7.7.5).
func (e *ControlEndpoint) addressed(in transactions, a arrival, m gtpv2.Message, cause gtpv2.Cause) *transaction {
	t := in[a.transactionKey]
	if t == nil || a.teid != t.local && (a.teid != 0 || cause.Accepted()) {
		e.node.problem(a.ue, "a %s from %s answers nothing that is outstanding", m.MessageName(), e.nameAt(a.peer))
		return nil
	}
	return t
}

// admit returns the transaction of a Context Request or a Forward Relocation Request that is valid and new. It deals
// with any other.
func (e *ControlEndpoint) admit(a arrival, r gtpv2.Message) *transaction {
	var kind gtpv2.MessageType
	var sender ident.TEID
	switch r := r.(type) {
	case *gtpv2.ContextRequest:
		kind, sender = gtpv2.TypeContextRequest, r.Sender.Tunnel.TEID
	case *gtpv2.ForwardRelocationRequest:
		kind, sender = gtpv2.TypeForwardRelocationRequest, r.Sender.Tunnel.TEID
	}
	// Another TEID under a known sequence number is a peer that has restarted, whom the kept response is not for.
	if t := e.served[a.transactionKey]; t != nil && t.request == kind && t.remote == sender {
		t.repeat()
		return nil
	}
	if a.teid != 0 { // On N26 these requests open a tunnel, and so can name none (§5.5.2).
		err := fmt.Errorf("TEID %#x is not known", uint32(a.teid))
		e.receiveBad(a, 0, &gtpv2.InvalidError{Type: kind, Cause: gtpv2.CauseContextNotFound, Err: err})
		return nil
	}
	if err := gtpv2.CheckN26(r); err != nil {
		e.receiveBad(a, sender, err)
		return nil
	}
	t := &transaction{entity: e, in: e.served, key: a.transactionKey, ue: a.ue, request: kind, remote: sender}
	t.keep()
	return t
}

// admitFollowing returns the transaction of a notification or a cancel that is new. A duplicate gets the kept answer,
// though its handover has ended.
func (e *ControlEndpoint) admitFollowing(a arrival, kind gtpv2.MessageType) *transaction {
	if t := e.served[a.transactionKey]; t != nil && t.request == kind && t.local == a.teid {
		t.repeat()
		return nil
	}
	return &transaction{entity: e, in: e.served, key: a.transactionKey, ue: a.ue, request: kind, local: a.teid}
}

// receiveBad follows TS 29.274 §7.7. sender is the TEID to answer at, if the message could be read that far.
func (e *ControlEndpoint) receiveBad(a arrival, sender ident.TEID, err error) {
	e.node.problem(a.ue, "a message from %s is not understood: %v", e.nameAt(a.peer), err)
	if errors.Is(err, gtpv2.ErrNewerVersion) {
		e.respond(a, 0, &gtpv2.VersionNotSupported{})
	}
	invalid, ok := errors.AsType[*gtpv2.InvalidError](err)
	if !ok {
		return
	}
	reject := func(m gtpv2.Message) {
		// One request never gets two different answers (§7.6).
		if t := e.served[a.transactionKey]; t != nil {
			t.repeat()
		} else {
			e.respond(a, sender, m)
		}
	}
	switch invalid.Type {
	case gtpv2.TypeEchoRequest: // Its response has no cause to give (§7.1.2).
		e.handle(a, &gtpv2.EchoRequest{})
	case gtpv2.TypeContextRequest:
		reject(&gtpv2.ContextResponse{Cause: invalid.Cause, Offending: invalid.Offending})
	case gtpv2.TypeForwardRelocationRequest:
		reject(&gtpv2.ForwardRelocationResponse{Cause: invalid.Cause, Offending: invalid.Offending})
	case gtpv2.TypeForwardRelocationCompleteNotification:
		reject(&gtpv2.ForwardRelocationCompleteAcknowledge{Cause: invalid.Cause, Offending: invalid.Offending})
	case gtpv2.TypeRelocationCancelRequest:
		reject(&gtpv2.RelocationCancelResponse{Cause: invalid.Cause, Offending: invalid.Offending})
	// A bad reply ends the retransmissions too (§7.7.1).
	case gtpv2.TypeContextAcknowledge:
		e.served[a.transactionKey].conclude(invalid.Type, nil, err)
	default:
		e.asked[a.transactionKey].conclude(invalid.Type, nil, err)
	}
}
