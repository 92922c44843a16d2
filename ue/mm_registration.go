package ue

import (
	"cmp"
	"slices"

	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/nas5gs"
)

const (
	maxAttempts = 5
	// maxRequestedSlices is the length of a requested NSSAI (TS 24.501 §9.11.3.37).
	maxRequestedSlices = 8
)

// mayRegister is TS 24.501 §5.5.1.2.7 a), b) and §5.5.1.3.7 a), b).
func (m *mm) mayRegister(paged bool) bool {
	switch p := m.registrationPurpose(paged); {
	case !m.mayConnect(p):
		return false
	case paged:
		return true
	case m.Running(timer.T3511, timer.T3502):
		return false
	default:
		return !m.Running(timer.T3346) || p == forEmergency || m.highPriority() || m.state == registered && m.connected()
	}
}

func (m *mm) registrationPurpose(paged bool) purpose {
	switch {
	case paged:
		return forPaging
	case m.inEmergency():
		return forEmergency
	}
	return forSignalling
}

// TS 24.501 §5.5.1.2.2 and §5.5.1.3.2.
func (m *mm) register(kind nas5gs.RegistrationType, paged bool) {
	identity, err := m.identity()
	if err != nil {
		m.failed, m.usim.invalid = err, true
		return
	}
	req := &nas5gs.RegistrationRequest{Type: kind, KSI: m.ksi(), Identity: identity, FollowOn: m.hasSignalling(), LastVisitedTAI: m.lastVisited}
	if kind != nas5gs.PeriodicRegistration {
		req.Capability, req.SecurityCapability, req.RequestedNSSAI = &nas5gs.MMCapability{}, m.securityCapability(), m.requestedSlices()
	}
	if kind != nas5gs.InitialRegistration {
		req.SessionStatus = m.sessionStatus()
		if m.inAllowedArea() {
			req.UplinkDataStatus = m.uplinkDataStatus()
		}
	}
	m.failed = nil
	m.Stop(timer.T3511, timer.T3502)
	m.begin(registeredInitiated, m.registrationPurpose(paged), &request{message: req, guard: timer.T3510, expired: m.onT3510})
}

// registrationRequest returns the request under way. A tap may have put another message in its place.
func (m *mm) registrationRequest() *nas5gs.RegistrationRequest {
	if req, ok := m.request.message.(*nas5gs.RegistrationRequest); ok {
		return req
	}
	return &nas5gs.RegistrationRequest{Type: nas5gs.InitialRegistration}
}

// requestedSlices adds the slices of the UE's sessions to those that it is configured with.
func (m *mm) requestedSlices() []ident.SNSSAI {
	requested := slices.Clone(m.profile().Slices)
	for _, c := range m.contexts {
		slice := c.Slice
		if c.session != nil && len(requested) > 0 {
			slice = cmp.Or(c.session.slice, slice)
		}
		if slice != nil && !slices.Contains(requested, *slice) {
			requested = append(requested, *slice)
		}
	}
	return requested[:min(len(requested), maxRequestedSlices)]
}

// TS 24.501 §5.5.1.2.4 and §5.5.1.3.4.
func (m *mm) onRegistrationAccept(accept *nas5gs.RegistrationAccept) (expected bool) {
	if m.state != registeredInitiated {
		// A retransmission: the network did not get the answer.
		if expected = m.isRegistered() && accept.GUTI == m.guti; expected {
			m.send(&nas5gs.RegistrationComplete{})
		}
		return expected
	}
	req, fromIdle := m.registrationRequest(), m.request.fromIdle
	m.enter(registered)
	m.forgetChallenge()
	m.forgetSUCI()
	m.updated, m.update, m.attempts, m.serviceAttempts, m.lastVisited = true, 0, 0, 0, m.tai
	m.restricted, m.serviceArea = false, accept.ServiceArea
	m.t3512, m.t3502 = cmp.Or(accept.T3512, m.t3512), accept.T3502
	if accept.TAIs != nil {
		m.areas = accept.TAIs
	}
	m.takeSlices(accept.AllowedNSSAI, accept.RejectedNSSAI)
	m.synchronise(accept.SessionStatus)
	coming := m.onReactivation(req.UplinkDataStatus, accept.ReactivationResult)
	if !accept.GUTI.IsZero() {
		m.setGUTI(accept.GUTI)
		m.send(&nas5gs.RegistrationComplete{})
	}
	if fromIdle && !req.FollowOn && !coming {
		m.awaitRelease(true) // §5.3.1.3 b)
	}
	return true
}

