package transport

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"os"
	"strconv"
	"sync/atomic"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

// Socket options of RFC 6458, as Linux numbers them.
const (
	optRTOInfo        = 0
	optAssocInfo      = 1
	optInitMsg        = 2
	optNoDelay        = 3
	optPeerAddrParams = 9
	optStatus         = 14
	optRecvRcvInfo    = 32
	optEvent          = 127

	heartbeatEnable  = 1 << 0
	sackDelayDisable = 1 << 6
)

var native = binary.NativeEndian

// The options' structures, as in linux/sctp.h.
type (
	rtoInfo     struct{ _, Initial, Max, Min uint32 }
	initMsg     struct{ Outbound, Inbound, Attempts, MaxTimeout uint16 }
	assocParams struct {
		_              uint32
		MaxRetransmits uint16
		_              [14]byte
	}
	peerAddrParams struct {
		_                 [132]byte
		HeartbeatInterval uint32
		MaxRetransmits    uint16
		_                 [8]byte
		Flags             uint32
		_                 [6]byte
	}
	event struct {
		_     uint32
		Type  uint16
		On, _ uint8
	}
)

func setOption[T any](fd, option int, value T) error {
	b, err := binary.Append(nil, native, value)
	if err == nil {
		err = unix.SetsockoptString(fd, unix.IPPROTO_SCTP, option, string(b))
	}
	if err != nil {
		return fmt.Errorf("SCTP socket option %d: %w", option, err)
	}
	return nil
}

func configure(fd int, c Config) error {
	// Linux waits for the interval and an RTO between heartbeats, so this many make about ten seconds.
	const retransmits = 6
	low, high := uint32(minRTO.Milliseconds()), uint32(maxRTO.Milliseconds())
	if c.Local.Addr().Is6() {
		if err := unix.SetsockoptInt(fd, unix.IPPROTO_IPV6, unix.IPV6_V6ONLY, 1); err != nil {
			return err
		}
	}
	return errors.Join(
		unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_REUSEADDR, 1),
		unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_SNDBUF, socketBuffer),
		unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_RCVBUF, socketBuffer),
		setOption(fd, optNoDelay, uint32(1)),
		setOption(fd, optRecvRcvInfo, uint32(1)),
		setOption(fd, optEvent, event{Type: notifyAssocChange, On: 1}),
		setOption(fd, optRTOInfo, rtoInfo{Initial: low, Max: high, Min: low}),
		setOption(fd, optInitMsg, initMsg{c.Streams, c.Streams, 2 * patience, uint16(high)}),
		setOption(fd, optAssocInfo, assocParams{MaxRetransmits: retransmits}),
		setOption(fd, optPeerAddrParams, peerAddrParams{
			HeartbeatInterval: uint32(c.beat.Milliseconds() / 2), MaxRetransmits: retransmits,
			Flags: heartbeatEnable | sackDelayDisable,
		}),
	)
}

// kernelSocket is a one-to-one SCTP socket that waits in Go's poller.
type kernelSocket struct {
	*os.File
	raw syscall.RawConn
}

func newKernelSocket(fd int) kernelSocket {
	file := os.NewFile(uintptr(fd), "sctp")
	raw, _ := file.SyscallConn() // fails only for a nil file
	forceBuffers(file)
	return kernelSocket{file, raw}
}

// when makes a call through one of RawConn's Read and Write, again each time that the socket is ready, until it no
// longer says EAGAIN.
func when(ready func(func(uintptr) bool) error, call func(fd int) error) (err error) {
	if waitErr := ready(func(fd uintptr) bool {
		for err = unix.EINTR; err == unix.EINTR; {
			err = call(int(fd))
		}
		return err != unix.EAGAIN
	}); waitErr != nil {
		return waitErr
	}
	return err
}

func bindKernel(c Config) (fd int, err error) {
	family := unix.AF_INET
	if c.Local.Addr().Is6() {
		family = unix.AF_INET6
	}
	fd, err = unix.Socket(family, unix.SOCK_STREAM|unix.SOCK_NONBLOCK|unix.SOCK_CLOEXEC, unix.IPPROTO_SCTP)
	if err == unix.EPROTONOSUPPORT || err == unix.ESOCKTNOSUPPORT {
		return 0, errNoKernel
	}
	if err != nil {
		return 0, err
	}
	if err = configure(fd, c); err == nil {
		err = bindError(unix.Bind(fd, sockaddr(c.Local)))
	}
	if err != nil {
		unix.Close(fd)
	}
	return fd, err
}

