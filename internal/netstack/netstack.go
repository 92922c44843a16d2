// Package netstack is the TCP and UDP of the built-in IP stack: gVisor behind a session or a data network, with no help
// from the operating system. gVisor keeps its own clock, so it is for real time only.
package netstack

import (
	"errors"
	"maps"
	"net"
	"net/netip"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/cellrig/cellrig/internal/inet"
	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/ping"
)

var errDetached = errors.New("its session has ended")

// Group owns the stacks of one network. Its zero value is ready, and its methods are safe for concurrent use.
type Group struct {
	running sync.WaitGroup

	mu     sync.Mutex
	closed bool
	live   map[*Stack]struct{} // those with an engine
}

// Stack is the IP stack of one interface. Until it has a socket, or gets a packet that is no ping, it is only this struct.
type Stack struct {
	group      *Group
	ipv4, ipv6 netip.Addr
	mtu        int
	send       func(link.Packet)
	pools      []netip.Prefix // a gateway's
	site       sync.Once
	engine     atomic.Pointer[engine]
	detached   bool // guarded by the group's lock
}

// Attach gives a session a stack, which is a *Stack and can be used at once.
func (g *Group) Attach(i link.Interface, uplink func(link.Packet), done func(error)) link.Attachment {
	defer done(nil)
	return &Stack{group: g, ipv4: i.IPv4, ipv6: i.IPv6, mtu: i.MTU, send: uplink}
}

// Gateway returns the stack of a data network. ipv4 and ipv6 are its addresses, each with the length of its pool, and not
// valid for a family that the network lacks. It serves the site at port 80, unless that is taken when the first packet comes.
func (g *Group) Gateway(ipv4, ipv6 netip.Prefix, mtu int, downlink func(link.Packet)) *Stack {
	pools := slices.DeleteFunc([]netip.Prefix{ipv4, ipv6}, func(p netip.Prefix) bool { return !p.IsValid() })
	return &Stack{group: g, ipv4: ipv4.Addr(), ipv6: ipv6.Addr(), mtu: mtu, send: downlink, pools: pools}
}

// Close ends every connection, and waits for the goroutines of every stack.
func (g *Group) Close() {
	g.mu.Lock()
	g.closed = true
	live := slices.Collect(maps.Keys(g.live))
	g.mu.Unlock()
	for _, s := range live {
		s.Detach()
	}
	g.running.Wait()
}

// started returns the engine, which it starts if there is none.
func (s *Stack) started() (*engine, error) {
	if e := s.engine.Load(); e != nil {
		return e, nil
	}
	g := s.group
	g.mu.Lock()
	defer g.mu.Unlock()
	switch e := s.engine.Load(); {
	case g.closed:
		return nil, net.ErrClosed
	case s.detached:
		return nil, errDetached
	case e != nil:
		return e, nil
	}
	e, err := newEngine(s)
	if err != nil {
		return nil, err
	}
	if g.live == nil {
		g.live = map[*Stack]struct{}{}
	}
	g.live[s] = struct{}{}
	s.engine.Store(e)
	g.running.Go(func() { e.run(s.send) })
	return e, nil
}

// Deliver takes a packet. It does not block: whatever gVisor answers leaves on the engine's goroutine.
func (s *Stack) Deliver(p link.Packet) {
	if _, isEcho := inet.ParseEcho(p.Bytes()); isEcho {
		if reply, ok := ping.Answer(p.Bytes(), s.ipv4, s.ipv6); ok {
			s.send(reply)
		}
		return
	}
	e, err := s.started()
	if err != nil {
		return
	}
	if s.pools != nil {
		s.site.Do(s.serveSite)
	}
	for segment := range p.Segments {
		e.deliver(segment.Bytes())
	}
}

// Detach aborts the stack's connections and closes its listeners. It does not wait for that.
func (s *Stack) Detach() {
	s.group.mu.Lock()
	defer s.group.mu.Unlock()
	s.detached = true
	delete(s.group.live, s)
	if e := s.engine.Swap(nil); e != nil {
		e.stop()
	}
}
