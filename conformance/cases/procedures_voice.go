package cases

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/cellrig/cellrig/conformance"
	"github.com/cellrig/cellrig/lab/config"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/naseps"
	"github.com/cellrig/cellrig/proto/ngap"
	"github.com/cellrig/cellrig/proto/nrrrc"
	"github.com/cellrig/cellrig/proto/qos"
	"github.com/cellrig/cellrig/proto/s1ap"
	"github.com/cellrig/cellrig/proto/sipmsg"
)

// The bearers of a UE with both sessions, and then of its call.
const imsEBI, voiceEBI ident.EBI = 6, 7

// dial calls the number that answers and echoes.
const dial = "ATD100;"

// bothSystems is an NR cell with no voice and an E-UTRA cell, and a UE that is off and wants internet and the IMS.
func bothSystems(c *config.Config) {
	oneCell(c)
	c.Cells = append(c.Cells, config.Cell{Name: "lte1", RAT: config.EUTRA, TAC: 2, Delay: airDelay})
	c.UEs[0].Sessions = []config.Session{{Network: "internet"}, {Network: "ims"}}
}

// readyAndIdle leaves the UE idle on whichever cell it takes, with its sessions open and the IMS registered.
func readyAndIdle(s *conformance.Script) {
	s.Step("").UE().AT("AT+CFUN=1").Wait()
	s.Step("").Pause(settling)
	s.Step("").Release()
}

func sipRequest(method sipmsg.Method) conformance.Field[*sipmsg.Message] {
	return conformance.Only(string(method), func(m *sipmsg.Message) bool { return m.Method == method })
}

func sipResponse(status sipmsg.Status, to sipmsg.Method) conformance.Field[*sipmsg.Message] {
	return conformance.Only(fmt.Sprintf("%v (%s)", status, to), isResponse(status, to))
}

func isResponse(status sipmsg.Status, to sipmsg.Method) func(*sipmsg.Message) bool {
	return func(m *sipmsg.Message) bool {
		_, method := m.CSeq()
		return m.Status == status && method == to
	}
}

// sipTransaction is a request of the UE and its 200 OK.
func sipTransaction(s *conformance.Script, step, answerStep string, method sipmsg.Method) {
	s.Step(step).Expect(conformance.Uplink(sipRequest(method))).Pass()
	s.Step(answerStep).Expect(conformance.Downlink(sipResponse(sipmsg.OK, method))).Pass()
}

// invites is an originating call up to the 183, just after which the network asks for the voice flow.
func invites(s *conformance.Script, invite, trying, progress string) {
	s.Step(invite).Expect(conformance.Uplink(sipRequest(sipmsg.Invite),
		holds("supports preconditions", func(m *sipmsg.Message) bool { return slices.Contains(m.List("Supported"), "precondition") }),
		holds("offers audio", func(m *sipmsg.Message) bool { return bytes.Contains(m.Body, []byte("m=audio ")) }),
	)).Pass()
	s.Step(trying).Expect(conformance.Downlink(sipResponse(sipmsg.Trying, sipmsg.Invite))).Pass()
	s.Step(progress).Expect(conformance.Downlink(sipResponse(sipmsg.SessionProgress, sipmsg.Invite))).Pass()
}

// connects is the rest of an originating call, from the UPDATE that says that the UE has its bearer.
func connects(s *conformance.Script, steps, ackStep string, purpose int) {
	sipTransaction(s, steps, steps, sipmsg.Update)
	s.Step(steps).Expect(conformance.Downlink(sipResponse(sipmsg.Ringing, sipmsg.Invite))).Pass()
	answered := s.Step(steps).Expect(conformance.Downlink(sipResponse(sipmsg.OK, sipmsg.Invite))).Pass()
	s.Step(ackStep).Expect(conformance.Uplink(sipRequest(sipmsg.Ack))).NotAfter(answered).Check(purpose).Pass()
}

// talks follows half a second of speech each way. The field says what carries the UE's.
func talks(s *conformance.Script, step string, carrier conformance.Field[*packet], purpose int) {
	const frames = 25
	down := s.Parallel(func(s *conformance.Script) { s.Step(step).Expect(conformance.Downlink(speech)).Times(frames).Pass() })
	s.Step(step).Expect(conformance.Uplink(speech, carrier)).Times(frames).Check(purpose).Pass()
	s.Await(down)
}

