package amf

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
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/naseps"
	"github.com/cellrig/cellrig/proto/ngap"
	"github.com/cellrig/cellrig/proto/s1ap"
	"github.com/cellrig/cellrig/proto/security"
)

// toEPS is the AMF's part of TS 23.502 §4.11.1.2.1.
func (h *handover) toEPS(p *sim.Proc, required *ngap.HandoverRequired) error {
	a, c, u := h.amf, h.source, h.source.ue
	switch {
	case !u.interworks():
		return core.Reject(ngap.CauseN26NotAvailable, "the UE cannot take its context to EPS")
	case !c.Serving:
		return core.Reject(ngap.CauseInteractionWithOtherProcedure, "the UE is still registering")
	case required.Target.ENB == ident.ENBID{} || required.Target.NGENB:
		return core.Reject(ngap.CauseUnknownTargetID, "the target is no eNB")
	}
	// 2 and 3. Every session goes, with or without a user plane.
	connections, err := u.exportSessions(p)
	if err != nil {
		return err
	}
	if connections == nil {
		return core.Reject(ngap.CauseHandoverTargetNotAllowed, "no session has an EPS bearer")
	}
	mapped, hop, container := u.security.HandOverToEPS(*u.epsAlgorithms)
	request := gtpv2.ForwardRelocationRequest{
		IMSI: u.IMSI, Connections: connections, MM: u.describe(mapped.ExportWith(hop)), Container: required.Container,
		Target: gtpv2.Target{TAI: required.Target.TAI, ENB: required.Target.ENB}, RANCause: core.CauseInEPS(required.Cause, s1ap.CauseHandoverForRadioReason),
		SelectedPLMN: required.Target.TAI.PLMN, ServingNetwork: u.tai.PLMN,
	}
	err = h.Relocate(p, a.n26, a.config.MME, request, func(response *gtpv2.ForwardRelocationResponse) error {
		// 10 and 11.
		movers, err := h.step(p, link.Prepared, u.forwardedTo(response.Bearers))
		if err == nil {
			h.command(required, &ngap.HandoverCommand{NASSecurity: container, Container: response.Container}, movers)
		}
		return err
	})
	if refusal, refused := errors.AsType[link.Rejection](err); refused {
		return core.Reject(core.CauseIn5GS(refusal.RANCause, ngap.CauseHandoverFailureInTarget), "the MME answers: %v", err)
	} else if err != nil {
		return err
	}
	// 12 and 21.
	c.handover, c.Outbox = nil, core.Outbox{}
	u.deregisterWithConnection()
	c.release(ngap.CauseSuccessfulHandover)
	return nil
}

// forwardedTo returns the sessions that have a user plane and a bearer in the target, with where their packets are to go.
func (u *ueContext) forwardedTo(bearers []gtpv2.SetUpBearer) (movers []*mover) {
	for _, s := range u.sessions {
		m, admitted := &mover{session: s, update: link.HandoverUpdate{Context: s.context}}, false
		for _, b := range bearers {
			to := cmp.Or(b.Indirect, b.Direct)
			if admitted = admitted || s.ebis.Has(b.EBI); s.ebis.Has(b.EBI) && !to.IsZero() {
				m.update.ToEPS = append(m.update.ToEPS, link.BearerEnd{EBI: b.EBI, Tunnel: to})
			}
		}
		if admitted && s.up == up {
			movers = append(movers, m)
		}
	}
	return movers
}

func (a *AMF) onRelocationRequest(ue string, req *gtpv2.ForwardRelocationRequest, r *link.IncomingRelocation) {
	h := a.newHandover(ue, nil)
	r.OnCancel = h.Cancel
	h.run(func(p *sim.Proc) error { return h.fromEPS(p, req, r) }, func(cause ngap.Cause) {
		r.Reject(gtpv2.CauseRelocationFailure, core.CauseInEPS(cause, s1ap.CauseHandoverFailureInTarget))
	})
}

