package ue

import (
	"iter"
	"time"

	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto/nasie"
)

// access is the UE on 3GPP access or on non-3GPP access. Each has its own registration, connection, timers and sessions
// (TS 24.501 §4.7.1).
type access struct {
	*UE
	sim.Scope
	attach   bool  // it is to be registered (+CGATT)
	farewell bool  // the network has accepted its deregistration
	failed   error // why it is not registered, until it next tries
	selection
	conn    *connection // nil while idle
	offered *fallback
	enrolment
	mm       mm
	emm      emm
	contexts []*dataContext
	grants   *int // how many NAS messages may be sent, while the uplink is held
}

func (a *access) init(u *UE, name string) *access {
	a.UE, a.Scope = u, u.node().Scope(name)
	a.mm.access, a.emm.access, a.nas = a, a, &a.mm
	return a
}

func (a *access) isWLAN() bool { return a == a.wlan }

// accesses yields those that the UE uses, the 3GPP one first.
func (u *UE) accesses() iter.Seq[*access] {
	return func(yield func(*access) bool) {
		if (u.wlan == nil || u.profile().Cellular) && !yield(&u.cellular) || u.wlan == nil {
			return
		}
		yield(u.wlan)
	}
}

// main returns the access that speaks for the UE as a whole.
func (u *UE) main() *access {
	if u.wlan != nil && !u.profile().Cellular {
		return u.wlan
	}
	return &u.cellular
}

// other returns the UE's other access, or nil.
func (a *access) other() *access {
	if a.isWLAN() {
		return &a.cellular
	}
	return a.wlan
}

// start starts a timer whose expiry is an event.
func (a *access) start(id timer.ID, expired func()) { a.Start(id, a.settling(expired)) }

// hold starts a timer that does nothing but keep something from starting while it runs.
func (a *access) hold(id timer.ID, d time.Duration) { a.StartFor(id, d, a.settle) }

// shutDown keeps what TS 24.501 Annex C stores.
func (a *access) shutDown() {
	a.dropConnection()
	a.leave()
	a.enter(null)
	a.forgetChallenge()
	a.mm.forgetSUCI()
	sys := a.system()
	a.Stop(timer.T302, timer.Response, timer.Retry, sys.retry, sys.longRetry, sys.serviceHold, sys.release)
	a.attempts, a.areas, a.serviceArea, a.mm.refused, a.longRetry = 0, nil, nil, nil, nasie.Timer{}
	a.selection.powerOff(a.profile().Home)
	if other := a.other(); other == nil || other.state == null {
		a.UE.powerOff()
	}
}

// LimitUplink lets the UE send only so many more NAS messages, as a cell does that stops its uplink grants. Later ones
// wait, and end with their connection. A negative number lifts the limit.
func (u *UE) LimitUplink(messages int) {
	for a := range u.accesses() {
		if a.grants = nil; messages >= 0 {
			a.grants = new(messages)
		}
		if c := a.conn; c != nil {
			waiting := c.waiting
			c.waiting = nil
			for _, pdu := range waiting {
				c.sendUplink(pdu)
			}
		}
	}
	u.settle()
}
