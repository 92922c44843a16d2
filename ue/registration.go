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
func (u *UE) mayRegister(paged bool) bool {
	sys, p := u.system(), u.registrationPurpose(paged)
	if !paged && u.Running(sys.retry, sys.longRetry) {
		return false
	}
	if err := u.accessBar(p); err != nil {
		if err != errWait {
			u.failed = err
		}
		return false
	}
	return u.congestionBar() == nil || paged || p == forEmergency || u.highPriority() || u.state == registered && u.connected()
}

func (u *UE) registrationPurpose(paged bool) purpose {
	switch {
	case paged:
		return forPaging
	case u.inEmergency():
		return forEmergency
	}
	return forSignalling
}

func (u *UE) register(kind registrationKind, paged bool) {
	sys := u.system()
	message, err := u.nas.registration(kind, paged)
	if u.failed = err; err != nil {
		return
	}
	u.Stop(sys.retry, sys.longRetry)
	state, procedure, r := updateInitiated, sys.update, &request{message: message, guard: sys.updateGuard}
	if kind == initial {
		state, procedure, r.guard = registeredInitiated, sys.attach, sys.attachGuard
	}
	r.expired = func() {
		// §5.5.1.2.7 c), §5.5.1.3.7 c).
		u.failAttempt(noAnswer(procedure, r.guard))
		u.endConnection(givenUp)
	}
	u.begin(state, u.registrationPurpose(paged), r)
}

// onRegistered is what every accept does. A session that cannot be in this system ends (§6.1.4.1).
func (u *UE) onRegistered(areas []ident.TAI, periodic, longRetry nasie.Timer) {
	moved := u.moving()
	if moved {
		u.periodic = nasie.Timer{}
		if keys := u.mm.security; u.origin == nas(&u.mm) && keys != nil && (keys.KSI.Mapped() || !u.profile().KeepNativeKeys) {
			u.mm.security = nil // §4.4.2.1; docs/voice.md says why native keys go too by default
		}
		for s := range u.sessions() {
			if !u.nas.carries(s) {
				s.end(errSessionGone)
			}
		}
	}
	u.enter(registered)
	u.forgetChallenge()
	u.origin, u.updated, u.update, u.attempts, u.serviceAttempts, u.restricted = u.nas, true, 0, 0, 0, false
	u.periodic, u.longRetry = cmp.Or(periodic, u.periodic), longRetry
	if areas != nil {
		u.areas = areas
	}
	u.voice.onRegistered(moved)
}

// refusal is a reject as both systems have it.
type refusal struct {
	err     error
	cause   nas5gs.Cause // EMM's are given the number that 5GMM has for the same
	t3346   nasie.Timer
	genuine bool
}

// onRegistrationRejected is §5.5.1.2.5 and §5.5.1.3.5.
func (u *UE) onRegistrationRejected(r refusal) {
	u.forgetChallenge()
	u.awaitRelease(false)
	switch r.cause {
	case nas5gs.CauseCongestion:
		if u.backOff(r.t3346, r.genuine) {
			u.onCongestion(r.err)
			return
		}
	case nas5gs.CauseNoSlicesAvailable, nas5gs.CauseSemanticallyIncorrect, nas5gs.CauseInvalidMandatoryInformation,
		nas5gs.CauseUnknownMessageType, nas5gs.CauseUnknownIE, nas5gs.CauseProtocolError:
		// Asking again would bring the same answer, so it waits for the longer timer.
		u.attempts = maxAttempts
	case nas5gs.CauseUEIdentityNotDerived, nas5gs.CauseImplicitlyDeregistered:
		if u.isRegistered() && u.obey(r.err, r.cause) {
			return
		}
	default:
		if u.obey(r.err, r.cause) {
			return
		}
	}
	u.failAttempt(r.err)
}

func (u *UE) onCongestion(why error) {
	u.abortRegistration()
	u.failed, u.updated, u.attempts = why, false, 0
}

// §5.5.1.2.7 b), e) and §5.5.1.3.7 b), e); TS 24.301 §5.5.1.2.6 l) and §5.5.3.2.6 k).
func (u *UE) onRegistrationCut(how ending) {
	switch how {
	case barred:
		u.abortRegistration()
	case deferred:
		u.onCongestion(heldBack(u.Timers(), timer.T3346))
	default:
		u.failAttempt(cmp.Or(u.failed, errConnectionLost))
	}
}

