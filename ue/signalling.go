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

// lowPriority reports what the request said (TS 24.301 §4.2A).
func (r *request) lowPriority() bool {
	switch m := r.message.(type) {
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
func (u *UE) begin(state mmState, p purpose, r *request) {
	u.enter(state)
	u.request, r.fromIdle = r, u.conn == nil
	u.start(r.guard, r.expired)
	u.sendRequest(p)
}

func (u *UE) sendRequest(p purpose) {
	r, n := u.request, u.nas
	if u.conn != nil && u.conn.secureNAS {
		u.send(r.message)
		return
	}
	link.Tap(u.node(), link.Point{UE: u.UE, Initial: true}, r.message, func(message proto.Message) {
		r.message = message
		switch {
		case u.request != r || u.cell == nil:
		case u.conn == nil:
			n.connect(p, func() []byte { return n.protectInitial(r) })
		case u.connected():
			u.conn.rrc.sendNAS(n.protectInitial(r))
		}
	}, nil)
}

// send sends a NAS message on the open connection.
func (u *UE) send(message proto.Message) {
	c := u.conn
	link.Tap(u.node(), link.Point{UE: u.UE}, message, func(message proto.Message) {
		if u.conn == c && u.connected() {
			u.transmit(message)
		}
	}, nil)
}

func (u *UE) transmit(message proto.Message) {
	if pdu := u.nas.protect(message); pdu != nil {
		u.conn.rrc.sendNAS(pdu)
	}
}

func (u *UE) encode(message proto.Message) []byte {
	sys := u.system()
	return u.node().EncodeNAS(u.UE, sys.peer, sys.link, message)
}

// admit takes a received message past the clear tap. A UE that is switching off hears nothing (§5.5.2.2.6 d), e)).
func admit[M proto.Message](u *UE, message M, handle func(M)) {
	c, late := u.conn, false
	link.Tap(u.node(), link.Point{UE: u.UE, Way: link.Inbound}, message, func(message M) {
		if u.conn == c && u.power == on {
			handle(message)
		}
		if late {
			u.settle()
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
