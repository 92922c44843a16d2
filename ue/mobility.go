package ue

import (
	"slices"

	"github.com/cellrig/cellrig/internal/radio"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/internal/trace"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/nasie"
)

// A UE in single-registration mode has one registration, in 5GS or in EPS (TS 24.501 §4.8.2). 5GMM and EMM have the same
// states, counters and back-offs under other names, so those are kept once, here. Clauses are of TS 24.501 unless it says.

// nas is what 5GMM with 5GSM, and EMM with ESM, each do in their own way: identities, keys and every message.
type nas interface {
	system() *system
	connect(p purpose, initial func() []byte)
	// registration, serviceRequest and deregistration return the request that begins the procedure. A nil service request
	// says that none is needed.
	registration(kind registrationKind, paged bool) (proto.Message, error)
	serviceRequest(paged bool) (proto.Message, purpose)
	deregistration(switchOff bool) (proto.Message, error)
	// protectInitial and protect return a message as it is sent, or nil if it cannot be encoded.
	protectInitial(*request) []byte
	protect(proto.Message) []byte
	receive(pdu []byte)
	forgetIdentity()
	identityText() string

	// carries reports whether a session exists in this system.
	carries(*session) bool
	establishment(*session) *transaction
	release(*session) *transaction
	modification(*session, flowChange) (*transaction, error)
	sendTransaction(*session)
	uplinkRules(*session) []uplinkRule
	flows(*session) []Flow
}

// system holds the names that differ.
type system struct {
	rat               radio.RAT
	mm, sm, peer      string
	link              trace.Interface
	attach, update    Procedure
	attachGuard       timer.ID
	updateGuard       timer.ID
	retry, longRetry  timer.ID
	periodic          timer.ID
	serviceGuard      timer.ID
	serviceHold       timer.ID
	detachGuard       timer.ID
	release           timer.ID
	keepResponse      timer.ID
	macWait, syncWait timer.ID
}

// mmState is a main state of §5.1.3.2.1.2.
type mmState uint8

const (
	null mmState = iota
	deregistered
	registeredInitiated
	registered
	updateInitiated
	serviceRequestInitiated
	deregisteredInitiated
)

type registrationKind uint8

const (
	initial registrationKind = iota + 1
	mobilityUpdate
	periodicUpdate
)

// enrolment is the state of the registration.
type enrolment struct {
	nas    nas // of the radio on which the UE last camped
	origin nas // in which the registration was last accepted
	state  mmState
	// updated is the update status 5U1 (§5.1.3.2.2).
	updated bool
	update  registrationKind // the one that is due, if any
	// lingering says that T3540 runs only because nothing is left to do, so that activity stops it (§5.3.1.3).
	lingering bool
	paged     bool
	// restricted is set by cause #28, until the next registration.
	restricted bool
	// lowBackOff says that T3346 was started by a request of low priority.
	lowBackOff bool

	attempts, serviceAttempts uint8

	areas               []ident.TAI
	serviceArea         *nas5gs.ServiceArea
	name                nasie.NetworkName
	periodic, longRetry nasie.Timer // as the network has given them
	challenge           *challenge
	request             *request // of the procedure under way
}

func (a *access) system() *system { return a.nas.system() }

func (a *access) enter(s mmState) {
	if s == a.state {
		return
	}
	if r := a.request; r != nil {
		a.request = nil
		a.Stop(r.guard)
	}
	a.state = s
	a.Entered(a.system().mm, a.mainState())
}

func (a *access) mainState() string {
	if a.state == updateInitiated && a.system().rat == radio.EUTRA {
		return "TRACKING-AREA-UPDATING-INITIATED"
	}
	return [...]string{
		"NULL", "DEREGISTERED", "REGISTERED-INITIATED", "REGISTERED", "REGISTERED-INITIATED", "SERVICE-REQUEST-INITIATED", "DEREGISTERED-INITIATED",
	}[a.state]
}

// stateName adds the substate (§5.1.3.2.1.3, §5.1.3.2.1.4; TS 24.301 §5.1.3.2.3, §5.1.3.2.4).
func (a *access) stateName() string {
	sys := a.system()
	name, pick := "5GMM-"+a.mainState(), func(in5GS, _ string) string { return in5GS }
	if sys.rat == radio.EUTRA {
		name, pick = "EMM-"+a.mainState(), func(_, inEPS string) string { return inEPS }
	}
	switch {
	case a.state != deregistered && a.state != registered:
		return name
	case a.usim.invalid:
		return name + pick(".NO-SUPI", ".NO-IMSI")
	case a.cell == nil:
		return name + ".NO-CELL-AVAILABLE"
	case a.state == deregistered && a.Running(sys.retry, sys.longRetry, timer.T3346):
		return name + pick(".ATTEMPTING-REGISTRATION", ".ATTEMPTING-TO-ATTACH")
	case a.state == registered && !a.updated:
		return name + pick(".ATTEMPTING-REGISTRATION-UPDATE", ".ATTEMPTING-TO-UPDATE")
	case a.state == registered && !a.inAllowedArea():
		return name + ".NON-ALLOWED-SERVICE"
	}
	return name + ".NORMAL-SERVICE"
}

// isRegistered includes the states in which a registered UE runs a procedure.
func (a *access) isRegistered() bool { return a.state >= registered }

func (a *access) registering() bool {
	return a.state == registeredInitiated || a.state == updateInitiated
}

