package smf

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/ngap"
	"github.com/cellrig/cellrig/proto/qos"
)

// errFallback is the RAN's answer to a voice flow that it will not carry.
var errFallback = errors.New("the RAN has sent the UE to EPS")

// TS 24.501 §6.4.2. The UE may ask for one new flow, change one or give one up.
func (s *session) onModificationRequest(req *nas5gs.SessionModificationRequest) {
	if s.state != active || s.Busy() {
		return // the network's procedure goes on (§6.3.2.5, §6.3.3.5), or this is the request that began it
	}
	s.Enqueue(func(p *sim.Proc) {
		c, err := requestedChange(req)
		if c.pti = req.PTI; err == nil {
			err = s.change(p, &c)
		}
		if err != nil && !p.Aborted() {
			s.Problem("the modification of session %d is rejected: %v", s.psi, err)
			s.refuse(&nas5gs.SessionModificationReject{SMHeader: req.SMHeader, Cause: causeOf(err)})
		}
	})
}

func requestedChange(req *nas5gs.SessionModificationRequest) (c change, err error) {
	if req.QoSError != 0 {
		return c, reject(req.QoSError, "its QoS rules or flows cannot be read")
	}
	if len(req.Rules) > 1 || len(req.Flows) > 1 || len(req.Rules)+len(req.Flows) == 0 {
		return c, reject(nas5gs.SMCauseQoSNotAccepted, "one flow at a time may be added, changed or removed")
	}
	c.operation = link.UpdateBearer
	for _, asked := range req.Flows {
		c.Flow = qos.Flow{QFI: asked.QFI, Class: asked.Class, Guaranteed: asked.Guaranteed, Maximum: asked.Maximum}
	}
	for _, rule := range req.Rules {
		c.filters, c.QFI = rule.Filters, qos.QFI(rule.ID-defaultRuleID)
		switch rule.Operation {
		case nas5gs.RuleCreate:
			c.operation, c.QFI = link.CreateBearer, 0
		case nas5gs.RuleDelete:
			c.operation = link.DeleteBearer
		case nas5gs.RuleReplaceFilters:
		default:
			return c, reject(nas5gs.SMCauseQoSNotAccepted, "filters may be replaced, but not %v", rule.Operation)
		}
	}
	return c, nil
}

// TS 23.502 §4.3.3.2.
func (s *session) modify(p *sim.Proc, c *change, before []flow) (err error) {
	if c.operation == link.CreateBearer && s.ebi != 0 {
		if c.ebi, err = s.assignEBI(p); err != nil {
			return err
		}
		s.put(c.QFI, c.flow)
	}
	command := &nas5gs.SessionModificationCommand{SMHeader: s.header(c.pti), EPSBearers: s.mapped(c.flow, c.flowOperation())}
	command.Rules, command.Flows = c.in5GS()
	transfer := inRAN(c.flow, c.operation != link.DeleteBearer)
	_, nasErr := nas5gs.Encode(command)
	_, ngapErr := transfer.Encode()
	if err := cmp.Or(nasErr, ngapErr); err != nil {
		return reject(nas5gs.SMCauseSyntacticalErrorInQoS, "%v", err)
	}
	// 2a. Packets leave a flow before its bearer goes, and enter one after its bearer has come.
	if c.operation == link.DeleteBearer {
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
		return answers[*nas5gs.SessionModificationComplete](m, c.pti) || answers[*nas5gs.SessionModificationCommandReject](m, c.pti) || sim.Either[refused, moved](m)
	})
	switch answer := answer.(type) {
	case *nas5gs.SessionModificationComplete:
		if c.operation == link.DeleteBearer && c.ebi != 0 {
			s.freeEBIs()
		}
		return nil
	case *nas5gs.SessionModificationCommandReject:
		err = fmt.Errorf("the UE rejected the modification: %v", answer.Cause)
	case refused:
		return fmt.Errorf("%w: %w", reject(nas5gs.SMCauseInsufficientResources, "the flow got none"), answer.err)
	case moved:
		return errMoved
	}
	if s.up != deactivated && !p.Aborted() {
		i := find(before, c.QFI)
		if i >= 0 {
			c.Flow = before[i].Flow
		}
		s.transfer(nil, s.n2(link.ModifyRequest, inRAN(c.flow, i >= 0)))
	}
	return err
}

// inRAN has the RAN keep a flow with that profile, or release it.
func inRAN(f flow, keep bool) ngap.ModifyRequestTransfer {
	if keep {
		return ngap.ModifyRequestTransfer{Add: []qos.Flow{f.Flow}, EBIs: f.appendEBI(nil)}
	}
	return ngap.ModifyRequestTransfer{Release: []ngap.FlowFailure{{QFI: f.QFI, Cause: ngap.CauseNormalRelease}}}
}

func modifyOutcome(info link.N2Info) error {
	var cause ngap.Cause
	if info.Type == link.ModifyFailure {
		failure, err := ngap.DecodeModifyUnsuccessfulTransfer(info.Transfer)
		if err != nil {
			return err
		}
		cause = failure.Cause
	} else if response, err := ngap.DecodeModifyResponseTransfer(info.Transfer); err != nil || len(response.Failed) == 0 {
		return err
	} else {
		cause = response.Failed[0].Cause
	}
	if cause == ngap.CauseIMSVoiceFallback {
		return errFallback
	}
	return fmt.Errorf("the RAN refused it: %v", cause)
}
