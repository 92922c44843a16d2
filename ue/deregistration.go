package ue

import (
	"time"

	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto/nas5gs"
)

// switchOffTime is how long a UE tries to say that it is switching off (§5.5.2.2.1).
const switchOffTime = 5 * time.Second

// §5.5.2.2.1. With no cell to tell, the UE deregisters locally.
func (u *UE) deregister() {
	message, err := u.nas.deregistration(u.power == switchingOff)
	if err != nil || u.cell == nil || !u.updated || u.accessBar(forSignalling) != nil {
		u.leave()
		return
	}
	r := &request{message: message, guard: u.system().detachGuard, expired: u.onDeregistrationExpired}
	if u.power == switchingOff {
		r.guard, r.expired = timer.Response, u.powerOff
	}
	if u.begin(deregisteredInitiated, forSignalling, r); u.power == switchingOff {
		u.StartFor(r.guard, switchOffTime, u.settling(r.expired))
	}
}

// switchOff aborts any other procedure (§5.5.1.3.7 l), §5.6.1.7 e)), and leaves the radio on until the network
// releases it.
func (u *UE) switchOff() {
	if u.power = switchingOff; !u.connected() {
		u.dropConnection()
	}
	if u.isRegistered() {
		u.enter(registered)
		u.deregister()
	}
	if u.state != deregisteredInitiated {
		u.powerOff()
	}
}

// §5.5.2.2.6 c).
func (u *UE) onDeregistrationExpired() {
	r := u.request
	if r.repeats++; r.repeats > r.guard.Row().Retries {
		u.leave()
		u.endConnection(givenUp)
		return
	}
	u.start(r.guard, r.expired)
	u.sendRequest(forSignalling)
}

// §5.5.2.2.2.
func (u *UE) onDeregistrationAccept() (expected bool) {
	if u.state != deregisteredInitiated {
		return false
	}
	u.leave()
	u.awaitRelease(false)
	return true
}

// onDeregistered is §5.5.2.3.2, once the UE has answered.
func (u *UE) onDeregistered(again bool, r refusal) {
	u.leave()
	u.awaitRelease(false)
	switch {
	case again:
		u.Stop(timer.T3346)
	case r.cause == nas5gs.CauseCongestion && u.backOff(r.t3346, true):
		u.failed = r.err
	case r.cause == nas5gs.CauseUEIdentityNotDerived || r.cause == nas5gs.CauseImplicitlyDeregistered || !u.obey(r.err, r.cause):
		// §5.5.2.3.4 b).
		if u.attempts = maxAttempts; r.cause == 0 {
			r.err = errDeregistered
		}
		u.failAttempt(r.err)
	}
}
