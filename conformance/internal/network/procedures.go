package network

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/cellrig/cellrig/conformance"
	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/lab/config"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/nasie"
	"github.com/cellrig/cellrig/proto/security"
)

// The procedures wait only for outcomes. Whatever else a core may do on the way, such as asking for an identity or
// authenticating again, flows as usual.

const refusedSubscriber = "the core refused a subscriber that the config says it knows"

func (t *trial) cell() config.Cell { return t.Config().Cells[0] }

func stationOf(cell config.Cell) string { return cmp.Or(cell.GNB, cell.ENB) }

func (t *trial) joins(purposes ...int) {
	start := t.step().Do("The base station joins the "+t.core, func(n *lab.Network, _ *lab.UE) lab.Action { return n.Start() })
	t.step().Expect(t.setupResponse(t.cell().PLMN)).Unless(t.setupFailure, "the core refused the base station").Check(purposes...).Pass()
	start.Wait()
}

func joined(t *trial) { t.joins() }

// switchesOn leaves it to the steps that follow to say what went wrong.
func (t *trial) switchesOn() *conformance.Command {
	return t.step().Do("The UE is switched on", func(_ *lab.Network, ue *lab.UE) lab.Action { return ue.On() }).MayFail()
}

// offeredAlgorithms matches a security mode command that keeps to TS 33.501 §6.7.1.1 and TS 33.401 §7.2.4.3.1.
func (t *trial) offeredAlgorithms() matcher {
	ue := t.ue()
	return t.securityMode(func(ciphering security.Ciphering, integrity security.Integrity, ksi nasie.KSI) string {
		t.known.ksi, t.chosen = ksi, t.pair(ciphering, integrity)
		offered := slices.Contains(ue.Ciphering, ciphering) && slices.Contains(ue.Integrity, integrity)
		return lacks(!offered, "the core selected "+t.chosen+", a pair that the UE did not offer")
	})
}

func (y *system) pair(ciphering security.Ciphering, integrity security.Integrity) string {
	return fmt.Sprintf("%[1]sEA%[2]d with %[1]sIA%[3]d", y.algorithmMark, uint8(ciphering), uint8(integrity))
}

func (t *trial) refused() matcher { return conformance.OneOf(t.reject, t.authenticationReject) }

func (t *trial) isSecured(purposes ...int) {
	t.step().Expect(t.offeredAlgorithms()).Unless(t.refused(), refusedSubscriber).Check(purposes...).Pass()
}

func (t *trial) expectAccept(purposes ...int) *conformance.Expectation {
	here := ident.TAI{PLMN: t.cell().PLMN, TAC: t.cell().TAC}
	return t.step().Expect(t.accept(&t.known, here, t.ue().Sessions[0].Type)).Unless(t.refused(), refusedSubscriber).Check(purposes...)
}

func (t *trial) getsSession(on *conformance.Command, purposes ...int) {
	if t.sessionGiven != nil {
		t.step().Expect(t.sessionGiven(t.ue().Sessions[0].Type)).Unless(t.sessionReject, "the core refused the config's session").Check(purposes...).Pass()
	}
	t.settles(on)
}

func (t *trial) settles(c *conformance.Command) {
	c.Wait()
	t.step().Pause(settling)
}

// registered leaves the UE connected, with its session.
func registered(t *trial) {
	on := t.switchesOn()
	t.isSecured()
	t.expectAccept().Pass()
	t.getsSession(on)
}

func (t *trial) goesIdle(purposes ...int) {
	release := t.step().Do("The base station asks to release the UE, as for inactivity", func(_ *lab.Network, ue *lab.UE) lab.Action { return ue.Idle() })
	t.step().Expect(t.releaseCommand).Check(purposes...).Pass()
	t.settles(release)
}

func idle(t *trial) { t.goesIdle() }

// asksForService has the idle UE send data, and follows its request up to the core's answer.
func (t *trial) asksForService(purposes ...int) {
	t.step().UE().Ping()
	t.step().Expect(t.serviceAsked).Pass()
	t.isServed(purposes...)
}

func (t *trial) isServed(purposes ...int) {
	t.step().Expect(t.serviceGiven).Unless(t.serviceReject, "the core refused service to a UE that it had registered").Check(purposes...).Pass()
	t.step().Pause(settling)
}

func (t *trial) inject(text string, m proto.Message) {
	t.step().Do("The UE sends "+m.MessageName()+" "+text, func(_ *lab.Network, ue *lab.UE) lab.Action { return ue.Inject(m) })
}

func (t *trial) station(n *lab.Network) lab.Function {
	f, _ := n.Function(stationOf(t.cell())) // a cell's station is always in this process
	return f
}

// leaves switches the UE off, so that the core is left with nothing of the case. It judges nothing.
func (t *trial) leaves() {
	t.Step("end").Do("The UE is switched off", func(_ *lab.Network, ue *lab.UE) lab.Action { return ue.Off() }).MayFail().Wait()
}
