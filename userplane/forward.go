package userplane

import (
	"net/netip"

	"github.com/cellrig/cellrig/internal/inet"
	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/proto/gtpu"
	"github.com/cellrig/cellrig/proto/qos"
)

// router is the network's link-local address on every session.
var router = netip.MustParseAddr("fe80::1")

// uplink takes a G-PDU's packet from N3 or S1-U.
func (u *UPF) uplink(h gtpu.Header, p link.Packet) (known bool) {
	s := u.tunnels.Get(h.TEID)
	if s == nil {
		return u.relay(h, p)
	}
	u.up.count(p)
	from, to, ok := inet.Addresses(p.Bytes())
	switch {
	case !ok:
	case to.IsLinkLocalMulticast() && s.ipv6.IsValid() && inet.IsRouterSolicitation(p.Bytes()):
		// On the SMF's behalf (TS 23.501 §5.8.2.2.3).
		s.downlink.Send(link.PacketIn(inet.AppendRouterAdvertisement(link.NewBuffer(128), router, s.ipv6, s.network.MTU)))
	case from == s.ipv4 || s.ipv6.Contains(from):
		s.network.fromWithin(to, p)
	case s.loopback.Load() && s.network.sessionOf(to) == s:
		s.network.deliver(p)
	default:
		u.spoofed.Add(1)
	}
	return true
}

// downlinkRoute applies one version of a session's rules.
type downlinkRoute struct {
	session *session
	rules   link.Rules
}

func (r *downlinkRoute) Forward(p link.Packet) bool {
	for _, rule := range r.rules.Detection {
		if !rule.Forward.IsZero() && (len(rule.Filters) == 0 || link.Matches(rule.Filters, p, qos.Downlink)) {
			r.session.upf.down.count(p)
			r.session.upf.n3.Send(r.session.ue, rule.Forward, gtpu.Container{Present: !r.rules.Bearers, QFI: rule.QFI}, p)
			break
		}
	}
	return true
}
