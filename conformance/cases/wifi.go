package cases

import (
	"time"

	"github.com/cellrig/cellrig/conformance"
	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/lab/config"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/nasie"
	"github.com/cellrig/cellrig/proto/ngap"
)

var (
	// An N3IWF sends this once IKE_SA_INIT and the start of EAP-5G are done.
	newTunnel = conformance.Network(holds("from an N3IWF", func(m *ngap.InitialUEMessage) bool { return m.Location.N3IWF.IsValid() }))
	childSA   = conformance.Network(conformance.Is("sessions with a child SA", 1, func(m *ngap.InitialContextSetupResponse) int { return len(m.Done) }))

	ignoresNon3GPPTimer = editFault("ignores-non-3gpp-timer", "the network's non-3GPP deregistration timer gives way to the default",
		func(m *nas5gs.RegistrationAccept) { m.Non3GPPTimer = nasie.Timer{} })
	shortNon3GPPTimer = editFault("short-non-3gpp-timer", "the non-3GPP deregistration timer runs for 4 s",
		func(m *nas5gs.RegistrationAccept) { m.Non3GPPTimer = nasie.After(4 * time.Second) })
	forgetsKeys = editFault("forgets-keys", "REGISTRATION REQUEST never names a key",
		func(m *nas5gs.RegistrationRequest) { m.KSI = nasie.NoKey })
)

// oneAccessPoint is oneCell on Wi-Fi.
func oneAccessPoint(c *config.Config) {
	oneCell(c)
	c.Cells = []config.Cell{{Name: "wlan1", RAT: config.WLAN, Delay: airDelay}}
}

// switchOnWiFi is state 3W-A of TS 38.508-1, with session 1 active.
func switchOnWiFi(s *conformance.Script) {
	on := s.Step("").UE().AT("AT+CFUN=1")
	registers(s, "", nas5gs.InitialRegistration)
	s.Step("").Expect(sessionTransport(nas5gs.RequestInitial)).Pass()
	s.Step("").Expect(sessionAccept).Pass()
	on.Wait()
	s.Step("").Pause(settling)
}

// disconnectsTunnel has the N3IWF delete the IKE SA (TS 24.502 §7.4.2).
func disconnectsTunnel(s *conformance.Script, step string) *conformance.Command {
	return s.Step(step).Do("The SS disconnects the IPsec tunnel", func(_ *lab.Network, ue *lab.UE) lab.Action { return ue.Idle() })
}

// isServedOnWiFi is isServed, with the child SA in the place of the radio bearer.
func isServedOnWiFi(s *conformance.Script, step string) {
	child := s.Parallel(func(s *conformance.Script) {
		s.Step(step).Expect(childSA).Pass()
	})
	isServed(s, step)
	s.Await(child)
}

