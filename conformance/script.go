package conformance

import (
	"fmt"
	"iter"
	"slices"
	"strconv"
	"time"

	"github.com/cellrig/cellrig/lab/config"
)

const (
	// Tolerance is allowed on both sides of each time that a step expects, so that no verdict hangs on a tie or on
	// jitter.
	Tolerance = time.Second
	// patience is how long a step waits for a message or a command for which it gives no limit.
	patience = 10 * time.Second
)

// Time is a reading of the network's clock.
type Time struct{ sinceStart time.Duration }

// Add returns the time that much later.
func (t Time) Add(d time.Duration) Time { return Time{t.sinceStart + d} }

// String returns the time in seconds, to the millisecond.
func (t Time) String() string { return strconv.FormatFloat(t.seconds(), 'f', 3, 64) + " s" }

func (t Time) seconds() float64 {
	return float64(t.sinceStart.Round(time.Microsecond).Microseconds()) / 1e6
}

func (t Time) before(other Time) bool { return t.sinceStart < other.sinceStart }

// Script is what a case's statements are made on. The network stands still between two of them, so a script must
// wait for nothing but its steps. A step that goes wrong ends it.
type Script struct {
	run      *run
	next     func() (struct{}, bool)
	stop     func()
	yield    func(struct{}) bool
	ended    bool
	step     *Step  // the latest
	last     string // the message that it took last
	parallel []*Script
}

// unwind is the panic that ends a script whose run has halted.
type unwind struct{}

// spawn makes a coroutine that has not yet begun.
func (r *run) spawn(body func(*Script)) *Script {
	s := &Script{run: r}
	s.next, s.stop = iter.Pull(func(yield func(struct{}) bool) {
		defer func() {
			s.ended = true
			if p := recover(); p != nil && p != (unwind{}) {
				s.blame(fmt.Sprintf("the script panicked: %v", p))
			}
		}()
		s.yield = yield
		s.perform(body)
	})
	r.scripts = append(r.scripts, s)
	return s
}

func (s *Script) play(c Case) {
	if c.Subject == UE {
		start := s.Step("").command("The network starts", func(r *run, done func(error)) { r.network.Start().Then(done) })
		if s.OutsideUE() {
			s.awaitVisitor(c.InNAS)
		}
		start.Wait()
	}
	if s.run.inPreamble = false; c.Preamble != nil {
		s.Preamble(c.Preamble)
	}
	s.perform(c.Script)
	s.awaitRelease()
}

// Preamble runs steps as Case.Preamble does, for a script that needs what they have seen. It must come before the
// script's first step.
func (s *Script) Preamble(steps func(*Script)) {
	if slices.ContainsFunc(s.run.steps, func(st *Step) bool { return !st.row.Preamble }) {
		s.blame("a preamble must come before the first step")
	}
	outer := s.run.inPreamble
	s.run.inPreamble = true
	s.perform(steps)
	s.run.inPreamble = outer
}

func (s *Script) perform(body func(*Script)) {
	body(s)
	s.Join()
}

// Step begins a row of the table. The label is its number there.
func (s *Script) Step(label string) *Step {
	s.proceed()
	s.step = &Step{script: s, row: Row{Step: label, Preamble: s.run.inPreamble, Seconds: s.Now().seconds()}}
	s.run.steps = append(s.run.steps, s.step)
	return s.step
}

// Now reads the network's clock.
func (s *Script) Now() Time { return s.run.now() }

// Config returns the resolved config of the run, which is only lent.
func (s *Script) Config() *config.Config { return s.run.config }

// Last names the message that the script took last, with its cause if it has one.
func (s *Script) Last() string { return s.last }

// Comes reports whether a message that matches comes by that time. If so, it is still at the tap for the next step
// to expect. This is how a script takes an optional step.
func (s *Script) Comes(by Time, m Matcher) bool { return s.First(by, m) == 0 }

// First is Comes for a choice of branches. It returns the index of the first to match, or -1.
func (s *Script) First(by Time, branches ...Matcher) int {
	s.proceed()
	branch := -1
	s.waitUntil(by, func() bool {
		branch = slices.IndexFunc(branches, func(m Matcher) bool { return m.matches(s.run.atTap) })
		return branch >= 0
	})
	return branch
}

// Parallel runs a table of parallel behaviour beside the steps that follow. A message goes to one script only, and
// is offered to the latest first.
func (s *Script) Parallel(behaviour func(*Script)) Behaviour {
	s.proceed()
	other := s.run.spawn(behaviour)
	s.parallel = append(s.parallel, other)
	other.next()
	return Behaviour{other}
}

// Behaviour is a table that runs in parallel.
type Behaviour struct{ script *Script }

// Await waits for one parallel behaviour to end, while the others go on.
func (s *Script) Await(b Behaviour) {
	s.proceed()
	s.wait(func() bool { return b.script == nil || b.script.ended })
	s.proceed()
}

// Join waits for the script's parallel behaviour to end, as the end of the script does.
func (s *Script) Join() {
	s.proceed()
	s.wait(func() bool { return !slices.ContainsFunc(s.parallel, func(other *Script) bool { return !other.ended }) })
	s.proceed()
}

// proceed comes between two statements.
func (s *Script) proceed() {
	if s.step != nil && s.step.observed == unawaited {
		s.blame("Expect must end in Pass, Drop, Reject, Edit, Replace or Delay")
	}
	if s.run.halted != "" {
		panic(unwind{})
	}
}

// blame halts the run for a mistake in the script.
func (s *Script) blame(mistake string) {
	if s.step == nil {
		s.run.halt(mistake)
		return
	}
	s.step.halt(mistake)
}

// wait lets the network run until the condition holds. It is tested now and after each event.
func (s *Script) wait(holds func() bool) {
	for !holds() {
		if !s.yield(struct{}{}) {
			panic(unwind{})
		}
	}
}

// waitUntil is wait with a limit, and reports whether the condition held in time.
func (s *Script) waitUntil(limit Time, holds func() bool) (held bool) {
	expired := false
	s.run.network.After(limit.sinceStart-s.Now().sinceStart, func() { s.run.resume(func() { expired = true }) })
	s.wait(func() bool {
		held = holds()
		return held || expired
	})
	return held
}
