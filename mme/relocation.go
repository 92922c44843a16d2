package mme

import (
	"cmp"
	"errors"
	"slices"

	"github.com/cellrig/cellrig/internal/core"
	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/protect"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/proto/gtpv2"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/naseps"
	"github.com/cellrig/cellrig/proto/s1ap"
)

// to5GS is the MME's part of TS 23.502 §4.11.1.2.2.
func (h *handover) to5GS(p *sim.Proc, required *s1ap.HandoverRequired) error {
	m, c, u, target := h.mme, h.source, h.source.ue, required.Target
	if !m.config.AMF.Addr.IsValid() || !u.network.Has(naseps.FeatureN1Mode) {
		return core.Reject(s1ap.CauseN26NotAvailable, "the UE cannot take its context to 5GS")
	}
	if !c.Serving {
		return core.Reject(s1ap.CauseInteractionWithOtherProcedure, "the UE is still attaching, or updating its area")
	}
	if target.GNB == (ident.GNBID{}) {
		return core.Reject(s1ap.CauseUnknownTargetID, "the target is no gNB")
	}
	// Preparation, steps 3 to 14, and execution, steps 1 to 6.
	err := h.Relocate(p, m.n26, m.config.AMF, gtpv2.ForwardRelocationRequest{
		IMSI: u.IMSI, Connections: u.exportPDNs(), MM: u.describe(u.security.ExportWith(c.Hops.Next())), Container: required.Container,
		Target: gtpv2.Target{TAI: target.TAI, GNB: target.GNB}, RANCause: required.Cause, SelectedPLMN: target.TAI.PLMN, ServingNetwork: u.tai.PLMN,
	}, func(response *gtpv2.ForwardRelocationResponse) error {
		var forwarding []link.BearerEnd
		var released []s1ap.BearerCause
		for _, b := range u.bearers() {
			switch i := slices.IndexFunc(response.Bearers, func(other gtpv2.SetUpBearer) bool { return other.EBI == b.EBI }); {
			case !b.carried():
			case i < 0:
				released = append(released, s1ap.BearerCause{EBI: b.EBI, Cause: s1ap.CauseHandoverFailureInTarget})
			case !response.Bearers[i].Indirect.IsZero():
				forwarding = append(forwarding, link.BearerEnd{EBI: b.EBI, Tunnel: response.Bearers[i].Indirect})
			}
		}
		h.command(required, response.Container, forwarding, released)
		return nil
	})
	if err == nil {
		// 13.
		c.handover, c.HasContext, c.Outbox = nil, false, core.Outbox{}
		u.detachWithConnection()
		c.release(s1ap.CauseSuccessfulHandover)
	} else if refusal, refused := errors.AsType[link.Rejection](err); refused && !refusal.RANCause.IsZero() {
		err = core.Reject(refusal.RANCause, "the AMF answers: %v", err)
	}
	return err
}

func (m *MME) onRelocationRequest(ue string, req *gtpv2.ForwardRelocationRequest, r *link.IncomingRelocation) {
	h := m.newHandover(ue)
	r.OnCancel = h.Cancel
	h.run(func(p *sim.Proc) error { return h.from5GS(p, req, r) }, func(cause s1ap.Cause) { r.Reject(gtpv2.CauseRelocationFailure, cause) })
}

// from5GS is the MME's part of TS 23.502 §4.11.1.2.1. Nothing that it knew of the UE changes until that has arrived.
func (h *handover) from5GS(p *sim.Proc, req *gtpv2.ForwardRelocationRequest, r *link.IncomingRelocation) error {
	m := h.mme
	to, err := m.findTarget(req.Target.TAI.PLMN, req.Target.ENB)
	if err != nil {
		return err
	}
	u, hop := m.newContext(h.UE), protect.ImportChain(req.MM)
	u.IMSI, u.tai, u.security = req.IMSI, req.Target.TAI, protect.ImportNASEPS(req.MM)
	u.capabilities = capabilities{req.MM.Capability, req.MM.MSCapability, req.MM.AdditionalCapability}
	// 4 and 5.
	sessions, err := u.prepareSessions(p, req.Connections)
	if err != nil {
		return err
	}
	// 6 to 9.
	request := &s1ap.HandoverRequest{Type: s1ap.Handover5GSToEPS, Cause: cmp.Or(req.RANCause, s1ap.CauseHandoverForRadioReason), Container: req.Container, Security: pair(hop)}
	ack, err := h.allocate(p, to, u, request, func(*bearer) bool { return true })
	if err != nil {
		return err
	}
	response := gtpv2.ForwardRelocationResponse{Container: ack.Container}
	for _, b := range ack.Admitted {
		response.Bearers = append(response.Bearers, gtpv2.SetUpBearer{EBI: b.EBI, Direct: b.Forwarding})
	}
	if err := r.Accept(response); err != nil {
		return err
	}
	// 12 to 17.
	if err := h.awaitArrival(p); err != nil {
		return err
	}
	t := h.target
	t.Secured, t.HasContext, t.Hops = true, true, core.NewHops(&u.security.KASME, hop)
	downlink, _ := endsIn(ack)
	requests := u.welcome(t, downlink, sessions)
	answers, err := m.gateway.Switch.CallAll(p, m.node, requests)
	for i := 0; u.Current() && i < len(requests); i++ {
		if c := u.findPDN(func(c *pdn) bool { return c.context == requests[i].From5GS.Context }); c != nil && (err != nil || !answers[i].Accepted) {
			u.dropPDN(c)
		}
	}
	r.Complete()
	t.handover = nil
	h.Replay()
	return nil
}

// prepareSessions gives the context the connections that the gateway has made ready, and returns what was asked of that.
func (u *ueContext) prepareSessions(p *sim.Proc, connections []gtpv2.PDNConnection) ([]link.CreateSession, error) {
	m := u.mme
	var requests []link.CreateSession
	for _, connection := range connections {
		requests = append(requests, link.CreateSession{Context: u.newPDN().context, MME: &m.s11, IMSI: u.IMSI, Existing: connection.PGW.TEID, Handover: true})
	}
	answers, err := m.gateway.Create.CallAll(p, m.node, requests)
	for i, answer := range answers {
		u.adopt(u.pdns[i], answer.PDN)
	}
	u.pdns = slices.DeleteFunc(u.pdns, func(c *pdn) bool { return c.bearers == nil })
	return requests, err
}

// welcome makes u the context of a UE that has been handed over with the bearers that have those ends, and returns what the
// gateway is to be told. The UE is served once it has updated its area.
func (u *ueContext) welcome(conn *connection, ends []link.BearerEnd, sessions []link.CreateSession) (requests []link.SwitchBearers) {
	prepared := u.pdns
	u.pdns = nil
	u.succeed()
	u.detachLocally()
	for _, c := range prepared {
		for _, b := range c.bearers {
			b.inRAN, b.downlink = true, link.EndOf(b.EBI, ends)
		}
		if c.bearers[0].carried() {
			c.bearers, u.pdns = slices.DeleteFunc(c.bearers, func(b *bearer) bool { return !b.carried() }), append(u.pdns, c)
			session := sessions[slices.IndexFunc(sessions, func(s link.CreateSession) bool { return s.Context == c.context })]
			requests = append(requests, link.SwitchBearers{Downlink: c.downlink(), From5GS: &session})
		}
	}
	u.bind(conn)
	conn.AwaitUpdate(u.Release)
	u.Register()
	return requests
}
