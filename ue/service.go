package ue

import (
	"cmp"

	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto/nas5gs"
)

const maxServiceAttempts = 5

// serve gets the sessions what they wait for: a connection for their signalling, and bearers for their packets
// (§5.6.1.1).
func (a *access) serve(paged bool) {
	a.openSessions()
	exempt := paged || a.highPriority() || a.inEmergency()
	bar := a.serviceBar()
	if exempt {
		bar = nil
	}
	if bar != nil && (!a.connected() || bar == errNonAllowedArea) {
		a.failSignalling(bar)
	}
	a.sendSignalling()
	if bar != nil || !a.hasData() && (a.connected() || !paged && !a.hasDueSignalling()) {
		return
	}
	message, p := a.nas.serviceRequest(paged)
	if message == nil {
		return
	}
	if err := a.accessBar(p); err == nil {
		a.begin(serviceRequestInitiated, p, &request{message: message, guard: a.system().serviceGuard, expired: a.onServiceExpired, exempt: exempt})
	} else if err != errWait {
		a.failSignalling(err)
	}
}

// serviceBar returns what keeps a UE with no exemption from a service request (§5.3.5.2, §5.6.1.7 a), c)).
func (a *access) serviceBar() error {
	if !a.inAllowedArea() {
		return errNonAllowedArea
	}
	return cmp.Or(heldBack(a.Timers(), a.system().serviceHold), a.congestionBar())
}

// servicePurpose returns the most urgent reason that the UE has for a connection.
func (a *access) servicePurpose(paged bool) purpose {
	emergency := a.findContext(func(c *dataContext) bool {
		return c.Emergency && c.session != nil && (c.session.signallingDue() || c.session.dataPending())
	})
	switch {
	case paged:
		return forPaging
	case emergency != nil:
		return forEmergency
	case a.voice.dialling():
		return forVoice
	case a.hasData():
		return forData
	}
	return forSignalling
}

// onServed is the success of a service request, which it returns.
func (a *access) onServed() *request {
	r := a.request
	a.enter(registered)
	a.forgetChallenge()
	a.serviceAttempts = 0
	return r
}

// onServiceRejected is §5.6.1.5.
func (a *access) onServiceRejected(r refusal) {
	if r.cause == nas5gs.CauseCongestion {
		a.backOff(r.t3346, r.genuine)
	}
	fromIdle := a.onServed().fromIdle
	if a.obey(r) {
		a.awaitRelease(false)
		return
	}
	if r.cause == nas5gs.CauseRestrictedServiceArea {
		a.restricted, a.update = true, mobilityUpdate
		fromIdle = !a.inEmergency() && !a.profile().EagerUpdate // §5.3.1.3 d)
	}
	if a.giveUpService(r.err); fromIdle {
		a.awaitRelease(false)
	}
}

// onServiceExpired is the expiry of T3517 (§5.6.1.7 a)) or of T3417 (TS 24.301 §5.6.1.6 c)).
func (a *access) onServiceExpired() {
	r := a.request
	a.enter(registered)
	if !r.fromIdle {
		return
	}
	a.endConnection(givenUp)
	if r.exempt {
		return
	}
	if a.serviceAttempts = min(a.serviceAttempts+1, maxServiceAttempts); a.serviceAttempts == maxServiceAttempts {
		hold := a.system().serviceHold
		a.hold(hold, a.node().Duration(hold))
	}
}

// §5.6.1.7 b) and l); TS 24.301 §5.6.1.6 l).
func (a *access) onServiceCut(how ending) {
	fromIdle := a.request.fromIdle
	a.enter(registered)
	switch {
	case how == deferred:
		a.failSignalling(heldBack(a.Timers(), timer.T3346))
	case fromIdle && how != barred:
		a.giveUpService(errConnectionLost)
	}
}

// giveUpService drops what the request was for. Were it kept, a network that refuses at once would be asked
// again at once, without end.
func (a *access) giveUpService(why error) {
	a.failSignalling(why)
	for s := range a.sessions() {
		if s.dataPending() {
			s.dropUplink()
		}
	}
}
