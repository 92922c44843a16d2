package ims

import (
	"errors"
	"net/netip"
	"slices"
	"time"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/sip"
	"github.com/cellrig/cellrig/proto/qos"
	"github.com/cellrig/cellrig/proto/sipmsg"
)

const (
	// policyWait is a little over the minute that policy control may take.
	policyWait = 65 * time.Second
	// maxVoiceRate bounds what an SDP can have guaranteed. It is enough for any codec of TS 26.114.
	maxVoiceRate qos.BitRate = 160_000
)

// checkMedia keeps a UE from having speech sent to somebody else.
func (l *leg) checkMedia(m *sipmsg.Message) error {
	if l.binding == nil {
		return nil
	}
	switch media, err := sip.ParseMedia(m); {
	case errors.Is(err, sip.ErrNoSDP):
	case err != nil:
		return err
	case !media.RTP.Addr().IsUnspecified() && sessionOf(media.RTP.Addr()) != sessionOf(l.addr.Addr()):
		return errors.New("the SDP gives an address that is not the UE's")
	}
	return nil
}

// reserve asks for the flows at the first response that holds an answer (TS 29.213 §B.2). Later offers leave them as
// they are.
func (c *call) reserve(response *sipmsg.Message) {
	answer, err := sip.ParseMedia(response)
	if c.reserved || err != nil {
		return
	}
	c.reserved, c.callee.media = true, answer
	rate := answer.Bandwidth
	if len(answer.Formats) > 0 {
		rate = max(rate, answer.Formats[0].BitRate(answer.RTP.Addr()))
	}
	if rate == 0 || rate > maxVoiceRate {
		rate = maxVoiceRate
	}
	c.reserveFor(&c.caller, &c.callee, rate)
	c.reserveFor(&c.callee, &c.caller, rate)
}

func (c *call) reserveFor(l, peer *leg, rate qos.BitRate) {
	if l.binding == nil {
		return
	}
	s, near, far := c.ims, l.media, peer.media
	filter := func(local, remote uint16) qos.Filter {
		return qos.Filter{
			Direction: qos.Bidirectional, Protocol: qos.UDP, Remote: netip.PrefixFrom(far.RTP.Addr(), far.RTP.Addr().BitLen()),
			LocalPorts: qos.Port(local), RemotePorts: qos.Port(remote),
		}
	}
	l.flow = true
	l.flowWait.Start(s.node.Actor, policyWait, func() { c.flowFailed("policy control did not answer") })
	s.policy.Reserve.Ask(s.node, s.ueName(l.addr.Addr()), link.VoiceFlowRequest{
		Call: c.key, UE: l.addr.Addr(), Rates: qos.Rates{Uplink: rate, Downlink: rate}, Lost: s.lost,
		Filters: []qos.Filter{filter(near.RTP.Port(), far.RTP.Port()), filter(near.RTCP, far.RTCP)},
	}, func(answer link.VoiceFlowAnswer) {
		if l.flowWait.Stop(); answer.Err != nil {
			c.flowFailed("there is no voice bearer: " + answer.Err.Error())
		}
	})
}

func (c *call) flowFailed(detail string) {
	if c.callee.media.Preconditions && !c.invitation.Status().Final() {
		c.abort(sipmsg.PreconditionFailure, detail)
	} else {
		c.abort(sipmsg.ServiceUnavailable, detail)
	}
}

func (c *call) release(l *leg) {
	if s := c.ims; l.flow {
		l.flow = false
		l.flowWait.Stop()
		s.policy.Release.Send(s.node, s.ueName(l.addr.Addr()), link.VoiceFlowRelease{Call: c.key, UE: l.addr.Addr()})
	}
}

// TS 24.229 §5.2.8.1.
func (s *IMS) flowLost(_ string, lost link.VoiceFlowLost) {
	from := sessionOf(lost.UE)
	b := s.bySession[from]
	if lost.Call == 0 {
		s.dropChallenge(from)
	}
	if b == nil {
		return
	}
	for _, c := range slices.Clone(b.calls) {
		if lost.Call == 0 {
			c.abort(sipmsg.ServiceUnavailable, "the IMS session was released")
		} else if c.key == lost.Call {
			c.abort(sipmsg.ServiceUnavailable, "the voice bearer was lost")
		}
	}
	if lost.Call == 0 {
		s.unbind(b, "")
	}
}
