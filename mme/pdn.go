package mme

import (
	"cmp"
	"errors"
	"slices"

	"github.com/cellrig/cellrig/internal/core"
	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/naseps"
)

// onSM takes an ESM message that no procedure waits for (TS 24.301 §7.3).
func (u *ueContext) onSM(m naseps.SMMessage) {
	header := *m.Header()
	switch status, isStatus := m.(*naseps.SMStatus); {
	case isStatus:
		if u.Problem("the UE reports ESM status %v", status.Cause); status.Cause == naseps.SMCauseInvalidEBI {
			u.loseBearers(naseps.EBISet(0).With(header.EBI)) // §6.7
		}
	case sim.Is[*naseps.SMInformationResponse](m):
		if header.PTI != naseps.NoPTI && header.EBI == 0 && !u.serves(header.PTI) {
			u.send(&naseps.SMStatus{SMHeader: header, Cause: naseps.SMCauseInvalidPTI})
		}
	case !isRequest(m):
	case headerFault(header) != 0:
		u.send(rejectOf(m, link.BearerOutcome{Cause: headerFault(header)}))
	case u.conn.Releasing: // the UE asks again on its next connection
	case !u.Registered() || !u.conn.Serving:
		u.send(rejectOf(m, link.BearerOutcome{Cause: naseps.SMCauseMessageNotCompatible}))
	case !u.serves(header.PTI):
		u.onRequest(m)
	}
}

// serves reports whether a request of the UE with that PTI is being served.
func (u *ueContext) serves(pti naseps.PTI) bool {
	return u.findPDN(func(c *pdn) bool { return c.pti == pti }) != nil
}

// isRequest reports whether a message is one of the UE's four requests.
func isRequest(m proto.Message) bool {
	return sim.Either[*naseps.PDNConnectivityRequest, *naseps.PDNDisconnectRequest](m) ||
		sim.Either[*naseps.ResourceAllocationRequest, *naseps.ResourceModificationRequest](m)
}

// headerFault returns why a request with that header is rejected, or zero (TS 24.301 §7.3.1 and §7.3.2).
func headerFault(h naseps.SMHeader) naseps.SMCause {
	switch {
	case h.PTI == naseps.NoPTI || h.PTI > naseps.MaxPTI:
		return naseps.SMCauseInvalidPTI
	case h.EBI != 0:
		return naseps.SMCauseInvalidEBI
	}
	return 0
}

func (u *ueContext) queue(request naseps.SMMessage, procedure func(*sim.Proc)) {
	if !u.conn.Queue(procedure) {
		u.Problem("%s is rejected: %d other requests of the UE wait", request.MessageName(), link.BacklogLimit)
		u.send(rejectOf(request, link.BearerOutcome{Cause: naseps.SMCauseInsufficientResources}))
	}
}

func (u *ueContext) onRequest(m naseps.SMMessage) {
	switch m := m.(type) {
	case *naseps.PDNConnectivityRequest:
		u.queue(m, func(p *sim.Proc) { u.connectPDN(p, m) })
	case *naseps.PDNDisconnectRequest:
		u.queue(m, func(p *sim.Proc) { u.disconnectPDN(p, m) })
	case *naseps.ResourceAllocationRequest:
		u.commandResources(m, m.LinkedEBI, m.TFTError, link.BearerResourceCommand{TFT: m.TFT, QoS: &m.QoS, LowPriority: m.Priority == naseps.LowPriority})
	case *naseps.ResourceModificationRequest:
		u.commandResources(m, m.FilterEBI, m.TFTError, link.BearerResourceCommand{EBI: m.FilterEBI, TFT: m.TFT, QoS: m.QoS, LowPriority: m.Priority == naseps.LowPriority})
	}
}

// rejectOf returns the reject that answers one of the UE's four requests.
func rejectOf(request naseps.SMMessage, why link.BearerOutcome) naseps.SMMessage {
	header := naseps.SMHeader{PTI: request.Header().PTI}
	switch request.(type) {
	case *naseps.PDNDisconnectRequest:
		return &naseps.PDNDisconnectReject{SMHeader: header, Cause: why.Cause}
	case *naseps.ResourceAllocationRequest:
		return &naseps.ResourceAllocationReject{SMHeader: header, Cause: why.Cause, BackOff: why.BackOff}
	case *naseps.ResourceModificationRequest:
		return &naseps.ResourceModificationReject{SMHeader: header, Cause: why.Cause, BackOff: why.BackOff}
	}
	return &naseps.PDNConnectivityReject{SMHeader: header, Cause: why.Cause, BackOff: why.BackOff}
}

