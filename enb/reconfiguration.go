package enb

import (
	"slices"

	"github.com/cellrig/cellrig/internal/ran"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/lterrc"
	"github.com/cellrig/cellrig/proto/security"
)

func drbOf(b *ran.Bearer) lterrc.DRB {
	return lterrc.DRB{ID: lterrc.DRBID(b.DRB), EBI: b.EBI, Unacknowledged: b.Unacknowledged}
}

// TS 36.331 §5.3.5. A handover or a re-establishment restarts the PDCP of every bearer unasked, so only new ones are named.
func (c *connection) Reconfiguration(change ran.Change) (proto.Message, func(proto.Message) bool) {
	m := &lterrc.Reconfiguration{Transaction: c.transaction(), Measurements: change.Measurements, AddSRB2: change.Full()}
	for _, b := range c.AllBearers() {
		if change.Resume && !slices.Contains(change.Had, b.DRB) {
			m.AddDRBs = append(m.AddDRBs, drbOf(b))
		}
	}
	for _, id := range change.Release {
		m.ReleaseDRBs = append(m.ReleaseDRBs, lterrc.DRBID(id))
	}
	if s := change.Sync; s != nil {
		m.Mobility, m.FullConfig = &s.Target, change.Full()
		m.Security = &lterrc.HandoverSecurity{From5GS: s.OtherSystem, Algorithms: &s.Algorithms, NCC: s.NCC}
	}
	return m, sim.Equals(lterrc.ReconfigurationComplete{Transaction: m.Transaction})
}

// TS 36.331 §5.3.7.5.
func (c *connection) Reestablishment(ncc security.NCC) (proto.Message, func(proto.Message) bool) {
	m := &lterrc.Reestablishment{Transaction: c.transaction(), NCC: ncc}
	return m, sim.Equals(lterrc.ReestablishmentComplete{Transaction: m.Transaction})
}
