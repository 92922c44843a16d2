package ue

import (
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
	// NormalPriority overrides the low priority of a USIM that allows it (TS 24.301 §4.2A).
	NormalPriority bool
}

// dataContext is a PDP context of TS 27.007: the wish for a session, which outlives the session itself.
// Its number is the session's identity.
type dataContext struct {
	Request
	id        ident.PSI
	automatic bool // it is wanted from switch-on
	implicit  bool // the UE made it, since it cannot attach without a PDN connection
	wanted    bool
	// standing says that a session which is lost, or that the network never answers, is asked for again.
	standing bool
	failed   error
	session  *session
}

func (u *UE) context(id ident.PSI) *dataContext {
	return u.findContext(func(c *dataContext) bool { return c.id == id })
}

func (u *UE) findContext(match func(*dataContext) bool) *dataContext {
	if i := slices.IndexFunc(u.contexts, match); i >= 0 {
		return u.contexts[i]
	}
	return nil
}

// contextOn prefers a context that has a session. The emergency one goes by the empty name.
func (u *UE) contextOn(network ident.DNN) *dataContext {
	if c := u.findContext(func(c *dataContext) bool {
		return c.session != nil && (c.Network.Is(network) || c.session.network.Is(network) && network != "")
	}); c != nil {
		return c
	}
	return u.findContext(func(c *dataContext) bool { return c.Network.Is(network) })
}

// define adds a context under the given number, or under the lowest free one.
func (u *UE) define(id ident.PSI, r Request) (*dataContext, error) {
	for free := ident.PSI(1); id == 0; free++ {
		if u.context(free) == nil {
			id = free
		}
	}
	if id > ident.MaxPSI {
		// Make room by forgetting a context that a command left behind.
		spare := u.findContext(func(c *dataContext) bool { return !c.automatic && !c.wanted && c.session == nil })
		if spare == nil {
			return nil, fmt.Errorf("a UE has at most %d sessions", ident.MaxPSI)
		}
		*spare = dataContext{Request: r, id: spare.id}
		return spare, nil
	}
	c := &dataContext{Request: r, id: id}
	u.contexts = append(u.contexts, c)
	slices.SortFunc(u.contexts, func(a, b *dataContext) int { return int(a.id) - int(b.id) })
	return c, nil
}

// sessions yields the sessions, those being established included. One may be ended meanwhile.
func (u *UE) sessions() iter.Seq[*session] {
	return func(yield func(*session) bool) {
		for _, c := range u.contexts {
			if c.session != nil && !yield(c.session) {
				return
			}
		}
	}
}

func (u *UE) session(psi ident.PSI) *session {
	if c := u.context(psi); c != nil {
		return c.session
	}
	return nil
}

// inEmergency reports whether the UE has an emergency session or is about to ask for one.
func (u *UE) inEmergency() bool {
	return u.findContext(func(c *dataContext) bool { return c.Emergency && (c.wanted || c.session != nil) }) != nil
}

// hasSignalling reports whether session management has, or will have, something to send.
func (u *UE) hasSignalling() bool {
	return u.findContext(func(c *dataContext) bool { return c.wanted && c.session == nil }) != nil || u.hasDueSignalling()
}

func (u *UE) hasDueSignalling() bool {
	return u.findContext(func(c *dataContext) bool { return c.session != nil && c.session.signallingDue() }) != nil
}

func (u *UE) hasData() bool {
	return u.findContext(func(c *dataContext) bool { return c.session != nil && c.session.dataPending() }) != nil
}

// hasUplink reports whether anything waits for a connection.
func (u *UE) hasUplink() bool { return u.hasDueSignalling() || u.hasData() }

// fail ends the wish for a session that could not be had. A standing one is tried again later, unless the network
// has refused the session itself.
func (u *UE) fail(c *dataContext, err error) {
	r, _ := errors.AsType[*Rejection](err)
	refused := r != nil && r.Procedure == Establishment
	c.failed = err
	if c.wanted = c.wanted && (c.standing || c.automatic) && !refused; c.wanted {
		u.hold(timer.Retry, u.node().Duration(timer.Retry))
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
	b := &backOff{Scope: u.node().Scope(u.UE), network: network, forever: !runs, low: u.emm.sessionPriority(c) == naseps.LowPriority}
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
func (u *UE) sessionBar(c *dataContext) error {
	for _, b := range u.backOffs {
		switch {
		case !b.network.Is(c.Network) || c.Emergency || u.highPriority() || b.low && u.overrides(c): // TS 24.301 §6.5.5
		case b.forever:
			return errBackOffForever
		default:
			return heldBack(b.Timers(), timer.T3396)
		}
	}
	return nil
}
