package smf

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/qos"
)

const maxQFI qos.QFI = 63

const maxFilters, maxFlows = 15, 15

// change makes, alters or removes one dedicated flow.
type change struct {
	operation link.Operation
	flow
	pti nas5gs.PTI // of the UE's request for it
}

// AddFlow gives a session a dedicated QoS flow for the packets that pass the filters. A QFI of zero is chosen here.
func (f *SMF) AddFlow(t Target, profile qos.Flow, filters []qos.Filter, done func(qos.QFI, error)) {
	f.with(t, func(err error) { done(0, err) }, func(s *session) {
		s.enqueue(change{operation: link.CreateBearer, flow: flow{Flow: profile, filters: slices.Clone(filters)}}, done)
	})
}

// ModifyFlow changes a dedicated QoS flow. A zero class leaves its profile as it is, and no filters its filters.
func (f *SMF) ModifyFlow(t Target, profile qos.Flow, filters []qos.Filter, done func(error)) {
	f.with(t, done, func(s *session) {
		s.enqueue(change{operation: link.UpdateBearer, flow: flow{Flow: profile, filters: slices.Clone(filters)}}, ignoringQFI(done))
	})
}

// RemoveFlow takes a dedicated QoS flow from a session.
func (f *SMF) RemoveFlow(t Target, qfi qos.QFI, done func(error)) {
	f.with(t, done, func(s *session) { s.enqueue(removal(qfi), ignoringQFI(done)) })
}

func removal(qfi qos.QFI) change {
	return change{operation: link.DeleteBearer, flow: flow{Flow: qos.Flow{QFI: qfi}}}
}

func ignoringQFI(done func(error)) func(qos.QFI, error) {
	return func(_ qos.QFI, err error) { done(err) }
}

func (s *session) enqueue(c change, done func(qos.QFI, error)) {
	s.Enqueue(func(p *sim.Proc) {
		err := s.change(p, &c)
		done(c.QFI, err)
	})
}

// change makes the change in whichever system the session is. One that a move to the other system interrupts, or that
// the RAN answers by sending the UE there, is made again on the other side (TS 23.502 §4.13.6.1 step 7).
func (s *session) change(p *sim.Proc, c *change) error {
	for {
		if p.Aborted() {
			return sim.ErrAborted
		}
		before, context := s.flows, s.context
		err := s.apply(c)
		if err != nil {
			return err
		}
		if s.mme != nil {
			err = s.changeBearer(p, c)
		} else {
			err = s.modify(p, c, before)
		}
		if p.Aborted() {
			return sim.ErrAborted
		}
		if err != nil {
			s.undo(c, before)
		} else if c.operation == link.DeleteBearer {
			s.reportLoss(c.flow)
		}
		s.program(false, nil)
		if errors.Is(err, errFallback) && s.context == context {
			if _, waitErr := p.Wait(timer.Fallback, sim.Is[moved]); waitErr != nil {
				return fmt.Errorf("%w, and it did not arrive: %w", err, waitErr)
			}
		}
		if err == nil || s.context == context || c.pti != nas5gs.NoPTI {
			return err
		}
	}
}

func find(flows []flow, qfi qos.QFI) int {
	return slices.IndexFunc(flows, func(f flow) bool { return f.QFI == qfi })
}

// put replaces the flow of that QFI with those given, if any.
func (s *session) put(qfi qos.QFI, with ...flow) {
	s.flows = append(slices.DeleteFunc(slices.Clone(s.flows), func(f flow) bool { return f.QFI == qfi }), with...)
	slices.SortFunc(s.flows, func(a, b flow) int { return cmp.Compare(a.QFI, b.QFI) })
}

// undo leaves the session as it was, since the UE has not consented (TS 24.501 §6.3.2.4, §6.3.2.5).
func (s *session) undo(c *change, before []flow) {
	if i := find(before, c.QFI); i >= 0 {
		s.put(c.QFI, before[i])
	} else {
		s.put(c.QFI)
	}
	if s.amf != nil && c.ebi != 0 && c.operation == link.CreateBearer {
		s.freeEBIs()
	}
}

