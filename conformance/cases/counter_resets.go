package cases

import (
	"time"

	"github.com/cellrig/cellrig/conformance"
	"github.com/cellrig/cellrig/lab/config"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/nasie"
)

// TS 24.501 §5.6.1.1. Each reset comes with the counter at four. That the UE then makes five more attempts, with no
// T3525 between them, shows that it went back to zero.
func counterResets() conformance.Case {
	const t3346 = 4 * time.Second
	return conformance.Case{
		ID:    "cellrig/counter-resets",
		Title: "What resets the service request attempt counter",
		Basis: conformance.Own,
		Purposes: []conformance.Purpose{
			{Text: "A completed mobility registration resets the counter", Fault: keepsCountOnRegistration},
			{Text: "Deregistration resets the counter", Fault: keepsCountOnDeregistration},
			{Text: "A completed service request resets the counter", Fault: keepsCountOnAccept},
			{Text: "A rejected service request resets the counter", Fault: keepsCountOnReject},
		},
		Config: func(c *config.Config) {
			oneCell(c)
			c.Cells[0].Level = -90
			c.Cells = append(c.Cells, config.Cell{Name: "nr2", RAT: config.NR, TAC: 2, Level: -70, Delay: airDelay, Off: true})
		},
		Preamble: idleWithSession,
		Script: func(s *conformance.Script) {
			// fifth lets T3517 expire four times, and expects the attempt after that.
			fifth := func(step string, purposes ...int) *conformance.Expectation {
				last := unanswered(s, step, idleDataRequest, maxAttempts-1, purposes...)
				return due(s.Step(step), idleDataRequest, last.Add(t3517)).Check(purposes...)
			}
			s.Step("1").UE().PingEvery(pingInterval)
			last := unanswered(s, "2", idleDataRequest, maxAttempts-1)
			s.Step("3").SwitchCell("nr2", true)
			due(s.Step("4"), registrationRequest(nas5gs.MobilityRegistration), last.Add(t3517)).Pass()
			completesRegistration(s, "4")
			s.Step("5").Pause(settling)
			s.Step("6").Release()

			// The fifth attempt is cut short by a release, which neither counts nor resets (§5.6.1.7 l)).
			fifth("7", 1).Drop()
			s.Step("8").UE().StopPing()
			s.Step("9").Release()
			detach := s.Step("10").UE().AT("AT+CGATT=0")
			s.Step("11").Expect(conformance.Downlink[*nas5gs.DeregistrationAccept]()).Pass()
			detach.Wait()
			s.Step("12").Pause(settling)
			s.Step("13").UE().AT("AT+CGATT=1;+CGACT=1,1").Wait()
			s.Step("14").Pause(settling)
			s.Step("15").Release()
			s.Step("16").UE().PingEvery(pingInterval)

			fifth("17", 2).Pass()
			isServed(s, "18")
			s.Step("19").Release()

			fifth("20", 3).Reject(&nas5gs.ServiceReject{Cause: nas5gs.CauseCongestion, T3346: nasie.After(t3346)})
			last = s.Step("21").Expect(serviceReject(nas5gs.CauseCongestion)).Pass()
			s.Step("22").ExpectNone(anyServiceRequest, last.Add(t3346))
			last = due(s.Step("23"), idleDataRequest, last.Add(t3346)).Check(4).Drop()
			for range maxAttempts - 1 {
				last = due(s.Step("24"), idleDataRequest, last.Add(t3517)).Check(4).Drop()
			}
		},
	}
}
