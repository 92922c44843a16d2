// Package socks is a SOCKS5 server (RFC 1928) for CONNECT, with no authentication. All that it opens, and every name that
// it looks up, goes through the dialer that it is given.
package socks

import (
	"bufio"
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"net"
	"net/netip"
	"strconv"
	"sync"
	"sync/atomic"
	"syscall"
	"time"
)

const (
	version = 5

	methodNone         = 0
	methodUnacceptable = 0xff

	commandConnect = 1

	addressIPv4 = 1
	addressName = 3
	addressIPv6 = 4

	// requestTimeout ends a client that connects and says nothing.
	requestTimeout = 30 * time.Second
	// dialTimeout is enough for a service request that is tried again after T3517.
	dialTimeout = time.Minute
	acceptPause = 100 * time.Millisecond

	maxClients = 4096 // of one port, at once
	maxHead    = 64 << 10
)

// reply is the REP field of RFC 1928 §6.
type reply byte

const (
	succeeded           reply = 0
	networkUnreachable  reply = 3
	hostUnreachable     reply = 4
	connectionRefused   reply = 5
	commandNotSupported reply = 7
	addressNotSupported reply = 8
)

// Server passes its clients' connections to Dial.
type Server struct {
	Dial func(ctx context.Context, network, address string) (net.Conn, error)
	// Refused is told, from any goroutine, why a request failed: SOCKS gives the client only a number.
	Refused func(error)
}

// Serve takes clients until ctx ends. It then closes l and every connection, and returns when they are gone.
func (s Server) Serve(ctx context.Context, l net.Listener) {
	var clients sync.WaitGroup
	defer clients.Wait()
	defer context.AfterFunc(ctx, func() { l.Close() })()
	var present atomic.Int32
	for {
		conn, err := l.Accept()
		if errors.Is(err, net.ErrClosed) {
			return
		} else if err != nil {
			// Such as too many open files, which passes.
			s.Refused(err)
			time.Sleep(acceptPause)
			continue
		}
		if present.Load() >= maxClients {
			s.Refused(fmt.Errorf("the port already has %d clients, which is the most", maxClients))
			conn.Close()
			continue
		}
		present.Add(1)
		clients.Go(func() {
			defer present.Add(-1)
			defer conn.Close()
			defer context.AfterFunc(ctx, func() { conn.Close() })()
			if err := s.serve(ctx, conn); err != nil && ctx.Err() == nil {
				s.Refused(err)
			}
		})
	}
}

// client is a connection with what has been read ahead on it.
type client struct {
	net.Conn
	in        *bufio.Reader
	allowance *io.LimitedReader // under in
}

func (s Server) serve(ctx context.Context, conn net.Conn) error {
	allowance := &io.LimitedReader{R: conn, N: maxHead}
	c := client{conn, bufio.NewReader(allowance), allowance}
	_ = c.SetReadDeadline(time.Now().Add(requestTimeout))
	first, err := c.in.Peek(1)
	switch {
	case err != nil:
		return nil // somebody looked whether the port is open
	case 'A' <= first[0] && first[0] <= 'Z':
		return s.serveHTTP(ctx, c)
	case first[0] != version:
		return fmt.Errorf("the client speaks SOCKS version %d, not 5", first[0])
	}
	if err := c.negotiate(); err != nil {
		return err
	}
	target, err := c.readRequest()
	if err != nil {
		return err
	}
	far, err := s.dial(ctx, target)
	if err != nil {
		c.answer(replyFor(err), nil)
		return err
	}
	c.answer(succeeded, far.LocalAddr())
	c.relay(ctx, far)
	return nil
}

func (s Server) dial(ctx context.Context, target string) (net.Conn, error) {
	ctx, cancel := context.WithTimeout(ctx, dialTimeout)
	defer cancel()
	return s.Dial(ctx, "tcp", target)
}

func (c client) read(n int) ([]byte, error) {
	b := make([]byte, n)
	if _, err := io.ReadFull(c.in, b); err != nil {
		return nil, fmt.Errorf("the client's request broke off: %w", err)
	}
	return b, nil
}

