package gnb

import (
	"slices"

	"github.com/cellrig/cellrig/internal/radio"
	"github.com/cellrig/cellrig/internal/ran"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/nrrrc"
	"github.com/cellrig/cellrig/proto/qos"
	"github.com/cellrig/cellrig/proto/security"
)

// TS 38.331 §5.3.5.
func (c *connection) Reconfiguration(change ran.Change) (proto.Message, func(proto.Message) bool) {
	m := &nrrrc.Reconfiguration{Transaction: c.transaction(), Measurements: change.Measurements, FullConfig: change.Full(), AddSRB2: change.Full()}
	if change.Resume {
		m.AddDRBs, m.ReestablishPDCP = c.radioBearers(change.Had), !change.Full()
	}
	for _, id := range change.Release {
		m.ReleaseDRBs = append(m.ReleaseDRBs, nrrrc.DRBID(id))
	}
	if s := change.Sync; s != nil {
		m.Sync, m.Algorithms, m.KeyUpdate = &s.Target, &s.Algorithms, &nrrrc.KeyUpdate{KeySetChange: s.OtherSystem, NCC: s.NCC, NAS: s.NAS}
	}
	return m, sim.Equals(nrrrc.ReconfigurationComplete{Transaction: m.Transaction})
}

// radioBearers describes all of them to a UE that has some already.
func (c *connection) radioBearers(had []radio.DRB) (all []nrrrc.DRB) {
	for t, b := range c.AllBearers() {
		all = append(all, nrrrc.DRB{
			ID: nrrrc.DRBID(b.DRB), Session: ident.PSI(t.ID), Default: b == t.Bearers[0], AddFlows: []qos.QFI{b.QFI},
			Unacknowledged: b.Unacknowledged, Existing: slices.Contains(had, b.DRB),
		})
	}
	return all
}

// TS 38.331 §5.3.7.5.
func (c *connection) Reestablishment(ncc security.NCC) (proto.Message, func(proto.Message) bool) {
	m := &nrrrc.Reestablishment{Transaction: c.transaction(), NCC: ncc}
	return m, sim.Equals(nrrrc.ReestablishmentComplete{Transaction: m.Transaction})
}
