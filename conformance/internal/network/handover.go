package network

import (
	"fmt"
	"time"

	"github.com/cellrig/cellrig/conformance"
	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/lab/config"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ident"
)

const (
	refusedHandover = "the core refused a handover between two stations that have joined it"
	wrongNH         = "the target could not verify the UE, so the core's NH is not the one that its NCC stands for"
	keepsDataText   = "Data then flows through the new station"
	keepsUEText     = "The UE keeps its connection and its data at the source"
	triesAgainText  = "The next handover succeeds"
)

// leg is a handover from one cell to the other.
type leg struct {
	to             config.Cell
	source, target string
}

// legs returns the way to the second cell, and the way back.
func (t *trial) legs() []leg {
	a, b := t.Config().Cells[0], t.Config().Cells[1]
	return []leg{{b, stationOf(a), stationOf(b)}, {a, stationOf(b), stationOf(a)}}
}

func bothJoined(t *trial) {
	start := t.step().Do("Two base stations join the "+t.core, func(n *lab.Network, _ *lab.UE) lab.Action { return n.Start() })
	t.step().Expect(t.setupResponse(t.cell().PLMN)).Times(2).Unless(t.setupFailure, "the core refused one of two base stations").Pass()
	start.Wait()
}

// carriesData keeps a handover from being blamed for a session that never worked, and moves the PDCP COUNTs off zero.
func carriesData(t *trial) { t.step().ExpectReply() }

// withFreshHop narrows a message to one whose NH and NCC follow the last.
func (t *trial) withFreshHop(m matcher) matcher {
	last := t.hop
	return m.Rule("a fresh NH with a higher NCC", func(m proto.Message) string {
		pair, newRoot := hopIn(m)
		t.hop = hop{*pair, newRoot}
		return t.hop.checkAfter(last)
	})
}

func (t *trial) needsSameRoot() {
	if t.hop.newRoot {
		t.step().GiveUp("the core changes KAMF in the handover, as it may, and cellrig's UE cannot follow that")
	}
}

// TS 23.502 §4.9.1.2.2, TS 23.401 §5.5.1.1.2. The key of a path switch is for the next handover, so it takes two to try one.
func (y *system) pathSwitch() conformance.Case {
	return y.withNeighbour(y.newCase("path-switch", "a path switch after "+y.direct+" handover, and back", func(t *trial) {
		t.preamble(bothJoined, registered, carriesData)
		for i, l := range t.legs() {
			moving := t.step().HandOver(l.to.Name, config.HandoverDirect).MayFail()
			if i == 0 {
				t.step().Expect(t.switchRequest).Pass()
			} else {
				t.step().Expect(t.switchRequest.Meaning(wrongNH)).Check(1).Pass()
			}
			t.step().Expect(t.withFreshHop(t.switchAcknowledge).At(l.target).Meaning("the core did not answer the path switch")).
				Unless(t.switchFailure, "the core refused to switch the path of a UE that it serves").Check(1).Pass()
			t.needsSameRoot()
			t.settles(moving)
			t.step().ExpectReply().Check(2)
		}
		t.leaves()
	},
		purpose{Text: "The core acknowledges, with a fresh NH and a higher NCC that the UE can follow", Fault: ignoresPathSwitch, Others: hopFaults},
		purpose{Text: keepsDataText, Fault: keepsOldPath}), false)
}

// stages are the purposes that the parts of a handover through the core check.
type stages struct{ request, command, status, release []int }

func allFor(purpose int) stages {
	p := []int{purpose}
	return stages{p, p, p, p}
}

func (t *trial) asksTarget(l leg, purposes ...int) *conformance.Command {
	moving := t.step().HandOver(l.to.Name, config.HandoverViaCore).MayFail()
	t.step().Expect(t.withFreshHop(t.handoverRequest).At(l.target).Meaning("the core did not ask the target")).
		Unless(t.preparationFailure, refusedHandover).Check(purposes...).Pass()
	t.needsSameRoot()
	return moving
}

func (t *trial) expectCommand(l leg, forwards *bool) *conformance.Expectation {
	command := t.handoverCommand.At(l.source).Meaning("the core did not pass the target's answer to the source").
		Rule("with or without forwarding", func(m proto.Message) string {
			*forwards = offersForwarding(m)
			return ""
		})
	return t.step().Expect(command).Unless(t.preparationFailure, "the core gave up a handover that the target had accepted")
}