// readCounted reads a length octet and that many more.
func (c client) readCounted() ([]byte, error) {
	count, err := c.read(1)
	if err != nil {
		return nil, err
	}
	return c.read(int(count[0]))
}

// RFC 1928 §3.
func (c client) negotiate() error {
	_, _ = c.in.Discard(1) // the version, which has been seen
	methods, err := c.readCounted()
	if err != nil {
		return err
	}
	if bytes.IndexByte(methods, methodNone) < 0 {
		_, _ = c.Write([]byte{version, methodUnacceptable})
		return errors.New("the client insists on authentication, and the port has none")
	}
	_, err = c.Write([]byte{version, methodNone})
	return err
}

// RFC 1928 §4.
func (c client) readRequest() (target string, err error) {
	head, err := c.read(4)
	if err != nil {
		return "", err
	}
	if head[0] != version {
		return "", fmt.Errorf("the client's request is of SOCKS version %d, not 5", head[0])
	}
	command, kind := head[1], head[3]
	var host []byte
	switch kind {
	case addressIPv4:
		host, err = c.read(net.IPv4len)
	case addressIPv6:
		host, err = c.read(net.IPv6len)
	case addressName:
		host, err = c.readCounted()
	default:
		c.answer(addressNotSupported, nil)
		err = fmt.Errorf("the client's address is of the unknown type %d", kind)
	}
	if err != nil {
		return "", err
	}
	port, err := c.read(2)
	if err != nil {
		return "", err
	}
	if command != commandConnect {
		c.answer(commandNotSupported, nil)
		return "", fmt.Errorf("the client asks for command %d, and the port does only CONNECT", command)
	}
	name := string(host)
	if kind != addressName {
		name = net.IP(host).String()
	}
	return net.JoinHostPort(name, strconv.Itoa(int(binary.BigEndian.Uint16(port)))), nil
}

// answer is RFC 1928 §6. A client that has gone is noticed at the next read.
func (c client) answer(r reply, bound net.Addr) {
	own := netip.AddrPortFrom(netip.IPv4Unspecified(), 0)
	if tcp, ok := bound.(*net.TCPAddr); ok {
		own = tcp.AddrPort()
	}
	addr, kind := own.Addr().Unmap(), byte(addressIPv4)
	if addr.Is6() {
		kind = addressIPv6
	}
	_, _ = c.Write(binary.BigEndian.AppendUint16(append([]byte{version, byte(r), 0, kind}, addr.AsSlice()...), own.Port()))
}

func replyFor(err error) reply {
	_, unknown := errors.AsType[*net.DNSError](err)
	switch {
	case unknown, errors.Is(err, syscall.EHOSTUNREACH), errors.Is(err, syscall.ETIMEDOUT), errors.Is(err, context.DeadlineExceeded):
		return hostUnreachable
	case errors.Is(err, syscall.ECONNREFUSED):
		return connectionRefused
	}
	return networkUnreachable
}

// relay copies both ways until both have ended, and closes far. The end of one direction is passed on as such, and a
// failure as a reset, so that no client takes half of a file for the whole.
func (c client) relay(ctx context.Context, far net.Conn) {
	defer far.Close()
	defer context.AfterFunc(ctx, func() { far.Close() })()
	_ = c.SetReadDeadline(time.Time{})
	c.allowance.N = math.MaxInt64
	pass := func(to net.Conn, from io.Reader) {
		_, err := io.Copy(to, from)
		if half, ok := to.(interface{ CloseWrite() error }); ok && err == nil {
			_ = half.CloseWrite() // if the peer is gone, the other direction finds out
			return
		}
		if tcp, ok := c.Conn.(*net.TCPConn); ok && err != nil {
			_ = tcp.SetLinger(0)
		}
		c.Close()
		far.Close()
	}
	var uplink sync.WaitGroup
	uplink.Go(func() { pass(far, c.in) })
	pass(c.Conn, far)
	uplink.Wait()
}
