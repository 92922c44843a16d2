package sip

import (
	"maps"
	"net/netip"
	"slices"
	"strings"

	"github.com/cellrig/cellrig/proto/sipmsg"
)

const (
	allowed = "INVITE, ACK, CANCEL, BYE, PRACK, UPDATE, OPTIONS"

	optionReliable     = "100rel"       // RFC 3262
	optionPrecondition = "precondition" // RFC 3312
	supported          = optionReliable + ", " + optionPrecondition
)

// Phone is what an agent makes and takes calls for. Its methods must not call back into the agent.
type Phone interface {
	// Invited returns the line on which to take a call, or the status with which to refuse it.
	Invited(*Incoming) (Line, sipmsg.Status)
	// Reserved reports whether the phone has the resources for speech.
	Reserved() bool
	// AutoAnswer reports whether a call is answered as soon as it rings.
	AutoAnswer() bool
	// Stamp adds the phone's own headers to a request or a response of a call.
	Stamp(*sipmsg.Message)
	// Moved says that a call has begun or changed its state.
	Moved(*Call)
}

// Line is the near end of a call.
type Line struct {
	Proxy   netip.AddrPort // where every request goes first
	Contact string
	RTP     netip.AddrPort
}

// Agent is a user agent (RFC 3261 §8): the User of an endpoint that makes and takes calls.
type Agent struct {
	Endpoint
	Phone Phone
	// Echo makes calls send back the RTP that they hear, and none of their own.
	Echo bool

	calls map[string]*Call
}

func dialogKey(callID, localTag string) string { return callID + "\n" + localTag }

// Calls counts those that have not ended.
func (a *Agent) Calls() int { return len(a.calls) }

// Close ends every call and transaction with no word to the peers.
func (a *Agent) Close(why *Failure) {
	a.Endpoint.Close()
	for _, key := range slices.Sorted(maps.Keys(a.calls)) {
		a.calls[key].end(why)
	}
}

// find returns the call that a request is within.
func (a *Agent) find(m *sipmsg.Message) *Call {
	c := a.calls[dialogKey(m.Get("Call-ID"), Tag(m, "To"))]
	if c == nil || ParseAddress(c.dialog.Remote).Param("tag") != Tag(m, "From") {
		return nil
	}
	return c
}

// Serve is RFC 3261 §8.2.
func (a *Agent) Serve(in *Incoming) {
	m := in.Request
	unknown := slices.DeleteFunc(m.List("Require"), func(option string) bool {
		return strings.EqualFold(option, optionReliable) || strings.EqualFold(option, optionPrecondition)
	})
	switch c := a.find(m); {
	case !slices.Contains(strings.Split(allowed, ", "), string(m.Method)):
		in.ReplyWith(sipmsg.MethodNotAllowed, "Allow", allowed)
	case len(unknown) > 0:
		in.ReplyWith(sipmsg.BadExtension, "Unsupported", strings.Join(unknown, ", "))
	case c != nil:
		c.serve(in)
	case Tag(m, "To") != "" || m.Method != sipmsg.Invite && m.Method != sipmsg.Options:
		in.Reply(sipmsg.DoesNotExist)
	case m.Method == sipmsg.Options:
		in.ReplyWith(sipmsg.OK, "Allow", allowed)
	default:
		a.invited(in)
	}
}

// Acknowledged is RFC 3261 §13.3.1.4.
func (a *Agent) Acknowledged(ack *sipmsg.Message, _ netip.AddrPort) {
	if c := a.find(ack); c != nil {
		c.acknowledged(ack)
	}
}
