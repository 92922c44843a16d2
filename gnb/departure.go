package gnb

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/cellrig/cellrig/internal/radio"
	"github.com/cellrig/cellrig/internal/ran"
	"github.com/cellrig/cellrig/internal/ran/ng"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/lterrc"
	"github.com/cellrig/cellrig/proto/ngap"
	"github.com/cellrig/cellrig/proto/nrrrc"
	"github.com/cellrig/cellrig/proto/qos"
	"github.com/cellrig/cellrig/proto/s1ap"
)

var reasons = [...]ngap.Cause{
	ran.ForRadio: ngap.CauseHandoverForRadioReason, ran.ForOperator: ngap.CauseResourceOptimisationHandover, ran.ForVoice: ngap.CauseIMSVoiceFallback,
}

// TS 38.413 §8.4.1.
func (c *connection) HandOverViaCore(p *sim.Proc, to *ran.Neighbour, why ran.Reason) (err error) {
	required := &ngap.HandoverRequired{UEIDs: c.IDs(), Cause: reasons[why], Target: ngap.Target{PLMN: to.PLMN, GNB: to.GNB, ENB: to.ENB, TAI: to.TAI}}
	for _, t := range c.Tunnels {
		required.Sessions = c.AppendTransfer(required.Sessions, ident.PSI(t.ID), ngap.HandoverRequiredTransfer{})
	}
	if to.RAT == radio.NR {
		required.Container, err = c.forGNB(to)
	} else {
		required.Type = ngap.Handover5GSToEPS
		required.Container, err = c.forENB(p, to)
	}
	if err != nil {
		return err
	}
	return c.Require(p, ran.Requirement{
		Required: required, IsAnswer: sim.Either[*ngap.HandoverCommand, *ngap.HandoverPreparationFailure],
		Cancel: func(why error) proto.Message { return &ngap.HandoverCancel{UEIDs: c.IDs(), Cause: ng.CauseOf(why)} },
		Execute: func(answer proto.Message) error {
			if failure, failed := answer.(*ngap.HandoverPreparationFailure); failed {
				return ran.Refusal{Cause: failure.Cause}
			}
			return c.execute(answer.(*ngap.HandoverCommand), to, why)
		},
	})
}

// forGNB returns the container for a target in 5GS, which keeps the UE's radio bearers.
func (c *connection) forGNB(to *ran.Neighbour) ([]byte, error) {
	source, sourceErr := c.Describe(to)
	config, configErr := nrrrc.EncodeReconfiguration(&nrrrc.Reconfiguration{
		AddSRB2: true, AddDRBs: c.radioBearers(nil), Measurements: source.Measurements, Algorithms: &source.Algorithms,
	})
	capabilities, _ := nrrrc.DecodeRadioAccessCapability(c.RadioCapability) // a target that gets none asks the UE
	rrc, err := nrrrc.EncodeHandoverPreparation(&nrrrc.HandoverPreparation{Capabilities: capabilities, Source: config, Reestablishment: source.Reestablishment})
	if err := cmp.Or(sourceErr, configErr, err); err != nil {
		return nil, err
	}
	container := ngap.SourceToTarget{RRC: rrc, Cell: to.NCGI(), History: []ngap.VisitedCell{{NR: c.Cell.Known.NCGI(), Stayed: c.Stayed()}}}
	for _, t := range c.Tunnels {
		session := ngap.SessionInformation{PSI: ident.PSI(t.ID)}
		for _, b := range t.Bearers {
			session.Flows = append(session.Flows, ngap.FlowForwarding{QFI: b.QFI, Forward: true})
			session.DRBs = append(session.DRBs, ngap.DRBFlows{DRB: uint8(b.DRB), Flows: []qos.QFI{b.QFI}})
		}
		container.Sessions = append(container.Sessions, session)
	}
	return container.Encode()
}

// forENB returns the one for a target in EPS, in that system's protocols.
func (c *connection) forENB(p *sim.Proc, to *ran.Neighbour) ([]byte, error) {
	capabilities, err := c.enquire(p, nrrrc.RATEUTRA)
	if err != nil {
		return nil, err
	}
	if len(capabilities) == 0 {
		return nil, errors.New("the UE has no E-UTRA")
	}
	container := s1ap.SourceToTarget{Cell: to.ECGI(), History: []s1ap.VisitedCell{{NR: c.Cell.Known.NCGI(), Stayed: c.Stayed()}}}
	for _, b := range c.AllBearers() {
		if b.EBI != 0 {
			container.Bearers = append(container.Bearers, s1ap.BearerInformation{EBI: b.EBI, Forward: true})
		}
	}
	preparation := &lterrc.HandoverPreparation{Capabilities: []lterrc.CapabilityContainer{{RAT: lterrc.RATEUTRA, Value: capabilities[0].Value}}}
	if container.RRC, err = lterrc.EncodeHandoverPreparation(preparation); err != nil {
		return nil, err
	}
	return container.Encode()
}

// TS 23.502 §4.9.1.3.3 steps 1 to 3, and §4.11.1.2.1 step 11.
func (c *connection) execute(command *ngap.HandoverCommand, to *ran.Neighbour, why ran.Reason) (err error) {
	if to.RAT == radio.NR {
		err = c.commandToNR(command)
	} else {
		err = c.commandToEUTRA(command, why)
	}
	if err != nil {
		return err
	}
	for _, item := range command.Sessions {
		t := c.Tunnel(uint8(item.PSI))
		transfer, err := ngap.DecodeHandoverCommandTransfer(item.Transfer)
		for i := 0; t != nil && err == nil && i < len(t.Bearers); i++ {
			if b := t.Bearers[i]; slices.Contains(transfer.Flows, b.QFI) {
				b.Forward(transfer.Forwarding)
			}
		}
	}
	return nil
}

func (c *connection) commandToNR(command *ngap.HandoverCommand) error {
	container, err := ngap.DecodeTargetToSource(command.Container)
	if err == nil {
		err = c.Relay(container.RRC, ran.ErrLeftViaCore)
	}
	if err != nil {
		return err
	}
	transfer := &ngap.UplinkRANStatusTransfer{UEIDs: c.IDs()}
	for _, s := range c.Status() {
		transfer.Bearers = append(transfer.Bearers, ngap.BearerStatus{DRB: uint8(s.DRB), Uplink: s.Uplink, Downlink: s.Downlink})
	}
	if transfer.Bearers != nil {
		c.SendCore(transfer)
	}
	return nil
}

// TS 38.331 §5.4.3. PDCP starts again in the other radio, so there is no status to transfer.
func (c *connection) commandToEUTRA(command *ngap.HandoverCommand, why ran.Reason) error {
	m := &nrrrc.MobilityFromNRCommand{Transaction: c.transaction(), NASSecurity: command.NASSecurity, VoiceFallback: why == ran.ForVoice}
	container, err := s1ap.DecodeTargetToSource(command.Container)
	if err == nil {
		m.Container, err = lterrc.DecodeHandoverCommand(container.RRC)
	}
	if err != nil {
		return fmt.Errorf("the target's command: %w", err)
	}
	c.Command(m, ran.ErrLeftViaCore)
	return nil
}
