package mme

import (
	"errors"
	"fmt"

	"github.com/cellrig/cellrig/internal/core"
	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/naseps"
	"github.com/cellrig/cellrig/proto/s1ap"
)

var errNoResources = errors.New("the eNB has no resources for the bearer")

// commandResources passes on a UE's request for bearer resources (TS 23.401 §5.4.5).
func (u *ueContext) commandResources(req naseps.SMMessage, ebi ident.EBI, fault naseps.SMCause, command link.BearerResourceCommand) {
	c, _ := u.find(ebi)
	if c == nil {
		fault = naseps.SMCauseInvalidEBI
	}
	if fault != 0 {
		u.send(rejectOf(req, link.BearerOutcome{Cause: fault}))
		return
	}
	conn := u.conn
	command.Context, command.PTI, c.pti = c.context, req.Header().PTI, req.Header().PTI
	u.mme.gateway.Command.Ask(u.mme.node, u.UE, command, func(outcome link.BearerOutcome) {
		if c.pti = naseps.NoPTI; outcome.Reason != nil && u.conn == conn && !conn.Releasing {
			u.Problem("%s is rejected: %v", req.MessageName(), outcome.Reason)
			u.send(rejectOf(req, outcome))
		}
	})
}

// onBearerRequest runs one of the gateway's procedures.
func (m *MME) onBearerRequest(_ string, r link.BearerRequest, answer func(link.BearerOutcome)) {
	var outcome link.BearerOutcome
	var then func()
	m.ues.Command(r.IMSI, func(err error) {
		outcome.Reason = err
		if answer(outcome); then != nil {
			then() // the gateway must know a new bearer's identity before it hears of its tunnel
		}
		if u := m.ues.ByIMSI(r.IMSI); err != nil && u != nil && r.Operation == link.DeleteBearer && u.owns(r.Context, r.Bearer.EBI) {
			u.loseBearers(naseps.EBISet(0).With(r.Bearer.EBI)) // the UE learns of it from its next service request
		}
	}, func(u *ueContext, p *sim.Proc) error {
		c, b := u.findPDN(func(c *pdn) bool { return c.context == r.Context }), u.bearer(r.Bearer.EBI)
		switch {
		case c == nil || r.Operation != link.CreateBearer && !u.owns(r.Context, r.Bearer.EBI):
			return errors.New("the MME has no such bearer")
		case r.Operation == link.UpdateBearer:
			return u.modifyBearer(p, c, b, r)
		case r.Operation == link.DeleteBearer && b == c.bearers[0] && len(u.pdns) == 1:
			// TS 23.401 §5.4.4.1 step 4a: a UE cannot be attached with no PDN connection.
			return u.detach(p, &naseps.NetworkDetachRequest{Type: naseps.ReattachRequired})
		case r.Operation == link.DeleteBearer:
			return u.deactivateBearer(p, c, b, r.PTI, r.Cause)
		}
		b, err := u.createBearer(p, c, r)
		if err == nil {
			outcome.EBI, then = b.EBI, func() { u.confirm(c, b) }
		}
		return err
	})
}

func (u *ueContext) owns(context link.SMContext, ebi ident.EBI) bool {
	c, _ := u.find(ebi)
	return c != nil && c.context == context
}

// TS 23.401 §5.4.1.
func (u *ueContext) createBearer(p *sim.Proc, c *pdn, r link.BearerRequest) (*bearer, error) {
	b := &bearer{Bearer: r.Bearer}
	if b.EBI = u.freeEBI(); b.EBI == 0 || b.Uplink.IsZero() {
		return nil, errors.New("no bearer identity or tunnel is left")
	}
	c.bearers = append(c.bearers, b)
	activate := &naseps.ActivateDedicatedBearerRequest{
		SMHeader: naseps.SMHeader{EBI: b.EBI, PTI: r.PTI}, LinkedEBI: c.bearers[0].EBI, QoS: b.QoS,
		TFT: naseps.TFT{Operation: naseps.TFTCreate, Filters: b.Filters},
	}
	activate.PCO, activate.ExtendedPCO = c.options(r.PCO)
	err := activateBearer[*naseps.ActivateDedicatedBearerAccept, *naseps.ActivateDedicatedBearerReject](p, u, activate)
	if err != nil {
		u.dropBearer(c, b)
	}
	return b, err
}

