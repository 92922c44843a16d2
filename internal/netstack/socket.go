package netstack

import (
	"context"
	"errors"
	"io"
	"net"
	"net/netip"
	"sync/atomic"
	"syscall"

	"gvisor.dev/gvisor/pkg/tcpip"
	"gvisor.dev/gvisor/pkg/tcpip/adapters/gonet"
	"gvisor.dev/gvisor/pkg/tcpip/network/ipv6"
)

// DialTCP opens a connection.
func (s *Stack) DialTCP(ctx context.Context, to netip.AddrPort) (net.Conn, error) {
	return openOn(s, func(e *engine) (net.Conn, error) {
		return gonet.DialContextTCP(ctx, e.stack, fullAddress(to), familyOf(to.Addr()))
	})
}

// DialUDP opens a socket that talks to one peer.
func (s *Stack) DialUDP(_ context.Context, to netip.AddrPort) (net.Conn, error) {
	return openOn(s, func(e *engine) (net.Conn, error) {
		return gonet.DialUDP(e.stack, nil, new(fullAddress(to)), familyOf(to.Addr()))
	})
}

// ListenTCP accepts connections at a port of each of the stack's addresses.
func (s *Stack) ListenTCP(port uint16) (net.Listener, error) {
	return openOn(s, func(e *engine) (net.Listener, error) {
		l, err := gonet.ListenTCP(e.stack, tcpip.FullAddress{Port: port}, ipv6.ProtocolNumber)
		return &listener{TCPListener: l, engine: e}, err
	})
}

// ListenUDP takes datagrams at a port of each of the stack's addresses.
func (s *Stack) ListenUDP(port uint16) (net.PacketConn, error) {
	return openOn(s, func(e *engine) (net.PacketConn, error) {
		return gonet.DialUDP(e.stack, &tcpip.FullAddress{Port: port}, nil, ipv6.ProtocolNumber)
	})
}

func openOn[S io.Closer](s *Stack, open func(*engine) (S, error)) (none S, err error) {
	e, err := s.started()
	if err != nil {
		return none, err
	}
	socket, err := open(e)
	switch {
	case e.life.Err() != nil:
		// The stack may have been taken down before it had this socket.
		if err == nil {
			socket.Close()
		}
		return none, errDetached
	case err != nil:
		return none, errnoOf(err)
	}
	return socket, nil
}

// listener ends with net.ErrClosed, which is what accept loops look for.
type listener struct {
	*gonet.TCPListener
	engine *engine
	closed atomic.Bool
}

func (l *listener) Accept() (net.Conn, error) {
	conn, err := l.TCPListener.Accept()
	if err != nil && (l.closed.Load() || l.engine.life.Err() != nil) {
		return nil, net.ErrClosed
	}
	return conn, err
}

func (l *listener) Close() error {
	l.closed.Store(true)
	return l.TCPListener.Close()
}

func fullAddress(a netip.AddrPort) tcpip.FullAddress {
	return tcpip.FullAddress{NIC: nic, Addr: addressOf(a.Addr()), Port: a.Port()}
}

// errnos has the errors of gVisor by their text, which is all that gonet keeps of them.
var errnos = map[string]syscall.Errno{
	new(tcpip.ErrConnectionRefused).String():  syscall.ECONNREFUSED,
	new(tcpip.ErrNetworkUnreachable).String(): syscall.ENETUNREACH,
	new(tcpip.ErrHostUnreachable).String():    syscall.EHOSTUNREACH,
	new(tcpip.ErrTimeout).String():            syscall.ETIMEDOUT,
	new(tcpip.ErrPortInUse).String():          syscall.EADDRINUSE,
}

// errnoOf lets callers treat a failure here as they would the kernel's.
func errnoOf(err error) error {
	if op, ok := errors.AsType[*net.OpError](err); ok {
		err = op.Err
	}
	if errno, ok := errnos[err.Error()]; ok {
		return errno
	}
	return err
}
