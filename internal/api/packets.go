package api

import (
	"context"
	"sync"
	"time"

	"github.com/cellrig/cellrig/lab"
)

// packetsPerSecond is enough for a call and a ping.
const packetsPerSecond = 250

// sampler puts user packets in the history while somebody asks for them. Watching packets slows the user plane, so
// once a second's allowance is spent it stops watching until the next second.
type sampler struct {
	watch func(lab.EventKind, func(lab.Event)) (stop func())
	keep  func(lab.Event)

	mu      sync.Mutex
	clients int
	stop    func()
}

// hold samples until release is called.
func (s *sampler) hold() (release func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.clients++; s.clients == 1 {
		s.stop = s.start(time.Tick(time.Second))
	}
	return func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		if s.clients--; s.clients == 0 {
			s.stop()
		}
	}
}

// start watches from before it returns, with a new allowance at each tick.
func (s *sampler) start(ticks <-chan time.Time) (stop func()) {
	var mu sync.Mutex
	left, spent := packetsPerSecond, make(chan struct{}, 1)
	watch := func() func() {
		return s.watch(lab.PacketEvent, func(e lab.Event) {
			mu.Lock()
			defer mu.Unlock()
			if left > 0 {
				left--
				s.keep(e)
			} else if len(spent) == 0 {
				spent <- struct{}{}
			}
		})
	}
	ctx, cancel := context.WithCancel(context.Background())
	unwatch := watch()
	var running sync.WaitGroup
	running.Go(func() {
		for ctx.Err() == nil {
			select {
			case <-spent:
				if unwatch != nil {
					unwatch()
					unwatch = nil
				}
			case <-ticks:
				mu.Lock()
				left = packetsPerSecond
				mu.Unlock()
				if unwatch == nil {
					unwatch = watch()
				}
			case <-ctx.Done():
			}
		}
		if unwatch != nil {
			unwatch()
		}
	})
	return func() {
		cancel()
		running.Wait()
	}
}
