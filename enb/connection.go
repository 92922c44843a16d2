package enb

import (
	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/ran"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/lterrc"
	"github.com/cellrig/cellrig/proto/mobility"
	"github.com/cellrig/cellrig/proto/s1ap"
)

// connection is one UE's RRC connection with its S1AP association.
type connection struct {
	*ran.Connection
	enb       *ENB
	returning bool
	dismissed bool
	backlog   link.Backlog
}

func (c *connection) ids() s1ap.UEIDs {
	return s1ap.UEIDs{MME: s1ap.MMEUEID(c.CoreID), ENB: s1ap.ENBUEID(c.ID)}
}

func (c *connection) transaction() lterrc.Transaction { return lterrc.Transaction(c.NextTransaction()) }

func (c *connection) OnRRC(m proto.Message) {
	switch m := m.(type) {
	case *lterrc.SetupRequest:
		c.onSetupRequest(m)
	case *lterrc.ULInformationTransfer:
		c.Upward(func() {
			c.SendCore(&s1ap.UplinkNASTransport{UEIDs: c.ids(), NAS: m.NAS, Location: c.enb.location(c.Cell)})
		})
	case *lterrc.MeasurementReport:
		c.OnReport(mobility.Report(*m))
	case *lterrc.ReestablishmentRequest:
		c.Reestablish(mobility.ReestablishmentRequest(*m), func() { c.Refuse(&lterrc.ReestablishmentReject{}) })
	}
}

func (c *connection) onS1(m s1ap.UEMessage) {
	switch m := m.(type) {
	case *s1ap.DownlinkNASTransport:
		c.inTurn(func() { c.sendNAS(m.NAS) })
	case *s1ap.InitialContextSetupRequest:
		c.serve(func(p *sim.Proc) { c.onContextSetup(p, m) })
	case *s1ap.BearerSetupRequest:
		c.serve(func(p *sim.Proc) { c.onBearerSetup(p, m) })
	case *s1ap.BearerModifyRequest:
		c.serve(func(p *sim.Proc) { c.onBearerModify(p, m) })
	case *s1ap.BearerReleaseCommand:
		c.serve(func(p *sim.Proc) { c.onBearerRelease(p, m) })
	case *s1ap.UEContextModificationRequest:
		c.inTurn(func() { c.onContextModification(m) })
	case *s1ap.UEContextReleaseCommand:
		if !c.dismissed {
			c.dismissed = true
			c.Dismiss(c.onReleaseCommand)
		}
	case *s1ap.HandoverCommand, *s1ap.HandoverPreparationFailure:
		if !c.Cancelling {
			c.Deliver(m)
		}
	case *s1ap.HandoverCancelAcknowledge:
		c.Cancelling = false
	case *s1ap.PathSwitchRequestAcknowledge, *s1ap.PathSwitchRequestFailure:
		c.Deliver(m)
	case *s1ap.MMEStatusTransfer:
		for _, b := range m.Bearers {
			c.Continue(ran.Status{EBI: b.EBI, Uplink: b.Uplink, Downlink: b.Downlink})
		}
	default:
		misplaced(c.Core, c.UE, m)
	}
}

// serve and inTurn queue a request of the core's, unless too many wait.
func (c *connection) serve(procedure func(*sim.Proc)) {
	if c.hasRoom() {
		c.Serve(func(p *sim.Proc) {
			c.backlog.Done()
			procedure(p)
		})
	}
}

func (c *connection) inTurn(work func()) {
	if c.hasRoom() {
		c.InTurn(func() {
			c.backlog.Done()
			work()
		})
	}
}

func (c *connection) hasRoom() bool {
	room := c.backlog.Admit()
	if !room {
		c.Problem("a request of the MME is refused: %d others wait", link.BacklogLimit)
		c.SendCore(&s1ap.ErrorIndication{MME: new(c.ids().MME), ENB: new(c.ids().ENB), Cause: s1ap.CauseControlProcessingOverload})
	}
	return room
}

// TS 36.331 §5.3.3 and TS 36.413 §8.6.2.1.
func (c *connection) onSetupRequest(req *lterrc.SetupRequest) {
	reject := &lterrc.Reject{WaitTime: ran.RejectWait}
	if req.Cause == lterrc.CauseDelayTolerantAccess {
		reject.ExtendedWaitTime = c.enb.config.ExtendedWait
	}
	if reject.ExtendedWaitTime > 0 || c.Full() && req.Cause != lterrc.CauseEmergency || c.Unwanted(ran.Cause(req.Cause)) {
		c.Refuse(reject)
		return
	}
	ran.Establish(c.Connection, &lterrc.Setup{Transaction: c.transaction()}, func(complete *lterrc.SetupComplete) {
		c.From5GS = complete.GUMMEIType == lterrc.GUMMEIMappedFrom5G
		initial := &s1ap.InitialUEMessage{
			ENB: c.ids().ENB, NAS: complete.NAS, Location: c.enb.location(c.Cell), Cause: s1ap.EstablishmentCause(req.Cause),
		}
		if !req.Random {
			initial.STMSI = new(ident.STMSIFromUint40(req.Identity))
		}
		if c.route(initial, complete.RegisteredMME) {
			c.SendCore(initial)
		}
	})
}

// TS 36.413 §8.6.2.2 and §8.6.2.4.
func (c *connection) sendNAS(pdus ...[]byte) {
	for _, pdu := range pdus {
		if c.OnAir() {
			c.SendRRC(&lterrc.DLInformationTransfer{Transaction: c.transaction(), NAS: pdu})
		} else {
			c.SendCore(&s1ap.NASNonDeliveryIndication{UEIDs: c.ids(), NAS: pdu, Cause: causeOf(c.Absence())})
		}
	}
}
