// Package sim owns time and concurrency: actors, their timers and their procedures, under a real or a virtual clock.
//
// An actor owns its state and handles one thing at a time, so protocol code has no locks. In real time each actor
// has a goroutine. In virtual time one scheduler runs them in turn and jumps from event to event.
package sim

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/internal/trace"
)

// Time is a reading of the world's clock: how long it has run.
type Time = time.Duration

// ErrClosed ends whatever waits on a world that has been closed.
var ErrClosed = errors.New("the network has stopped")

// World is a set of actors under one clock. A virtual world belongs to one goroutine at a time.
type World struct {
	Trace *trace.Bus

	durations *timer.Values
	epoch     time.Time
	virtual   *scheduler // nil in real time
	seed      uint64

	mu      sync.Mutex
	actors  []*Actor
	closed  chan struct{}
	running sync.WaitGroup
}

// NewReal returns a world that follows the wall clock.
func NewReal(durations *timer.Values) *World {
	return newWorld(durations, time.Now())
}

// NewVirtual returns a world whose every run with the same seed is the same.
func NewVirtual(durations *timer.Values, seed uint64) *World {
	w := newWorld(durations, time.Date(2025, time.January, 1, 0, 0, 0, 0, time.UTC))
	w.virtual, w.seed = &scheduler{}, seed
	return w
}

func newWorld(durations *timer.Values, epoch time.Time) *World {
	w := &World{durations: durations, epoch: epoch, closed: make(chan struct{})}
	w.Trace = trace.NewBus(w.Now)
	return w
}

// Virtual reports which clock the world has.
func (w *World) Virtual() bool { return w.virtual != nil }

// Epoch is the date at which the clock read zero.
func (w *World) Epoch() time.Time { return w.epoch }

// Now reads the clock.
func (w *World) Now() Time {
	if w.virtual != nil {
		return w.virtual.now
	}
	return time.Since(w.epoch)
}

// Wait lets the world run until done is closed. It is for callers outside any actor.
func (w *World) Wait(ctx context.Context, done <-chan struct{}) error {
	if w.virtual != nil {
		return w.runUntil(ctx, done)
	}
	select {
	case <-done:
		return nil
	case <-ctx.Done():
		return context.Cause(ctx)
	case <-w.closed:
		return ErrClosed
	}
}

// Pending counts the timers and delays that run, and the procedures that wait, in a virtual world.
func (w *World) Pending() (timers, procedures int) {
	for _, a := range w.actors {
		procedures += len(a.parked)
	}
	return len(w.virtual.alarms.heap), procedures
}

// Close stops every actor and ends the procedures that they have parked.
func (w *World) Close() {
	w.mu.Lock()
	defer w.mu.Unlock()
	if isClosed(w.closed) {
		return
	}
	close(w.closed)
	w.running.Wait()
	w.Trace.Close()
	for _, a := range w.actors {
		a.abortAll()
	}
}

func isClosed(c <-chan struct{}) bool {
	select {
	case <-c:
		return true
	default:
		return false
	}
}
