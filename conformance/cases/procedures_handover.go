package cases

import (
	"time"

	"github.com/cellrig/cellrig/conformance"
	"github.com/cellrig/cellrig/lab/config"
	"github.com/cellrig/cellrig/proto/gtpv2"
	"github.com/cellrig/cellrig/proto/security"
)

// The levels at which a case begins, in dBm, and what its network tells the UE.
const (
	servingLevel, neighbourLevel = -80, -100

	t304 = 2 * time.Second
)

// hop is a kind of handover, which makes a family of cases.
type hop struct {
	name, title string
	from, to    site
	route       config.HandoverRoute
	// ncc is that of the first command on a connection. The direct route has no fresh key yet, and the first that a core
	// gives out has NCC 2 (TS 33.501 §6.9.2.1.1). A new KAMF begins a chain of its own (§8.4.2).
	ncc security.NCC
}

var (
	overXn    = hop{"xn", "Xn handover", nr1, nr2, config.HandoverDirect, 0}
	overN2    = hop{"n2", "N2 handover", nr1, nr2, config.HandoverViaCore, 2}
	overX2    = hop{"x2", "X2 handover", lte1, lte2, config.HandoverDirect, 0}
	overS1    = hop{"s1", "S1 handover", lte1, lte2, config.HandoverViaCore, 2}
	overToEPS = hop{"to-eps", "Handover from 5GS to EPS", nr1, lte1, config.HandoverViaCore, 2}
	overTo5GS = hop{"to-5gs", "Handover from EPS to 5GS", lte1, nr1, config.HandoverViaCore, 0}
)

func (h hop) direct() bool { return h.route == config.HandoverDirect }

func (h hop) overN26() bool { return h.from.radio != h.to.radio }

// next is the way back after a handover within a system, or the same way after one that was only prepared. Either way a
// core gives out one pair for each, and a direct handover uses that of the last path switch.
func (h hop) next(back bool) hop {
	if back {
		h.from, h.to = h.to, h.from
	}
	switch {
	case h.overN26():
	case !h.direct():
		h.ncc++
	case back:
		h.ncc = 2
	}
	return h
}

// newCase returns a case whose script begins with the UE connected at the source, and the target on the air but weaker.
// The UE measures nothing. more, if not nil, changes that config.
func (h hop) newCase(name, title string, more func(*config.Config), script func(*conformance.Script), purposes ...conformance.Purpose) conformance.Case {
	return conformance.Case{
		ID: "cellrig/" + name, Title: title, Basis: conformance.Own, Purposes: purposes, Script: script,
		Config: func(c *config.Config) {
			oneCell(c)
			source, target := h.from.cell, h.to.cell
			source.Level, source.Delay = servingLevel, airDelay
			target.Level, target.Delay, target.Off = neighbourLevel, airDelay, true
			c.Cells, c.Handover = []config.Cell{source, target}, config.Handover{Route: h.route, Automatic: new(false)}
			if c.Timers["T304"] = t304; more != nil {
				more(c)
			}
		},
		Preamble: func(s *conformance.Script) {
			s.Step("").UE().SwitchOn().Wait()
			s.Step("").SwitchCell(h.to.cell.Name, true).Wait()
			s.Step("").Pause(settling)
		},
	}
}

// begins leaves it to the steps that follow to say what went wrong.
func (h hop) begins(s *conformance.Script, step string) *conformance.Command {
	return s.Step(step).HandOver(h.to.cell.Name, h.route).MayFail()
}

// meanwhile expects messages, in that order, beside the steps that follow.
func meanwhile(s *conformance.Script, step string, messages ...conformance.Matcher) {
	s.Parallel(func(s *conformance.Script) { expectAll(s, step, messages...) })
}

func expectAll(s *conformance.Script, step string, messages ...conformance.Matcher) {
	for _, m := range messages {
		s.Step(step).Expect(m).Pass()
	}
}

