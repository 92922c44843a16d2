package enb

import (
	"cmp"
	"time"

	"github.com/cellrig/cellrig/internal/ran"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/lterrc"
	"github.com/cellrig/cellrig/proto/s1ap"
)

// returnDelay lets the signalling that ends a call finish before the UE is sent back to NR.
const returnDelay = 500 * time.Millisecond

var causes = map[error]s1ap.Cause{
	ran.ErrInactive:    s1ap.CauseUserInactivity,
	ran.ErrLost:        s1ap.CauseRadioConnectionLost,
	ran.ErrNoAlgorithm: s1ap.CauseAlgorithmsNotSupported,
	ran.ErrTunnel:      s1ap.CauseTransportResourceUnavailable,
	ran.ErrRedirected:  s1ap.CauseRedirection,

	ran.ErrInterrupted:     s1ap.CauseInteractionWithOtherProcedure,
	ran.ErrReturned:        s1ap.CauseHandoverCancelled,
	ran.ErrNotPrepared:     s1ap.CauseTS1RelocPrepExpiry,
	ran.ErrNotArrived:      s1ap.CauseTS1RelocOverallExpiry,
	ran.ErrLeftDirect:      s1ap.CauseX2HandoverTriggered,
	ran.ErrLeftViaCore:     s1ap.CauseIntraSystemHandoverTriggered,
	ran.ErrCellUnavailable: s1ap.CauseCellNotAvailable,
	ran.ErrNoRoom:          s1ap.CauseNoRadioResourcesInTargetCell,
	ran.ErrNoBearer:        s1ap.CauseNoRadioResourcesInTargetCell,
}

func causeOf(err error) s1ap.Cause { return cmp.Or(causes[err], s1ap.CauseRadioProcedureFailure) }

// TS 36.413 §8.3.2.
func (c *connection) ReleaseRequest(why error) proto.Message {
	return &s1ap.UEContextReleaseRequest{UEIDs: c.ids(), Cause: causeOf(why)}
}

// TS 36.413 §8.3.3.
func (c *connection) onReleaseCommand() {
	c.ReleaseRadio()
	c.Core.Send(c.UE, &s1ap.UEContextReleaseComplete{UEIDs: c.ids(), Location: c.enb.location(c.Cell)})
}

// TS 36.331 §5.3.8.
func (c *connection) Farewell() proto.Message {
	release := &lterrc.Release{Transaction: c.transaction()}
	if c.returning {
		release.RedirectNR = new(c.enb.config.Return)
	}
	return release
}

// onCallEnded sends a UE that fell back to LTE home again (TS 23.502 §4.13.6.1).
func (c *connection) onCallEnded() {
	if !c.From5GS || c.enb.config.Return == 0 {
		return
	}
	c.enb.Node.After(returnDelay, func() {
		if c.returning = !c.InCall() && c.OnAir(); c.returning {
			c.RequestRelease(ran.ErrRedirected)
		}
	})
}
