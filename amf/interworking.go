package amf

import (
	"slices"

	"github.com/cellrig/cellrig/internal/core"
	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/protect"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/proto/gtpv2"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/naseps"
)

// interworks reports whether the UE can take its context to EPS.
func (u *ueContext) interworks() bool {
	return !u.overWLAN() && u.epsAlgorithms != nil && !u.s1Capability.IsZero()
}

// chooseEPSAlgorithms returns those that the UE is to use after a move to EPS (TS 33.501 §6.7.2), or nil.
func (u *ueContext) chooseEPSAlgorithms() *nas5gs.EPSAlgorithms {
	config := &u.amf.config
	ciphering, integrity, err := config.Choose(u.capability.SupportsEPSCiphering, u.capability.SupportsEPSIntegrity)
	if err != nil || !config.MME.Addr.IsValid() {
		return nil
	}
	return &nas5gs.EPSAlgorithms{Ciphering: ciphering, Integrity: integrity}
}

// TS 23.502 §4.11.1.4.1 and §4.11.1.4.3.
func (a *AMF) assignEBI(_ string, r link.AssignEBI, answer func(link.EBIAssigned)) {
	var assigned link.EBIAssigned
	defer func() { answer(assigned) }()
	u, s := a.findSession(r.IMSI, r.Context)
	if s == nil {
		return
	}
	s.ebis = r.Keep
	for ebi := ident.MinEBI; r.Another && ebi <= ident.MaxEBI; ebi++ {
		if u.findSession(func(s *session) bool { return s.ebis.Has(ebi) }) == nil {
			s.ebis, assigned.EBI = s.ebis.With(ebi), ebi
			return
		}
	}
}

// onContextRequest is TS 23.502 §4.11.1.3.2 steps 4 to 8. The context stays until the HSS cancels it.
func (a *AMF) onContextRequest(_ string, r *gtpv2.ContextRequest, t *link.ContextTransfer) {
	u := a.ues.ByTMSI(a.ownTMSI(r.GUTI.To5GS()))
	if u == nil || !u.Registered() || !u.interworks() {
		t.Reject(gtpv2.CauseContextNotFound)
		return
	}
	if err := u.security.VerifyTAU(r.TAURequest); err != nil {
		u.Problem("the TRACKING AREA UPDATE REQUEST from the MME: %v", err)
		t.Reject(gtpv2.CauseAuthenticationFailed)
		return
	}
	response := gtpv2.ContextResponse{IMSI: u.IMSI, MM: u.describe(u.security.ToEPS(*u.epsAlgorithms).Export()), RAT: gtpv2.RATNR}
	u.Go(func(p *sim.Proc) {
		var err error
		if response.Connections, err = u.exportSessions(p); err != nil {
			t.Reject(gtpv2.CauseSystemFailure)
		} else if err := t.Accept(p, &u.Scope, response); err != nil && !p.Aborted() {
			u.Problem("the context did not reach the MME: %v", err)
		}
	})
}

// describe adds to mapped keys what else the MME is to know of the UE.
func (u *ueContext) describe(mm *gtpv2.MMContext) *gtpv2.MMContext {
	mm.Capability, mm.AMBR = u.s1Capability, u.amf.config.AMBR
	mm.AdditionalCapability = naseps.NewAdditionalSecurityCapability(those(u.capability.SupportsCiphering), those(u.capability.SupportsIntegrity))
	return mm
}

// exportSessions returns those that can move to EPS, as N26 carries them.
func (u *ueContext) exportSessions(p *sim.Proc) (connections []gtpv2.PDNConnection, err error) {
	a := u.amf
	var requests []link.RetrieveSMContext
	for _, s := range u.sessions {
		requests = append(requests, link.RetrieveSMContext{Context: s.context})
	}
	pdns, err := a.smf.Retrieve.CallAll(p, a.node, requests)
	for i := 0; err == nil && i < len(pdns); i++ {
		if pdns[i].Bearers != nil {
			connections = append(connections, core.Export(pdns[i], u.tai.PLMN, a.node.Addr()))
		}
	}
	return connections, err
}

// arrive takes over a UE from EPS (TS 23.502 §4.11.1.3.3 steps 5 to 14), and returns its whole request. Keys are
// mapped only if the UE has no native ones that the AMF knows (TS 33.501 §8.2).
func (u *ueContext) arrive(p *sim.Proc, req *nas5gs.RegistrationRequest) (*nas5gs.RegistrationRequest, error) {
	a, c, old := u.amf, u.conn, req.Identity.GUTI.ToEPS()
	if !a.config.MME.Gave(old) {
		return nil, core.Reject(nas5gs.CauseUEIdentityNotDerived, "there is no N26 to the MME of %v", old)
	}
	context, acknowledge, err := a.n26.RequestContext(p, &c.Scope, a.config.MME.Addr, gtpv2.ContextRequest{
		GUTI: old, TAURequest: req.EPSContainer, RAT: gtpv2.RATNR, TargetPLMN: c.TAI.PLMN, WithoutPDN: true,
	})
	if err != nil {
		return nil, core.Reject(nas5gs.CauseUEIdentityNotDerived, "the context of %v: %v", old, err)
	}
	if c.Secured && context.IMSI != u.IMSI {
		acknowledge(gtpv2.CauseAuthenticationFailed)
		return nil, core.Reject(nas5gs.CauseUEIdentityNotDerived, "its two identities are of different subscribers")
	}
	acknowledge(gtpv2.CauseAccepted)
	if !c.Secured {
		u.IMSI, u.capability = context.IMSI, req.SecurityCapability
		if req, err = u.takeIntoUse(p, protect.ImportNASEPS(context.MM).To5GS(), nil, req); err != nil {
			return nil, err
		}
	}
	u.deregisterLocally()
	u.tai = c.TAI
	return req, u.adoptSessions(p, context.Connections)
}

// adoptSessions lists each session before it asks, so that an abort leaves none behind in the SMF.
func (u *ueContext) adoptSessions(p *sim.Proc, pdns []gtpv2.PDNConnection) error {
	a := u.amf
	var requests []link.AdoptSMContext
	for _, pdn := range pdns {
		s, request := a.newAdoption(u.IMSI, pdn)
		u.sessions, requests = append(u.sessions, s), append(requests, request)
	}
	u.Register()
	sessions := slices.Clone(u.sessions)
	answers, err := a.smf.Adopt.CallAll(p, a.node, requests)
	if err == nil {
		for i, s := range sessions {
			s.take(answers[i])
		}
	}
	u.releaseSessions(func(s *session) bool { return s.psi == 0 })
	return err
}

// newAdoption returns the entry for a PDN connection that is to become a session, and how the SMF is told of that.
func (a *AMF) newAdoption(imsi ident.IMSI, pdn gtpv2.PDNConnection) (*session, link.AdoptSMContext) {
	a.lastContext++
	return &session{context: a.lastContext}, link.AdoptSMContext{Context: a.lastContext, AMF: &a.n11, IMSI: imsi, TEID: pdn.PGW.TEID}
}

func (s *session) take(adopted link.SMContextAdopted) {
	s.psi, s.slice, s.emergency, s.ebis = adopted.PSI, adopted.Slice, adopted.Emergency, adopted.EBIs
}

func s1Capability(req *nas5gs.RegistrationRequest) (c naseps.NetworkCapability) {
	if req.Capability != nil && req.Capability.S1Mode {
		c, _ = naseps.ParseNetworkCapability(req.S1Capability) // one that cannot be read counts as absent
	}
	return c
}
