package ue

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/nasie"
)

// TS 24.501 §6.4.1.2.
func (m *mm) establish(c *dataContext) {
	if err := m.sessionBar(c); err != nil {
		m.fail(c, err)
		return
	}
	if c.Slice != nil && !c.Emergency && !slices.Contains(m.allowed, *c.Slice) {
		c.wanted, c.failed = false, &SliceError{Refused: []ident.SNSSAI{*c.Slice}, Allowed: m.allowed}
		return
	}
	kind := cmp.Or(c.Type, ident.IPv4)
	m.newSession(c).ask(&transaction{procedure: Establishment, guard: timer.T3580, request: &nas5gs.SessionEstablishmentRequest{
		IntegrityRateUplink: nas5gs.IntegrityRateFull, IntegrityRateDownlink: nas5gs.IntegrityRateFull,
		Type: kind, SSCMode: nas5gs.SSCMode1, PCO: options(kind),
	}})
}

// options asks for the settings of a data network.
func options(kind ident.SessionType) nasie.PCO {
	var ids []nasie.OptionID
	if kind.HasIPv4() {
		ids = append(ids, nasie.OptionAddressViaNAS, nasie.OptionDNSv4, nasie.OptionIPv4LinkMTU)
	}
	if kind.HasIPv6() {
		ids = append(ids, nasie.OptionDNSv6)
	}
	return nasie.Ask(ids...)
}

// TS 24.501 §6.4.1.3.
func (s *session) onEstablishmentAccept(accept *nas5gs.SessionEstablishmentAccept) nas5gs.SMCause {
	if !s.answers(Establishment, accept) {
		return nas5gs.SMCausePTIMismatch
	}
	s.finish(nil)
	settings := accept.PCO.Settings()
	s.active, s.bearerComing, s.kind, s.slice = true, true, accept.Type, accept.SNSSAI
	s.network, s.dns, s.mtu = cmp.Or(accept.DNN, s.context.Network), settings.DNS, int(settings.IPv4LinkMTU)
	s.entered("ACTIVE")
	if cause := cmp.Or(accept.QoSError, s.applyQoS(accept.Rules, accept.Flows)); cause != 0 {
		s.giveUp(fmt.Errorf("its QoS rules cannot be used (%v)", cause))
		s.releaseWith(cause)
		return 0
	}
	s.route()
	s.configure(accept.Address.IPv4, accept.Address.InterfaceID)
	return 0
}

// TS 24.501 §6.4.1.4 and §6.4.2.4.
func (s *session) onReject(p Procedure, reject nas5gs.SMMessage, cause nas5gs.SMCause, backOff nasie.Timer) nas5gs.SMCause {
	if !s.answers(p, reject) {
		return nas5gs.SMCausePTIMismatch
	}
	if cause == nas5gs.SMCauseInsufficientResources && !s.context.Emergency {
		s.ue.setBackOff(s.context.Network, backOff)
	}
	if s.abort(&Rejection{p, cause}); cause == nas5gs.SMCauseInvalidPSI {
		s.end(errSessionGone)
	}
	return 0
}
