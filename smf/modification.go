package smf

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/ngap"
	"github.com/cellrig/cellrig/proto/qos"
)

const (
	maxQFI     qos.QFI = 63
	maxFilters         = 15
)

// change adds one dedicated flow to a session or, if remove is set, removes one.
type change struct {
	add    flow
	remove qos.QFI
}

// AddFlow gives a session a dedicated QoS flow for the packets that pass the filters. A QFI of zero is chosen here.
func (f *SMF) AddFlow(t Target, profile qos.Flow, filters []qos.Filter, done func(qos.QFI, error)) {
	f.with(t, func(err error) { done(0, err) }, func(s *session) {
		s.Enqueue(func(p *sim.Proc) {
			done(s.modify(p, nas5gs.NoPTI, change{add: flow{profile, slices.Clone(filters)}}))
		})
	})
}

// RemoveFlow takes a dedicated QoS flow from a session.
func (f *SMF) RemoveFlow(t Target, qfi qos.QFI, done func(error)) {
	f.with(t, done, func(s *session) {
		s.Enqueue(func(p *sim.Proc) {
			_, err := s.modify(p, nas5gs.NoPTI, change{remove: qfi})
			done(err)
		})
	})
}

// TS 24.501 §6.4.2. The UE may ask for one new flow or give one up.
func (s *session) onModificationRequest(req *nas5gs.SessionModificationRequest) {
	if s.state != active || s.Busy() {
		return // the network's procedure goes on (§6.3.2.5, §6.3.3.5), or this is the request that began it
	}
	s.Enqueue(func(p *sim.Proc) {
		c, err := requestedChange(req)
		if err == nil {
			_, err = s.modify(p, req.PTI, c)
		}
		if err != nil && !p.Aborted() {
			s.Problem("the modification of session %d is rejected: %v", s.psi, err)
			s.refuse(&nas5gs.SessionModificationReject{SMHeader: req.SMHeader, Cause: causeOf(err)})
		}
	})
}

func requestedChange(req *nas5gs.SessionModificationRequest) (change, error) {
	if req.QoSError != 0 {
		return change{}, reject(req.QoSError, "its QoS rules or flows cannot be read")
	}
	if len(req.Rules) == 1 {
		switch rule := req.Rules[0]; {
		case rule.Operation == nas5gs.RuleDelete && rule.ID > defaultRuleID:
			return change{remove: qos.QFI(rule.ID - defaultRuleID)}, nil
		case rule.Operation == nas5gs.RuleCreate && len(req.Flows) == 1:
			asked := req.Flows[0]
			return change{add: flow{qos.Flow{Class: asked.Class, Guaranteed: asked.Guaranteed, Maximum: asked.Maximum}, rule.Filters}}, nil
		}
	}
	return change{}, reject(nas5gs.SMCauseQoSNotAccepted, "only one flow at a time may be added or removed")
}

// TS 23.502 §4.3.3.2.
func (s *session) modify(p *sim.Proc, pti nas5gs.PTI, c change) (qos.QFI, error) {
	if p.Aborted() {
		return 0, sim.ErrAborted
	}
	before := s.flows
	command, transfer, err := s.apply(&c)
	if err != nil {
		return 0, err
	}
	command.SMHeader = s.header(pti)
	// 2a. Packets leave a flow before its bearer goes, and enter one after its bearer has come.
	if c.remove != 0 {
		s.program(false, nil)
	}
	// 3 to 11.
	var n2 link.N2Info
	if s.up != deactivated {
		n2 = s.n2(link.ModifyRequest, transfer)
	}
	answer, err := p.Exchange(timer.T3591, func() {
		s.transfer(command, n2)
		n2 = link.N2Info{}
	}, func(m proto.Message) bool {
		return sim.Either[*nas5gs.SessionModificationComplete, *nas5gs.SessionModificationCommandReject](m) || sim.Is[refused](m)
	})
	if p.Aborted() {
		return 0, sim.ErrAborted
	}
	switch answer := answer.(type) {
	case *nas5gs.SessionModificationCommandReject:
		err = fmt.Errorf("the UE rejected the modification: %v", answer.Cause)
	case refused:
		err = reject(nas5gs.SMCauseInsufficientResources, "%v", answer.err)
	}
	// 12. Without the UE's consent the session stays as it was (TS 24.501 §6.3.2.4, §6.3.2.5).
	if err != nil {
		s.flows = before
		s.undoInRAN(before, c)
	}
	s.program(false, nil)
	return c.add.QFI, err
}

