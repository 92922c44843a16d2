package conformance

import (
	"testing"
	"time"

	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/ngap"
)

func TestNarrowedRepeatedAndNetworkStepsGiveTheirReasons(t *testing.T) {
	pings := func(s *Script) { s.Step("1").UE().Ping() }
	for reason, script := range map[string]func(*Script){
		"step 2: InitialUEMessage: node: wanted mme, got amf": func(s *Script) {
			pings(s)
			s.Step("2").Expect(Network[*ngap.InitialUEMessage]().At("mme")).Check(1).Pass()
		},
		"step 2: no InitialUEMessage came by 10.130 s": func(s *Script) {
			pings(s)
			s.Step("2").Expect(Uplink[*ngap.InitialUEMessage]()).Check(1).Pass()
		},
		"step 2: no long packet came by 10.130 s": func(s *Script) {
			pings(s)
			s.Step("2").Expect(Uplink(Only("long packet", func(p *Packet) bool { return len(p.IP) > 1000 }))).Check(1).Pass()
		},
		"step 2: IP packet came only 3 times of 4 by 12.130 s": func(s *Script) {
			s.Step("1").StreamToUE(3, time.Second)
			s.Step("2").Expect(downlinkData).Times(4).Check(1).Pass()
		},
		"step 1: Times needs a count of 1 or more":          func(s *Script) { s.Step("1").Expect(downlinkData).Times(0).Check(1).Pass() },
		`step 1: there is no UE "nobody"; the first is ue1`: func(s *Script) { s.Step("1").PeerAT("nobody", "AT").Wait() },
		"step 1: a preamble must come before the first step": func(s *Script) {
			s.Step("1").Note("too early")
			s.Preamble(pings)
		},
		"preamble 1: a preamble cannot check a purpose": func(s *Script) {
			s.Preamble(func(s *Script) { s.Step("1").Expect(request).Check(1).Pass() })
		},
	} {
		if r := mustRun(t, idleCase(script), Options{}); r.Verdict == Pass || r.Reason != reason {
			t.Errorf("got %s: %s\nwant %s", r.Verdict, r.Reason, reason)
		}
	}
}

func TestAwaitWaitsForOneBehaviourAndKeepSeesWhatWasTaken(t *testing.T) {
	var kept []string
	keep := Keep(func(m proto.Message) { kept = append(kept, m.MessageName()) })
	r := mustRun(t, idleCase(func(s *Script) {
		start := s.Now()
		s.Parallel(func(s *Script) { s.Step("a").Pause(time.Minute) })
		service := s.Parallel(func(s *Script) {
			m := Uplink(keep, Only("request", func(m proto.Message) bool {
				_, is := m.(*nas5gs.ServiceRequest)
				return is
			}))
			s.Comes(start.Add(time.Second), m)
			s.Step("b").Expect(m).Check(1).Pass()
		})
		s.Step("1").UE().Ping()
		if s.Await(service); len(kept) != 1 || kept[0] != "SERVICE REQUEST" || start.Add(time.Second).before(s.Now()) {
			t.Errorf("kept %v at %v", kept, s.Now())
		}
	}), Options{})
	if r.Verdict != Pass {
		t.Error(r.Reason)
	}
}
