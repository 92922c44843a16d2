package ue

import (
	"cmp"
	"errors"
	"fmt"
	"net/netip"
	"slices"

	"github.com/cellrig/cellrig/internal/inet"
	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/ping"
	"github.com/cellrig/cellrig/internal/radio"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto/nasie"
	"github.com/cellrig/cellrig/proto/qos"
	"github.com/cellrig/cellrig/ue/imsclient"
	"github.com/cellrig/cellrig/ue/wlan"
)

// defaultMTU is for a network that names none (TS 23.060 Annex C).
const defaultMTU = 1358

// edge is what the forwarding path needs of a session for a downlink packet. It is replaced, never changed.
type edge struct {
	ipv4, ipv6 netip.Addr
	linkLocal  netip.Addr        // while the prefix is awaited
	ims        *imsclient.Client // on the session that has a P-CSCF
	attachment link.Attachment   // nil leaves the packet to the built-in stack
}

// Packet takes a downlink packet from the radio, on the sender's goroutine.
func (s *session) Packet(_ qos.QFI, p link.Packet) {
	e, b := s.edge.Load(), p.Bytes()
	if e == nil || e.ims != nil && e.ims.Catch(b) {
		return
	}
	// The loop spares the IMS, or it would swallow a call.
	if loop := s.access.loop.Load(); loop != nil && e.ims == nil && !e.linkLocal.IsValid() {
		loop.take(s, p)
		return
	}
	if s.access.pinger.Catch(b) {
		return
	}
	if e.linkLocal.IsValid() {
		if prefix, mtu, ok := inet.ParseRouterAdvertisement(b); ok {
			s.access.node().Offer(s.access.settling(func() { s.onAdvertisement(prefix, mtu) }))
			return
		}
	}
	if e.attachment != nil {
		e.attachment.Deliver(p)
	} else if reply, ok := ping.Answer(b, e.ipv4, e.ipv6); ok {
		s.uplink.Send(reply)
	}
}

// uplinkRoute applies one version of a session's rules to one connection's bearers.
type uplinkRoute struct {
	link  bearerPath
	rules []uplinkRule
}

type uplinkRule struct {
	filters []qos.Filter // none passes every packet
	qfi     qos.QFI
	bearer  radio.DRB
}

// Forward drops a packet that no rule takes (TS 23.501 §5.7.1.5).
func (r *uplinkRoute) Forward(p link.Packet) bool {
	for _, rule := range r.rules {
		if rule.filters == nil || link.Matches(rule.filters, p, qos.Uplink) {
			return r.link.SendPacket(rule.bearer, rule.qfi, p)
		}
	}
	return true
}

func (s *session) hasBearer() bool {
	c := s.access.conn
	return c != nil && slices.ContainsFunc(c.bearers, func(b radioBearer) bool { return s.access.sessionOf(b) == s })
}

// dataPending reports whether packets wait for a user plane that nobody has promised.
func (s *session) dataPending() bool {
	return s.active && !s.bearerComing && !s.hasBearer() && (s.summoned || s.uplink.Holding())
}

// route opens the uplink, or closes it, after a change in the rules or the bearers.
func (s *session) route() {
	if !s.active || !s.hasBearer() || s.access.conn.transit != nil {
		s.uplink.Close()
		return
	}
	c := s.access.conn
	c.bind()
	s.bearerComing, s.summoned = false, false
	s.uplink.Open(&uplinkRoute{c.stratum.uplink(), s.access.nas.uplinkRules(s)})
}

// onIdle drops the packets for which a promised bearer never came: see giveUpService.
func (s *session) onIdle() {
	if s.uplink.Close(); s.bearerComing {
		s.bearerComing = false
		s.dropUplink()
	}
}

func (s *session) dropUplink() {
	s.summoned = false
	s.uplink.Discard()
}

// configure takes the addresses that the network has given. For IPv6 that is an interface identifier, and the prefix
// comes in a router advertisement (TS 23.501 §5.8.2.2.3).
func (s *session) configure(address nasie.Address, options nasie.PCO) {
	settings, ipv4, interfaceID := options.Settings(), address.IPv4, address.InterfaceID
	s.dns, s.pcscf, s.mtu = settings.DNS, settings.PCSCF, int(settings.IPv4LinkMTU)
	s.route()
	e := &edge{ipv4: ipv4}
	if !s.kind.HasIPv6() {
		s.attach(e)
		return
	}
	e.linkLocal = withInterfaceID(netip.AddrFrom16([16]byte{0xfe, 0x80}), interfaceID)
	s.edge.Store(e)
	s.Repeat(timer.RouterSolicitation, func() {
		s.uplink.Send(link.PacketIn(inet.AppendRouterSolicitation(link.NewBuffer(48), e.linkLocal)))
	}, s.access.settling(func() {
		s.Problem("session %d has no IPv6 prefix: no router advertisement came", s.psi())
		s.attach(&edge{ipv4: ipv4})
	}))
}

func withInterfaceID(prefix netip.Addr, id [8]byte) netip.Addr {
	b := prefix.As16()
	copy(b[8:], id[:])
	return netip.AddrFrom16(b)
}

func (s *session) onAdvertisement(prefix netip.Prefix, mtu int) {
	if e := s.edge.Load(); e != nil && s.Stop(timer.RouterSolicitation) {
		local := e.linkLocal.As16()
		s.mtu = cmp.Or(s.mtu, mtu)
		s.attach(&edge{ipv4: e.ipv4, ipv6: withInterfaceID(prefix.Addr(), [8]byte(local[8:]))})
	}
}

// attach hands the session to the host.
func (s *session) attach(e *edge) {
	u := s.access
	if s.mtu = cmp.Or(s.mtu, defaultMTU); u.isWLAN() {
		s.mtu = min(s.mtu, wlan.MTU)
	}
	e.ims = u.voiceOn(s, e)
	switch {
	case !e.ipv4.IsValid() && !e.ipv6.IsValid():
		s.giveUp(errors.New("the network gave it no address"))
	case u.host == nil:
		s.usable, s.context.standing = true, true
	default:
		i := link.Interface{PSI: s.psi(), Network: s.network, IPv4: e.ipv4, IPv6: e.ipv6, MTU: s.mtu}
		e.attachment = u.host.Attach(i, s.uplink.Send, func(err error) {
			u.node().Post(u.settling(func() { s.onAttached(err) }))
		})
	}
	s.edge.Store(e)
	u.voice.register(s)
}

func (s *session) onAttached(err error) {
	switch {
	case !s.active:
	case err != nil:
		s.giveUp(fmt.Errorf("its network device: %w", err))
	default:
		s.usable, s.context.standing = true, true
	}
}

// giveUp has a session that is of no use released.
func (s *session) giveUp(why error) { s.context.wanted, s.context.failed = false, why }
