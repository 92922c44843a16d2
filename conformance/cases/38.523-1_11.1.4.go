package cases

import (
	"strings"
	"time"

	"github.com/cellrig/cellrig/conformance"
	"github.com/cellrig/cellrig/lab/config"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/naseps"
	"github.com/cellrig/cellrig/proto/nasie"
	"github.com/cellrig/cellrig/proto/ngap"
	"github.com/cellrig/cellrig/proto/nrrrc"
	"github.com/cellrig/cellrig/proto/s1ap"
	"github.com/cellrig/cellrig/proto/sipmsg"
)

// The EARFCNs of E-UTRA cells 1 and 2.
const barredCarrier, openCarrier = 300, 1575

func epsFallback() conformance.Case {
	// The stream outlasts the call, and leaves no gap in which a change of system could hide.
	const packets, interval = 200, 10 * time.Millisecond
	// The voice flow is asked for just after the 183. The table has the PRACK answered before the release.
	const prackTime = 250 * time.Millisecond
	return conformance.Case{
		ID:    "38.523-1/11.1.4",
		Title: "EPS fallback by redirection, with N26; the first cell is barred",
		Basis: conformance.StepTable,
		Purposes: []conformance.Purpose{{
			Text:  "Redirected to a barred cell, the UE takes the other E-UTRA cell, updates its tracking area and completes the call, while its data goes on",
			Fault: ignoresBarring, Others: []conformance.Fault{holdsLoopedData, noACK, wrongKeyMapping},
		}},
		Config: func(c *config.Config) {
			bothSystems(c)
			c.Cells = []config.Cell{
				{Name: "nr1", RAT: config.NR, TAC: 1, Delay: airDelay, Off: true},
				{Name: "lte1", RAT: config.EUTRA, TAC: 2, Delay: airDelay, ENB: "enb1", Frequency: barredCarrier, Level: -90, Barred: true},
				{Name: "lte2", RAT: config.EUTRA, TAC: 3, Delay: airDelay, ENB: "enb2", Frequency: openCarrier, Level: -85},
			}
			c.ENBs = []config.ENB{{Name: "enb1"}, {Name: "enb2", FastReturn: new(false)}}
		},
		Script: func(s *conformance.Script) {
			var (
				given    identities
				internet = map[string]ident.TEID{} // the session's uplink tunnel from each base station
				looped   = loop{}
				voice    voiceBearer
			)
			s.Preamble(func(s *conformance.Script) { idleWithBothContexts(s, &given) })
			s.Step("1").SwitchCell("lte2", true).Wait()
			ping := s.Step("2").UE().Ping()
			s.Step("3").Expect(setupRequest(nrrrc.CauseMOData)).Pass()
			data := s.Parallel(func(s *conformance.Script) {
				s.Step("4-10a2").Expect(conformance.Uplink(echoRequest, conformance.Keep(func(p *packet) { internet[p.Station] = p.TEID }))).Pass()
			})
			s.Step("4-10a2").Expect(conformance.Downlink[*nrrrc.Setup]()).Pass()
			s.Step("4-10a2").Expect(conformance.Uplink[*nrrrc.SetupComplete]()).Pass()
			s.Step("4-10a2").Expect(idleDataRequest).Pass()
			s.Step("4-10a2").Expect(dataAccept).Pass()
			s.Step("4-10a2").Expect(conformance.Downlink[*nrrrc.SecurityModeCommand]()).Pass()
			s.Step("4-10a2").Expect(conformance.Uplink[*nrrrc.SecurityModeComplete]()).Pass()
			s.Step("4-10a2").Expect(conformance.Downlink[*nrrrc.Reconfiguration]()).Pass()
			s.Step("4-10a2").Expect(reconfigurationComplete).Pass()
			s.Await(data)
			ping.Wait()
			closesLoop(s, "4-10a2", 0)

			// Table 11.1.4.3.2-2.
			s.Parallel(func(s *conformance.Script) {
				s.Step("T2 1").StreamToUE(packets, interval)
				s.Step("T2 1").Expect(looped.sent()).Times(packets).Pass()
			})
			s.Parallel(func(s *conformance.Script) {
				onInternet := holds("on the Internet session", func(p *packet) bool { return p.TEID == internet[p.Station] })
				s.Step("T2 2").Expect(looped.returned(onInternet)).Times(packets).NotAfter(s.Now().Add(packets * interval)).Check(1).Pass()
			})

			s.Step("11").UE().AT(dial)
			decision := s.Parallel(func(s *conformance.Script) {
				s.Step("14").Expect(refusesVoiceFlow).Pass()
				s.Step("14").Expect(conformance.Network[*ngap.UEContextReleaseRequest]()).Delay(prackTime)
			})
			invites(s, "12", "13", "14")
			sipTransaction(s, "15", "16", sipmsg.Prack)
			s.Await(decision)
			released := s.Step("17").Expect(conformance.Downlink(
				conformance.Is("redirectedCarrierInfo", barredCarrier, func(m *nrrrc.Release) uint32 { return valueOf(m.RedirectEUTRA) }),
				conformance.Is("freqPriorityListEUTRA", []nrrrc.FrequencyPriority{{Frequency: barredCarrier, Priority: 1}, {Frequency: openCarrier, Priority: 0}},
					func(m *nrrrc.Release) []nrrrc.FrequencyPriority { return m.EUTRAPriorities }),
			)).Pass()

			// Table 11.1.4.3.2-3. It begins early, since a UE may register again as soon as it has its radio bearers.
			call := s.Parallel(completesCallInEPS)

			s.Step("18").Expect(anyConnectionRequest.At("enb2")).NotAfter(released).Check(1).Pass()
			s.Step("18").Expect(given.mappedUpdate(activeFlag)).Check(1).Pass()
			transfersContext(s, "18", "amf", 2)
			s.Step("18").Expect(updateAccept).Pass()
			s.Step("18").Expect(conformance.Network(conformance.Keep(func(m *s1ap.InitialContextSetupRequest) {
				internet["enb2"] = uplinkOf(m.Bearers, firstEBI)
			}))).Pass()
			s.Step("18").Expect(updateComplete).NotAfter(s.Now()).Check(1).Pass()
			voice.activate(s, "19", "20", "21")
			s.Await(call)
			s.Step("22").Pause(time.Second)
			hangsUpOnLTE(s, "23")
		},
	}
}