// answerFor accepts the UE's two answers about a bearer, and the eNB's refusal of it.
func answerFor[Accept, Reject naseps.SMMessage](ebi ident.EBI) func(proto.Message) bool {
	return func(m proto.Message) bool {
		if refusal, ok := m.(refusedByENB); ok {
			return refusal.EBI == ebi
		}
		return sim.Either[Accept, Reject](m) && m.(naseps.SMMessage).Header().EBI == ebi
	}
}

func verdict[Accept naseps.SMMessage](answer proto.Message, err error) error {
	switch {
	case err != nil || sim.Is[Accept](answer):
		return err
	case sim.Is[refusedByENB](answer):
		return fmt.Errorf("%w: %v", errNoResources, answer.(refusedByENB).Cause)
	}
	return fmt.Errorf("the UE answers %s", answer.MessageName())
}

// TS 24.301 §6.4.1 and §6.4.2.
func activateBearer[Accept, Reject naseps.SMMessage](p *sim.Proc, u *ueContext, request naseps.SMMessage) error {
	return verdict[Accept](core.Exchange(p, timer.T3485, u.sendWithBearers, request, answerFor[Accept, Reject](request.Header().EBI)))
}

// TS 23.401 §5.4.2.1 and §5.4.3. The eNB hears of it only if the QoS changes.
func (u *ueContext) modifyBearer(p *sim.Proc, c *pdn, b *bearer, r link.BearerRequest) error {
	request := &naseps.ModifyBearerRequest{
		SMHeader: naseps.SMHeader{EBI: b.EBI, PTI: r.PTI}, TFT: naseps.TFT{Operation: naseps.TFTCreate, Filters: r.Bearer.Filters},
	}
	request.PCO, request.ExtendedPCO = c.options(r.PCO)
	viaENB := r.Bearer.QoS != b.QoS
	if viaENB {
		request.QoS = &r.Bearer.QoS
	}
	err := verdict[*naseps.ModifyBearerAccept](core.Exchange(p, timer.T3486, func(m proto.Message) {
		if nas := u.outbound(m); viaENB && nas != nil {
			viaENB = false
			u.conn.send(&s1ap.BearerModifyRequest{Bearers: []s1ap.BearerModify{{EBI: b.EBI, QoS: r.Bearer.QoS, NAS: nas}}})
		} else {
			u.conn.sendNAS(nas)
		}
	}, request, answerFor[*naseps.ModifyBearerAccept, *naseps.ModifyBearerReject](b.EBI)))
	if err == nil {
		b.QoS, b.Filters = r.Bearer.QoS, r.Bearer.Filters
	}
	return err
}

// TS 24.301 §6.4.4. The bearer ends whether or not the UE answers, and a default one with all that are linked to it.
func (u *ueContext) deactivateBearer(p *sim.Proc, c *pdn, b *bearer, pti naseps.PTI, cause naseps.SMCause) error {
	ending := []*bearer{b}
	if b == c.bearers[0] {
		ending = c.bearers
		defer u.dropPDN(c)
	} else {
		defer u.dropBearer(c, b)
	}
	request := &naseps.DeactivateBearerRequest{SMHeader: naseps.SMHeader{EBI: b.EBI, PTI: pti}, Cause: cause}
	send := func(m proto.Message) { u.releaseInRAN(u.outbound(m), ending...) }
	_, err := core.Exchange(p, timer.T3495, send, request, answerFor[*naseps.DeactivateBearerAccept, *naseps.DeactivateBearerAccept](b.EBI))
	return err
}