// TS 23.401 §5.10.2.
func (u *ueContext) connectPDN(p *sim.Proc, req *naseps.PDNConnectivityRequest) {
	if p.Aborted() {
		return
	}
	// 2 to 6.
	c, activate, err := u.createPDN(p, req)
	if refusal, ok := errors.AsType[*core.Rejection[naseps.SMCause]](err); ok && !p.Aborted() {
		u.Problem("%s is rejected: %v", req.MessageName(), err)
		u.send(refusal.Answer)
	}
	if err != nil {
		return
	}
	// 7 to 14.
	err = activateBearer[*naseps.ActivateDefaultBearerAccept, *naseps.ActivateDefaultBearerReject](p, u, activate)
	if err == nil {
		c.pti = naseps.NoPTI
		u.confirm(c, c.bearers[0])
		return
	}
	if u.dropPDN(c); errors.Is(err, errNoResources) {
		u.send(rejectOf(req, link.BearerOutcome{Cause: naseps.SMCauseInsufficientResources}))
	}
}

// createPDN gets a connection from the gateway, and returns it with the message that offers it to the UE.
func (u *ueContext) createPDN(p *sim.Proc, req *naseps.PDNConnectivityRequest) (*pdn, *naseps.ActivateDefaultBearerRequest, error) {
	m, apn, emergency := u.mme, u.apnOf(req), req.RequestType == naseps.RequestEmergency
	// The UE has no such connection, whatever the network thought (TS 24.301 §6.5.1.6 a)).
	if old := u.findPDN(func(c *pdn) bool { return !emergency && c.APN.Is(apn) && cmp.Or(c.asked, req.Type) == req.Type }); old != nil {
		u.dropPDN(old)
	}
	ebi := u.freeEBI()
	if ebi == 0 {
		refusal := link.BearerOutcome{Cause: naseps.SMCauseMaxBearersReached}
		return nil, nil, core.Reject(refusal.Cause, "no bearer identity is left").With(rejectOf(req, refusal))
	}
	c := u.newPDN()
	c.asked, c.pti, c.extended, c.bearers = req.Type, req.PTI, req.ExtendedPCO != nil, []*bearer{{Bearer: link.Bearer{EBI: ebi}}}
	created, err := m.gateway.Create.Call(p, m.node, link.CreateSession{
		Context: c.context, MME: &m.s11, IMSI: u.IMSI, PLMN: u.conn.TAI.PLMN, APN: apn, Type: req.Type, EBI: ebi,
		Emergency: emergency, LowPriority: req.Priority == naseps.LowPriority, PCO: slices.Concat(req.PCO, req.ExtendedPCO),
	})
	if err == nil && created.Reason != nil {
		err = core.Reject(created.Cause, "%v", created.Reason).With(rejectOf(req, created.BearerOutcome))
	}
	if err != nil {
		u.dropPDN(c)
		return nil, nil, err
	}
	c.take(created.PDN)
	activate := &naseps.ActivateDefaultBearerRequest{
		SMHeader: naseps.SMHeader{EBI: ebi, PTI: req.PTI}, QoS: c.bearers[0].QoS, APN: c.APN, AMBR: c.AMBR,
		Type: created.Type, Address: created.Address, Cause: created.Cause,
	}
	activate.PCO, activate.ExtendedPCO = c.options(created.PCO)
	return c, activate, nil
}

// TS 23.401 §5.10.3.
func (u *ueContext) disconnectPDN(p *sim.Proc, req *naseps.PDNDisconnectRequest) {
	switch c, b := u.find(req.LinkedEBI); {
	case p.Aborted():
	case b == nil || b != c.bearers[0]:
		u.send(rejectOf(req, link.BearerOutcome{Cause: naseps.SMCauseInvalidEBI}))
	case len(u.pdns) == 1:
		u.send(rejectOf(req, link.BearerOutcome{Cause: naseps.SMCauseLastPDNDisconnection}))
	default:
		c.pti = req.PTI
		_ = u.deactivateBearer(p, c, b, req.PTI, naseps.SMCauseRegularDeactivation) // it is gone either way
	}
}
