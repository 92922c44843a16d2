package trace

import (
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

// Bus hands events to watchers, one event at a time and in the order of their time stamps.
type Bus struct {
	now    func() time.Duration
	wanted atomic.Uint32

	mu       sync.Mutex
	watchers []*watcher
}

type watcher struct {
	kinds Kind
	see   func(Event)
}

// NewBus returns a bus that stamps events with the given clock.
func NewBus(now func() time.Duration) *Bus { return &Bus{now: now} }

// Wants reports whether anybody watches that kind. Emitters ask before they build an event.
func (b *Bus) Wants(kind Kind) bool { return Kind(b.wanted.Load())&kind != 0 }

// Watch calls see for each event of those kinds until stop is called.
// see runs on the emitter's goroutine: it must not block, nor call Watch or stop.
func (b *Bus) Watch(kinds Kind, see func(Event)) (stop func()) {
	w := &watcher{kinds, see}
	b.change(func() { b.watchers = append(b.watchers, w) })
	return func() {
		b.change(func() {
			b.watchers = slices.DeleteFunc(b.watchers, func(other *watcher) bool { return other == w })
		})
	}
}

// Close dismisses every watcher.
func (b *Bus) Close() { b.change(func() { b.watchers = nil }) }

func (b *Bus) change(edit func()) {
	b.mu.Lock()
	defer b.mu.Unlock()
	edit()
	var wanted Kind
	for _, w := range b.watchers {
		wanted |= w.kinds
	}
	b.wanted.Store(uint32(wanted))
}

// Emit stamps the event and shows it to its watchers.
func (b *Bus) Emit(e Event) {
	if !b.Wants(e.Kind) {
		return
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	e.At = b.now()
	for _, w := range b.watchers {
		if w.kinds&e.Kind != 0 {
			w.see(e)
		}
	}
}
