package gnb

import (
	"errors"
	"fmt"
	"slices"

	"github.com/cellrig/cellrig/internal/protect"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/proto/ngap"
	"github.com/cellrig/cellrig/proto/nrrrc"
	"github.com/cellrig/cellrig/proto/security"
)

var (
	errLost        = errors.New("the UE has left the link")
	errNoAlgorithm = errors.New("the UE has none of the network's algorithms")
)

// causeOf says in NGAP's terms why a radio procedure failed.
func causeOf(err error) ngap.Cause {
	switch {
	case errors.Is(err, errNoAlgorithm):
		return ngap.CauseAlgorithmsNotSupported
	case errors.Is(err, errLost), errors.Is(err, sim.ErrAborted):
		return ngap.CauseRadioConnectionLost
	}
	return ngap.CauseRadioProcedureFailure
}

// TS 38.413 §8.3.1.
func (c *connection) onContextSetup(p *sim.Proc, req *ngap.InitialContextSetupRequest) {
	response := &ngap.InitialContextSetupResponse{UEIDs: c.ids}
	err := c.startSecurity(p, req)
	if err == nil && req.RadioCapability == nil {
		err = c.fetchCapability(p)
	}
	if err == nil {
		response.Done, response.Failed, err = c.setUpSessions(p, req.NAS, req.Sessions)
	}
	if err != nil {
		c.Problem("the context setup failed: %v", err)
		c.sendN2(&ngap.InitialContextSetupFailure{UEIDs: c.ids, Cause: causeOf(err), Failed: response.Failed})
		return
	}
	c.sendN2(response)
}

// TS 38.331 §5.3.4 and TS 33.501 §6.7.4.
func (c *connection) startSecurity(p *sim.Proc, req *ngap.InitialContextSetupRequest) error {
	pdcp, config := &c.srb.PDCP, c.gnb.config
	if pdcp.Sign {
		return errors.New("security has already been started")
	}
	ciphering := slices.IndexFunc(config.Ciphering, func(a security.Ciphering) bool { return req.Capabilities.NRCiphering.Has(uint8(a)) })
	integrity := slices.IndexFunc(config.Integrity, func(a security.Integrity) bool { return req.Capabilities.NRIntegrity.Has(uint8(a)) })
	if ciphering < 0 || integrity < 0 {
		return errNoAlgorithm
	}
	command := &nrrrc.SecurityModeCommand{Transaction: c.nextTransaction(), Ciphering: config.Ciphering[ciphering], Integrity: config.Integrity[integrity]}
	pdcp.Keys, pdcp.Sign = security.RRCKeys(req.Key, command.Ciphering, command.Integrity), true
	answer, err := c.exchange(p, command, sim.Either[*nrrrc.SecurityModeComplete, *nrrrc.SecurityModeFailure])
	if sim.Is[*nrrrc.SecurityModeFailure](answer) {
		pdcp.Sign, pdcp.Cipher = false, false
		return errors.New("the UE could not verify the SecurityModeCommand")
	}
	return err
}

// checkSecurityMode verifies a SecurityModeComplete, after which all of the uplink is protected.
func (c *connection) checkSecurityMode(m nrrrc.Message, pdu []byte) error {
	if pdcp := &c.srb.PDCP; sim.Is[*nrrrc.SecurityModeComplete](m) && pdcp.Sign && !pdcp.Verify {
		if !pdcp.VerifyLast(pdu) {
			return protect.ErrIntegrity
		}
		pdcp.Verify, pdcp.Decipher = true, true
	}
	return nil
}

// TS 38.331 §5.6.1 and TS 38.413 §8.14.1. The AMF keeps the answer for the UE's later connections.
func (c *connection) fetchCapability(p *sim.Proc) error {
	enquiry := &nrrrc.CapabilityEnquiry{Transaction: c.nextTransaction(), RATs: []nrrrc.RAT{nrrrc.RATNR}}
	answer, err := c.exchange(p, enquiry, sim.Is[*nrrrc.CapabilityInformation])
	if err != nil {
		return err
	}
	capability, err := nrrrc.EncodeRadioAccessCapability(answer.(*nrrrc.CapabilityInformation).Containers)
	if err != nil {
		return fmt.Errorf("the UE's radio capability: %w", err)
	}
	c.sendN2(&ngap.UERadioCapabilityInfoIndication{UEIDs: c.ids, RadioCapability: capability})
	return nil
}