func hangsUp(s *conformance.Script, step string) {
	s.Step(step).UE().AT("AT+CHUP")
	sipTransaction(s, step, step, sipmsg.Bye)
}

// hangsUpOnLTE also follows the voice bearer's end.
func hangsUpOnLTE(s *conformance.Script, step string) {
	bearer := s.Parallel(func(s *conformance.Script) {
		s.Step(step).Expect(conformance.Downlink(conformance.Is("EPS bearer identity", voiceEBI,
			func(m *naseps.DeactivateBearerRequest) ident.EBI { return m.EBI }))).Pass()
		s.Step(step).Expect(conformance.Uplink[*naseps.DeactivateBearerAccept]()).Pass()
	})
	hangsUp(s, step)
	s.Await(bearer)
}

// refusesVoiceFlow is the gNB's decision to fall back (TS 23.502 §4.13.6.1 step 4).
var refusesVoiceFlow = conformance.Network(conformance.Is("QoS flows that failed", []ngap.Cause{ngap.CauseIMSVoiceFallback},
	func(m *ngap.SessionModifyResponse) (causes []ngap.Cause) {
		for _, session := range m.Done {
			transfer, _ := ngap.DecodeModifyResponseTransfer(session.Transfer) // one that cannot be read names no flow
			for _, f := range valueOf(transfer).Failed {
				causes = append(causes, f.Cause)
			}
		}
		return causes
	}))

// fallsBack follows the network's decision and the UE's move. It is a parallel behaviour, as SIP goes on meanwhile.
func fallsBack(s *conformance.Script, step string, purpose int) {
	s.Step(step).Expect(refusesVoiceFlow).Pass()
	released := s.Step(step).Expect(conformance.Downlink(holds("redirects to E-UTRA", func(m *nrrrc.Release) bool { return m.RedirectEUTRA != nil }))).Pass()
	s.Step(step).Expect(conformance.Uplink(activeFlag)).NotAfter(released).Check(purpose).Pass()
	s.Step(step).Expect(updateComplete).Check(purpose).Pass()
}

var activeFlag = conformance.Is("active flag", true, func(m *naseps.TAURequest) bool { return m.Active })

// voiceBearer is the dedicated bearer of a call, by its uplink tunnel.
type voiceBearer struct{ teid ident.TEID }

// activate follows its activation.
func (v *voiceBearer) activate(s *conformance.Script, request, complete, accept string, purposes ...int) {
	type activate = *naseps.ActivateDedicatedBearerRequest
	s.Step(request).Expect(conformance.Downlink(
		conformance.Is("EPS bearer identity", voiceEBI, func(m activate) ident.EBI { return m.EBI }),
		conformance.Is("linked EPS bearer identity", imsEBI, func(m activate) ident.EBI { return m.LinkedEBI }),
		conformance.Is("QCI", qos.Voice, func(m activate) qos.Class { return m.QoS.Class }),
	)).Pass()
	s.Step(request).Expect(conformance.Network(conformance.Keep(func(m *s1ap.BearerSetupRequest) { v.teid = uplinkOf(m.Bearers, voiceEBI) }))).Pass()
	s.Step(request).Expect(addsRadioBearer(voiceEBI, true, 1)).Pass()
	s.Step(complete).Expect(connectionReconfigurationComplete).Pass()
	s.Step(accept).Expect(conformance.Uplink(conformance.Is("EPS bearer identity", voiceEBI,
		func(m *naseps.ActivateDedicatedBearerAccept) ident.EBI { return m.EBI }))).NotAfter(s.Now()).Check(purposes...).Pass()
}

func (v *voiceBearer) carries() conformance.Field[*packet] {
	return holds("on the voice bearer", func(p *packet) bool { return p.TEID == v.teid })
}

func uplinkOf(bearers []s1ap.BearerSetup, ebi ident.EBI) ident.TEID {
	for _, b := range bearers {
		if b.EBI == ebi {
			return b.Uplink.TEID
		}
	}
	return 0
}
