package gnb

import (
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/nrrrc"
)

// maxPriorities is how many frequencies a release can rank (TS 38.331 §6.4, maxFreq).
const maxPriorities = 8

// TS 38.331 §5.3.8. A redirection has room for one frequency, so the others go among the priorities.
func (c *connection) Farewell() proto.Message {
	release := &nrrrc.Release{Transaction: c.transaction()}
	if c.redirected {
		frequencies := c.gnb.config.Fallback
		frequencies = frequencies[:min(len(frequencies), maxPriorities)]
		release.RedirectEUTRA = new(frequencies[0])
		for i, f := range frequencies {
			release.EUTRAPriorities = append(release.EUTRAPriorities, nrrrc.FrequencyPriority{Frequency: f, Priority: uint8(len(frequencies) - 1 - i)})
		}
	}
	return release
}
