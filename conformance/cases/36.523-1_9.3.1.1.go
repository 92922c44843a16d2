package cases

import (
	"time"

	"github.com/cellrig/cellrig/conformance"
)

func loopedServiceRequest() conformance.Case {
	const delay = 5 * time.Second
	return conformance.Case{
		ID:    "36.523-1/9.3.1.1",
		Title: "Service request for user data",
		Basis: conformance.StepTable,
		Purposes: []conformance.Purpose{
			{Text: "An idle UE with user data pending sends SERVICE REQUEST", Fault: noServiceRequest, Others: []conformance.Fault{shortLoopDelay}},
		},
		Config: cellA(ordinary),
		Preamble: func(s *conformance.Script) {
			attaches(s, noIndicator, extendedServiceOnly)
			closesLoop(s, "", delay)
		},
		Script: func(s *conformance.Script) {
			packets := loop{}
			s.Step("1").PingUE()
			expiry := s.Step("1").Expect(packets.sent()).Pass().Add(delay)
			s.Step("1").Pause(settling)
			s.Step("2").Release()
			s.Step("3").Expect(shortServiceRequest).NotBefore(expiry).NotAfter(expiry).Check(1).Pass()
			// The table ends here. What the request was for must arrive all the same.
			s.Parallel(func(s *conformance.Script) { restoresDefaultBearer(s, "3A") })
			s.Step("3B").Expect(packets.returned()).Pass()
		},
	}
}
