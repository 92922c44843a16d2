package ue

import (
	"errors"
	"net/netip"
	"slices"
	"strconv"
	"time"

	"github.com/cellrig/cellrig/internal/radio"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/nasie"
	"github.com/cellrig/cellrig/proto/qos"
	"github.com/cellrig/cellrig/ue/imsclient"
)

// Status is what a UE knows of itself.
type Status struct {
	AccessStatus // of 3GPP access, unless the UE has only the other
	WLAN         *AccessStatus
	On           bool
	GUTI         string
	NetworkName  nasie.NetworkName
	Slices       []ident.SNSSAI
	Sessions     []Session
	Timers       []Timer
	IMS          *imsclient.Status
	LoopClosed   bool
	Failure      error // joins all that has gone wrong and stands
}

// AccessStatus is how a UE stands on one access.
type AccessStatus struct {
	Registered, Connected bool
	Cell, State           string
}

// Session describes a session that can be used.
type Session struct {
	PSI        ident.PSI
	Network    ident.DNN
	Type       ident.SessionType
	Slice      *ident.SNSSAI
	Emergency  bool
	WLAN       bool
	IPv4, IPv6 netip.Addr
	DNS        []netip.Addr
	MTU        int
	UserPlane  bool
	Flows      []Flow
}

// Flow describes a QoS flow or an EPS bearer. An identity that it does not have is zero.
type Flow struct {
	QFI   qos.QFI
	EBI   ident.EBI
	Class qos.Class
}

// Timer is a running timer.
type Timer struct {
	ID   timer.ID
	Left time.Duration
}

// Status describes the UE.
func (u *UE) Status() Status {
	main := u.main()
	s := Status{AccessStatus: main.status(), On: u.power != off, GUTI: main.nas.identityText(), LoopClosed: u.loop.Load() != nil}
	if u.wlan != nil {
		s.WLAN = new(u.wlan.status())
	}
	if s.Registered {
		s.NetworkName = main.name
	}
	if s.Registered && main.system().rat != radio.EUTRA {
		s.Slices = main.mm.allowed
	}
	if u.voice != nil {
		s.IMS = new(u.voice.client.Status())
	}
	var failures []error
	for a := range u.accesses() {
		if s.addTimers(&a.Scope); !a.spare() {
			failures = append(failures, a.trouble())
		}
	}
	for _, b := range u.backOffs {
		s.addTimers(&b.Scope)
	}
	for _, c := range u.allContexts() {
		if c.session != nil {
			s.addTimers(&c.session.Scope)
		}
		if c.session != nil && c.session.usable {
			s.Sessions = append(s.Sessions, c.session.describe())
		} else if c.failed != nil {
			failures = append(failures, &SessionError{c.Request, c.failed})
		}
	}
	if s.On && main.attach {
		s.Failure = errors.Join(failures...)
	}
	return s
}

func (a *access) status() AccessStatus {
	s := AccessStatus{Registered: a.isRegistered(), Connected: a.connected(), State: a.stateName()}
	if a.cell != nil {
		s.Cell = a.cell.Cell.Name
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
	a := u.main()
	refused := slices.DeleteFunc(slices.Clone(a.mm.refused), func(s ident.SNSSAI) bool { return !slices.Contains(u.profile().Slices, s) })
	if len(refused) == 0 || !a.isRegistered() {
		return nil
	}
	return &SliceError{Refused: refused, Allowed: a.mm.allowed}
}

func (s *session) describe() Session {
	e := s.edge.Load()
	d := Session{
		PSI: s.psi(), Network: s.network, Type: s.kind, Emergency: s.context.Emergency, WLAN: s.access.isWLAN(),
		IPv4: e.ipv4, IPv6: e.ipv6, DNS: slices.Clone(s.dns), MTU: s.mtu, UserPlane: s.hasBearer(),
	}
	if s.slice != nil {
		d.Slice = new(*s.slice)
	}
	d.Flows = s.access.origin.flows(s)
	return d
}

func itoa(psi ident.PSI) string { return strconv.Itoa(int(psi)) }