// apply checks a change, fills in what was left to the network, and makes it in the session.
func (s *session) apply(c *change) error {
	i := find(s.flows, c.QFI)
	switch {
	case c.operation == link.CreateBearer:
		if err := s.name(&c.flow); err != nil {
			return err
		}
	case i < 0:
		return reject(nas5gs.SMCauseSemanticErrorInQoS, "there is no dedicated flow %d", c.QFI)
	default:
		asked := c.flow
		if c.flow = s.flows[i]; asked.Class != 0 {
			c.Flow = asked.Flow
		}
		if len(asked.filters) > 0 {
			c.filters = asked.filters
		}
	}
	if c.operation == link.DeleteBearer {
		s.put(c.QFI)
		return nil
	}
	if err := s.complete(&c.flow); err != nil {
		return err
	}
	s.put(c.QFI, c.flow)
	return nil
}

func (s *session) name(f *flow) error {
	taken := func(qfi qos.QFI) bool { return qfi == s.network.Flow.QFI || find(s.flows, qfi) >= 0 }
	if f.QFI == 0 {
		for f.QFI = 1; taken(f.QFI); {
			f.QFI++
		}
	}
	if f.QFI > maxQFI || taken(f.QFI) || len(s.flows) == maxFlows {
		return reject(nas5gs.SMCauseInsufficientResources, "QFI %d is not free", f.QFI)
	}
	for f.ebi, f.rank = 0, 0; slices.ContainsFunc(s.flows, func(other flow) bool { return other.rank == f.rank }); {
		f.rank++
	}
	return nil
}

func (s *session) complete(f *flow) error {
	switch {
	case f.Class == 0:
		return reject(nas5gs.SMCauseUnsupported5QI, "the flow has no 5QI")
	case len(f.filters) == 0 || len(f.filters) > maxFilters:
		return reject(nas5gs.SMCauseSemanticErrorInFilter, "a flow needs 1 to %d packet filters", maxFilters)
	}
	f.ARP = cmp.Or(f.ARP, s.network.Flow.ARP)
	f.Maximum = cmp.Or(f.Maximum, f.Guaranteed)
	f.filters = slices.Clone(f.filters)
	for i := range f.filters {
		f.filters[i].ID = uint8(i + 1)
		f.filters[i].Direction = cmp.Or(f.filters[i].Direction, qos.Bidirectional)
		if _, err := f.filters[i].AppendComponents(nil); err != nil {
			return reject(nas5gs.SMCauseSyntacticalErrorInFilter, "%v", err)
		}
	}
	return nil
}

// in5GS returns the change as 5GSM tells it.
func (c *change) in5GS() ([]nas5gs.QoSRule, []nas5gs.FlowDescription) {
	rule := nas5gs.QoSRule{ID: ruleID(c.QFI), Operation: nas5gs.RuleCreate, Filters: c.filters, Precedence: uint8(c.QFI), QFI: c.QFI}
	switch c.operation {
	case link.UpdateBearer:
		rule.Operation = nas5gs.RuleReplaceFilters
	case link.DeleteBearer:
		rule = nas5gs.QoSRule{ID: rule.ID, Operation: nas5gs.RuleDelete}
	}
	return []nas5gs.QoSRule{rule}, []nas5gs.FlowDescription{c.describe(c.flowOperation())}
}

func (c *change) flowOperation() nas5gs.FlowOperation {
	return [...]nas5gs.FlowOperation{link.CreateBearer: nas5gs.FlowCreate, link.UpdateBearer: nas5gs.FlowModify, link.DeleteBearer: nas5gs.FlowDelete}[c.operation]
}

func (f flow) describe(operation nas5gs.FlowOperation) nas5gs.FlowDescription {
	if operation == nas5gs.FlowDelete {
		return nas5gs.FlowDescription{QFI: f.QFI, Operation: operation}
	}
	return nas5gs.FlowDescription{QFI: f.QFI, Operation: operation, Class: f.Class, Guaranteed: f.Guaranteed, Maximum: f.Maximum, EBI: f.ebi}
}
