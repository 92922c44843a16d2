package gnb

import (
	"fmt"

	"github.com/cellrig/cellrig/internal/ran"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/proto/ngap"
	"github.com/cellrig/cellrig/proto/nrrrc"
	"github.com/cellrig/cellrig/proto/security"
)

// TS 38.413 §8.3.1.2.
func (c *connection) SetUp(p *sim.Proc, req *ngap.InitialContextSetupRequest) error {
	c.hasEUTRA = req.Capabilities.EUTRAIntegrity != 0
	if err := c.startSecurity(p, req); err != nil || req.RadioCapability != nil {
		return err
	}
	return c.fetchCapability(p)
}

func (c *connection) Secure() bool { return c.SRB.Secure() }

// TS 33.501 §6.7.4.
func (c *connection) startSecurity(p *sim.Proc, req *ngap.InitialContextSetupRequest) error {
	ciphering, integrity, err := c.Choose(req.Capabilities.NRCiphering, req.Capabilities.NRIntegrity)
	if err != nil {
		return err
	}
	return ran.StartSecurity[*nrrrc.SecurityModeComplete, *nrrrc.SecurityModeFailure](p, c.Connection.Connection, security.RRCKeys(req.Key, ciphering, integrity),
		&nrrrc.SecurityModeCommand{Transaction: c.transaction(), Ciphering: ciphering, Integrity: integrity})
}

// TS 38.331 §5.6.1 and TS 38.413 §8.14.1. The AMF keeps the answer for the UE's later connections.
func (c *connection) fetchCapability(p *sim.Proc) error {
	enquiry := &nrrrc.CapabilityEnquiry{Transaction: c.transaction(), RATs: []nrrrc.RAT{nrrrc.RATNR}}
	answer, err := c.Exchange(p, enquiry, sim.Is[*nrrrc.CapabilityInformation])
	if err != nil {
		return err
	}
	capability, err := nrrrc.EncodeRadioAccessCapability(answer.(*nrrrc.CapabilityInformation).Containers)
	if err != nil {
		return fmt.Errorf("the UE's radio capability: %w", err)
	}
	c.SendCore(&ngap.UERadioCapabilityInfoIndication{UEIDs: c.IDs(), RadioCapability: capability})
	return nil
}
