package transport

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"syscall"
)

const (
	maxDatagram  = 1 << 16
	socketBuffer = 4 << 20
)

// Socket is a UDP socket for GTP-U.
type Socket struct{ conn *net.UDPConn }

// ListenUDP binds a socket of local's IP version; with no address, to every IPv4 address.
func ListenUDP(local netip.AddrPort) (*Socket, error) {
	conn, err := bindUDP(unmap(local))
	if err != nil {
		return nil, fmt.Errorf("cannot listen for UDP on %v: %w", local, err)
	}
	return &Socket{conn}, nil
}

func bindUDP(local netip.AddrPort) (*net.UDPConn, error) {
	network := "udp4"
	if local.Addr().Is6() {
		network = "udp6"
	}
	conn, err := net.ListenUDP(network, net.UDPAddrFromAddrPort(local))
	if err != nil {
		return nil, bindError(err)
	}
	enlarge(conn)
	return conn, nil
}

type buffered interface {
	syscall.Conn
	SetReadBuffer(int) error
	SetWriteBuffer(int) error
}

// enlarge takes what buffers the system allows: smaller ones only lose more of a burst.
func enlarge(conn buffered) {
	_, _ = conn.SetReadBuffer(socketBuffer), conn.SetWriteBuffer(socketBuffer)
	forceBuffers(conn)
}

// Serve lends each datagram to handle, as buffer[headroom:], until Close, and then returns nil. The whole buffer is
// handle's to write in until it returns.
func (s *Socket) Serve(headroom int, handle func(buffer []byte, from netip.AddrPort)) error {
	buffer := make([]byte, headroom+maxDatagram)
	for {
		n, from, err := s.conn.ReadFromUDPAddrPort(buffer[headroom:])
		if errors.Is(err, net.ErrClosed) {
			return nil
		}
		if err != nil {
			return err
		}
		handle(buffer[:headroom+n], unmap(from))
	}
}

// WriteTo sends one datagram. Any goroutine may call it.
func (s *Socket) WriteTo(datagram []byte, to netip.AddrPort) error {
	_, err := s.conn.WriteToUDPAddrPort(datagram, to)
	return err
}

func (s *Socket) LocalAddr() netip.AddrPort { return addrOf(s.conn.LocalAddr()) }
func (s *Socket) Close() error              { return s.conn.Close() }
