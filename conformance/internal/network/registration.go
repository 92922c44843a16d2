package network

import (
	"time"

	"github.com/cellrig/cellrig/conformance"
	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/proto"
)

type purpose = conformance.Purpose

// TS 38.413 §8.7.1, TS 36.413 §8.7.3.
func (y *system) setupCase() conformance.Case {
	c := y.newCase("setup", "the base station joins the core", func(t *trial) { t.joins(1) },
		purpose{Text: "The core accepts a base station of a PLMN that it serves", Fault: servesOtherPLMN})
	c.After = ""
	return c
}

// TS 38.413 §8.7.4.2.2, TS 36.413 §8.7.1.2.2.
func (y *system) resetCase() conformance.Case {
	return y.newCase("reset", "the base station resets the interface", func(t *trial) {
		t.preamble(joined, registered)
		t.step().Do("The base station sends "+t.reset.MessageName()+" for the whole interface",
			func(n *lab.Network, _ *lab.UE) lab.Action { return t.station(n).Send(t.reset) })
		t.step().Expect(t.resetAcknowledge).Check(1).Pass()
		t.step().Pause(settling)
		t.asksForService(2)
		t.leaves()
	},
		purpose{Text: "The core acknowledges a reset", Fault: ignoresReset},
		purpose{Text: "A UE that was connected stays registered", Fault: y.refusesService()})
}

// TS 24.501 §5.5.1.2, TS 24.301 §5.5.1.2.
func (y *system) registration() conformance.Case {
	return y.newCase("registration", "first registration of a known subscriber", func(t *trial) {
		t.preamble(joined)
		on := t.switchesOn()
		t.step().Expect(t.genuineChallenge(nil)).Unless(t.refused(), refusedSubscriber).Check(1).Pass()
		t.isSecured(2)
		t.step().Finding("the core selects " + t.chosen)
		t.expectAccept(3).Pass()
		t.step().Expect(t.complete).Pass()
		t.settles(on)
		t.leaves()
	},
		purpose{Text: "The core challenges the UE, and proves that it has the subscriber's key", Fault: wrongKey, Others: []conformance.Fault{y.refusesRegistration()}},
		purpose{Text: "It starts security with algorithms that the UE offered", Fault: nullIntegrity},
		purpose{Text: "It accepts, with a temporary identity and the UE's tracking area", Fault: wrongAreas})
}

// TS 24.501 §5.5.1.3, TS 24.301 §5.5.3.2. No core has a periodic timer short enough to wait for, so the UE is shown
// another than the one that came. A mobility update is the same one with another type, which needs no second tracking area.
func (y *system) update(periodic bool) conformance.Case {
	const shortest = 2 * time.Second
	name := "mobility"
	if periodic {
		name = "periodic"
	}
	return y.newCase(name+"-update", "a "+name+" update from idle", func(t *trial) {
		t.preamble(joined, func(t *trial) {
			on := t.switchesOn()
			t.expectAccept().Edit("the UE is shown a periodic timer of 2 s", func(m proto.Message) { t.setPeriodicTimer(m, shortest) })
			t.getsSession(on)
		}, idle)
		if request := t.step().Expect(t.periodicRequest); periodic {
			request.Pass()
		} else {
			request.Edit("sent as a mobility update", func(m proto.Message) { t.makeMobility(m, t.ue()) })
		}
		t.step().Expect(t.updateAccept).Unless(t.updateReject, "the core refused the update of a UE that it had registered").Check(1).Pass()
		t.step().Pause(settling)
		t.step().ExpectReply().Check(2)
		t.leaves()
	},
		purpose{Text: "The core accepts the update", Fault: y.refusesUpdate()},
		purpose{Text: "The session still carries data", Fault: losesDownlink})
}

// TS 24.501 §5.5.2.2.2, TS 24.301 §5.5.2.2.2.
func (y *system) deregistration() conformance.Case {
	return y.newCase("deregistration", "the UE deregisters, and registers again", func(t *trial) {
		t.preamble(joined, registered)
		leaving := t.step().UE().AT("AT+CGATT=0")
		t.step().Expect(t.deregistrationAccept).Check(1).Pass()
		t.settles(leaving)
		returning := t.step().UE().AT("AT+CGATT=1").MayFail()
		t.step().Expect(t.anyAccept).Unless(t.refused(), "the core refused a UE that came back with the identity which it had given").Check(2).Pass()
		t.settles(returning)
		t.leaves()
	},
		purpose{Text: "The core accepts the deregistration", Fault: ignoresDeregistration},
		purpose{Text: "It registers the UE again under its temporary identity", Fault: y.refusesReturn()})
}

// TS 23.502 §4.2.2.3.2 steps 7 and 8, TS 23.401 §5.3.8.2.1 steps 11 and 12.
func (y *system) switchOff() conformance.Case {
	return y.newCase("switch-off", "the UE is switched off", func(t *trial) {
		t.preamble(joined, registered)
		off := t.step().Do("The UE is switched off", func(_ *lab.Network, ue *lab.UE) lab.Action { return ue.Off() })
		t.step().Expect(t.switchOffRequest).Pass()
		const answered = "the core answered a UE that was switching off"
		t.step().Expect(t.releaseCommand).Unless(t.deregistrationAccept, answered).Check(1).Pass()
		t.step().ExpectNone(t.deregistrationAccept.Meaning(answered), t.Now().Add(settling+conformance.Tolerance)).Check(1)
		off.Wait()
	}, purpose{Text: "The core releases the connection, and sends no accept", Fault: answersSwitchOff})
}
