package sim

import (
	"errors"

	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto"
)

// ErrAborted ends every wait of a procedure that has been aborted.
var ErrAborted = errors.New("the procedure was aborted")

// Timeout ends a wait whose timer ran out.
type Timeout struct {
	Timer timer.ID
}

func (t Timeout) Error() string { return "no answer before the " + t.Timer.String() + " timer ran out" }

// Proc is a procedure: straight-line code on a coroutine of its actor, which lives only while the procedure runs.
// Each of its waits ends in a reply, a Timeout or ErrAborted.
type Proc struct {
	scope   *Scope
	next    *Proc // of the same scope, started later
	body    func(*Proc)
	on      *coroutine // nil until it has its turn
	serial  bool
	aborted bool

	// The current wait.
	slot   int // in the actor's parked, or -1
	ticket uint32
	accept func(proto.Message) bool
	alarm  *alarm
	reply  proto.Message
	err    error
}

// Go starts a procedure, and returns when it first waits or ends.
func (s *Scope) Go(body func(*Proc)) { s.add(body, false).start() }

// Enqueue starts a procedure once those enqueued before it have ended. One that is aborted before its turn still
// runs, with each wait failing at once, so that it can answer whoever asked for it.
func (s *Scope) Enqueue(body func(*Proc)) {
	if p := s.add(body, true); s.firstSerial() == p {
		p.start()
	}
}

// Busy reports whether the scope has a procedure.
func (s *Scope) Busy() bool { return s.procs != nil }

// Deliver hands a message to the oldest procedure that waits for it, and reports whether there was one.
func (s *Scope) Deliver(m proto.Message) bool {
	for p := s.procs; p != nil; p = p.next {
		if p.slot >= 0 && p.accept != nil && p.accept(m) {
			p.wake(m, nil)
			return true
		}
	}
	return false
}

// Abort aborts the scope's procedures. Those that wait have ended when it returns; the caller's own goes on to its
// next wait, which fails.
func (s *Scope) Abort() {
	for p := s.procs; p != nil; p = p.next {
		p.aborted = true
	}
	for p := s.procs; p != nil; {
		if p.aborted && p.slot >= 0 {
			p.wake(nil, ErrAborted)
			p = s.procs
		} else {
			p = p.next
		}
	}
}

func (s *Scope) add(body func(*Proc), serial bool) *Proc {
	p := &Proc{scope: s, body: body, serial: serial, slot: -1}
	at := &s.procs
	for *at != nil {
		at = &(*at).next
	}
	*at = p
	return p
}

func (s *Scope) firstSerial() *Proc {
	p := s.procs
	for p != nil && !p.serial {
		p = p.next
	}
	return p
}

func (p *Proc) start() {
	p.on = p.scope.actor.coroutineFor(p)
	p.run()
}

func (p *Proc) run() {
	if waits, _ := p.on.resume(); waits {
		return
	}
	p.scope.actor.retire(p.on)
	at := &p.scope.procs
	for *at != p {
		at = &(*at).next
	}
	*at = p.next
	if next := p.scope.firstSerial(); next != nil && next.on == nil {
		next.start()
	}
}

// Aborted reports whether the procedure has been aborted.
func (p *Proc) Aborted() bool { return p.aborted }

// Wait parks the procedure until a message that accept likes is delivered to its scope, or the timer expires.
func (p *Proc) Wait(id timer.ID, accept func(proto.Message) bool) (proto.Message, error) {
	if p.aborted {
		return nil, ErrAborted
	}
	a := p.scope.actor
	p.accept, p.slot = accept, len(a.parked)
	a.parked = append(a.parked, p)
	p.alarm = p.scope.arm(id, a.Duration(id), func() {
		p.alarm = nil
		p.wake(nil, Timeout{id})
	})
	p.on.yield(true)
	reply := p.reply
	p.reply = nil
	return reply, p.err
}

func (p *Proc) wake(reply proto.Message, err error) {
	a := p.scope.actor
	last := len(a.parked) - 1
	a.parked[last].slot = p.slot
	a.parked[p.slot] = a.parked[last]
	a.parked[last] = nil
	a.parked = a.parked[:last]
	if p.alarm != nil {
		p.scope.stop(p.alarm)
	}
	p.slot, p.alarm, p.accept, p.reply, p.err = -1, nil, nil, reply, err
	p.ticket++
	p.run()
}

// Exchange calls send and waits for an answer, sending again at each expiry as often as the timer's row allows.
func (p *Proc) Exchange(id timer.ID, send func(), accept func(proto.Message) bool) (proto.Message, error) {
	for left := id.Row().Retries; !p.aborted; left-- {
		send()
		if reply, err := p.Wait(id, accept); err == nil || left == 0 && !p.aborted {
			return reply, err
		}
	}
	return nil, ErrAborted
}

// Suspend calls begin and parks the procedure until resume is called, later and on the procedure's actor.
// The timer bounds the wait. A resume that comes after the wait has ended does nothing.
func (p *Proc) Suspend(id timer.ID, begin func(resume func())) error {
	if p.aborted {
		return ErrAborted
	}
	ticket := p.ticket
	begin(func() {
		if p.ticket == ticket && p.slot >= 0 {
			p.wake(nil, nil)
		}
	})
	_, err := p.Wait(id, nil)
	return err
}

// UE returns the name under which the procedure's events appear.
func (p *Proc) UE() string { return p.scope.UE }

// Is accepts messages of one type.
func Is[M proto.Message](m proto.Message) bool {
	_, ok := m.(M)
	return ok
}

// Either accepts messages of two types.
func Either[A, B proto.Message](m proto.Message) bool { return Is[A](m) || Is[B](m) }

// Equals accepts a pointer to a message of that value.
func Equals[M comparable](want M) func(proto.Message) bool {
	return func(m proto.Message) bool {
		got, ok := any(m).(*M)
		return ok && *got == want
	}
}
