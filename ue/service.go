package ue

import (
	"cmp"

	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto/nas5gs"
)

const maxServiceAttempts = 5

// serve gets the sessions what they wait for: a connection for their signalling, and bearers for their packets
// (§5.6.1.1).
func (u *UE) serve(paged bool) {
	u.openSessions()
	exempt := paged || u.highPriority() || u.inEmergency()
	bar := u.serviceBar()
	if exempt {
		bar = nil
	}
	if bar != nil && (!u.connected() || bar == errNonAllowedArea) {
		u.failSignalling(bar)
	}
	u.sendSignalling()
	if bar != nil || !u.hasData() && (u.connected() || !paged && !u.hasDueSignalling()) {
		return
	}
	message, p := u.nas.serviceRequest(paged)
	if message == nil {
		return
	}
	if err := u.accessBar(p); err == nil {
		u.begin(serviceRequestInitiated, p, &request{message: message, guard: u.system().serviceGuard, expired: u.onServiceExpired, exempt: exempt})
	} else if err != errWait {
		u.failSignalling(err)
	}
}

// serviceBar returns what keeps a UE with no exemption from a service request (§5.3.5.2, §5.6.1.7 a), c)).
func (u *UE) serviceBar() error {
	if !u.inAllowedArea() {
		return errNonAllowedArea
	}
	return cmp.Or(heldBack(u.Timers(), u.system().serviceHold), u.congestionBar())
}

// servicePurpose returns the most urgent reason that the UE has for a connection.
func (u *UE) servicePurpose(paged bool) purpose {
	emergency := u.findContext(func(c *dataContext) bool {
		return c.Emergency && c.session != nil && (c.session.signallingDue() || c.session.dataPending())
	})
	switch {
	case paged:
		return forPaging
	case emergency != nil:
		return forEmergency
	case u.voice.dialling():
		return forVoice
	case u.hasData():
		return forData
	}
	return forSignalling
}

// onServed is the success of a service request, which it returns.
func (u *UE) onServed() *request {
	r := u.request
	u.enter(registered)
	u.forgetChallenge()
	u.serviceAttempts = 0
	return r
}

// onServiceRejected is §5.6.1.5.
func (u *UE) onServiceRejected(r refusal) {
	if r.cause == nas5gs.CauseCongestion {
		u.backOff(r.t3346, r.genuine)
	}
	fromIdle := u.onServed().fromIdle
	if u.obey(r.err, r.cause) {
		u.awaitRelease(false)
		return
	}
	if r.cause == nas5gs.CauseRestrictedServiceArea {
		u.restricted, u.update = true, mobilityUpdate
		fromIdle = !u.inEmergency() // §5.3.1.3 d)
	}
	if u.giveUpService(r.err); fromIdle {
		u.awaitRelease(false)
	}
}

// onServiceExpired is the expiry of T3517 (§5.6.1.7 a)) or of T3417 (TS 24.301 §5.6.1.6 c)).
func (u *UE) onServiceExpired() {
	r := u.request
	u.enter(registered)
	if !r.fromIdle {
		return
	}
	u.endConnection(givenUp)
	if r.exempt {
		return
	}
	if u.serviceAttempts = min(u.serviceAttempts+1, maxServiceAttempts); u.serviceAttempts == maxServiceAttempts {
		hold := u.system().serviceHold
		u.hold(hold, u.node().Duration(hold))
	}
}

// §5.6.1.7 b) and l); TS 24.301 §5.6.1.6 l).
func (u *UE) onServiceCut(how ending) {
	fromIdle := u.request.fromIdle
	u.enter(registered)
	switch {
	case how == deferred:
		u.failSignalling(heldBack(u.Timers(), timer.T3346))
	case fromIdle && how != barred:
		u.giveUpService(errConnectionLost)
	}
}

// giveUpService drops what the request was for. Were it kept, a network that refuses at once would be asked
// again at once, without end.
func (u *UE) giveUpService(why error) {
	u.failSignalling(why)
	for s := range u.sessions() {
		if s.dataPending() {
			s.uplink.Discard()
		}
	}
}
