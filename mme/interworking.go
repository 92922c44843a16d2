package mme

import (
	"slices"

	"github.com/cellrig/cellrig/internal/core"
	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/protect"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/proto/gtpv2"
	"github.com/cellrig/cellrig/proto/naseps"
)

// onContextRequest is TS 23.502 §4.11.1.3.3 steps 5a to 8. The context stays until the HSS cancels it.
func (m *MME) onContextRequest(_ string, r *gtpv2.ContextRequest, t *link.ContextTransfer) {
	u := m.ues.ByTMSI(m.ownTMSI(r.GUTI))
	if u == nil || !u.Registered() {
		t.Reject(gtpv2.CauseContextNotFound)
		return
	}
	protected, err := naseps.Unwrap(r.TAURequest)
	if err == nil {
		_, err = u.security.Open(protected)
	}
	if err != nil {
		u.Problem("the TRACKING AREA UPDATE REQUEST from the AMF: %v", err)
		t.Reject(gtpv2.CauseAuthenticationFailed)
		return
	}
	response := gtpv2.ContextResponse{IMSI: u.IMSI, MM: u.describe(u.security.Export()), Connections: u.exportPDNs(), RAT: gtpv2.RATEUTRAN}
	u.Go(func(p *sim.Proc) {
		if err := t.Accept(p, &u.Scope, response); err != nil && !p.Aborted() {
			u.Problem("the context did not reach the AMF: %v", err)
		}
	})
}

// onSessionMoved forgets a connection with no word to the UE or the eNB, which the UE has left.
func (m *MME) onSessionMoved(_ string, moved link.SessionMoved) {
	if u := m.ues.ByIMSI(moved.IMSI); u != nil {
		u.pdns = slices.DeleteFunc(slices.Clone(u.pdns), func(c *pdn) bool { return c.context == moved.Context })
	}
}

// describe adds to the keys what else the AMF is to know of the UE.
func (u *ueContext) describe(mm *gtpv2.MMContext) *gtpv2.MMContext {
	mm.Capability, mm.MSCapability, mm.AdditionalCapability, mm.AMBR = u.network, u.ms, u.additional, u.mme.config.AMBR
	return mm
}

// exportPDNs returns the connections as N26 carries them, with the bearers that the UE has accepted.
func (u *ueContext) exportPDNs() (connections []gtpv2.PDNConnection) {
	for _, c := range u.pdns {
		whole := c.PDN
		for _, b := range c.bearers {
			if b.active {
				whole.Bearers = append(whole.Bearers, b.Bearer)
			}
		}
		if whole.Bearers != nil {
			connections = append(connections, core.Export(whole, u.tai.PLMN, u.mme.node.Addr()))
		}
	}
	return connections
}

// adopt takes a connection that has come from 5GS, whose bearers the UE already has.
func (u *ueContext) adopt(c *pdn, from link.PDN) {
	c.take(from)
	c.extended = u.network.Has(naseps.FeatureExtendedPCO)
	for _, b := range c.bearers {
		b.active = true
	}
}

// arrive takes over a UE from 5GS (TS 23.502 §4.11.1.3.2 steps 4 to 14). The AMF has verified its request, so the
// mapped keys are in use from here on (TS 33.501 §8.5.2).
func (u *ueContext) arrive(p *sim.Proc, req *naseps.TAURequest) error {
	m, c := u.mme, u.conn
	if !m.config.AMF.Gave(req.OldGUTI) {
		return core.Reject(naseps.CauseUEIdentityNotDerived, "%v is unknown, and there is no N26 to its AMF", req.OldGUTI)
	}
	context, acknowledge, err := m.n26.RequestContext(p, &c.Scope, m.config.AMF.Addr, gtpv2.ContextRequest{
		GUTI: req.OldGUTI, TAURequest: c.opening, RAT: gtpv2.RATEUTRAN, TargetPLMN: c.TAI.PLMN,
	})
	if err != nil {
		return core.Reject(naseps.CauseUEIdentityNotDerived, "the context of %v: %v", req.OldGUTI, err)
	}
	acknowledge(gtpv2.CauseAccepted)
	u.IMSI, u.security, u.tai, c.Secured = context.IMSI, protect.ImportNASEPS(context.MM), c.TAI, true
	c.recount()
	if u.network.IsZero() {
		u.network = context.MM.Capability
	}
	u.succeed()
	u.detachLocally()
	u.Register()
	var requests []link.CreateSession
	for _, connection := range context.Connections {
		requests = append(requests, link.CreateSession{Context: u.newPDN().context, MME: &m.s11, IMSI: u.IMSI, Existing: connection.PGW.TEID})
	}
	answers, err := m.gateway.Create.CallAll(p, m.node, requests)
	for i, request := range requests {
		switch pdn := u.findPDN(func(c *pdn) bool { return c.context == request.Context }); {
		case pdn == nil:
		case err != nil || answers[i].Reason != nil:
			u.dropPDN(pdn)
		default:
			u.adopt(pdn, answers[i].PDN)
		}
	}
	return err
}
