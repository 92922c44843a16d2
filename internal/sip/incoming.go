package sip

import (
	"net/netip"

	"github.com/cellrig/cellrig/proto/sipmsg"
)

// Incoming is a server transaction (RFC 3261 §17.2, RFC 6026 §7.1).
type Incoming struct {
	Request *sipmsg.Message
	From    netip.AddrPort
	// Cancelled, if set, is called when an INVITE is cancelled before its final response. why is nil unless the
	// CANCEL was sent for a failure.
	Cancelled func(why *Failure)

	endpoint       *Endpoint
	key, tag       string
	last           *sipmsg.Message // response
	confirmed      bool            // a refusal has had its ACK
	resend, expiry Timer
}

func (e *Endpoint) open(key string, m *sipmsg.Message, from netip.AddrPort) *Incoming {
	in := &Incoming{Request: m, From: from, endpoint: e, key: key, tag: Token(e.Node.Actor)}
	put(&e.incoming, key, in)
	put(&e.load, from.Addr(), e.load[from.Addr()]+1)
	if m.Method != sipmsg.Invite {
		// By then its sender has given up, and RFC 4320 §4.2 forbids a 408.
		in.expiry.Start(e.Node.Actor, patience, in.end)
	}
	return in
}

// Response returns a response to the request, for Respond.
func (in *Incoming) Response(status sipmsg.Status) *sipmsg.Message {
	return newResponse(in.Request, status, in.tag)
}

// Reply sends a response that has nothing but its status.
func (in *Incoming) Reply(status sipmsg.Status) { in.Respond(in.Response(status)) }

// ReplyWith sends a response that has one header of its own.
func (in *Incoming) ReplyWith(status sipmsg.Status, name, value string) {
	m := in.Response(status)
	m.Set(name, value)
	in.Respond(m)
}

// Refuse sends a response that gives its cause in words.
func (in *Incoming) Refuse(status sipmsg.Status, detail string) {
	in.Respond(explain(in.Response(status), detail))
}

// Status returns that of the last response, or zero.
func (in *Incoming) Status() sipmsg.Status {
	if in.last == nil {
		return 0
	}
	return in.last.Status
}

// Respond sends a response. After a final one it does nothing, except that an INVITE's 2xx may be sent again.
func (in *Incoming) Respond(m *sipmsg.Message) {
	e, invite := in.endpoint, in.Request.Method == sipmsg.Invite
	switch {
	case e.incoming[in.key] != in:
		return
	case in.Status().Final():
		if invite && in.Status().Success() && m.Status.Success() {
			e.transmit(m, in.From)
		}
		return
	}
	if in.last = m; m.Status.Final() {
		in.Cancelled = nil
		in.expiry.Start(e.Node.Actor, patience, in.end)
		if invite && !m.Status.Success() {
			in.resend.repeat(e.Node.Actor, t1, t2, in.repeated)
		}
	}
	e.transmit(m, in.From)
}

// repeated answers a retransmission of the request.
func (in *Incoming) repeated() {
	accepted := in.Request.Method == sipmsg.Invite && in.Status().Success()
	if in.last != nil && !in.confirmed && !accepted {
		in.endpoint.transmit(in.last, in.From)
	}
}

// acknowledge reports whether an ACK with the transaction's branch is for the transaction.
func (in *Incoming) acknowledge() bool {
	if in.resend.Running() {
		in.confirmed = true
		in.resend.Stop()
		in.expiry.Start(in.endpoint.Node.Actor, t4, in.end)
	}
	return !in.Status().Success()
}

// cancel serves a CANCEL (RFC 3261 §9.2).
func (in *Incoming) cancel(invite *Incoming) {
	if invite == nil {
		in.Reply(sipmsg.DoesNotExist)
		return
	}
	in.tag = invite.tag
	in.Reply(sipmsg.OK)
	if invite.Cancelled != nil {
		invite.Cancelled(reasonOf(in.Request))
	}
}

func (in *Incoming) end() {
	e, peer := in.endpoint, in.From.Addr()
	in.resend.Stop()
	in.expiry.Stop()
	drop(&e.incoming, in.key)
	if e.load[peer]--; e.load[peer] == 0 {
		drop(&e.load, peer)
	}
}
