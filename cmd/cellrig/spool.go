package main

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"os/signal"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/spf13/cobra"
)

const (
	// maxSpooled is how many bytes may wait before lines of the log are lost.
	maxSpooled = 4 << 20
	// readerPatience is how long, at exit, a reader may take nothing.
	readerPatience = time.Second
)

// lostLines counts what the process has left out of its log.
var lostLines atomic.Uint64

// spoolOutput frees a command from its readers: one that stalls or goes away holds up neither its work nor its end.
func spoolOutput(cmd *cobra.Command) {
	signal.Ignore(syscall.SIGPIPE) // which otherwise ends a Go program whose output has no reader
	stderr := newSpool(os.Stderr)
	stdout := stderr // on one terminal or pipe, lines keep their order
	out, _ := os.Stdout.Stat()
	if other, _ := os.Stderr.Stat(); !os.SameFile(out, other) {
		stdout = newSpool(os.Stdout)
	}
	cmd.SetOut(stdout)
	cmd.SetErr(stderr)
}

// drainOutput is the last that a process does.
func drainOutput(cmd *cobra.Command) {
	stdout, spooled := cmd.OutOrStdout().(*spool)
	stderr, _ := cmd.ErrOrStderr().(*spool)
	if !spooled {
		return
	}
	if stdout != stderr {
		if lost := stdout.drain(); lost > 0 {
			fmt.Fprintf(stderr, "cellrig: standard output did not take %d lines\n", lost)
		}
	}
	if lost := lostLines.Load(); lost > 0 {
		fmt.Fprintf(stderr, "cellrig: the log lacks %d lines\n", lost)
	}
	stderr.drain()
}

// spool writes on a goroutine of its own, for as long as the process lasts. Its Write neither waits nor drops, so it is
// for output that has an end, such as the ready line.
type spool struct {
	out   io.Writer
	wake  chan struct{}
	moved chan struct{}

	mu      sync.Mutex
	waiting []spooled // the first may be being written
	size    int
	gap     int // lines of the log that were lost since the last that was not
	failed  int // lines that out has refused
}

type spooled struct {
	text []byte
	log  bool
}

func newSpool(out io.Writer) *spool {
	s := &spool{out: out, wake: make(chan struct{}, 1), moved: make(chan struct{}, 1)}
	go func() {
		for range s.wake {
			for s.writeNext() {
				nudge(s.moved)
			}
		}
	}()
	return s
}

func nudge(c chan<- struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

func (s *spool) Write(b []byte) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.add(spooled{text: bytes.Clone(b)})
	return len(b), nil
}

func (s *spool) add(next spooled) {
	if len(next.text) > 0 {
		s.waiting, s.size = append(s.waiting, next), s.size+len(next.text)
		nudge(s.wake)
	}
}

func (s *spool) writeNext() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.gap > 0 && s.size <= maxSpooled/2 {
		s.add(spooled{text: fmt.Appendf(nil, "cellrig: %d lines of the log were lost here, as its reader was behind\n", s.gap)})
		s.gap = 0
	}
	if len(s.waiting) == 0 {
		return false
	}
	next := s.waiting[0]
	s.mu.Unlock()
	_, err := s.out.Write(next.text)
	s.mu.Lock()
	s.waiting[0] = spooled{}
	s.waiting, s.size = s.waiting[1:], s.size-len(next.text)
	if err != nil && next.log {
		lostLines.Add(1)
	} else if err != nil {
		s.failed += next.lines()
	}
	return true
}

func (s spooled) lines() int { return bytes.Count(s.text, []byte("\n")) }

// drain waits for as long as the reader keeps reading, and returns how many lines it has not taken.
func (s *spool) drain() (lost int) {
	for stalled := false; ; {
		s.mu.Lock()
		if len(s.waiting) == 0 || stalled {
			defer s.mu.Unlock()
			for _, left := range s.waiting {
				lost += left.lines()
			}
			return lost + s.failed
		}
		s.mu.Unlock()
		select {
		case <-s.moved:
		case <-time.After(readerPatience):
			stalled = true
		}
	}
}

// logLines is a spool for output that has no end. Once it is full it drops lines until it is half empty, so that the
// log has a few gaps, and not one after each line.
type logLines struct{ *spool }

func (l logLines) Write(line []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.gap > 0 || l.size > maxSpooled {
		l.gap++
		lostLines.Add(1)
	} else {
		l.add(spooled{bytes.Clone(line), true})
	}
	return len(line), nil
}