func completesCallInEPS(s *conformance.Script) {
	register := conformance.Uplink(sipRequest(sipmsg.Register),
		holds("names E-UTRAN", func(m *sipmsg.Message) bool { return strings.HasPrefix(m.Get("P-Access-Network-Info"), "3GPP-E-UTRAN") }))
	if s.First(s.Now().Add(5*time.Second), conformance.Uplink(sipRequest(sipmsg.Register)), conformance.Uplink(sipRequest(sipmsg.Update))) != 0 {
		connects(s, "T3 1b1-6", "T3 1b7", 1)
		return
	}
	s.Step("T3 1a1").Expect(register).Pass()
	// The UE does not wait for this answer.
	s.Parallel(func(s *conformance.Script) {
		s.Step("T3 1a2").Expect(conformance.Downlink(sipResponse(sipmsg.OK, sipmsg.Register))).Pass()
	})
	connects(s, "T3 1a3-8", "T3 1a9", 1)
}

// idleWithBothContexts leaves the UE in state 1N-A of TS 38.508-1, with a GUTI and native keys from each system.
func idleWithBothContexts(s *conformance.Script, given *identities) {
	on := s.Step("").UE().AT("AT+CFUN=1")
	s.Step("").Expect(anyConnectionRequest.At("enb2")).Pass()
	s.Step("").Expect(conformance.Uplink[*naseps.AttachRequest]()).Pass()
	s.Step("").Expect(conformance.Downlink(holds("eKSI is native", func(m *naseps.SecurityModeCommand) bool { return isNative(m.KSI) }))).Pass()
	s.Step("").Expect(conformance.Uplink[*naseps.SecurityModeComplete]()).Pass()
	s.Step("").Expect(given.byAttach()).Pass()
	s.Step("").Expect(attachComplete).Pass()
	on.Wait()
	s.Step("").Pause(settling)
	s.Step("").Release()

	s.Step("").UE().AT("AT+CFUN=0")
	s.Step("").Expect(conformance.Uplink(conformance.Is("switch off", true, func(m *naseps.DetachRequest) bool { return m.SwitchOff }))).Pass()
	s.Step("").Pause(settling)
	s.Step("").SwitchCell("lte2", false).Wait()
	s.Step("").SwitchCell("nr1", true).Wait()

	on = s.Step("").UE().AT("AT+CFUN=1")
	s.Step("").Expect(registrationRequest(nas5gs.InitialRegistration)).Pass()
	s.Step("").Expect(conformance.Downlink(holds("ngKSI is native", func(m *nas5gs.SecurityModeCommand) bool { return isNative(m.KSI) }))).Pass()
	// These two are no cleartext IEs, so they come with the whole request (TS 24.501 §4.4.6).
	s.Step("").Expect(conformance.Uplink(
		holds("S1 mode", func(m *nas5gs.SecurityModeComplete) bool { return valueOf(wholeRequest(m).Capability).S1Mode }),
		holds("has S1 UE network capability", func(m *nas5gs.SecurityModeComplete) bool { return len(wholeRequest(m).S1Capability) > 0 }),
	)).Pass()
	s.Step("").Expect(given.byRegistration(
		conformance.Is("IMS-VoPS-3GPP", true, func(m *nas5gs.RegistrationAccept) bool { return valueOf(m.Features).IMSVoice }),
		conformance.Is("IWK N26", false, func(m *nas5gs.RegistrationAccept) bool { return valueOf(m.Features).InterworkingWithoutN26 }),
	)).Pass()
	s.Parallel(func(s *conformance.Script) { s.Step("").Expect(interworkingAccept("internet", firstEBI, false)).Pass() })
	s.Parallel(func(s *conformance.Script) { s.Step("").Expect(interworkingAccept("ims", imsEBI, true)).Pass() })
	s.Step("").Expect(registrationComplete).Pass()
	s.Join()
	on.Wait()
	s.Step("").Pause(settling)
	s.Step("").Release()
}

