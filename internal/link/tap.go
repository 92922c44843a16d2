package link

import (
	"bytes"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/cellrig/cellrig/internal/trace"
	"github.com/cellrig/cellrig/proto"
)

// Taps is a list of functions that see, and may change, each T as it passes.
type Taps[T any] struct {
	mu   sync.Mutex
	list atomic.Pointer[[]*func(*T)]
}

// Add installs a tap behind the others until remove is called.
func (t *Taps[T]) Add(tap func(*T)) (remove func()) {
	t.mu.Lock()
	defer t.mu.Unlock()
	list := append(slices.Clone(t.load()), &tap)
	t.list.Store(&list)
	return func() {
		t.mu.Lock()
		defer t.mu.Unlock()
		list := slices.DeleteFunc(slices.Clone(t.load()), func(other *func(*T)) bool { return other == &tap })
		t.list.Store(&list)
	}
}

func (t *Taps[T]) load() []*func(*T) {
	if list := t.list.Load(); list != nil {
		return *list
	}
	return nil
}

// Way says whether a function is receiving a message or sending it.
type Way bool

// The two ways.
const (
	Inbound  Way = true
	Outbound Way = false
)

// Crossing is a message at a function's clear tap: after it was verified, or before it is protected.
type Crossing struct {
	Node, UE string
	Way      Way
	// Initial marks the NAS message that opens a signalling connection.
	Initial bool
	Message proto.Message

	Dropped bool
	Delay   time.Duration
	Refusal proto.Message
	// KeepOpen has the AMF or the MME send a refusal and no more, where it would release the connection too.
	KeepOpen bool
}

// Kept is a refusal after which the connection stays.
type Kept struct{ proto.Message }

// Point places a message for the clear tap.
type Point struct {
	UE      string
	Way     Way
	Initial bool
}

// Tap shows m to the clear taps and then calls proceed with what they left of it: at once, later or never.
// If a tap refuses the message and the function can reject, reject is called in its place with the tap's answer.
func Tap[M proto.Message](n *Node, at Point, m M, proceed, reject func(M)) {
	taps := n.fabric.Clear.load()
	if len(taps) == 0 {
		proceed(m)
		return
	}
	c := Crossing{Node: n.NameFor(at.UE), UE: at.UE, Way: at.Way, Initial: at.Initial, Message: m}
	for _, tap := range taps {
		if (*tap)(&c); c.Dropped {
			return
		}
	}
	next, outcome := proceed, c.Message
	if c.Refusal != nil {
		if next, outcome = reject, c.Refusal; c.KeepOpen {
			outcome = Kept{c.Refusal}
		}
	}
	m, fits := outcome.(M)
	switch {
	case !fits || next == nil:
		n.problem(at.UE, "a tap's answer does not fit here, so the message is dropped")
	case c.Delay > 0:
		n.After(c.Delay, func() { next(m) })
	default:
		next(m)
	}
}

// Frame is what one node puts on a link for another, as the wire tap sees it: encoded and protected.
type Frame struct {
	From, To, UE string
	Interface    trace.Interface
	Name         string
	Bytes        []byte

	Dropped bool
	Delay   time.Duration
	Replays []time.Duration // a copy arrives after each
}

// Tapped reports whether there is a wire tap.
func (n *Node) Tapped() bool { return len(n.fabric.Wire.load()) > 0 }

// Carry takes a frame past the wire taps to another node, which runs arrive once the link's latency has passed.
// The bytes become the receiver's.
func (n *Node) Carry(to *Node, latency time.Duration, f Frame, arrive func([]byte)) {
	if b := f.Bytes; !n.Tapped() {
		to.PostAfter(latency, func() { arrive(b) })
		return
	}
	tapped := n.tapWire(n.NameFor(f.UE), to.NameFor(f.UE), f)
	if tapped.Dropped {
		return
	}
	b, delay, replays := tapped.Bytes, tapped.Delay, tapped.Replays
	copies := make([][]byte, len(replays))
	for i := range copies {
		copies[i] = bytes.Clone(b)
	}
	to.PostAfter(latency+delay, func() { arrive(b) })
	for i, after := range replays {
		to.PostAfter(latency+delay+after, func() { arrive(copies[i]) })
	}
}

// cross takes a frame past the wire taps on its way to or from another process. pass is called at once, later on the
// node's actor, or never.
func (n *Node) cross(from, to string, f Frame, pass func([]byte)) {
	if !n.Tapped() {
		pass(f.Bytes)
		return
	}
	f.Bytes = bytes.Clone(f.Bytes)
	tapped := n.tapWire(from, to, f)
	if tapped.Dropped {
		return
	}
	for _, after := range tapped.Replays {
		replay := bytes.Clone(tapped.Bytes)
		defer n.PostAfter(tapped.Delay+after, func() { pass(replay) })
	}
	if tapped.Delay > 0 {
		n.PostAfter(tapped.Delay, func() { pass(tapped.Bytes) })
	} else {
		pass(tapped.Bytes)
	}
}

func (n *Node) tapWire(from, to string, f Frame) *Frame {
	f.From, f.To = from, to
	for _, tap := range n.fabric.Wire.load() {
		if (*tap)(&f); f.Dropped {
			break
		}
	}
	return &f
}
