package lab

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/cellrig/cellrig/internal/netstack"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/ue"
)

var errSocketsNeedRealTime = errors.New("sockets need real time, since TCP keeps its own clock: use Ping in virtual time")

// ipStack is the sockets of one interface: gVisor's, or the kernel's on a TUN device.
type ipStack interface {
	DialTCP(context.Context, netip.AddrPort) (net.Conn, error)
	DialUDP(context.Context, netip.AddrPort) (net.Conn, error)
	ListenTCP(port uint16) (net.Listener, error)
	ListenUDP(port uint16) (net.PacketConn, error)
}

// DialContext is net.Dialer's for an application on the UE, and fits http.Transport. It takes "tcp" and "udp", with or
// without 4 or 6, and needs real time. The first packet wakes an idle UE.
//
// It uses the session on the network whose pool holds the address or else, as Ping does, the first with an address of
// that family. A name is looked up at the first session's DNS servers. The host's network and resolver play no part.
// A connection lasts while its session keeps its address: through idle mode, handover and a change of system.
func (u *UE) DialContext(ctx context.Context, network, address string) (net.Conn, error) {
	conn, err := u.dial(ctx, network, address)
	if err != nil {
		return nil, fmt.Errorf("cannot reach %q: %w", address, err)
	}
	return conn, nil
}

func (u *UE) dial(ctx context.Context, network, address string) (net.Conn, error) {
	if u.network.world.Virtual() {
		return nil, errSocketsNeedRealTime
	}
	if !slices.Contains([]string{"tcp", "tcp4", "tcp6", "udp", "udp4", "udp6"}, network) {
		return nil, invalidf("a UE dials tcp and udp, not %q", network)
	}
	host, portText, err := net.SplitHostPort(address)
	port, portErr := strconv.ParseUint(portText, 10, 16)
	if err != nil || portErr != nil || host == "" || port == 0 {
		return nil, invalidf("give a host and a port number, such as 10.45.0.1:80")
	}
	open := ipStack.DialTCP
	if strings.HasPrefix(network, "udp") {
		open = ipStack.DialUDP
	}
	targets, err := u.resolve(ctx, host, !strings.HasSuffix(network, "6"), !strings.HasSuffix(network, "4"))
	for _, to := range targets {
		var conn net.Conn
		if conn, err = u.dialAddr(ctx, netip.AddrPortFrom(to, uint16(port)), open); err == nil {
			return conn, nil
		}
	}
	return nil, err
}

// resolve returns one address at least, of a family that is allowed. For a name it prefers IPv4.
func (u *UE) resolve(ctx context.Context, host string, ipv4, ipv6 bool) ([]netip.Addr, error) {
	if addr, err := netip.ParseAddr(host); err == nil {
		if addr = addr.Unmap(); addr.Is4() && !ipv4 || addr.Is6() && !ipv6 {
			return nil, invalidf("%v is of the other address family", addr)
		}
		return []netip.Addr{addr}, nil
	}
	s, err := ask(u, func(d *ue.UE, done func(ue.Session, error)) { done(d.Session("", netip.Addr{})) }).Wait(ctx)
	if err != nil {
		return nil, err
	}
	resolver := netstack.Resolver{Servers: s.DNS, DialUDP: func(ctx context.Context, to netip.AddrPort) (net.Conn, error) {
		return u.dialAddr(ctx, to, ipStack.DialUDP)
	}}
	askIPv6 := !ipv4 || ipv6 && !s.IPv4.IsValid()
	addresses, err := resolver.Lookup(ctx, host, askIPv6)
	if failure, ok := errors.AsType[*net.DNSError](err); ok && failure.IsNotFound && !askIPv6 && ipv6 && s.IPv6.IsValid() {
		return resolver.Lookup(ctx, host, true)
	}
	return addresses, err
}

func (u *UE) dialAddr(ctx context.Context, to netip.AddrPort, open func(ipStack, context.Context, netip.AddrPort) (net.Conn, error)) (net.Conn, error) {
	addr := to.Addr().Unmap()
	if !addr.IsGlobalUnicast() || addr.Zone() != "" {
		return nil, invalidf("%v is not an address that a session leads to", addr)
	}
	stack, err := ask(u, func(d *ue.UE, done func(ipStack, error)) {
		s, err := u.sessionFor(d, addr)
		if err != nil {
			done(nil, err)
			return
		}
		done(d.Attachment(s.PSI, &u.network.edges.builtIn).(ipStack), nil)
	}).Wait(ctx)
	if err != nil {
		return nil, err
	}
	conn, err := open(stack, ctx, netip.AddrPortFrom(addr, to.Port()))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", u.name, err)
	}
	return conn, nil
}

func (u *UE) sessionFor(d *ue.UE, to netip.Addr) (ue.Session, error) {
	if dn := u.network.networkOf(to); dn != nil {
		if s, err := d.Session(dn.Name, to); err == nil && (to.Is4() && s.IPv4.IsValid() || to.Is6() && s.IPv6.IsValid()) {
			return s, nil
		}
	}
	return d.Session("", to)
}

// Listen accepts TCP connections at a port of a data network's gateway, on both its addresses. Port 0 picks a free one.
// It needs real time.
//
// A gateway with no TUN device serves a few pages of its own at port 80, unless that is taken before its first connection.
func (n *Network) Listen(network ident.DNN, port uint16) (net.Listener, error) {
	return listenAt(n, network, port, ipStack.ListenTCP)
}

// ListenPacket is Listen for UDP.
func (n *Network) ListenPacket(network ident.DNN, port uint16) (net.PacketConn, error) {
	return listenAt(n, network, port, ipStack.ListenUDP)
}

func listenAt[S any](n *Network, network ident.DNN, port uint16, listen func(ipStack, uint16) (S, error)) (socket S, err error) {
	switch dn := n.dataNetwork(network); {
	case n.world.Virtual():
		err = errSocketsNeedRealTime
	case n.config.Core.Outside:
		err = ErrOutside
	case dn == nil:
		err = unknownName{kind: "data network", name: string(network)}
	default:
		socket, err = listen(n.edges.gateways[dn.Name], port)
	}
	if err != nil {
		return socket, fmt.Errorf("cannot listen at port %d of %q: %w", port, network, err)
	}
	return socket, nil
}
