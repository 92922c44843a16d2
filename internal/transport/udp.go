package transport

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"sync/atomic"
	"syscall"
)

const (
	maxDatagram  = 1 << 16
	socketBuffer = 4 << 20
)

// Socket is a UDP socket for GTP-U.
type Socket struct {
	conn       *net.UDPConn
	segmenting atomic.Bool // the kernel cuts a run into its datagrams
}

// ListenUDP binds a socket of local's IP version; with no address, to every IPv4 address.
func ListenUDP(local netip.AddrPort) (*Socket, error) {
	conn, err := bindUDP(unmap(local))
	if err != nil {
		return nil, fmt.Errorf("cannot listen for UDP on %v: %w", local, err)
	}
	return &Socket{conn: conn}, nil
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

// Receiver takes a socket's datagrams, in batches.
type Receiver interface {
	// Receive is lent a datagram behind headroom. The whole buffer is its own to write in until it returns.
	Receive(buffer []byte, from netip.AddrPort)
	// Flush ends a batch: the next datagram may be long in coming.
	Flush()
}

// Serve passes datagrams to r until Close, and then returns nil.
func (s *Socket) Serve(headroom int, r Receiver) error {
	if err := s.receive(headroom, r); !errors.Is(err, net.ErrClosed) {
		return err
	}
	return nil
}

// WriteRun sends datagrams that lie end to end, each of that size but the last. Any goroutine may call it.
func (s *Socket) WriteRun(datagrams []byte, size int, to netip.AddrPort) error {
	for datagram := range slices.Chunk(s.writeRun(datagrams, size, to), size) {
		if err := s.WriteTo(datagram, to); err != nil {
			return err
		}
	}
	return nil
}

// WriteTo sends one datagram. Any goroutine may call it.
func (s *Socket) WriteTo(datagram []byte, to netip.AddrPort) error {
	_, err := s.conn.WriteToUDPAddrPort(datagram, to)
	return err
}

func (s *Socket) LocalAddr() netip.AddrPort { return addrOf(s.conn.LocalAddr()) }
func (s *Socket) Close() error              { return s.conn.Close() }
