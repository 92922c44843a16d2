package ue

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/naseps"
	"github.com/cellrig/cellrig/proto/nasie"
)

// §6.5.1.2. The PDU session identity lets the connection move to 5GS.
func (e *emm) establishment(s *session) *transaction {
	c := s.context
	req := &naseps.PDNConnectivityRequest{RequestType: naseps.RequestInitial, Type: cmp.Or(c.Type, ident.IPv4), APN: c.Network, Priority: e.sessionPriority(c)}
	req.PCO = append(e.options(req.Type), nasie.Option{ID: nasie.OptionPDUSessionID, Contents: []byte{byte(s.psi())}})
	if c.Emergency {
		req.RequestType, req.APN = naseps.RequestEmergency, ""
	}
	return e.newTransaction(Establishment, timer.T3482, req)
}

// §6.6.1.2.3, §7.3.1 e) and §7.3.2 e).
func (e *emm) onInformationRequest(m *naseps.SMInformationRequest) {
	switch s := e.transactionOf(m.PTI); {
	case m.PTI == nasie.NoPTI || m.PTI > nasie.MaxPTI:
	case s == nil || !s.answers(Establishment, m.PTI):
		e.send(&naseps.SMStatus{SMHeader: m.SMHeader, Cause: naseps.SMCausePTIMismatch})
	case m.EBI != 0:
		e.send(&naseps.SMStatus{SMHeader: m.SMHeader, Cause: naseps.SMCauseInvalidEBI})
	default:
		req := s.transaction.request.(*naseps.PDNConnectivityRequest)
		e.send(&naseps.SMInformationResponse{SMHeader: m.SMHeader, APN: req.APN, PCO: req.PCO})
	}
}

// activateDefault is §6.4.1.3, and returns the answer.
func (e *emm) activateDefault(m *naseps.ActivateDefaultBearerRequest) naseps.SMMessage {
	header := naseps.SMHeader{EBI: m.EBI}
	owner, old := e.findBearer(m.EBI)
	s := e.transactionOf(m.PTI)
	switch {
	case m.PTI == nasie.NoPTI || m.PTI > nasie.MaxPTI:
		return &naseps.ActivateDefaultBearerReject{SMHeader: header, Cause: naseps.SMCauseInvalidPTI}
	case s == nil && owner != nil && owner.lastAnswered == m.PTI:
		return &naseps.ActivateDefaultBearerAccept{SMHeader: header} // a retransmission (§7.3.1)
	case s == nil || !s.answers(Establishment, m.PTI):
		return &naseps.ActivateDefaultBearerReject{SMHeader: header, Cause: naseps.SMCausePTIMismatch}
	case m.EBI < ident.MinEBI:
		return &naseps.ActivateDefaultBearerReject{SMHeader: header, Cause: naseps.SMCauseInvalidEBI}
	case owner != nil:
		owner.dropBearer(old) // §6.4.1.5
	}
	options := slices.Concat(m.PCO, m.ExtendedPCO)
	s.bearers, s.lastAnswered = []*bearer{{ebi: m.EBI, qos: m.QoS}}, m.PTI
	s.onAccepted(m.Type, m.APN)
	s.takeMapped(m.EBI, options)
	s.configure(m.Address, options)
	return &naseps.ActivateDefaultBearerAccept{SMHeader: header}
}

// takeMapped keeps what a bearer will be in 5GS (TS 24.501 §6.1.4.1). What cannot be used is left out, and so does not move.
func (s *session) takeMapped(ebi ident.EBI, options nasie.PCO) {
	mapped, cause := nas5gs.ParseMappedSession(options)
	for i := range mapped.Flows {
		mapped.Flows[i].EBI = ebi
	}
	if cause == 0 && mapped.Rules != nil && s.applyQoS(mapped.Rules, mapped.Flows) == 0 {
		s.slice = cmp.Or(mapped.SNSSAI, s.slice)
	}
}

// §6.5.2.2.
func (e *emm) release(s *session) *transaction {
	return e.newTransaction(Release, timer.T3492, &naseps.PDNDisconnectRequest{LinkedEBI: s.bearers[0].ebi})
}

// disconnecting reports whether a bearer is of a connection that the UE has asked to release, and so is not to be
// changed or added to (§6.5.2.5 b), c)).
func (e *emm) disconnecting(ebi ident.EBI) bool {
	s, _ := e.findBearer(ebi)
	return s != nil && s.transaction != nil && s.transaction.procedure == Release
}

// §6.4.4.3. A bearer that the UE does not have is accepted as gone.
func (e *emm) onDeactivation(m *naseps.DeactivateBearerRequest) {
	switch s, b := e.findBearer(m.EBI); {
	case b == nil:
	case e.checkPTI(s, m.PTI) != 0:
		e.send(&naseps.SMStatus{SMHeader: m.SMHeader, Cause: naseps.SMCausePTIMismatch})
		return
	case b == s.bearers[0]:
		s.onReleased(fmt.Errorf("released by the network (%v)", m.Cause), nas5gs.SMCause(m.Cause), m.BackOff)
	default:
		s.onChanged(m.PTI, b)
		s.dropBearer(b)
	}
	e.send(&naseps.DeactivateBearerAccept{SMHeader: naseps.SMHeader{EBI: m.EBI}})
}
