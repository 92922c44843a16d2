package cases

import (
	"net/netip"
	"time"

	"github.com/cellrig/cellrig/conformance"
	"github.com/cellrig/cellrig/internal/inet"
	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/proto/testloop"
)

type packet = conformance.Packet

const sipPort = 5060

var (
	echoRequest = conformance.Only("echo request", func(p *packet) bool {
		e, ok := inet.ParseEcho(p.IP)
		return ok && !e.Reply
	})
	echoReply = conformance.Only("echo reply", func(p *packet) bool {
		e, ok := inet.ParseEcho(p.IP)
		return ok && e.Reply
	})
	// Version 2 is in the first two bits (RFC 3550 §5.1).
	speech = conformance.Only("RTP", func(p *packet) bool {
		d, ok := inet.ParseUDP(p.IP)
		return ok && d.To.Port() != sipPort && d.From.Port() != sipPort && len(d.Payload) > 0 && d.Payload[0]>>6 == 2
	})

	routerSolicitation  = conformance.Uplink(icmpv6("router solicitation", 133))
	routerAdvertisement = conformance.Downlink(icmpv6("router advertisement", 134))
)

func icmpv6(name string, kind byte) conformance.Field[*packet] {
	const nextHeaderAt, headerLength, protocol = 6, 40, 58
	return conformance.Only(name, func(p *packet) bool {
		return len(p.IP) > headerLength && p.IP[0]>>4 == 6 && p.IP[nextHeaderAt] == protocol && p.IP[headerLength] == kind
	})
}

func sourceOf(p *packet) netip.Addr {
	source, _, _ := inet.Addresses(p.IP)
	return source
}

// loop holds the packets that the SS has sent into a test loop, until each comes back.
type loop map[string]bool

func (l loop) sent() conformance.Matcher {
	return conformance.Downlink(echoRequest, conformance.Keep(func(p *packet) { l[string(p.IP)] = true }))
}

func (l loop) returned(more ...conformance.Field[*packet]) conformance.Matcher {
	return conformance.Uplink(append([]conformance.Field[*packet]{
		echoRequest,
		holds("as it was sent", func(p *packet) bool { return l[string(p.IP)] }),
		conformance.Keep(func(p *packet) { delete(l, string(p.IP)) }),
	}, more...)...)
}

// closesLoop activates the test mode of a connected UE and closes its loop in mode B (TS 36.509 §5.3.2, §5.4.2).
func closesLoop(s *conformance.Script, step string, delay time.Duration) {
	closing := s.Step(step).Do("The SS closes the test loop", func(_ *lab.Network, ue *lab.UE) lab.Action { return ue.Subscriber().CloseLoop(delay) })
	s.Step(step).Expect(conformance.Downlink[*testloop.ActivateTestMode]()).Pass()
	s.Step(step).Expect(conformance.Uplink[*testloop.ActivateTestModeComplete]()).Pass()
	s.Step(step).Expect(conformance.Downlink(conformance.Is("IP PDU delay", delay, func(m *testloop.CloseLoop) time.Duration { return m.Delay }))).Pass()
	s.Step(step).Expect(conformance.Uplink[*testloop.CloseLoopComplete]()).Pass()
	closing.Wait()
}
