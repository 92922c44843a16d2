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

// mobility is the state of the registration.
type mobility struct {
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
	lastPTI                   nasie.PTI

	areas               []ident.TAI
	serviceArea         *nas5gs.ServiceArea
	name                nasie.NetworkName
	periodic, longRetry nasie.Timer // as the network has given them
	challenge           *challenge
	request             *request // of the procedure under way
}

func (u *UE) system() *system { return u.nas.system() }

func (u *UE) enter(s mmState) {
	if s == u.state {
		return
	}
	if r := u.request; r != nil {
		u.request = nil
		u.Stop(r.guard)
	}
	u.state = s
	u.Entered(u.system().mm, u.mainState())
}

func (u *UE) mainState() string {
	if u.state == updateInitiated && u.system().rat == radio.EUTRA {
		return "TRACKING-AREA-UPDATING-INITIATED"
	}
	return [...]string{
		"NULL", "DEREGISTERED", "REGISTERED-INITIATED", "REGISTERED", "REGISTERED-INITIATED", "SERVICE-REQUEST-INITIATED", "DEREGISTERED-INITIATED",
	}[u.state]
}

// stateName adds the substate (§5.1.3.2.1.3, §5.1.3.2.1.4; TS 24.301 §5.1.3.2.3, §5.1.3.2.4).
func (u *UE) stateName() string {
	sys := u.system()
	name, pick := sys.mm+"-"+u.mainState(), func(in5GS, inEPS string) string {
		return map[radio.RAT]string{radio.NR: in5GS, radio.EUTRA: inEPS}[sys.rat]
	}
	switch {
	case u.state != deregistered && u.state != registered:
		return name
	case u.usim.invalid:
		return name + pick(".NO-SUPI", ".NO-IMSI")
	case u.cell == nil:
		return name + ".NO-CELL-AVAILABLE"
	case u.state == deregistered && u.Running(sys.retry, sys.longRetry, timer.T3346):
		return name + pick(".ATTEMPTING-REGISTRATION", ".ATTEMPTING-TO-ATTACH")
	case u.state == registered && !u.updated:
		return name + pick(".ATTEMPTING-REGISTRATION-UPDATE", ".ATTEMPTING-TO-UPDATE")
	case u.state == registered && !u.inAllowedArea():
		return name + ".NON-ALLOWED-SERVICE"
	}
	return name + ".NORMAL-SERVICE"
}

// isRegistered includes the states in which a registered UE runs a procedure.
func (u *UE) isRegistered() bool { return u.state >= registered }

func (u *UE) registering() bool { return u.state == registeredInitiated || u.state == updateInitiated }

// moving reports whether the UE is registered in the other system.
func (u *UE) moving() bool { return u.isRegistered() && u.origin != u.nas }

// proceed starts the procedure that is due, if one is allowed.
func (u *UE) proceed() {
	paged := u.paged
	u.paged = false
	switch {
	case u.Running(u.system().release) || u.conn != nil && !u.connected():
	case u.state == registered && !u.attach:
		u.deregister()
	case u.cell == nil:
	case u.state == deregistered:
		if u.attach && !u.usim.invalid && u.mayRegister(false) {
			u.register(initial, false)
		}
	case u.state != registered:
	case u.update != 0 && u.mayRegister(paged):
		u.register(u.update, paged)
	case u.update == 0 || u.updated:
		u.serve(paged)
	}
}

// onNewArea is §5.2.2.3 and §5.2.3.2, with the timers that table 10.2.1 stops.
func (u *UE) onNewArea(before ident.TAI) {
	sys := u.system()
	u.attempts = 0
	u.Stop(sys.retry, sys.longRetry)
	if !before.PLMN.IsZero() && before.PLMN != u.tai.PLMN {
		u.Stop(timer.T3346, sys.serviceHold)
		u.mm.refused = nil
	}
	if u.registering() || u.state == serviceRequestInitiated {
		u.abortRegistration() // §5.5.1.2.7 h), §5.5.1.3.7 f), §5.6.1.7 d)
	}
	if u.cell.Cell.RAT != sys.rat {
		u.changeSystem()
	}
	if u.isRegistered() && !slices.Contains(u.areas, u.tai) {
		u.update, u.updated = mobilityUpdate, false
	}
}

// changeSystem takes the registration along if a session can go with it (§4.8.2.2), and otherwise starts afresh.
func (u *UE) changeSystem() {
	sys := u.system()
	u.Stop(sys.periodic, sys.serviceHold)
	u.areas, u.serviceArea, u.restricted, u.serviceAttempts = nil, nil, false, 0
	if u.nas = nas(&u.mm); u.cell.Cell.RAT == radio.EUTRA {
		u.nas = &u.emm
	}
	portable := u.nas == u.origin
	for s := range u.sessions() {
		if portable = portable || u.nas.carries(s); s.transaction != nil {
			s.abort(errConnectionLost)
		}
	}
	if !portable || u.state == deregisteredInitiated {
		u.leave()
	}
}

func (u *UE) onPaging() {
	u.paged = true
	u.settle()
}

// onIdle is the end of the NAS signalling connection, or of an attempt to have one.
func (u *UE) onIdle(how ending) {
	u.Stop(u.system().release)
	u.forgetChallenge()
	switch {
	case how == givenUp:
	case u.registering():
		u.onRegistrationCut(how)
	case u.state == serviceRequestInitiated:
		u.onServiceCut(how)
	case u.state == deregisteredInitiated:
		u.leave() // §5.5.2.2.6 b)
	}
	if u.state != registered {
		return
	}
	if how == linkFailed && !u.hasUplink() {
		u.update = mobilityUpdate // §5.5.1.3.2 f)
	}
	u.startPeriodic()
}

// §5.3.7.
func (u *UE) startPeriodic() {
	id := u.system().periodic
	period, runs := u.periodic.Duration()
	if u.periodic.IsZero() {
		period, runs = id.Row().Default, true
	}
	if runs && period > 0 && !u.Running(id) {
		u.StartFor(id, period, u.settling(func() {
			if u.update == 0 {
				u.update = periodicUpdate
			}
		}))
	}
}

// awaitRelease gives the network time to release the connection (§5.3.1.3).
func (u *UE) awaitRelease(lingering bool) {
	if u.conn != nil {
		u.lingering = lingering
		u.start(u.system().release, func() { u.endConnection(givenUp) })
	}
}

// onActivity is the network's showing that it has a use for the connection.
func (u *UE) onActivity() {
	if u.lingering {
		u.Stop(u.system().release)
	}
}

// leave enters the deregistered state, where a UE has no sessions.
func (u *UE) leave() {
	u.enter(deregistered)
	u.Stop(u.system().periodic)
	u.update, u.serviceAttempts, u.restricted, u.mm.partial, u.emm.partial = 0, 0, false, nil, nil
	for s := range u.sessions() {
		s.end(errSessionGone)
	}
}

// inAllowedArea is §5.3.5.2.
func (u *UE) inAllowedArea() bool {
	list := u.serviceArea
	switch {
	case u.restricted:
		return false
	case list == nil || !list.WholePLMN.IsZero():
		return true
	}
	return slices.Contains(list.TAIs, u.tai) != list.NonAllowed
}
