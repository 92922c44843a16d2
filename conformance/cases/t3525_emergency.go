package cases

import (
	"github.com/cellrig/cellrig/conformance"
	"github.com/cellrig/cellrig/lab/config"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/nrrrc"
)

// TS 24.501 §5.6.1.7 a). While an emergency lasts the UE may ignore T3525, so only its end shows whether the UE has
// been counting.
func t3525Emergency() conformance.Case {
	emergencyRequest := conformance.Uplink(serviceType(nas5gs.ServiceEmergency)).OnNewConnection()
	return conformance.Case{
		ID:    "cellrig/t3525-emergency",
		Title: "An emergency session is exempt from the attempt counter and from T3525",
		Basis: conformance.Own,
		Purposes: []conformance.Purpose{
			{Text: "The UE asks for service to open an emergency session while T3525 runs", Fault: barsEmergencyRequest},
			{Text: "A UE that has an emergency session asks for service while T3525 runs", Fault: barsInEmergency},
			{Text: "Requests that are made to open an emergency session are not counted", Fault: countsEmergencyRequest},
			{Text: "Requests of a UE that has an emergency session are not counted", Fault: countsInEmergency},
		},
		Config: func(c *config.Config) {
			oneCell(c)
			c.Networks = []config.Network{{Name: "internet"}, {Name: "sos", Emergency: true}}
		},
		Preamble: idleWithSession,
		Script: func(s *conformance.Script) {
			opens := func(step string) {
				s.Step(step).Expect(sessionTransport(nas5gs.RequestInitialEmergency)).Pass()
				s.Step(step).Expect(sessionAccept).Pass()
				s.Step(step).Pause(settling)
			}
			closes := func(step string) {
				s.Step(step).UE().AT("AT+CGACT=0,2").Wait()
				s.Step(step).Pause(settling)
				s.Step(step).Release()
			}
			s.Step("1").UE().AT(`AT+CGDCONT=2,"IP",,,,,,1;+CGACT=1,2`)
			last := unanswered(s, "2", emergencyRequest, maxAttempts)
			due(s.Step("3"), emergencyRequest, last.Add(t3517)).Check(3).Pass()
			opens("4")
			closes("5")
			s.Step("6").UE().PingEvery(pingInterval)
			last = unanswered(s, "7", idleDataRequest, maxAttempts, 3)
			s.Step("8").ExpectNone(anyServiceRequest, last.Add(t3517+2*pingInterval))

			s.Step("9").UE().AT("AT+CGACT=1,2")
			s.Step("10").Expect(setupRequest(nrrrc.CauseEmergency)).Check(1).Pass()
			s.Step("11").Expect(emergencyRequest).Check(1).Pass()
			opens("12")
			last = s.Step("13").Release()
			last = due(s.Step("14"), idleDataRequest, last).Check(2).Drop()

			for range maxAttempts - 1 {
				last = due(s.Step("15"), idleDataRequest, last.Add(t3517)).Drop()
			}
			due(s.Step("16"), idleDataRequest, last.Add(t3517)).Check(4).Pass()
			isServed(s, "17")
			closes("18")
			due(s.Step("19"), idleDataRequest, s.Now()).Check(4).Pass()
			isServed(s, "20")
		},
	}
}
