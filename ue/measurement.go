package ue

import (
	"cmp"
	"math"
	"slices"

	"github.com/cellrig/cellrig/internal/radio"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/proto/lterrc"
	"github.com/cellrig/cellrig/proto/mobility"
	"github.com/cellrig/cellrig/proto/nrrrc"
)

// Clauses here are of TS 38.331 and TS 36.331, which number them alike.

// meter runs a connection's measurements. A level changes only when a cell says so, so nothing is sampled or filtered.
// A connection that has never had any has none.
type meter struct {
	connection   *rrcConnection
	measurements []measurement
	cancel       func() // the wait for the next thing that is due
}

type measurement struct {
	mobility.Measurement
	*event // nil while the event holds for no cell
}

// event is the state of a measurement whose condition holds.
type event struct {
	cells      []sighting
	sent       int // reports, since a cell last triggered
	nextReport sim.Time
}

// sighting is a cell that has met the entering condition, and is triggered once it has done so for long enough.
type sighting struct {
	*cell
	since     sim.Time
	triggered bool
}

// measure is §5.5.2.
func (c *rrcConnection) measure(config mobility.MeasConfig) {
	if c.meter == nil && config.Add == nil {
		return
	}
	if c.meter == nil {
		c.meter = &meter{connection: c, measurements: make([]measurement, 0, len(config.Add))}
	}
	m := c.meter
	m.measurements = slices.DeleteFunc(m.measurements, func(old measurement) bool {
		return slices.Contains(config.Remove, old.ID) || slices.ContainsFunc(config.Add, func(n mobility.Measurement) bool { return n.ID == old.ID })
	})
	for _, added := range config.Add {
		m.measurements = append(m.measurements, measurement{Measurement: added})
	}
	m.review()
}

// pause forgets what has been seen, as a change of cell does (TS 36.331 §5.5.6.1).
func (m *meter) pause() {
	if m == nil {
		return
	}
	m.wakeAt(never)
	for i := range m.measurements {
		m.measurements[i].event = nil
	}
}

const never = sim.Time(math.MaxInt64)

func (m *meter) wakeAt(t sim.Time) {
	if m.cancel != nil {
		m.cancel()
	}
	if m.cancel = nil; t != never {
		node := m.connection.access.node()
		m.cancel = node.After(t-node.Now(), func() {
			m.cancel = nil
			m.review()
		})
	}
}

// review is §5.5.4.1.
func (m *meter) review() {
	if m == nil {
		return
	}
	a, wake := m.connection.access, never
	for i := range m.measurements {
		one := &m.measurements[i]
		if one.observe(a); one.event == nil {
			continue
		}
		report, next := one.advance(a.node().Now())
		if wake = min(wake, next); report {
			m.report(one)
		}
	}
	m.wakeAt(wake)
}

// margin returns by how many dB a cell meets the condition, before hysteresis. ok is false for one that it is not about.
func (m *measurement) margin(a *access, c *cell) (margin float64, ok bool) {
	switch {
	case m.Event == mobility.A2:
		return float64(m.Threshold - c.Level), c == a.cell
	case c == a.cell || c.Cell.RAT == radio.WLAN || c.Cell.RAT.Mobility() != m.RAT || c.Cell.Frequency != m.Frequency || !a.hears(c):
		return 0, false
	case m.Event == mobility.A3:
		return float64(c.Level-a.cell.Level) - m.Offset, true
	}
	return float64(c.Level - m.Threshold), true
}

// observe adds the cells that enter the event, and drops those that leave it.
func (m *measurement) observe(a *access) {
	for _, c := range a.group.cells {
		margin, ok := m.margin(a, c)
		enters, i := ok && margin > m.Hysteresis, -1
		if m.event != nil {
			i = slices.IndexFunc(m.cells, func(s sighting) bool { return s.cell == c })
		}
		switch {
		case i < 0 && enters:
			m.event = cmp.Or(m.event, &event{nextReport: never})
			m.cells = append(m.cells, sighting{cell: c, since: a.node().Now()})
		case i < 0 || enters || ok && m.cells[i].triggered && margin >= -m.Hysteresis:
		case len(m.cells) == 1:
			m.event = nil
		default:
			m.cells = slices.Delete(m.cells, i, i+1)
		}
	}
}

// advance reports whether a report is due, and when to look again.
func (m *measurement) advance(now sim.Time) (report bool, wake sim.Time) {
	wake = never
	for i := range m.cells {
		switch s := &m.cells[i]; {
		case s.triggered:
		case now >= s.since+m.TimeToTrigger:
			s.triggered, m.sent, m.nextReport = true, 0, now
		default:
			wake = min(wake, s.since+m.TimeToTrigger)
		}
	}
	if !slices.ContainsFunc(m.cells, func(s sighting) bool { return s.triggered }) {
		return false, wake
	}
	if report = now >= m.nextReport; report {
		if m.sent, m.nextReport = m.sent+1, now+m.ReportInterval; m.sent == m.ReportAmount {
			m.nextReport = never
		}
	}
	return report, min(wake, m.nextReport)
}

// report is §5.5.5.
func (m *meter) report(of *measurement) {
	serving := m.connection.access.cell
	r := mobility.Report{ID: of.ID, ServingPCI: serving.Cell.PCI, ServingLevel: serving.Level, RAT: of.RAT}
	for _, s := range of.cells {
		if s.triggered && s.cell != serving {
			r.Neighbours = append(r.Neighbours, mobility.Neighbour{PCI: s.Cell.PCI, Level: s.Level})
		}
	}
	slices.SortStableFunc(r.Neighbours, func(a, b mobility.Neighbour) int { return b.Level - a.Level })
	r.Neighbours = r.Neighbours[:min(len(r.Neighbours), mobility.MaxNeighbours)]
	if serving.Cell.RAT == radio.NR {
		m.connection.send(new(nrrrc.MeasurementReport(r)))
	} else {
		m.connection.send(new(lterrc.MeasurementReport(r)))
	}
}
