package core

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"net/netip"
	"slices"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto"
)

// Station is a function's own side of a base station, which embeds a Link.
type Station interface {
	comparable
	Common() *Link
	// Reset ends its connections with no word to it: those that a message names, if that is a reset, or all for nil.
	Reset(proto.Message)
}

// Link is the association with a base station.
type Link struct {
	*link.Association
	// ID is its global identity and Name its own name for itself. ID is empty until its setup has succeeded.
	ID, Name string

	halfOpen int
	warned   bool      // of its being crowded
	waiting  sim.Scope // for its setup
}

// Common gives the shared code its part of a Station.
func (l *Link) Common() *Link { return l }

// Stations holds the base stations of an AMF or an MME.
type Stations[S Station] struct {
	sim.Scope
	All      []S
	node     *link.Node
	app      *link.Application
	joined   map[identity]S
	unjoined []S // of other processes, the oldest first
	outside  int
	halfOpen int
}

// identity keeps the stations of this process apart from the others, so that a common default ousts neither.
type identity struct {
	global  string
	outside bool
}

// The bounds on the associations of other processes.
const (
	maxOutside  = 1 << 14
	maxUnjoined = 1 << 10
)

// NewStations returns an empty list for the node.
func NewStations[S Station](node *link.Node, app *link.Application) *Stations[S] {
	return &Stations[S]{Scope: node.Scope(""), node: node, app: app, joined: map[identity]S{}}
}

// Accept takes a new association. One that does not set up in time is closed, and so is the oldest of too many such.
func (t *Stations[S]) Accept(s S) {
	l := s.Common()
	if t.All = append(t.All, s); !l.Outside() {
		return
	}
	turnAway := func(s S, why string) {
		t.Problem("the association of %s is closed: %s", s.Common().Peer(), why)
		t.Drop(s, nil)
	}
	t.outside, t.unjoined, l.waiting = t.outside+1, append(t.unjoined, s), t.node.Scope("")
	l.waiting.StartFor(timer.Setup, patience(t.node.Actor), func() { turnAway(s, "it has not set up") })
	switch {
	case len(t.unjoined) > maxUnjoined:
		turnAway(t.unjoined[0], fmt.Sprintf("it is the oldest of more than %d that have not set up", maxUnjoined))
	case t.outside > maxOutside:
		turnAway(t.unjoined[0], fmt.Sprintf("there are %d others", maxOutside))
	}
}

// unlist takes a station from among those that have joined, or that are to.
func (t *Stations[S]) unlist(s S) {
	l := s.Common()
	l.waiting.Close()
	t.unjoined = slices.DeleteFunc(t.unjoined, func(other S) bool { return other == s })
	delete(t.joined, identity{l.ID, l.Outside()})
}

// Join takes a station's setup, which ends its earlier connections (TS 38.413 §8.7.1.1, TS 36.413 §8.7.3.1). An older
// association with the same identity is of a station that has restarted.
func (t *Stations[S]) Join(s S, id, name string) {
	key := identity{id, s.Common().Outside()}
	if other, taken := t.joined[key]; taken && other != s {
		t.Drop(other, fmt.Errorf("%s has its identity, %s", s.Common().Peer(), id))
	}
	s.Reset(nil)
	t.unlist(s)
	s.Common().ID, s.Common().Name, t.joined[key] = id, name, s
	t.Entered(s.Common().Peer(), "JOINED")
}

// Find returns the station that has joined under a global identity, or the zero S.
func (t *Stations[S]) Find(id string) S {
	return cmp.Or(t.joined[identity{id, false}], t.joined[identity{id, true}])
}

// Drop ends an association and its connections. The UEs stay registered.
func (t *Stations[S]) Drop(s S, why error) {
	l := s.Common()
	l.Close()
	if t.unlist(s); l.Outside() {
		t.outside--
	}
	t.All = slices.DeleteFunc(t.All, func(other S) bool { return other == s })
	s.Reset(nil)
	if l.ID == "" {
		return
	}
	if t.Entered(l.Peer(), "LOST"); !errors.Is(why, link.ErrClosedByPeer) {
		t.Problem("no association with %s: %v", l.Peer(), why)
	}
}

// DropAll is the function's restart.
func (t *Stations[S]) DropAll() {
	for len(t.All) > 0 {
		t.Drop(t.All[0], errors.New("the core was restarted"))
	}
}

// Announce sends every station a message that concerns no one UE. A reset takes effect here too.
func (t *Stations[S]) Announce(m proto.Message) error {
	if err := t.app.Check(m); err != nil {
		return err
	}
	for _, s := range t.All {
		s.Reset(m)
		s.Common().Send("", m)
	}
	return nil
}

// StationStatus describes a station in another process.
type StationStatus struct {
	Peer, Name string
	Addr       netip.AddrPort
	Joined     bool
}

// Outside describes the stations that are in other processes.
func (t *Stations[S]) Outside() (all []StationStatus) {
	for _, s := range t.All {
		if l := s.Common(); l.Outside() {
			all = append(all, StationStatus{l.Peer(), l.Name, l.Remote(), l.ID != ""})
		}
	}
	return all
}

// Each calls do for the values of a map, in the order of their keys. do may delete from the map.
func Each[K cmp.Ordered, V any](m map[K]V, do func(V)) {
	for _, key := range slices.Sorted(maps.Keys(m)) {
		if v, ok := m[key]; ok {
			do(v)
		}
	}
}
