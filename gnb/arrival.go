package gnb

import (
	"cmp"
	"slices"

	"github.com/cellrig/cellrig/internal/radio"
	"github.com/cellrig/cellrig/internal/ran"
	"github.com/cellrig/cellrig/internal/ran/ng"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/ngap"
	"github.com/cellrig/cellrig/proto/nrrrc"
	"github.com/cellrig/cellrig/proto/security"
)

// TS 38.413 §8.4.2.
func (g *GNB) onHandoverRequest(amf *ran.Core, ue string, req *ngap.HandoverRequest) {
	if cause, err := g.expect(amf, ue, req); err != nil {
		scope := g.Node.Scope(ue)
		scope.Problem("a handover is refused: %v", err)
		amf.Send(ue, &ngap.HandoverFailure{AMF: req.AMF, Cause: cmp.Or(cause, ng.CauseOf(err))})
	}
}

func hopOf(c ngap.SecurityContext) ran.Hop { return ran.Hop{Key: c.NH, NCC: security.NCC(c.NCC)} }

func (g *GNB) expect(amf *ran.Core, ue string, req *ngap.HandoverRequest) (ngap.Cause, error) {
	source, err := ngap.DecodeSourceToTarget(req.Container)
	if err != nil {
		return ngap.CauseOf(err), err
	}
	cell := g.FindCell(func(n *ran.Neighbour) bool { return n.NCGI() == source.Cell })
	if cell == nil {
		return 0, ran.ErrCellUnavailable
	}
	profile := ran.Profile{Algorithms: req.Capabilities}
	if preparation, err := nrrrc.DecodeHandoverPreparation(source.RRC); err == nil {
		profile.RadioCapability, _ = nrrrc.EncodeRadioAccessCapability(preparation.Capabilities) // they were just read
	}
	common, err := g.Expect(ue, amf, cell, profile, hopOf(req.Security).For(cell.Known))
	if err != nil {
		return 0, err
	}
	c, ack := common.Procedures.(*connection), &ngap.HandoverRequestAcknowledge{}
	var had []radio.DRB
	for _, session := range source.Sessions {
		for _, drb := range session.DRBs {
			had = append(had, radio.DRB(drb.DRB))
		}
	}
	for _, item := range req.Sessions {
		if admitted, cause := c.admitSession(item, source, had); cause.IsZero() {
			ack.Admitted = c.AppendTransfer(ack.Admitted, item.PSI, admitted)
		} else {
			ack.Failed = c.AppendTransfer(ack.Failed, item.PSI, ngap.HandoverResourceAllocationUnsuccessfulTransfer{Cause: cause})
		}
	}
	command, err := c.Invite(had, func(s *ran.Sync) { s.OtherSystem, s.NAS = req.NewSecurityContext, req.NASC }, func(*sim.Proc) {
		c.SendCore(&ngap.HandoverNotify{UEIDs: c.IDs(), Location: c.Location()}) // §8.4.3
		c.AwaitEndMarkers()
	})
	if err == nil {
		ack.Container, err = ngap.TargetToSource{RRC: command}.Encode()
	}
	if err != nil {
		c.ReleaseRadio()
		return 0, err
	}
	c.Rename(ran.CoreID(req.AMF))
	ack.UEIDs = c.IDs()
	c.SendCore(ack)
	return 0, nil
}

// admitSession keeps each flow on the radio bearer that it had, and takes what the source offers to forward.
func (c *connection) admitSession(item ngap.SessionHandover, source *ngap.SourceToTarget, had []radio.DRB) (answer ngap.HandoverRequestAcknowledgeTransfer, _ ngap.Cause) {
	req, err := ngap.DecodeSetupRequestTransfer(item.Transfer)
	if err != nil {
		return answer, ngap.CauseOf(err)
	}
	t, cause := c.Admit(item.PSI, item.Slice, req)
	if t == nil {
		return answer, cause
	}
	var before ngap.SessionInformation
	if i := slices.IndexFunc(source.Sessions, func(s ngap.SessionInformation) bool { return s.PSI == item.PSI }); i >= 0 {
		before = source.Sessions[i]
	}
	for _, f := range req.Flows {
		config := ng.BearerFor(f, req.EBIs)
		config.DRB = c.Unused(had)
		if i := slices.IndexFunc(before.DRBs, func(d ngap.DRBFlows) bool { return slices.Contains(d.Flows, f.QFI) }); i >= 0 {
			config.DRB = radio.DRB(before.DRBs[i].DRB)
		}
		t.Add(config)
		offered := slices.Contains(before.Flows, ngap.FlowForwarding{QFI: f.QFI, Forward: true}) ||
			slices.Contains(source.Bearers, ngap.BearerInformation{EBI: config.EBI, Forward: true})
		answer.Flows = append(answer.Flows, ngap.FlowForwarding{QFI: f.QFI, Forward: offered && !req.DataForwardingNotPossible})
	}
	if answer.Downlink = t.End(); slices.ContainsFunc(answer.Flows, func(f ngap.FlowForwarding) bool { return f.Forward }) {
		answer.Forwarding = t.AcceptForwarding()
	}
	return answer, 0
}

// TS 38.413 §8.4.4.
func (c *connection) SwitchPath(p *sim.Proc, refused []uint8) (released []uint8, err error) {
	req := &ngap.PathSwitchRequest{RAN: c.IDs().RAN, SourceAMF: c.IDs().AMF, Location: c.Location(), Capabilities: c.Algorithms}
	for _, t := range c.Tunnels {
		transfer := ngap.PathSwitchRequestTransfer{Downlink: t.End()}
		for _, b := range t.Bearers {
			transfer.Flows = append(transfer.Flows, b.QFI)
		}
		req.Sessions = c.AppendTransfer(req.Sessions, ident.PSI(t.ID), transfer)
	}
	for _, id := range refused {
		req.Failed = c.AppendTransfer(req.Failed, ident.PSI(id), ngap.PathSwitchRequestSetupFailedTransfer{Cause: ngap.CauseSliceNotSupported})
	}
	answer, err := p.Exchange(timer.Response, func() { c.SendCore(req) }, sim.Either[*ngap.PathSwitchRequestAcknowledge, *ngap.PathSwitchRequestFailure])
	if failure, failed := answer.(*ngap.PathSwitchRequestFailure); failed {
		return nil, refusalIn(failure)
	} else if err != nil {
		return nil, err
	}
	ack := answer.(*ngap.PathSwitchRequestAcknowledge)
	c.Fresh, c.Algorithms = new(hopOf(ack.Security)), *cmp.Or(ack.Capabilities, &c.Algorithms)
	for _, item := range ack.Switched {
		transfer, err := ngap.DecodePathSwitchRequestAcknowledgeTransfer(item.Transfer)
		if t := c.Tunnel(uint8(item.PSI)); t != nil && err == nil && !transfer.Uplink.IsZero() {
			t.SetUplink(transfer.Uplink)
		}
	}
	for _, item := range ack.Released {
		released = append(released, uint8(item.PSI))
	}
	return released, nil
}

// refusalIn takes the cause of the first session for that of all.
func refusalIn(failure *ngap.PathSwitchRequestFailure) error {
	for _, item := range failure.Released {
		if transfer, err := ngap.DecodePathSwitchRequestUnsuccessfulTransfer(item.Transfer); err == nil {
			return ran.Refusal{Cause: transfer.Cause}
		}
	}
	return ran.Refusal{Cause: ngap.Cause(0)}
}
