package enb

import (
	"slices"

	"github.com/cellrig/cellrig/internal/radio"
	"github.com/cellrig/cellrig/internal/ran"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/lterrc"
	"github.com/cellrig/cellrig/proto/s1ap"
	"github.com/cellrig/cellrig/proto/security"
)

// TS 36.413 §8.4.2.
func (e *ENB) onHandoverRequest(mme *ran.Core, ue string, req *s1ap.HandoverRequest) {
	source, err := s1ap.DecodeSourceToTarget(req.Container)
	cause := s1ap.CauseOf(err)
	if err == nil {
		if err = e.expect(mme, ue, req, source); err == nil {
			return
		}
		cause = causeOf(err)
	}
	scope := e.Node.Scope(ue)
	scope.Problem("a handover is refused: %v", err)
	mme.Send(ue, &s1ap.HandoverFailure{MME: req.MME, Cause: cause})
}

func hopOf(c s1ap.SecurityContext) ran.Hop { return ran.Hop{Key: c.NH, NCC: security.NCC(c.NCC)} }

func (e *ENB) expect(mme *ran.Core, ue string, req *s1ap.HandoverRequest, source *s1ap.SourceToTarget) error {
	cell := e.FindCell(func(n *ran.Neighbour) bool { return n.ECGI() == source.Cell })
	if cell == nil {
		return ran.ErrCellUnavailable
	}
	profile := ran.Profile{Algorithms: algorithmsOf(req.Capabilities), From5GS: req.Type == s1ap.Handover5GSToEPS}
	var before []lterrc.DRB
	if preparation, err := lterrc.DecodeHandoverPreparation(source.RRC); err == nil {
		profile.RadioCapability, _ = lterrc.EncodeRadioAccessCapability(preparation.Capabilities) // they were just read
		if preparation.Source != nil {
			before = preparation.Source.DRBs
		}
	}
	common, err := e.Expect(ue, mme, cell, profile, hopOf(req.Security).For(cell.Known))
	if err != nil {
		return err
	}
	c := common.Procedures.(*connection)
	ack, had := c.admitBearers(req.Bearers, source, before)
	command, err := c.Invite(had, func(s *ran.Sync) { s.OtherSystem = profile.From5GS }, func(*sim.Proc) {
		c.SendCore(&s1ap.HandoverNotify{UEIDs: c.ids(), Location: e.location(c.Cell)}) // §8.4.3
		c.AwaitEndMarkers()
	})
	if err == nil {
		ack.Container, err = s1ap.TargetToSource{RRC: command}.Encode()
	}
	if err != nil {
		c.ReleaseRadio()
		return err
	}
	c.Rename(ran.CoreID(req.MME))
	ack.UEIDs = c.ids()
	c.SendCore(ack)
	return nil
}

// admitBearers keeps each E-RAB on the radio bearer that it had, and takes what the source offers to forward.
func (c *connection) admitBearers(asked []s1ap.BearerHandover, source *s1ap.SourceToTarget, before []lterrc.DRB) (_ *s1ap.HandoverRequestAcknowledge, had []radio.DRB) {
	ack := &s1ap.HandoverRequestAcknowledge{}
	for _, drb := range before {
		had = append(had, radio.DRB(drb.ID))
	}
	for _, item := range asked {
		t, cause := c.admit(item.EBI, item.Uplink)
		if t == nil {
			ack.Failed = append(ack.Failed, s1ap.BearerCause{EBI: item.EBI, Cause: cause})
			continue
		}
		config, admitted := ran.Carrying(item.QoS, 0, item.EBI), s1ap.BearerAdmitted{EBI: item.EBI, Downlink: t.End()}
		config.DRB = c.Unused(had)
		if i := slices.IndexFunc(before, func(d lterrc.DRB) bool { return d.EBI == item.EBI }); i >= 0 {
			config.DRB = had[i]
		}
		if t.Add(config); !item.DataForwardingNotPossible && slices.Contains(source.Bearers, s1ap.BearerInformation{EBI: item.EBI, Forward: true}) {
			admitted.Forwarding = t.AcceptForwarding()
		}
		ack.Admitted = append(ack.Admitted, admitted)
	}
	return ack, had
}

// TS 36.413 §8.4.4. A bearer that the request leaves out is thereby released.
func (c *connection) SwitchPath(p *sim.Proc, _ []uint8) (released []uint8, err error) {
	req := &s1ap.PathSwitchRequest{ENB: c.ids().ENB, SourceMME: c.ids().MME, Location: c.enb.location(c.Cell)}
	req.Capabilities = s1ap.SecurityCapabilities{Ciphering: s1ap.Algorithms(c.Algorithms.EUTRACiphering), Integrity: s1ap.Algorithms(c.Algorithms.EUTRAIntegrity)}
	for _, t := range c.Tunnels {
		req.Bearers = append(req.Bearers, s1ap.BearerTunnel{EBI: ident.EBI(t.ID), Downlink: t.End()})
	}
	answer, err := p.Exchange(timer.Response, func() { c.SendCore(req) }, sim.Either[*s1ap.PathSwitchRequestAcknowledge, *s1ap.PathSwitchRequestFailure])
	switch answer := answer.(type) {
	case *s1ap.PathSwitchRequestFailure:
		err = ran.Refusal{Cause: answer.Cause}
	case *s1ap.PathSwitchRequestAcknowledge:
		c.Fresh = new(hopOf(answer.Security))
		for _, item := range answer.Switched {
			if t := c.Tunnel(uint8(item.EBI)); t != nil {
				t.SetUplink(item.Uplink)
			}
		}
		for _, item := range answer.Released {
			released = append(released, uint8(item.EBI))
		}
	}
	return released, err
}
