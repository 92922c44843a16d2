package gnb

import (
	"bytes"
	"fmt"

	"github.com/cellrig/cellrig/internal/ran"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ngap"
	"github.com/cellrig/cellrig/proto/nrrrc"
	"github.com/cellrig/cellrig/proto/security"
)

// TS 38.413 §8.3.1.2 and TS 33.501 §6.7.4.
func (c *connection) SetUp(p *sim.Proc, req *ngap.InitialContextSetupRequest) error {
	c.Algorithms, c.RadioCapability = req.Capabilities, bytes.Clone(req.RadioCapability)
	err := ran.StartSecurity[*nrrrc.SecurityModeComplete, *nrrrc.SecurityModeFailure](p, c.Connection.Connection, req.Key, func(keys security.Keys) proto.Message {
		return &nrrrc.SecurityModeCommand{Transaction: c.transaction(), Ciphering: keys.Ciphering, Integrity: keys.Integrity}
	})
	if err != nil || req.RadioCapability != nil {
		return err
	}
	return c.fetchCapability(p)
}

// TS 38.413 §8.14.1. The AMF keeps the answer for the UE's later connections.
func (c *connection) fetchCapability(p *sim.Proc) error {
	containers, err := c.enquire(p, nrrrc.RATNR)
	if err != nil {
		return err
	}
	if c.RadioCapability, err = nrrrc.EncodeRadioAccessCapability(containers); err != nil {
		return fmt.Errorf("the UE's radio capability: %w", err)
	}
	c.SendCore(&ngap.UERadioCapabilityInfoIndication{UEIDs: c.IDs(), RadioCapability: c.RadioCapability})
	return nil
}

// TS 38.331 §5.6.1.
func (c *connection) enquire(p *sim.Proc, rat nrrrc.RAT) ([]nrrrc.CapabilityContainer, error) {
	answer, err := c.Exchange(p, &nrrrc.CapabilityEnquiry{Transaction: c.transaction(), RATs: []nrrrc.RAT{rat}}, sim.Is[*nrrrc.CapabilityInformation])
	if err != nil {
		return nil, err
	}
	return answer.(*nrrrc.CapabilityInformation).Containers, nil
}
