package ue

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"slices"

	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/naseps"
	"github.com/cellrig/cellrig/proto/nasie"
)

// Request describes a session that a UE asks for.
type Request struct {
	Network   ident.DNN // empty leaves the choice to the network
	Type      ident.SessionType
	Slice     *ident.SNSSAI // nil leaves the choice to the network
	Emergency bool
	WLAN      bool // over non-3GPP access, as every session is of a UE that hears nothing else
	// NormalPriority overrides the low priority of a USIM that allows it (TS 24.301 §4.2A).
	NormalPriority bool
}

// dataContext is a PDP context of TS 27.007: the wish for a session, which outlives the session itself.
// Its number is the session's identity.
type dataContext struct {
	Request
	access    *access
	id        ident.PSI
	automatic bool // it is wanted from switch-on
	passing   bool // a command made it, and it goes with its session
	implicit  bool // the UE made it, since it cannot attach without a PDN connection
	wanted    bool
	// standing says that a session which is lost, or that the network never answers, is asked for again.
	standing bool
	failed   error
	session  *session
}

func (a *access) context(id ident.PSI) *dataContext {
	return a.findContext(func(c *dataContext) bool { return c.id == id })
}

func (a *access) findContext(match func(*dataContext) bool) *dataContext {
	if i := slices.IndexFunc(a.contexts, match); i >= 0 {
		return a.contexts[i]
	}
	return nil
}

// allContexts returns those of both accesses, by their numbers.
func (u *UE) allContexts() (all []*dataContext) {
	for a := range u.accesses() {
		all = append(all, a.contexts...)
	}
	slices.SortFunc(all, func(a, b *dataContext) int { return cmp.Compare(a.id, b.id) })
	return all
}

func (u *UE) anyContext(match func(*dataContext) bool) *dataContext {
	all := u.allContexts()
	if i := slices.IndexFunc(all, match); i >= 0 {
		return all[i]
	}
	return nil
}

func (u *UE) numbered(id ident.PSI) *dataContext {
	return u.anyContext(func(c *dataContext) bool { return c.id == id })
}

// contextOn prefers a context that has a session. The emergency one goes by the empty name.
func (u *UE) contextOn(network ident.DNN) *dataContext {
	return cmp.Or(u.anyContext(func(c *dataContext) bool {
		return c.session != nil && (c.Network.Is(network) || c.session.network.Is(network) && network != "")
	}), u.anyContext(func(c *dataContext) bool { return c.Network.Is(network) }))
}

func (u *UE) accessFor(r Request) (*access, error) {
	switch {
	case !r.WLAN:
		return u.main(), nil
	case u.wlan == nil:
		return nil, errors.New("the UE can hear no Wi-Fi cell")
	}
	return u.wlan, nil
}

// define adds a context under the given number, or under the lowest free one.
func (u *UE) define(id ident.PSI, r Request) (*dataContext, error) {
	a, err := u.accessFor(r)
	if err != nil {
		return nil, err
	}
	for free := ident.PSI(1); id == 0; free++ {
		if u.numbered(free) == nil {
			id = free
		}
	}
	if id > ident.MaxPSI {
		return nil, fmt.Errorf("a UE has at most %d sessions", ident.MaxPSI)
	}
	c := &dataContext{Request: r, access: a, id: id}
	a.contexts = append(a.contexts, c)
	slices.SortFunc(a.contexts, func(a, b *dataContext) int { return cmp.Compare(a.id, b.id) })
	return c, nil
}

// undefine forgets a context that has no session.
func (c *dataContext) undefine() {
	c.wanted = false
	c.access.contexts = slices.DeleteFunc(slices.Clone(c.access.contexts), func(other *dataContext) bool { return other == c })
}

// sessions yields the sessions, those being established included. One may be ended meanwhile.
func (a *access) sessions() iter.Seq[*session] {
	return func(yield func(*session) bool) {
		for _, c := range a.contexts {
			if c.session != nil && !yield(c.session) {
				return
			}
		}
	}
}

func (a *access) session(psi ident.PSI) *session {
	if c := a.context(psi); c != nil {
		return c.session
	}
	return nil
}

// inEmergency reports whether the UE has an emergency session or is about to ask for one.
func (a *access) inEmergency() bool {
	return a.findContext(func(c *dataContext) bool { return c.Emergency && (c.wanted || c.session != nil) }) != nil
}

// hasSignalling reports whether session management has, or will have, something to send.
func (a *access) hasSignalling() bool {
	return a.findContext(func(c *dataContext) bool { return c.wanted && c.session == nil }) != nil || a.hasDueSignalling()
}

func (a *access) hasDueSignalling() bool {
	return a.findContext(func(c *dataContext) bool { return c.session != nil && c.session.signallingDue() }) != nil
}

func (a *access) hasData() bool {
	return a.findContext(func(c *dataContext) bool { return c.session != nil && c.session.dataPending() }) != nil
}

// hasUplink reports whether anything waits for a connection.
func (a *access) hasUplink() bool { return a.hasDueSignalling() || a.hasData() }

// fail ends the wish for a session that could not be had. A standing one is tried again later, unless the network
// has refused the session itself.
func (a *access) fail(c *dataContext, err error) {
	r, _ := errors.AsType[*Rejection](err)
	refused := r != nil && r.Procedure == Establishment
	c.failed = err
	if c.wanted = c.wanted && (c.standing || c.automatic) && !refused; c.wanted {
		a.hold(timer.Retry, a.node().Duration(timer.Retry))
	}
}

// backOff is T3396 for one data network (TS 24.501 §6.2.7).
type backOff struct {
	sim.Scope
	network ident.DNN
	low     bool // a request of low priority started it
	forever bool // until the UE is switched off
}

var errBackOffForever = errors.New("the network has forbidden further requests until the UE is switched off")

// setBackOff takes a back-off timer value that came with cause #26.
func (u *UE) setBackOff(c *dataContext, t nasie.Timer) {
	if t.IsZero() || c.Emergency {
		return
	}
	network := c.Network
	u.clearBackOff(network)
	d, runs := t.Duration()
	if runs && d == 0 {
		return
	}
	b := &backOff{Scope: u.node().Scope(u.Name()), network: network, forever: !runs, low: c.access.emm.sessionPriority(c) == naseps.LowPriority}
	if u.backOffs = append(u.backOffs, b); runs {
		b.StartFor(timer.T3396, d, u.settling(func() { u.clearBackOff(network) }))
	}
}

func (u *UE) clearBackOff(network ident.DNN) {
	u.backOffs = slices.DeleteFunc(u.backOffs, func(b *backOff) bool {
		if b.network.Is(network) {
			b.Close()
		}
		return b.network.Is(network)
	})
}

// sessionBar returns what keeps the UE from a request about that context's network.
func (a *access) sessionBar(c *dataContext) error {
	for _, b := range a.backOffs {
		switch {
		case !b.network.Is(c.Network) || c.Emergency || a.highPriority() || b.low && a.overrides(c): // TS 24.301 §6.5.5
		case b.forever:
			return errBackOffForever
		default:
			return heldBack(b.Timers(), timer.T3396)
		}
	}
	return nil
}
