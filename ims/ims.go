// Package ims is a small IMS core: a P-CSCF and an S-CSCF in one (TS 24.229 §5.2 and §5.4), with a service that
// answers calls and echoes them. It sends and receives whole IP packets.
//
// There is no IPsec. A UE is known by the address that it registered from, which the user plane vouches for.
//
// Like every network function it is wired by package lab, and its API may change.
package ims

import (
	"bytes"
	"cmp"
	"net/netip"
	"time"

	"github.com/cellrig/cellrig/internal/inet"
	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/sip"
	"github.com/cellrig/cellrig/internal/trace"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/sipmsg"
)

// EchoNumber is the number that answers at once and sends back what it hears.
const EchoNumber link.Number = "100"

// Config is what the IMS knows. Its functions are called on its actor.
type Config struct {
	// IPv4 and IPv6 are its own addresses, which no host shares. One may be missing.
	IPv4, IPv6 netip.Addr
	// Home gives the home domain (TS 23.003 §13.2).
	Home ident.PLMN
	// Expiry is the longest registration that is granted: the 600,000 s that UEs ask for, if it is zero.
	Expiry time.Duration
	// IsHost, if set, says which addresses are hosts in the data network. A host may call without registering,
	// and gets no voice flow.
	IsHost func(netip.Addr) bool
	// Routes gives the host that takes the calls to a number. It comes before the subscribers.
	Routes map[link.Number]netip.AddrPort
	// UEName, if set, names the UE that has an address, for the trace and the taps alone.
	UEName func(netip.Addr) string
}

// IMS is the actor's state.
type IMS struct {
	node   *link.Node
	config Config
	domain string
	cx     link.Cx
	policy link.Policy
	lost   link.Port[link.VoiceFlowLost]

	udp      sip.UDP
	endpoint sip.Endpoint
	echo     echoService
	inner    []inet.Datagram // on their way between the proxy and the echo service

	challenges map[session]*challenge
	bindings   map[ident.IMSI]*binding
	bySession  map[session]*binding
	calls      map[callID]*call
	lastCall   link.CallKey
}

// session is what tells one UE's packets from another's: an IPv4 address, or an IPv6 prefix (TS 23.501 §5.8.2.2.3).
type session netip.Prefix

func sessionOf(addr netip.Addr) session {
	prefix, _ := addr.Prefix(min(addr.BitLen(), 64))
	return session(prefix)
}

// New puts an IMS on the node. send is called on its actor.
func New(node *link.Node, config Config, cx link.Cx, policy link.Policy, send func(link.Packet)) *IMS {
	s := &IMS{
		node: node, config: config, domain: sip.HomeDomain(config.Home), cx: cx, policy: policy,
		udp:        sip.UDP{Actor: node.Actor, Out: send},
		challenges: map[session]*challenge{}, bindings: map[ident.IMSI]*binding{}, bySession: map[session]*binding{},
		calls: map[callID]*call{},
	}
	s.config.Expiry = max(cmp.Or(config.Expiry, defaultExpiry), time.Second)
	s.lost = link.NewPort(node, trace.Rx, s.flowLost)
	s.endpoint = s.newEndpoint(sip.Port, (*proxy)(s))
	s.echo.start(s)
	return s
}

func (s *IMS) newEndpoint(port uint16, user sip.User) sip.Endpoint {
	return sip.Endpoint{Node: s.node, IPv4: s.config.IPv4, IPv6: s.config.IPv6, Port: port, Send: s.send, Peer: s.peer, User: user}
}

// Lost returns the port that each request for a flow carries. Policy control needs it beforehand to report the end
// of a session that has no call.
func (s *IMS) Lost() link.Port[link.VoiceFlowLost] { return s.lost }

// Deliver takes a packet for one of the IMS's addresses. It may be called from anywhere, and keeps nothing of the
// caller's bytes.
func (s *IMS) Deliver(packet []byte) {
	if src, dst, ok := inet.Addresses(packet); ok && s.owns(dst) && !s.owns(src) {
		own := bytes.Clone(packet)
		s.node.Offer(func() { s.receive(own) })
	}
}

func (s *IMS) receive(packet []byte) {
	switch d, ok := s.udp.Receive(packet); {
	case !ok:
	case d.To.Port() == sip.Port:
		s.endpoint.Receive(d)
		s.drain()
	default:
		s.echo.hear(d)
	}
}

func (s *IMS) send(d inet.Datagram) {
	if !s.owns(d.To.Addr()) {
		s.udp.Send(d)
		return
	}
	if s.inner = append(s.inner, d); len(s.inner) == 1 {
		s.node.Post(s.drain)
	}
}

// drain lets the proxy and the echo service talk until both are silent. Neither is entered from within the other.
func (s *IMS) drain() {
	for i := 0; i < len(s.inner); i++ {
		switch d := s.inner[i]; {
		case d.From.Port() == echoPort && d.To.Port() == sip.Port:
			s.endpoint.Receive(d)
		case d.From.Port() == sip.Port && d.To.Port() == echoPort:
			s.echo.agent.Receive(d)
		}
	}
	s.inner = nil
}

func (s *IMS) owns(addr netip.Addr) bool { return addr == s.config.IPv4 || addr == s.config.IPv6 }

func (s *IMS) isHost(addr netip.Addr) bool { return s.config.IsHost != nil && s.config.IsHost(addr) }

func (s *IMS) ueName(addr netip.Addr) string {
	if s.config.UEName == nil || s.isHost(addr) {
		return ""
	}
	return s.config.UEName(addr)
}

func (s *IMS) peer(at netip.AddrPort) (name, ue string) {
	if s.owns(at.Addr()) {
		return "", ""
	}
	ue = s.ueName(at.Addr())
	return cmp.Or(ue, at.Addr().String()), ue
}

// refuse answers a request with a failure, and traces it.
func (s *IMS) refuse(in *sip.Incoming, status sipmsg.Status, detail string) {
	scope := s.node.Scope(s.ueName(in.From.Addr()))
	scope.Problem("%.20s is refused with %v: %s", in.Request.Method, status, detail)
	in.Refuse(status, detail)
}

// Counts is what the IMS holds. All is zero once everything has ended and its timers have run out.
type Counts struct {
	Registrations, Challenges, Calls, EchoCalls, Transactions int
}

// Counts is for the actor.
func (s *IMS) Counts() Counts {
	return Counts{
		Registrations: len(s.bindings), Challenges: len(s.challenges), Calls: len(s.calls), EchoCalls: s.echo.agent.Calls(),
		Transactions: s.endpoint.Transactions() + s.echo.agent.Transactions(),
	}
}
