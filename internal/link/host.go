package link

import (
	"net/netip"

	"github.com/cellrig/cellrig/proto/ident"
)

// Host is the IP stack above a UE's modem. Its methods are called on the UE's actor and must not block.
type Host interface {
	// Attach gives the host a network interface for a session, whose packets it sends through uplink.
	// It calls done, from any goroutine, once the interface can be used.
	Attach(i Interface, uplink func(Packet), done func(error)) Attachment
}

// Interface describes a session to a host.
type Interface struct {
	PSI     ident.PSI
	Network ident.DNN
	IPv4    netip.Addr
	IPv6    netip.Addr
	MTU     int
}

// Attachment is a session's interface in a host.
type Attachment interface {
	// Deliver lends a packet, which may be large, to the host. It may be called from anywhere.
	Deliver(Packet)
	Detach()
}
