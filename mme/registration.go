package mme

import (
	"errors"
	"fmt"
	"slices"

	"github.com/cellrig/cellrig/internal/core"
	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/naseps"
	"github.com/cellrig/cellrig/proto/nasie"
	"github.com/cellrig/cellrig/proto/s1ap"
)

func rejectAttach(cause naseps.Cause) proto.Message { return &naseps.AttachReject{Cause: cause} }

func rejectUpdate(cause naseps.Cause) proto.Message { return &naseps.TAUReject{Cause: cause} }

// congestion returns the back-off for a request of that priority, if it is to be refused (TS 23.401 §4.3.7.4.2.4).
func (m *MME) congestion(priority naseps.Priority) (nasie.Timer, *core.Rejection[naseps.Cause]) {
	if m.config.Congestion == 0 || priority != naseps.LowPriority {
		return nasie.Timer{}, nil
	}
	return nasie.After(m.config.Congestion), core.Reject(naseps.CauseCongestion, "the MME refuses low-priority requests")
}

func (u *ueContext) checkPLMN() error {
	if served := u.mme.config.PLMNs; !slices.Contains(served, u.conn.TAI.PLMN) {
		return core.Reject(naseps.CausePLMNNotAllowed, "the cell is of PLMN %v, the MME serves %v", u.conn.TAI.PLMN, served)
	}
	return nil
}

// TS 23.401 §5.3.2.1.
func (u *ueContext) attach(p *sim.Proc, req *naseps.AttachRequest) (err error) {
	m, c := u.mme, u.conn
	if err := u.checkPLMN(); err != nil {
		return err
	}
	if req.Type == naseps.EmergencyAttach {
		return core.Reject(naseps.CauseIMEINotAccepted, "emergency attach is not offered")
	}
	// 4 and 5a.
	u.capabilities = capabilities{req.Capability, req.MSCapability, req.AdditionalSecurity}
	if u.needsKeys() {
		if err = u.learnIMSI(p, req.Identity); err == nil {
			req, err = secure(p, u, req, req.KSI)
		}
		if err != nil {
			return err
		}
	}
	// Refused only now, since a UE takes the back-off at its word only from a protected message.
	if backOff, refusal := m.congestion(req.Priority); refusal != nil {
		return refusal.With(&naseps.AttachReject{Cause: refusal.Cause, T3346: backOff})
	}
	// 6 to 11.
	u.detachLocally()
	u.radioCapability = nil
	connect, err := u.completeRequest(p, req.ESM)
	if err == nil {
		err = u.updateLocation(p)
	}
	if err != nil {
		return err
	}
	// 12 to 16.
	pdn, activate, err := u.createPDN(p, connect)
	if refusal, ok := errors.AsType[*core.Rejection[naseps.SMCause]](err); ok {
		return core.Reject(naseps.CauseESMFailure, "%v", err).With(&naseps.AttachReject{Cause: naseps.CauseESMFailure, ESM: u.contain(refusal.Answer.(naseps.Message))})
	} else if err != nil {
		return err
	}
	// 17 to 22.
	u.tai = c.TAI
	u.AssignTMSI()
	accept := &naseps.AttachAccept{
		Result: naseps.AttachedEPSOnly, GUTI: u.guti(), TAIs: []ident.TAI{u.tai}, ESM: u.contain(activate),
		T3412: nasie.After(m.node.Duration(timer.T3412)), Features: new(m.config.Features),
	}
	if req.Type == naseps.CombinedAttach {
		accept.Cause = naseps.CauseCSDomainNotAvailable
	}
	answer, err := core.Exchange(p, timer.T3450, u.sendWithBearers, accept, sim.Is[*naseps.AttachComplete])
	if err == nil && !sim.Is[*naseps.ActivateDefaultBearerAccept](contained(answer.(*naseps.AttachComplete).ESM)) {
		err = errors.New("the UE did not accept its default bearer")
	}
	if err != nil {
		u.dropPDN(pdn)
		return err
	}
	// 23.
	u.SettleTMSI(u.TMSI)
	u.Register()
	pdn.pti = naseps.NoPTI
	u.confirm(pdn, pdn.bearers[0])
	u.send(&naseps.MMInformation{FullName: m.config.NetworkName})
	u.Serve()
	return nil
}