// asksTarget follows the preparation as far as the target.
func (h hop) asksTarget(s *conformance.Script, step string) {
	switch {
	case h.direct():
		expectAll(s, step, h.to.between("HandoverRequest").At(h.to.station()))
	case h.overN26():
		expectAll(s, step, h.from.required, conformance.Network[*gtpv2.ForwardRelocationRequest](), h.to.request.At(h.to.station()))
	default:
		expectAll(s, step, h.from.required, h.to.request.At(h.to.station()))
	}
}

// prepares follows all of it, and returns the wait for the answer that the source gets.
func (h hop) prepares(s *conformance.Script, step string) *conformance.Expectation {
	if h.asksTarget(s, step); h.direct() {
		return s.Step(step).Expect(h.from.between("HandoverRequestAcknowledge").At(h.from.station()))
	}
	if expectAll(s, step, h.to.acknowledge); h.overN26() {
		expectAll(s, step, conformance.Network[*gtpv2.ForwardRelocationResponse]())
	}
	return s.Step(step).Expect(h.from.command.At(h.from.station()))
}

func (h hop) commands(s *conformance.Script, step string) *conformance.Expectation {
	return s.Step(step).Expect(commandTo(h.to, h.ncc))
}

// arrives follows a UE that has had its command by that time, until the core knows where it is. The target takes only a
// message that is protected with its key.
func (h hop) arrives(s *conformance.Script, step string, commanded conformance.Time, purposes ...int) {
	s.Step(step).Expect(h.to.reconfigured.At(h.to.station()).Meaning("the UE did not reach the target, or not with its key")).
		NotAfter(commanded.Add(t304)).Check(purposes...).Pass()
	switch release := h.from.release.At(h.from.station()); {
	case h.direct():
		h.switchesPath(s, step)
	case h.overN26():
		expectAll(s, step, h.to.notify)
		meanwhile(s, step, conformance.Network[*gtpv2.ForwardRelocationCompleteNotification](), release)
	default:
		expectAll(s, step, h.to.notify)
		meanwhile(s, step, release)
	}
}

func (h hop) switchesPath(s *conformance.Script, step string) {
	expectAll(s, step, h.to.pathSwitch, h.to.pathSwitched.At(h.to.station()))
	meanwhile(s, step, h.from.between("UEContextRelease").At(h.from.station()))
}

// updates follows the mobility registration or the tracking area update, under the keys that the UE has brought.
func (r *radio) updates(s *conformance.Script, step string, request conformance.Matcher, purposes ...int) {
	const promptly = 2 * time.Second
	s.Step(step).Expect(request).NotAfter(s.Now().Add(promptly)).Check(purposes...).Pass()
	s.Step(step).Expect(r.updateAccept).NotAfter(s.Now().Add(promptly)).
		Unless(r.challenge, "the core could not verify the request with the UE's keys").Check(purposes...).Pass()
	s.Step(step).Expect(r.updateComplete).NotAfter(s.Now().Add(promptly)).Check(purposes...).Pass()
}

// moves is a whole handover once it has been set off, with the update that follows on the same connection.
func (h hop) moves(s *conformance.Script, step string, purpose int) {
	h.prepares(s, step).Pass()
	h.arrives(s, step, h.commands(s, step).Pass(), purpose)
	h.to.updates(s, step, h.to.update.OnOpenConnection(), purpose)
	s.Join()
}

func keepsSession(s *conformance.Script, step string, purpose int) {
	s.Step(step).ExpectNone(startsAnew, s.Now().Add(2*settling+conformance.Tolerance)).Check(purpose)
}

// hasData has the UE answer a ping in that cell.
func hasData(s *conformance.Script, step string, in site, purpose int) {
	s.Step(step).Pause(settling)
	s.Step(step).PingUE()
	s.Step(step).Expect(conformance.Uplink(echoReply, through(in))).Check(purpose).Pass()
}
