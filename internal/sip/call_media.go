package sip

import (
	"bytes"
	"errors"
	"time"

	"github.com/cellrig/cellrig/proto/sipmsg"
)

// negotiation is a call's offers and answers (RFC 3264), with their preconditions (RFC 3312).
type negotiation struct {
	remote        *Media // the peer's last; nil until the caller has its answer
	preconditions bool   // they are offered or in use
	toldReady     bool   // the last description said that this end has its resources
	offering      bool   // an UPDATE awaits its answer
	glare         Timer

	described          []byte // the last description
	sessionID, version uint64
}

// Format returns the codec that the two ends agreed on, or nothing.
func (c *Call) Format() Codec {
	if c.remote == nil {
		return ""
	}
	return c.format().Codec
}

func (c *Call) format() Format { return c.remote.Formats[0] }

// usable returns the peer's description if a line can work with it.
func usable(m *sipmsg.Message, line Line) (*Media, error) {
	media, err := ParseMedia(m)
	switch {
	case err != nil:
		return nil, err
	case len(media.Formats) == 0:
		return nil, errors.New("the SDP has none of AMR-WB, AMR and PCMU")
	case media.RTP.Addr().Is4() != line.RTP.Addr().Is4():
		return nil, errors.New("one end has IPv4 and the other IPv6")
	}
	return media, nil
}

// describe puts this end's offer or answer into a message.
func (c *Call) describe(m *sipmsg.Message) {
	c.toldReady = c.agent.Phone.Reserved()
	local := Media{RTP: c.RTP, Formats: offered, Preconditions: c.preconditions, localReady: c.toldReady, sends: true, receives: true}
	if r := c.remote; r != nil {
		local.Formats, local.others, local.place = r.Formats[:1], r.others, r.place
		local.sends, local.receives = r.receives, r.sends
		local.remoteReady, local.remoteMandatory, local.confirm = r.localReady, true, !c.Outgoing && !r.localReady
	}
	// The version moves only if something else has (RFC 3264 §8).
	if !bytes.Equal(local.encode(c.sessionID, c.version), c.described) {
		c.version++
		c.described = local.encode(c.sessionID, c.version)
	}
	m.Set("Content-Type", sdpType)
	m.Body = c.described
}

// takeAnswer hangs up if the answer is of no use.
func (c *Call) takeAnswer(m *sipmsg.Message) bool {
	answer, err := usable(m, c.Line)
	if err != nil {
		c.HangUp(&Failure{Status: sipmsg.NotAcceptableHere, Detail: err.Error()})
		return false
	}
	c.remote, c.preconditions = answer, c.preconditions && answer.Preconditions
	return true
}

// update tells the peer that this end now has its resources (RFC 3311, RFC 3312 §7).
func (c *Call) update() {
	if c.offering || c.glare.Running() {
		return
	}
	m := c.dialog.Next(sipmsg.Update)
	m.Set("Contact", c.Contact)
	m.Set("Require", optionPrecondition)
	c.describe(m)
	if c.offering = true; c.Outgoing {
		c.awaitAnswer()
	}
	c.request(m, func(response *sipmsg.Message) {
		if !response.Status.Final() {
			return
		}
		switch c.offering = false; {
		case c.State >= Releasing:
		case response.Status.Success():
			if c.takeAnswer(response) {
				c.Proceed()
			}
		case c.State != Preparing:
		case response.Status == sipmsg.RequestPending:
			// RFC 3311 §5.3: the caller waits longer, so that the two do not cross again.
			c.toldReady = false
			c.glare.Start(c.agent.Node.Actor, choose(c.Outgoing, 3*time.Second, time.Second), c.Proceed)
		default:
			c.HangUp(FailureOf(response))
		}
	})
}

// renegotiate serves an UPDATE, a PRACK with an offer or a second INVITE.
func (c *Call) renegotiate(in *Incoming) {
	invite := in.Request.Method == sipmsg.Invite
	offer, err := usable(in.Request, c.Line)
	m := c.response(in, sipmsg.OK)
	switch {
	case c.State >= Releasing:
		in.Reply(sipmsg.DoesNotExist)
	case errors.Is(err, ErrNoSDP) && !invite:
		c.dialog.Refresh(in.Request)
		in.Respond(m)
	case c.offering || c.remote == nil || c.described == nil || invite && (c.State != Active || c.unacked != nil):
		in.Reply(sipmsg.RequestPending)
	case err != nil:
		in.Refuse(sipmsg.NotAcceptableHere, err.Error())
	default:
		c.remote, c.preconditions = offer, c.preconditions && offer.Preconditions
		c.dialog.Refresh(in.Request)
		if c.describe(m); invite {
			c.accept(in, m)
		} else {
			in.Respond(m)
		}
	}
	c.Proceed()
}
