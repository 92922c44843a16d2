package conformance

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/proto"
)

// Step is a row of the table, of which one method is called.
type Step struct {
	script   *Script
	row      Row
	observed observation
}

// observation is what a step has seen of the subject.
type observation uint8

const (
	nothing   observation = iota
	unawaited             // it has been told what to expect, but not what to do with it
	asWritten
	contrary
)

// Note is a row in which nothing is done.
func (st *Step) Note(text string) { st.describe(text) }

// Finding is a Note that the result repeats among its findings.
func (st *Step) Finding(text string) {
	st.describe("Finding: " + text)
	st.script.run.findings = append(st.script.run.findings, text)
}

// GiveUp ends the case as INCONCLUSIVE, where the subject has taken a legal way that the script cannot follow.
func (st *Step) GiveUp(reason string) {
	st.halt(reason)
	st.script.proceed()
}

// Pause lets the network run for that long.
func (st *Step) Pause(d time.Duration) {
	st.describe("The SS waits " + inSeconds(d))
	st.script.waitUntil(st.script.Now().Add(d), func() bool { return false })
}

func (st *Step) describe(text string) {
	if st.row.Procedure != "" && text != "" {
		st.row.Procedure += "; "
	}
	st.row.Procedure += text
}

func (st *Step) stamp() Time {
	now := st.script.Now()
	st.row.Seconds = now.seconds()
	return now
}

func (st *Step) check(purposes []int) {
	r := st.script.run
	for _, tp := range purposes {
		switch {
		case st.row.Preamble:
			st.halt("a preamble cannot check a purpose")
		case tp < 1 || tp > r.purposes:
			st.halt(fmt.Sprintf("the case has no purpose %d", tp))
		default:
			st.row.TPs = append(st.row.TPs, tp)
		}
	}
}

// contradict halts the run for what the subject did or failed to do.
func (st *Step) contradict(format string, args ...any) {
	st.observed = contrary
	st.halt(fmt.Sprintf(format, args...))
}

// halt ends the scripts at their next statement.
func (st *Step) halt(reason string) {
	r := st.script.run
	if r.halted != "" {
		return
	}
	st.row.Reason = reason
	place := "step " + st.row.Step
	if st.row.Preamble {
		place = "preamble " + st.row.Step
	}
	r.halt(strings.TrimSpace(place) + ": " + reason)
}

// Expectation is a message that a step expects. The wait begins with the call that gives the message its fate:
// Pass, Drop, Reject, Edit, Replace or Delay. Each returns the time at which it came.
type Expectation struct {
	step             *Step
	matcher          Matcher
	earliest, latest *Time
	times            int
	instead          Matcher // what must not come first
}

// Expect takes the next message of the matcher's type and direction, and goes wrong if a field differs. Unless
// NotAfter says otherwise, the message has 10 s to come, from now or from the time given to NotBefore.
func (st *Step) Expect(m Matcher) *Expectation {
	st.observed, st.row.Direction, st.row.Message = unawaited, m.direction.shown(), m.name
	st.describe(m.String())
	return &Expectation{step: st, matcher: m, times: 1, instead: OneOf()}
}

// NotBefore makes it wrong for the message to come before that time, less the Tolerance.
func (e *Expectation) NotBefore(t Time) *Expectation {
	e.earliest = &t
	return e
}

// NotAfter makes it wrong for the message not to have come by that time, plus the Tolerance.
func (e *Expectation) NotAfter(t Time) *Expectation {
	e.latest = &t
	return e
}

// Unless makes it wrong for such a message to come first, as a reject does in place of an accept. The words say what
// that means.
func (e *Expectation) Unless(m Matcher, words string) *Expectation {
	e.instead = m.Meaning(words)
	return e
}

// Times makes the step take that many messages, each with the same fields, limits and fate. The time that is returned
// is that of the last.
func (e *Expectation) Times(n int) *Expectation {
	if e.times = n; n < 1 {
		e.step.halt("Times needs a count of 1 or more")
	}
	e.step.describe(strconv.Itoa(n) + " times")
	return e
}

// Check makes the step a verdict on those purposes. Without it, a step that goes wrong is INCONCLUSIVE.
func (e *Expectation) Check(purposes ...int) *Expectation {
	e.step.check(purposes)
	return e
}

// Pass lets the message go on.
func (e *Expectation) Pass() Time { return e.await("", func(*lab.Crossing) {}) }

// Drop lets the message go no further.
func (e *Expectation) Drop() Time {
	return e.await("dropped", func(c *lab.Crossing) { c.Dropped = true })
}

