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
}

// Common gives the shared code its part of a Station.
func (l *Link) Common() *Link { return l }

// Stations holds the base stations of an AMF or an MME.
type Stations[S Station] struct {
	sim.Scope
	All []S
	app *link.Application
}

// NewStations returns an empty list for the node.
func NewStations[S Station](node *link.Node, app *link.Application) *Stations[S] {
	return &Stations[S]{Scope: node.Scope(""), app: app}
}

// Join takes a station's setup, which ends its earlier connections (TS 38.413 §8.7.1.1, TS 36.413 §8.7.3.1). An older
// association with the same identity is of a station that has restarted.
func (t *Stations[S]) Join(s S, id, name string) {
	var none S
	if other := t.Find(id); other != none && other != s {
		t.Drop(other, fmt.Errorf("%s has its identity, %s", s.Common().Peer(), id))
	}
	s.Reset(nil)
	s.Common().ID, s.Common().Name = id, name
	t.Entered(s.Common().Peer(), "JOINED")
}

// Find returns the station that has joined under a global identity, or the zero S.
func (t *Stations[S]) Find(id string) (s S) {
	if i := slices.IndexFunc(t.All, func(s S) bool { return s.Common().ID == id }); i >= 0 {
		return t.All[i]
	}
	return s
}

// Drop ends an association and its connections. The UEs stay registered.
func (t *Stations[S]) Drop(s S, why error) {
	l := s.Common()
	l.Close()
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

// Names reports whether an item of a reset names a connection: by the core's identity if it has that, and else by the
// station's.
func Names[Core, RAN comparable](byCore *Core, byRAN *RAN, core Core, ran RAN) bool {
	if byCore != nil {
		return *byCore == core
	}
	return byRAN != nil && *byRAN == ran
}
