package gnb

import (
	"github.com/cellrig/cellrig/internal/ran"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/ngap"
	"github.com/cellrig/cellrig/proto/nrrrc"
)

// connection is one UE's RRC connection with its NGAP association.
type connection struct {
	*ran.Connection
	gnb         *GNB
	hasEUTRA    bool // the core has named algorithms of the UE for it
	fallingBack bool
}

func (c *connection) ids() ngap.UEIDs {
	return ngap.UEIDs{AMF: ngap.AMFUEID(c.CoreID), RAN: ngap.RANUEID(c.ID)}
}

func (c *connection) transaction() nrrrc.Transaction { return nrrrc.Transaction(c.NextTransaction()) }

func (c *connection) OnRRC(m proto.Message) {
	switch m := m.(type) {
	case *nrrrc.SetupRequest:
		c.onSetupRequest(m)
	case *nrrrc.ULInformationTransfer:
		if c.KnownToCore {
			c.SendCore(&ngap.UplinkNASTransport{UEIDs: c.ids(), NAS: m.NAS, Location: c.gnb.location(c.Cell)})
		}
	}
}

func (c *connection) onN2(m ngap.UEMessage) {
	switch m := m.(type) {
	case *ngap.DownlinkNASTransport:
		c.InTurn(func() { c.sendNAS(m.NAS) })
	case *ngap.InitialContextSetupRequest:
		c.Enqueue(func(p *sim.Proc) { c.onContextSetup(p, m) })
	case *ngap.SessionSetupRequest:
		c.Enqueue(func(p *sim.Proc) { c.onSessionSetup(p, m) })
	case *ngap.SessionModifyRequest:
		c.Enqueue(func(p *sim.Proc) { c.onSessionModify(p, m) })
	case *ngap.SessionReleaseCommand:
		c.Enqueue(func(p *sim.Proc) { c.onSessionRelease(p, m) })
	case *ngap.UEContextReleaseCommand:
		c.InTurn(c.onReleaseCommand)
	default:
		ids := c.ids()
		c.SendCore(&ngap.ErrorIndication{AMF: &ids.AMF, RAN: &ids.RAN, Cause: ngap.CauseMessageNotCompatibleWithState})
	}
}

// TS 38.331 §5.3.3 and TS 38.413 §8.6.1.
func (c *connection) onSetupRequest(req *nrrrc.SetupRequest) {
	if c.Full() && req.Cause != nrrrc.CauseEmergency {
		c.Refuse(&nrrrc.Reject{WaitTime: ran.RejectWait})
		return
	}
	ran.Establish(c.Connection, &nrrrc.Setup{Transaction: c.transaction()}, func(complete *nrrrc.SetupComplete) {
		c.SendCore(&ngap.InitialUEMessage{
			RAN: c.ids().RAN, NAS: complete.NAS, Location: c.gnb.location(c.Cell), STMSI: stmsiOf(req, complete),
			Cause: min(ngap.EstablishmentCause(req.Cause), ngap.EstablishmentNotAvailable),
		})
	})
}

// stmsiOf joins the two parts in which a UE gives its 5G-S-TMSI.
func stmsiOf(req *nrrrc.SetupRequest, complete *nrrrc.SetupComplete) *ident.STMSI5G {
	if req.Random || complete.STMSIPart2 == nil {
		return complete.STMSI
	}
	return new(ident.STMSI5GFromUint48(uint64(*complete.STMSIPart2)<<39 | req.Identity))
}

// TS 38.413 §8.6.2 and §8.6.4.
func (c *connection) sendNAS(pdus ...[]byte) {
	for _, pdu := range pdus {
		if c.OnAir() {
			c.SendRRC(&nrrrc.DLInformationTransfer{Transaction: c.transaction(), NAS: pdu})
		} else {
			c.SendCore(&ngap.NASNonDeliveryIndication{UEIDs: c.ids(), NAS: pdu, Cause: ngap.CauseRadioConnectionLost})
		}
	}
}
