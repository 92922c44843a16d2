package ue

import (
	"slices"
	"time"

	"github.com/cellrig/cellrig/internal/protect"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/nasie"
	"github.com/cellrig/cellrig/proto/security"
)

// mmState is a main state of TS 24.501 §5.1.3.2.1.2.
type mmState uint8

const (
	null mmState = iota
	deregistered
	registeredInitiated
	registered
	serviceRequestInitiated
	deregisteredInitiated
)

func (s mmState) String() string {
	return [...]string{"NULL", "DEREGISTERED", "REGISTERED-INITIATED", "REGISTERED", "SERVICE-REQUEST-INITIATED", "DEREGISTERED-INITIATED"}[s]
}

// mm is the 5GMM entity.
type mm struct {
	*UE
	state mmState
	// updated is the 5GS update status 5U1 (§5.1.3.2.2).
	updated bool
	// update is the registration update that is due, if any.
	update nas5gs.RegistrationType
	// lingering says that T3540 runs only because nothing is left to do, so that activity stops it (§5.3.1.3).
	lingering bool
	paged     bool

	attempts, serviceAttempts uint8
	lastPTI                   nas5gs.PTI

	guti         ident.GUTI5G
	suci         *ident.SUCI // while T3519 runs
	areas        []ident.TAI
	lastVisited  ident.TAI
	serviceArea  *nas5gs.ServiceArea
	restricted   bool // by cause #28, until the next registration
	allowed      []ident.SNSSAI
	refused      []ident.SNSSAI
	name         nasie.NetworkName
	t3512, t3502 nasie.Timer

	security, partial *protect.NAS5GS
	keyCount          security.Count // the uplink NAS COUNT from which KgNB is derived (TS 33.501 §6.8.1.2)
	challenge         *challenge

	request *request // of the specific procedure or service request under way
}

// request is the message that began the procedure under way, and how it stood then.
type request struct {
	message  nas5gs.Message
	guard    timer.ID
	expired  func()
	fromIdle bool
	inClear  bool // it went with only its cleartext IEs (§4.4.6)
	exempt   bool // from the service request attempt counter
	repeats  int
}

func (m *mm) enter(s mmState) {
	if s == m.state {
		return
	}
	if r := m.request; r != nil {
		m.request = nil
		m.Stop(r.guard)
	}
	m.state = s
	m.Entered("5GMM", s.String())
}

// isRegistered includes the states in which a registered UE runs a procedure.
func (m *mm) isRegistered() bool {
	if m.state == registeredInitiated {
		return m.registrationRequest().Type != nas5gs.InitialRegistration
	}
	return m.state >= registered
}

// proceed starts the procedure that is due, if one is allowed.
func (m *mm) proceed() {
	paged := m.paged
	m.paged = false
	switch {
	case m.Running(timer.T3540) || m.conn != nil && !m.connected():
	case m.state == registered && !m.attach:
		m.deregister()
	case m.cell == nil:
	case m.state == deregistered:
		if m.attach && !m.usim.invalid && m.mayRegister(false) {
			m.register(nas5gs.InitialRegistration, false)
		}
	case m.state != registered:
	case m.update != 0 && m.mayRegister(paged):
		m.register(m.update, paged)
	case m.update == 0 || m.updated:
		m.serve(paged)
	}
}

// onNewArea is TS 24.501 §5.2.2.3 and §5.2.3.2, with the timers that table 10.2.1 stops.
func (m *mm) onNewArea(before ident.TAI) {
	m.attempts = 0
	m.Stop(timer.T3511, timer.T3502)
	if !before.PLMN.IsZero() && before.PLMN != m.tai.PLMN {
		m.Stop(timer.T3346, timer.T3525)
		m.refused = nil
	}
	if m.state == registeredInitiated || m.state == serviceRequestInitiated {
		m.abortRegistration() // §5.5.1.2.7 h), §5.5.1.3.7 f), §5.6.1.7 d)
	}
	switch {
	case !m.isRegistered():
	case slices.Contains(m.areas, m.tai):
		m.lastVisited = m.tai
	default:
		m.update, m.updated = nas5gs.MobilityRegistration, false
	}
}

func (m *mm) onPaging() {
	m.paged = true
	m.settle()
}

func (m *mm) onConnected() { m.Stop(timer.T3512) }

