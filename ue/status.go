package ue

import (
	"errors"
	"net/netip"
	"slices"
	"strconv"
	"time"

	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/nasie"
	"github.com/cellrig/cellrig/proto/qos"
)

// Status is what a UE knows of itself.
type Status struct {
	On, Registered, Connected bool
	Cell, State, GUTI         string
	NetworkName               nasie.NetworkName
	Slices                    []ident.SNSSAI
	Sessions                  []Session
	Timers                    []Timer
	Failure                   error // joins all that has gone wrong and stands
}

// Session describes a session that can be used.
type Session struct {
	PSI        ident.PSI
	Network    ident.DNN
	Type       ident.SessionType
	Slice      *ident.SNSSAI
	Emergency  bool
	IPv4, IPv6 netip.Addr
	DNS        []netip.Addr
	MTU        int
	UserPlane  bool
	Flows      []qos.Flow
}

// Timer is a running timer.
type Timer struct {
	ID   timer.ID
	Left time.Duration
}

// Status describes the UE.
func (u *UE) Status() Status {
	m := &u.mm
	s := Status{On: u.power != off, Registered: m.isRegistered(), Connected: u.connected(), State: m.stateName()}
	if u.cell != nil {
		s.Cell = u.cell.Cell.Name
	}
	if !m.guti.IsZero() {
		s.GUTI = m.guti.String()
	}
	if s.Registered {
		s.NetworkName, s.Slices = m.name, m.allowed
	}
	s.addTimers(&u.Scope)
	for _, b := range u.backOffs {
		s.addTimers(&b.Scope)
	}
	failures := []error{u.unavailable()}
	for _, c := range u.contexts {
		if c.session != nil {
			s.addTimers(&c.session.Scope)
		}
		if c.session != nil && c.session.usable {
			s.Sessions = append(s.Sessions, c.session.describe())
		} else if c.failed != nil {
			failures = append(failures, &SessionError{c.Request, c.failed})
		}
	}
	if s.On && u.attach {
		s.Failure = errors.Join(failures...)
	}
	return s
}

func (s *Status) addTimers(scope *sim.Scope) {
	for id, left := range scope.Timers() {
		if id != timer.Response {
			s.Timers = append(s.Timers, Timer{id, left})
		}
	}
}

// RefusedSlices returns a SliceError if the UE is registered without a slice that it is configured with.
func (u *UE) RefusedSlices() error {
	refused := slices.DeleteFunc(slices.Clone(u.mm.refused), func(s ident.SNSSAI) bool { return !slices.Contains(u.profile().Slices, s) })
	if len(refused) == 0 || !u.mm.isRegistered() {
		return nil
	}
	return &SliceError{Refused: refused, Allowed: u.mm.allowed}
}

func (s *session) describe() Session {
	e := s.edge.Load()
	d := Session{
		PSI: s.psi(), Network: s.network, Type: s.kind, Emergency: s.context.Emergency,
		IPv4: e.ipv4, IPv6: e.ipv6, DNS: slices.Clone(s.dns), MTU: s.mtu, UserPlane: s.hasBearer(),
	}
	if s.slice != nil {
		d.Slice = new(*s.slice)
	}
	for _, rule := range s.rules {
		if slices.ContainsFunc(d.Flows, func(f qos.Flow) bool { return f.QFI == rule.QFI }) {
			continue
		}
		// With no description, the QFI is the 5QI (TS 24.501 §6.2.5.1.1.4).
		flow := qos.Flow{QFI: rule.QFI, Class: qos.Class(rule.QFI)}
		if i := slices.IndexFunc(s.flows, func(f nas5gs.FlowDescription) bool { return f.QFI == rule.QFI }); i >= 0 && s.flows[i].Class != 0 {
			flow.Class = s.flows[i].Class
		}
		d.Flows = append(d.Flows, flow)
	}
	slices.SortFunc(d.Flows, func(a, b qos.Flow) int { return int(a.QFI) - int(b.QFI) })
	return d
}

func itoa(psi ident.PSI) string { return strconv.Itoa(int(psi)) }
