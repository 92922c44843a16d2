package ue

import (
	"bytes"
	"cmp"
	"slices"
	"time"

	"github.com/cellrig/cellrig/internal/radio"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/internal/trace"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/lterrc"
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
	plmns      []ident.PLMN
	tac        ident.TAC
	identity   uint64
	barred     bool
	minLevel   int
	t300       time.Duration
	eab        *lterrc.SIB14
	voiceCause bool
	blocks     []block // as the trace shows them
}

type block struct {
	protocol trace.Protocol
	message  proto.Message
	bytes    []byte
}

func (c *cell) hear(s radio.Signal) {
	switch {
	case bytes.Equal(s.MIB, c.MIB) && bytes.Equal(s.SIB1, c.SIB1) && bytes.Equal(s.Others, c.Others):
	case s.Cell.RAT == radio.NR:
		c.system = readNR(s)
	default:
		c.system = readEUTRA(s)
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
		minLevel: cmp.Or(sib1.QRxLevMin, radio.MinLevel), t300: sib1.T300,
		blocks: []block{{radio.NRProtocol(nrrrc.BCCHDLSCH), sib1, s.SIB1}},
	}
}

// TS 36.331 §5.2.2.7, §5.2.2.9 and §5.2.2.21.
func readEUTRA(s radio.Signal) *systemInformation {
	first, _ := lterrc.Decode(lterrc.BCCHDLSCH, s.SIB1)
	second, _ := lterrc.Decode(lterrc.BCCHDLSCH, s.Others)
	sib1, hasSIB1 := first.(*lterrc.SIB1)
	more, hasMore := second.(*lterrc.SystemInformation)
	if !hasSIB1 || !hasMore || more.SIB2 == nil {
		return nil
	}
	channel := radio.LTEProtocol(lterrc.BCCHDLSCH)
	return &systemInformation{
		plmns: sib1.PLMNs, tac: sib1.TAC, identity: uint64(sib1.Cell), barred: sib1.Barred || sib1.ReservedForOperator,
		minLevel: sib1.QRxLevMin, t300: more.SIB2.T300, voiceCause: more.SIB2.VoiceCause, eab: more.SIB14,
		blocks: []block{{channel, sib1, s.SIB1}, {channel, more, s.Others}},
	}
}

// area is a tracking area of one system.
type area struct {
	rat radio.RAT
	ident.TAI
}

// carrier is a frequency of one radio.
type carrier struct {
	rat       radio.RAT
	frequency uint32
}

// steering is what a release says of where to go. It holds until the UE has a connection again.
type steering struct {
	redirect   carrier
	priorities map[carrier]int // from 1
}

func (u *UE) steered() *steering {
	if u.steering == nil {
		u.steering = &steering{priorities: map[carrier]int{}}
	}
	return u.steering
}

// steer takes a redirection. The trace shows why the UE will pass over a barred cell there.
func (u *UE) steer(rat radio.RAT, frequency *uint32) {
	if frequency == nil {
		return
	}
	to := carrier{rat, *frequency}
	u.steered().redirect = to
	for _, c := range u.group.cells {
		if (carrier{c.Cell.RAT, c.Cell.Frequency}) == to && c.On && c.system != nil && c.system.barred && slices.Contains(u.profile().Cells, c.Cell.Name) {
			sib1 := c.system.blocks[0]
			c.Cell.Station.Sent(u.UE, u.UE, trace.Uu, sib1.protocol, sib1.message, sib1.bytes)
		}
	}
}

func (u *UE) prioritise(c carrier, priority uint8) { u.steered().priorities[c] = int(priority) + 1 }

// rank orders the cells of one PLMN, the higher the better.
func (u *UE) rank(c *cell) (rank [4]int) {
	own := carrier{c.Cell.RAT, c.Cell.Frequency}
	if s := u.steering; s != nil {
		rank[0], rank[1] = prefer(own == s.redirect, false)+prefer(own.rat == s.redirect.rat, false), s.priorities[own]
	}
	// A call stays on its radio, where it has its bearer.
	if rank[2] = prefer(own.rat == radio.NR, false); u.voice.inCall() {
		rank[2] = prefer(own.rat == u.system().rat, false)
	}
	rank[3] = 2*c.Level + prefer(c == u.cell, false)
	return rank
}

// selection is where a UE camps, and where it may not.
type selection struct {
	cell *cell
	read *systemInformation // of that cell
	tai  ident.TAI          // kept when the cell is lost

	forbiddenPLMNs []ident.PLMN
	forbiddenAreas []area
	shunned        []*cell
	steering       *steering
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

// selectCell camps an idle UE on the best suitable cell (TS 38.304 and TS 36.304 §5.2): in its home PLMN if it can, then
// where it was sent, then on NR, and then by level. It stays where it is on a tie.
func (u *UE) selectCell() {
	if u.conn != nil {
		return
	}
	var best *cell
	var bestTAI ident.TAI
	var bestRank [4]int
	for _, c := range u.group.cells {
		if tai, ok := u.suitable(c); ok {
			home, rank := u.profile().Home, u.rank(c)
			if best == nil || cmp.Or(prefer(tai.PLMN == home, bestTAI.PLMN == home), slices.Compare(rank[:], bestRank[:])) > 0 {
				best, bestTAI, bestRank = c, tai, rank
			}
		}
	}
	u.camp(best, bestTAI)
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
	if si == nil || !c.On || si.barred || c.Level < si.minLevel || u.noN1Mode && c.Cell.RAT == radio.NR ||
		slices.Contains(u.shunned, c) || !slices.Contains(u.profile().Cells, c.Cell.Name) {
		return tai, false
	}
	for _, plmn := range si.plmns {
		here := ident.TAI{PLMN: plmn, TAC: si.tac}
		if !slices.Contains(u.forbiddenPLMNs, plmn) && !slices.Contains(u.forbiddenAreas, area{c.Cell.RAT, here}) && (!ok || plmn == u.profile().Home) {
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
		for _, b := range c.system.blocks {
			c.Cell.Station.Sent(u.UE, u.UE, trace.Uu, b.protocol, b.message, b.bytes)
		}
	}
	if before := u.tai; tai != before || c.Cell.RAT != u.system().rat {
		u.tai = tai
		u.onNewArea(before)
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
