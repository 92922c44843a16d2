package ims

import (
	"fmt"
	"net/netip"
	"strings"

	"github.com/cellrig/cellrig/internal/sip"
	"github.com/cellrig/cellrig/proto/sipmsg"
)

// proxy is the IMS as the user of its endpoint: a stateful proxy that records its route (RFC 3261 §16).
//
// A request within a dialog goes to the other end of its call, whatever its Route says. So nobody can have the IMS
// send to an address of their choice, and a peer that ignores Record-Route works too.
type proxy IMS

// Serve is RFC 3261 §16.3.
func (p *proxy) Serve(in *sip.Incoming) {
	s, m := (*IMS)(p), in.Request
	switch hops, limited := sip.Count(m.Get("Max-Forwards")); {
	case m.Get("Proxy-Require") != "":
		in.ReplyWith(sipmsg.BadExtension, "Unsupported", strings.Join(m.List("Proxy-Require"), ", "))
	case m.Method == sipmsg.Register:
		s.register(in)
	case m.Method == sipmsg.Options && sip.Tag(m, "To") == "":
		in.Reply(sipmsg.OK)
	case limited && hops == 0:
		in.Reply(sipmsg.TooManyHops)
	case sip.Tag(m, "To") != "":
		s.relay(in)
	case m.Method == sipmsg.Invite:
		s.invite(in)
	default:
		in.ReplyWith(sipmsg.MethodNotAllowed, "Allow", "REGISTER, INVITE, ACK, CANCEL, OPTIONS")
	}
}

func (p *proxy) Acknowledged(ack *sipmsg.Message, source netip.AddrPort) {
	s := (*IMS)(p)
	hops, limited := sip.Count(ack.Get("Max-Forwards"))
	if c, from, to := s.within(ack, source); c != nil && (!limited || hops > 0) && from.checkMedia(ack) == nil {
		s.endpoint.Acknowledge(s.onward(ack, from, to), to.addr)
	}
}

// within finds the call of a request within a dialog, if it comes from the end that it claims to.
func (s *IMS) within(m *sipmsg.Message, source netip.AddrPort) (c *call, from, to *leg) {
	id, sender, receiver := m.Get("Call-ID"), sip.Tag(m, "From"), sip.Tag(m, "To")
	if c := s.calls[callID{id, sender}]; c != nil && receiver != "" && c.calleeTag == receiver && c.caller.addr.Addr() == source.Addr() {
		return c, &c.caller, &c.callee
	}
	if c := s.calls[callID{id, receiver}]; c != nil && sender != "" && c.calleeTag == sender && c.callee.addr.Addr() == source.Addr() {
		return c, &c.callee, &c.caller
	}
	return nil, nil, nil
}

// relay passes on a request within a dialog.
func (s *IMS) relay(in *sip.Incoming) {
	m := in.Request
	c, from, to := s.within(m, in.From)
	if c == nil {
		in.Reply(sipmsg.DoesNotExist)
		return
	}
	if err := from.checkMedia(m); err != nil {
		s.refuse(in, sipmsg.NotAcceptableHere, err.Error())
		return
	}
	seq, _ := m.CSeq()
	to.dialog.Seq = max(to.dialog.Seq, seq)
	var timerC sip.Timer
	out := s.endpoint.Request(s.onward(m, from, to), to.addr, func(response *sipmsg.Message) {
		if response.Status.Final() {
			timerC.Stop()
		}
		if err := to.checkMedia(response); err != nil {
			s.refuse(in, sipmsg.NotAcceptableHere, err.Error())
		} else if response.Status != sipmsg.RequestTimeout || m.Method == sipmsg.Invite { // RFC 4320 §4.2
			s.back(in, response, to)
		}
	})
	switch m.Method {
	case sipmsg.Invite:
		in.Reply(sipmsg.Trying)
		in.Cancelled = out.Cancel
		timerC.Start(s.node.Actor, sip.TimerC, func() { out.Cancel(nil) })
	case sipmsg.Bye:
		c.end(nil)
	}
}

// onward returns the copy of a request that goes to the other end (RFC 3261 §16.6).
func (s *IMS) onward(request *sipmsg.Message, from, to *leg) *sipmsg.Message {
	m := request.Clone()
	if hops, limited := sip.Count(m.Get("Max-Forwards")); limited {
		m.Set("Max-Forwards", fmt.Sprint(hops-1))
	} else {
		m.Set("Max-Forwards", "70")
	}
	m.Set("Route")
	m.URI = to.dialog.Target
	s.vouch(m, from)
	return m
}

// back passes a response on to the sender of its request (RFC 3261 §16.7).
func (s *IMS) back(in *sip.Incoming, response *sipmsg.Message, from *leg) {
	if response.Status != sipmsg.Trying {
		m := response.Clone()
		m.Set("Via", in.Request.List("Via")...)
		s.vouch(m, from)
		in.Respond(m)
	}
}

// vouch leaves a message no asserted identity but the one that its sender registered (RFC 3325 §5), and takes out
// where the sender is (RFC 7315 §4.4).
func (s *IMS) vouch(m *sipmsg.Message, from *leg) {
	m.Set("P-Preferred-Identity")
	m.Set("P-Preferred-Service")
	m.Set("P-Access-Network-Info")
	m.Set("P-Asserted-Identity")
	if _, method := m.CSeq(); from.binding != nil && method == sipmsg.Invite {
		m.Set("P-Asserted-Identity", s.identityOf(from.binding))
	}
}
