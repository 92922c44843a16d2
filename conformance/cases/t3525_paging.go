package cases

import (
	"github.com/cellrig/cellrig/conformance"
	"github.com/cellrig/cellrig/lab/config"
	"github.com/cellrig/cellrig/proto/nrrrc"
)

// TS 24.501 §5.6.1.7 a).
func t3525Paging() conformance.Case {
	return conformance.Case{
		ID:    "cellrig/t3525-paging",
		Title: "Answers to paging are exempt from the attempt counter and from T3525",
		Basis: conformance.Own,
		Purposes: []conformance.Purpose{
			{Text: "An answer to paging on which T3517 expires is not counted", Fault: countsPaging},
			{Text: "The UE answers paging while T3525 runs", Fault: barsPaging},
		},
		InNAS:    config.NR,
		Config:   oneCell,
		Preamble: idleWithSession,
		Script: func(s *conformance.Script) {
			s.Step("1").PingUE()
			s.Step("2").Expect(pagingResponse).Drop()
			s.Step("3").Pause(t3517 + conformance.Tolerance)
			s.Step("4").UE().PingEvery(pingInterval)
			// Had step 2 counted, T3525 would hold back the fifth of these.
			last := unanswered(s, "5", idleDataRequest, maxAttempts, 1)
			s.Step("6").ExpectNone(anyServiceRequest, last.Add(t3517+2*pingInterval))
			s.Step("7").PingUE()
			if !s.OutsideUE() {
				s.Step("8").Expect(setupRequest(nrrrc.CauseMTAccess)).Check(2).Pass()
			}
			s.Step("9").Expect(pagingResponse).Check(2).Pass()
			s.Step("10").Expect(serviceAccept).Pass()
			s.Step("11").UE().StopPing()
			s.Step("12").Pause(settling)
			s.Step("13").Release()
		},
	}
}