// handsOver is TS 23.502 §4.9.1.3 and TS 23.401 §5.5.1.2.2. It reports whether the core offered to forward packets.
func (t *trial) handsOver(l leg, checks stages) (forwards bool) {
	moving := t.asksTarget(l, checks.request...)
	t.expectCommand(l, &forwards).Check(checks.command...).Pass()
	t.meanwhile(func(step func() *conformance.Step) {
		var sent string
		step().Expect(t.statusSent.Rule("the PDCP COUNTs", func(m proto.Message) string {
			sent = countsIn(m)
			return ""
		})).Pass()
		step().Expect(t.statusRelayed.At(l.target).Meaning("the core did not relay the source's status").Rule("the same COUNTs", func(m proto.Message) string {
			return lacks(countsIn(m) != sent, fmt.Sprintf("the core changed the source's status from %s to %s", sent, countsIn(m)))
		})).Check(checks.status...).Pass()
	})
	// A core need not relay a status that the UE has overtaken.
	t.step().Expect(t.commandToUE).Delay(settling)
	t.step().Expect(t.notify.Meaning(wrongNH)).Check(checks.request...).Pass()
	t.step().Expect(t.releaseCommand.OnlyAt(l.source).Meaning("the core left the UE's context at the source")).
		Unless(t.releaseCommand.OnlyAt(l.target), "the core released the station at which the UE had arrived").Check(checks.release...).Pass()
	t.Join()
	t.settles(moving)
	return forwards
}

func (y *system) handover() conformance.Case {
	return y.withNeighbour(y.newCase("handover", y.viaCore+" handover, and back", func(t *trial) {
		t.preamble(bothJoined, registered, carriesData)
		var forwards bool
		for _, l := range t.legs() {
			forwards = t.handsOver(l, stages{request: []int{1}, command: []int{2}, status: []int{3}, release: []int{4}})
			t.step().ExpectReply().Check(5)
		}
		t.step().Finding(map[bool]string{true: "downlink packets are forwarded", false: "no forwarding is offered"}[forwards])
		t.leaves()
	},
		purpose{Text: "The core asks the target, with a fresh NH and a higher NCC that the UE can follow", Fault: ignoresHandover, Others: hopFaults},
		purpose{Text: "It gives the source the target's command", Fault: losesCommand},
		purpose{Text: "It relays the source's status unchanged", Fault: losesStatus, Others: []fault{changesStatus}},
		purpose{Text: "It releases the source once the UE has arrived", Fault: keepsSource},
		purpose{Text: keepsDataText, Fault: keepsOldPath}), false)
}

const releasedSource = "the core released a UE that had never left the source"

func (t *trial) staysAt(source string, purpose int) {
	const watched = 500 * time.Millisecond
	t.step().ExpectNone(t.releaseCommand.OnlyAt(source).Meaning(releasedSource), t.Now().Add(watched+conformance.Tolerance)).Check(purpose)
}

func (t *trial) triesAgain(l leg, purpose int) {
	t.handsOver(l, allFor(purpose))
	t.step().ExpectReply().Check(purpose)
	t.leaves()
}

// TS 38.413 and TS 36.413 §8.4.1.3 and §8.4.2.3.
func (y *system) handoverRefused() conformance.Case {
	return y.withNeighbour(y.newCase("handover-refused", y.viaCore+" handover that the target refuses", func(t *trial) {
		t.preamble(bothJoined, registered, carriesData)
		l := t.legs()[0]
		t.step().BarCell(l.to.Name, true).Wait()
		moving := t.asksTarget(l)
		t.hop = hop{} // a pair that reached no UE may be given again
		t.step().Expect(t.handoverFailure).Pass()
		t.step().Expect(t.preparationFailure.At(l.source).Meaning("the core did not tell the source of the target's refusal")).
			Unless(conformance.OneOf(t.handoverCommand, t.releaseCommand.OnlyAt(l.source)), "the core did not leave the UE where it was").Check(1).Pass()
		t.step().Finding("the source is told " + t.Last())
		t.staysAt(l.source, 2)
		moving.Wait()
		t.step().ExpectReply().Check(2)
		t.step().BarCell(l.to.Name, false).Wait()
		t.triesAgain(l, 3)
	},
		purpose{Text: "The core tells the source that the preparation has failed", Fault: hidesRefusal},
		purpose{Text: keepsUEText, Fault: releasesOnFailure},
		purpose{Text: triesAgainText, Fault: staysInHandover}), false)
}

