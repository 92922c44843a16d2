package ue

import (
	"fmt"
	"time"

	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto/nas5gs"
)

// switchOffTime is how long a UE tries to say that it is switching off (TS 24.501 §5.5.2.2.1).
const switchOffTime = 5 * time.Second

// TS 24.501 §5.5.2.2.1. With no cell to tell, the UE deregisters locally.
func (m *mm) deregister() {
	identity, err := m.identity()
	if err != nil || m.cell == nil || !m.updated || !m.mayConnect(forSignalling) {
		m.leave()
		return
	}
	req := &nas5gs.DeregistrationRequest{SwitchOff: m.power == switchingOff, Access: nas5gs.Access3GPP, KSI: m.ksi(), Identity: identity}
	r := &request{message: req, guard: timer.T3521, expired: m.onT3521}
	if req.SwitchOff {
		r.guard, r.expired = timer.Response, m.UE.powerOff
	}
	m.begin(deregisteredInitiated, forSignalling, r)
	if req.SwitchOff {
		m.StartFor(r.guard, switchOffTime, m.settling(r.expired))
	}
}

// switchOff aborts any other procedure (§5.5.1.3.7 l), §5.6.1.7 e)), and leaves the radio on until the network
// releases it.
func (m *mm) switchOff() {
	if !m.connected() {
		m.dropConnection()
	}
	if m.isRegistered() {
		m.enter(registered)
		m.deregister()
	}
	if m.state != deregisteredInitiated {
		m.UE.powerOff()
	}
}

// TS 24.501 §5.5.2.2.6 c).
func (m *mm) onT3521() {
	r := m.request
	if r.repeats++; r.repeats > timer.T3521.Row().Retries {
		m.leave()
		m.endConnection(givenUp)
		return
	}
	m.start(r.guard, r.expired)
	m.sendRequest(forSignalling)
}

// TS 24.501 §5.5.2.2.2.
func (m *mm) onDeregistrationAccept() (expected bool) {
	if m.state != deregisteredInitiated {
		return false
	}
	m.leave()
	m.awaitRelease(false)
	return true
}

// TS 24.501 §5.5.2.3.2.
func (m *mm) onDeregistrationRequest(req *nas5gs.NetworkDeregistrationRequest) {
	if m.state == registeredInitiated && !m.isRegistered() {
		return // §5.5.1.2.7 g)
	}
	m.send(&nas5gs.NetworkDeregistrationAccept{})
	if req.Access == nas5gs.AccessNon3GPP {
		return
	}
	m.leave()
	m.awaitRelease(false)
	why := fmt.Errorf("deregistered by the network (%v)", req.Cause)
	switch {
	case req.ReregistrationRequired:
		m.Stop(timer.T3346)
	case req.Cause == nas5gs.CauseCongestion && m.backOff(req.T3346, true):
		m.failed = why
	case req.Cause == nas5gs.CauseUEIdentityNotDerived || req.Cause == nas5gs.CauseImplicitlyDeregistered || !m.obey(why, req.Cause):
		// §5.5.2.3.4 b).
		if req.Cause == 0 {
			why = errDeregistered
		}
		m.attempts = maxAttempts
		m.failAttempt(why)
	}
}
