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
	case s.Cell.RAT == radio.WLAN:
		c.system = cmp.Or(c.system, &systemInformation{plmns: []ident.PLMN{s.PLMN}, minLevel: radio.MinLevel})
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

func (a *access) steered() *steering {
	if a.steering == nil {
		a.steering = &steering{priorities: map[carrier]int{}}
	}
	return a.steering
}

// steer takes a redirection. The trace shows why the UE will pass over a barred cell there.
func (a *access) steer(rat radio.RAT, frequency *uint32) {
	if frequency == nil {
		return
	}
	to := carrier{rat, *frequency}
	a.steered().redirect = to
	for _, c := range a.group.cells {
		if c.carrier() == to && c.On && c.system != nil && c.system.barred && slices.Contains(a.profile().Cells, c.Cell.Name) {
			sib1 := c.system.blocks[0]
			c.Cell.Station.Sent(a.Name(), a.Name(), trace.Uu, sib1.protocol, sib1.message, sib1.bytes)
		}
	}
}

func (a *access) prioritise(c carrier, priority uint8) { a.steered().priorities[c] = int(priority) + 1 }

// rank orders the cells of one PLMN, the higher the better.
func (a *access) rank(c *cell) (rank [4]int) {
	own := c.carrier()
	if s := a.steering; s != nil {
		rank[0], rank[1] = prefer(own == s.redirect, false)+prefer(own.rat == s.redirect.rat, false), s.priorities[own]
	}
	// A call stays on its radio, where it has its bearer.
	if rank[2] = prefer(own.rat == radio.NR, false); a.voice.inCall() {
		rank[2] = prefer(own.rat == a.system().rat, false)
	}
	rank[3] = 2*c.Level + prefer(c == a.cell, false)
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

func (c *cell) carrier() carrier { return carrier{c.Cell.RAT, c.Cell.Frequency} }

// hears reports whether a link to a cell would hold.
func (a *access) hears(c *cell) bool {
	return c.On && c.Level >= radio.MinLevel && c.system != nil && slices.Contains(a.profile().Cells, c.Cell.Name)
}

// selectCell camps an idle UE on the best suitable cell (TS 38.304 and TS 36.304 §5.2): in its home PLMN if it can, then
// where it was sent, then on NR, and then by level. It stays where it is on a tie.
func (a *access) selectCell() {
	if a.conn == nil {
		a.camp(a.bestCell(nil))
	}
}

// bestCell returns the best of the suitable cells that may be chosen, or of all for nil.
func (a *access) bestCell(may func(*cell, ident.TAI) bool) (best *cell, bestTAI ident.TAI) {
	var bestRank [4]int
	for _, c := range a.group.cells {
		if tai, ok := a.suitable(c); ok && (may == nil || may(c, tai)) {
			home, rank := a.profile().Home, a.rank(c)
			if best == nil || cmp.Or(prefer(tai.PLMN == home, bestTAI.PLMN == home), slices.Compare(rank[:], bestRank[:])) > 0 {
				best, bestTAI, bestRank = c, tai, rank
			}
		}
	}
	return best, bestTAI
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
func (a *access) suitable(c *cell) (tai ident.TAI, ok bool) {
	si := c.system
	if si == nil || (c.Cell.RAT == radio.WLAN) != a.isWLAN() || !c.On || si.barred || c.Level < si.minLevel || a.noN1Mode && c.Cell.RAT != radio.EUTRA ||
		slices.Contains(a.shunned, c) || !slices.Contains(a.profile().Cells, c.Cell.Name) {
		return tai, false
	}
	for _, plmn := range si.plmns {
		here := ident.TAI{PLMN: plmn, TAC: si.tac}
		if !slices.Contains(a.forbiddenPLMNs, plmn) && !slices.Contains(a.forbiddenAreas, area{c.Cell.RAT, here}) && (!ok || plmn == a.profile().Home) {
			tai, ok = here, true
		}
	}
	return tai, ok
}

func (a *access) camp(c *cell, tai ident.TAI) {
	if c != a.cell {
		if c == nil && a.profile().OutsideCore && a.isRegistered() {
			// Cells go off the air when their core does, which may come back knowing nothing of an idle UE.
			a.update = mobilityUpdate
		}
		a.cell, a.read = c, nil
		a.Stop(timer.T302) // TS 38.331 §7.1.1
		if c == nil {
			a.Entered("cell", "none")
		} else {
			a.Entered("cell", c.Cell.Name)
		}
	}
	if c == nil {
		return
	}
	if a.read != c.system {
		a.read = c.system
		for _, b := range c.system.blocks {
			c.Cell.Station.Sent(a.Name(), a.Name(), trace.Uu, b.protocol, b.message, b.bytes)
		}
	}
	if before := a.tai; tai != before || c.Cell.RAT != a.system().rat {
		a.tai = tai
		a.onNewArea(before)
	}
}

// shun treats the UE's cell as barred for a while.
func (a *access) shun() {
	c := a.cell
	a.shunned = append(a.shunned, c)
	a.node().After(shunTime, a.settling(func() {
		a.shunned = slices.DeleteFunc(a.shunned, func(other *cell) bool { return other == c })
	}))
}
