package sim

import (
	"fmt"
	"iter"
	"time"

	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/internal/trace"
)

// Scope holds the timers and procedures of one thing in an actor, such as a UE context or a session, so that they
// end with it. With none running it owns no memory. It must not be copied once in use.
type Scope struct {
	// UE is the name under which the scope's events appear.
	UE string

	actor  *Actor
	timers *alarm
	procs  *Proc
}

// Scope returns an empty scope for the named UE.
func (a *Actor) Scope(ue string) Scope { return Scope{UE: ue, actor: a} }

// Start starts or restarts a timer with the network's value for it.
func (s *Scope) Start(id timer.ID, expired func()) { s.StartFor(id, s.actor.Duration(id), expired) }

// StartFor starts or restarts a timer with a value of its own.
func (s *Scope) StartFor(id timer.ID, d time.Duration, expired func()) {
	if al := s.find(id); al != nil {
		s.disarm(al)
	}
	s.arm(id, d, expired)
}

// Repeat calls send now and at each expiry of the timer, as often as the table allows, and then giveUp.
// Stopping the timer ends it.
func (s *Scope) Repeat(id timer.ID, send, giveUp func()) {
	var attempt func()
	left := id.Row().Retries + 1
	attempt = func() {
		if left == 0 {
			giveUp()
			return
		}
		left--
		s.Start(id, attempt)
		send()
	}
	attempt()
}

// Stop stops those of the timers that run, and reports whether any did.
func (s *Scope) Stop(ids ...timer.ID) (stopped bool) {
	for _, id := range ids {
		if al := s.find(id); al != nil {
			s.stop(al)
			stopped = true
		}
	}
	return stopped
}

// Running reports whether any of the timers runs.
func (s *Scope) Running(ids ...timer.ID) bool {
	for _, id := range ids {
		if s.find(id) != nil {
			return true
		}
	}
	return false
}

// Timers yields the running timers with the time that each has left.
func (s *Scope) Timers() iter.Seq2[timer.ID, time.Duration] {
	return func(yield func(timer.ID, time.Duration) bool) {
		for al := s.timers; al != nil && yield(al.id, al.when-s.actor.Now()); {
			al = al.next
		}
	}
}

// Close aborts the scope's procedures and stops its timers. The scope can be used again.
func (s *Scope) Close() {
	s.Abort()
	for s.timers != nil {
		s.stop(s.timers)
	}
}

func (s *Scope) find(id timer.ID) *alarm {
	al := s.timers
	for al != nil && al.id != id {
		al = al.next
	}
	return al
}

func (s *Scope) arm(id timer.ID, d time.Duration, fire func()) *alarm {
	al := &alarm{when: s.actor.Now() + max(d, 0), fire: fire, actor: s.actor, scope: s, next: s.timers, id: id}
	s.timers = al
	s.actor.alarms.add(al)
	if s.actor.Trace().Wants(trace.Timer) && id != timer.Response {
		s.traceTimer(id, "started for "+d.Round(time.Millisecond).String())
	}
	return al
}

func (s *Scope) stop(al *alarm) {
	s.disarm(al)
	if al.id != timer.Response {
		s.traceTimer(al.id, "stopped")
	}
}

func (s *Scope) disarm(al *alarm) {
	s.actor.alarms.remove(al)
	s.unlink(al)
}

func (s *Scope) unlink(al *alarm) {
	for at := &s.timers; *at != nil; at = &(*at).next {
		if *at == al {
			*at = al.next
			return
		}
	}
}

func (s *Scope) traceTimer(id timer.ID, what string) { s.emit(trace.Timer, id.String(), what) }

// Entered records that a state machine moved.
func (s *Scope) Entered(machine, state string) { s.emit(trace.State, machine, state) }

// Problem records that something was refused, dropped or failed.
func (s *Scope) Problem(format string, args ...any) {
	if s.actor.Trace().Wants(trace.Problem) {
		s.emit(trace.Problem, "", fmt.Sprintf(format, args...))
	}
}

func (s *Scope) emit(kind trace.Kind, name, detail string) {
	if bus := s.actor.Trace(); bus.Wants(kind) {
		bus.Emit(trace.Event{Kind: kind, Node: s.actor.NameFor(s.UE), UE: s.UE, Name: name, Detail: detail})
	}
}
