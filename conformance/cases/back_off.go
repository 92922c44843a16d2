package cases

import (
	"strings"
	"time"

	"github.com/cellrig/cellrig/conformance"
	"github.com/cellrig/cellrig/lab/config"
	"github.com/cellrig/cellrig/proto/naseps"
)

// shortBackOff is the value that cellrig's own cases give to T3346 and T3396.
const shortBackOff = 30 * time.Second

// backOff is a timer whose negative sides make a family of cases: T3346 (TS 24.301 §5.6.1.6 m)) or T3396 (§6.5.5).
type backOff struct {
	name string
	// start refuses the request for APN-1 that an idle UE is about to make, and returns when the timer starts.
	start             func(s *conformance.Script, pdn *transactions, priority naseps.Priority) conformance.Time
	ignored, extended conformance.Fault
}

var (
	t3346BackOff = backOff{
		name: "T3346", ignored: ignoresT3346, extended: longT3346,
		start: func(s *conformance.Script, _ *transactions, priority naseps.Priority) conformance.Time {
			return refuseService(s, "3", s.Step("2").Expect(extendedServiceRequest(priority)), shortBackOff)
		},
	}
	t3396BackOff = backOff{
		name: "T3396", ignored: ignoresT3396, extended: longT3396,
		start: func(s *conformance.Script, pdn *transactions, priority naseps.Priority) conformance.Time {
			return pdn.refuse(s, "3", s.Step("2").Expect(pdn.request(1, priority)), shortBackOff)
		},
	}
)

// run is steps 1 to 3, and returns when the timer will expire.
func (b backOff) run(s *conformance.Script, pdn *transactions, priority naseps.Priority) conformance.Time {
	apn(1).ask(s.Step("1"), priority).MayFail()
	expiry := b.start(s, pdn, priority).Add(shortBackOff)
	s.Step("3").Pause(settling)
	return expiry
}

func (b backOff) id(name string) string { return "cellrig/" + strings.ToLower(b.name) + "-" + name }

// binding is a case in which a request of the first priority starts the timer, and one of the second must wait for it.
func (b backOff) binding(name, when string, usim config.NASConfig, first, second naseps.Priority, others ...conformance.Fault) conformance.Case {
	signalled := second
	if !usim.OverrideLowPriority {
		signalled = naseps.LowPriority
	}
	return conformance.Case{
		ID:    b.id(name),
		Title: b.name + " holds " + when,
		Basis: conformance.Own,
		Purposes: []conformance.Purpose{
			{Text: "The UE is silent until " + b.name + " expires", Fault: b.ignored, Others: others},
			{Text: "It makes the request when it is asked again after that", Fault: b.extended},
		},
		Config:   cellA(usim),
		Preamble: lowPriorityIdle,
		Script: func(s *conformance.Script) {
			var pdn transactions
			expiry := b.run(s, &pdn, first)
			apn(1).ask(s.Step("4"), second).MayFail()
			s.Step("5").ExpectNone(anySignalling, expiry).Check(1)
			s.Step("6").Pause(2 * conformance.Tolerance)
			apn(1).ask(s.Step("7"), second).MayFail()
			s.Step("8").Expect(pdn.request(1, signalled)).Check(2).Pass()
			pdn.accept(s, "9", "10", 1)
		},
	}
}

func (b backOff) noOverride() conformance.Case {
	return b.binding("no-override", "where the USIM allows no override", lowPriority, naseps.LowPriority, naseps.NormalPriority, alwaysOverrides)
}

func (b backOff) lowPriorityAgain() conformance.Case {
	return b.binding("low-priority-again", "for another request of low priority", dualPriority, naseps.LowPriority, naseps.LowPriority)
}

func (b backOff) startedAtNormalPriority() conformance.Case {
	return b.binding("normal-priority", "if a request of normal priority started it", dualPriority, naseps.NormalPriority, naseps.NormalPriority)
}

func (b backOff) noReplay() conformance.Case {
	return conformance.Case{
		ID:    b.id("no-replay"),
		Title: "A request that " + b.name + " has refused is not replayed",
		Basis: conformance.Own,
		Purposes: []conformance.Purpose{
			{Text: "The UE stays silent when " + b.name + " expires", Fault: replaysRefusedRequest},
		},
		Config:   cellA(lowPriority),
		Preamble: lowPriorityIdle,
		Script: func(s *conformance.Script) {
			var pdn transactions
			expiry := b.run(s, &pdn, naseps.LowPriority)
			apn(1).ask(s.Step("4"), naseps.LowPriority).MayFail()
			s.Step("5").ExpectNone(anySignalling, expiry)
			s.Step("6").ExpectNone(anySignalling, expiry.Add(shortBackOff)).Check(1)
			// So the silence was not the timer's.
			apn(1).ask(s.Step("7"), naseps.LowPriority)
			s.Step("8").Expect(pdn.request(1, naseps.LowPriority)).Pass()
			pdn.accept(s, "9", "10", 1)
		},
	}
}

// TS 24.301 §6.5.1.4.
func t3396PerAPN() conformance.Case {
	return conformance.Case{
		ID:    "cellrig/t3396-per-apn",
		Title: "T3396 runs for one APN",
		Basis: conformance.Own,
		Purposes: []conformance.Purpose{
			{Text: "The UE asks for another APN, at low priority, while T3396 runs", Fault: t3396ForAllAPNs},
			{Text: "That connection does not stop the T3396 of the first", Fault: ignoresT3396},
		},
		Config:   cellA(lowPriority),
		Preamble: lowPriorityIdle,
		Script: func(s *conformance.Script) {
			var pdn transactions
			expiry := t3396BackOff.run(s, &pdn, naseps.LowPriority)
			apn(2).ask(s.Step("4"), naseps.LowPriority).MayFail()
			s.Step("5").Expect(pdn.request(2, naseps.LowPriority)).Check(1).Pass()
			pdn.accept(s, "6", "7", 2)
			s.Step("7").Pause(settling)
			apn(1).ask(s.Step("8"), naseps.LowPriority).MayFail()
			s.Step("9").ExpectNone(anySignalling, expiry).Check(2)
		},
	}
}