// TS 23.502 §4.9.1.4, TS 23.401 §5.5.1.2.4. The source cancels when the target is prepared, so there is something to release.
func (y *system) handoverCancelled() conformance.Case {
	return y.withNeighbour(y.newCase("handover-cancelled", y.viaCore+" handover that the source cancels", func(t *trial) {
		t.preamble(bothJoined, registered, carriesData)
		l := t.legs()[0]
		moving := t.asksTarget(l)
		t.hop = hop{} // a pair that reached no UE may be given again
		t.expectCommand(l, new(bool)).Edit("its container is emptied, so that the source cannot go on", emptyContainer)
		t.step().Expect(t.cancel).Edit("cause handover-cancelled", giveUsualCause)
		t.meanwhile(func(step func() *conformance.Step) {
			step().Expect(t.releaseCommand.OnlyAt(l.target).Meaning("the core left the target waiting for the UE")).Check(2).Pass()
		})
		t.step().Expect(t.cancelAcknowledge.At(l.source).Meaning("the core did not acknowledge the cancel")).
			Unless(t.releaseCommand.OnlyAt(l.source), releasedSource).Check(1).Pass()
		t.staysAt(l.source, 3)
		t.Join()
		moving.Wait()
		t.step().ExpectReply().Check(3)
		t.triesAgain(l, 4)
	},
		purpose{Text: "The core acknowledges the cancel", Fault: ignoresCancel},
		purpose{Text: "It releases the target", Fault: keepsTarget},
		purpose{Text: keepsUEText, Fault: releasesOnFailure},
		purpose{Text: triesAgainText, Fault: staysInHandover}), false)
}

// TS 23.502 §4.9.1.3.3 step 12, TS 23.401 §5.5.1.2.2 step 18. A core may have listed both tracking areas, so the UE is
// shown only the first. An accept with no list leaves the old one valid (TS 24.501 §5.5.1.3.4, TS 24.301 §5.5.3.2.4).
func (y *system) handoverUpdate() conformance.Case {
	c := y.newCase("handover-update", "an update from the tracking area that a handover leads to", func(t *trial) {
		var listed []ident.TAI
		t.preamble(bothJoined, func(t *trial) {
			on := t.switchesOn()
			t.expectAccept().Edit("the TAI list is cut to this area", func(m proto.Message) {
				areas := areasIn(m)
				listed, *areas = *areas, []ident.TAI{{PLMN: t.cell().PLMN, TAC: t.cell().TAC}}
			})
			t.getsSession(on)
		}, carriesData)
		l := t.legs()[0]
		moving := t.asksTarget(l)
		t.step().Expect(t.areaUpdate.Meaning("the handover did not succeed")).Pass()
		t.step().Expect(t.updateAccept.Meaning("the core did not answer the update").Rule("the new tracking area", func(m proto.Message) string {
			if areas := *areasIn(m); len(areas) > 0 {
				listed = areas
			}
			return checkAreas(listed, ident.TAI{PLMN: l.to.PLMN, TAC: l.to.TAC})
		})).Unless(t.updateReject, "the core refused the update of a UE that it had just handed over").Check(1).Pass()
		t.settles(moving)
		t.step().ExpectReply().Check(2)
		t.leaves()
	},
		purpose{Text: "The core accepts the update, and lists the new tracking area", Fault: y.refusesUpdate(), Others: []fault{keepsAreas}},
		purpose{Text: keepsDataText, Fault: keepsOldPath})
	own := c.Config
	c.Config = func(c *config.Config) {
		own(c)
		c.Cells = []config.Cell{{RAT: y.rat, TAC: 1}, {RAT: y.rat, TAC: 2}}
	}
	return y.withNeighbour(c, true)
}
