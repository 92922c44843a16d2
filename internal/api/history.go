package api

import (
	"bytes"
	"slices"
	"sync"

	"github.com/cellrig/cellrig/lab"
)

// A history keeps this many events, or fewer if their bytes and texts come to historyBytes.
const (
	historyEvents = 1 << 17
	historyBytes  = 32 << 20
	pageEvents    = 512
	pageBytes     = historyBytes / 64
)

// history keeps a network's latest events, numbered from 1. It forgets a page at a time, and never changes an event
// that it holds, so readers work on their own time and hold nothing up.
type history struct {
	mu    sync.Mutex
	pages []page
	last  uint64 // the ID of the newest
	size  int
	grown chan struct{} // closed at the next event; nil while nobody waits
}

// page is a run of events.
type page struct {
	first  uint64
	events []lab.Event
	size   int
}

func (h *history) add(e lab.Event) {
	e.Bytes = bytes.Clone(e.Bytes)
	size := len(e.Bytes) + len(e.Name) + len(e.Detail)
	h.mu.Lock()
	defer h.mu.Unlock()
	h.last++
	if n := len(h.pages); n == 0 || len(h.pages[n-1].events) == pageEvents || h.pages[n-1].size >= pageBytes {
		h.pages = append(h.pages, page{first: h.last, events: make([]lab.Event, 0, pageEvents)})
	}
	newest := &h.pages[len(h.pages)-1]
	newest.events = append(newest.events, e)
	newest.size += size
	h.size += size
	for len(h.pages) > historyEvents/pageEvents || h.size > historyBytes && len(h.pages) > 1 {
		h.size -= h.pages[0].size
		h.pages = slices.Delete(h.pages, 0, 1)
	}
	if h.grown != nil {
		close(h.grown)
		h.grown = nil
	}
}

// after returns the next events that it still has after an ID, up to the end of their page. If there is none yet, it
// returns a channel that is closed when there is.
func (h *history) after(id uint64) (page, <-chan struct{}) {
	h.mu.Lock()
	defer h.mu.Unlock()
	for _, p := range h.pages {
		if end := p.first + uint64(len(p.events)); id < end-1 {
			first := max(p.first, id+1)
			return page{first: first, events: p.events[first-p.first:]}, nil
		}
	}
	if h.grown == nil {
		h.grown = make(chan struct{})
	}
	return page{}, h.grown
}

func (h *history) event(id uint64) (lab.Event, bool) {
	if p, _ := h.after(id - 1); p.first == id && len(p.events) > 0 {
		return p.events[0], true
	}
	return lab.Event{}, false
}

// all returns what it holds now, and the ID of the newest.
func (h *history) all() (pages []page, last uint64) {
	h.mu.Lock()
	defer h.mu.Unlock()
	return slices.Clone(h.pages), h.last
}
