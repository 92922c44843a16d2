package ue

import (
	"cmp"
	"slices"

	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/qos"
)

// TS 24.501 §6.4.2.2. The network gives the identifiers of what is new.
func (m *mm) modification(s *session, c flowChange) (*transaction, error) {
	req := &nas5gs.SessionModificationRequest{}
	rule := nas5gs.QoSRule{Operation: nas5gs.RuleCreate, Filters: c.filters, Precedence: 1}
	flow := nas5gs.FlowDescription{Operation: nas5gs.FlowCreate, Class: c.Class, Guaranteed: c.Guaranteed, Maximum: c.Maximum}
	if c.QFI != 0 {
		i := slices.IndexFunc(s.rules, func(r nas5gs.QoSRule) bool { return r.QFI == c.QFI && !r.Default })
		if i < 0 {
			return nil, errNoFlow(c.QFI)
		}
		rule, flow.QFI, flow.Operation = s.rules[i], c.QFI, nas5gs.FlowModify
		rule.Operation, rule.Filters = nas5gs.RuleReplaceFilters, c.filters
	}
	if c.remove {
		req.Cause, req.Rules = nas5gs.SMCauseRegularDeactivation, []nas5gs.QoSRule{{ID: rule.ID, Operation: nas5gs.RuleDelete}}
	}
	if c.filters != nil {
		req.Rules = []nas5gs.QoSRule{rule}
	}
	if c.Class != 0 {
		req.Flows = []nas5gs.FlowDescription{flow}
	}
	return m.newTransaction(s, Modification, timer.T3581, req), nil
}

// TS 24.501 §6.3.2.3 and §6.3.2.4.
func (s *session) onModificationCommand(command *nas5gs.SessionModificationCommand) nas5gs.SMCause {
	own := s.answers(Modification, command.PTI)
	switch t := s.transaction; {
	case !s.active:
		return nas5gs.SMCauseMessageTypeNotCompatible
	case t != nil && t.procedure == Release:
		return 0 // §6.4.3.5 b)
	case command.PTI != nas5gs.NoPTI && !own && command.PTI != s.lastAnswered:
		return nas5gs.SMCausePTIMismatch
	}
	m := &s.access.mm
	m.clearBackOff(s.context.Network)
	var outcome error
	if cause := cmp.Or(command.QoSError, s.applyQoS(command.Rules, command.Flows)); cause != 0 {
		outcome = &Rejection{Modification, cause}
		m.sendSM(&nas5gs.SessionModificationCommandReject{SMHeader: command.SMHeader, Cause: cause}, nil)
	} else {
		s.applyMapped(command.EPSBearers)
		s.route()
		m.sendSM(&nas5gs.SessionModificationComplete{SMHeader: command.SMHeader}, nil)
	}
	if own {
		s.lastAnswered = command.PTI
		s.finish(outcome)
	} else if command.PTI == nas5gs.NoPTI {
		s.finish(errCollision) // §6.3.2.6 b)
	}
	return 0
}

// applyQoS makes all of the changes, or none and returns why.
func (s *session) applyQoS(ruleChanges []nas5gs.QoSRule, flowChanges []nas5gs.FlowDescription) nas5gs.SMCause {
	rules, flows := slices.Clone(s.rules), slices.Clone(s.flows)
	for _, change := range ruleChanges {
		var cause nas5gs.SMCause
		if rules, cause = changeRule(rules, change); cause != 0 {
			return cause
		}
	}
	slices.SortStableFunc(rules, func(a, b nas5gs.QoSRule) int { return cmp.Compare(a.Precedence, b.Precedence) })
	defaults := 0
	for i, rule := range rules {
		switch {
		case i > 0 && rule.Precedence == rules[i-1].Precedence:
			return nas5gs.SMCauseSemanticErrorInQoS
		case rule.Default:
			defaults++
		case len(rule.Filters) == 0:
			return nas5gs.SMCauseSyntacticalErrorInQoS
		}
	}
	if defaults != 1 {
		return nas5gs.SMCauseSemanticErrorInQoS
	}
	for _, change := range flowChanges {
		i := slices.IndexFunc(flows, func(f nas5gs.FlowDescription) bool { return f.QFI == change.QFI })
		switch {
		case change.Operation == nas5gs.FlowDelete && i >= 0:
			flows = slices.Delete(flows, i, i+1)
		case change.Operation == nas5gs.FlowDelete:
		case i < 0 && change.Operation != nas5gs.FlowCreate:
			return nas5gs.SMCauseSemanticErrorInQoS
		case i < 0:
			flows = append(flows, change)
		case change.Operation == nas5gs.FlowExtend:
			old := flows[i]
			change.Class = cmp.Or(change.Class, old.Class)
			change.Guaranteed, change.Maximum = cmp.Or(change.Guaranteed, old.Guaranteed), cmp.Or(change.Maximum, old.Maximum)
			fallthrough
		default:
			change.EBI = cmp.Or(change.EBI, flows[i].EBI) // §6.3.2.3
			flows[i] = change
		}
	}
	s.rules, s.flows = rules, flows
	return 0
}

// changeRule applies one operation of TS 24.501 §9.11.4.13. A rule that is made again replaces the old one, and
// deleting what is not there is no error (§6.3.2.4).
func changeRule(rules []nas5gs.QoSRule, change nas5gs.QoSRule) ([]nas5gs.QoSRule, nas5gs.SMCause) {
	i := slices.IndexFunc(rules, func(r nas5gs.QoSRule) bool { return r.ID == change.ID })
	switch {
	case change.Operation == nas5gs.RuleDelete && i < 0:
		return rules, 0
	case change.Operation == nas5gs.RuleDelete:
		return slices.Delete(rules, i, i+1), 0
	case change.Operation == nas5gs.RuleCreate && i < 0:
		return append(rules, change), 0
	case i < 0:
		return nil, nas5gs.SMCauseSemanticErrorInQoS
	}
	others := slices.DeleteFunc(slices.Clone(rules[i].Filters), func(old qos.Filter) bool {
		return slices.ContainsFunc(change.Filters, func(f qos.Filter) bool { return f.ID == old.ID })
	})
	switch change.Operation {
	case nas5gs.RuleAddFilters:
		change.Filters = append(others, change.Filters...)
	case nas5gs.RuleDeleteFilters, nas5gs.RuleKeepFilters:
		change.Filters = others
	}
	rules[i] = change
	return rules, 0
}
