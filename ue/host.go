package ue

import (
	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/proto/ident"
)

// Attachment returns the interface of a session that Session has just returned. A UE with no host of its own gets it from
// spare, which must need no time for that, and keeps it until the session ends.
func (u *UE) Attachment(psi ident.PSI, spare link.Host) link.Attachment {
	s := u.numbered(psi).session
	e := *s.edge.Load()
	if e.attachment == nil {
		i := link.Interface{PSI: psi, Network: s.network, IPv4: e.ipv4, IPv6: e.ipv6, MTU: s.mtu}
		e.attachment = spare.Attach(i, s.uplink.Send, func(error) {})
		s.edge.Store(&e)
	}
	return e.attachment
}
