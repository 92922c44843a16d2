package sim

import (
	"context"
	"errors"
)

// errStalled ends a wait in virtual time for something that no pending event can bring about.
var errStalled = errors.New("nothing is left to happen in virtual time")

// scheduler runs every actor of a virtual world, ordered by time and then by sequence number.
// Posts are always due now, so they queue in a list and spare the heap.
type scheduler struct {
	now    Time
	alarms alarms
	posts  []post
	next   int // the first of posts that has not run
}

type post struct {
	seq uint64
	run func()
}

func (s *scheduler) post(run func()) {
	if s.next > len(s.posts)/2 {
		s.posts, s.next = s.posts[:copy(s.posts, s.posts[s.next:])], 0
	}
	s.posts = append(s.posts, post{s.alarms.nextSeq(), run})
}

// step runs the next event, if there is one.
func (s *scheduler) step() bool {
	first := s.alarms.first()
	if s.next < len(s.posts) {
		p := s.posts[s.next]
		if first == nil || first.when > s.now || first.seq > p.seq {
			s.posts[s.next] = post{}
			s.next++
			p.run()
			return true
		}
	}
	if first == nil {
		return false
	}
	s.now = first.when
	first.expire()
	return true
}

func (w *World) runUntil(ctx context.Context, done <-chan struct{}) error {
	for !isClosed(done) {
		switch {
		case isClosed(w.closed):
			return ErrClosed
		case ctx.Err() != nil:
			return context.Cause(ctx)
		case !w.virtual.step():
			return errStalled
		}
	}
	return nil
}
