// Package smf owns sessions on the network's side: their addresses, QoS flows and user plane. It is also the SGW-C
// and the PGW-C, so a session is the same one in 5GS and in EPS.
//
// Like every network function it is wired by package lab, and its API may change.
package smf

import (
	"fmt"
	"net/netip"
	"slices"
	"time"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/pool"
	"github.com/cellrig/cellrig/internal/trace"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/nasie"
	"github.com/cellrig/cellrig/proto/qos"
)

// Network describes a data network. A family that it lacks has the zero prefix.
type Network struct {
	Name         ident.DNN
	IPv4, IPv6   netip.Prefix
	Slices       []ident.SNSSAI
	Settings     nasie.Settings
	Flow         qos.Flow // the default one
	AMBR         qos.Rates
	Emergency    bool
	Interworking bool          // its sessions can move between 5GS and EPS
	Congestion   time.Duration // if set, the back-off for every low-priority request
	Reserved     netip.Addr    // an IPv4 address that no UE gets
}

type network struct {
	Network
	freeIPv4, freeIPv6 pool.Numbers
}

// SMF is the actor's state. Its exported methods, those that wire it aside, run on the actor.
type SMF struct {
	node     *link.Node
	hss      link.HSS
	upf      link.UPF
	reports  link.Port[link.DownlinkDataReport]
	networks []*network
	sessions map[link.SMContext]*session
	bySEID   map[link.SEID]*session
	byIMSI   map[ident.IMSI][]*session
	looped   map[ident.IMSI]bool
	forVoice map[netip.Prefix]*session
	lost     *link.Port[link.VoiceFlowLost]
	lastSEID link.SEID
}

// New puts an SMF on the node.
func New(node *link.Node, networks []Network, hss link.HSS, upf link.UPF) *SMF {
	f := &SMF{
		node: node, hss: hss, upf: upf,
		sessions: map[link.SMContext]*session{}, bySEID: map[link.SEID]*session{}, byIMSI: map[ident.IMSI][]*session{},
		looped: map[ident.IMSI]bool{}, forVoice: map[netip.Prefix]*session{},
	}
	f.reports = link.NewPort(node, trace.N4, f.onDownlinkData)
	for _, n := range networks {
		f.networks = append(f.networks, &network{n, pool.Addresses(n.IPv4).Below(n.IPv4, n.Reserved), pool.Addresses(n.IPv6)})
	}
	return f
}

// N11 returns the services for the AMF.
func (f *SMF) N11() link.SMF {
	return link.SMF{
		Create:    link.NewPort(f.node, trace.N11, f.create),
		Update:    link.NewPort(f.node, trace.N11, f.update),
		UserPlane: link.NewService(f.node, trace.N11, f.switchUserPlane),
		Release:   link.NewPort(f.node, trace.N11, f.onRelease),
		Retrieve:  link.NewService(f.node, trace.N11, f.retrieve),
		Adopt:     link.NewService(f.node, trace.N11, f.adopt),
		Handover:  link.NewService(f.node, trace.N11, f.onHandover),
	}
}

// S11 returns the services for the MME.
func (f *SMF) S11() link.Gateway {
	return link.Gateway{
		Create:        link.NewService(f.node, trace.S11, f.createSession),
		Modify:        link.NewPort(f.node, trace.S11, f.modifyBearers),
		ReleaseAccess: link.NewService(f.node, trace.S11, f.releaseAccess),
		Command:       link.NewService(f.node, trace.S11, f.onResourceCommand),
		Switch:        link.NewService(f.node, trace.S11, f.switchBearers),
		Forward:       link.NewService(f.node, trace.S11, f.createForwarding),
		Delete:        link.NewPort(f.node, trace.S11, func(ue string, r link.DeleteSession) { f.onRelease(ue, link.ReleaseSMContext(r)) }),
	}
}

// SetLoopback says whether a subscriber's UE is in test mode, where it sends packets with addresses not its own.
// It calls done once the user plane knows.
func (f *SMF) SetLoopback(imsi ident.IMSI, on bool, done func()) {
	if f.looped[imsi] = on; !on {
		delete(f.looped, imsi)
	}
	last := done
	for _, s := range f.byIMSI[imsi] {
		if next := last; s.state == active {
			last = func() { s.program(false, next) }
		}
	}
	last()
}

// Sessions counts the sessions.
func (f *SMF) Sessions() int { return len(f.sessions) }

// Addresses counts those that are given out, of both families.
func (f *SMF) Addresses() (count int) {
	for _, n := range f.networks {
		count += n.freeIPv4.Taken() + n.freeIPv6.Taken()
	}
	return count
}

// Session describes one that is active.
type Session struct {
	Network ident.DNN
	IPv4    netip.Addr
	IPv6    netip.Prefix
}

// SessionsOf describes those of a subscriber, the oldest first.
func (f *SMF) SessionsOf(imsi ident.IMSI) (sessions []Session) {
	for _, s := range f.byIMSI[imsi] {
		if s.state == active {
			sessions = append(sessions, Session{s.network.Name, s.ipv4, s.ipv6})
		}
	}
	return sessions
}

// Target names a subscriber's session for a command of the operator.
type Target struct {
	IMSI    ident.IMSI
	Network ident.DNN
}

// with runs a command on its session, or fails it.
func (f *SMF) with(t Target, done func(error), command func(*session)) {
	sessions := f.byIMSI[t.IMSI]
	i := slices.IndexFunc(sessions, func(s *session) bool { return s.state == active && s.network.Name.Is(t.Network) })
	if i < 0 {
		done(fmt.Errorf("the SMF has no session of IMSI %s on %q", t.IMSI, t.Network))
		return
	}
	command(sessions[i])
}
