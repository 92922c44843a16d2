package n3iwf

import (
	"github.com/cellrig/cellrig/internal/inet"
	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/nwu"
	"github.com/cellrig/cellrig/internal/radio"
	"github.com/cellrig/cellrig/proto/ike"
)

// maxHalfOpen is how many IKE SAs there may be that have no connection with the core.
const maxHalfOpen = 1 << 14

// door is the gateway as access points see it.
type door struct {
	*nwu.Gateway
	n3iwf *N3IWF
}

// Receive drops the request for an IKE SA for which there is no room. IKE has no refusal for that which a UE could
// trust, and the UE sends its request again (RFC 7296 §2.4).
func (d door) Receive(via *radio.Path, p link.Packet) {
	all, _ := d.SAs()
	if connected, _ := d.n3iwf.Counts(); all-connected >= maxHalfOpen && opens(p) {
		d.n3iwf.Problem("IKE_SA_INIT is dropped: %d IKE SAs are half open", all-connected)
		return
	}
	d.Gateway.Receive(via, p)
}

func opens(p link.Packet) bool {
	datagram, isUDP := inet.ParseUDP(p.Bytes())
	header, err := ike.DecodeHeader(datagram.Payload)
	return isUDP && err == nil && header.Exchange == ike.SAInit
}
