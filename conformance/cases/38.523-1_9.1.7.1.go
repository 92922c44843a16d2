package cases

import (
	"github.com/cellrig/cellrig/conformance"
	"github.com/cellrig/cellrig/lab/config"
	"github.com/cellrig/cellrig/proto/nas5gs"
)

// The steps are cellrig's. They follow those of 9.2.7.1, which has the same purposes over Wi-Fi.
func idleServiceRequest() conformance.Case {
	return conformance.Case{
		ID:    "38.523-1/9.1.7.1",
		Title: "Service request for user data when idle; restricted service area, T3517 and T3525",
		Basis: conformance.TestPurposes,
		Purposes: []conformance.Purpose{
			{Text: "An idle UE with data pending sends SERVICE REQUEST", Fault: wrongServiceType},
			{Text: "After SERVICE REJECT #28 the UE makes a mobility registration", Fault: ignoresCause28},
			{Text: "When T3517 expires, the UE counts the attempt and aborts", Fault: shortT3517},
			{Text: "After the fifth attempt the UE sends no request until T3525 expires", Fault: shortT3525},
		},
		InNAS:    config.NR,
		Config:   oneCell,
		Preamble: idleWithSession,
		Script: func(s *conformance.Script) {
			s.Step("1").UE().Ping()
			s.Step("2").Expect(idleDataRequest).Check(1).Reject(&nas5gs.ServiceReject{Cause: nas5gs.CauseRestrictedServiceArea})
			s.Step("3").Expect(serviceReject(nas5gs.CauseRestrictedServiceArea)).Pass()
			s.Step("4").Expect(registrationRequest(nas5gs.MobilityRegistration)).Check(2).Pass()
			completesRegistration(s, "5")
			// The AMF keeps the connection only if the UE has asked for that.
			if s.Comes(s.Now().Add(settling), rrcRelease) {
				s.Step("6a").Expect(rrcRelease).Pass()
			} else {
				s.Step("6b").Release()
			}
			s.Step("7").UE().PingEvery(pingInterval)
			last := due(s.Step("8"), idleDataRequest, s.Now()).Drop()
			for range maxAttempts - 1 {
				last = due(s.Step("9"), idleDataRequest, last.Add(t3517)).Check(3).Drop()
			}
			s.Step("10").ExpectNone(anyServiceRequest, last.Add(t3517+t3525)).Check(3, 4)
			due(s.Step("11"), idleDataRequest, last.Add(t3517+t3525)).Check(4).Pass()
			isServed(s, "12")
			s.Step("13").UE().StopPing()
			s.Step("14").Release()
		},
	}
}
