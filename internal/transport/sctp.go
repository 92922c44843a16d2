// Package transport owns the sockets that take the place of in-process links: SCTP for N2 and S1, and UDP for GTP-U.
// It runs on the wall clock.
//
// SCTP comes from the kernel, or from user space over raw IP or UDP. User-space SCTP is single-homed and has none of
// the extensions. Its handshake, heartbeats and aborts are here; pion/sctp transfers the data and shuts down.
package transport

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"time"
)

// Mode says where SCTP comes from.
type Mode uint8

const (
	Auto   Mode = iota // Kernel where there is one, else Raw
	Kernel             // Linux's own
	Raw                // user space over IP; needs CAP_NET_RAW, and a Linux whose own SCTP is not loaded
	UDP                // user space over UDP (RFC 6951); needs no privilege
)

func (m Mode) String() string {
	if m > UDP {
		return fmt.Sprintf("mode %d", uint8(m))
	}
	return [...]string{"auto", "kernel", "raw", "udp"}[m]
}

const (
	// MaxMessage is the size of the largest message that is sent or received.
	MaxMessage = 256 << 10

	defaultUDPPort = 9899 // RFC 6951 §5.1
	defaultStreams = 8
	maxStreams     = 256
	backlog        = 128

	// A peer is dead, and a handshake has failed, after this many beats of silence.
	patience = 10

	// RFC 9260's defaults of 1 s and 60 s would let NAS timers expire over one lost packet. The floor stays above
	// the 200 ms by which a peer may delay a SACK.
	minRTO = 250 * time.Millisecond
	maxRTO = time.Second
)

// Why an association ends or does not come up. An orderly end is io.EOF, or net.ErrClosed after Close.
var (
	ErrRefused   = errors.New("the peer refused the association: nothing listens on that SCTP port")
	ErrSilent    = errors.New("the peer does not answer")
	ErrAborted   = errors.New("the peer aborted the association")
	ErrRestarted = errors.New("the peer restarted")
	ErrOverflow  = errors.New("the send queue is full: the peer does not keep up")

	errNoKernel = errors.New("this kernel has no SCTP")
)

// Config describes one end of SCTP associations.
type Config struct {
	Mode Mode
	// Local may lack its address: Listen then serves every IPv4 address, and Dial takes the one that routes to
	// Remote. Port 0 takes a free port.
	Local  netip.AddrPort
	Remote netip.AddrPort // for Dial
	// UDPPort is the listening side's UDP port in UDP mode, by default 9899. Dial sends from a free one.
	UDPPort uint16
	PPID    uint32 // put on each message sent
	Streams uint16 // asked for in each direction: 8 by default, 256 at most

	beat time.Duration         // between heartbeats
	wrap func(carrier) carrier // lets tests lose packets
}

func (c Config) withDefaults() (Config, error) {
	if c.Mode > UDP {
		return c, fmt.Errorf("there is no %v", c.Mode)
	}
	if c.Streams > maxStreams {
		return c, fmt.Errorf("%d streams are more than the %d that are supported", c.Streams, maxStreams)
	}
	c.Local, c.Remote = unmap(c.Local), unmap(c.Remote)
	c.UDPPort = cmp.Or(c.UDPPort, defaultUDPPort)
	c.Streams = cmp.Or(c.Streams, defaultStreams)
	c.beat = cmp.Or(c.beat, time.Second)
	return c, nil
}

// open runs the constructor that the mode calls for.
func open[T any](c Config, kernel, user func(Config) (T, error)) (T, error) {
	switch c.Mode {
	case Raw, UDP:
		return user(c)
	case Kernel:
		opened, err := kernel(c)
		if errors.Is(err, errNoKernel) {
			err = fmt.Errorf("%w: load Linux's sctp module, or use SCTP over raw IP or UDP", err)
		}
		return opened, err
	}
	if opened, err := kernel(c); !errors.Is(err, errNoKernel) {
		return opened, err
	}
	c.Mode = Raw
	opened, err := user(c)
	if errors.Is(err, errNoRaw) {
		err = fmt.Errorf("%w, and %w", errNoKernel, err)
	}
	return opened, err
}

// Listener accepts SCTP associations.
type Listener interface {
	// Accept waits for an association. After Close it returns net.ErrClosed.
	Accept() (*Conn, error)
	// Close stops listening. Associations that were accepted live on.
	Close() error
	Addr() netip.AddrPort
	// Mode is never Auto.
	Mode() Mode
}

// Listen listens on c.Local.
func Listen(c Config) (Listener, error) {
	if !c.Local.Addr().IsValid() {
		c.Local = netip.AddrPortFrom(netip.IPv4Unspecified(), c.Local.Port())
	}
	c, err := c.withDefaults()
	var l Listener
	if err == nil {
		l, err = open(c, listenKernel, listenUser)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot listen for SCTP on %v: %w", c.Local, err)
	}
	return l, nil
}

// Dial sets up an association with c.Remote. It gives up on a silent peer after about ten seconds.
func Dial(ctx context.Context, c Config) (*Conn, error) {
	conn, err := dial(ctx, c)
	if err != nil {
		return nil, fmt.Errorf("no SCTP association with %v: %w", c.Remote, err)
	}
	return conn, nil
}

func dial(ctx context.Context, c Config) (*Conn, error) {
	c, err := c.withDefaults()
	if err != nil {
		return nil, err
	}
	local, remote := c.Local.Addr(), c.Remote.Addr()
	switch {
	case !isUnicast(remote) || c.Remote.Port() == 0:
		return nil, errors.New("the peer needs the address of one host, and a port")
	case !local.IsValid() || local.IsUnspecified():
		if local, err = sourceFor(c.Remote); err != nil {
			return nil, err
		}
		c.Local = netip.AddrPortFrom(local, c.Local.Port())
	case local.Is4() != remote.Is4():
		return nil, fmt.Errorf("the local address %v is of the other IP version", local)
	}
	ctx, cancel := context.WithTimeoutCause(ctx, patience*c.beat, ErrSilent)
	defer cancel()
	return open(c,
		func(c Config) (*Conn, error) { return dialKernel(ctx, c) },
		func(c Config) (*Conn, error) { return dialUser(ctx, c) })
}

// sourceFor asks the routing table. Connecting a UDP socket sends nothing.
func sourceFor(remote netip.AddrPort) (netip.Addr, error) {
	probe, err := net.DialUDP("udp", nil, net.UDPAddrFromAddrPort(remote))
	if err != nil {
		return netip.Addr{}, fmt.Errorf("no route leads there: %w", bare(err))
	}
	defer probe.Close()
	return addrOf(probe.LocalAddr()).Addr(), nil
}