// onIdle is the end of the NAS signalling connection, or of an attempt to have one.
func (m *mm) onIdle(how ending) {
	m.Stop(timer.T3540)
	m.forgetChallenge()
	if how != givenUp {
		switch m.state {
		case registeredInitiated:
			m.onRegistrationCut(how)
		case serviceRequestInitiated:
			m.onServiceCut(how)
		case deregisteredInitiated:
			m.leave() // §5.5.2.2.6 b)
		}
	}
	if m.state != registered {
		return
	}
	if how == linkFailed && !m.hasUplink() {
		m.update = nas5gs.MobilityRegistration // §5.5.1.3.2 f)
	}
	m.startPeriodic()
}

// TS 24.501 §5.3.7.
func (m *mm) startPeriodic() {
	period, runs := m.t3512.Duration()
	if m.t3512.IsZero() {
		period, runs = timer.T3512.Row().Default, true
	}
	if runs && period > 0 && !m.Running(timer.T3512) {
		m.StartFor(timer.T3512, period, m.settling(func() {
			if m.update == 0 {
				m.update = nas5gs.PeriodicRegistration
			}
		}))
	}
}

// awaitRelease gives the network time to release the connection (§5.3.1.3).
func (m *mm) awaitRelease(lingering bool) {
	if m.conn != nil {
		m.lingering = lingering
		m.start(timer.T3540, func() { m.endConnection(givenUp) })
	}
}

// onActivity is the network's showing that it has a use for the connection.
func (m *mm) onActivity() {
	if m.lingering {
		m.Stop(timer.T3540)
	}
}

// leave enters 5GMM-DEREGISTERED, where a UE has no sessions.
func (m *mm) leave() {
	m.enter(deregistered)
	m.Stop(timer.T3512, timer.T3516)
	m.update, m.serviceAttempts, m.restricted, m.partial = 0, 0, false, nil
	for s := range m.sessions() {
		s.end(errSessionGone)
	}
}

func (m *mm) setGUTI(g ident.GUTI5G) {
	m.group.listen(m.UE, m.guti.TMSI, g.TMSI)
	m.guti = g
}

// forgetIdentity deletes the 5G-GUTI, the last visited registered TAI, the TAI list and the ngKSI.
func (m *mm) forgetIdentity() {
	m.setGUTI(ident.GUTI5G{})
	m.updated, m.lastVisited, m.areas, m.security, m.partial = false, ident.TAI{}, nil, nil, nil
}

func (m *mm) powerOff() {
	m.leave()
	m.enter(null)
	m.forgetChallenge()
	m.Stop(timer.T3502, timer.T3511, timer.T3519, timer.T3525, timer.T3540)
	m.attempts, m.suci, m.areas, m.serviceArea, m.refused, m.t3502 = 0, nil, nil, nil, nil, nasie.Timer{}
}

// inAllowedArea is TS 24.501 §5.3.5.2.
func (m *mm) inAllowedArea() bool {
	list := m.serviceArea
	switch {
	case m.restricted:
		return false
	case list == nil || !list.WholePLMN.IsZero():
		return true
	}
	return slices.Contains(list.TAIs, m.tai) != list.NonAllowed
}

// backOff starts T3346 with the network's value, and reports whether there was one. A value that is not integrity
// protected gives way to a random one (§5.3.9, TS 24.008 table 11.3a).
func (u *UE) backOff(t nasie.Timer, genuine bool) bool {
	d, ok := t.Duration()
	if !ok || d == 0 {
		return false
	}
	if !genuine {
		d = u.between(15*time.Minute, 30*time.Minute)
	}
	u.hold(timer.T3346, d)
	return true
}

// stateName adds the substate (§5.1.3.2.1.3, §5.1.3.2.1.4).
func (m *mm) stateName() string {
	name := "5GMM-" + m.state.String()
	switch {
	case m.state != deregistered && m.state != registered:
		return name
	case m.usim.invalid:
		return name + ".NO-SUPI"
	case m.cell == nil:
		return name + ".NO-CELL-AVAILABLE"
	case m.state == deregistered && m.Running(timer.T3511, timer.T3502, timer.T3346):
		return name + ".ATTEMPTING-REGISTRATION"
	case m.state == registered && !m.updated:
		return name + ".ATTEMPTING-REGISTRATION-UPDATE"
	case m.state == registered && !m.inAllowedArea():
		return name + ".NON-ALLOWED-SERVICE"
	}
	return name + ".NORMAL-SERVICE"
}
