package ue

import (
	"cmp"

	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto/nas5gs"
)

const maxServiceAttempts = 5

// serve gets the sessions what they wait for: a connection for their signalling, and bearers for their packets
// (TS 24.501 §5.6.1.1).
func (m *mm) serve(paged bool) {
	m.openSessions()
	exempt := paged || m.highPriority() || m.inEmergency()
	if err := m.serviceBar(); err != nil && !exempt {
		if !m.connected() || err == errNonAllowedArea {
			m.failSignalling(err)
		}
		m.sendSignalling()
		return
	}
	m.sendSignalling()
	data := m.uplinkDataStatus()
	if data == nil && (m.connected() || !paged && !m.hasDueSignalling()) {
		return
	}
	kind, p := m.serviceType(paged, data)
	if m.mayConnect(p) {
		req := &nas5gs.ServiceRequest{KSI: m.ksi(), Type: kind, STMSI: m.guti.STMSI(), UplinkDataStatus: data, SessionStatus: m.sessionStatus()}
		m.begin(serviceRequestInitiated, p, &request{message: req, guard: timer.T3517, expired: m.onT3517, exempt: exempt})
	}
}

// serviceBar returns what keeps a UE with no exemption from a service request (§5.3.5.2, §5.6.1.7 a), c)).
func (m *mm) serviceBar() error {
	if !m.inAllowedArea() {
		return errNonAllowedArea
	}
	return cmp.Or(heldBack(m.Timers(), timer.T3525), heldBack(m.Timers(), timer.T3346))
}

// TS 24.501 §5.6.1.2.1.
func (m *mm) serviceType(paged bool, data *nas5gs.PSISet) (kind nas5gs.ServiceType, p purpose) {
	kind, p = nas5gs.ServiceSignalling, forSignalling
	if data != nil {
		kind, p = nas5gs.ServiceData, forData
	}
	for s := range m.sessions() {
		if s.context.Emergency && (s.signallingDue() || s.dataPending()) {
			kind, p = nas5gs.ServiceEmergency, forEmergency
		}
	}
	switch {
	case paged:
		return nas5gs.ServiceMobileTerminated, forPaging
	case m.highPriority():
		return nas5gs.ServiceHighPriority, p
	}
	return kind, p
}

// TS 24.501 §5.6.1.4.1.
func (m *mm) onServiceAccept(accept *nas5gs.ServiceAccept) (expected bool) {
	if m.state != serviceRequestInitiated {
		return false
	}
	r := m.request
	m.enter(registered)
	m.forgetChallenge()
	m.serviceAttempts = 0
	m.synchronise(accept.SessionStatus)
	req, ok := r.message.(*nas5gs.ServiceRequest)
	if ok && !m.onReactivation(req.UplinkDataStatus, accept.ReactivationResult) && r.fromIdle && req.Type == nas5gs.ServiceData && !m.hasSignalling() {
		m.awaitRelease(true) // §5.3.1.3 f)
	}
	return true
}

// TS 24.501 §5.6.1.5.
func (m *mm) onServiceReject(reject *nas5gs.ServiceReject, genuine bool) (expected bool) {
	if m.state != serviceRequestInitiated {
		return false
	}
	err, fromIdle := &Rejection{ServiceRequest, reject.Cause}, m.request.fromIdle
	m.enter(registered)
	m.forgetChallenge()
	m.serviceAttempts = 0
	if genuine {
		m.synchronise(reject.SessionStatus)
	}
	if m.obey(err, reject.Cause) {
		m.awaitRelease(false)
		return true
	}
	switch reject.Cause {
	case nas5gs.CauseRestrictedServiceArea:
		m.restricted, m.update = true, nas5gs.MobilityRegistration
		fromIdle = !m.inEmergency() // §5.3.1.3 d)
	case nas5gs.CauseCongestion:
		m.backOff(reject.T3346, genuine)
	}
	if m.giveUpService(err); fromIdle {
		m.awaitRelease(false)
	}
	return true
}

// TS 24.501 §5.6.1.7 a).
func (m *mm) onT3517() {
	r := m.request
	m.enter(registered)
	if !r.fromIdle {
		return
	}
	m.endConnection(givenUp)
	if r.exempt {
		return
	}
	if m.serviceAttempts = min(m.serviceAttempts+1, maxServiceAttempts); m.serviceAttempts == maxServiceAttempts {
		m.hold(timer.T3525, m.node().Duration(timer.T3525))
	}
}

// TS 24.501 §5.6.1.7 b) and l).
func (m *mm) onServiceCut(how ending) {
	fromIdle := m.request.fromIdle
	m.enter(registered)
	if fromIdle && how != barred {
		m.giveUpService(errConnectionLost)
	}
}

// giveUpService drops what the request was for. Were it kept, a network that refuses at once would be asked
// again at once, without end.
func (m *mm) giveUpService(why error) {
	m.failSignalling(why)
	for s := range m.sessions() {
		if s.dataPending() {
			s.uplink.Discard()
		}
	}
}

// uplinkDataStatus returns the sessions whose packets wait for a user plane, or nil.
func (m *mm) uplinkDataStatus() *nas5gs.PSISet {
	return m.sessionsThat((*session).dataPending)
}

// sessionStatus returns the active sessions. The set is sent even when empty, since that too is news.
func (m *mm) sessionStatus() *nas5gs.PSISet {
	return cmp.Or(m.sessionsThat(func(s *session) bool { return s.active }), new(nas5gs.PSISet))
}

func (m *mm) sessionsThat(are func(*session) bool) *nas5gs.PSISet {
	var set nas5gs.PSISet
	for s := range m.sessions() {
		if are(s) {
			set = set.With(s.psi())
		}
	}
	if set == 0 {
		return nil
	}
	return new(set)
}

// synchronise releases locally the sessions that the network no longer has.
func (m *mm) synchronise(inNetwork *nas5gs.PSISet) {
	for s := range m.sessions() {
		if inNetwork != nil && s.active && !inNetwork.Has(s.psi()) {
			s.end(errSessionGone)
		}
	}
}

// onReactivation takes the answer to an uplink data status, and reports whether the UE has or will get a user plane.
func (m *mm) onReactivation(asked, failed *nas5gs.PSISet) (coming bool) {
	for s := range m.sessions() {
		switch {
		case asked == nil || !asked.Has(s.psi()):
		case failed != nil && failed.Has(s.psi()):
			s.uplink.Discard()
		default:
			s.bearerComing, coming = true, true
			s.route()
		}
	}
	return coming || len(m.conn.bearers) > 0
}
