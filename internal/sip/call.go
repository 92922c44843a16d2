package sip

import (
	"time"

	"github.com/cellrig/cellrig/proto/sipmsg"
)

const (
	// reservationWait outlasts the minute that policy control may take, so that its refusal comes first.
	reservationWait = 75 * time.Second
	// answerWait outlasts the proxy's timer C, so that it ends a call only if the proxy is gone.
	answerWait = TimerC + patience
	// lossWait is how long a call lasts without the resources that it had. A change of system takes less, and so does
	// a BYE that the release of the bearer overtook.
	lossWait = 8 * time.Second

	// LongestCall ends a call whose other end has vanished without a BYE.
	LongestCall = 12 * time.Hour
)

// State is where a call stands. A call's state only grows.
type State uint8

// The states.
const (
	Preparing State = iota + 1 // nobody is alerted yet
	Ringing
	Active
	Releasing // this end has hung up, and waits for the other to agree
	Ended
)

// Call is a user agent's side of one INVITE and its dialog.
type Call struct {
	Line
	Outgoing bool
	Peer     string // the user that was called, or that is calling
	State    State
	Failure  *Failure // nil if the call ended, or is ending, because either user hung up

	agent     *Agent
	key       string
	dialog    Dialog
	remoteSeq uint32
	rseq      uint32 // of the last reliable provisional response, sent or received

	invite     *Outgoing       // the caller's
	ack        *sipmsg.Message // the caller's, once the call is answered
	invitation *Incoming       // the callee's
	unpracked  bool            // a reliable provisional response awaits its PRACK, or the PRACK its 200
	unacked    *Incoming       // the INVITE whose 2xx awaits its ACK

	negotiation
	stream stream

	resend, resendLimit Timer // of a reliable provisional response or a 2xx
	stage, loss         Timer
	hadResources        bool
}

func (a *Agent) newCall(line Line, dialog Dialog, peer string) *Call {
	c := &Call{Line: line, Peer: peer, agent: a, dialog: dialog, key: dialogKey(dialog.CallID, ParseAddress(dialog.Local).Param("tag"))}
	c.sessionID = a.Node.Uint64() >> 32
	put(&a.calls, c.key, c)
	return c
}

func (c *Call) enter(s State) {
	if s <= c.State {
		return
	}
	if c.State = s; s >= Active {
		c.stage.Stop()
		c.glare.Stop()
	}
	if s >= Releasing {
		c.loss.Stop()
		c.stream.tick.Stop()
	}
	c.agent.Phone.Moved(c)
}

// limitStage bounds the present stage of the call.
func (c *Call) limitStage(d time.Duration, status sipmsg.Status, detail string) {
	c.stage.Start(c.agent.Node.Actor, d, func() { c.HangUp(&Failure{Status: status, Detail: detail}) })
}

func (c *Call) awaitResources() {
	c.limitStage(reservationWait, sipmsg.PreconditionFailure, "no voice bearer was set up")
}

func (c *Call) awaitAnswer() {
	c.limitStage(answerWait, sipmsg.TemporarilyUnavailable, "nobody answered")
}

func (c *Call) request(m *sipmsg.Message, answered func(*sipmsg.Message)) *Outgoing {
	c.agent.Phone.Stamp(m)
	return c.agent.Request(m, c.Proxy, answered)
}

// Proceed does whatever the call is now ready for. The phone calls it when its resources have changed.
func (c *Call) Proceed() {
	if c.State >= Releasing {
		return
	}
	reserved := c.agent.Phone.Reserved()
	switch {
	case reserved:
		c.hadResources = true
		c.loss.Stop()
	case c.State == Preparing:
		c.hadResources = false // they may have been an earlier call's
	case c.hadResources && !c.loss.Running():
		c.loss.Start(c.agent.Node.Actor, lossWait, func() {
			c.HangUp(&Failure{Status: sipmsg.ServiceUnavailable, Detail: "the voice bearer was lost"})
		})
	}
	if c.State != Preparing || c.remote == nil || c.unpracked {
		return
	}
	if c.preconditions && reserved && !c.toldReady && (c.Outgoing || c.remote.confirm) {
		c.update()
	}
	if !c.Outgoing && (!c.preconditions || reserved && c.remote.localReady) {
		c.ring()
	}
}

