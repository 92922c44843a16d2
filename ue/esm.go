package ue

import (
	"cmp"
	"errors"
	"slices"

	"github.com/cellrig/cellrig/internal/protect"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/naseps"
	"github.com/cellrig/cellrig/proto/nasie"
	"github.com/cellrig/cellrig/proto/qos"
)

// bearer is an EPS bearer context.
type bearer struct {
	ebi     ident.EBI
	qos     qos.Bearer
	filters []naseps.PacketFilter
}

func (*emm) carries(s *session) bool { return len(s.bearers) > 0 }

func (a *access) findBearer(ebi ident.EBI) (*session, *bearer) {
	for s := range a.sessions() {
		if i := slices.IndexFunc(s.bearers, func(b *bearer) bool { return b.ebi == ebi }); i >= 0 {
			return s, s.bearers[i]
		}
	}
	return nil, nil
}

func (e *emm) bearerStatus() *naseps.EBISet {
	var set naseps.EBISet
	for s := range e.sessions() {
		for _, b := range s.bearers {
			set = set.With(b.ebi)
		}
	}
	return &set
}

// keepBearers deactivates the other bearers locally. A UE that is left with none is detached (§6.4.4.6).
func (e *emm) keepBearers(kept naseps.EBISet) {
	if e.dropBearersBut(kept); *e.bearerStatus() == 0 {
		e.leave()
	}
}

func (e *emm) dropBearersBut(kept naseps.EBISet) {
	for ebi := range (*e.bearerStatus() &^ kept).All() {
		if s, b := e.findBearer(ebi); b != nil {
			s.dropBearer(b)
		}
	}
}

// dropBearer also drops what the bearer would be in 5GS. The default one takes the session with it.
func (s *session) dropBearer(b *bearer) {
	if b == s.bearers[0] {
		s.end(errSessionGone)
		return
	}
	qfi := s.qfiOf(b)
	s.bearers = slices.DeleteFunc(s.bearers, func(other *bearer) bool { return other == b })
	s.flows = slices.DeleteFunc(s.flows, func(f nas5gs.FlowDescription) bool { return f.EBI == b.ebi })
	s.rules = slices.DeleteFunc(s.rules, func(r nas5gs.QoSRule) bool { return r.QFI == qfi && !r.Default })
	s.route()
}

// dropUnmappedFlows follows a move to EPS, which only the flows that have a bearer survive (TS 24.501 §6.1.4.1).
func (s *session) dropUnmappedFlows() {
	lost := func(qfi qos.QFI) bool {
		return !slices.ContainsFunc(s.bearers, func(b *bearer) bool { return s.qfiOf(b) == qfi })
	}
	s.rules = slices.DeleteFunc(s.rules, func(r nas5gs.QoSRule) bool { return !r.Default && lost(r.QFI) })
	s.flows = slices.DeleteFunc(slices.Clone(s.flows), func(f nas5gs.FlowDescription) bool { return lost(f.QFI) })
}

// qfiOf returns zero for a bearer that is no flow in 5GS.
func (s *session) qfiOf(b *bearer) qos.QFI {
	if i := slices.IndexFunc(s.flows, func(f nas5gs.FlowDescription) bool { return f.EBI == b.ebi }); i >= 0 {
		return s.flows[i].QFI
	}
	return 0
}

func (*emm) flows(s *session) (flows []Flow) {
	for _, b := range s.bearers {
		flows = append(flows, Flow{QFI: s.qfiOf(b), EBI: b.ebi, Class: b.qos.Class})
	}
	return flows
}

// uplinkRules tries the filters of all bearers by precedence, and then the bearer that has none (TS 23.401 §4.7.2.1).
func (e *emm) uplinkRules(s *session) (rules []uplinkRule) {
	type ranked struct {
		uplinkRule
		precedence int
	}
	var all []ranked
	for _, radio := range e.conn.bearers {
		owner, b := e.findBearer(radio.ebi)
		if owner != s {
			continue
		}
		for _, f := range b.filters {
			all = append(all, ranked{uplinkRule{filters: []qos.Filter{f.Filter}, bearer: radio.id}, int(f.Precedence)})
		}
		if len(b.filters) == 0 {
			all = append(all, ranked{uplinkRule{bearer: radio.id}, 256})
		}
	}
	slices.SortStableFunc(all, func(a, b ranked) int { return cmp.Compare(a.precedence, b.precedence) })
	for _, r := range all {
		rules = append(rules, r.uplinkRule)
	}
	return rules
}

// sessionPriority is the low priority indicator of an ESM request (§4.2A).
func (e *emm) sessionPriority(c *dataContext) naseps.Priority {
	if e.access.system() != systemEPS {
		return 0
	}
	return e.priority(c.Emergency || e.overrides(c))
}

