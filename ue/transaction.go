package ue

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/cellrig/cellrig/internal/protect"
	"github.com/cellrig/cellrig/internal/radio"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/naseps"
	"github.com/cellrig/cellrig/proto/nasie"
	"github.com/cellrig/cellrig/proto/qos"
)

// transaction is a procedure that the UE has requested (TS 24.501 §6.4, TS 24.301 §6.5). Its request waits until there is
// a connection to carry it.
type transaction struct {
	procedure Procedure
	request   proto.Message
	pti       nasie.PTI
	guard     timer.ID
	due       bool
	sent      int
	done      func(error) // may be nil
}

func (u *UE) nextPTI() nasie.PTI {
	u.lastPTI = u.lastPTI%nasie.MaxPTI + 1
	return u.lastPTI
}

// ask starts a transaction in place of the one that the session had.
func (s *session) ask(t *transaction) {
	s.finish(errors.New("a later request took its place"))
	s.transaction, t.due = t, true
}

// answers reports whether a PTI is that of the transaction under way, and that of the given procedure.
func (s *session) answers(p Procedure, pti nasie.PTI) bool {
	t := s.transaction
	return t != nil && t.procedure == p && t.pti == pti
}

func (s *session) finish(err error) {
	if t := s.transaction; t != nil {
		s.transaction = nil
		if s.Stop(t.guard); t.done != nil {
			t.done(err)
		}
	}
}

// abort ends a transaction that has failed (TS 24.501 §6.4.1.6, §6.4.2.5, §6.4.3.5).
func (s *session) abort(err error) {
	switch s.transaction.procedure {
	case Establishment:
		s.end(err)
		s.access.fail(s.context, err)
	case Release:
		// An update tells the network (TS 24.301 §6.5.2.5 a)). In 5GS, a request that never left waits for the next status.
		tell := s.transaction.sent > 0 || s.access.system().rat == radio.EUTRA
		if s.end(err); tell && s.access.isRegistered() {
			s.access.update = mobilityUpdate
		}
	default:
		s.finish(err)
	}
}

func (s *session) signallingDue() bool { return s.transaction != nil && s.transaction.due }

// openSessions brings the sessions into line with what is wanted.
func (a *access) openSessions() {
	for _, c := range a.contexts {
		switch s := c.session; {
		case a.mayAskFor(c):
			s = a.newSession(c)
			s.ask(a.nas.establishment(s))
		case !c.wanted && s != nil && s.active && (s.transaction == nil || s.transaction.procedure != Release):
			s.ask(a.nas.release(s))
		}
	}
}

// mayAskFor reports whether a session is to be asked for now. One that is barred fails.
func (a *access) mayAskFor(c *dataContext) bool {
	if !c.wanted || c.session != nil || c.failed != nil && a.Running(timer.Retry) {
		return false
	}
	if err := a.sessionBar(c); err != nil {
		a.fail(c, err)
		return false
	}
	if a.system().rat != radio.EUTRA && c.Slice != nil && !c.Emergency && !slices.Contains(a.mm.allowed, *c.Slice) {
		c.wanted, c.failed = false, &SliceError{Refused: []ident.SNSSAI{*c.Slice}, Allowed: a.mm.allowed}
	}
	return c.wanted
}

func (a *access) sendSignalling() {
	for s := range a.sessions() {
		if t := s.transaction; a.connected() && s.signallingDue() {
			t.due = false
			t.sent++
			s.Start(t.guard, a.settling(func() {
				if t.due = t.sent <= t.guard.Row().Retries; !t.due {
					s.onUnanswered(t)
				}
			}))
			a.nas.sendTransaction(s)
		}
	}
}

// onUnanswered is the last expiry. A bearer that was to go does so all the same (TS 24.301 §6.5.4.5 a)).
func (s *session) onUnanswered(t *transaction) {
	b, removing := s.modified()
	if s.abort(noAnswer(t.procedure, t.guard)); removing && b != nil {
		s.dropBearer(b)
		s.access.update = mobilityUpdate
	}
}

