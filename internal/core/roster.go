package core

import (
	"cmp"
	"errors"
	"time"

	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/internal/timer"
)

// A connection is half open while it has no UE that has proved itself: before authentication, at the target of a handover,
// and once its UE has come on another. Only stations of other processes are held to these bounds, since the config bounds
// the UEs of this one, which all start in the same instant.
const (
	halfOpenOfOne = 1 << 14
	halfOpenOfAll = 1 << 16
	// halfOpenAssured is what a station may have whatever the others hold.
	halfOpenAssured = 1 << 6
)

// ErrCrowded refuses a connection.
var ErrCrowded = errors.New("the station has too many half-open connections")

// Place is how a station knows a connection.
type Place uint64

// Named is the place of a connection that has the station's own identity.
func Named[ID ~uint32](id ID) Place { return Place(id) }

// Unnamed is that of one that has only the core's.
func Unnamed[ID ~uint32 | ~uint64](id ID) Place { return 1<<63 | Place(id) }

// Roster holds the connections of one station.
type Roster[C comparable] struct {
	places map[Place]C
}

// At returns the connection in a place, or the zero C.
func (r *Roster[C]) At(p Place) C { return r.places[p] }

// Add puts a connection in a place, unless that is taken.
func (r *Roster[C]) Add(p Place, c C) {
	if r.places == nil {
		r.places = map[Place]C{}
	}
	r.places[p] = cmp.Or(r.places[p], c)
}

// Remove undoes Add.
func (r *Roster[C]) Remove(p Place, c C) {
	if r.places[p] == c {
		delete(r.places, p)
	}
	if len(r.places) == 0 {
		r.places = nil // a map keeps the size of its busiest moment
	}
}

// Each calls do for every connection. do may remove any.
func (r *Roster[C]) Each(do func(C)) { Each(r.places, do) }

// Count says whether a connection of the station is half open.
func (t *Stations[S]) Count(s S, c *Connection, halfOpen bool) {
	l := s.Common()
	if halfOpen = halfOpen && l.Outside(); halfOpen == c.counted {
		return
	}
	change := -1
	if c.counted = halfOpen; halfOpen {
		change = 1
	}
	l.halfOpen, t.halfOpen = l.halfOpen+change, t.halfOpen+change
	l.warned = l.warned && l.halfOpen > 0
}

// Crowded reports whether the station may have no further connection. The operator is told once in each flood.
func (t *Stations[S]) Crowded(s S) bool {
	l := s.Common()
	crowded := l.halfOpen >= halfOpenOfOne || l.halfOpen >= halfOpenAssured && t.halfOpen >= halfOpenOfAll
	if crowded && !l.warned {
		l.warned = true
		t.Problem("%s has %d half-open connections, so further ones are refused", l.Peer(), l.halfOpen)
	}
	return crowded
}

// patience is how long a core waits for a station to set anything up: longer than a station waits for the core, since
// the station may have a UE to wait for.
func patience(a *sim.Actor) time.Duration { return 3 * a.Duration(timer.Setup) }

// AwaitSetup calls overdue some time after the last request for resources on a connection, answered or not. A station
// of this process has timers of its own, and always answers.
func (t *Stations[S]) AwaitSetup(s S, c *Connection, overdue func()) {
	if s.Common().Outside() {
		c.StartFor(timer.Setup, patience(t.node.Actor), overdue)
	}
}