func (s *session) undoInRAN(flows []flow, c change) {
	if s.up == deactivated {
		return
	}
	undo := ngap.ModifyRequestTransfer{Release: []ngap.FlowFailure{{QFI: c.add.QFI, Cause: ngap.CauseNASUnspecified}}}
	if c.remove != 0 {
		undo = ngap.ModifyRequestTransfer{Add: []qos.Flow{flows[find(flows, c.remove)].Flow}}
	}
	s.transfer(nil, s.n2(link.ModifyRequest, undo))
}

func find(flows []flow, qfi qos.QFI) int {
	return slices.IndexFunc(flows, func(f flow) bool { return f.QFI == qfi })
}

// apply makes the change in the session, and returns it as the UE and the RAN are told it.
func (s *session) apply(c *change) (*nas5gs.SessionModificationCommand, ngap.ModifyRequestTransfer, error) {
	if c.add.filters == nil && c.add.Flow == (qos.Flow{}) {
		i := find(s.flows, c.remove)
		if i < 0 {
			return nil, ngap.ModifyRequestTransfer{}, reject(nas5gs.SMCauseSemanticErrorInQoS, "there is no dedicated flow %d", c.remove)
		}
		s.flows = slices.Delete(slices.Clone(s.flows), i, i+1)
		return &nas5gs.SessionModificationCommand{
			Rules: []nas5gs.QoSRule{{ID: ruleID(c.remove), Operation: nas5gs.RuleDelete}},
			Flows: []nas5gs.FlowDescription{{QFI: c.remove, Operation: nas5gs.FlowDelete}},
		}, ngap.ModifyRequestTransfer{Release: []ngap.FlowFailure{{QFI: c.remove, Cause: ngap.CauseNormalRelease}}}, nil
	}
	f := &c.add
	if err := s.complete(f); err != nil {
		return nil, ngap.ModifyRequestTransfer{}, err
	}
	command := &nas5gs.SessionModificationCommand{
		Rules: []nas5gs.QoSRule{{ID: ruleID(f.QFI), Operation: nas5gs.RuleCreate, Filters: f.filters, Precedence: uint8(f.QFI), QFI: f.QFI}},
		Flows: []nas5gs.FlowDescription{describe(f.Flow)},
	}
	transfer := ngap.ModifyRequestTransfer{Add: []qos.Flow{f.Flow}}
	_, nasErr := nas5gs.Encode(command)
	_, ngapErr := transfer.Encode()
	if err := cmp.Or(nasErr, ngapErr); err != nil {
		return nil, transfer, reject(nas5gs.SMCauseSyntacticalErrorInQoS, "%v", err)
	}
	s.flows = append(slices.Clone(s.flows), *f)
	slices.SortFunc(s.flows, func(a, b flow) int { return cmp.Compare(a.QFI, b.QFI) })
	return command, transfer, nil
}

// complete checks a new flow and fills in what was left to the network.
func (s *session) complete(f *flow) error {
	taken := func(qfi qos.QFI) bool { return qfi == s.network.Flow.QFI || find(s.flows, qfi) >= 0 }
	if f.QFI == 0 {
		for f.QFI = 1; taken(f.QFI); {
			f.QFI++
		}
	}
	switch {
	case f.QFI > maxQFI || taken(f.QFI):
		return reject(nas5gs.SMCauseInsufficientResources, "QFI %d is not free", f.QFI)
	case f.Class == 0:
		return reject(nas5gs.SMCauseUnsupported5QI, "the flow has no 5QI")
	case len(f.filters) == 0 || len(f.filters) > maxFilters:
		return reject(nas5gs.SMCauseSemanticErrorInFilter, "a flow needs 1 to %d packet filters", maxFilters)
	}
	f.ARP = cmp.Or(f.ARP, s.network.Flow.ARP)
	f.Maximum = cmp.Or(f.Maximum, f.Guaranteed)
	for i := range f.filters {
		f.filters[i].ID = uint8(i + 1)
		f.filters[i].Direction = cmp.Or(f.filters[i].Direction, qos.Bidirectional)
	}
	return nil
}

func modifyOutcome(info link.N2Info) error {
	if info.Type == link.ModifyFailure {
		failure, err := ngap.DecodeModifyUnsuccessfulTransfer(info.Transfer)
		if err != nil {
			return err
		}
		return fmt.Errorf("the RAN refused the modification: %v", failure.Cause)
	}
	response, err := ngap.DecodeModifyResponseTransfer(info.Transfer)
	if err == nil && len(response.Failed) > 0 {
		err = fmt.Errorf("the RAN refused flow %d: %v", response.Failed[0].QFI, response.Failed[0].Cause)
	}
	return err
}
