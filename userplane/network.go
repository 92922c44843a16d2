package userplane

import (
	"net/netip"
	"slices"
	"sync/atomic"

	"github.com/cellrig/cellrig/internal/inet"
	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/ping"
	"github.com/cellrig/cellrig/internal/pool"
	"github.com/cellrig/cellrig/proto/ident"
)

// NetworkConfig describes a data network. A family that it lacks has zero values.
type NetworkConfig struct {
	Name                     ident.DNN
	IPv4, IPv6               netip.Prefix
	GatewayIPv4, GatewayIPv6 netip.Addr
	MTU                      int
}

// DataNetwork is the far side of N6. Behind it is a TUN device or, failing that, a gateway that answers pings.
type DataNetwork struct {
	NetworkConfig
	upf        *UPF
	ipv4, ipv6 pool.Table[session]
	device     atomic.Pointer[link.Attachment]
	servers    []netip.Addr // written only while the network is wired
	serve      func([]byte)
	pinger     ping.Pinger
}

// Attach puts a device behind the network, in place of the built-in gateway. It may be called from anywhere.
func (n *DataNetwork) Attach(device link.Attachment) { n.device.Store(&device) }

// route makes the addresses of s lead to target.
func (n *DataNetwork) route(s, target *session) {
	if number, ok := pool.Number(n.IPv4, s.ipv4); ok {
		n.ipv4.Set(number, target)
	}
	if number, ok := pool.Number(n.IPv6, s.ipv6.Addr()); ok {
		n.ipv6.Set(number, target)
	}
}

func (n *DataNetwork) sessionOf(addr netip.Addr) *session {
	prefix, table := n.IPv4, &n.ipv4
	if addr.Is6() {
		prefix, table = n.IPv6, &n.ipv6
	}
	if number, ok := pool.Number(prefix, addr); ok {
		return table.Get(number)
	}
	return nil
}

// Serve gives addresses of the network to a server of ours, such as the IMS. It is called while the network is wired.
func (n *DataNetwork) Serve(addresses []netip.Addr, deliver func([]byte)) {
	n.servers, n.serve = addresses, deliver
}

// UEName names the UE that has an address, if one does. It may be called from anywhere.
func (n *DataNetwork) UEName(addr netip.Addr) string {
	if s := n.sessionOf(addr); s != nil {
		return s.ue
	}
	return ""
}

// Send takes a packet from the gateway or from behind it. It may be called from anywhere.
func (n *DataNetwork) Send(p link.Packet) {
	if _, to, ok := inet.Addresses(p.Bytes()); ok {
		n.keep(to, p)
	}
}

// Route takes a packet from a UE or a server. It may be called from anywhere.
func (n *DataNetwork) Route(p link.Packet) {
	if _, to, ok := inet.Addresses(p.Bytes()); ok {
		n.fromWithin(to, p)
	}
}

func (n *DataNetwork) fromWithin(to netip.Addr, p link.Packet) {
	if !n.keep(to, p) {
		n.deliver(p)
	}
}

// keep passes a packet to the UE or the server that has the address, and reports whether there is one.
func (n *DataNetwork) keep(to netip.Addr, p link.Packet) bool {
	if s := n.sessionOf(to); s != nil {
		s.downlink.Send(p)
		return true
	}
	if !slices.Contains(n.servers, to) {
		return false
	}
	if reply, ok := ping.Answer(p.Bytes(), to, to); ok {
		n.Route(reply)
		return true
	}
	for segment := range p.Segments {
		n.serve(segment.Bytes())
	}
	return true
}

// deliver passes a packet to the gateway.
func (n *DataNetwork) deliver(p link.Packet) {
	if n.pinger.Catch(p.Bytes()) {
		return
	}
	if d := n.device.Load(); d != nil {
		(*d).Deliver(p)
	} else if reply, ok := ping.Answer(p.Bytes(), n.GatewayIPv4, n.GatewayIPv6); ok {
		n.Send(reply)
	}
}

// Ping pings from the gateway, on the UPF's actor.
func (n *DataNetwork) Ping(r ping.Request, done func(ping.Result)) (stop func()) {
	r.Loops = true
	if r.From = n.GatewayIPv4; r.To.Is6() {
		r.From = n.GatewayIPv6
	}
	return n.pinger.Start(n.upf.node.Actor, r, n.Send, done)
}
