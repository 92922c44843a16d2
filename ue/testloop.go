package ue

import (
	"time"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto/testloop"
)

// testLoop is a closed loop of mode B (TS 36.509 §5.4.4, TS 38.509 §5.3.4.2). It stays closed across releases and changes
// of system.
type testLoop struct {
	ue    *UE
	delay time.Duration // zero once it has run
	held  []looped
}

type looped struct {
	session *session
	packet  link.Packet
}

// onTestControl ignores a command that does not fit the state, as the protocol has no way to refuse one.
func (a *access) onTestControl(m testloop.Message) {
	switch m := m.(type) {
	case *testloop.ActivateTestMode:
		a.testMode = true
		a.send(&testloop.ActivateTestModeComplete{})
	case *testloop.CloseLoop:
		if a.testMode {
			a.openLoop()
			a.loop.Store(&testLoop{ue: a.UE, delay: m.Delay})
			a.Entered("test loop", "CLOSED")
			a.send(&testloop.CloseLoopComplete{})
		}
	case *testloop.OpenLoop:
		a.openLoop()
		a.send(&testloop.OpenLoopComplete{})
	case *testloop.DeactivateTestMode:
		a.leaveTestMode()
		a.send(&testloop.DeactivateTestModeComplete{})
	}
}

func (u *UE) openLoop() {
	if u.loop.Swap(nil) != nil {
		u.cellular.Stop(timer.LoopDelay)
		u.cellular.Entered("test loop", "OPEN")
	}
}

func (u *UE) leaveTestMode() {
	u.openLoop()
	u.testMode = false
}

// take may be called from anywhere.
func (l *testLoop) take(s *session, p link.Packet) {
	for segment := range p.Segments {
		kept := looped{s, segment.Clone()}
		l.ue.node().Offer(func() { l.onPacket(kept) })
	}
}

// onPacket holds packets from the first until the delay is over, and returns later ones at once.
func (l *testLoop) onPacket(p looped) {
	u := l.ue
	switch {
	case u.loop.Load() != l:
	case l.delay == 0:
		p.session.uplink.Send(p.packet)
	case len(l.held) < link.GateLimit:
		if l.held = append(l.held, p); len(l.held) == 1 {
			u.cellular.StartFor(timer.LoopDelay, l.delay, l.onDelayOver)
		}
	}
}

func (l *testLoop) onDelayOver() {
	held := l.held
	l.delay, l.held = 0, nil
	for _, p := range held {
		l.onPacket(p)
	}
}
