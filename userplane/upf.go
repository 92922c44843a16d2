// Package userplane is the UPF, which is also the SGW-U and the PGW-U, with its data networks.
//
// Packets never enter a mailbox. They run from one edge to the other on the goroutine that read them, against
// entries that the actors swap atomically; only a packet with no bearer becomes an event.
//
// Like every network function it is wired by package lab, and its API may change.
package userplane

import (
	"net/netip"
	"slices"
	"sync/atomic"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/pool"
	"github.com/cellrig/cellrig/internal/trace"
	"github.com/cellrig/cellrig/proto/ident"
)

// UPF is the actor's state.
type UPF struct {
	node     *link.Node
	n3       *link.Endpoint
	networks []*DataNetwork
	sessions map[link.SEID]*session
	tunnels  *pool.Tunnels[session]
	relays   *pool.Tunnels[relayEntry]
	spoofed  atomic.Uint64
	up, down meter
}

// session is an N4 session. The forwarding path reads loopback and what never changes.
type session struct {
	upf      *UPF
	ue       string
	network  *DataNetwork
	ipv4     netip.Addr
	ipv6     netip.Prefix
	downlink link.Gate
	loopback atomic.Bool
	bearers  []link.FlowEnd // the dedicated ones
	teid     ident.TEID
	seid     link.SEID
	reports  link.Port[link.DownlinkDataReport]
	forward  ident.Tunnel   // of the default rule
	others   []ident.Tunnel // of the dedicated bearers
}

// New puts a UPF on the node.
func New(node *link.Node, networks []NetworkConfig) *UPF {
	u := &UPF{node: node, sessions: map[link.SEID]*session{}}
	u.tunnels, u.relays = pool.NewTunnels[session](pool.Share{Of: 2}), pool.NewTunnels[relayEntry](pool.Share{Index: 1, Of: 2})
	u.n3 = node.NewEndpoint(trace.N3, u.uplink)
	u.n3.OnEndMarker = u.onEndMarker
	for _, config := range networks {
		u.networks = append(u.networks, &DataNetwork{NetworkConfig: config, upf: u})
	}
	return u
}

// N4 returns the services for the SMF.
func (u *UPF) N4() link.UPF {
	return link.UPF{
		Establish: link.NewService(u.node, trace.N4, u.establish),
		Modify:    link.NewService(u.node, trace.N4, u.modify),
		Delete:    link.NewPort(u.node, trace.N4, u.delete),
		Relay:     link.NewService(u.node, trace.N4, u.createRelay),
	}
}

// Network returns the data network of that name, or nil. It may be called from anywhere.
func (u *UPF) Network(name ident.DNN) *DataNetwork {
	if i := slices.IndexFunc(u.networks, func(n *DataNetwork) bool { return n.Name.Is(name) }); i >= 0 {
		return u.networks[i]
	}
	return nil
}

// Counts returns how many tunnels there are, and how many uplink packets had a source address not their own.
func (u *UPF) Counts() (tunnels int, spoofed uint64) {
	return u.tunnels.Len() + u.relays.Len(), u.spoofed.Load()
}

func (u *UPF) establish(ue string, r link.SessionEstablishment, answer func(link.SessionEstablished)) {
	s := &session{upf: u, ue: ue, network: u.Network(r.Network), ipv4: r.IPv4, ipv6: r.IPv6, seid: r.SEID, reports: r.Reports}
	s.loopback.Store(r.Rules.Loopback)
	s.downlink.Waiting = func() { u.node.Post(s.report) }
	var ok bool
	if s.network != nil {
		s.teid, ok = u.tunnels.Add(s)
	}
	if !ok {
		answer(link.SessionEstablished{})
		return
	}
	u.sessions[s.seid] = s
	s.network.route(s, s)
	answer(link.SessionEstablished{Uplink: ident.Tunnel{Addr: u.n3.Addr(), TEID: s.teid}})
}

// TS 23.502 §4.2.3.3 step 2a.
func (s *session) report() {
	if s.forward.IsZero() && s.downlink.Holding() {
		s.reports.Send(s.upf.node, s.ue, link.DownlinkDataReport{SEID: s.seid})
	}
}

// TunnelLost is TS 23.527 §5.3.2.1.
func (s *session) TunnelLost() {
	s.reports.Send(s.upf.node, s.ue, link.DownlinkDataReport{SEID: s.seid, Unknown: s.forward})
}

func (s *session) forwardTo(t ident.Tunnel) {
	if t != s.forward {
		s.upf.n3.Leave(s.forward, s)
		s.upf.n3.Use(t, s)
		s.forward = t
	}
}

func (u *UPF) modify(_ string, r link.SessionModification, answer func(link.SessionModified)) {
	s := u.sessions[r.SEID]
	if s == nil {
		answer(link.SessionModified{})
		return
	}
	replaced := s.replaced(r.Rules)
	s.forwardTo(r.Rules.Default())
	s.loopback.Store(r.Rules.Loopback)
	s.keepTunnels(r.Rules)
	defer answer(link.SessionModified{Uplinks: slices.Clone(s.bearers)})
	if r.DropBuffered {
		s.downlink.Discard()
	}
	if !s.forward.IsZero() {
		s.downlink.Open(&downlinkRoute{s, r.Rules})
		for _, t := range replaced {
			u.n3.End(s.ue, t)
		}
		return
	}
	s.downlink.Close()
	if s.downlink.Holding() {
		// The SMF took no notice of the report if it came during an activation, and that has now failed.
		s.downlink.Waiting()
	}
}

// replaced takes note of the rules' tunnels, and returns those of the base station that the session has left
// (TS 23.501 §5.8.2.9, TS 23.401 §5.5.1.1.2 step 5).
func (s *session) replaced(r link.Rules) (old []ident.Tunnel) {
	if !s.forward.IsZero() && s.forward != r.Default() {
		old = append(s.others, s.forward)
	}
	s.others = nil
	for _, rule := range r.Detection {
		if !rule.Forward.IsZero() && rule.Forward != r.Default() {
			s.others = append(s.others, rule.Forward)
		}
	}
	return old
}

// keepTunnels gives each dedicated bearer an uplink tunnel, and frees the others.
func (s *session) keepTunnels(r link.Rules) {
	var dedicated []link.DetectionRule
	if r.Bearers || r.Uplinks {
		dedicated = r.Detection[:len(r.Detection)-1]
	}
	s.bearers = slices.DeleteFunc(s.bearers, func(b link.FlowEnd) bool {
		gone := !slices.ContainsFunc(dedicated, func(rule link.DetectionRule) bool { return rule.QFI == b.QFI })
		if gone {
			s.upf.tunnels.Remove(b.Tunnel.TEID)
		}
		return gone
	})
	for _, rule := range dedicated {
		if slices.ContainsFunc(s.bearers, func(b link.FlowEnd) bool { return b.QFI == rule.QFI }) {
			continue
		}
		if teid, ok := s.upf.tunnels.Add(s); ok {
			s.bearers = append(s.bearers, link.FlowEnd{QFI: rule.QFI, Tunnel: ident.Tunnel{Addr: s.upf.n3.Addr(), TEID: teid}})
		}
	}
}

func (u *UPF) delete(_ string, r link.SessionDeletion) {
	if s := u.sessions[r.SEID]; s != nil {
		delete(u.sessions, r.SEID)
		u.tunnels.Remove(s.teid)
		s.keepTunnels(link.Rules{})
		s.forwardTo(ident.Tunnel{})
		s.network.route(s, nil)
		s.downlink.Close()
		s.downlink.Discard()
	}
}
