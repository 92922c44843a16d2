package ue

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/nasie"
)

const maxAttempts = 5

// mayRegister is §5.5.1.2.7 a), b) and §5.5.1.3.7 a), b).
func (a *access) mayRegister(paged bool) bool {
	sys, p := a.system(), a.registrationPurpose(paged)
	if other := a.other(); other != nil && other.registering() && other.nas == nas(&other.mm) {
		return false // the second access waits for the identity and the keys of the first (§5.5.1.1)
	}
	if !paged && a.Running(sys.retry, sys.longRetry) {
		return false
	}
	if err := a.accessBar(p); err != nil {
		if err != errWait {
			a.failed = err
		}
		return false
	}
	return a.congestionBar() == nil || paged || p == forEmergency || a.highPriority() || a.state == registered && a.connected()
}

func (a *access) registrationPurpose(paged bool) purpose {
	switch {
	case paged:
		return forPaging
	case a.inEmergency():
		return forEmergency
	}
	return forSignalling
}

func (a *access) register(kind registrationKind, paged bool) {
	sys := a.system()
	if kind == initial && a.conn == nil {
		a.forgetMappedKeys()
	}
	message, err := a.nas.registration(kind, paged)
	if a.failed = err; err != nil {
		return
	}
	a.Stop(sys.retry, sys.longRetry)
	state, procedure, r := updateInitiated, sys.update, &request{message: message, guard: sys.updateGuard}
	if kind == initial {
		state, procedure, r.guard = registeredInitiated, sys.attach, sys.attachGuard
	}
	r.expired = func() {
		// §5.5.1.2.7 c), §5.5.1.3.7 c).
		a.failAttempt(noAnswer(procedure, r.guard))
		a.endConnection(givenUp)
	}
	a.begin(state, a.registrationPurpose(paged), r)
}

// forgetMappedKeys is for a UE that has been deregistered, which keeps only native ones (§4.4.2.1, TS 24.301 §4.4.2.1).
func (a *access) forgetMappedKeys() {
	if keys := a.mm.security; keys != nil && keys.KSI.Mapped() {
		a.mm.security = nil
	}
	if keys := a.emm.security; keys != nil && keys.KSI.Mapped() {
		a.emm.security = nil
	}
}

// onRegistered is what every accept does. A session that cannot be in this system ends (§6.1.4.1).
func (a *access) onRegistered(areas []ident.TAI, periodic, longRetry nasie.Timer) {
	moved := a.moving()
	if a.update == periodicUpdate {
		longRetry = cmp.Or(longRetry, a.longRetry) // §5.3.8, TS 24.301 §5.3.6
	}
	if moved {
		a.periodic = nasie.Timer{}
		if keys := a.mm.security; a.origin == nas(&a.mm) && keys != nil && (keys.KSI.Mapped() || !a.profile().KeepNativeKeys) {
			a.mm.security = nil // §4.4.2.1; docs/voice.md says why native keys go too by default
		}
		for s := range a.sessions() {
			if !a.nas.carries(s) {
				s.end(errSessionGone)
			} else if a.nas == nas(&a.emm) {
				s.dropUnmappedFlows()
			}
		}
	}
	a.enter(registered)
	a.forgetChallenge()
	a.origin, a.updated, a.update, a.attempts, a.serviceAttempts, a.restricted = a.nas, true, 0, 0, 0, false
	a.periodic, a.longRetry = cmp.Or(periodic, a.periodic), longRetry
	if areas != nil {
		a.areas = areas
	}
	a.voice.onRegistered(a, moved)
}

// refusal is a reject as both systems have it.
type refusal struct {
	err     error
	cause   nas5gs.Cause // EMM's are given the number that 5GMM has for the same
	t3346   nasie.Timer
	genuine bool
}

// onRegistrationRejected is §5.5.1.2.5 and §5.5.1.3.5.
func (a *access) onRegistrationRejected(r refusal) {
	a.forgetChallenge()
	a.awaitRelease(false)
	switch r.cause {
	case nas5gs.CauseCongestion:
		if a.backOff(r.t3346, r.genuine) {
			a.onCongestion(r.err)
			return
		}
	case nas5gs.CauseNoSlicesAvailable, nas5gs.CauseSemanticallyIncorrect, nas5gs.CauseInvalidMandatoryInformation,
		nas5gs.CauseUnknownMessageType, nas5gs.CauseUnknownIE, nas5gs.CauseProtocolError:
		// Asking again would bring the same answer, so it waits for the longer timer.
		a.attempts = maxAttempts
	case nas5gs.CauseUEIdentityNotDerived, nas5gs.CauseImplicitlyDeregistered:
		if a.isRegistered() && a.obey(r) {
			return
		}
	default:
		if a.obey(r) {
			return
		}
	}
	a.failAttempt(r.err)
}

func (a *access) onCongestion(why error) {
	a.abortRegistration()
	a.failed, a.updated, a.attempts = why, false, 0
}

// §5.5.1.2.7 b), e) and §5.5.1.3.7 b), e); TS 24.301 §5.5.1.2.6 l) and §5.5.3.2.6 k).
func (a *access) onRegistrationCut(how ending) {
	switch how {
	case barred:
		a.abortRegistration()
	case deferred:
		a.onCongestion(heldBack(a.Timers(), timer.T3346))
	default:
		a.failAttempt(cmp.Or(a.failed, errConnectionLost))
	}
}

