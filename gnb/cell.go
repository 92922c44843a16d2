package gnb

import (
	"cmp"

	"github.com/cellrig/cellrig/internal/radio"
	"github.com/cellrig/cellrig/internal/ran"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/ngap"
	"github.com/cellrig/cellrig/proto/nrrrc"
)

func (g *GNB) location(c *ran.Cell) ngap.Location {
	return ngap.Location{TAI: c.TAI, Cell: c.Known.NCGI()}
}

// TS 38.331 §5.2.
func (g *GNB) systemInformation(c *ran.Cell) (radio.Signal, error) {
	mib, mibErr := nrrrc.Encode(&nrrrc.MIB{Barred: c.Barred})
	sib1, sibErr := nrrrc.Encode(&nrrrc.SIB1{
		PLMNs: []ident.PLMN{c.TAI.PLMN}, TAC: c.TAI.TAC, Cell: g.location(c).Cell.Cell, QRxLevMin: radio.MinLevel,
		EmergencySupport: g.Emergency, T300: g.Node.Duration(timer.T300),
	})
	return radio.Signal{MIB: mib, SIB1: sib1}, cmp.Or(mibErr, sibErr)
}

// TS 38.413 §8.5.1 and TS 38.331 §5.3.2.
func (g *GNB) onPaging(ue string, m *ngap.Paging) {
	g.Page(ue, m.TAIs, &nrrrc.Paging{UEs: []ident.STMSI5G{m.STMSI}})
}