// fromEPS is the AMF's part of TS 23.502 §4.11.1.2.2. Nothing that it knew of the UE changes until that has arrived.
func (h *handover) fromEPS(p *sim.Proc, req *gtpv2.ForwardRelocationRequest, r *link.IncomingRelocation) error {
	a := h.amf
	to, err := a.findTarget(req.Target.TAI.PLMN, req.Target.GNB)
	if err != nil {
		return err
	}
	// Preparation, step 3 (TS 33.501 §8.4.2).
	u := a.newContext(h.UE, nas5gs.Access3GPP)
	u.IMSI, u.tai, u.capability, u.s1Capability = req.IMSI, req.Target.TAI, capabilityIn(req.MM), req.MM.Capability
	u.epsAlgorithms = &nas5gs.EPSAlgorithms{Ciphering: req.MM.Ciphering, Integrity: req.MM.Integrity}
	ciphering, integrity, err := a.config.Choose(u.capability.SupportsCiphering, u.capability.SupportsIntegrity)
	if err != nil {
		return core.Reject(ngap.CauseAlgorithmsNotSupported, "%v", err)
	}
	mapped, hop, nasc := protect.ImportNASEPS(req.MM).HandOverTo5GS(protect.ImportChain(req.MM), ciphering, integrity)
	// 4 to 7.
	var movers []*mover
	for _, pdn := range req.Connections {
		s, adopt := a.newAdoption(u.IMSI, pdn)
		movers = append(movers, &mover{session: s, update: link.HandoverUpdate{FromEPS: &adopt}})
	}
	if movers, err = h.step(p, link.Preparing, movers); err != nil {
		return err
	}
	for _, m := range movers {
		if m.take(m.answer.Session); !slices.Contains(u.allowed, m.slice) && len(u.allowed) < maxAllowedSlices {
			u.allowed = append(u.allowed, m.slice)
		}
	}
	// 9 to 14.
	container, movers, err := h.allocate(p, to, u, &ngap.HandoverRequest{
		Type: ngap.HandoverEPSTo5GS, Cause: core.CauseIn5GS(req.RANCause, ngap.CauseHandoverForRadioReason), Container: req.Container,
		Security: pair(hop), NewSecurityContext: true, NASC: nasc,
	}, movers)
	if err == nil {
		err = r.Accept(gtpv2.ForwardRelocationResponse{Container: container, Bearers: bearersOf(movers)})
	}
	// Execution, steps 4 to 12.
	if err == nil {
		err = h.awaitArrival(p)
	}
	if err != nil {
		return err
	}
	t := h.target
	u.takeKeys(mapped)
	t.Secured, t.HasContext, t.Hops = true, true, core.NewHops(&mapped.KAMF, hop)
	u.welcome(t, movers)
	if _, err := h.step(p, link.Completed, movers); err != nil {
		h.Problem("after a handover: %v", err)
	}
	if u.Current() {
		u.releaseSessions(func(s *session) bool {
			return slices.ContainsFunc(movers, func(m *mover) bool { return m.session == s && !m.answer.Accepted })
		})
	}
	r.Complete()
	t.handover = nil
	h.Replay()
	return nil
}

// welcome makes u the context of a UE that has been handed over. It is served once it has registered.
func (u *ueContext) welcome(c *connection, movers []*mover) {
	allowed := u.allowed
	u.succeed()
	u.deregisterLocally()
	for _, m := range movers {
		m.up, u.sessions = up, append(u.sessions, m.session)
	}
	u.allowed = allowed
	u.bind(c)
	c.AwaitUpdate(u.Release)
	u.Register()
}

// capabilityIn returns the UE's 5G security capability as the MME has it. A UE that has told the MME none is taken to have
// the algorithms that every UE must (TS 33.501 §8.4.2).
func capabilityIn(mm *gtpv2.MMContext) nas5gs.SecurityCapability {
	nr := cmp.Or(mm.AdditionalCapability, naseps.NewAdditionalSecurityCapability(
		[]security.Ciphering{security.NEA0, security.NEA1, security.NEA2}, []security.Integrity{security.NIA1, security.NIA2}))
	return nas5gs.NewSecurityCapability(those(nr.SupportsCiphering), those(nr.SupportsIntegrity)).
		WithEPS(those(mm.Capability.SupportsCiphering), those(mm.Capability.SupportsIntegrity))
}

// those lists the algorithms that are supported.
func those[Algorithm ~uint8](supported func(Algorithm) bool) (list []Algorithm) {
	for a := range Algorithm(8) {
		if supported(a) {
			list = append(list, a)
		}
	}
	return list
}

// bearersOf tells the MME which bearers go on as flows, and where their packets are to be forwarded.
func bearersOf(movers []*mover) (bearers []gtpv2.SetUpBearer) {
	for _, m := range movers {
		for ebi := range m.ebis.All() {
			if ebi >= ident.MinEBI {
				bearers = append(bearers, gtpv2.SetUpBearer{EBI: ebi, Indirect: link.EndOf(ebi, m.answer.Forwarding)})
			}
		}
	}
	return bearers
}
