package gnb

import (
	"github.com/cellrig/cellrig/internal/ran"
	"github.com/cellrig/cellrig/internal/ran/ng"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/mobility"
	"github.com/cellrig/cellrig/proto/ngap"
	"github.com/cellrig/cellrig/proto/nrrrc"
)

// connection is one UE's RRC connection with its NGAP association.
type connection struct {
	ng.Connection
	gnb        *GNB
	redirected bool // its release is to send it to EPS
}

func (c *connection) transaction() nrrrc.Transaction { return nrrrc.Transaction(c.NextTransaction()) }

func (c *connection) Location() ngap.Location { return c.gnb.location(c.Cell) }

func (c *connection) Transfer(nas []byte) {
	c.SendRRC(&nrrrc.DLInformationTransfer{Transaction: c.transaction(), NAS: nas})
}

func (c *connection) OnRRC(m proto.Message) {
	switch m := m.(type) {
	case *nrrrc.SetupRequest:
		c.onSetupRequest(m)
	case *nrrrc.ULInformationTransfer:
		c.Uplink(m.NAS)
	case *nrrrc.MeasurementReport:
		c.OnReport(mobility.Report(*m))
	case *nrrrc.ReestablishmentRequest:
		// With no context, the UE gets a new connection (TS 38.331 §5.3.7.8).
		c.Reestablish(mobility.ReestablishmentRequest(*m), func() { c.onSetupRequest(&nrrrc.SetupRequest{Random: true, Cause: nrrrc.CauseMOSignalling}) })
	}
}

// TS 38.331 §5.3.3 and TS 38.413 §8.6.1.
func (c *connection) onSetupRequest(req *nrrrc.SetupRequest) {
	cause := min(ngap.EstablishmentCause(req.Cause), ngap.EstablishmentNotAvailable)
	if c.Full() && req.Cause != nrrrc.CauseEmergency || c.Unwanted(ran.Cause(cause)) {
		c.Refuse(&nrrrc.Reject{WaitTime: ran.RejectWait})
		return
	}
	ran.Establish(c.Connection.Connection, &nrrrc.Setup{Transaction: c.transaction()}, func(complete *nrrrc.SetupComplete) {
		initial := &ngap.InitialUEMessage{NAS: complete.NAS, STMSI: stmsiOf(req, complete), Cause: cause}
		c.SendInitial(initial, ng.Hints{Registered: complete.RegisteredAMF, Slices: complete.Slices})
	})
}

// stmsiOf joins the two parts in which a UE gives its 5G-S-TMSI.
func stmsiOf(req *nrrrc.SetupRequest, complete *nrrrc.SetupComplete) *ident.STMSI5G {
	if req.Random || complete.STMSIPart2 == nil {
		return complete.STMSI
	}
	return new(ident.STMSI5GFromUint48(uint64(*complete.STMSIPart2)<<39 | req.Identity))
}
