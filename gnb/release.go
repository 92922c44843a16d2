package gnb

import (
	"cmp"

	"github.com/cellrig/cellrig/internal/ran"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ngap"
	"github.com/cellrig/cellrig/proto/nrrrc"
)

// maxPriorities is how many frequencies a release can rank (TS 38.331 §6.4, maxFreq).
const maxPriorities = 8

var causes = map[error]ngap.Cause{
	ran.ErrInactive:    ngap.CauseUserInactivity,
	ran.ErrLost:        ngap.CauseRadioConnectionLost,
	ran.ErrNoAlgorithm: ngap.CauseAlgorithmsNotSupported,
	ran.ErrRedirected:  ngap.CauseRedirection,
}

func causeOf(err error) ngap.Cause { return cmp.Or(causes[err], ngap.CauseRadioProcedureFailure) }

// TS 38.413 §8.3.2.
func (c *connection) ReleaseRequest(why error) proto.Message {
	return &ngap.UEContextReleaseRequest{UEIDs: c.ids(), Sessions: c.sessionIDs(), Cause: causeOf(why)}
}

// TS 38.413 §8.3.3.
func (c *connection) onReleaseCommand() {
	complete := &ngap.UEContextReleaseComplete{UEIDs: c.ids(), Location: c.gnb.location(c.Cell), Sessions: c.sessionIDs()}
	c.ReleaseRadio()
	c.gnb.SendCore(c.UE, complete)
}

// TS 38.331 §5.3.8. A redirection has room for one frequency, so the others go among the priorities.
func (c *connection) Farewell() proto.Message {
	release := &nrrrc.Release{Transaction: c.transaction()}
	if c.fallingBack {
		frequencies := c.gnb.config.Fallback
		frequencies = frequencies[:min(len(frequencies), maxPriorities)]
		release.RedirectEUTRA = new(frequencies[0])
		for i, f := range frequencies {
			release.EUTRAPriorities = append(release.EUTRAPriorities, nrrrc.FrequencyPriority{Frequency: f, Priority: uint8(len(frequencies) - 1 - i)})
		}
	}
	return release
}
