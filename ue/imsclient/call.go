package imsclient

import (
	"errors"
	"fmt"
	"net/netip"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/sip"
	"github.com/cellrig/cellrig/proto/sipmsg"
)

// Why a command cannot be carried out.
var (
	ErrNotRegistered = errors.New("the UE is not registered with the IMS")
	ErrBusy          = errors.New("the UE is in a call already")
	ErrNotRinging    = errors.New("no call is ringing")
	ErrNoCall        = errors.New("there is no call")
)

// mmtel is the service of multimedia telephony (TS 24.173 §5.1), and mmtelTag the feature tag that names it.
const (
	mmtel    = "urn:urn-7:3gpp-service.ims.icsi.mmtel"
	mmtelTag = `+g.3gpp.icsi-ref="urn%3Aurn-7%3A3gpp-service.ims.icsi.mmtel"`
)

// Dial starts a call. Status tells how it goes.
func (c *Client) Dial(number string) error {
	to, err := link.ParseNumber(number)
	r := &c.registration
	switch {
	case err != nil:
		return err
	case r.state != Registered && r.failure != nil:
		return fmt.Errorf("%w: %w", ErrNotRegistered, r.failure)
	case r.state != Registered:
		return ErrNotRegistered
	case c.busy():
		return ErrBusy
	}
	a := c.attached.Load()
	routes := append([]string{fmt.Sprintf("<sip:%s;lr>", a.pcscf)}, r.serviceRoute...)
	a.agent.Dial(c.line(), r.identity, fmt.Sprintf("sip:%s@%s;user=phone", to, sip.HomeDomain(c.config.Home)), routes)
	return nil
}

// Answer takes the call that is ringing.
func (c *Client) Answer() error {
	if c.call == nil || !c.call.Answer() {
		return ErrNotRinging
	}
	return nil
}

// HangUp ends, cancels or declines the call.
func (c *Client) HangUp() error {
	if c.call == nil || c.call.State == sip.Ended {
		return ErrNoCall
	}
	c.call.HangUp(nil)
	return nil
}

// BearerChanged says that the modem's VoiceBearer may have changed. It may be called when it has not.
func (c *Client) BearerChanged() {
	if c.call != nil {
		c.call.Proceed()
	}
}

// SetAutoAnswer sets whether later calls are answered as soon as they ring.
func (c *Client) SetAutoAnswer(on bool) { c.config.AutoAnswer = on }

func (c *Client) busy() bool { return c.call != nil && c.call.State < sip.Releasing }

// line keeps the IMSI out of the Contact, which the other end sees.
func (c *Client) line() sip.Line {
	a := c.attached.Load()
	return sip.Line{
		Proxy: a.pcscf, RTP: netip.AddrPortFrom(a.local, RTPPort),
		Contact: fmt.Sprintf("<sip:%s>;%s", netip.AddrPortFrom(a.local, SIPPort), mmtelTag),
	}
}

// phone is the client as its user agent sees it.
type phone Client

func (p *phone) Reserved() bool   { return p.modem.VoiceBearer() }
func (p *phone) AutoAnswer() bool { return p.config.AutoAnswer }

func (p *phone) Invited(in *sip.Incoming) (sip.Line, sipmsg.Status) {
	switch c := (*Client)(p); {
	case sip.Target(in.Request).User != string(c.config.IMSI):
		return sip.Line{}, sipmsg.NotFound // it is for whoever had this address before
	case !c.registration.wanted:
		return sip.Line{}, sipmsg.TemporarilyUnavailable
	case c.busy():
		return sip.Line{}, sipmsg.BusyHere
	default:
		return c.line(), 0
	}
}

func (p *phone) Stamp(m *sipmsg.Message) {
	if (*Client)(p).stampAccess(m); m.Method == sipmsg.Invite {
		m.Set("P-Preferred-Service", mmtel)
	}
}

func (p *phone) Moved(call *sip.Call) {
	if call.State == sip.Preparing {
		p.call, p.answered = call, false
		p.calls++
	}
	if call != p.call {
		return
	}
	p.answered = p.answered || call.State == sip.Active
	var failure error
	if call.State == sip.Ended && call.Failure != nil {
		failure = call.Failure
	}
	(*Client)(p).entered("call", stateOf(call), failure)
}
