package link

import (
	"sync"
	"sync/atomic"
)

const (
	// GateLimit is how many packets a closed gate holds. Later ones are dropped. A large packet is held as its segments,
	// so it cannot raise the bound on memory.
	GateLimit = 1024
	// drainRounds bounds how long a sender that outruns the route can keep an actor draining.
	drainRounds = 8
)

// Route is a forwarding entry. It is not changed once a gate has it.
type Route interface {
	// Forward passes the packet on, or reports false if the bearer is gone and the packet is still the caller's.
	Forward(Packet) bool
}

// Gate is where a session's packets enter the forwarding path. While it is open they run on to the far edge with no
// lock or allocation. While it is closed they wait, and the first of them is an event for the gate's actor.
//
// Send may be called from anywhere; the other methods are for the actor.
type Gate struct {
	// Waiting is called, on the sender's goroutine, when a packet is the first to be held.
	Waiting func()

	route   atomic.Pointer[Route]
	mu      sync.Mutex
	held    []Packet
	dropped uint64
}

// Send forwards a packet or holds a copy of it.
func (g *Gate) Send(p Packet) {
	for {
		route := g.route.Load()
		if route != nil && (*route).Forward(p) {
			return
		}
		g.mu.Lock()
		if !g.route.CompareAndSwap(route, nil) {
			g.mu.Unlock()
			continue
		}
		first := len(g.held) == 0
		g.hold(p)
		g.mu.Unlock()
		if first {
			g.Waiting()
		}
		return
	}
}

func (g *Gate) hold(p Packet) {
	left, _ := p.Count()
	for segment := range p.Segments {
		if len(g.held) >= GateLimit {
			break
		}
		g.held, left = append(g.held, segment.Clone()), left-1
	}
	g.dropped += uint64(left)
}

// Open sends what is held along the route, in order, and lets later packets follow it.
// No lock is held meanwhile, as a packet's answer may come back to this gate within the call.
func (g *Gate) Open(route Route) {
	for round, last := 0, false; !last; round++ {
		g.mu.Lock()
		held := g.held
		g.held = nil
		if last = len(held) == 0 || round == drainRounds; last {
			g.route.Store(&route)
		}
		g.mu.Unlock()
		for i, p := range held {
			if !route.Forward(p) {
				g.putBack(held[i:])
				return
			}
		}
	}
}

func (g *Gate) putBack(packets []Packet) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.route.Store(nil)
	g.held = append(packets, g.held...)
	if over := len(g.held) - GateLimit; over > 0 {
		g.held, g.dropped = g.held[:GateLimit], g.dropped+uint64(over)
	}
}

// Close makes packets wait from now on.
func (g *Gate) Close() { g.route.Store(nil) }

// Holding reports whether packets wait.
func (g *Gate) Holding() bool {
	g.mu.Lock()
	defer g.mu.Unlock()
	return len(g.held) > 0
}

// Discard drops the packets that wait.
func (g *Gate) Discard() {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.held, g.dropped = nil, g.dropped+uint64(len(g.held))
}

// Dropped counts the packets that overflowed or were discarded.
func (g *Gate) Dropped() uint64 {
	g.mu.Lock()
	defer g.mu.Unlock()
	return g.dropped
}
