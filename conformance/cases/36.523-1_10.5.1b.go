package cases

import (
	"time"

	"github.com/cellrig/cellrig/conformance"
	"github.com/cellrig/cellrig/proto/lterrc"
	"github.com/cellrig/cellrig/proto/naseps"
)

func t3346Override() conformance.Case {
	const t3346 = 5 * time.Minute
	return conformance.Case{
		ID:    "36.523-1/10.5.1b",
		Title: "PDN connectivity with dual priority; T3346 is overridden",
		Basis: conformance.StepTable,
		Purposes: []conformance.Purpose{{
			Text:  "After reject #22 of a request of low priority, the UE asks for a PDN at normal priority while T3346 runs",
			Fault: keepsLowPriority, Others: []conformance.Fault{neverOverrides},
		}},
		Config: cellA(dualPriority),
		Script: func(s *conformance.Script) {
			var pdn transactions
			s.Preamble(registeredIdle(naseps.LowPriority, extendedServiceOnly, pdn.attach()))
			apn(1).ask(s.Step("1"), naseps.LowPriority).MayFail()
			s.Step("1A").Expect(connectionRequest(lterrc.CauseDelayTolerantAccess)).Pass()
			expiry := refuseService(s, "3", s.Step("2").Expect(extendedServiceRequest(naseps.LowPriority)), t3346).Add(t3346)
			s.Step("4").Expect(connectionRelease).Pass()
			s.Step("4").Pause(settling)
			apn(1).ask(s.Step("5"), naseps.NormalPriority).MayFail()
			// A UE that stays silent is judged by step 7.
			if s.Comes(wellBefore(expiry), anyConnectionRequest) {
				s.Step("5A").Expect(connectionRequest(lterrc.CauseMOData)).Pass()
				s.Step("6").Expect(extendedServiceRequest(naseps.NormalPriority)).Pass()
				restoresDefaultBearer(s, "6A")
			}
			s.Step("7").Expect(pdn.request(1, naseps.NormalPriority)).NotAfter(wellBefore(expiry)).Check(1).Pass()
			pdn.accept(s, "8", "9", 1)
		},
	}
}