func (e *emm) newTransaction(p Procedure, guard timer.ID, request naseps.SMMessage) *transaction {
	request.Header().PTI = e.nextPTI()
	return &transaction{procedure: p, guard: guard, request: request, pti: request.Header().PTI}
}

func (e *emm) sendTransaction(s *session) { e.send(s.transaction.request) }

func (e *emm) transactionOf(pti nasie.PTI) *session {
	for s := range e.sessions() {
		if s.transaction != nil && s.transaction.pti == pti {
			return s
		}
	}
	return nil
}

func (e *emm) onSM(message naseps.SMMessage) {
	switch m := message.(type) {
	case *naseps.SMInformationRequest:
		e.onInformationRequest(m)
	case *naseps.ActivateDefaultBearerRequest:
		e.send(e.activateDefault(m))
	case *naseps.ActivateDedicatedBearerRequest:
		if !e.disconnecting(m.LinkedEBI) {
			e.send(e.activateDedicated(m))
		}
	case *naseps.ModifyBearerRequest:
		if !e.disconnecting(m.EBI) {
			e.send(e.modifyBearer(m))
		}
	case *naseps.DeactivateBearerRequest:
		e.onDeactivation(m)
	case *naseps.PDNConnectivityReject:
		e.onReject(Establishment, m.SMHeader, m.Cause, m.BackOff)
	case *naseps.PDNDisconnectReject:
		e.onReject(Release, m.SMHeader, m.Cause, nasie.Timer{})
	case *naseps.ResourceAllocationReject:
		e.onReject(Modification, m.SMHeader, m.Cause, m.BackOff)
	case *naseps.ResourceModificationReject:
		e.onReject(Modification, m.SMHeader, m.Cause, m.BackOff)
	case *naseps.SMStatus:
		// §6.7. Any cause ends the transaction that it names, as some cores refuse a request so.
		e.Problem("the network reports ESM status %v", m.Cause)
		if s := e.transactionOf(m.PTI); s != nil {
			s.abort(&Rejection{s.transaction.procedure, m.Cause})
		}
		if _, b := e.findBearer(m.EBI); b != nil && m.Cause == naseps.SMCauseInvalidEBI {
			e.keepBearers(e.bearerStatus().Without(m.EBI))
		}
	default:
		e.send(&naseps.SMStatus{SMHeader: *message.Header(), Cause: naseps.SMCauseUnknownMessageType})
	}
}

// onUndecodable is §7.4 and §7.5.
func (e *emm) onUndecodable(plain []byte, err error) {
	const cause = naseps.SMCauseInvalidMandatoryInformation
	answer := protect.EPSStatus(plain, err)
	if invalid, ok := errors.AsType[*naseps.MandatoryError](err); ok {
		switch m := invalid.Message.(type) {
		case *naseps.ActivateDefaultBearerRequest:
			answer = &naseps.ActivateDefaultBearerReject{SMHeader: naseps.SMHeader{EBI: m.EBI}, Cause: cause}
		case *naseps.ActivateDedicatedBearerRequest:
			answer = &naseps.ActivateDedicatedBearerReject{SMHeader: naseps.SMHeader{EBI: m.EBI}, Cause: cause}
		case *naseps.ModifyBearerRequest:
			answer = &naseps.ModifyBearerReject{SMHeader: naseps.SMHeader{EBI: m.EBI}, Cause: cause}
		case *naseps.DeactivateBearerRequest:
			m.Cause = cause
			e.onDeactivation(m)
			return
		}
	}
	if answer != nil {
		e.send(answer)
	}
}

// checkPTI returns the cause with which the network's request about a session is refused, or zero (§7.3.1 i) to m)).
func (e *emm) checkPTI(s *session, pti nasie.PTI) naseps.SMCause {
	switch {
	case pti > nasie.MaxPTI:
		return naseps.SMCauseInvalidPTI
	case pti == nasie.NoPTI || e.transactionOf(pti) != nil || s != nil && s.lastAnswered == pti:
		return 0
	}
	return naseps.SMCausePTIMismatch
}

// onReject ignores one that answers nothing, or names a bearer (§7.3.1, §7.3.2).
func (e *emm) onReject(p Procedure, h naseps.SMHeader, cause naseps.SMCause, backOff nasie.Timer) {
	s := e.transactionOf(h.PTI)
	if s == nil || !s.answers(p, h.PTI) || h.EBI != 0 {
		return
	}
	why := &Rejection{p, cause}
	if b, removing := s.modified(); b != nil && (cause == naseps.SMCauseInvalidEBI || removing && cause == naseps.SMCauseRequestRejected) {
		s.finish(why)
		s.dropBearer(b) // §6.5.4.5 b), d)
		return
	}
	s.onRejected(why, nas5gs.SMCause(cause), backOff)
}
