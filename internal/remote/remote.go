// Package remote joins network functions to those of other processes: it puts the sockets of package transport under the
// associations and GTP-U sites of package link. It owns the goroutines that read them, and needs real time.
package remote

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/netip"
	"sync"
	"time"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/transport"
	"github.com/cellrig/cellrig/proto/gtpu"
)

const lookupLimit = 5 * time.Second

// Sockets holds all that one network has open. Its methods are for the goroutine that wires the network.
type Sockets struct {
	sctp    transport.Config
	offload bool
	ctx     context.Context
	stop    context.CancelFunc
	started chan struct{}
	running sync.WaitGroup
	sites   map[netip.Addr]*link.Site
}

// New returns an empty set, whose SCTP is of that mode. With offload, GTP-U crosses the kernel in runs of datagrams, and
// TCP segments that arrive in a row are joined.
func New(mode transport.Mode, udpPort uint16, offload bool) *Sockets {
	s := &Sockets{
		sctp:    transport.Config{Mode: mode, UDPPort: udpPort, Streams: link.Streams},
		offload: offload, started: make(chan struct{}), sites: map[netip.Addr]*link.Site{},
	}
	s.ctx, s.stop = context.WithCancel(context.Background())
	return s
}

// Start lets in what peers send. It is called once, from anywhere.
func (s *Sockets) Start() { close(s.started) }

// Close shuts every association down in good order, and returns when nothing is left open.
func (s *Sockets) Close() {
	s.stop()
	s.running.Wait()
}

// serve runs work from Start, and closes the socket at Close.
func (s *Sockets) serve(socket io.Closer, work func()) {
	s.running.Go(func() {
		<-s.ctx.Done()
		_ = socket.Close()
	})
	s.running.Go(func() {
		select {
		case <-s.started:
			work()
		case <-s.ctx.Done():
		}
	})
}

// Resolve returns the address that an IP address, an interface's name or a host's name stands for.
func (s *Sockets) Resolve(host string) (netip.Addr, error) {
	ctx, cancel := context.WithTimeout(s.ctx, lookupLimit)
	defer cancel()
	return transport.Resolve(ctx, host)
}

// SourceFor returns the address from which this machine reaches another. It sends nothing.
func SourceFor(peer netip.Addr) (netip.Addr, error) {
	c, err := net.DialUDP("udp", nil, net.UDPAddrFromAddrPort(netip.AddrPortFrom(peer, gtpu.Port)))
	if err != nil {
		return netip.Addr{}, err
	}
	defer c.Close()
	return c.LocalAddr().(*net.UDPAddr).AddrPort().Addr().Unmap(), nil
}

// Site opens GTP-U's port at an address. Nodes that ask for the same address share it.
func (s *Sockets) Site(addr, advertised netip.Addr, peerName func(netip.Addr) string) (*link.Site, error) {
	if site := s.sites[addr]; site != nil {
		if site.Advertised != advertised {
			return nil, fmt.Errorf("%v is already advertised as %v", addr, site.Advertised)
		}
		return site, nil
	}
	if advertised.IsUnspecified() {
		return nil, errors.New("peers cannot send to an unspecified address: set advertise")
	}
	socket, err := transport.ListenUDP(netip.AddrPortFrom(addr, gtpu.Port))
	if err != nil {
		return nil, err
	}
	if s.offload {
		socket.Offload()
	}
	site := &link.Site{Addr: addr, Advertised: advertised, Wire: socket, PeerName: peerName}
	s.sites[addr] = site
	s.serve(socket, func() { _ = socket.Serve(link.Headroom, site.NewInlet(s.offload)) })
	return site, nil
}