// Reject has the function that receives the message answer it with that reject, by its own reject path.
func (e *Expectation) Reject(with proto.Message) Time {
	if e.matcher.direction != FromUE {
		e.step.halt("only a message from the UE can be rejected")
	}
	return e.await("rejected", e.signalling(func(c *lab.Crossing) { c.Refusal = with }))
}

// Edit lets the message go on as change leaves it. The text says what is changed.
func (e *Expectation) Edit(text string, change func(proto.Message)) Time {
	return e.await(text, e.signalling(func(c *lab.Crossing) { change(c.Message) }))
}

// Replace lets another message of the same protocol go on in its place.
func (e *Expectation) Replace(with proto.Message) Time {
	return e.await(with.MessageName()+" goes in its place", e.signalling(func(c *lab.Crossing) { c.Message = with }))
}

// Delay lets the message go on that much later.
func (e *Expectation) Delay(d time.Duration) Time {
	return e.await("held for "+inSeconds(d), func(c *lab.Crossing) { c.Delay = d })
}

// signalling guards a fate that the tunnel's tap cannot give.
func (e *Expectation) signalling(decide func(*lab.Crossing)) func(*lab.Crossing) {
	return func(c *lab.Crossing) {
		switch c.Message.(type) {
		case *Packet, *EndMarker:
			e.step.halt("a packet can only be passed, dropped or delayed")
			panic(unwind{})
		}
		decide(c)
	}
}

func (e *Expectation) await(fate string, decide func(*lab.Crossing)) (at Time) {
	st := e.step
	st.observed = nothing
	st.script.proceed()
	for i := range e.times {
		at = e.take(i, decide)
	}
	st.describe(fate)
	st.observed = asWritten
	return at
}

// take waits for one message, when the step has had so many before it.
func (e *Expectation) take(before int, decide func(*lab.Crossing)) Time {
	st, s, m := e.step, e.step.script, e.matcher
	limit := e.limit()
	came := s.waitUntil(limit, func() bool { return m.selects(s.run.atTap) || e.instead.selects(s.run.atTap) })
	at := st.stamp()
	if !came {
		if before == 0 {
			st.contradict("%sno %s came by %v", m.meaning, m.name, limit)
		} else {
			st.contradict("%s came only %d times of %d by %v", m.name, before, e.times, limit)
		}
		panic(unwind{})
	}
	c := s.run.atTap
	if s.run.atTap, s.last = nil, nameAndCause(c.Message); !m.selects(c) {
		st.contradict("%swanted %s, got %s", e.instead.meaning, m.name, s.last)
		panic(unwind{})
	}
	m = m.chosen(c)
	st.row.Direction, st.row.Message = m.direction.shown(), m.nameOf(c.Message)
	switch difference := m.difference(c); {
	case difference != "":
		st.contradict("%s: %s", st.row.Message, difference)
	case e.earliest != nil && at.Add(Tolerance).before(*e.earliest):
		st.contradict("%s: time: wanted %v or later, got %v", st.row.Message, *e.earliest, at)
	default:
		for _, see := range m.keep {
			see(c.Message)
		}
		decide(c)
	}
	s.proceed()
	return at
}

func (e *Expectation) limit() Time {
	now := e.step.script.Now()
	switch {
	case e.latest != nil:
		return e.latest.Add(Tolerance)
	case e.earliest != nil && now.before(*e.earliest):
		return e.earliest.Add(patience)
	}
	return now.Add(patience)
}

// Silence is a wait for a message that must not come.
type Silence struct{ step *Step }

// ExpectNone goes wrong if a message that matches comes before that time, less the Tolerance.
func (st *Step) ExpectNone(m Matcher, until Time) Silence {
	s := st.script
	st.describe(fmt.Sprintf("No %s until %v", m.name, until))
	st.describe(m.String())
	switch end := until.Add(-Tolerance); {
	case !s.Now().before(end):
		st.halt("the time of silence is over before it begins")
	case s.Comes(end, m):
		st.contradict("%swanted no %s until %v, got %s at %v", m.meaning, m.name, until, s.run.atTap.Message.MessageName(), s.Now())
	default:
		st.observed = asWritten
	}
	st.stamp()
	return Silence{st}
}

// Check makes the step a verdict on those purposes.
func (s Silence) Check(purposes ...int) { s.step.check(purposes) }

func inSeconds(d time.Duration) string { return strconv.FormatFloat(d.Seconds(), 'f', -1, 64) + " s" }
