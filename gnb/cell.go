package gnb

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/cellrig/cellrig/internal/radio"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/internal/trace"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/ngap"
	"github.com/cellrig/cellrig/proto/nrrrc"
)

// CellConfig describes a cell. The gNB fills in the station's part of Cell.
type CellConfig struct {
	radio.Cell
	radio.Setting
	TAI ident.TAI
}

type cell struct {
	CellConfig
	location ngap.Location
}

func (g *GNB) newCell(config CellConfig, number uint16) *cell {
	c := &cell{config, ngap.Location{TAI: config.TAI, Cell: ident.NCGI{PLMN: config.TAI.PLMN, Cell: g.config.ID.Cell(number)}}}
	c.RAT, c.Station = radio.NR, g.node
	c.Accept = func(l *radio.Link) radio.Receiver { return g.newConnection(c, l) }
	return c
}

// Adjust changes a cell's setting, and returns the result.
func (g *GNB) Adjust(name string, change func(*radio.Setting)) (radio.Setting, error) {
	i := slices.IndexFunc(g.cells, func(c *cell) bool { return c.Name == name })
	if i < 0 {
		return radio.Setting{}, errNoCell(name)
	}
	c, before := g.cells[i], g.cells[i].Setting
	if change(&c.Setting); c.Setting == before {
		return before, nil
	}
	return c.Setting, g.broadcast(c)
}

// TS 38.331 §5.2.
func (g *GNB) broadcast(c *cell) error {
	mib, mibErr := nrrrc.Encode(&nrrrc.MIB{Barred: c.Barred})
	sib1, sibErr := nrrrc.Encode(&nrrrc.SIB1{
		PLMNs: []ident.PLMN{c.TAI.PLMN}, TAC: c.TAI.TAC, Cell: c.location.Cell.Cell, QRxLevMin: radio.MinLevel,
		EmergencySupport: g.config.Emergency, T300: g.node.Duration(timer.T300),
	})
	if err := cmp.Or(mibErr, sibErr); err != nil {
		return fmt.Errorf("system information of cell %s: %w", c.Name, err)
	}
	g.air.Broadcast(radio.Signal{Cell: &c.Cell, On: g.serving && !c.Off, Level: c.Level, MIB: mib, SIB1: sib1})
	return nil
}

// TS 38.413 §8.5.1 and TS 38.331 §5.3.2. There is no paging cycle: the UE is paged at once.
func (g *GNB) onPaging(ue string, m *ngap.Paging) {
	paging := &nrrrc.Paging{UEs: []ident.STMSI5G{m.STMSI}}
	b, err := nrrrc.Encode(paging)
	if err != nil {
		g.Problem("cannot encode paging: %v", err)
		return
	}
	for _, c := range g.cells {
		if !c.Off && slices.Contains(m.TAIs, c.TAI) {
			g.node.Sent(ue, ue, trace.Uu, radio.NRProtocol(nrrrc.PCCH), paging, b)
			g.air.Page(&c.Cell, b)
		}
	}
}
