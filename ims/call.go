package ims

import (
	"fmt"
	"net/netip"
	"slices"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/sip"
	"github.com/cellrig/cellrig/proto/sipmsg"
)

const (
	maxCalls      = 1 << 15
	maxCallsPerUE = 8
)

// callID is a Call-ID with the caller's tag.
type callID struct {
	id, tag string
}

// call is an INVITE that the proxy has taken on, and the dialog that comes of it.
type call struct {
	ims            *IMS
	id             callID
	calleeTag      string // once there is a dialog
	key            link.CallKey
	caller, callee leg
	invitation     *sip.Incoming
	invite         *sip.Outgoing // nil until the callee is known
	limit          sip.Timer
	reserved       bool // the flows have been asked for
	ended          bool
	dismissed      bool // an answer that came too late has had its BYE
}

// leg is one end of a call.
type leg struct {
	addr    netip.AddrPort
	binding *binding // nil unless it is a UE
	// dialog is the other end's, in whose name the proxy speaks to this one when it ends the call.
	dialog   sip.Dialog
	media    *sip.Media
	flow     bool // has been asked for
	flowWait sip.Timer
}

// invite is TS 24.229 §5.2.6.3 and §5.4.3.2.
func (s *IMS) invite(in *sip.Incoming) {
	m := in.Request
	c := &call{ims: s, id: callID{m.Get("Call-ID"), sip.Tag(m, "From")}, invitation: in}
	c.caller = leg{addr: in.From, dialog: sip.CalleeDialog(m, "")}
	c.caller.dialog.Routes = nil
	if status, detail := c.admit(); status != 0 {
		s.refuse(in, status, detail)
		return
	}
	s.lastCall++
	c.key, s.calls[c.id] = s.lastCall, c
	c.join(&c.caller, c.caller.binding)
	in.Cancelled = c.cancelled
	in.Reply(sipmsg.Trying)
	c.startTimerC()
	c.route()
}

func (c *call) admit() (refusal sipmsg.Status, detail string) {
	s, m, source := c.ims, c.invitation.Request, c.caller.addr.Addr()
	if !s.isHost(source) {
		b := s.bySession[sessionOf(source)]
		if b == nil {
			return sipmsg.Forbidden, "the caller is not registered"
		}
		for _, claim := range append(m.List("P-Preferred-Identity"), m.Get("From")) {
			if a := sip.ParseAddress(claim); a.User != string(b.number) && a.Host != "anonymous.invalid" {
				return sipmsg.Forbidden, "the caller's identity is not the one that it registered"
			}
		}
		if len(b.calls) >= maxCallsPerUE {
			return sipmsg.Forbidden, "the caller has too many calls"
		}
		c.caller.binding = b
	}
	var err error
	if c.caller.media, err = sip.ParseMedia(m); err == nil {
		err = c.caller.checkMedia(m)
	}
	switch {
	case c.id.tag == "" || c.caller.dialog.Target == "":
		return sipmsg.BadRequest, "there is no Contact, or the From has no tag"
	case err != nil:
		return sipmsg.NotAcceptableHere, err.Error()
	case s.calls[c.id] != nil:
		return sipmsg.LoopDetected, "the call has been here before"
	case len(s.calls) >= maxCalls:
		return sipmsg.ServiceUnavailable, "too many calls are under way"
	}
	return 0, ""
}

func (c *call) join(l *leg, b *binding) {
	if l.binding = b; b != nil {
		b.calls = append(b.calls, c)
	}
}

func (c *call) route() {
	s := c.ims
	number, err := link.ParseNumber(sip.Target(c.invitation.Request).User)
	host, routed := s.config.Routes[number]
	switch {
	case err != nil:
		c.abort(sipmsg.NotFound, "the request URI holds no telephone number")
	case routed:
		c.forward(host, fmt.Sprintf("sip:%s@%s", number, host))
	case number == EchoNumber:
		echo := s.echo.agent.Local(c.caller.addr.Addr())
		c.forward(echo, fmt.Sprintf("sip:%s@%s", number, echo))
	default:
		s.cx.Locate.Ask(s.node, s.ueName(c.caller.addr.Addr()), link.LocationInfoRequest{Number: number}, func(owner link.LocationInfoAnswer) {
			switch b := s.bindings[owner.IMSI]; {
			case c.ended:
			case owner.IMSI == "":
				c.abort(sipmsg.NotFound, fmt.Sprintf("nobody has the number %s", number))
			case b == nil:
				c.abort(sipmsg.TemporarilyUnavailable, fmt.Sprintf("%s is not registered", number))
			case len(b.calls) >= maxCallsPerUE:
				c.abort(sipmsg.BusyHere, fmt.Sprintf("%s has too many calls", number))
			default:
				c.join(&c.callee, b)
				c.forward(b.source, b.contact)
			}
		})
	}
}

