package cases

import (
	"github.com/cellrig/cellrig/conformance"
	"github.com/cellrig/cellrig/lab/config"
	"github.com/cellrig/cellrig/proto/lterrc"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/nrrrc"
	"github.com/cellrig/cellrig/proto/qos"
	"github.com/cellrig/cellrig/proto/sipmsg"
)

const speaksText = "It acknowledges the answer, and its speech takes the voice bearer"

// TS 23.502 §4.13.6.1, with nothing held back.
func fallbackFromIdle() conformance.Case {
	return conformance.Case{
		ID:    "cellrig/fallback-from-idle",
		Title: "An idle UE calls on NR, falls back, and returns",
		Basis: conformance.Own,
		Purposes: []conformance.Purpose{
			{Text: "An idle UE asks for its connection as a voice call", Fault: callsAsData},
			{Text: "It follows the redirection, and asks for its bearers in the tracking area update", Fault: ignoresRedirection},
			{Text: speaksText, Fault: noACK},
			{Text: "It registers on NR again after the call", Fault: noReturn},
		},
		Config:   bothSystems,
		Preamble: readyAndIdle,
		Script: func(s *conformance.Script) {
			var voice voiceBearer
			s.Step("1").UE().AT(dial)
			s.Step("2").Expect(setupRequest(nrrrc.CauseMOVoiceCall)).Check(1).Pass()
			s.Parallel(func(s *conformance.Script) {
				fallsBack(s, "4", 2)
				voice.activate(s, "5", "5", "5")
			})
			invites(s, "3", "3", "3")
			connects(s, "6", "7", 3)
			s.Join()
			talks(s, "8", voice.carries(), 3)
			hangsUpOnLTE(s, "9")
			s.Step("10").Expect(conformance.Downlink(holds("redirects to NR", func(m *lterrc.Release) bool { return m.RedirectNR != nil }))).Pass()
			s.Step("11").Expect(registrationRequest(nas5gs.MobilityRegistration)).Check(4).Pass()
			completesRegistration(s, "12")
		},
	}
}

func terminatingCall() conformance.Case {
	return conformance.Case{
		ID:    "cellrig/terminating-call",
		Title: "An idle UE is called on NR, and falls back",
		Basis: conformance.Own,
		Purposes: []conformance.Purpose{
			{Text: "The UE answers the paging for a call", Fault: ignoresPaging},
			{Text: "It follows the redirection, and asks for its bearers in the tracking area update", Fault: ignoresRedirection},
			{Text: "It rings and answers, and its speech takes the voice bearer", Fault: noAnswer},
		},
		Config: func(c *config.Config) {
			bothSystems(c)
			c.UEs = append(c.UEs, config.UE{Name: "caller", Cells: []string{"lte1"}})
		},
		Preamble: readyAndIdle,
		Script: func(s *conformance.Script) {
			var voice voiceBearer
			s.Step("1").PeerAT("caller", "ATD5550000001;")
			s.Step("2").Expect(conformance.Downlink(sipRequest(sipmsg.Invite))).Pass()
			s.Step("3").Expect(setupRequest(nrrrc.CauseMTAccess)).Check(1).Pass()
			s.Step("4").Expect(pagingResponse).Check(1).Pass()
			s.Parallel(func(s *conformance.Script) {
				fallsBack(s, "6", 2)
				voice.activate(s, "7", "7", "7")
			})
			s.Step("5").Expect(conformance.Uplink(sipResponse(sipmsg.SessionProgress, sipmsg.Invite))).Pass()
			s.Step("8").Expect(conformance.Uplink(sipResponse(sipmsg.Ringing, sipmsg.Invite))).Check(3).Pass()
			s.Join()
			s.Step("9").UE().AT("ATA").MayFail()
			s.Step("10").Expect(conformance.Uplink(sipResponse(sipmsg.OK, sipmsg.Invite))).Check(3).Pass()
			s.Step("11").Expect(conformance.Downlink(sipRequest(sipmsg.Ack))).Pass()
			talks(s, "12", voice.carries(), 3)
			s.Step("13").PeerAT("caller", "AT+CHUP")
			s.Step("14").Expect(conformance.Downlink(sipRequest(sipmsg.Bye))).Pass()
			s.Step("15").Expect(conformance.Uplink(sipResponse(sipmsg.OK, sipmsg.Bye))).Pass()
		},
	}
}

func voiceOnNR() conformance.Case {
	type command = *nas5gs.SessionModificationCommand
	return conformance.Case{
		ID:    "cellrig/voice-on-nr",
		Title: "A call in an NR cell that supports voice stays there",
		Basis: conformance.Own,
		Purposes: []conformance.Purpose{
			{Text: "The UE takes a QoS flow with 5QI 1", Fault: ignoresVoiceFlow},
			{Text: "It acknowledges the answer, and its speech takes that flow", Fault: noACK},
		},
		Config: func(c *config.Config) {
			bothSystems(c)
			c.Cells[0].Voice = true
		},
		Preamble: readyAndIdle,
		Script: func(s *conformance.Script) {
			var voice qos.QFI
			modified := conformance.Uplink[*nas5gs.SessionModificationComplete]()
			s.Step("1").UE().AT(dial)
			s.Parallel(func(s *conformance.Script) {
				s.Step("3").Expect(conformance.Downlink(
					holds("adds one flow, with 5QI 1", func(m command) bool { return len(m.Flows) == 1 && m.Flows[0].Class == qos.Voice }),
					conformance.Keep(func(m command) { voice = m.Flows[0].QFI }),
				)).Pass()
				s.Step("4").Expect(modified).NotAfter(s.Now()).Check(1).Pass()
			})
			invites(s, "2", "2", "2")
			connects(s, "5", "6", 2)
			s.Join()
			talks(s, "7", conformance.Is("QFI", voice, func(p *packet) qos.QFI { return p.QFI }), 2)
			s.Parallel(func(s *conformance.Script) { s.Step("9").Expect(modified).Pass() })
			hangsUp(s, "8")
		},
	}
}

func voiceOnLTE() conformance.Case {
	return conformance.Case{
		ID:    "cellrig/voice-on-lte",
		Title: "A UE on LTE calls there",
		Basis: conformance.Own,
		Purposes: []conformance.Purpose{
			{Text: "The UE accepts a bearer with QCI 1 on RLC UM", Fault: ignoresVoiceBearer},
			{Text: speaksText, Fault: noACK},
		},
		Config: func(c *config.Config) {
			bothSystems(c)
			c.Cells = c.Cells[1:]
		},
		Preamble: readyAndIdle,
		Script: func(s *conformance.Script) {
			var voice voiceBearer
			s.Step("1").UE().AT(dial)
			s.Step("2").Expect(shortServiceRequest).Pass()
			s.Parallel(func(s *conformance.Script) { voice.activate(s, "4", "4", "4", 1) })
			invites(s, "3", "3", "3")
			connects(s, "5", "6", 2)
			s.Join()
			talks(s, "7", voice.carries(), 2)
			hangsUpOnLTE(s, "8")
		},
	}
}
