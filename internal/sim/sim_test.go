package sim

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"go.uber.org/goleak"

	"github.com/cellrig/cellrig/internal/testenv"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/internal/trace"
	"github.com/cellrig/cellrig/proto"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

type ping struct{}
type pong struct{}

func (ping) MessageName() string { return "ping" }
func (pong) MessageName() string { return "pong" }

func virtualActor(t testing.TB) (*World, *Actor) {
	w := NewVirtual(timer.Defaults(), 1)
	t.Cleanup(w.Close)
	return w, w.NewActor("a")
}

func drain(w *World) {
	for w.virtual.step() {
	}
}

func TestVirtualEventsRunByTimeThenInOrderOfCreation(t *testing.T) {
	w, a := virtualActor(t)
	var got []string
	note := func(s string) func() { return func() { got = append(got, fmt.Sprint(s, "@", w.Now())) } }
	a.After(time.Hour, note("late"))
	a.After(time.Second, func() { note("first")(); a.Post(note("posted")) })
	a.After(time.Second, note("second"))
	a.After(time.Minute, note("cancelled"))()
	a.Post(note("now"))
	drain(w)
	want := []string{"now@0s", "first@1s", "second@1s", "posted@1s", "late@1h0m0s"}
	if !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestRestartedTimerFiresOnceAndLeavesATrace(t *testing.T) {
	w, a := virtualActor(t)
	var got []string
	w.Trace.Watch(trace.Timer, func(e trace.Event) { got = append(got, fmt.Sprint(e.At, " ", e.Name, " ", e.Detail)) })
	s := a.Scope("ue1")
	fired := 0
	s.Start(timer.T3517, func() { fired++ })
	a.After(time.Second, func() { s.Start(timer.T3517, func() { fired++ }) })
	drain(w)
	want := []string{"0s T3517 started for 15s", "1s T3517 started for 15s", "16s T3517 expired"}
	if fired != 1 || !slices.Equal(got, want) || s.Running(timer.T3517) {
		t.Errorf("fired %d times with trace %q", fired, got)
	}
}

func TestUnansweredMessageIsSentFiveTimesThenGivenUp(t *testing.T) {
	w, a := virtualActor(t)
	s := a.Scope("ue1")
	var exchanged, repeated []Time
	var err error
	var gaveUp Time
	s.Go(func(p *Proc) {
		_, err = p.Exchange(timer.T3560, func() { exchanged = append(exchanged, w.Now()/time.Second) }, Is[pong])
	})
	s.Repeat(timer.T3580, func() { repeated = append(repeated, w.Now()/time.Second) }, func() { gaveUp = w.Now() })
	drain(w)
	if !slices.Equal(exchanged, []Time{0, 6, 12, 18, 24}) || err != (Timeout{timer.T3560}) {
		t.Errorf("Exchange sent at %d and ended with %v", exchanged, err)
	}
	if !slices.Equal(repeated, []Time{0, 16, 32, 48, 64}) || gaveUp != 80*time.Second {
		t.Errorf("Repeat sent at %d and gave up at %v", repeated, gaveUp)
	}
}

func TestMessageGoesOnlyToAProcedureThatWaitsForIt(t *testing.T) {
	_, a := virtualActor(t)
	s := a.Scope("ue1")
	var got proto.Message
	s.Go(func(p *Proc) { got, _ = p.Wait(timer.T3560, Is[pong]) })
	if s.Deliver(ping{}) || !s.Deliver(pong{}) || got != (pong{}) || s.Busy() || s.Running(timer.T3560) {
		t.Errorf("got %v; busy %v", got, s.Busy())
	}
}

func TestAbortEndsRunningAndQueuedProceduresInOrder(t *testing.T) {
	_, a := virtualActor(t)
	s := a.Scope("ue1")
	var got []string
	for i := range 3 {
		s.Enqueue(func(p *Proc) {
			_, err := p.Wait(timer.Response, Is[pong])
			got = append(got, fmt.Sprint(i, errors.Is(err, ErrAborted)))
		})
	}
	s.Deliver(pong{})
	s.Abort()
	if !slices.Equal(got, []string{"0 false", "1 true", "2 true"}) || s.Busy() || len(a.parked) != 0 {
		t.Errorf("got %q", got)
	}
}

func TestLateResumeDoesNotEndALaterWait(t *testing.T) {
	w, a := virtualActor(t)
	s := a.Scope("ue1")
	var first, second error
	s.Go(func(p *Proc) {
		first = p.Suspend(timer.Response, func(resume func()) { a.After(6*time.Second, resume) })
		_, second = p.Wait(timer.T3560, Is[pong])
	})
	drain(w)
	if first != (Timeout{timer.Response}) || second != (Timeout{timer.T3560}) {
		t.Errorf("waits ended with %v and %v", first, second)
	}
}

func TestRandomStreamFollowsSeedAndName(t *testing.T) {
	draw := func(seed uint64, name string) uint64 {
		return NewVirtual(timer.Defaults(), seed).NewActor(name).Uint64()
	}
	first := draw(1, "a")
	if first != draw(1, "a") || first == draw(2, "a") || first == draw(1, "b") {
		t.Error("streams do not depend on exactly the seed and the name")
	}
}

func TestRealActorsFloodingEachOtherFinishAndCloseEndsParkedProcedures(t *testing.T) {
	w := NewReal(timer.Defaults())
	a, b := w.NewActor("a"), w.NewActor("b")
	const n = 4 * mailboxLimit
	done, answered := make(chan struct{}), 0
	var err error
	a.Post(func() {
		s := a.Scope("ue1")
		s.Go(func(p *Proc) { _, err = p.Wait(timer.T3512, Is[pong]) })
		for range n {
			b.Post(func() {
				a.Post(func() {
					if answered++; answered == n {
						a.After(time.Millisecond, func() { close(done) })
					}
				})
			})
		}
	})
	if err := w.Wait(context.Background(), done); err != nil {
		t.Fatal(err)
	}
	w.Close()
	if err != ErrAborted {
		t.Errorf("the parked procedure ended with %v", err)
	}
}

func TestQuietActorLetsGoOfItsSpareCoroutines(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		w := NewReal(timer.Defaults())
		defer w.Close()
		a := w.NewActor("a")
		a.Post(func() {
			for range 10 {
				s := a.Scope("ue1")
				s.Go(func(p *Proc) { _, _ = p.Wait(timer.T3517, Is[pong]) })
			}
			a.After(time.Hour, func() {})
		})
		for _, step := range []struct{ seconds, spare int }{{15 + 19, 10}, {2, 0}} {
			time.Sleep(time.Duration(step.seconds) * time.Second)
			spare := make(chan int, 1)
			a.Post(func() { spare <- len(a.spare) })
			if got := <-spare; got != step.spare {
				t.Errorf("at %v there are %d", a.Now(), got)
			}
		}
	})
}

