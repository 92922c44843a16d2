package sim

import (
	crand "crypto/rand"
	"crypto/sha256"
	"encoding/binary"
	"io"
	"math/rand/v2"
	"sync"
	"time"

	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/internal/trace"
)

// mailboxLimit is the backlog at which an actor refuses work from outside.
const mailboxLimit = 1 << 14

// Actor is a network function or a group of UEs. Post and Offer may be called from anywhere;
// all else is for code that the actor is running.
type Actor struct {
	world  *World
	name   string
	group  bool
	random io.Reader
	alarms *alarms // the scheduler's, in virtual time
	parked []*Proc
	spare  []*coroutine
	reused bool // a procedure has ended since the loop last looked

	mu      sync.Mutex
	mailbox []func()
	wake    chan struct{}
}

// NewActor adds an actor to the world. Its name seeds its random stream, so names must differ.
func (w *World) NewActor(name string) *Actor {
	a := &Actor{world: w, name: name}
	w.mu.Lock()
	defer w.mu.Unlock()
	w.actors = append(w.actors, a)
	if w.virtual != nil {
		a.alarms = &w.virtual.alarms
		a.random = rand.NewChaCha8(sha256.Sum256(binary.BigEndian.AppendUint64([]byte(name), w.seed)))
		return a
	}
	a.alarms, a.random, a.wake = &alarms{}, crand.Reader, make(chan struct{}, 1)
	w.running.Go(a.loop)
	return a
}

// Name returns the actor's name in the trace.
func (a *Actor) Name() string { return a.name }

// Now reads the world's clock.
func (a *Actor) Now() Time { return a.world.Now() }

// Trace returns the world's event stream.
func (a *Actor) Trace() *trace.Bus { return a.world.Trace }

// Duration returns how long that timer runs in this network.
func (a *Actor) Duration(id timer.ID) time.Duration { return a.world.durations[id] }

// Random returns the actor's own random stream, which never fails.
func (a *Actor) Random() io.Reader { return a.random }

// Fill overwrites b from the actor's random stream.
func (a *Actor) Fill(b []byte) { _, _ = io.ReadFull(a.random, b) }

// Uint64 draws from the actor's random stream.
func (a *Actor) Uint64() uint64 {
	var b [8]byte
	a.Fill(b[:])
	return binary.BigEndian.Uint64(b[:])
}

// Post has the actor run work, after all that was posted before. It never blocks or refuses, so two busy actors
// cannot deadlock; what bounds the backlog is that each message answers one that was admitted earlier.
func (a *Actor) Post(work func()) { a.enqueue(work, false) }

// Offer is Post for work whose rate is set outside the world. It reports false if the actor is too far behind.
func (a *Actor) Offer(work func()) bool { return a.enqueue(work, true) }

func (a *Actor) enqueue(work func(), bounded bool) bool {
	if s := a.world.virtual; s != nil {
		s.post(work)
		return true
	}
	a.mu.Lock()
	waiting := len(a.mailbox)
	if bounded && waiting >= mailboxLimit {
		a.mu.Unlock()
		return false
	}
	a.mailbox = append(a.mailbox, work)
	a.mu.Unlock()
	if waiting == 0 {
		select {
		case a.wake <- struct{}{}:
		default:
		}
	}
	return true
}

// PostAfter is Post with a delay that starts now. Work with equal delays stays in order.
func (a *Actor) PostAfter(delay time.Duration, work func()) { a.Post(a.delayed(delay, work)) }

// OfferAfter is Offer with a delay that starts now.
func (a *Actor) OfferAfter(delay time.Duration, work func()) bool {
	return a.Offer(a.delayed(delay, work))
}

func (a *Actor) delayed(delay time.Duration, work func()) func() {
	if delay <= 0 {
		return work
	}
	when := a.Now() + delay
	return func() { a.alarms.add(&alarm{when: when, actor: a, fire: work}) }
}

// After runs work on the actor once the delay has passed, unless cancel is called first.
func (a *Actor) After(delay time.Duration, work func()) (cancel func()) {
	al := &alarm{when: a.Now() + max(delay, 0), actor: a, fire: work}
	a.alarms.add(al)
	return func() { a.alarms.remove(al) }
}

// loop is the actor's goroutine in real time. The mailbox is emptied of what had arrived by a given moment before
// the timers of that moment fire, so an actor that falls behind does not time out on answers that it already holds.
func (a *Actor) loop() {
	clock := time.NewTimer(time.Hour)
	defer clock.Stop()
	var batch []func()
	var sparesEnd Time
	for {
		now := a.Now()
		a.mu.Lock()
		batch, a.mailbox = a.mailbox, batch[:0]
		a.mu.Unlock()
		for i, work := range batch {
			batch[i] = nil
			work()
		}
		for first := a.alarms.first(); first != nil && first.when <= now; first = a.alarms.first() {
			first.expire()
		}
		if a.reused {
			a.reused, sparesEnd = false, now+spareLife
		} else if now >= sparesEnd {
			a.dropSpares()
		}
		switch first := a.alarms.first(); {
		case len(a.spare) > 0 && (first == nil || sparesEnd < first.when):
			clock.Reset(sparesEnd - a.Now())
		case first != nil:
			clock.Reset(first.when - a.Now())
		default:
			clock.Stop()
		}
		select {
		case <-a.wake:
		case <-clock.C:
		case <-a.world.closed:
			return
		}
	}
}

func (a *Actor) abortAll() {
	for len(a.parked) > 0 {
		a.parked[len(a.parked)-1].scope.Abort()
	}
	a.dropSpares()
}

// SpeakAsUEs makes the actor's events appear under the name of the UE that each concerns.
// It is for an actor that runs a group of devices, and comes before anything is posted to it.
func (a *Actor) SpeakAsUEs() { a.group = true }

// NameFor returns the name under which the actor appears in an event about that UE.
func (a *Actor) NameFor(ue string) string {
	if a.group {
		return ue
	}
	return a.name
}
