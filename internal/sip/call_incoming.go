package sip

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/cellrig/cellrig/proto/sipmsg"
)

// invited begins an incoming call (TS 24.229 §5.1.4.1). The INVITE must hold the offer.
func (a *Agent) invited(in *Incoming) {
	m := in.Request
	line, refusal := a.Phone.Invited(in)
	if refusal != 0 {
		in.Reply(refusal)
		return
	}
	offers := func(option string) bool { return lists(m, "Supported", option) || lists(m, "Require", option) }
	dialog := CalleeDialog(m, in.Response(sipmsg.OK).Get("To"))
	offer, err := usable(m, line)
	switch {
	case dialog.Target == "":
		in.Refuse(sipmsg.BadRequest, "there is no Contact")
		return
	case err != nil:
		in.Refuse(sipmsg.NotAcceptableHere, err.Error())
		return
	case lists(m, "Require", optionPrecondition) && !offers(optionReliable):
		in.ReplyWith(sipmsg.ExtensionRequired, "Require", optionReliable)
		return
	}
	c := a.newCall(line, dialog, cmp.Or(First(m, "P-Asserted-Identity").User, First(m, "From").User))
	c.invitation, c.remote = in, offer
	c.remoteSeq, _ = m.CSeq()
	c.preconditions = offer.Preconditions && offers(optionPrecondition) && offers(optionReliable)
	in.Cancelled = func(why *Failure) {
		in.Reply(sipmsg.RequestTerminated)
		c.end(why)
	}
	in.Reply(sipmsg.Trying)
	c.enter(Preparing)
	if c.preconditions {
		c.awaitResources()
		progress := c.response(in, sipmsg.SessionProgress)
		c.describe(progress)
		c.sendReliably(progress, supported)
	}
	c.Proceed()
}

// RFC 3262 §3.
func (c *Call) sendReliably(m *sipmsg.Message, require string) {
	if c.rseq == 0 {
		c.rseq = uint32(c.agent.Node.Uint64() >> 34)
	}
	c.rseq++
	c.unpracked = true
	m.Set("Require", require)
	m.Set("RSeq", fmt.Sprint(c.rseq))
	c.insist(c.invitation, m, patience, func() {
		c.HangUp(&Failure{Status: sipmsg.ServerInternalError, Detail: "no PRACK came for the " + m.MessageName()})
	})
}

func (c *Call) pracked(in *Incoming) {
	if c.Outgoing || !c.unpracked || strings.Join(strings.Fields(in.Request.Get("RAck")), " ") != rack(c.rseq, c.invitation.Request) {
		in.Reply(sipmsg.DoesNotExist)
		return
	}
	if c.unpracked = false; c.State < Active {
		c.stopResending()
	}
	if len(in.Request.Body) > 0 {
		c.renegotiate(in) // RFC 3262 §5
		return
	}
	in.Reply(sipmsg.OK)
	c.Proceed()
}

func (c *Call) ring() {
	c.enter(Ringing)
	c.awaitAnswer()
	if m := c.response(c.invitation, sipmsg.Ringing); lists(c.invitation.Request, "Require", optionReliable) {
		c.sendReliably(m, optionReliable)
	} else {
		c.invitation.Respond(m)
	}
	if c.agent.Phone.AutoAnswer() {
		c.Answer()
	}
}

// Answer takes an incoming call, and reports whether it was ringing.
func (c *Call) Answer() bool {
	if c.Outgoing || c.State != Ringing {
		return false
	}
	m := c.response(c.invitation, sipmsg.OK)
	if c.described == nil {
		c.describe(m)
	}
	c.accept(c.invitation, m)
	c.connect()
	return true
}