func (a *access) abortRegistration() {
	if a.isRegistered() {
		a.enter(registered)
	} else {
		a.leave()
	}
}

// failAttempt is the end of §5.5.1.2.7 and §5.5.1.3.7.
func (a *access) failAttempt(err error) {
	sys := a.system()
	a.abortRegistration()
	a.failed, a.attempts = err, min(a.attempts+1, maxAttempts)
	if a.attempts < maxAttempts {
		a.updated = a.updated && a.state == registered && slices.Contains(a.areas, a.tai)
		a.hold(sys.retry, a.node().Duration(sys.retry))
		return
	}
	if a.updated = false; a.state == deregistered {
		a.forgetIdentity()
	}
	wait, given := a.longRetry.Duration()
	if !given {
		wait = a.node().Duration(sys.longRetry)
	}
	a.StartFor(sys.longRetry, wait, a.settling(func() { a.attempts = 0 }))
}

// forgetIdentity deletes the last visited registered TAI and the TAI list. The GUTI and the keys go too, unless the other
// access is registered with them (§5.5.1.2.5, §5.5.1.2.7).
func (a *access) forgetIdentity() {
	a.updated, a.areas = false, nil
	if other := a.otherIn5GS(); other != nil && other.isRegistered() {
		a.mm.lastVisited = ident.TAI{}
	} else {
		a.nas.forgetIdentity()
	}
}

// otherIn5GS returns the other access if both are in 5GS, in one PLMN.
func (a *access) otherIn5GS() *access {
	if other := a.other(); other != nil && other.nas == nas(&other.mm) && a.nas == nas(&a.mm) && other.tai.PLMN == a.tai.PLMN {
		return other
	}
	return nil
}

// obey acts on the causes that mean the same in a registration reject, a service reject and a deregistration
// (§5.5.1.2.5, §5.5.1.3.5, §5.5.2.3.2, §5.6.1.5), and reports whether this is one. One about the USIM holds for the other
// access too, and so does a protected one about the PLMN.
func (a *access) obey(r refusal) bool {
	if !a.obeyHere(r.err, r.cause) {
		return false
	}
	wholePLMN := r.cause == nas5gs.CausePLMNNotAllowed || r.cause == nas5gs.CauseServingNetworkNotAuthorized || r.cause == nas5gs.CauseN1ModeNotAllowed
	if other := a.other(); other != nil && other.state > deregistered && (a.usim.invalid || r.genuine && wholePLMN && a.otherIn5GS() != nil) {
		other.obeyHere(r.err, r.cause)
		other.awaitRelease(false)
		if !a.isRegistered() {
			a.forgetIdentity()
		}
	}
	return true
}

func (a *access) obeyHere(why error, cause nas5gs.Cause) bool {
	here, stays := area{a.system().rat, a.tai}, false
	switch cause {
	case nas5gs.CauseIllegalUE, nas5gs.CauseIllegalME, nas5gs.CauseServicesNotAllowed:
		a.usim.invalid = true
		a.mm.forgetIdentity()
		a.emm.forgetIdentity()
	case nas5gs.CausePLMNNotAllowed, nas5gs.CauseServingNetworkNotAuthorized:
		a.forbiddenPLMNs = append(a.forbiddenPLMNs, a.tai.PLMN)
	case nas5gs.CauseTrackingAreaNotAllowed:
		a.forbiddenAreas = append(a.forbiddenAreas, here)
	case nas5gs.CauseRoamingNotAllowed, nas5gs.CauseNoSuitableCells:
		a.forbiddenAreas, stays = append(a.forbiddenAreas, here), true
	case nas5gs.CauseN1ModeNotAllowed:
		a.noN1Mode, stays = true, !a.isWLAN() // its sessions can go on in EPS
	case nas5gs.CauseUEIdentityNotDerived:
		a.nas.forgetIdentity()
		why = nil // it registers again at once
	case nas5gs.CauseImplicitlyDeregistered:
		a.leave()
		return true
	default:
		return false
	}
	if a.failed, a.attempts = why, 0; stays && a.isRegistered() {
		a.enter(registered)
		a.areas = slices.DeleteFunc(a.areas, func(tai ident.TAI) bool { return tai == a.tai })
		a.updated, a.update = false, mobilityUpdate
		return true
	}
	a.leave()
	a.forgetIdentity()
	return true
}

// backOff starts T3346 with the network's value, and reports whether there was one. A value that is not integrity
// protected gives way to a random one (§5.3.9, TS 24.008 table 11.3a).
func (a *access) backOff(t nasie.Timer, genuine bool) bool {
	d, ok := t.Duration()
	if !ok || d == 0 {
		return false
	}
	if !genuine {
		d = a.between(15*time.Minute, 30*time.Minute)
	}
	a.lowBackOff = a.askedAtLowPriority()
	a.hold(timer.T3346, d)
	return true
}

// congestionBar returns T3346 as an error while it binds the UE (TS 24.301 §5.6.1.6 m)).
func (a *access) congestionBar() error {
	if a.lowBackOff && a.overriding() {
		return nil
	}
	return heldBack(a.Timers(), timer.T3346)
}

func (a *access) rejection(p Procedure, cause fmt.Stringer) error {
	if a.state == updateInitiated && p == a.system().attach {
		p = a.system().update
	}
	return &Rejection{p, cause}
}
