package cases

import (
	"time"

	"github.com/cellrig/cellrig/conformance"
	"github.com/cellrig/cellrig/lab/config"
	"github.com/cellrig/cellrig/proto/gtpv2"
	"github.com/cellrig/cellrig/proto/mobility"
)

// unprepared is a case whose first handover ends before the UE hears of it. retry is the second.
func (h hop) unprepared(name, title string, more func(*config.Config), fails func(*conformance.Script)) conformance.Case {
	return h.newCase("handover-"+h.name+"-"+name, h.title+", "+title, more, func(s *conformance.Script) {
		fails(s)
		hasData(s, "6", h.from, 1)
		retry := h.next(false)
		retry.begins(s, "7")
		retry.moves(s, "8", 2)
		hasData(s, "9", h.to, 2)
	},
		purpose{Text: "The UE goes on carrying data in its cell", Fault: answersNoPing},
		purpose{Text: "It follows the next handover, whatever keys the first has used up", Fault: ignoresCommand, Others: []conformance.Fault{wrongNCC}})
}

// TS 38.413 and TS 36.413 §8.4.1.3 and §8.4.2.3, TS 38.423 and TS 36.423 §8.2.1.3.
func (h hop) refused() conformance.Case {
	return h.unprepared("refused", "which the target refuses", nil, func(s *conformance.Script) {
		s.Step("1").BarCell(h.to.cell.Name, true).Wait()
		h.begins(s, "2")
		if h.asksTarget(s, "3"); h.direct() {
			expectAll(s, "4", h.from.between("HandoverPreparationFailure").At(h.from.station()))
		} else {
			expectAll(s, "4", h.to.failure, h.from.preparationFailure.At(h.from.station()))
		}
		s.Step("5").BarCell(h.to.cell.Name, false).Wait()
	})
}

// TS 38.413 and TS 36.413 §8.4.5, TS 38.423 §8.2.3, TS 36.423 §8.2.4, TS 23.502 §4.11.1.2.3.
func (h hop) cancelled() conformance.Case {
	const preparation = 2 * time.Second
	return h.unprepared("cancelled", "which the source cancels", func(c *config.Config) { c.Timers["handover_preparation"] = preparation }, func(s *conformance.Script) {
		h.begins(s, "1")
		lost := h.prepares(s, "2").Drop()
		if h.direct() {
			s.Step("3").Expect(h.to.between("HandoverCancel").At(h.to.station())).NotBefore(lost.Add(preparation)).Pass()
			return
		}
		s.Step("3").Expect(h.from.cancel).NotBefore(lost.Add(preparation)).Pass()
		meanwhile(s, "4", h.from.cancelAcknowledge.At(h.from.station()))
		if h.overN26() {
			expectAll(s, "5", conformance.Network[*gtpv2.RelocationCancelRequest]())
		}
		expectAll(s, "5", h.to.release.At(h.to.station()))
		s.Join()
	})
}

const reestablishesText = "It proves who it is, takes the new key, and has its bearers back"

// reestablishes follows TS 38.331 and TS 36.331 §5.3.7 from the station's answer on.
func (at site) reestablishes(s *conformance.Script, step string, purpose int) {
	s.Step(step).Expect(at.reestablishment).Unless(at.noContext, "the station could not verify the request").Check(purpose).Pass()
	s.Step(step).Expect(at.reestablished.At(at.station())).Check(purpose).Pass()
	s.Step(step).Expect(at.reconfigured).Check(purpose).Pass()
}

// TS 38.331 §5.3.5.8.3 and §5.4.3.5, TS 36.331 §5.3.5.6 and §5.4.3.5.
func (h hop) expired() conformance.Case {
	const unheard = -130
	return h.newCase("handover-"+h.name+"-t304", h.title+" to a cell that the UE cannot hear", func(c *config.Config) { c.Cells[1].Level = unheard }, func(s *conformance.Script) {
		h.begins(s, "1")
		h.prepares(s, "2").Pass()
		expiry := h.commands(s, "3").Pass().Add(t304)
		s.Step("4").Expect(h.from.lostFor(mobility.HandoverFailure).At(h.from.station())).NotBefore(expiry).NotAfter(expiry).Check(1).Pass()
		if h.direct() {
			meanwhile(s, "5", h.to.between("HandoverCancel").At(h.to.station()))
		} else {
			meanwhile(s, "5", h.from.cancel, h.to.release.OnlyAt(h.to.station()))
		}
		h.from.reestablishes(s, "6", 2)
		hasData(s, "7", h.from, 2)
	},
		purpose{Text: "When T304 expires, the UE asks the source to re-establish the connection", Fault: shortT304, Others: []conformance.Fault{wrongFailureCause}},
		purpose{Text: reestablishesText, Fault: wrongShortMAC, Others: []conformance.Fault{answersNoPing}})
}

var asksNeighbour = purpose{Text: "When its cell goes off, the UE asks the next one to re-establish the connection", Fault: wrongFailureCause}

func (h hop) losesLink(s *conformance.Script) {
	s.Step("1").SwitchCell(h.from.cell.Name, false)
	s.Step("2").Expect(h.from.lostFor(mobility.OtherFailure).At(h.to.station())).Check(1).Pass()
}

// TS 38.300 §9.2.3.3 and §9.2.7, TS 36.300 §10.1.6.
func (h hop) linkFailure() conformance.Case {
	return h.newCase("link-failure-"+h.from.name, "The radio link fails in "+h.from.title+", and the next station fetches the context", nil, func(s *conformance.Script) {
		h.losesLink(s)
		expectAll(s, "3", h.from.between("RetrieveUEContextRequest").At(h.from.station()))
		h.to.reestablishes(s, "4", 2)
		h.switchesPath(s, "5")
		hasData(s, "6", h.to, 2)
	}, asksNeighbour, purpose{Text: reestablishesText, Fault: wrongShortMAC, Others: []conformance.Fault{answersNoPing}})
}

// TS 38.331 §5.3.3.4 and TS 24.501 §5.3.1.2, TS 36.331 §5.3.7.8 and TS 24.301 §5.5.3.2.2 i).
func (h hop) linkFailureWithNoContext() conformance.Case {
	title := "The radio link fails in " + h.from.title + ", and the next station gets no context"
	return h.newCase("link-failure-"+h.from.name+"-no-context", title, nil, func(s *conformance.Script) {
		h.losesLink(s)
		s.Step("3").Expect(h.to.noContext).Pass()
		h.to.updates(s, "4", h.to.update.OnNewConnection(), 2)
		keepsSession(s, "5", 2)
		hasData(s, "6", h.to, 2)
	}, asksNeighbour, purpose{Text: "It recovers by an update on a new connection, and has kept its session", Fault: noUpdate, Others: []conformance.Fault{losesSession}})
}
