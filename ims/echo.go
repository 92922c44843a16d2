package ims

import (
	"fmt"
	"net/netip"

	"github.com/cellrig/cellrig/internal/inet"
	"github.com/cellrig/cellrig/internal/sip"
	"github.com/cellrig/cellrig/proto/sipmsg"
)

const (
	// echoPort is where the proxy reaches the service. Nothing from outside does.
	echoPort = 5070

	// Each call has an even port for its RTP.
	firstRTPPort = 20000
	rtpPorts     = 20000
)

// echoService is the user agent behind EchoNumber. The proxy treats it as it does a host.
type echoService struct {
	agent  sip.Agent
	byPort map[uint16]*sip.Call
	cursor int
}

func (e *echoService) start(s *IMS) {
	e.agent = sip.Agent{Endpoint: s.newEndpoint(echoPort, &e.agent), Phone: e, Echo: true}
	e.byPort = map[uint16]*sip.Call{}
}

func (e *echoService) hear(d inet.Datagram) {
	if c := e.byPort[d.To.Port()]; c != nil && c.RTP == d.To {
		c.Hear(d)
	}
}

func (e *echoService) Invited(in *sip.Incoming) (sip.Line, sipmsg.Status) {
	if len(e.byPort) == rtpPorts {
		return sip.Line{}, sipmsg.BusyHere
	}
	for local := e.agent.Local(in.From.Addr()); ; {
		port := uint16(firstRTPPort + 2*e.cursor)
		if e.cursor = (e.cursor + 1) % rtpPorts; e.byPort[port] == nil {
			return sip.Line{Proxy: in.From, Contact: fmt.Sprintf("<sip:%s@%s>", EchoNumber, local), RTP: netip.AddrPortFrom(local.Addr(), port)}, 0
		}
	}
}

func (*echoService) Reserved() bool        { return true }
func (*echoService) AutoAnswer() bool      { return true }
func (*echoService) Stamp(*sipmsg.Message) {}

func (e *echoService) Moved(c *sip.Call) {
	if e.byPort[c.RTP.Port()] = c; c.State == sip.Ended {
		delete(e.byPort, c.RTP.Port())
	}
}
