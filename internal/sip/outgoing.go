package sip

import (
	"fmt"
	"net/netip"

	"github.com/cellrig/cellrig/proto/sipmsg"
)

// Outgoing is a client transaction (RFC 3261 §17.1, RFC 6026 §7.2).
type Outgoing struct {
	endpoint       *Endpoint
	key            string
	request        *sipmsg.Message
	to             netip.AddrPort
	answered       func(*sipmsg.Message)
	status         sipmsg.Status   // of the last response
	cancel         *sipmsg.Message // once that is wanted
	resend, expiry Timer
}

// Request adds a Via to a request and sends it. answered, which may be nil, gets each provisional response, one
// final response, and each repetition of an INVITE's 2xx. Silence ends in a 408 (RFC 3261 §8.1.3.1).
func (e *Endpoint) Request(m *sipmsg.Message, to netip.AddrPort, answered func(*sipmsg.Message)) *Outgoing {
	e.addVia(m, to)
	return e.start(m, to, answered)
}

func (e *Endpoint) start(m *sipmsg.Message, to netip.AddrPort, answered func(*sipmsg.Message)) *Outgoing {
	if answered == nil {
		answered = func(*sipmsg.Message) {}
	}
	out := &Outgoing{endpoint: e, key: transactionKey(m, m.Method, to), request: m, to: to, answered: answered}
	put(&e.outgoing, out.key, out)
	longest := t2
	if m.Method == sipmsg.Invite {
		longest = patience
	}
	out.resend.repeat(e.Node.Actor, t1, longest, out.send)
	out.expiry.Start(e.Node.Actor, patience, out.timeOut)
	out.send()
	return out
}

func (out *Outgoing) send() { out.endpoint.transmit(out.request, out.to) }

func (out *Outgoing) timeOut() {
	out.end()
	out.status = sipmsg.RequestTimeout
	detail := fmt.Sprintf("%s did not answer the %s in %v", out.to.Addr(), out.request.Method, patience)
	out.answered(explain(newResponse(out.request, out.status, "timeout"), detail))
}

func (out *Outgoing) receive(m *sipmsg.Message) {
	actor, before := out.endpoint.Node.Actor, out.status
	if !before.Final() {
		out.status = m.Status
	}
	switch {
	case out.request.Method != sipmsg.Invite && m.Status.Final():
		out.end() // with no timer K, as a response that matches nothing is dropped anyway
	case out.request.Method != sipmsg.Invite:
		out.resend.repeat(actor, t2, t2, out.send)
	case before.Final():
		if !m.Status.Success() {
			if m.Status.Final() && !before.Success() {
				out.acknowledge(m)
			}
			return
		}
	case m.Status.Final():
		out.resend.Stop()
		out.expiry.Start(actor, patience, out.end)
		if !m.Status.Success() {
			out.acknowledge(m)
		}
	case before == 0:
		out.resend.Stop()
		out.expiry.Stop()
		out.sendCancel()
	}
	out.answered(m)
}

// Proceeding reports whether the peer has sent a provisional response and no final one.
func (out *Outgoing) Proceeding() bool { return out.status != 0 && !out.status.Final() }

// Cancel cancels an INVITE, as soon as RFC 3261 §9.1 allows. why may be nil.
func (out *Outgoing) Cancel(why *Failure) {
	if out.cancel == nil {
		out.cancel = out.sibling(sipmsg.Cancel, out.request.Get("To"))
		why.Explain(out.cancel)
		out.sendCancel()
	}
}

func (out *Outgoing) sendCancel() {
	if out.cancel != nil && out.Proceeding() {
		out.expiry.Start(out.endpoint.Node.Actor, patience, out.timeOut)
		out.endpoint.start(out.cancel, out.to, nil)
	}
}

// RFC 3261 §17.1.1.3.
func (out *Outgoing) acknowledge(refusal *sipmsg.Message) {
	out.endpoint.transmit(out.sibling(sipmsg.Ack, refusal.Get("To")), out.to)
}

// sibling returns a request that shares the INVITE's branch.
func (out *Outgoing) sibling(method sipmsg.Method, to string) *sipmsg.Message {
	invite := out.request
	seq, _ := invite.CSeq()
	m := NewRequest(method, invite.URI, invite.Get("From"), to, invite.Get("Call-ID"), seq)
	m.Set("Route", invite.List("Route")...)
	Push(m, "Via", invite.Get("Via"))
	return m
}

func (out *Outgoing) end() {
	out.resend.Stop()
	out.expiry.Stop()
	drop(&out.endpoint.outgoing, out.key)
}