func (c *call) forward(to netip.AddrPort, uri string) {
	s, request := c.ims, c.invitation.Request
	if to.Addr().Is4() != c.caller.addr.Addr().Is4() {
		c.abort(sipmsg.NotAcceptableHere, "one end has IPv4 and the other IPv6")
		return
	}
	c.callee.addr, c.callee.dialog = to, sip.CallerDialog(request)
	c.callee.dialog.Target = uri
	m := s.onward(request, &c.caller, &c.callee)
	sip.Push(m, "Record-Route", fmt.Sprintf("<sip:%s;lr>", s.endpoint.Local(to.Addr())))
	c.invite = s.endpoint.Request(m, to, c.answered)
}

func (c *call) startTimerC() {
	c.limit.Start(c.ims.node.Actor, sip.TimerC, func() { c.abort(sipmsg.RequestTimeout, "nobody answered") })
}

// answered takes the callee's responses to the INVITE.
func (c *call) answered(m *sipmsg.Message) {
	s, before := c.ims, c.invitation.Status()
	if m.Status == sipmsg.Trying {
		return
	}
	if tag := sip.Tag(m, "To"); tag != "" && !before.Success() {
		c.calleeTag = tag
		c.callee.dialog.Remote, c.caller.dialog.Local = m.Get("To"), m.Get("To")
		c.callee.dialog.Refresh(m)
	}
	if err := c.callee.checkMedia(m); err != nil {
		c.abort(sipmsg.NotAcceptableHere, err.Error())
	}
	if now := c.invitation.Status(); m.Status.Success() && now.Final() && !now.Success() {
		c.dismiss(m)
		return
	}
	s.back(c.invitation, m, &c.callee)
	switch {
	case c.ended || before.Final():
		return
	case m.Status.Success():
		c.limit.Start(s.node.Actor, sip.LongestCall, func() { c.abort(sipmsg.RequestTimeout, "the call has lasted "+sip.LongestCall.String()) })
	case m.Status.Final():
		c.end(nil)
		return
	default:
		c.startTimerC()
	}
	c.reserve(m)
}

// dismiss ends a dialog that the callee confirmed after the caller had been refused.
func (c *call) dismiss(ok *sipmsg.Message) {
	c.ims.endpoint.Acknowledge(c.callee.dialog.Ack(ok), c.callee.addr)
	if !c.dismissed {
		c.dismissed = true
		c.bye(&c.callee, nil)
	}
}

// cancelled is RFC 3261 §16.10, but a caller need not wait for a callee that has shown no sign of life.
func (c *call) cancelled(why *sip.Failure) {
	if c.invite != nil && c.invite.Proceeding() {
		c.invite.Cancel(why)
		return
	}
	c.invitation.Reply(sipmsg.RequestTerminated)
	c.end(why)
}

// abort ends the call on the network's own account (TS 24.229 §5.2.8.1).
func (c *call) abort(status sipmsg.Status, detail string) {
	if c.ended {
		return
	}
	why := &sip.Failure{Status: status, Detail: detail}
	if c.invitation.Status().Success() {
		c.bye(&c.caller, why)
		c.bye(&c.callee, why)
	} else {
		c.ims.refuse(c.invitation, status, detail)
	}
	c.end(why)
}

func (c *call) bye(to *leg, why *sip.Failure) {
	m := to.dialog.Next(sipmsg.Bye)
	why.Explain(m)
	c.ims.endpoint.Request(m, to.addr, nil)
}

// end frees what the call holds. Its transactions run on by themselves.
func (c *call) end(why *sip.Failure) {
	c.ended = true
	c.limit.Stop()
	if c.invite != nil {
		c.invite.Cancel(why) // if it is still open
	}
	for _, l := range c.legs() {
		c.release(l)
		if b := l.binding; b != nil {
			b.calls = slices.DeleteFunc(b.calls, func(other *call) bool { return other == c })
		}
	}
	delete(c.ims.calls, c.id)
}

func (c *call) legs() [2]*leg { return [2]*leg{&c.caller, &c.callee} }
