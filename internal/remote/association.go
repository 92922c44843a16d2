package remote

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/netip"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/transport"
)

// inFlight is how many messages of one association may wait for their actor. Then reading stops, and SCTP's window
// holds the peer back.
const inFlight = 256

// StationName returns the name in the trace of the base station at an address.
func StationName(addr netip.Addr) string { return "ran@" + addr.String() }

// Listen accepts associations at an address for a function.
func (s *Sockets) Listen(at netip.AddrPort, l link.Listener) error {
	config := s.sctp
	config.Local, config.PPID = at, l.Application.PPID
	listener, err := transport.Listen(config)
	if err != nil {
		return err
	}
	s.serve(listener, func() {
		for {
			conn, err := listener.Accept()
			if err != nil {
				return
			}
			s.running.Go(func() {
				s.carry(conn, l.Node, func(c link.Carrier) *link.Association {
					return l.Application.Over(c, l.Node, StationName(conn.RemoteAddr().Addr()), l.Accept)
				})
			})
		}
	})
	return nil
}

// Peer returns the way from a local address to a core. Its host name is looked up at each attempt, since a container
// may come back at another address.
func (s *Sockets) Peer(name string, app *link.Application, local netip.Addr, host string, port uint16) link.Peer {
	return link.Peer{Name: name, Dial: func(from *link.Node, h link.Handler, done func(*link.Association, error)) {
		s.running.Go(func() {
			conn, err := s.dial(app, local, host, port)
			if err != nil {
				from.Post(func() { done(nil, err) })
				return
			}
			s.carry(conn, from, func(c link.Carrier) *link.Association {
				a := app.Over(c, from, name, func(*link.Association) link.Handler { return h })
				done(a, nil)
				return a
			})
		})
	}}
}

func (s *Sockets) dial(app *link.Application, local netip.Addr, host string, port uint16) (*transport.Conn, error) {
	addr, err := s.Resolve(host)
	if err != nil {
		return nil, err
	}
	if local.IsLoopback() && !addr.IsLoopback() {
		return nil, fmt.Errorf("%v cannot be reached from the loopback address %v: set the station's address to an interface, such as eth0", addr, local)
	}
	config := s.sctp
	config.Local, config.Remote, config.PPID = netip.AddrPortFrom(local, 0), netip.AddrPortFrom(addr, port), app.PPID
	return transport.Dial(s.ctx, config)
}

// carrier leaves the closing, which takes time, to another goroutine.
type carrier struct {
	*transport.Conn
	end context.CancelFunc
}

// An error ends the association, which the reader then reports.
func (c carrier) Send(stream uint16, pdu []byte) { _ = c.Conn.Send(stream, pdu) }

func (c carrier) Close() { c.end() }

// carry reads an association until it ends. open runs first, on the node's actor.
func (s *Sockets) carry(conn *transport.Conn, node *link.Node, open func(link.Carrier) *link.Association) {
	ctx, end := context.WithCancel(s.ctx)
	defer end()
	s.running.Go(func() {
		<-ctx.Done()
		_ = conn.Close()
	})
	var a *link.Association // the actor's
	node.Post(func() { a = open(carrier{conn, end}) })
	waiting := make(chan struct{}, inFlight)
	for {
		stream, pdu, err := conn.Receive()
		if errors.Is(err, io.EOF) {
			err = link.ErrClosedByPeer
		}
		if err != nil {
			node.Post(func() { a.End(err) })
			return
		}
		select {
		case waiting <- struct{}{}:
		case <-ctx.Done():
			return
		}
		node.Post(func() {
			a.Arrive(stream, pdu)
			<-waiting
		})
	}
}
