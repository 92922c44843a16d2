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
	mm := u.security.ToEPS(*u.epsAlgorithms).Export()
	mm.Capability, mm.AMBR = u.s1Capability, a.config.AMBR
	response := gtpv2.ContextResponse{IMSI: u.IMSI, MM: mm, RAT: gtpv2.RATNR}
	var requests []link.RetrieveSMContext
	for _, s := range u.sessions {
		requests = append(requests, link.RetrieveSMContext{Context: s.context})
	}
	u.Go(func(p *sim.Proc) {
		pdns, err := a.smf.Retrieve.CallAll(p, a.node, requests)
		if err != nil {
			t.Reject(gtpv2.CauseSystemFailure)
			return
		}
		for _, pdn := range pdns {
			if pdn.Bearers != nil {
				response.Connections = append(response.Connections, core.Export(pdn, u.tai.PLMN, a.node.Addr()))
			}
		}
		if err := t.Accept(p, &u.Scope, response); err != nil && !p.Aborted() {
			u.Problem("the context did not reach the MME: %v", err)
		}
	})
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
		a.lastContext++
		u.sessions = append(u.sessions, &session{context: a.lastContext})
		requests = append(requests, link.AdoptSMContext{Context: a.lastContext, AMF: &a.n11, IMSI: u.IMSI, TEID: pdn.PGW.TEID})
	}
	u.Register()
	sessions := slices.Clone(u.sessions)
	answers, err := a.smf.Adopt.CallAll(p, a.node, requests)
	if err == nil {
		for i, s := range sessions {
			s.psi, s.slice, s.emergency, s.ebis = answers[i].PSI, answers[i].Slice, answers[i].Emergency, answers[i].EBIs
		}
	}
	u.releaseSessions(func(s *session) bool { return s.psi == 0 })
	return err
}

func s1Capability(req *nas5gs.RegistrationRequest) (c naseps.NetworkCapability) {
	if req.Capability != nil && req.Capability.S1Mode {
		c, _ = naseps.ParseNetworkCapability(req.S1Capability) // one that cannot be read counts as absent
	}
	return c
}
