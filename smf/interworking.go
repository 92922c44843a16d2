package smf

import (
	"errors"
	"slices"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/naseps"
	"github.com/cellrig/cellrig/proto/nasie"
)

// moved tells a procedure that its session is now in the other system.
type moved struct{}

func (moved) MessageName() string { return "change of system" }

var errMoved = errors.New("the session has moved to the other system")

func (s *session) ebis() naseps.EBISet {
	set := naseps.EBISet(0).With(s.ebi)
	for _, f := range s.flows {
		set = set.With(f.ebi)
	}
	return set
}

// assignEBI is TS 23.502 §4.11.1.4.1. A flow that gets none does not move to EPS.
func (s *session) assignEBI(p *sim.Proc) (ident.EBI, error) {
	answer, err := s.amf.Assign.Call(p, s.smf.node, link.AssignEBI{Context: s.context, IMSI: s.imsi, Keep: s.ebis(), Another: true})
	return answer.EBI, err
}

func (s *session) freeEBIs() {
	s.amf.Assign.Ask(s.smf.node, s.UE, link.AssignEBI{Context: s.context, IMSI: s.imsi, Keep: s.ebis()}, func(link.EBIAssigned) {})
}

// mapped tells a UE in 5GS what a flow will be in EPS (TS 24.501 §6.1.4.1).
func (s *session) mapped(f flow, operation nas5gs.FlowOperation) []nas5gs.MappedEPSBearer {
	if f.ebi == 0 {
		return nil
	}
	m := nas5gs.MappedEPSBearer{EBI: f.ebi, Operation: operation}
	if operation != nas5gs.FlowDelete {
		m.QoS, m.ExtendedQoS = naseps.EncodeQoS(f.Bearer())
		if f.ebi == s.ebi {
			m.APNAMBR, m.ExtendedAPNAMBR = naseps.EncodeAMBR(s.network.AMBR)
		} else {
			m.TFT, _ = naseps.EncodeTFT(naseps.TFT{Operation: naseps.TFTCreate, Filters: f.bearer().Filters}) // complete has checked them
		}
	}
	return []nas5gs.MappedEPSBearer{m}
}

// prepareFor5GS tells a UE in EPS what its PDN connection will be in 5GS, if it has given a PDU session identity
// (TS 23.502 §4.11.0a.5).
func (s *session) prepareFor5GS(r link.CreateSession) nasie.PCO {
	i := slices.IndexFunc(r.PCO, func(o nasie.Option) bool { return o.ID == nasie.OptionPDUSessionID && len(o.Contents) == 1 })
	if i < 0 || !s.network.Interworking || !s.sliced {
		return nil
	}
	psi := ident.PSI(r.PCO[i].Contents[0])
	options, err := nas5gs.MappedSession{
		SNSSAI: &s.slice, PLMN: r.PLMN, AMBR: s.network.AMBR,
		Rules: []nas5gs.QoSRule{s.defaultRule()}, Flows: []nas5gs.FlowDescription{s.defaultFlow().describe(nas5gs.FlowCreate)},
	}.Options()
	if err != nil || psi > ident.MaxPSI {
		return nil
	}
	for _, other := range s.smf.byIMSI[s.imsi] {
		if other.psi == psi && other.mme != nil {
			other.psi = 0 // the UE no longer has it, so it must not go to 5GS under this identity
		}
	}
	s.psi = psi
	return options
}

// TS 23.502 §4.11.1.3.2 step 5.
func (f *SMF) retrieve(_ string, r link.RetrieveSMContext, answer func(link.PDN)) {
	if s := f.sessions[r.Context]; s != nil && s.state == active && s.ebi != 0 {
		answer(s.pdn())
	} else {
		answer(link.PDN{})
	}
}

// movable returns the session that one system's function has named to the other's.
func (f *SMF) movable(teid ident.TEID, imsi ident.IMSI) *session {
	if s := f.bySEID[teid]; s != nil && s.imsi == imsi && s.state == active && s.ebi != 0 && s.psi != 0 {
		return s
	}
	return nil
}

// move keeps the session's addresses and what the UPF has buffered. Its packets then wait, unless route gives them
// tunnels. A procedure under way is told at once, so that it takes back what the UE has not confirmed.
func (s *session) move(amf *link.AMF, mme *link.MME, context link.SMContext, route, then func()) {
	// The function that had it may hear nothing more on N26, and be the one to which the UE returns.
	if s.amf != nil {
		s.amf.Released.Send(s.smf.node, s.UE, link.SMContextReleased{Context: s.context, IMSI: s.imsi})
	} else {
		s.mme.Moved.Send(s.smf.node, s.UE, link.SessionMoved{Context: s.context, IMSI: s.imsi})
	}
	s.serveBy(amf, mme, context)
	s.accepting = nas5gs.NoPTI
	s.Stop(timer.HandoverOverall)
	s.forgetTunnels()
	runIfSet(route)
	s.program(false, then)
	s.Deliver(moved{})
}

var noSuchSession = link.SessionCreated{BearerOutcome: outcomeOf(reject(nas5gs.SMCauseSessionDoesNotExist, "there is no such session"))}

// describe answers the MME with the session as it stands by then.
func (s *session) describe(answer func(link.SessionCreated)) func() {
	return func() {
		if s.network == nil {
			answer(noSuchSession)
		} else {
			answer(link.SessionCreated{PDN: s.pdn()})
		}
	}
}

// TS 23.502 §4.11.1.3.2 steps 9 to 14.
func (f *SMF) moveToEPS(r link.CreateSession, answer func(link.SessionCreated)) {
	s := f.movable(r.Existing, r.IMSI)
	if s == nil {
		answer(noSuchSession)
		return
	}
	s.loseFlows(func(f flow) bool { return f.ebi == 0 })
	s.move(nil, r.MME, r.Context, nil, s.describe(answer))
}

func (s *session) in5GS() link.SMContextAdopted {
	return link.SMContextAdopted{PSI: s.psi, Slice: s.slice, Emergency: s.emergency, EBIs: s.ebis()}
}

// TS 23.502 §4.11.1.3.3 step 14.
func (f *SMF) adopt(_ string, r link.AdoptSMContext, answer func(link.SMContextAdopted)) {
	s := f.movable(r.TEID, r.IMSI)
	if s == nil {
		answer(link.SMContextAdopted{})
		return
	}
	answer(s.in5GS())
	s.move(r.AMF, nil, r.Context, nil, nil)
}