// moving reports whether the UE is registered in the other system.
func (a *access) moving() bool { return a.isRegistered() && a.origin != a.nas }

// handedOver reports whether it has come from there on this connection, so that the network already knows it.
func (a *access) handedOver() bool { return a.moving() && a.conn != nil && a.conn.mapped }

// proceed starts the procedure that is due, if one is allowed.
func (a *access) proceed() {
	paged := a.paged
	a.paged = false
	switch {
	case a.Running(a.system().release) || a.conn != nil && (!a.connected() || a.conn.transit != nil):
	case a.conn == nil && a.grants != nil: // it may not send, so it cannot ask for a connection
	case a.state == registered && !a.attach:
		a.deregister()
	case a.cell == nil:
	case a.state == deregistered:
		if a.attach && !a.usim.invalid && a.mayRegister(false) {
			a.register(initial, false)
		}
	case a.state != registered:
	case a.update != 0 && a.mayRegister(paged):
		a.register(a.update, paged)
	case a.update == 0 || a.updated:
		a.serve(paged)
	}
}

// onNewArea is §5.2.2.3 and §5.2.3.2, with the timers that table 10.2.1 stops.
func (a *access) onNewArea(before ident.TAI) {
	sys := a.system()
	a.attempts = 0
	a.Stop(sys.retry, sys.longRetry)
	if !before.PLMN.IsZero() && before.PLMN != a.tai.PLMN {
		a.Stop(timer.T3346, sys.serviceHold)
		a.mm.refused, a.longRetry = nil, nasie.Timer{}
	}
	if a.registering() || a.state == serviceRequestInitiated {
		a.abortRegistration() // §5.5.1.2.7 h), §5.5.1.3.7 f), §5.6.1.7 d)
	}
	if a.cell.Cell.RAT != sys.rat {
		a.changeSystem()
	}
	if a.isRegistered() && !slices.Contains(a.areas, a.tai) {
		a.update, a.updated = mobilityUpdate, false
	}
}

// changeSystem takes the registration along if a session can go with it (§4.8.2.2), and otherwise starts afresh.
func (a *access) changeSystem() {
	sys := a.system()
	a.Stop(sys.periodic, sys.serviceHold)
	a.forgetChallenge() // §5.4.1.3.7
	a.areas, a.serviceArea, a.restricted, a.serviceAttempts = nil, nil, false, 0
	if a.nas = nas(&a.mm); a.cell.Cell.RAT == radio.EUTRA {
		a.nas = &a.emm
	}
	portable := a.nas == a.origin
	for s := range a.sessions() {
		if portable = portable || a.nas.carries(s); s.transaction != nil {
			s.abort(errConnectionLost)
		}
	}
	if !portable || a.state == deregisteredInitiated {
		a.leave()
	}
}

// onPaging is §5.6.2.2.1, and TS 24.301 §5.6.2.2.1.
func (a *access) onPaging() {
	a.Stop(timer.T3346)
	a.paged = true
	a.settle()
}

// onIdle is the end of the NAS signalling connection, or of an attempt to have one.
func (a *access) onIdle(how ending) {
	a.Stop(a.system().release)
	a.forgetChallenge()
	switch {
	case how == givenUp:
	case a.registering():
		a.onRegistrationCut(how)
	case a.state == serviceRequestInitiated:
		a.onServiceCut(how)
	case a.state == deregisteredInitiated:
		a.leave() // §5.5.2.2.6 a)
	}
	if a.state != registered {
		return
	}
	if how == linkFailed && !a.hasUplink() {
		a.update = mobilityUpdate // §5.5.1.3.2 f)
	}
	a.startPeriodic()
}

// §5.3.7.
func (a *access) startPeriodic() {
	id := a.system().periodic
	period, runs := a.periodic.Duration()
	if a.periodic.IsZero() {
		period, runs = id.Row().Default, true
	}
	if runs && period > 0 && !a.Running(id) {
		a.StartFor(id, period, a.settling(func() {
			if a.isWLAN() {
				a.leave()
			} else if a.update == 0 {
				a.update = periodicUpdate
			}
		}))
	}
}

// awaitRelease gives the network time to release the connection (§5.3.1.3).
func (a *access) awaitRelease(lingering bool) {
	if a.conn != nil {
		if overWLAN, ok := a.conn.stratum.(*wlanConnection); ok {
			overWLAN.tunnel.Stop()
		}
		a.lingering = lingering
		a.start(a.system().release, func() { a.endConnection(givenUp) })
	}
}

// onActivity is the network's showing that it has a use for the connection.
func (a *access) onActivity() {
	if a.lingering {
		a.Stop(a.system().release)
	}
}

// leave enters the deregistered state, where a UE has no sessions.
func (a *access) leave() {
	a.enter(deregistered)
	a.Stop(a.system().periodic)
	a.update, a.serviceAttempts, a.restricted, a.mm.partial, a.emm.partial = 0, 0, false, nil, nil
	for s := range a.sessions() {
		s.end(errSessionGone)
	}
}

// inAllowedArea is §5.3.5.2.
func (a *access) inAllowedArea() bool {
	list := a.serviceArea
	switch {
	case a.restricted:
		return false
	case list == nil || !list.WholePLMN.IsZero():
		return true
	}
	return slices.Contains(list.TAIs, a.tai) != list.NonAllowed
}
