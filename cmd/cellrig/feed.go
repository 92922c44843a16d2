package main

import (
	"bytes"
	"sync/atomic"

	"go.uber.org/zap"

	"github.com/cellrig/cellrig/lab"
)

const feedLength = 16384

// feed shows events on a goroutine of its own, so that a slow terminal loses events and never holds up the network.
type feed struct {
	queue   chan func()
	ended   chan struct{}
	unwatch func()
	lost    atomic.Int64
}

func follow(n *lab.Network, kinds lab.EventKind, log *zap.Logger, show func(lab.Event)) *feed {
	return followSome(n, kinds, func(lab.Event) bool { return true }, log, show)
}

func followSome(n *lab.Network, kinds lab.EventKind, wanted func(lab.Event) bool, log *zap.Logger, show func(lab.Event)) *feed {
	f := &feed{queue: make(chan func(), feedLength), ended: make(chan struct{})}
	f.unwatch = n.Watch(kinds, func(e lab.Event) {
		if !wanted(e) {
			return
		}
		e.Bytes = bytes.Clone(e.Bytes)
		select {
		case f.queue <- func() { show(e) }:
		default:
			f.lost.Add(1)
			lostLines.Add(1)
		}
	})
	go func() {
		defer close(f.ended)
		for work := range f.queue {
			work()
			if len(f.queue) == 0 && f.lost.Load() > 0 {
				log.Warn("events came faster than they could be shown", zap.Int64("lost", f.lost.Swap(0)))
			}
		}
	}()
	return f
}

// inTurn runs work between the events so far and the next, and waits for it.
func (f *feed) inTurn(work func()) {
	done := make(chan struct{})
	f.queue <- func() {
		defer close(done)
		work()
	}
	<-done
}

// stop returns once the events so far have been shown.
func (f *feed) stop() {
	f.unwatch()
	close(f.queue)
	<-f.ended
}
