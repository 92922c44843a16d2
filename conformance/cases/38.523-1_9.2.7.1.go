package cases

import (
	"time"

	"github.com/cellrig/cellrig/conformance"
	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/nas5gs"
)

func wifiServiceRequest() conformance.Case {
	const (
		crossingGuard = 5 * time.Second  // step 6A
		retryLimit    = 60 * time.Second // step 9
		optionalWait  = 10 * time.Second // step 12
	)
	mobility := registrationRequest(nas5gs.MobilityRegistration)
	acceptWithGUTI := conformance.Downlink(holds("with a 5G-GUTI", func(m *nas5gs.RegistrationAccept) bool { return m.GUTI != ident.GUTI5G{} }))
	return conformance.Case{
		ID:       "38.523-1/9.2.7.1",
		Title:    "Service request for user data when idle on Wi-Fi; restricted service area, T3517 and T3525",
		Basis:    conformance.StepTable,
		Purposes: idleServiceRequest().Purposes,
		Config:   oneAccessPoint,
		Preamble: switchOnWiFi,
		Script: func(s *conformance.Script) {
			disconnectsTunnel(s, "1").Wait()
			s.Step("2").UE().PingEvery(pingInterval)
			s.Step("3").Expect(newTunnel).Pass()
			s.Step("3").Expect(idleDataRequest).Check(1).Pass()
			// The table has the tunnel and a child SA stand when the reject comes. The AMF's own reject would end EAP-5G
			// in failure, and leave nothing for step 6Bb2 to disconnect.
			s.Step("4").Expect(serviceAccept).Replace(&nas5gs.ServiceReject{Cause: nas5gs.CauseRestrictedServiceArea})
			rejected := s.Step("4").Expect(childSA).Pass()
			s.Step("6A").Note("The SS starts a timer of 5 s")
			if s.Comes(rejected.Add(crossingGuard), conformance.Uplink[*nas5gs.RegistrationRequest]()) {
				s.Step("6Ba1").Expect(mobility).Check(2).Pass()
				s.Step("6Ba2").Note("The SS stops the timer")
			} else {
				s.Step("6Bb1").Note("The timer expires")
				disconnectsTunnel(s, "6Bb2")
				s.Step("6Bb3").Expect(mobility.OnNewConnection()).Check(2).Pass()
			}
			grants(s, "8A", "The SS holds back the UE's uplink", 0)
			s.Step("8B").Expect(acceptWithGUTI).Pass()
			grants(s, "8C", "The SS lets the UE send one message", 1)
			s.Step("8D").Expect(registrationComplete).Pass()
			disconnectsTunnel(s, "8E").Wait()
			grants(s, "8F", "The SS frees the UE's uplink", -1)
			last := due(s.Step("8G"), idleDataRequest, s.Now()).Drop()
			s.Step("8H").Note("The SS does not answer, and T3517 runs")
			for range maxAttempts - 1 {
				last = s.Step("9").Expect(idleDataRequest).NotBefore(last.Add(t3517)).NotAfter(last.Add(retryLimit - conformance.Tolerance)).Check(3).Drop()
				s.Step("10").Note("The SS does not answer")
			}
			s.Step("11").ExpectNone(anyServiceRequest, last.Add(t3517+t3525)).Check(3, 4)
			s.Step("12").Note("The SS starts a timer of 10 s")
			s.Step("12a1").Note("The UE goes on pinging")
			if s.Comes(last.Add(t3517+t3525+optionalWait), anyServiceRequest) {
				s.Step("12a2").Expect(idleDataRequest).NotBefore(last.Add(t3517 + t3525)).Pass()
				isServedOnWiFi(s, "12a3-7")
			}
		},
	}
}

// grants stands in for uplink grants, which Wi-Fi does not have.
func grants(s *conformance.Script, step, text string, messages int) {
	s.Step(step).Do(text, func(_ *lab.Network, ue *lab.UE) lab.Action { return ue.LimitUplink(messages) })
}
