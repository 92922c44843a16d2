package ue

import (
	"net/netip"
	"sync/atomic"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/nas5gs"
)

// session is a PDU session or a PDN connection, from the UE's request for it. One that can move between the systems has
// both its QoS rules and its EPS bearers.
type session struct {
	sim.Scope
	access  *access
	context *dataContext
	active  bool // the network has accepted it
	usable  bool // it has its addresses, and its interface in the host
	// bearerComing says that the network has promised a user plane on this connection.
	bearerComing bool
	summoned     bool // a command wants its user plane, as a packet would
	kind         ident.SessionType
	network      ident.DNN
	slice        *ident.SNSSAI
	dns, pcscf   []netip.Addr
	mtu          int

	rules        []nas5gs.QoSRule // in order of precedence
	flows        []nas5gs.FlowDescription
	bearers      []*bearer // in EPS; the first is the default
	transaction  *transaction
	lastAnswered nas5gs.PTI // a command for it may be sent again (TS 24.501 §6.3.2.3)

	uplink link.Gate
	edge   atomic.Pointer[edge]
}

func (a *access) newSession(c *dataContext) *session {
	s := &session{Scope: a.node().Scope(a.Name()), access: a, context: c}
	s.uplink.Waiting = func() { a.node().Post(a.settle) }
	c.session, c.failed = s, nil
	return s
}

func (s *session) psi() ident.PSI { return s.context.id }

func (s *session) entered(state string) {
	s.Entered(s.access.system().sm, "session "+itoa(s.psi())+" "+state)
}

// end releases the session locally. Its context decides whether another is asked for.
func (s *session) end(why error) {
	if s.context.session != s {
		return
	}
	s.context.session, s.context.wanted = nil, s.context.wanted && !s.context.implicit
	s.access.voice.onSessionEnd(s)
	s.finish(why)
	s.Close()
	s.uplink.Close()
	s.uplink.Discard()
	if e := s.edge.Swap(nil); e != nil && e.attachment != nil {
		e.attachment.Detach()
	}
	if s.active {
		s.entered("INACTIVE")
	}
	s.active, s.usable = false, false
}