// failSignalling aborts the transactions that wait for a connection which they will not get.
func (a *access) failSignalling(why error) {
	for s := range a.sessions() {
		if s.signallingDue() {
			s.abort(why)
		}
	}
}

func (s *session) onAccepted(kind ident.SessionType, network ident.DNN) {
	s.finish(nil)
	s.active, s.bearerComing, s.kind, s.network = true, true, kind, cmp.Or(network, s.context.Network)
	s.entered("ACTIVE")
}

// onRejected takes the reject of the transaction. ESM numbers its causes as 5GSM does.
func (s *session) onRejected(why error, cause nas5gs.SMCause, backOff nasie.Timer) {
	if cause == nas5gs.SMCauseInsufficientResources {
		s.access.setBackOff(s.context, backOff)
	}
	switch {
	case s.transaction.procedure == Release && s.usable && naseps.SMCause(cause) == naseps.SMCauseLastPDNDisconnection:
		s.finish(why)
		s.context.wanted, s.context.failed = true, why
	case s.transaction.procedure == Release, cause == nas5gs.SMCauseInvalidPSI && s.active:
		s.end(why) // TS 24.501 §6.4.3.4, §6.4.2.5 b); TS 24.301 §6.5.2.4, §6.5.3.5 b)
	default:
		s.abort(why)
	}
}

// onReleased takes the network's release. Only cause #39 has the UE ask for the session again.
func (s *session) onReleased(why error, cause nas5gs.SMCause, backOff nasie.Timer) {
	u, c := s.access, s.context
	if u.clearBackOff(c.Network); cause == nas5gs.SMCauseInsufficientResources {
		u.setBackOff(c, backOff)
	}
	if c.wanted && cause != nas5gs.SMCauseReactivationRequested {
		s.giveUp(why)
	}
	s.end(why)
}

// flowChange asks for a new dedicated flow or, with a QFI, for a change to one.
type flowChange struct {
	qos.Flow
	filters []qos.Filter
	remove  bool
}

func errNoFlow(qfi qos.QFI) error { return fmt.Errorf("it has no dedicated flow %d", qfi) }

// RequestFlow asks for a dedicated QoS flow or, if the profile has a QFI, for a change to one.
func (u *UE) RequestFlow(network ident.DNN, profile qos.Flow, filters []qos.Filter, done func(error)) {
	c := flowChange{Flow: profile}
	for i, f := range filters {
		f.ID, f.Direction = uint8(i+1), cmp.Or(f.Direction, qos.Bidirectional)
		c.filters = append(c.filters, f)
	}
	u.modify(network, c, done)
}

// ReleaseFlow asks for a dedicated QoS flow to be removed.
func (u *UE) ReleaseFlow(network ident.DNN, qfi qos.QFI, done func(error)) {
	if qfi == 0 {
		done(errNoFlow(qfi))
		return
	}
	u.modify(network, flowChange{Flow: qos.Flow{QFI: qfi}, remove: true}, done)
}

func (u *UE) modify(network ident.DNN, c flowChange, done func(error)) {
	s, err := u.usableSession(network)
	if err == nil {
		err = s.access.unavailable()
	}
	if err == nil && !s.access.nas.carries(s) {
		err = errSessionGone // it will be, once the UE is registered in the system that it has just reached
	}
	if err != nil {
		done(err)
		return
	}
	t, err := s.access.nas.modification(s, c)
	if err == nil {
		_, _, _, err = protect.Encode(t.request)
	}
	if err == nil && s.transaction != nil {
		err = errors.New("another of its procedures is under way")
	}
	if err == nil && !c.remove {
		err = s.access.sessionBar(s.context)
	}
	ended := err != nil
	if !ended {
		t.done = func(outcome error) { ended, err = true, outcome }
		s.ask(t)
	}
	u.await(done, func() (bool, error) {
		if err != nil {
			return true, &SessionError{s.context.Request, err}
		}
		return ended, nil
	})
}
