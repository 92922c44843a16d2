package ue

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/nas5gs"
)

// maxRequestedSlices is the length of a requested NSSAI (§9.11.3.37).
const maxRequestedSlices = 8

// §5.5.1.2.2 and §5.5.1.3.2.
func (m *mm) registration(kind registrationKind, _ bool) (proto.Message, error) {
	req := &nas5gs.RegistrationRequest{Type: nas5gs.RegistrationType(kind), KSI: m.ksi(), FollowOn: m.hasSignalling(), LastVisitedTAI: m.lastVisited}
	var err error
	if m.moving() {
		// The MME checks the TAU, and the AMF the rest if it still has the UE's native keys (TS 33.501 §8.2).
		req.Identity = nas5gs.MobileIdentity{Type: nas5gs.IdentityGUTI, GUTI: m.emm.guti.To5GS()}
		if req.AdditionalGUTI, req.UEStatus = m.guti5G, (&nas5gs.UEStatus{EMMRegistered: true}); !m.handedOver() {
			req.EPSContainer = m.emm.proof()
		}
	} else {
		req.Identity, err = m.identity()
	}
	if kind != periodicUpdate {
		req.Capability, req.SecurityCapability, req.RequestedNSSAI = &nas5gs.MMCapability{S1Mode: true}, m.securityCapability(), m.requestedSlices()
		req.S1Capability, req.UsageSetting = m.emm.capability().Bytes(), nas5gs.DataCentric
	}
	if kind != initial {
		req.SessionStatus = m.sessionStatus()
		if m.inAllowedArea() {
			req.UplinkDataStatus = m.uplinkDataStatus()
		}
	}
	return req, err
}

// requestedSlices adds the slices of the UE's sessions to those that it is configured with.
func (m *mm) requestedSlices() []ident.SNSSAI {
	requested := slices.Clone(m.profile().Slices)
	for _, c := range m.contexts {
		slice := c.Slice
		if c.session != nil && (len(requested) > 0 || m.moving()) {
			slice = cmp.Or(c.session.slice, slice)
		}
		if slice != nil && !slices.Contains(requested, *slice) {
			requested = append(requested, *slice)
		}
	}
	return requested[:min(len(requested), maxRequestedSlices)]
}

// §5.5.1.2.4 and §5.5.1.3.4.
func (m *mm) onRegistrationAccept(accept *nas5gs.RegistrationAccept) (expected bool) {
	if !m.registering() {
		// The network did not get the answer, or a handover had the UE repeat its request.
		if expected = m.isRegistered() && accept.GUTI == m.guti5G; expected {
			if accept.TAIs != nil && !m.isWLAN() {
				m.areas = accept.TAIs
			}
			m.send(&nas5gs.RegistrationComplete{})
		}
		return expected
	}
	r, areas, period := m.request, accept.TAIs, accept.T3512
	if m.isWLAN() {
		areas, period = []ident.TAI{m.tai}, accept.Non3GPPTimer // all of non-3GPP access is one area (§5.3.4)
	}
	m.onRegistered(areas, period, accept.T3502)
	m.forgetSUCI()
	m.lastVisited, m.serviceArea = m.tai, accept.ServiceArea
	m.takeSlices(accept.AllowedNSSAI, accept.RejectedNSSAI)
	if m.synchronise(accept.SessionStatus); accept.EPSBearerStatus != nil {
		m.emm.dropBearersBut(*accept.EPSBearerStatus)
	}
	if !accept.GUTI.IsZero() {
		m.setGUTI(accept.GUTI)
		m.send(&nas5gs.RegistrationComplete{})
	}
	req, ok := r.message.(*nas5gs.RegistrationRequest)
	if ok && !m.onReactivation(req.UplinkDataStatus, accept.ReactivationResult) && r.fromIdle && !req.FollowOn && !m.isWLAN() {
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
		if s.slice != nil && !s.context.Emergency && !slices.Contains(allowed, *s.slice) {
			s.end(errSessionGone)
		}
	}
}

func (m *mm) onRegistrationReject(reject *nas5gs.RegistrationReject, genuine bool) (expected bool) {
	if !m.registering() {
		return false
	}
	if genuine {
		m.longRetry = reject.T3502
		m.takeSlices(nil, reject.RejectedNSSAI)
	}
	m.forgetSUCI()
	m.onRegistrationRejected(refusal{m.rejection(Registration, reject.Cause), reject.Cause, reject.T3346, genuine})
	return true
}

// §5.5.2.2.1.
func (m *mm) deregistration(switchOff bool) (proto.Message, error) {
	identity, err := m.identity()
	return &nas5gs.DeregistrationRequest{SwitchOff: switchOff, Access: m.accessType(), KSI: m.ksi(), Identity: identity}, err
}

// §5.5.2.3.2.
func (m *mm) onDeregistrationRequest(req *nas5gs.NetworkDeregistrationRequest) {
	if m.state == registeredInitiated {
		return // §5.5.1.2.7 g)
	}
	switch req.Cause {
	case nas5gs.CausePLMNNotAllowed, nas5gs.CauseTrackingAreaNotAllowed, nas5gs.CauseRoamingNotAllowed, nas5gs.CauseNoSuitableCells:
		if m.state == updateInitiated {
			return // §5.5.1.3.7 g): it is about the area that the UE has left
		}
	}
	m.send(&nas5gs.NetworkDeregistrationAccept{})
	for a := range m.accesses() {
		if req.Access&a.mm.accessType() != 0 && a.nas == nas(&a.mm) {
			a.onDeregistered(req.ReregistrationRequired, refusal{fmt.Errorf("%w (%v)", errDeregistered, req.Cause), req.Cause, req.T3346, true})
		}
	}
}
