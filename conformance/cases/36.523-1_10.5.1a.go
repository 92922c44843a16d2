package cases

import (
	"time"

	"github.com/cellrig/cellrig/conformance"
	"github.com/cellrig/cellrig/proto/lterrc"
	"github.com/cellrig/cellrig/proto/naseps"
)

func t3396Override() conformance.Case {
	const t3396 = 5 * time.Minute
	return conformance.Case{
		ID:    "36.523-1/10.5.1a",
		Title: "PDN connectivity with dual priority; T3396 is overridden",
		Basis: conformance.StepTable,
		Purposes: []conformance.Purpose{{
			Text:  "After reject #26 of a request of low priority, the UE asks for the same APN at normal priority while T3396 runs",
			Fault: keepsLowPriority, Others: []conformance.Fault{neverOverrides},
		}},
		Config: cellA(dualPriority),
		Script: func(s *conformance.Script) {
			var pdn transactions
			s.Preamble(registeredIdle(naseps.LowPriority, extendedServiceOnly, pdn.attach()))
			apn(1).ask(s.Step("1"), naseps.LowPriority).MayFail()
			s.Step("1A").Expect(connectionRequest(lterrc.CauseDelayTolerantAccess)).Pass()
			s.Step("2").Expect(extendedServiceRequest(naseps.LowPriority)).Pass()
			restoresDefaultBearer(s, "3")
			expiry := pdn.refuse(s, "5", s.Step("4").Expect(pdn.request(1, naseps.LowPriority)), t3396).Add(t3396)
			s.Step("5").Pause(settling)
			apn(1).ask(s.Step("6"), naseps.NormalPriority).MayFail()
			s.Step("7").Expect(pdn.request(1, naseps.NormalPriority)).NotAfter(wellBefore(expiry)).Check(1).Pass()
			pdn.accept(s, "8", "9", 1)
		},
	}
}
