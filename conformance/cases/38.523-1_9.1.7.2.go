package cases

import (
	"github.com/cellrig/cellrig/conformance"
	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/proto/nrrrc"
)

func connectedServiceRequest() conformance.Case {
	return conformance.Case{
		ID:    "38.523-1/9.1.7.2",
		Title: "Service request for user data when connected; T3517 and T3525",
		Basis: conformance.StepTable,
		Purposes: []conformance.Purpose{
			{Text: "A connected UE with data for a session that has no user plane sends SERVICE REQUEST", Fault: noUplinkDataStatus},
			{Text: "When T3517 expires on a request from idle, the UE counts the attempt and releases locally", Fault: shortT3517},
			{Text: "After the fifth attempt the UE sends no request until T3525 expires", Fault: shortT3525},
		},
		Config:   oneCell,
		Preamble: connectedWithNoSession,
		Script: func(s *conformance.Script) {
			s.Step("1-4a1").UE().AT(`AT+CGDCONT=1,"IP","internet";+CGACT=1,1`)
			bearers := opensSession(s, "1-4a1")
			s.Step("5").Do("The SS takes away the session's user plane", func(_ *lab.Network, ue *lab.UE) lab.Action {
				return ue.Subscriber().ReleaseUserPlane("internet")
			})
			s.Step("5").Expect(releasesBearers(bearers)).Pass()
			s.Step("6").Expect(reconfigurationComplete).Pass()
			s.Step("7").UE().PingEvery(pingInterval)
			s.Step("8").Expect(dataRequest.OnOpenConnection()).Check(1).Drop()
			s.Step("9").Note("The SS does not answer")
			last := s.Step("10").Release()
			last = due(s.Step("11"), idleDataRequest, last).Check(2).Drop()
			s.Step("12-13").Note("The SS does not answer, and T3517 runs")
			// The table repeats steps 11 to 13 three times. Its note 2 and purpose 3 need a fourth: 22A.
			for _, steps := range []string{"14-16", "17-19", "20-22", "22A"} {
				last = due(s.Step(steps), idleDataRequest, last.Add(t3517)).Check(2).Drop()
			}
			s.Step("23").ExpectNone(anyServiceRequest, last.Add(t3517+t3525)).Check(3)
			due(s.Step("24"), idleDataRequest, last.Add(t3517+t3525)).Check(3).Pass()
			isServed(s, "25")
			s.Step("26").UE().StopPing()
			s.Step("27").Release()
		},
	}
}

func releasesBearers(want []nrrrc.DRBID) conformance.Matcher {
	return conformance.Downlink(conformance.Is("drb-ToReleaseList", want, func(m *nrrrc.Reconfiguration) []nrrrc.DRBID { return m.ReleaseDRBs }))
}