// TS 24.501 §4.4.2.1, §5.5.1.2.2 and §5.6.1.1.
func bothAccesses() conformance.Case {
	return conformance.Case{
		ID:    "cellrig/both-accesses",
		Title: "Registration and service over NR and Wi-Fi at once",
		Basis: conformance.Own,
		Purposes: []conformance.Purpose{
			{Text: "The UE registers on the second access with the 5G-GUTI and the keys of the first", Fault: forgetsKeys},
			{Text: "With data for its Wi-Fi session, the idle UE asks for service over Wi-Fi", Fault: noUplinkDataStatus},
			{Text: "The UE stays idle on NR meanwhile", Fault: wakesBothAccesses},
		},
		Config: func(c *config.Config) {
			oneCell(c)
			c.Cells = append(c.Cells, config.Cell{Name: "wlan1", RAT: config.WLAN, Delay: airDelay})
			c.UEs[0].Sessions = []config.Session{{Network: "internet", Access: config.AccessWLAN}, {Network: "ims", Access: config.Access3GPP}}
			c.UEs[0].IMS.Off = true
		},
		Script: func(s *conformance.Script) {
			var first nas5gs.RegistrationAccept
			var keys nas5gs.KSI
			on := s.Step("1").UE().AT("AT+CFUN=1")
			s.Step("2").Expect(conformance.Downlink(conformance.Keep(func(m *nas5gs.SecurityModeCommand) { keys = m.KSI }))).Pass()
			s.Step("3").Expect(conformance.Downlink(registeredOn(nas5gs.Access3GPP), conformance.Keep(func(m *nas5gs.RegistrationAccept) { first = *m }))).Pass()
			s.Step("4").Expect(newTunnel).Check(1).Pass()
			s.Step("5").Expect(conformance.Uplink(
				conformance.Is("ngKSI", keys, func(m *nas5gs.RegistrationRequest) nas5gs.KSI { return m.KSI }),
				holds("with the 5G-GUTI of step 3", func(m *nas5gs.RegistrationRequest) bool { return m.Identity.GUTI == first.GUTI }),
			)).Check(1).Pass()
			s.Step("6").Expect(conformance.Downlink(registeredOn(nas5gs.AccessBoth))).Pass()
			on.Wait()
			s.Step("7").Pause(settling)
			s.Step("8").Do("The SS releases the UE on both accesses", func(_ *lab.Network, ue *lab.UE) lab.Action { return ue.Idle() }).Wait()
			s.Parallel(func(s *conformance.Script) {
				s.Step("9").ExpectNone(anySetupRequest5G, s.Now().Add(pingInterval)).Check(3)
			})
			s.Step("10").UE().Ping()
			s.Step("11").Expect(newTunnel).Check(2).Pass()
			s.Step("12").Expect(idleDataRequest).Check(2).Pass()
			isServedOnWiFi(s, "13")
		},
	}
}

var wakesBothAccesses = conformance.Fault{
	Name: "wakes-both-accesses", Text: "a service request on Wi-Fi is followed by one on NR",
	Tap: func(n *lab.Network) func(*lab.Crossing) {
		var once bool
		return func(c *lab.Crossing) {
			if _, served := c.Message.(*nas5gs.ServiceAccept); served && !once {
				once = true
				n.UEs()[0].Ping(lab.PingOptions{Network: "ims"})
			}
		}
	},
}

func registeredOn(want nas5gs.Access) conformance.Field[*nas5gs.RegistrationAccept] {
	return conformance.Is("registration result", want, func(m *nas5gs.RegistrationAccept) nas5gs.Access { return m.Result.Access })
}

// TS 24.501 §5.3.7.
func non3GPPDeregistration() conformance.Case {
	const timer = 30 * time.Second
	return conformance.Case{
		ID:    "cellrig/non-3gpp-deregistration",
		Title: "The non-3GPP deregistration timer",
		Basis: conformance.Own,
		Purposes: []conformance.Purpose{
			{Text: "An idle UE on Wi-Fi stays registered while the timer runs", Fault: shortNon3GPPTimer},
			{Text: "At its expiry the UE is deregistered, so that it comes back with an initial registration", Fault: ignoresNon3GPPTimer},
		},
		Config: oneAccessPoint,
		Script: func(s *conformance.Script) {
			on := s.Step("1").UE().AT("AT+CFUN=1")
			s.Step("2").Expect(registrationAccept).Edit("non-3GPP deregistration timer: 30 s", func(m proto.Message) {
				m.(*nas5gs.RegistrationAccept).Non3GPPTimer = nasie.After(timer)
			})
			on.Wait()
			s.Step("3").Pause(settling)
			disconnectsTunnel(s, "4").Wait()
			s.Step("5").ExpectNone(conformance.Uplink[nas5gs.Message](), s.Now().Add(timer-2*conformance.Tolerance)).Check(1)
			s.Step("6").UE().Ping()
			s.Step("7").Expect(idleDataRequest).Check(1).Pass()
			isServedOnWiFi(s, "8")
			disconnectsTunnel(s, "9").Wait()
			s.Step("10").SwitchCell("wlan1", false)
			s.Step("11").Pause(timer + conformance.Tolerance)
			s.Step("12").SwitchCell("wlan1", true)
			s.Step("13").Expect(registrationRequest(nas5gs.InitialRegistration)).Check(2).Pass()
			completesRegistration(s, "14")
			s.Step("15").Pause(settling)
		},
	}
}
