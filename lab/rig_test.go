package lab_test

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/cellrig/cellrig/internal/testenv"
	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/lab/config"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ident"
)

// The configs with one radio.
const (
	nr  = "cells: [{name: nr1}]\n"
	lte = "cells: [{name: lte1, rat: eutra}]\n"
)

// rig is a network under test, with all that it has emitted.
type rig struct {
	*lab.Network
	t  *testing.T
	ue *lab.UE

	mu     sync.Mutex
	events []lab.Event
	seen   int // the events before this one are no longer looked at
	file   bytes.Buffer
	stop   func() error
}

// wired returns a network in virtual time that has not been started.
func wired(t *testing.T, yaml string) *rig {
	return wiredWith(t, yaml, lab.Options{Virtual: true, Seed: 1})
}

func wiredWith(t *testing.T, yaml string, o lab.Options) *rig {
	t.Helper()
	if o.Virtual {
		testenv.OneGoroutine(t)
	}
	c, err := config.Parse("test.yaml", []byte(yaml))
	if err != nil {
		t.Fatal(err)
	}
	n, err := lab.New(c, o)
	if err != nil {
		t.Fatal(err)
	}
	r := &rig{Network: n, t: t}
	if ues := n.UEs(); len(ues) > 0 {
		r.ue = ues[0]
	}
	r.stop = sync.OnceValue(n.Capture(&r.file))
	n.Watch(lab.MessageEvent|lab.TimerEvent|lab.StateEvent|lab.ProblemEvent, func(e lab.Event) {
		r.mu.Lock()
		defer r.mu.Unlock()
		e.Bytes = bytes.Clone(e.Bytes)
		r.events = append(r.events, e)
	})
	t.Cleanup(func() {
		if err := errors.Join(r.stop(), n.Close()); err != nil {
			t.Error(err)
		}
		if t.Failed() {
			for _, e := range r.events[max(0, len(r.events)-300):] {
				t.Logf("%9v %-5s %-4s %-5s %s %s", e.At, e.Node, e.Interface, e.To, e.Name, e.Detail)
			}
		}
	})
	return r
}

// started returns a network whose UEs are registered and connected.
func started(t *testing.T, yaml string) *rig {
	t.Helper()
	r := wired(t, yaml)
	r.do(r.Start())
	r.forget()
	return r
}

// idle returns a network whose first UE is registered and idle.
func idle(t *testing.T, yaml string) *rig {
	t.Helper()
	r := started(t, yaml)
	r.do(r.ue.Idle())
	r.forget()
	return r
}

// do waits for a command, and then for whatever it has set off at that instant.
func (r *rig) do(a lab.Action) {
	r.t.Helper()
	if err := r.try(a); err != nil {
		r.t.Fatal(err)
	}
}

func (r *rig) try(a lab.Action) error {
	err := a.Wait(r.t.Context())
	r.sleep(time.Millisecond)
	return err
}

func get[T any](r *rig, result *lab.Result[T]) T {
	r.t.Helper()
	value, err := result.Wait(r.t.Context())
	if err != nil {
		r.t.Fatal(err)
	}
	r.sleep(time.Millisecond)
	return value
}

func failure[T any](r *rig, result *lab.Result[T]) error {
	_, err := result.Wait(r.t.Context())
	r.sleep(time.Millisecond)
	return err
}

func (r *rig) sleep(d time.Duration) {
	r.t.Helper()
	if err := r.Sleep(r.t.Context(), d); err != nil {
		r.t.Fatal(err)
	}
}

func (r *rig) status() lab.UEStatus { return get(r, r.ue.Status()) }

func (r *rig) cell(name string) *lab.Cell {
	r.t.Helper()
	c, err := r.Cell(name)
	if err != nil {
		r.t.Fatal(err)
	}
	return c
}

// pings fails the test unless every request is answered.
func (r *rig) pings(o lab.PingOptions) lab.PingReport {
	r.t.Helper()
	report := get(r, r.ue.Ping(o).Result)
	if len(report.Replies) != max(o.Count, 1) {
		r.t.Fatalf("%d of %d pings were answered", len(report.Replies), report.Sent)
	}
	return report
}

func (r *rig) forget() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.seen = len(r.events)
}