func TestStalledActorRefusesWorkFromOutside(t *testing.T) {
	if !testenv.Capped(t, 128) {
		return
	}
	w := NewReal(timer.Defaults())
	defer w.Close()
	a := w.NewActor("a")
	stalled, release := make(chan struct{}), make(chan struct{})
	defer close(release)
	a.Post(func() { close(stalled); <-release })
	<-stalled
	taken := 0
	for range mailboxLimit + 10 {
		if a.Offer(func() {}) {
			taken++
		}
	}
	if taken != mailboxLimit {
		t.Errorf("took %d", taken)
	}
}

func inUse() float64 {
	runtime.GC()
	var m runtime.MemStats
	runtime.ReadMemStats(&m)
	return float64(m.HeapAlloc + m.StackInuse)
}

func BenchmarkRestartOneOf300000Timers(b *testing.B) {
	_, a := virtualActor(b)
	before := inUse()
	scopes := make([]Scope, 300_000)
	for i := range scopes {
		scopes[i] = a.Scope("")
		scopes[i].StartFor(timer.T3512, time.Duration(a.Uint64()>>20), func() {})
	}
	each := (inUse() - before) / float64(len(scopes))
	for i := 0; b.Loop(); i++ {
		scopes[i%len(scopes)].Start(timer.T3512, func() {})
	}
	b.ReportMetric(each, "B/timer")
}

func BenchmarkProcedureWithOneWaitBeside10000Parked(b *testing.B) {
	_, a := virtualActor(b)
	wait := func(p *Proc) { _, _ = p.Wait(timer.T3560, Is[pong]) }
	before := inUse()
	parked := make([]Scope, 10_000)
	for i := range parked {
		parked[i] = a.Scope("")
		parked[i].Go(wait)
	}
	each := (inUse() - before) / float64(len(parked))
	s := a.Scope("")
	for b.Loop() {
		s.Go(wait)
		s.Deliver(pong{})
	}
	b.ReportMetric(each, "B/parked")
}
