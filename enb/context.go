package enb

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/cellrig/cellrig/internal/ran"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/lterrc"
	"github.com/cellrig/cellrig/proto/ngap"
	"github.com/cellrig/cellrig/proto/s1ap"
	"github.com/cellrig/cellrig/proto/security"
)

// TS 36.413 §8.3.1. Unlike in 5GS, there is no context without a bearer.
func (c *connection) onContextSetup(p *sim.Proc, req *s1ap.InitialContextSetupRequest) {
	response := &s1ap.InitialContextSetupResponse{UEIDs: c.ids()}
	err := c.startSecurity(p, req)
	if err == nil && req.RadioCapability == nil {
		err = c.fetchCapability(p)
	}
	if err == nil {
		response.Done, response.Failed, err = c.setUpBearers(p, req.Bearers)
	}
	if err == nil && len(response.Done) == 0 {
		err = errors.New("no bearer could be set up")
	}
	if err != nil {
		c.Problem("the context setup failed: %v", err)
		c.SendCore(&s1ap.InitialContextSetupFailure{UEIDs: c.ids(), Cause: causeOf(err)})
		return
	}
	c.SendCore(response)
}

// TS 36.413 §8.3.4. A new key for a connection that stands is not modelled.
func (c *connection) onContextModification(req *s1ap.UEContextModificationRequest) {
	if req.Key != nil {
		c.SendCore(&s1ap.UEContextModificationFailure{UEIDs: c.ids(), Cause: s1ap.CauseRadioProcedureFailure})
	} else {
		c.SendCore(&s1ap.UEContextModificationResponse{UEIDs: c.ids()})
	}
}

func algorithmsOf(c s1ap.SecurityCapabilities) ngap.SecurityCapabilities {
	return ngap.SecurityCapabilities{EUTRACiphering: ngap.Algorithms(c.Ciphering), EUTRAIntegrity: ngap.Algorithms(c.Integrity)}
}

// TS 33.401 §7.2.4.5.
func (c *connection) startSecurity(p *sim.Proc, req *s1ap.InitialContextSetupRequest) error {
	c.Algorithms, c.RadioCapability = algorithmsOf(req.Capabilities), bytes.Clone(req.RadioCapability)
	return ran.StartSecurity[*lterrc.SecurityModeComplete, *lterrc.SecurityModeFailure](p, c.Connection, req.Key, func(keys security.Keys) proto.Message {
		return &lterrc.SecurityModeCommand{Transaction: c.transaction(), Ciphering: keys.Ciphering, Integrity: keys.Integrity}
	})
}

// TS 36.413 §8.9. The MME keeps the answer for the UE's later connections.
func (c *connection) fetchCapability(p *sim.Proc) error {
	containers, err := c.enquire(p, lterrc.RATEUTRA)
	if err == nil {
		c.RadioCapability, err = lterrc.EncodeRadioAccessCapability(containers)
	}
	if err != nil {
		return fmt.Errorf("the UE's radio capability: %w", err)
	}
	c.SendCore(&s1ap.UECapabilityInfoIndication{UEIDs: c.ids(), RadioCapability: c.RadioCapability})
	return nil
}

// TS 36.331 §5.6.3.
func (c *connection) enquire(p *sim.Proc, rat lterrc.RAT) (containers []lterrc.CapabilityContainer, err error) {
	answer, err := c.Exchange(p, &lterrc.CapabilityEnquiry{Transaction: c.transaction(), RATs: []lterrc.RAT{rat}}, sim.Is[*lterrc.CapabilityInformation])
	if information, ok := answer.(*lterrc.CapabilityInformation); ok {
		containers = information.Containers
	}
	return containers, err
}
