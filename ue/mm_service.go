package ue

import (
	"cmp"

	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/nas5gs"
)

// §5.6.1.2.1.
func (m *mm) serviceRequest(paged bool) (proto.Message, purpose) {
	p := m.servicePurpose(paged)
	req := &nas5gs.ServiceRequest{KSI: m.ksi(), STMSI: m.guti5G.STMSI(), UplinkDataStatus: m.uplinkDataStatus(), SessionStatus: m.sessionStatus()}
	switch {
	case paged:
		req.Type = nas5gs.ServiceMobileTerminated
	case m.highPriority():
		req.Type = nas5gs.ServiceHighPriority
	case p == forEmergency:
		req.Type = nas5gs.ServiceEmergency
	case req.UplinkDataStatus != nil:
		req.Type = nas5gs.ServiceData
	}
	return req, p
}

// §5.6.1.4.1.
func (m *mm) onServiceAccept(accept *nas5gs.ServiceAccept) (expected bool) {
	if m.state != serviceRequestInitiated {
		return false
	}
	r := m.onServed()
	m.synchronise(accept.SessionStatus)
	req, ok := r.message.(*nas5gs.ServiceRequest)
	if ok && !m.onReactivation(req.UplinkDataStatus, accept.ReactivationResult) && r.fromIdle && req.Type == nas5gs.ServiceData && !m.hasSignalling() && !m.isWLAN() {
		m.awaitRelease(true) // §5.3.1.3 f)
	}
	return true
}

func (m *mm) onServiceReject(reject *nas5gs.ServiceReject, genuine bool) (expected bool) {
	if m.state != serviceRequestInitiated {
		return false
	}
	if genuine {
		m.synchronise(reject.SessionStatus)
	}
	m.onServiceRejected(refusal{&Rejection{ServiceRequest, reject.Cause}, reject.Cause, reject.T3346, genuine})
	return true
}

// uplinkDataStatus returns the sessions whose packets wait for a user plane, or nil.
func (m *mm) uplinkDataStatus() *nas5gs.PSISet {
	return m.sessionsThat((*session).dataPending)
}

// sessionStatus returns the active sessions. The set is sent even when empty, since that too is news.
func (m *mm) sessionStatus() *nas5gs.PSISet {
	return cmp.Or(m.sessionsThat(func(*session) bool { return true }), new(nas5gs.PSISet))
}

func (m *mm) sessionsThat(are func(*session) bool) *nas5gs.PSISet {
	var set nas5gs.PSISet
	for s := range m.sessions() {
		if m.carries(s) && are(s) {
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
			s.dropUplink()
		default:
			s.bearerComing, coming = true, true
			s.route()
		}
	}
	return coming || len(m.conn.bearers) > 0
}
