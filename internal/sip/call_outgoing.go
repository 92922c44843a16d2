package sip

import (
	"fmt"

	"github.com/cellrig/cellrig/proto/sipmsg"
)

// Dial calls one URI from another, offering preconditions but not requiring them (TS 24.229 §5.1.3.1).
func (a *Agent) Dial(line Line, from, to string, routes []string) *Call {
	actor := a.Node.Actor
	m := NewRequest(sipmsg.Invite, to, fmt.Sprintf("<%s>;tag=%s", from, Token(actor)), "<"+to+">", Token(actor)+Token(actor), 1)
	m.Set("Route", routes...)
	m.Set("Contact", line.Contact)
	m.Set("Allow", allowed)
	m.Set("Supported", supported)
	c := a.newCall(line, CallerDialog(m), Target(m).User)
	c.Outgoing, c.preconditions = true, true
	c.describe(m)
	c.enter(Preparing)
	c.awaitAnswer()
	c.invite = c.request(m, c.inviteAnswered)
	return c
}

// RFC 3261 §13.2.2.
func (c *Call) inviteAnswered(m *sipmsg.Message) {
	switch {
	case m.Status.Success():
		c.accepted(m)
	case m.Status.Final():
		c.end(FailureOf(m))
	case m.Status != sipmsg.Trying && c.State < Active && Tag(m, "To") != "":
		c.progressed(m)
	}
}

func (c *Call) progressed(m *sipmsg.Message) {
	rseq, reliable := Count(m.Get("RSeq"))
	reliable = reliable && rseq != 0 && lists(m, "Require", optionReliable)
	if reliable && c.rseq != 0 && rseq != c.rseq+1 {
		return // repeated, or out of order (RFC 3262 §4)
	}
	c.dialog.Learn(m)
	if reliable {
		c.rseq = rseq
		c.prack(m)
		if c.remote == nil && len(m.Body) > 0 && c.takeAnswer(m) && c.preconditions && !c.toldReady && c.State == Preparing {
			c.awaitResources()
		}
	}
	if m.Status == sipmsg.Ringing && c.State == Preparing {
		c.enter(Ringing)
		c.awaitAnswer()
	}
}

func (c *Call) prack(provisional *sipmsg.Message) {
	m := c.dialog.Next(sipmsg.Prack)
	m.Set("RAck", rack(c.rseq, provisional))
	c.unpracked = true
	c.request(m, func(response *sipmsg.Message) {
		switch {
		case response.Status.Success():
			c.unpracked = false
			c.Proceed()
		case response.Status.Final() && c.State == Preparing:
			c.HangUp(FailureOf(response))
		}
	})
}

// rack names a reliable provisional response to an INVITE (RFC 3262 §7.2).
func rack(rseq uint32, ofInvite *sipmsg.Message) string {
	seq, method := ofInvite.CSeq()
	return fmt.Sprintf("%d %d %s", rseq, seq, method)
}

// RFC 3261 §13.2.2.4.
func (c *Call) accepted(m *sipmsg.Message) {
	if c.ack != nil {
		c.agent.transmit(c.ack, c.Proxy)
		return
	}
	c.dialog.Learn(m)
	c.ack = c.dialog.Ack(m)
	c.agent.Acknowledge(c.ack, c.Proxy)
	if c.State < Releasing && (c.remote != nil || c.takeAnswer(m)) {
		c.connect()
		return
	}
	c.bye() // the answer crossed the CANCEL, or is of no use
}
