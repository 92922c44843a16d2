package lab_test

import (
	"time"

	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/lab/config"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/ngap"
	"github.com/cellrig/cellrig/proto/qos"
	"github.com/cellrig/cellrig/proto/s1ap"
)

func (s *simulation) cell(name string) *lab.Cell {
	c, err := s.Cell(name)
	s.require(err == nil, "%v", err)
	return c
}

// named picks one of some names, and notes which.
func named[T ~string](s *simulation, names ...T) T {
	name := oneOf(s, names...)
	s.note("  %s", name)
	return name
}

func (s *simulation) anyCell() *lab.Cell { return s.cell(named(s, simulatedCells...)) }

func (s *simulation) anyNetwork() ident.DNN { return named[ident.DNN](s, "internet", "ims", "third") }

func (s *simulation) function(names ...string) lab.Function {
	f, err := s.Function(named(s, names...))
	s.require(err == nil, "%v", err)
	return f
}

var (
	dedicated = qos.Flow{Class: 7}
	anyUDP    = qos.Filter{Direction: qos.Bidirectional, Protocol: 17}
)

func handOver(s *simulation, u *lab.UE) {
	u.Handover(named(s, simulatedCells[:5]...), named(s, "", config.HandoverViaCore))
}

// disturbances is what can be done in a simulation. Nothing waits for the outcome, so they collide.
var disturbances = []struct {
	name string
	do   func(*simulation, *lab.UE)
}{
	{"off", func(_ *simulation, u *lab.UE) { u.Off() }},
	{"on", func(_ *simulation, u *lab.UE) { u.On() }},
	{"on", func(_ *simulation, u *lab.UE) { u.On() }},
	{"deregister", func(_ *simulation, u *lab.UE) { u.Deregister() }},
	{"idle", func(_ *simulation, u *lab.UE) { u.Idle() }},
	{"ping", func(s *simulation, u *lab.UE) {
		u.Ping(lab.PingOptions{Network: s.anyNetwork(), Count: 5, Interval: 3 * time.Millisecond})
	}},
	{"be pinged", func(s *simulation, u *lab.UE) {
		u.Ping(lab.PingOptions{Network: s.anyNetwork(), Count: 5, Interval: 3 * time.Millisecond, Downlink: true})
	}},
	{"connect", func(s *simulation, u *lab.UE) { u.Connect(config.Session{Network: s.anyNetwork()}) }},
	{"disconnect", func(s *simulation, u *lab.UE) { u.Disconnect(s.anyNetwork()) }},
	{"ask for a flow", func(s *simulation, u *lab.UE) { u.RequestFlow(s.anyNetwork(), dedicated, anyUDP) }},
	{"give up a flow", func(s *simulation, u *lab.UE) { u.ReleaseFlow(s.anyNetwork(), 2) }},
	{"call", func(s *simulation, u *lab.UE) { u.Call(named(s, "100", "5550000001", "5550000002")) }},
	{"answer", func(_ *simulation, u *lab.UE) { u.Answer() }},
	{"hang up", func(_ *simulation, u *lab.UE) { u.HangUp() }},
	{"handover", handOver},
	{"handover", handOver},
	{"handover", handOver},
	{"handover", handOver},

	{"be deregistered", func(_ *simulation, u *lab.UE) { u.Subscriber().Deregister(true, 0) }},
	{"be released", func(_ *simulation, u *lab.UE) { u.Subscriber().Release() }},
	{"get a new GUTI", func(_ *simulation, u *lab.UE) { u.Subscriber().ReallocateGUTI() }},
	{"get a flow", func(s *simulation, u *lab.UE) { u.Subscriber().AddFlow(s.anyNetwork(), dedicated, anyUDP) }},
	{"lose a flow", func(s *simulation, u *lab.UE) { u.Subscriber().RemoveFlow(s.anyNetwork(), 2) }},
	{"lose a session", func(s *simulation, u *lab.UE) {
		u.Subscriber().ReleaseSession(s.anyNetwork(), oneOf[lab.Cause](s, 36, 39))
	}},
	{"lose a user plane", func(s *simulation, u *lab.UE) { u.Subscriber().ReleaseUserPlane(s.anyNetwork()) }},

	{"a cell goes off", func(s *simulation, _ *lab.UE) { s.anyCell().Switch(false) }},
	{"a cell comes on", func(s *simulation, _ *lab.UE) { s.anyCell().Switch(true) }},
	{"a cell is barred, or not", func(s *simulation, _ *lab.UE) { s.anyCell().Bar(oneOf(s, true, false)) }},
	{"a level changes", func(s *simulation, _ *lab.UE) { s.anyCell().SetLevel(oneOf(s, -60, -80, -115, -130)) }},
	{"a level changes", func(s *simulation, _ *lab.UE) { s.anyCell().SetLevel(oneOf(s, -60, -80, -115, -130)) }},
	{"a restart", func(s *simulation, _ *lab.UE) {
		s.function("amf", "mme", "gnb1", "gnb2", "enb1", "enb2", "n3iwf1").Restart()
	}},
	{"an NG reset", func(s *simulation, _ *lab.UE) {
		s.function("amf", "gnb1", "gnb2", "n3iwf1").Send(&ngap.NGReset{Cause: ngap.CauseNormalRelease})
	}},
	{"an S1 reset", func(s *simulation, _ *lab.UE) {
		s.function("mme", "enb1", "enb2").Send(&s1ap.Reset{Cause: s1ap.CauseNormalRelease})
	}},
}