type kernelListener struct {
	socket kernelSocket
	config Config
	closed atomic.Bool
}

func listenKernel(c Config) (Listener, error) {
	fd, err := bindKernel(c)
	if err != nil {
		return nil, err
	}
	if err := unix.Listen(fd, backlog); err != nil {
		unix.Close(fd)
		return nil, bindError(err)
	}
	c.Local = netip.AddrPortFrom(c.Local.Addr(), localOf(fd).Port())
	return &kernelListener{socket: newKernelSocket(fd), config: c}, nil
}

func (l *kernelListener) Accept() (*Conn, error) {
	for {
		var accepted int
		var peer unix.Sockaddr
		err := when(l.socket.raw.Read, func(fd int) (err error) {
			accepted, peer, err = unix.Accept4(fd, unix.SOCK_NONBLOCK|unix.SOCK_CLOEXEC)
			return err
		})
		switch {
		case err == unix.ECONNABORTED:
			continue
		case err != nil && l.closed.Load():
			return nil, net.ErrClosed
		case err != nil:
			return nil, fmt.Errorf("cannot accept an SCTP association on %v: %w", l.Addr(), err)
		}
		return startKernel(newKernelSocket(accepted), l.config, addrPort(peer)), nil
	}
}

func (l *kernelListener) Close() error {
	if l.closed.Swap(true) {
		return nil
	}
	return l.socket.Close()
}

func (l *kernelListener) Addr() netip.AddrPort { return l.config.Local }
func (l *kernelListener) Mode() Mode           { return Kernel }

func dialKernel(ctx context.Context, c Config) (*Conn, error) {
	fd, err := bindKernel(c)
	if err != nil {
		return nil, err
	}
	if err := unix.Connect(fd, sockaddr(c.Remote)); err != nil && err != unix.EINPROGRESS {
		unix.Close(fd)
		return nil, kernelError(err)
	}
	socket := newKernelSocket(fd)
	stop := context.AfterFunc(ctx, func() { socket.SetDeadline(time.Now()) })
	// The first notification says how the handshake went.
	err = when(socket.raw.Read, func(fd int) error {
		note := make([]byte, 256)
		n, err := unix.Read(fd, note)
		if state, ok := assocChange(note[:max(n, 0)]); err != nil || ok && state == stateUp {
			return err
		}
		if errno, _ := unix.GetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_ERROR); errno != 0 {
			return syscall.Errno(errno)
		}
		return ErrRefused
	})
	if !stop() {
		err = context.Cause(ctx)
	}
	if err != nil {
		socket.Close()
		return nil, kernelError(err)
	}
	return startKernel(socket, c, c.Remote), nil
}

func kernelError(err error) error {
	switch err {
	case unix.ECONNREFUSED:
		return ErrRefused
	case unix.ECONNRESET:
		return ErrAborted
	case unix.ETIMEDOUT, unix.ECONNABORTED:
		return ErrSilent
	case unix.ENOPROTOOPT:
		return errors.New("the peer's host has no SCTP running")
	}
	return err
}

func sockaddr(a netip.AddrPort) unix.Sockaddr {
	if a.Addr().Is4() {
		return &unix.SockaddrInet4{Port: int(a.Port()), Addr: a.Addr().As4()}
	}
	zone, _ := strconv.Atoi(a.Addr().Zone())
	if device, err := net.InterfaceByName(a.Addr().Zone()); err == nil {
		zone = device.Index
	}
	return &unix.SockaddrInet6{Port: int(a.Port()), Addr: a.Addr().As16(), ZoneId: uint32(zone)}
}

func addrPort(a unix.Sockaddr) netip.AddrPort {
	switch a := a.(type) {
	case *unix.SockaddrInet4:
		return netip.AddrPortFrom(netip.AddrFrom4(a.Addr), uint16(a.Port))
	case *unix.SockaddrInet6:
		return netip.AddrPortFrom(netip.AddrFrom16(a.Addr).Unmap(), uint16(a.Port))
	}
	return netip.AddrPort{}
}

func localOf(fd int) netip.AddrPort {
	a, _ := unix.Getsockname(fd)
	return addrPort(a)
}
