package hoststack

import (
	"context"
	"errors"
	"net"
	"net/netip"
	"strconv"
	"syscall"
)

var errDetached = errors.New("its session has ended")

// DialTCP opens a connection of the kernel's through the device.
func (a *attachment) DialTCP(ctx context.Context, to netip.AddrPort) (net.Conn, error) {
	return a.dial(ctx, "tcp", to)
}

// DialUDP opens a socket of the kernel's that talks to one peer through the device.
func (a *attachment) DialUDP(ctx context.Context, to netip.AddrPort) (net.Conn, error) {
	return a.dial(ctx, "udp", to)
}

func (a *attachment) dial(ctx context.Context, network string, to netip.AddrPort) (net.Conn, error) {
	return openOn(a, func(bind control) (net.Conn, error) {
		// Keep-alives would wake an idle UE. With one address, the socket is made on this thread.
		return (&net.Dialer{Control: bind, KeepAlive: -1}).DialContext(ctx, network, to.String())
	})
}

// ListenTCP accepts the connections that come through the device for a port.
func (a *attachment) ListenTCP(port uint16) (net.Listener, error) {
	return openOn(a, func(bind control) (net.Listener, error) {
		return (&net.ListenConfig{Control: bind, KeepAlive: -1}).Listen(context.Background(), "tcp", anyAddress(port))
	})
}

// ListenUDP takes the datagrams that come through the device for a port.
func (a *attachment) ListenUDP(port uint16) (net.PacketConn, error) {
	return openOn(a, func(bind control) (net.PacketConn, error) {
		return (&net.ListenConfig{Control: bind}).ListenPacket(context.Background(), "udp", anyAddress(port))
	})
}

func anyAddress(port uint16) string { return ":" + strconv.Itoa(int(port)) }

type control = func(network, address string, socket syscall.RawConn) error

// openOn makes a socket in the device's namespace. Bound to the device, it has no other way in or out, even where that
// namespace is the host's.
func openOn[S any](a *attachment, open func(bind control) (S, error)) (socket S, err error) {
	device := a.device.Load()
	if device == nil || a.detached.Load() {
		return socket, errDetached
	}
	err = a.host.namespace.Do(func() (err error) {
		socket, err = open(func(_, _ string, raw syscall.RawConn) error { return device.Bind(raw) })
		return err
	})
	if op, ok := errors.AsType[*net.OpError](err); ok {
		err = op.Err
	}
	return socket, err
}
