package ue

import (
	"slices"

	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/nas5gs"
)

// obey acts on the causes that mean the same in a registration reject, a service reject and a deregistration
// (TS 24.501 §5.5.1.2.5, §5.5.1.3.5, §5.5.2.3.2, §5.6.1.5), and reports whether this is one.
func (m *mm) obey(why error, cause nas5gs.Cause) bool {
	switch cause {
	case nas5gs.CauseIllegalUE, nas5gs.CauseIllegalME, nas5gs.CauseServicesNotAllowed:
		m.usim.invalid = true
	case nas5gs.CausePLMNNotAllowed, nas5gs.CauseServingNetworkNotAuthorized:
		m.forbiddenPLMNs = append(m.forbiddenPLMNs, m.tai.PLMN)
	case nas5gs.CauseTrackingAreaNotAllowed:
		m.forbiddenAreas = append(m.forbiddenAreas, m.tai)
	case nas5gs.CauseRoamingNotAllowed, nas5gs.CauseNoSuitableCells:
		m.forbiddenAreas = append(m.forbiddenAreas, m.tai)
		if m.isRegistered() {
			m.enter(registered)
			m.areas = slices.DeleteFunc(m.areas, func(tai ident.TAI) bool { return tai == m.tai })
			m.failed, m.attempts, m.updated, m.update = why, 0, false, nas5gs.MobilityRegistration
			return true
		}
	case nas5gs.CauseN1ModeNotAllowed:
		m.noN1Mode = true
	case nas5gs.CauseUEIdentityNotDerived:
		why = nil // it registers again at once
	case nas5gs.CauseImplicitlyDeregistered:
		m.leave()
		return true
	default:
		return false
	}
	m.leave()
	m.forgetIdentity()
	m.failed, m.attempts = why, 0
	return true
}
