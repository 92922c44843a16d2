package core

import (
	"net/netip"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/proto/gtpv2"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/naseps"
)

// Peer is the function at the other end of N26. Its zero value is none.
type Peer struct {
	ID   ident.MMEID // an AMF's is mapped
	Addr netip.Addr
}

// Gave reports whether a GUTI, or one mapped to a GUTI, is of that function.
func (p Peer) Gave(g ident.GUTI) bool { return p.Addr.IsValid() && g.GUMMEI.MME == p.ID }

// Export returns a PDN connection as N26 carries it. The SMF has no address, so the sender's stands for it.
func Export(pdn link.PDN, plmn ident.PLMN, sender netip.Addr) gtpv2.PDNConnection {
	c := gtpv2.PDNConnection{
		APN: gtpv2.NewAPN(pdn.APN, plmn), IPv4: pdn.IPv4, IPv6: pdn.IPv6, LinkedEBI: pdn.Bearers[0].EBI, AMBR: pdn.AMBR,
		PGW: ident.Tunnel{Addr: sender, TEID: pdn.TEID}, PGWName: "smf",
	}
	for _, b := range pdn.Bearers {
		context := gtpv2.BearerContext{EBI: b.EBI, QoS: b.QoS, PGW: pdn.Bearers[0].Uplink}
		if b.Filters != nil {
			context.TFT = naseps.TFT{Operation: naseps.TFTCreate, Filters: b.Filters}
		}
		c.Bearers = append(c.Bearers, context)
	}
	return c
}