func isNative(k nasie.KSI) bool { return k.HasKey() && !k.Mapped() }

// wholeRequest returns an empty request if the container holds none.
func wholeRequest(m *nas5gs.SecurityModeComplete) nas5gs.RegistrationRequest {
	inner, _ := nas5gs.Decode(m.Container)
	request, _ := inner.(*nas5gs.RegistrationRequest)
	return valueOf(request)
}

// interworkingAccept has the conditions Interworking_with_EPS and, with a P-CSCF, IMS_DNN_Requested of TS 38.508-1.
func interworkingAccept(network ident.DNN, ebi ident.EBI, pcscf bool) conformance.Matcher {
	type accept = *nas5gs.SessionEstablishmentAccept
	return conformance.Downlink(
		conformance.Only("PDU SESSION ESTABLISHMENT ACCEPT ("+string(network)+")", func(m accept) bool { return m.DNN == network }),
		conformance.Is("mapped EPS bearer contexts", []ident.EBI{ebi}, func(m accept) (mapped []ident.EBI) {
			for _, b := range m.EPSBearers {
				mapped = append(mapped, b.EBI)
			}
			return mapped
		}),
		holds("the QoS flow names its bearer", func(m accept) bool { return len(m.Flows) == 1 && m.Flows[0].EBI == ebi }),
		conformance.Is("has a P-CSCF", pcscf, func(m accept) bool { return len(m.PCO.Settings().PCSCF) > 0 }),
	)
}
