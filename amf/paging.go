package amf

import (
	"errors"

	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/nasie"
	"github.com/cellrig/cellrig/proto/ngap"
)

var (
	errNoAnswer     = errors.New("the UE does not answer paging")
	errUnreachable  = errors.New("the UE has missed its periodic registration, so it is not paged")
	errDeregistered = errors.New("the UE has been deregistered")
)

// errand is something that waits for the UE to be connected. Exactly one of its functions is called.
type errand struct {
	run    func(*ueContext)
	failed func(error)
}

// reach runs an errand now if the UE is being served, and otherwise once it has been paged or has come by itself.
func (u *ueContext) reach(e errand) {
	u.waiting = append(u.waiting, e)
	switch {
	case u.conn == nil:
		u.page()
	case u.conn.serving:
		u.serve()
	}
}

// command runs a procedure for the operator, with the UE connected.
func (a *AMF) command(imsi ident.IMSI, done func(error), procedure func(*ueContext, *sim.Proc) error) {
	u, err := a.registeredUE(imsi)
	if err != nil {
		done(err)
		return
	}
	u.reach(errand{failed: done, run: func(u *ueContext) {
		u.conn.Enqueue(func(p *sim.Proc) {
			if p.Aborted() {
				done(sim.ErrAborted)
				return
			}
			done(procedure(u, p))
		})
	}})
}

// serve opens the connection to all comers.
func (u *ueContext) serve() {
	c := u.conn
	for c.serving = true; c.serving && len(u.waiting) > 0; {
		e := u.waiting[0]
		if u.waiting = u.waiting[1:]; len(u.waiting) == 0 {
			u.waiting = nil
		}
		e.run(u)
	}
}

func (u *ueContext) failErrands(err error) {
	waiting := u.waiting
	u.waiting = nil
	for _, e := range waiting {
		e.failed(err)
	}
}

// TS 24.501 §5.6.2.2 and TS 23.502 §4.2.3.3 steps 4b and 5.
func (u *ueContext) page() {
	switch {
	case u.Running(timer.T3513):
	case u.Running(timer.ImplicitDeregistration):
		u.failErrands(errUnreachable)
	default:
		u.Repeat(timer.T3513, u.sendPaging, func() {
			u.Problem("%v", errNoAnswer)
			u.failErrands(errNoAnswer)
		})
	}
}

// sendPaging uses both identities while it is unknown which the UE holds (TS 24.501 §5.4.4.6).
func (u *ueContext) sendPaging() {
	for _, r := range u.amf.ran {
		for _, guti := range []ident.GUTI5G{u.oldGUTI, u.guti} {
			if !guti.IsZero() && r.slicesIn(u.tai) != nil {
				r.send(u.UE, &ngap.Paging{STMSI: guti.STMSI(), TAIs: []ident.TAI{u.tai}})
			}
		}
	}
}

// onIdle starts to watch over a UE that has no connection (TS 24.501 §5.3.7).
func (u *ueContext) onIdle() {
	u.Entered("CM", "IDLE")
	if !u.registered {
		return
	}
	node := u.amf.node
	periodic, _ := nasie.GPRSTimer3.Round(nasie.After(node.Duration(timer.T3512))).Duration()
	u.StartFor(timer.MobileReachable, periodic+node.Duration(timer.MobileReachable), u.onUnreachable)
	if len(u.waiting) > 0 {
		u.page()
	}
}

func (u *ueContext) onUnreachable() {
	u.Start(timer.ImplicitDeregistration, u.deregisterLocally)
}