// HangUp ends the call in the way that its state calls for. why is nil if the user wants it.
func (c *Call) HangUp(why *Failure) {
	if c.State >= Releasing {
		return
	}
	established := c.State == Active
	c.Failure = why
	c.enter(Releasing)
	switch {
	case established && c.unacked != nil:
		// The BYE waits for the ACK (RFC 3261 §15).
	case established:
		c.bye()
	case c.Outgoing:
		c.invite.Cancel(why)
	case why != nil:
		c.invitation.Refuse(why.Status, why.Detail)
		c.end(why)
	default:
		c.invitation.Reply(sipmsg.BusyHere)
		c.end(nil)
	}
}

func (c *Call) bye() {
	m := c.dialog.Next(sipmsg.Bye)
	c.Failure.Explain(m)
	c.request(m, func(response *sipmsg.Message) {
		if response.Status.Final() {
			c.end(nil)
		}
	})
}

// end keeps the cause that the call was being released for, if it was.
func (c *Call) end(why *Failure) {
	if c.State < Releasing {
		c.Failure = why
	}
	c.stopResending()
	drop(&c.agent.calls, c.key)
	c.enter(Ended)
}

// serve takes a request within the dialog (RFC 3261 §12.2.2).
func (c *Call) serve(in *Incoming) {
	seq, method := in.Request.CSeq()
	if seq < c.remoteSeq {
		in.Refuse(sipmsg.ServerInternalError, "the CSeq is out of order")
		return
	}
	switch c.remoteSeq = seq; method {
	case sipmsg.Bye:
		in.Reply(sipmsg.OK)
		if !c.Outgoing {
			c.invitation.Reply(sipmsg.RequestTerminated) // if the dialog was early (§15.1.2)
		} else {
			c.invite.Cancel(nil)
		}
		c.end(reasonOf(in.Request))
	case sipmsg.Prack:
		c.pracked(in)
	case sipmsg.Update, sipmsg.Invite:
		c.renegotiate(in)
	default:
		in.ReplyWith(sipmsg.OK, "Allow", allowed)
	}
}

// response returns a response that makes or refreshes the dialog.
func (c *Call) response(in *Incoming, status sipmsg.Status) *sipmsg.Message {
	m := in.Response(status)
	if in == c.invitation {
		m.Set("Record-Route", c.dialog.Routes...)
		m.Set("Allow", allowed)
	}
	m.Set("Contact", c.Contact)
	c.agent.Phone.Stamp(m)
	return m
}

// insist sends a response again and again until stopResending, and gives up in the end.
func (c *Call) insist(in *Incoming, m *sipmsg.Message, longest time.Duration, giveUp func()) {
	c.resend.repeat(c.agent.Node.Actor, t1, longest, func() { in.Respond(m) })
	c.resendLimit.Start(c.agent.Node.Actor, patience, func() {
		c.stopResending()
		giveUp()
	})
	in.Respond(m)
}

func (c *Call) stopResending() {
	c.resend.Stop()
	c.resendLimit.Stop()
}

// accept sends the 2xx to an INVITE (RFC 3261 §13.3.1.4).
func (c *Call) accept(in *Incoming, m *sipmsg.Message) {
	c.unacked = in
	c.insist(in, m, t2, func() {
		c.confirm()
		c.HangUp(&Failure{Status: sipmsg.RequestTimeout, Detail: "no ACK came for the 200 OK"})
	})
}

func (c *Call) acknowledged(ack *sipmsg.Message) {
	if c.unacked == nil {
		return
	}
	want, _ := c.unacked.Request.CSeq()
	if seq, _ := ack.CSeq(); seq == want {
		c.stopResending()
		c.confirm()
	}
}

func (c *Call) confirm() {
	if c.unacked = nil; c.State == Releasing {
		c.bye()
	}
}

func (c *Call) connect() {
	c.enter(Active)
	c.limitStage(LongestCall+patience, sipmsg.RequestTimeout, "the call has lasted "+LongestCall.String())
	c.startStream()
	c.Proceed()
}