// named returns the events of that name since forget, such as "ServiceRequest" or "T3517 expired".
func (r *rig) named(name string) (events []lab.Event) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, e := range r.events[r.seen:] {
		if is(e, name) {
			events = append(events, e)
		}
	}
	return events
}

func is(e lab.Event, name string) bool {
	if e.Kind == lab.MessageEvent {
		return e.Name == name
	}
	return strings.HasPrefix(strings.TrimSpace(e.Name+" "+e.Detail), name)
}

// saw fails the test unless those events came in that order since forget.
func (r *rig) saw(names ...string) {
	r.t.Helper()
	r.mu.Lock()
	defer r.mu.Unlock()
	rest := r.events[r.seen:]
	for i, name := range names {
		at := slices.IndexFunc(rest, func(e lab.Event) bool { return is(e, name) })
		if at < 0 {
			r.t.Fatalf("no %s came after %v", name, names[:i])
		}
		rest = rest[at+1:]
	}
}

func (r *rig) count(name string, want int) {
	r.t.Helper()
	if got := len(r.named(name)); got != want {
		r.t.Fatalf("%s came %d times, want %d", name, got, want)
	}
}

// gaps returns the times between the events of that name, to the second.
func (r *rig) gaps(name string) (gaps []time.Duration) {
	events := r.named(name)
	for i := 1; i < len(events); i++ {
		gaps = append(gaps, (events[i].At - events[i-1].At).Round(time.Second))
	}
	return gaps
}

// calm fails the test if anything was refused, dropped or failed since forget.
func (r *rig) calm() {
	r.t.Helper()
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, e := range r.events[r.seen:] {
		if e.Kind == lab.ProblemEvent {
			r.t.Errorf("%s: %s", e.Node, e.Detail)
		}
	}
}

func (r *rig) holds(want lab.Held) {
	r.t.Helper()
	equal(r.t, get(r, r.Status()).Held, want)
}

// tshark ends the capture and returns what tshark reads in it, a line a frame.
func (r *rig) tshark(filter string, fields ...string) (lines []string) {
	r.t.Helper()
	if err := r.stop(); err != nil {
		r.t.Fatal(err)
	}
	testenv.WellFormed(r.t, r.file.Bytes())
	for _, row := range testenv.Tshark(r.t, r.file.Bytes(), filter, fields...) {
		lines = append(lines, strings.Join(row, " "))
	}
	return lines
}

// on calls tap for each message of that type as it enters the node, until remove is called.
func on[M proto.Message](r *rig, node string, tap func(*lab.Crossing, M)) (remove func()) {
	return r.Intercept(func(c *lab.Crossing) {
		if m, ok := c.Message.(M); ok && c.Node == node && c.Way == lab.Inbound {
			tap(c, m)
		}
	})
}

// record collects the messages of that type that enter the node.
func record[M proto.Message](r *rig, node string) *[]M {
	var all []M
	on(r, node, func(_ *lab.Crossing, m M) { all = append(all, m) })
	return &all
}

func drop[M proto.Message](r *rig, node string) (remove func()) {
	return on(r, node, func(c *lab.Crossing, _ M) { c.Dropped = true })
}

// refuseOnce answers the next message of that type with a reject.
func refuseOnce[M proto.Message](r *rig, node string, reject proto.Message) {
	var remove func()
	remove = on(r, node, func(c *lab.Crossing, _ M) {
		c.Refusal = reject
		remove()
	})
}

func equal[T any](t *testing.T, got, want T) {
	t.Helper()
	if g, w := fmt.Sprintf("%+v", got), fmt.Sprintf("%+v", want); g != w {
		t.Fatalf("got  %s\nwant %s", g, w)
	}
}

// says fails the test unless err is one line with each of the parts in it.
func says(t *testing.T, err error, parts ...string) {
	t.Helper()
	if err == nil || strings.Contains(err.Error(), "\n") {
		t.Fatalf("got %v, want one line with %q", err, parts)
	}
	for _, part := range parts {
		if !strings.Contains(err.Error(), part) {
			t.Fatalf("%q lacks %q", err, part)
		}
	}
}

func seconds(all ...int) (durations []time.Duration) {
	for _, s := range all {
		durations = append(durations, time.Duration(s)*time.Second)
	}
	return durations
}

func tai(c lab.CellStatus) ident.TAI { return ident.TAI{PLMN: c.PLMN, TAC: c.TAC} }
