package ue

import (
	"time"

	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto/nas5gs"
)

// switchOffTime is how long a UE tries to say that it is switching off (§5.5.2.2.1).
const switchOffTime = 5 * time.Second

// §5.5.2.2.1. With no cell to tell, the UE deregisters locally.
func (a *access) deregister() {
	message, err := a.nas.deregistration(a.power == switchingOff)
	if err != nil || a.cell == nil || !a.updated || a.accessBar(forSignalling) != nil {
		a.leave()
		return
	}
	r := &request{message: message, guard: a.system().detachGuard, expired: a.onDeregistrationExpired}
	if a.power == switchingOff {
		r.guard, r.expired = timer.Response, a.shutDown
	}
	if a.begin(deregisteredInitiated, forSignalling, r); a.power == switchingOff {
		a.StartFor(r.guard, switchOffTime, a.settling(r.expired))
	}
}

// switchOff aborts any other procedure (§5.5.1.3.7 l), §5.6.1.7 e)), and leaves the radio on until the network
// releases it.
func (a *access) switchOff() {
	if !a.connected() {
		a.dropConnection()
	}
	if a.isRegistered() {
		a.enter(registered)
		a.deregister()
	}
	if a.state != deregisteredInitiated {
		a.shutDown()
	}
}

// §5.5.2.2.6 c).
func (a *access) onDeregistrationExpired() {
	r := a.request
	if r.repeats++; r.repeats > r.guard.Row().Retries {
		a.leave()
		a.endConnection(givenUp)
		return
	}
	a.start(r.guard, r.expired)
	a.sendRequest(forSignalling)
}

// §5.5.2.2.2.
func (a *access) onDeregistrationAccept() (expected bool) {
	if a.state != deregisteredInitiated {
		return false
	}
	a.leave()
	a.awaitRelease(false)
	a.farewell = true
	return true
}

// onDeregistered is §5.5.2.3.2, once the UE has answered.
func (a *access) onDeregistered(again bool, r refusal) {
	a.leave()
	a.awaitRelease(false)
	switch {
	case again:
		a.Stop(timer.T3346)
		for len(a.backOffs) > 0 {
			a.clearBackOff(a.backOffs[0].network)
		}
	case r.cause == nas5gs.CauseCongestion && a.backOff(r.t3346, true):
		a.failed = r.err
	case r.cause == nas5gs.CauseUEIdentityNotDerived || r.cause == nas5gs.CauseImplicitlyDeregistered || !a.obey(r):
		// §5.5.2.3.4 b).
		if a.attempts = maxAttempts; r.cause == 0 {
			r.err = errDeregistered
		}
		a.failAttempt(r.err)
	}
}