func (u *UE) abortRegistration() {
	if u.isRegistered() {
		u.enter(registered)
	} else {
		u.leave()
	}
}

// failAttempt is the end of §5.5.1.2.7 and §5.5.1.3.7.
func (u *UE) failAttempt(err error) {
	sys := u.system()
	u.abortRegistration()
	u.failed, u.attempts = err, min(u.attempts+1, maxAttempts)
	if u.attempts < maxAttempts {
		u.updated = u.updated && u.state == registered && slices.Contains(u.areas, u.tai)
		u.hold(sys.retry, u.node().Duration(sys.retry))
		return
	}
	if u.updated = false; u.state == deregistered {
		u.forgetIdentity()
	}
	wait, given := u.longRetry.Duration()
	if !given {
		wait = u.node().Duration(sys.longRetry)
	}
	u.StartFor(sys.longRetry, wait, u.settling(func() { u.attempts = 0 }))
}

// forgetIdentity deletes the GUTI, the last visited registered TAI, the TAI list and the keys.
func (u *UE) forgetIdentity() {
	u.updated, u.areas = false, nil
	u.nas.forgetIdentity()
}

// obey acts on the causes that mean the same in a registration reject, a service reject and a deregistration
// (§5.5.1.2.5, §5.5.1.3.5, §5.5.2.3.2, §5.6.1.5), and reports whether this is one.
func (u *UE) obey(why error, cause nas5gs.Cause) bool {
	here := area{u.system().rat, u.tai}
	switch cause {
	case nas5gs.CauseIllegalUE, nas5gs.CauseIllegalME, nas5gs.CauseServicesNotAllowed:
		u.usim.invalid = true
		u.mm.forgetIdentity()
		u.emm.forgetIdentity()
	case nas5gs.CausePLMNNotAllowed, nas5gs.CauseServingNetworkNotAuthorized:
		u.forbiddenPLMNs = append(u.forbiddenPLMNs, u.tai.PLMN)
	case nas5gs.CauseTrackingAreaNotAllowed:
		u.forbiddenAreas = append(u.forbiddenAreas, here)
	case nas5gs.CauseRoamingNotAllowed, nas5gs.CauseNoSuitableCells:
		u.forbiddenAreas = append(u.forbiddenAreas, here)
		if u.isRegistered() {
			u.enter(registered)
			u.areas = slices.DeleteFunc(u.areas, func(tai ident.TAI) bool { return tai == u.tai })
			u.failed, u.attempts, u.updated, u.update = why, 0, false, mobilityUpdate
			return true
		}
	case nas5gs.CauseN1ModeNotAllowed:
		u.noN1Mode = true
	case nas5gs.CauseUEIdentityNotDerived:
		why = nil // it registers again at once
	case nas5gs.CauseImplicitlyDeregistered:
		u.leave()
		return true
	default:
		return false
	}
	u.leave()
	u.forgetIdentity()
	u.failed, u.attempts = why, 0
	return true
}

// backOff starts T3346 with the network's value, and reports whether there was one. A value that is not integrity
// protected gives way to a random one (§5.3.9, TS 24.008 table 11.3a).
func (u *UE) backOff(t nasie.Timer, genuine bool) bool {
	d, ok := t.Duration()
	if !ok || d == 0 {
		return false
	}
	if !genuine {
		d = u.between(15*time.Minute, 30*time.Minute)
	}
	u.lowBackOff = u.request != nil && u.request.lowPriority()
	u.hold(timer.T3346, d)
	return true
}

// congestionBar returns T3346 as an error while it binds the UE (TS 24.301 §5.6.1.6 m)).
func (u *UE) congestionBar() error {
	if u.lowBackOff && u.overriding() {
		return nil
	}
	return heldBack(u.Timers(), timer.T3346)
}

func (u *UE) rejection(p Procedure, cause fmt.Stringer) error {
	if u.state == updateInitiated && p == u.system().attach {
		p = u.system().update
	}
	return &Rejection{p, cause}
}
