package cases

import (
	"fmt"
	"time"

	"github.com/cellrig/cellrig/conformance"
	"github.com/cellrig/cellrig/internal/inet"
	"github.com/cellrig/cellrig/lab/config"
	"github.com/cellrig/cellrig/proto/mobility"
	"github.com/cellrig/cellrig/proto/nrrrc"
)

type purpose = conformance.Purpose

// handoverCases returns those of measurement, reselection, handover and its failures.
func handoverCases() []conformance.Case {
	all := []conformance.Case{overXn.onA3(), overX2.onA3(), overToEPS.onB1(), overTo5GS.onB1(), overXn.reselection(), overX2.reselection()}
	for _, h := range []hop{overXn, overN2, overX2, overS1, overToEPS, overTo5GS} {
		all = append(all, h.handover(), h.refused(), h.cancelled(), h.expired())
	}
	return append(all, fallbackByHandover(), overXn.linkFailure(), overX2.linkFailure(), overN2.linkFailureWithNoContext(), overS1.linkFailureWithNoContext())
}

// TS 23.502 §4.9.1.2, §4.9.1.3 and §4.11.1.2, TS 23.401 §5.5.1. The command is held at the source, which has stopped its
// bearers by then, so the first packets can reach the target only by being forwarded.
func (h hop) handover() conformance.Case {
	const held, packets, interval = time.Second, 15, 100 * time.Millisecond
	keys := purpose{Text: "The UE reaches the target with the key of the command's NCC, there and back", Fault: ignoresNCC, Others: []conformance.Fault{ignoresCommand}}
	update := purpose{Text: "It updates its registration on the same connection", Fault: noUpdate}
	if h.overN26() {
		keys = purpose{Text: "The UE reaches the target with the radio key that is mapped for it", Fault: ignoresCommand, Others: []conformance.Fault{wrongNCC}}
		update.Text, update.Others = update.Text+", under the mapped keys", []conformance.Fault{wrongKeyMapping}
	}
	return h.newCase("handover-"+h.name, h.title, nil, func(s *conformance.Script) {
		moving := h.begins(s, "1")
		h.prepares(s, "2").Pass()
		commanded := h.commands(s, "3").Delay(held)
		h.transfersStatus(s, "4")
		s.Step("5").StreamToUE(packets, interval)
		s.Step("6").Expect(h.forwarded()).Pass()
		meanwhile(s, "8", h.endMarker())
		s.Parallel(func(s *conformance.Script) {
			s.Step("10").Expect(conformance.Uplink(echoReply, through(h.to), inOrder())).Times(packets).Check(3).Pass()
		})
		h.arrives(s, "7", commanded.Add(held), 1)
		h.to.updates(s, "9", h.to.update.OnOpenConnection(), 2)
		s.Join()
		if moving.Wait(); !h.overN26() {
			back := h.next(true)
			back.begins(s, "11")
			back.moves(s, "12", 1)
		}
	}, keys, update, purpose{Text: "It answers each packet that was sent meanwhile, once and in order", Fault: losesForwarded})
}

// transfersStatus is for one radio only: PDCP starts again in the other.
func (h hop) transfersStatus(s *conformance.Script, step string) {
	switch {
	case h.direct():
		meanwhile(s, step, h.to.between("SNStatusTransfer").At(h.to.station()))
	case !h.overN26():
		meanwhile(s, step, h.to.status.At(h.to.station()))
	}
}

// forwarder is the last node on the way from the source to the target.
func (h hop) forwarder() string {
	if h.direct() {
		return h.from.station()
	}
	return "upf"
}

func (h hop) forwarded() conformance.Matcher {
	return conformance.Downlink(echoRequest,
		conformance.Only("forwarded echo request", func(p *packet) bool { return p.Station == h.to.station() }),
		conformance.Is("from", h.forwarder(), func(p *packet) string { return p.From }),
	)
}

func (h hop) endMarker() conformance.Matcher {
	return conformance.Network(conformance.Is("from", h.forwarder(), func(m *conformance.EndMarker) string { return m.From })).OnlyAt(h.to.station())
}

// inOrder is for the echo replies of one run, which count from 1.
func inOrder() conformance.Field[*packet] {
	var last uint16
	return conformance.Rule("in order", func(p *packet) string {
		e, _ := inet.ParseEcho(p.IP)
		if last++; e.Seq != last {
			return fmt.Sprintf("wanted the reply to packet %d, got that to %d", last, e.Seq)
		}
		return ""
	})
}

// TS 23.502 §4.13.6.1 steps 3 and 5a.
func fallbackByHandover() conformance.Case {
	h := overToEPS
	return h.newCase("fallback-by-handover", "A call on NR falls back by handover", func(c *config.Config) {
		c.Cells[0].Fallback = config.FallbackHandover
		c.UEs[0].Sessions = []config.Session{{Network: "internet"}, {Network: "ims"}}
	}, func(s *conformance.Script) {
		var voice voiceBearer
		s.Step("1").UE().AT(dial)
		s.Parallel(func(s *conformance.Script) {
			s.Step("3").Expect(setsUp(mobility.B1)).Pass()
			s.Step("4").Expect(nr.reporting(servingLevel, lte1.heardAt(neighbourLevel))).NotAfter(s.Now().Add(time.Second)).Check(1).Pass()
			h.prepares(s, "5").Pass()
			commanded := s.Step("6").Expect(conformance.Downlink(
				holds("voiceFallbackIndication", func(m *nrrrc.MobilityFromNRCommand) bool { return m.VoiceFallback }),
			)).Pass()
			s.Parallel(func(s *conformance.Script) {
				s.Step("9").Expect(updateComplete).NotAfter(commanded.Add(2 * t304)).Check(2).Pass()
			})
			s.Parallel(func(s *conformance.Script) { voice.activate(s, "10", "10", "10") })
			h.arrives(s, "7", commanded, 2)
			s.Step("8").Expect(lte.update.OnOpenConnection()).NotAfter(commanded.Add(t304)).Check(2).Pass()
		})
		meanwhile(s, "3", refusesVoiceFlow)
		invites(s, "2", "2", "2")
		connects(s, "11", "12", 3)
		s.Join()
		talks(s, "13", voice.carries(), 3)
		hangsUpOnLTE(s, "14")
	},
		purpose{Text: "The UE reports the LTE cell that it hears", Fault: noReport},
		purpose{Text: "It follows the command, and updates its tracking area on the same connection", Fault: ignoresCommand, Others: []conformance.Fault{noUpdate}},
		purpose{Text: speaksText, Fault: noACK})
}
