package cases

import (
	"time"

	"github.com/cellrig/cellrig/conformance"
	"github.com/cellrig/cellrig/lab/config"
	"github.com/cellrig/cellrig/proto/lterrc"
	"github.com/cellrig/cellrig/proto/naseps"
)

func extendedWaitTime() conformance.Case {
	const t3346 = 120 * time.Second
	delayTolerant := connectionRequest(lterrc.CauseDelayTolerantAccess)
	return conformance.Case{
		ID:    "36.523-1/10.5.4",
		Title: "PDN connectivity is not accepted; extended wait time",
		Basis: conformance.StepTable,
		Purposes: []conformance.Purpose{
			{Text: "A UE that signalled low priority takes the extended wait time as T3346, and is silent until it expires", Fault: ignoresExtendedWait},
			{Text: "Once T3346 has expired, the UE makes an initial request for the APN that it is then asked for", Fault: replaysRefusedRequest},
		},
		Config: func(c *config.Config) {
			cellA(lowPriority)(c)
			c.Networks = append(c.Networks, config.Network{Name: "ims"})
		},
		Script: func(s *conformance.Script) {
			var pdn transactions
			// The feature support is '0010 0001'B.
			s.Preamble(registeredIdle(naseps.LowPriority, naseps.NetworkFeatures{ExtendedServiceRequest: true, IMSVoice: true}, pdn.attach()))
			apn(1).ask(s.Step("1"), naseps.LowPriority).MayFail()
			s.Step("1A").Expect(delayTolerant).Pass()
			s.Step("2").Expect(extendedServiceRequest(naseps.LowPriority)).Check(1).Drop()
			expiry := s.Step("3").ReleaseWith(extendedWait(t3346)).Add(t3346)
			apn(2).ask(s.Step("3A"), naseps.LowPriority).MayFail()
			s.Step("4").ExpectNone(anySignalling, expiry).Check(1)
			// A UE that comes back by itself is held at the tap, so that step 7 sees what it came for.
			s.Comes(expiry.Add(conformance.Tolerance), anyConnectionRequest)
			apn(3).ask(s.Step("4AA"), naseps.LowPriority).MayFail()
			s.Step("4A").Expect(delayTolerant).Pass()
			s.Step("5").Expect(extendedServiceRequest(naseps.LowPriority)).Pass()
			restoresDefaultBearer(s, "6")
			s.Step("7").Expect(pdn.request(3, naseps.LowPriority)).Check(2).Pass()
			pdn.accept(s, "8", "9", 3)
		},
	}
}