// completeRequest returns the attach's PDN CONNECTIVITY REQUEST, with what the UE would not send in clear
// (TS 24.301 §6.6.1.2).
func (u *ueContext) completeRequest(p *sim.Proc, esm []byte) (*naseps.PDNConnectivityRequest, error) {
	req, ok := contained(esm).(*naseps.PDNConnectivityRequest)
	if !ok {
		return nil, core.Reject(naseps.CauseInvalidMandatoryInformation, "the attach holds no PDN CONNECTIVITY REQUEST")
	}
	refuse := func(cause naseps.SMCause, why error) error {
		refusal := u.contain(rejectOf(req, link.BearerOutcome{Cause: cause}))
		return core.Reject(naseps.CauseESMFailure, "%v", why).With(&naseps.AttachReject{Cause: naseps.CauseESMFailure, ESM: refusal})
	}
	if cause := headerFault(req.SMHeader); cause != 0 {
		return nil, refuse(cause, fmt.Errorf("its %s has PTI %d and EPS bearer identity %d", req.MessageName(), req.PTI, req.EBI))
	}
	if !req.InformationTransfer {
		return req, nil
	}
	answer, err := core.Exchange(p, timer.T3489, u.send, &naseps.SMInformationRequest{SMHeader: req.SMHeader}, func(m proto.Message) bool {
		response, ok := m.(*naseps.SMInformationResponse)
		return ok && response.SMHeader == req.SMHeader
	})
	if err != nil {
		return nil, refuse(naseps.SMCauseInformationNotReceived, err)
	}
	more := answer.(*naseps.SMInformationResponse)
	req.APN, req.PCO, req.ExtendedPCO = more.APN, append(more.PCO, req.PCO...), append(more.ExtendedPCO, req.ExtendedPCO...)
	return req, nil
}

func (u *ueContext) updateLocation(p *sim.Proc) (err error) {
	m := u.mme
	subscription, err := m.hss.UpdateLocation.Call(p, m.node, link.SubscriptionRequest{IMSI: u.IMSI, Serving: &m.ues.Cancel})
	if err == nil {
		u.subscription = subscription
	}
	return err
}

// TS 23.401 §5.3.3.
func (u *ueContext) updateArea(p *sim.Proc, req *naseps.TAURequest) (err error) {
	m, c := u.mme, u.conn
	if err := u.checkPLMN(); err != nil {
		return err
	}
	if !req.Capability.IsZero() {
		u.capabilities = capabilities{req.Capability, req.MSCapability, req.AdditionalSecurity}
	}
	// 4 to 7.
	switch {
	case m.ownTMSI(req.OldGUTI) == 0 && !c.Secured:
		err = u.arrive(p, req)
	case u.IMSI == "" || u.network.IsZero():
		err = core.Reject(naseps.CauseUEIdentityNotDerived, "%v is unknown", req.OldGUTI)
	case u.needsKeys():
		req, err = secure(p, u, req, req.KSI)
	}
	if err != nil {
		return err
	}
	if backOff, refusal := m.congestion(req.Priority); refusal != nil {
		return refusal.With(&naseps.TAUReject{Cause: refusal.Cause, T3346: backOff})
	}
	// 9 to 17.
	if err := u.checkAttached(req.BearerStatus); err != nil {
		return err
	}
	if err := u.updateLocation(p); err != nil {
		return err
	}
	if req.RadioCapabilityUpdate {
		u.radioCapability = nil
	}
	// 20 and 21.
	u.tai = c.TAI
	u.AssignTMSI()
	_, bearers := u.bearerStatus()
	accept := &naseps.TAUAccept{
		GUTI: u.guti(), TAIs: []ident.TAI{u.tai}, BearerStatus: &bearers,
		T3412: nasie.After(m.node.Duration(timer.T3412)), Features: new(m.config.Features),
	}
	if req.Type == naseps.CombinedUpdate || req.Type == naseps.CombinedUpdateWithAttach {
		accept.Cause = naseps.CauseCSDomainNotAvailable
	}
	send := u.send
	if req.Active || u.Awaited() {
		send = u.sendWithBearers
	}
	if _, err := core.Exchange(p, timer.T3450, send, accept, sim.Is[*naseps.TAUComplete]); err != nil {
		return err
	}
	if u.SettleTMSI(u.TMSI); !c.HasContext && !u.Awaited() {
		c.release(s1ap.CauseNormalRelease)
		return nil
	}
	c.setUp(nil)
	u.Serve()
	return nil
}

func (u *ueContext) sendWithBearers(m proto.Message) { u.conn.setUp(u.outbound(m)) }

// checkAttached drops the bearers that the UE no longer has, and refuses a UE that is left with none.
func (u *ueContext) checkAttached(inUE *naseps.EBISet) error {
	if !u.Registered() {
		return core.Reject(naseps.CauseImplicitlyDetached, "IMSI %s is no longer attached", u.IMSI)
	}
	if accepted, _ := u.bearerStatus(); inUE != nil {
		u.loseBearers(accepted &^ *inUE)
	}
	if len(u.pdns) == 0 {
		return core.Reject(naseps.CauseNoBearerActivated, "IMSI %s has no bearer left", u.IMSI)
	}
	return nil
}
