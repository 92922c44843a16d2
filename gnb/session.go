package gnb

import (
	"slices"

	"github.com/cellrig/cellrig/internal/ran"
	"github.com/cellrig/cellrig/internal/ran/ng"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/proto/nrrrc"
	"github.com/cellrig/cellrig/proto/qos"
)

// TS 38.331 §5.3.5.
func (c *connection) Apply(p *sim.Proc, change *ng.Change) error {
	command := &nrrrc.Reconfiguration{Transaction: c.transaction(), AddSRB2: !c.SRB.HasSRB2, NAS: change.NAS, Measurements: c.FirstMeasurements()}
	for _, b := range change.Add {
		command.AddDRBs = append(command.AddDRBs, nrrrc.DRB{
			ID: nrrrc.DRBID(b.ID), Session: b.Session, Default: b.Default, AddFlows: []qos.QFI{b.Flow.QFI},
			Unacknowledged: b.Flow.Guaranteed != qos.Rates{},
		})
	}
	for _, id := range change.Release {
		command.ReleaseDRBs = append(command.ReleaseDRBs, nrrrc.DRBID(id))
	}
	return c.Reconfigure(p, command, sim.Equals(nrrrc.ReconfigurationComplete{Transaction: command.Transaction}))
}

func (c *connection) NeedsFallback(f qos.Flow) bool {
	config := &c.gnb.config
	return f.Class == qos.Voice && c.Algorithms.EUTRAIntegrity != 0 && len(config.Fallback) > 0 && !slices.Contains(config.VoiceCells, c.Cell.Name)
}

// TS 23.502 §4.13.6.1 step 5. A handover that fails gives way to a redirection.
func (c *connection) FallBack() {
	redirect := func() {
		c.redirected = true
		c.RequestRelease(ran.ErrRedirected)
	}
	if slices.Contains(c.gnb.config.HandoverCells, c.Cell.Name) {
		c.HandOverForVoice(redirect)
	} else {
		redirect()
	}
}
