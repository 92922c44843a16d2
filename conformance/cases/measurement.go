package cases

import (
	"time"

	"github.com/cellrig/cellrig/conformance"
	"github.com/cellrig/cellrig/lab/config"
	"github.com/cellrig/cellrig/proto/mobility"
)

// What the network has the UE measure. The time is the shortest of TS 38.331's that the tolerance does not hide.
const (
	a3Offset, hysteresis = 3, 1
	threshold            = -110
	timeToTrigger        = 1280 * time.Millisecond
)

func measuring(c *config.Config) {
	h := &c.Handover
	h.Automatic, h.Offset, h.Hysteresis, h.Threshold, h.TimeToTrigger = new(true), new(a3Offset), new(hysteresis), threshold, new(timeToTrigger)
}

// reportsNothing waits for longer than an event would take to trigger.
func (r *radio) reportsNothing(s *conformance.Script, step string, purpose int) {
	s.Step(step).ExpectNone(r.report, s.Now().Add(timeToTrigger+settling+conformance.Tolerance)).Check(purpose)
}

const followsText = "It follows the handover that its report causes, and has data there"

// TS 38.331 and TS 36.331 §5.5.4.4: the neighbour must be better by more than the offset with the hysteresis.
func (h hop) onA3() conformance.Case {
	const edge = servingLevel + a3Offset + hysteresis
	return h.newCase("a3-"+h.from.name, "Event A3 moves a connected UE in "+h.from.title, measuring, func(s *conformance.Script) {
		s.Step("1").SetLevel(h.to.cell.Name, edge)
		h.from.reportsNothing(s, "2", 1)
		s.Step("3").SetLevel(h.to.cell.Name, edge+1)
		s.Step("4").Expect(h.from.reporting(servingLevel, h.to.heardAt(edge+1))).NotBefore(s.Now().Add(timeToTrigger)).Check(2).Pass()
		h.moves(s, "5", 3)
		hasData(s, "6", h.to, 3)
	},
		purpose{Text: "The UE does not report a cell that is better by only the offset and the hysteresis", Fault: ignoresHysteresis},
		purpose{Text: "It reports one that has been better than that for the time to trigger", Fault: noReport, Others: []conformance.Fault{reportsAtOnce}},
		purpose{Text: followsText, Fault: ignoresCommand})
}

// TS 38.331 §5.5.4.3 and §5.5.4.8, TS 36.331 §5.5.4.3 and §5.5.4.7.
func (h hop) onB1() conformance.Case {
	const weak, edge = threshold - hysteresis - 1, threshold + hysteresis
	return h.newCase("b1-"+h.name, "Event B1 moves a connected UE from "+h.from.title+" to "+h.to.title, func(c *config.Config) {
		measuring(c)
		c.Cells[1].Level = edge
	}, func(s *conformance.Script) {
		s.Step("1").SetLevel(h.from.cell.Name, weak)
		s.Step("2").Expect(h.from.reporting(weak)).NotBefore(s.Now().Add(timeToTrigger)).Check(1).Pass()
		expectAll(s, "3", setsUp(mobility.B1), h.from.reconfigured)
		h.from.reportsNothing(s, "4", 2)
		s.Step("5").SetLevel(h.to.cell.Name, edge+1)
		s.Step("6").Expect(h.from.reporting(weak, h.to.heardAt(edge+1))).NotBefore(s.Now().Add(timeToTrigger)).Check(2).Pass()
		h.moves(s, "7", 3)
		hasData(s, "8", h.to, 3)
	},
		purpose{Text: "The UE reports that its cell has become weak (event A2)", Fault: noReport, Others: []conformance.Fault{reportsAtOnce}},
		purpose{Text: "It reports a cell of the other radio only above the threshold and the hysteresis", Fault: ignoresHysteresis},
		purpose{Text: followsText, Fault: ignoresCommand})
}

// TS 38.304 and TS 36.304 §5.2.4.6, TS 24.501 §5.5.1.3.2 a) and TS 24.301 §5.5.3.2.2 a).
func (h hop) reselection() conformance.Case {
	return h.newCase("reselection-"+h.from.name, "An idle UE reselects a cell of another tracking area in "+h.from.title, nil, func(s *conformance.Script) {
		s.Step("1").Release()
		s.Step("2").SetLevel(h.to.cell.Name, servingLevel+10)
		s.Step("3").Expect(h.to.setupRequest.At(h.to.station())).Check(1).Pass()
		h.to.updates(s, "4", h.to.update.OnNewConnection(), 1)
		meanwhile(s, "5", h.to.release)
		keepsSession(s, "6", 2)
		s.Join()
		s.Step("7").PingUE()
		s.Step("8").Expect(h.to.answered).Check(2).Pass()
		s.Step("9").Expect(conformance.Uplink(echoReply, through(h.to))).Check(2).Pass()
	},
		purpose{Text: "The UE takes the better cell, and updates its registration from there", Fault: noUpdate},
		purpose{Text: "It answers paging there, and has kept its session", Fault: ignoresPaging, Others: []conformance.Fault{losesSession}})
}
