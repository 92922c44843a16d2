package ue

import (
	"cmp"
	"slices"

	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/naseps"
	"github.com/cellrig/cellrig/proto/nasie"
	"github.com/cellrig/cellrig/proto/qos"
)

// §6.5.3.2 and §6.5.4.2. A bearer that is no flow in 5GS goes by its EBI.
func (e *emm) modification(s *session, c flowChange) (*transaction, error) {
	tft, priority := naseps.TFT{Operation: naseps.TFTCreate}, e.sessionPriority(s.context)
	for i, f := range c.filters {
		tft.Filters = append(tft.Filters, naseps.PacketFilter{Filter: f, Precedence: uint8(i)})
	}
	if c.QFI == 0 {
		return e.newTransaction(Modification, timer.T3480, &naseps.ResourceAllocationRequest{LinkedEBI: s.bearers[0].ebi, TFT: tft, QoS: c.Bearer(), Priority: priority}), nil
	}
	i := slices.IndexFunc(s.bearers, func(b *bearer) bool { return cmp.Or(s.qfiOf(b), qos.QFI(b.ebi)) == c.QFI })
	if i <= 0 {
		return nil, errNoFlow(c.QFI)
	}
	b := s.bearers[i]
	req := &naseps.ResourceModificationRequest{FilterEBI: b.ebi, TFT: tft, Priority: priority}
	if c.Class != 0 {
		req.QoS = new(c.Bearer())
	}
	switch {
	case c.remove:
		req.TFT, req.Cause = naseps.TFT{Operation: naseps.TFTDeleteFilters, Filters: b.filters}, naseps.SMCauseRegularDeactivation
	case c.filters == nil:
		ids := naseps.TFTParameter{ID: naseps.ParameterFilterIDs}
		for _, f := range b.filters {
			ids.Contents = append(ids.Contents, f.ID)
		}
		req.TFT = naseps.TFT{Operation: naseps.TFTKeepFilters, Parameters: []naseps.TFTParameter{ids}}
	}
	return e.newTransaction(Modification, timer.T3481, req), nil
}

// modified returns the bearer that the UE is asking to change, if there is one, and whether it is to go.
func (s *session) modified() (b *bearer, removing bool) {
	if s.transaction == nil {
		return nil, false
	}
	req, ok := s.transaction.request.(*naseps.ResourceModificationRequest)
	if !ok {
		return nil, false
	}
	_, b = s.access.findBearer(req.FilterEBI)
	return b, req.Cause == naseps.SMCauseRegularDeactivation
}

// onChanged ends the UE's request, if the network's procedure has answered it or, being about the same bearer, has taken
// its place (§6.4.3.5 a), §6.5.4.5 c)).
func (s *session) onChanged(pti nasie.PTI, changed *bearer) {
	if s.answers(Modification, pti) {
		s.lastAnswered = pti
		s.finish(nil)
	} else if b, _ := s.modified(); b == changed {
		s.finish(errCollision)
	}
}

// activateDedicated is §6.4.2.3 and §6.4.2.4, and returns the answer.
func (e *emm) activateDedicated(m *naseps.ActivateDedicatedBearerRequest) naseps.SMMessage {
	header := naseps.SMHeader{EBI: m.EBI}
	s, linked := e.findBearer(m.LinkedEBI)
	filters, cause := applyTFT(nil, m.TFT)
	switch {
	case s == nil || linked != s.bearers[0] || m.EBI == m.LinkedEBI || m.EBI < ident.MinEBI:
		cause = naseps.SMCauseInvalidEBI
	case m.TFTError == 0 && m.TFT.Operation != naseps.TFTCreate:
		cause = naseps.SMCauseSemanticErrorInTFT
	}
	if cause = cmp.Or(e.checkPTI(s, m.PTI), m.TFTError, cause); cause != 0 {
		return &naseps.ActivateDedicatedBearerReject{SMHeader: header, Cause: cause}
	}
	if owner, old := e.findBearer(m.EBI); owner != nil {
		owner.dropBearer(old) // §6.4.2.5
	}
	b := &bearer{m.EBI, m.QoS, filters}
	s.bearers = append(s.bearers, b)
	e.clearBackOff(s.context.Network)
	s.takeMapped(m.EBI, slices.Concat(m.PCO, m.ExtendedPCO))
	s.route()
	s.onChanged(m.PTI, b)
	return &naseps.ActivateDedicatedBearerAccept{SMHeader: header}
}

// modifyBearer is §6.4.3.3 and §6.4.3.4, and returns the answer.
func (e *emm) modifyBearer(m *naseps.ModifyBearerRequest) naseps.SMMessage {
	refuse := func(cause naseps.SMCause) naseps.SMMessage {
		return &naseps.ModifyBearerReject{SMHeader: naseps.SMHeader{EBI: m.EBI}, Cause: cause}
	}
	s, b := e.findBearer(m.EBI)
	if cause := e.checkPTI(s, m.PTI); cause != 0 {
		return refuse(cause)
	}
	if b == nil {
		return refuse(naseps.SMCauseInvalidEBI)
	}
	filters, cause := applyTFT(b.filters, m.TFT)
	if cause == 0 && len(filters) == 0 && b != s.bearers[0] {
		cause = naseps.SMCauseSemanticErrorInTFT // a dedicated bearer needs a filter
	}
	if cause = cmp.Or(m.TFTError, cause); cause != 0 {
		return refuse(cause)
	}
	if b.filters = filters; m.QoS != nil {
		b.qos = *m.QoS
	}
	e.clearBackOff(s.context.Network)
	s.takeMapped(m.EBI, slices.Concat(m.PCO, m.ExtendedPCO))
	s.route()
	s.onChanged(m.PTI, b)
	return &naseps.ModifyBearerAccept{SMHeader: naseps.SMHeader{EBI: m.EBI}}
}

// applyTFT returns the filters after one operation of TS 24.008 §10.5.6.12, or why it cannot be done.
func applyTFT(filters []naseps.PacketFilter, tft naseps.TFT) ([]naseps.PacketFilter, naseps.SMCause) {
	others := slices.DeleteFunc(slices.Clone(filters), func(old naseps.PacketFilter) bool {
		return slices.ContainsFunc(tft.Filters, func(f naseps.PacketFilter) bool { return f.ID == old.ID })
	})
	switch tft.Operation {
	case naseps.TFTIgnore, naseps.TFTKeepFilters:
		return filters, 0
	case naseps.TFTDelete:
		return nil, 0
	case naseps.TFTDeleteFilters:
		return others, 0
	case naseps.TFTCreate:
		others = nil
	}
	if len(tft.Filters) == 0 {
		return nil, naseps.SMCauseSyntacticalErrorInTFT
	}
	for _, f := range tft.Filters {
		if slices.ContainsFunc(others, func(other naseps.PacketFilter) bool { return other.ID == f.ID || other.Precedence == f.Precedence }) {
			return nil, naseps.SMCauseSyntacticalErrorInFilter
		}
		others = append(others, f)
	}
	return others, 0
}
