package transport

import (
	"errors"
	"fmt"
	"io"
	"net"
	"net/netip"

	"golang.org/x/net/ipv4"
	"golang.org/x/net/ipv6"
)

var errNoRaw = errors.New("SCTP over raw IP is not possible")

// route is the way between two hosts.
type route struct {
	local  netip.Addr
	remote netip.AddrPort // with the UDP port, if there is one
}

// carrier moves SCTP packets for user space.
type carrier interface {
	read(buffer []byte) (int, route, error)
	// write reports nothing: to SCTP a packet that cannot be sent is one more that was lost.
	write(packet []byte, r route)
	io.Closer
}

// socketCarrier is a raw or a UDP socket. Bound to every address, it learns which one each packet came to, as
// the answer must come from there.
type socketCarrier struct {
	net.PacketConn
	local netip.AddrPort
	v4    *ipv4.PacketConn
	v6    *ipv6.PacketConn
}

func openCarrier(mode Mode, local netip.AddrPort) (*socketCarrier, error) {
	c := &socketCarrier{}
	var err error
	if mode == Raw {
		c.PacketConn, err = bindRaw(local.Addr())
	} else if c.PacketConn, err = bindUDP(local); err != nil {
		err = fmt.Errorf("UDP port %d: %w", local.Port(), err)
	}
	if err != nil {
		return nil, err
	}
	c.local = netip.AddrPortFrom(local.Addr(), addrOf(c.LocalAddr()).Port())
	// Where the system cannot tell a packet's destination, as on Windows, it also picks the source.
	switch local.Addr() {
	case netip.IPv4Unspecified():
		if p := ipv4.NewPacketConn(c.PacketConn); p.SetControlMessage(ipv4.FlagDst, true) == nil {
			c.v4 = p
		}
	case netip.IPv6Unspecified():
		if p := ipv6.NewPacketConn(c.PacketConn); p.SetControlMessage(ipv6.FlagDst, true) == nil {
			c.v6 = p
		}
	}
	return c, nil
}

func (c *socketCarrier) read(buffer []byte) (n int, r route, err error) {
	var from net.Addr
	var to net.IP
	switch {
	case c.v4 != nil:
		var control *ipv4.ControlMessage
		if n, control, from, err = c.v4.ReadFrom(buffer); control != nil {
			to = control.Dst
		}
	case c.v6 != nil:
		var control *ipv6.ControlMessage
		if n, control, from, err = c.v6.ReadFrom(buffer); control != nil {
			to = control.Dst
		}
	default:
		n, from, err = c.ReadFrom(buffer)
	}
	if err != nil {
		return 0, r, err
	}
	r = route{c.local.Addr(), addrOf(from)}
	if addr, ok := netip.AddrFromSlice(to); ok {
		r.local = addr.Unmap()
	}
	return n, r, nil
}

func (c *socketCarrier) write(packet []byte, r route) {
	var to net.Addr = net.UDPAddrFromAddrPort(r.remote)
	if _, raw := c.PacketConn.(*net.IPConn); raw {
		to = &net.IPAddr{IP: r.remote.Addr().AsSlice(), Zone: r.remote.Addr().Zone()}
	}
	switch {
	case c.v4 != nil:
		_, _ = c.v4.WriteTo(packet, &ipv4.ControlMessage{Src: r.local.AsSlice()}, to)
	case c.v6 != nil:
		_, _ = c.v6.WriteTo(packet, &ipv6.ControlMessage{Src: r.local.AsSlice()}, to)
	default:
		_, _ = c.WriteTo(packet, to)
	}
}
