package enb

import (
	"errors"
	"fmt"

	"github.com/cellrig/cellrig/internal/radio"
	"github.com/cellrig/cellrig/internal/ran"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/lterrc"
	"github.com/cellrig/cellrig/proto/ngap"
	"github.com/cellrig/cellrig/proto/nrrrc"
	"github.com/cellrig/cellrig/proto/s1ap"
)

// TS 36.413 §8.4.1.
func (c *connection) HandOverViaCore(p *sim.Proc, to *ran.Neighbour, why ran.Reason) (err error) {
	required := &s1ap.HandoverRequired{UEIDs: c.ids(), Cause: s1ap.CauseHandoverForRadioReason}
	required.Target = s1ap.Target{PLMN: to.PLMN, GNB: to.GNB, ENB: to.ENB, TAI: to.TAI}
	if why == ran.ForOperator {
		required.Cause = s1ap.CauseResourceOptimisationHandover
	}
	if to.RAT == radio.EUTRA {
		required.Container, err = c.forENB(to)
	} else {
		required.Type = s1ap.HandoverEPSTo5GS
		required.Container, err = c.forGNB(p, to)
	}
	if err != nil {
		return err
	}
	return c.Require(p, ran.Requirement{
		Required: required, IsAnswer: sim.Either[*s1ap.HandoverCommand, *s1ap.HandoverPreparationFailure],
		Execute: func(answer proto.Message) error {
			if command, ok := answer.(*s1ap.HandoverCommand); ok {
				return c.execute(command, to)
			}
			return ran.Refusal{Cause: answer.(*s1ap.HandoverPreparationFailure).Cause}
		},
		Cancel: func(why error) proto.Message { return &s1ap.HandoverCancel{UEIDs: c.ids(), Cause: causeOf(why)} },
	})
}

// forENB returns the container for a target in EPS, which keeps the UE's radio bearers.
func (c *connection) forENB(to *ran.Neighbour) ([]byte, error) {
	source, err := c.Describe(to)
	if err != nil {
		return nil, err
	}
	config := &lterrc.SourceConfig{
		Measurements: source.Measurements, SRB2: true, Algorithms: source.Algorithms, CRNTI: source.CRNTI, Frequency: c.Cell.Frequency, SIB1: *c.enb.sib1(c.Cell),
	}
	container := s1ap.SourceToTarget{Cell: to.ECGI(), History: []s1ap.VisitedCell{{EUTRA: c.Cell.Known.ECGI(), Stayed: c.Stayed()}}}
	for _, b := range c.AllBearers() {
		config.DRBs, container.Bearers = append(config.DRBs, drbOf(b)), append(container.Bearers, s1ap.BearerInformation{EBI: b.EBI, Forward: true})
	}
	capabilities, _ := lterrc.DecodeRadioAccessCapability(c.RadioCapability) // a target that gets none asks the UE
	preparation := &lterrc.HandoverPreparation{Capabilities: capabilities, Source: config, Reestablishment: source.Reestablishment}
	if container.RRC, err = lterrc.EncodeHandoverPreparation(preparation); err != nil {
		return nil, err
	}
	return container.Encode()
}

// forGNB returns the one for a target in 5GS, in that system's protocols.
func (c *connection) forGNB(p *sim.Proc, to *ran.Neighbour) ([]byte, error) {
	capabilities, err := c.enquire(p, lterrc.RATNR)
	if err == nil && len(capabilities) == 0 {
		err = errors.New("the UE has no NR")
	}
	if err != nil {
		return nil, err
	}
	container := ngap.SourceToTarget{Cell: to.NCGI(), History: []ngap.VisitedCell{{EUTRA: c.Cell.Known.ECGI(), Stayed: c.Stayed()}}}
	for _, b := range c.AllBearers() {
		container.Bearers = append(container.Bearers, ngap.BearerInformation{EBI: b.EBI, Forward: true})
	}
	preparation := &nrrrc.HandoverPreparation{Capabilities: []nrrrc.CapabilityContainer{{RAT: nrrrc.RATNR, Value: capabilities[0].Value}}}
	if container.RRC, err = nrrrc.EncodeHandoverPreparation(preparation); err != nil {
		return nil, err
	}
	return container.Encode()
}

// TS 23.401 §5.5.1.2.2 steps 9 to 11, and TS 23.502 §4.11.1.2.2.3 steps 1 and 2.
func (c *connection) execute(command *s1ap.HandoverCommand, to *ran.Neighbour) error {
	send := c.commandToEUTRA
	if to.RAT == radio.NR {
		send = c.commandToNR
	}
	if err := send(command.Container); err != nil {
		return err
	}
	for _, item := range command.Bearers {
		if t := c.Tunnel(uint8(item.EBI)); t != nil {
			t.Bearers[0].Forward(item.Forwarding)
		}
	}
	return nil
}

func (c *connection) commandToEUTRA(fromTarget []byte) error {
	container, err := s1ap.DecodeTargetToSource(fromTarget)
	if err != nil {
		return err
	}
	if err := c.Relay(container.RRC, ran.ErrLeftViaCore); err != nil {
		return err
	}
	var bearers []s1ap.BearerStatus
	for _, s := range c.Status() {
		bearers = append(bearers, s1ap.BearerStatus{EBI: s.EBI, Uplink: s.Uplink, Downlink: s.Downlink})
	}
	if bearers != nil {
		c.SendCore(&s1ap.ENBStatusTransfer{UEIDs: c.ids(), Bearers: bearers})
	}
	return nil
}

// TS 36.331 §5.4.3. PDCP starts again in the other radio, so there is no status to transfer.
func (c *connection) commandToNR(fromTarget []byte) error {
	m := &lterrc.MobilityFromEUTRACommand{Transaction: c.transaction()}
	container, err := ngap.DecodeTargetToSource(fromTarget)
	if err == nil {
		m.Container, err = nrrrc.DecodeHandoverCommand(container.RRC)
	}
	if err != nil {
		return fmt.Errorf("the target's command: %w", err)
	}
	c.Command(m, ran.ErrLeftViaCore)
	return nil
}
