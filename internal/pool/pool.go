// Package pool owns the small numbers that stand for addresses and tunnels, and the tables that the forwarding
// path reads by them.
package pool

import (
	"sync/atomic"

	"github.com/cellrig/cellrig/proto/ident"
)

// Size bounds every number here.
const Size = 1 << 24

// Numbers hands out the numbers of a range. The one returned last goes out first, so a UE that comes back to a
// quiet network has its old address.
type Numbers struct {
	first, next, end uint32
	returned         []uint32
}

// Range returns the numbers from first up to, but not including, end or Size.
func Range(first uint32, end uint64) Numbers {
	return Numbers{first: first, next: first, end: uint32(min(end, Size))}
}

// Take returns a free number, or false if there is none.
func (n *Numbers) Take() (uint32, bool) {
	if last := len(n.returned) - 1; last >= 0 {
		number := n.returned[last]
		n.returned = n.returned[:last]
		return number, true
	}
	if n.next >= n.end {
		return 0, false
	}
	n.next++
	return n.next - 1, true
}

// Taken counts those that have not been returned.
func (n *Numbers) Taken() int { return int(n.next-n.first) - len(n.returned) }

// Return frees a number.
func (n *Numbers) Return(number uint32) { n.returned = append(n.returned, number) }

// Table maps numbers to entries. One actor writes it; any goroutine reads it, with no lock.
type Table[T any] struct {
	top [256]atomic.Pointer[[256]atomic.Pointer[[256]atomic.Pointer[T]]]
}

// Get returns the entry, or nil.
func (t *Table[T]) Get(number uint32) *T {
	if number >= Size {
		return nil
	}
	if middle := t.top[byte(number>>16)].Load(); middle != nil {
		if leaf := middle[byte(number>>8)].Load(); leaf != nil {
			return leaf[byte(number)].Load()
		}
	}
	return nil
}

// Set stores the entry for a number below Size. nil clears it.
func (t *Table[T]) Set(number uint32, entry *T) {
	grow(&grow(&t.top[byte(number>>16)])[byte(number>>8)])[byte(number)].Store(entry)
}

func grow[T any](at *atomic.Pointer[T]) *T {
	if at.Load() == nil {
		at.Store(new(T))
	}
	return at.Load()
}

// Tunnels is a Table of the tunnels that end at one node. A TEID is a slot under eight bits that change with each
// use, so a packet that is late for one tunnel does not enter the next.
type Tunnels[T any] struct {
	slots Numbers
	table Table[tunnel[T]]
	first uint32
	uses  []uint8 // of each slot from the first
}

type tunnel[T any] struct {
	teid  ident.TEID
	entry *T
}

// Share is one of several equal parts of the TEIDs, for nodes that have one address between them. The zero value is all.
type Share struct{ Index, Of int }

// NewTunnels returns an empty table. TEID 0 is never used (TS 29.281 §5.1).
func NewTunnels[T any](s Share) *Tunnels[T] {
	size := uint32(Size / max(s.Of, 1))
	first := uint32(s.Index)*size + 1
	return &Tunnels[T]{slots: Range(first, uint64(first+size-1)), first: first}
}

// Add gives the entry a TEID, or returns false if the table is full.
func (t *Tunnels[T]) Add(entry *T) (ident.TEID, bool) {
	slot, ok := t.slots.Take()
	if !ok {
		return 0, false
	}
	i := slot - t.first
	if int(i) == len(t.uses) {
		t.uses = append(t.uses, 0)
	}
	teid := ident.TEID(t.uses[i])<<24 | ident.TEID(slot)
	t.uses[i]++
	t.table.Set(slot, &tunnel[T]{teid, entry})
	return teid, true
}

// Get returns the tunnel's entry, or nil.
func (t *Tunnels[T]) Get(teid ident.TEID) *T {
	if found := t.table.Get(uint32(teid) % Size); found != nil && found.teid == teid {
		return found.entry
	}
	return nil
}

// Remove frees a TEID.
func (t *Tunnels[T]) Remove(teid ident.TEID) {
	if t.Get(teid) != nil {
		t.table.Set(uint32(teid)%Size, nil)
		t.slots.Return(uint32(teid) % Size)
	}
}

// Len counts the tunnels.
func (t *Tunnels[T]) Len() int { return len(t.uses) - len(t.slots.returned) }
