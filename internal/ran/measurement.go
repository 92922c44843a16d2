package ran

import (
	"cmp"
	"slices"
	"time"

	"github.com/cellrig/cellrig/internal/radio"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto/mobility"
)

// A UE reports a better cell of its own radio (event A3) at any time. It looks at the other radio (B1) only once its
// cell has become weak (A2), or for a call. Every station gives a carrier the same identity, so that a target can replace
// the source's measurements without knowing them.
const (
	coverageID    mobility.MeasID = 1
	firstCarrier  mobility.MeasID = 2
	maxCarriers                   = 30
	reportRepeats                 = 4
	reportSpacing                 = 1024 * time.Millisecond
)

func (all *Neighbours) measurement(id mobility.MeasID, on carrier, event mobility.Event) mobility.Measurement {
	m := mobility.Measurement{
		ID: id, RAT: on.RAT.Mobility(), Frequency: on.Frequency, Event: event,
		Hysteresis: all.Hysteresis, TimeToTrigger: all.TimeToTrigger, ReportInterval: reportSpacing, ReportAmount: reportRepeats,
	}
	if event == mobility.A3 {
		m.Offset = all.Offset
	} else {
		m.Threshold = all.Threshold
	}
	return m
}

// around calls visit for each carrier, and says whether it has a cell to which a UE can go from that one.
func (all *Neighbours) around(from *Neighbour, visit func(id mobility.MeasID, on carrier, useful bool)) {
	for i, on := range all.carriers[:min(len(all.carriers), maxCarriers)] {
		useful := all.find(func(n *Neighbour) bool { return n.carrier == on && n != from && n.TAI.PLMN == from.TAI.PLMN }) != nil
		visit(firstCarrier+mobility.MeasID(i), on, useful && (on.RAT == from.RAT || all.InterSystem))
	}
}

// FirstMeasurements returns what a UE is to measure, if the reconfiguration under way is its first.
func (c *Connection) FirstMeasurements() mobility.MeasConfig {
	if c.SRB.HasSRB2 {
		return mobility.MeasConfig{}
	}
	return mobility.MeasConfig{Add: c.measurements(c.Cell).Add}
}

// measurements returns those for a cell, in place of any other cell's.
func (c *Connection) measurements(cell *Cell) mobility.MeasConfig {
	all := c.station.Neighbours
	if cell.measurements != nil || !all.Automatic {
		return *cmp.Or(cell.measurements, &mobility.MeasConfig{})
	}
	config, otherRAT := &mobility.MeasConfig{}, false
	all.around(cell.Known, func(id mobility.MeasID, on carrier, useful bool) {
		if otherRAT = otherRAT || useful && on.RAT != cell.RAT; useful && on.RAT == cell.RAT || on == cell.Known.carrier {
			config.Add = append(config.Add, all.measurement(id, on, mobility.A3))
		} else {
			config.Remove = append(config.Remove, id)
		}
	})
	if len(all.cells) == 1 {
		config.Add = nil
	}
	if otherRAT {
		weak := all.measurement(coverageID, cell.Known.carrier, mobility.A2)
		weak.ReportAmount = 1
		config.Add = append(config.Add, weak)
	}
	cell.measurements = config
	return *config
}

func (c *Connection) otherRAT() (list []mobility.Measurement) {
	all := c.station.Neighbours
	all.around(c.Cell.Known, func(id mobility.MeasID, on carrier, useful bool) {
		if useful && on.RAT != c.Cell.RAT {
			list = append(list, all.measurement(id, on, mobility.B1))
		}
	})
	return list
}

func (c *Connection) change(p *sim.Proc, change Change) error {
	command, isComplete := c.rrc.Reconfiguration(change)
	return c.Reconfigure(p, command, isComplete)
}

func (c *Connection) measure(config mobility.MeasConfig) {
	cell := c.Cell
	c.Enqueue(func(p *sim.Proc) {
		if c.Cell == cell && c.OnAir() && !c.releasing {
			_ = c.change(p, Change{Measurements: config}) // a failure has the connection released
		}
	})
}

// reported tells a procedure that there is a cell to try.
type reported struct{}

func (reported) MessageName() string { return "MeasurementReport" }

// OnReport acts on a measurement report (TS 38.331 and TS 36.331 §5.5.5).
func (c *Connection) OnReport(r mobility.Report) {
	all, place := c.station.Neighbours, int(r.ID)-int(firstCarrier)
	switch {
	case !c.OnAir() || !c.SRB.Secure():
		return
	case r.ID == coverageID:
		c.measure(mobility.MeasConfig{Add: c.otherRAT()})
		return
	case place < 0 || place >= len(all.carriers):
		return
	}
	on, w := all.carriers[place], c.wish
	if on.RAT != c.Cell.RAT && r.ServingLevel >= all.Threshold && (w == nil || w.why != ForVoice) {
		c.measure(mobility.MeasConfig{Remove: []mobility.MeasID{r.ID}}) // its cell has recovered
		return
	}
	if w == nil {
		w = &wish{why: ForRadio, done: func(error) { c.wish = nil }}
		c.wish = w
		defer c.pursue(w)
	} else if w.why == ForVoice && on.RAT == c.Cell.RAT {
		return
	}
	for _, heard := range r.Neighbours {
		n := all.find(func(n *Neighbour) bool { return n.carrier == on && n.PCI == heard.PCI && n.TAI.PLMN == c.Cell.TAI.PLMN })
		if n != nil && !slices.Contains(w.targets, n) {
			w.targets = append(w.targets, n)
		}
	}
	c.Deliver(reported{})
}

// HandOverForVoice hands the UE over to any cell of the other radio that it can hear (TS 23.502 §4.13.6.1 steps 3 and 5a), and
// calls failed if none takes it.
func (c *Connection) HandOverForVoice(failed func()) {
	anyCell := c.otherRAT()
	for i := range anyCell {
		anyCell[i].Threshold, anyCell[i].Hysteresis, anyCell[i].TimeToTrigger, anyCell[i].ReportAmount = radio.MinLevel-1, 0, 0, 1
	}
	c.Enqueue(func(p *sim.Proc) {
		w := &wish{why: ForVoice, done: func(err error) {
			if c.wish = nil; err != nil {
				failed()
			}
		}}
		c.wish = w
		if anyCell != nil && c.change(p, Change{Measurements: mobility.MeasConfig{Add: anyCell}}) == nil && w.targets == nil {
			_, _ = p.Wait(timer.Response, sim.Is[reported]) // with no report there is no target
		}
		c.pursue(w)
	})
}
