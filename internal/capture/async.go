package capture

import (
	"io"
	"sync"
	"time"

	"github.com/cellrig/cellrig/internal/trace"
)

const (
	// queueLen bounds the bytes that wait to be written. As many again may be in the hands of the writer.
	queueLen = 16 << 20
	// packetQueueLen is the part that user packets may fill, so that a flood of them costs no signalling.
	packetQueueLen = queueLen / 4 * 3
	// eventLen is what an event costs in the queue besides its bytes, rounded up.
	eventLen = 256
)

// Async writes a capture on a goroutine of its own, for a network that runs in real time. It writes whole blocks
// as soon as it can, so the file can be read while it grows and after the process is killed.
// Its methods are safe for concurrent use.
type Async struct {
	ended chan struct{}

	mu      sync.Mutex
	changed sync.Cond
	waiting batch
	closed  bool
	dropped uint64
	err     error
}

// batch holds copies of events. It is reused, so that a steady flow allocates nothing.
type batch struct {
	events []queued
	bytes  []byte
}

// queued is an event whose bytes are a range of its batch's.
type queued struct {
	event      trace.Event
	start, end int
}

// NewAsync starts a capture as NewWriter does. It must be closed.
func NewAsync(w io.Writer, epoch time.Time) *Async {
	a := &Async{ended: make(chan struct{})}
	a.changed.L = &a.mu
	go a.run(NewWriter(w, epoch))
	return a
}

// Write queues a copy of an event. It never waits for the file: if the queue is full, the event is dropped.
func (a *Async) Write(e trace.Event) {
	if !holds(&e) {
		return
	}
	limit := queueLen
	if e.Kind == trace.Packet {
		limit = packetQueueLen
	}
	a.mu.Lock()
	defer a.mu.Unlock()
	b := &a.waiting
	start, end := len(b.bytes), len(b.bytes)+len(e.Bytes)
	if a.closed || a.err != nil || end+(len(b.events)+1)*eventLen > limit {
		a.dropped++
		return
	}
	b.bytes, e.Bytes = append(b.bytes, e.Bytes...), nil
	b.events = append(b.events, queued{e, start, end})
	a.changed.Signal()
}

// Dropped returns how many events have found the queue full or closed, or were kept from the file by an error.
func (a *Async) Dropped() uint64 {
	a.mu.Lock()
	defer a.mu.Unlock()
	return a.dropped
}

// Err returns the error that has ended the capture, if one has.
func (a *Async) Err() error {
	a.mu.Lock()
	defer a.mu.Unlock()
	return a.err
}

// Close waits until the queue is written, and returns the first error that the capture met.
// The io.Writer is left for its owner to close.
func (a *Async) Close() error {
	a.mu.Lock()
	a.closed = true
	a.changed.Signal()
	a.mu.Unlock()
	<-a.ended
	return a.Err()
}

func (a *Async) run(w *Writer) {
	defer close(a.ended)
	a.flush(w) // a file with its header alone is an empty capture
	for b := a.swap(batch{}); len(b.events) > 0; b = a.swap(b) {
		for _, q := range b.events {
			q.event.Bytes = b.bytes[q.start:q.end]
			w.Write(q.event)
		}
		a.flush(w)
	}
}

func (a *Async) flush(w *Writer) {
	if err := w.Flush(); err != nil {
		a.mu.Lock()
		defer a.mu.Unlock()
		a.err, a.dropped, w.unwritten = err, a.dropped+w.unwritten, 0
	}
}

// swap trades a batch that has been written for the next, which is empty only after Close.
func (a *Async) swap(written batch) batch {
	a.mu.Lock()
	defer a.mu.Unlock()
	for len(a.waiting.events) == 0 && !a.closed {
		a.changed.Wait()
	}
	next := a.waiting
	a.waiting = batch{written.events[:0], written.bytes[:0]}
	return next
}
