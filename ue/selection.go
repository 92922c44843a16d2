package ue

import (
	"bytes"
	"cmp"
	"slices"
	"time"

	"github.com/cellrig/cellrig/internal/radio"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/internal/trace"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/nrrrc"
)

// shunTime is how long a UE treats a cell as barred (TS 38.304 §5.3.1).
const shunTime = 300 * time.Second

// cell is a signal with what its system information says.
type cell struct {
	radio.Signal
	system *systemInformation // nil if it cannot be read
}

// systemInformation is replaced when a cell's broadcast changes, and never changed.
type systemInformation struct {
	plmns    []ident.PLMN
	tac      ident.TAC
	identity uint64
	barred   bool
	minLevel int
	t300     time.Duration
	sib1     *nrrrc.SIB1
}

func (c *cell) hear(s radio.Signal) {
	if !bytes.Equal(s.MIB, c.MIB) || !bytes.Equal(s.SIB1, c.SIB1) {
		c.system = readNR(s)
	}
	c.Signal = s
}

// TS 38.331 §5.2.2.4.
func readNR(s radio.Signal) *systemInformation {
	first, _ := nrrrc.Decode(nrrrc.BCCHBCH, s.MIB)
	second, _ := nrrrc.Decode(nrrrc.BCCHDLSCH, s.SIB1)
	mib, hasMIB := first.(*nrrrc.MIB)
	sib1, hasSIB1 := second.(*nrrrc.SIB1)
	if !hasMIB || !hasSIB1 {
		return nil
	}
	return &systemInformation{
		plmns: sib1.PLMNs, tac: sib1.TAC, identity: uint64(sib1.Cell), barred: mib.Barred || sib1.ReservedForOperator,
		minLevel: cmp.Or(sib1.QRxLevMin, radio.MinLevel), t300: sib1.T300, sib1: sib1,
	}
}

// selection is where a UE camps, and where it may not.
type selection struct {
	cell *cell
	read *systemInformation // of that cell
	tai  ident.TAI          // kept when the cell is lost

	forbiddenPLMNs []ident.PLMN
	forbiddenAreas []ident.TAI
	shunned        []*cell
	noN1Mode       bool
}

// powerOff keeps the forbidden PLMNs, which the USIM stores. It never stores the home PLMN (TS 23.122 §3.1).
func (s *selection) powerOff(home ident.PLMN) {
	*s = selection{forbiddenPLMNs: slices.DeleteFunc(s.forbiddenPLMNs, func(p ident.PLMN) bool { return p == home })}
}

// onSignal sees whether the radio link has failed (TS 38.331 §5.3.10.3).
func (u *UE) onSignal(c *cell) {
	if u.conn != nil && u.cell == c && (!c.On || c.Level < radio.MinLevel) {
		u.endConnection(linkFailed)
	}
}

// selectCell camps an idle UE on the best suitable cell (TS 38.304 §5.2.3): in its home PLMN if it can, and then by
// level. It stays where it is on a tie.
func (u *UE) selectCell() {
	if u.conn != nil {
		return
	}
	var best *cell
	var area ident.TAI
	for _, c := range u.group.cells {
		tai, ok := u.suitable(c)
		if !ok {
			continue
		}
		home := u.profile().Home
		if best == nil || cmp.Or(prefer(tai.PLMN == home, area.PLMN == home), c.Level-best.Level, prefer(c == u.cell, false)) > 0 {
			best, area = c, tai
		}
	}
	u.camp(best, area)
}

func prefer(this, that bool) int {
	switch {
	case this == that:
		return 0
	case this:
		return 1
	}
	return -1
}

// suitable returns the tracking area in which the UE would be on a cell (TS 38.304 §4.5).
func (u *UE) suitable(c *cell) (tai ident.TAI, ok bool) {
	si := c.system
	if si == nil || !c.On || si.barred || c.Level < si.minLevel || u.noN1Mode ||
		slices.Contains(u.shunned, c) || !slices.Contains(u.profile().Cells, c.Cell.Name) {
		return tai, false
	}
	for _, plmn := range si.plmns {
		here := ident.TAI{PLMN: plmn, TAC: si.tac}
		if !slices.Contains(u.forbiddenPLMNs, plmn) && !slices.Contains(u.forbiddenAreas, here) && (!ok || plmn == u.profile().Home) {
			tai, ok = here, true
		}
	}
	return tai, ok
}

func (u *UE) camp(c *cell, tai ident.TAI) {
	if c != u.cell {
		u.cell, u.read = c, nil
		u.Stop(timer.T302) // TS 38.331 §7.1.1
		if c == nil {
			u.Entered("cell", "none")
		} else {
			u.Entered("cell", c.Cell.Name)
		}
	}
	if c == nil {
		return
	}
	if u.read != c.system {
		u.read = c.system
		c.Cell.Station.Sent(u.UE, u.UE, trace.Uu, radio.NRProtocol(nrrrc.BCCHDLSCH), c.system.sib1, c.SIB1)
	}
	if before := u.tai; tai != before {
		u.tai = tai
		u.mm.onNewArea(before)
	}
}

// shun treats the UE's cell as barred for a while.
func (u *UE) shun() {
	c := u.cell
	u.shunned = append(u.shunned, c)
	u.node().After(shunTime, u.settling(func() {
		u.shunned = slices.DeleteFunc(u.shunned, func(other *cell) bool { return other == c })
	}))
}
