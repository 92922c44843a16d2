package ue

import (
	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/protect"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/naseps"
)

// request is the message that began the procedure under way, and how it stood then.
type request struct {
	message  proto.Message
	guard    timer.ID
	expired  func()
	fromIdle bool
	inClear  bool // it went with only its cleartext IEs (§4.4.6)
	exempt   bool // from the service request attempt counter
	repeats  int
}

// askedAtLowPriority reports what the request under way said (TS 24.301 §4.2A), or would have if it had room.
func (a *access) askedAtLowPriority() bool {
	if a.request == nil {
		return false
	}
	switch m := a.request.message.(type) {
	case *naseps.ServiceRequest:
		return a.emm.mmPriority(false) == naseps.LowPriority
	case *naseps.AttachRequest:
		return m.Priority == naseps.LowPriority
	case *naseps.TAURequest:
		return m.Priority == naseps.LowPriority
	case *naseps.ExtendedServiceRequest:
		return m.Priority == naseps.LowPriority
	}
	return false
}

// begin enters the state of a procedure, starts its timer and sends its request, opening a connection if need be.
func (a *access) begin(state mmState, p purpose, r *request) {
	a.enter(state)
	a.request, r.fromIdle = r, a.conn == nil
	a.start(r.guard, r.expired)
	a.sendRequest(p)
}

func (a *access) sendRequest(p purpose) {
	r, n := a.request, a.nas
	if a.conn != nil && a.conn.secureNAS && !a.handedOver() {
		a.send(r.message)
		return
	}
	link.Tap(a.node(), link.Point{UE: a.Name(), Initial: true}, r.message, func(message proto.Message) {
		r.message = message
		switch {
		case a.request != r || a.cell == nil:
		case a.conn == nil:
			n.connect(p, func() []byte { return n.protectInitial(r) })
		case a.connected():
			a.conn.sendUplink(n.protectInitial(r))
		}
	}, nil)
}

// send sends a NAS message on the open connection.
func (a *access) send(message proto.Message) {
	c := a.conn
	link.Tap(a.node(), link.Point{UE: a.Name()}, message, func(message proto.Message) {
		if a.conn == c && a.connected() {
			a.transmit(message)
		}
	}, nil)
}

func (a *access) transmit(message proto.Message) {
	if pdu := a.nas.protect(message); pdu != nil {
		a.conn.sendUplink(pdu)
	}
}

func (a *access) encode(message proto.Message) []byte {
	sys := a.system()
	return a.node().EncodeNAS(a.Name(), sys.peer, sys.link, message)
}

// admit takes a received message past the clear tap. A UE that is switching off hears nothing (§5.5.2.2.6 d), e)).
func admit[M proto.Message](a *access, message M, plain []byte, handle func(M)) {
	if sys := a.system(); a.profile().OutsideCore && plain != nil {
		a.node().Heard(a.Name(), sys.peer, sys.link, message, plain)
	}
	c, late := a.conn, false
	link.Tap(a.node(), link.Point{UE: a.Name(), Way: link.Inbound}, message, func(message M) {
		if a.conn == c && a.power == on {
			handle(message)
		}
		if late {
			a.settle()
		}
	}, nil)
	late = true
}

// opener is a NAS security context of either system, for that system's protected messages.
type opener[Protected any] interface {
	comparable
	Open(Protected) ([]byte, error)
}

// header is what a security header says.
type header struct {
	plain, ciphered, newContext bool
}

// verify returns a message plain, and whether it passed the integrity check (§4.4.4.2). One under a new context has to be
// read before it can be checked.
func verify[Protected any, Context opener[Protected]](c *connection, context Context, p Protected, h header, payload []byte) (plain []byte, genuine bool, err error) {
	var none Context
	switch {
	case h.newContext, h.plain && !c.secureNAS:
		return payload, false, nil
	case context == none || c.secureNAS && !h.ciphered:
		return nil, false, protect.ErrIntegrity
	}
	if plain, err = context.Open(p); err != nil {
		return nil, false, err
	}
	c.secureNAS = true
	return plain, true, nil
}