// takeSlices releases the sessions of slices that are no longer allowed (§4.6.3.1).
func (m *mm) takeSlices(allowed []ident.SNSSAI, rejected []nas5gs.RejectedSNSSAI) {
	for _, r := range rejected {
		if !slices.Contains(m.refused, r.SNSSAI) {
			m.refused = append(m.refused, r.SNSSAI)
		}
	}
	if allowed == nil {
		return
	}
	m.allowed = allowed
	m.refused = slices.DeleteFunc(m.refused, func(s ident.SNSSAI) bool { return slices.Contains(allowed, s) })
	for s := range m.sessions() {
		if s.slice != nil && !slices.Contains(allowed, *s.slice) {
			s.end(errSessionGone)
		}
	}
}

// TS 24.501 §5.5.1.2.5 and §5.5.1.3.5.
func (m *mm) onRegistrationReject(reject *nas5gs.RegistrationReject, genuine bool) (expected bool) {
	if m.state != registeredInitiated {
		return false
	}
	err := &Rejection{Registration, reject.Cause}
	initial := !m.isRegistered()
	if genuine {
		m.t3502 = reject.T3502
		m.takeSlices(nil, reject.RejectedNSSAI)
	}
	m.forgetChallenge()
	m.forgetSUCI()
	m.awaitRelease(false)
	switch reject.Cause {
	case nas5gs.CauseCongestion:
		if m.backOff(reject.T3346, genuine) {
			m.abortRegistration()
			m.failed, m.updated, m.attempts = err, false, 0
			return true
		}
	case nas5gs.CauseNoSlicesAvailable, nas5gs.CauseSemanticallyIncorrect, nas5gs.CauseInvalidMandatoryInformation,
		nas5gs.CauseUnknownMessageType, nas5gs.CauseUnknownIE, nas5gs.CauseProtocolError:
		// Asking again would bring the same answer, so it waits for T3502.
		m.attempts = maxAttempts
	case nas5gs.CauseUEIdentityNotDerived, nas5gs.CauseImplicitlyDeregistered:
		if !initial && m.obey(err, reject.Cause) {
			return true
		}
	default:
		if m.obey(err, reject.Cause) {
			return true
		}
	}
	m.failAttempt(err)
	return true
}

// TS 24.501 §5.5.1.2.7 c) and §5.5.1.3.7 c).
func (m *mm) onT3510() {
	m.failAttempt(noAnswer(Registration, timer.T3510))
	m.endConnection(givenUp)
}

// TS 24.501 §5.5.1.2.7 b), e) and §5.5.1.3.7 b), e).
func (m *mm) onRegistrationCut(how ending) {
	if how == barred {
		m.abortRegistration()
		return
	}
	m.failAttempt(cmp.Or(m.failed, errConnectionLost))
}

func (m *mm) abortRegistration() {
	if m.isRegistered() {
		m.enter(registered)
	} else {
		m.enter(deregistered)
	}
}

// failAttempt is the end of TS 24.501 §5.5.1.2.7 and §5.5.1.3.7.
func (m *mm) failAttempt(err error) {
	m.abortRegistration()
	m.failed, m.attempts = err, min(m.attempts+1, maxAttempts)
	if m.attempts < maxAttempts {
		m.updated = m.updated && m.state == registered && slices.Contains(m.areas, m.tai)
		m.hold(timer.T3511, m.node().Duration(timer.T3511))
		return
	}
	if m.updated = false; m.state == deregistered {
		m.forgetIdentity()
	}
	wait, given := m.t3502.Duration()
	if !given {
		wait = m.node().Duration(timer.T3502)
	}
	m.StartFor(timer.T3502, wait, m.settling(func() { m.attempts = 0 }))
}
