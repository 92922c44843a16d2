package conformance

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/lab/config"
)

// Options says how a case runs. The zero value is virtual time and a sound UE.
type Options struct {
	// Seed picks every random value in virtual time: the same seed gives the same capture.
	Seed     uint64
	RealTime bool
	Fault    Fault
}

// run is one run of a case. Its scripts are coroutines, which the network's taps and callbacks resume under mu.
// So a script never runs beside another, and no message passes the network's taps between two of its statements.
type run struct {
	network  *lab.Network
	ue       *lab.UE
	purposes int
	done     chan struct{}

	mu         sync.Mutex
	scripts    []*Script
	atTap      *lab.Crossing // the message that has resumed the scripts, until one of them takes it
	steps      []*Step
	inPreamble bool
	releasing  bool
	pings      []*lab.Ping
	halted     string // why the run ends early
	over       bool
	ended      Time
}

// Run runs a case on a network of its own. Whatever the UE or the script does is in the result. The error is for a
// case that cannot be set up, and for the end of ctx.
func Run(ctx context.Context, c Case, o Options) (Result, error) {
	r, err := newRun(c, o)
	if err != nil {
		return Result{}, fmt.Errorf("case %s: %w", c.ID, err)
	}
	var capture bytes.Buffer
	var events []lab.Event
	endCapture := r.network.Capture(&capture)
	unwatch := r.network.Watch(lab.MessageEvent|lab.PacketEvent|lab.TimerEvent|lab.StateEvent|lab.ProblemEvent, func(e lab.Event) {
		e.Bytes = bytes.Clone(e.Bytes)
		events = append(events, e)
	})
	r.installTaps(o.Fault)
	r.resume(func() { r.spawn(func(s *Script) { s.play(c) }) })

	err = r.network.Run(ctx, r.done)
	r.resume(func() { r.halt("the run was interrupted") })
	unwatch()
	if err = errors.Join(err, endCapture(), r.network.Close()); err != nil {
		return Result{}, fmt.Errorf("case %s: %w", c.ID, err)
	}
	result := r.judge(c)
	result.Fault, result.Events, result.Capture = o.Fault.Name, events, capture.Bytes()
	return result, nil
}

func newRun(c Case, o Options) (*run, error) {
	if c.Script == nil || len(c.Purposes) == 0 {
		return nil, errors.New("it needs a script and at least one purpose")
	}
	settings := &config.Config{Timers: map[config.Timer]time.Duration{}}
	if c.Config != nil {
		c.Config(settings)
	}
	settings, err := settings.Resolve()
	if err != nil {
		return nil, err
	}
	if len(settings.UEs) == 0 {
		return nil, errors.New("its config has no UE")
	}
	if o.Fault.Config != nil {
		o.Fault.Config(settings)
	}
	n, err := lab.New(settings, lab.Options{Virtual: !o.RealTime, Seed: o.Seed})
	if err != nil {
		return nil, err
	}
	return &run{network: n, ue: n.UEs()[0], purposes: len(c.Purposes), done: make(chan struct{}), inPreamble: true}, nil
}

// installTaps keeps the two sides apart: a fault sees only the UE, and a script only the network.
func (r *run) installTaps(f Fault) {
	name := r.ue.Name()
	inUE := func(*lab.Crossing) {}
	if f.Tap != nil {
		inUE = f.Tap(r.network)
	}
	r.network.Intercept(func(c *lab.Crossing) {
		switch {
		case c.UE != name:
		case c.Node == name:
			inUE(c)
		default:
			r.resume(func() { r.atTap = c })
		}
	})
	r.network.InterceptWire(func(f *lab.Frame) {
		if c, ok := packetIn(f); ok && f.UE == name {
			r.resume(func() { r.atTap = c })
			f.Dropped, f.Delay = c.Dropped, c.Delay
		}
	})
}

// resume records what has happened, and lets each script run until it has to wait again.
func (r *run) resume(happened func()) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.over {
		return
	}
	happened()
	// The latest goes first, so that a script which waits for its parallel ones finds them ended.
	for _, s := range slices.Backward(r.scripts) {
		if r.halted == "" {
			s.next()
		}
	}
	r.atTap = nil
	if r.halted == "" && !r.scripts[0].ended {
		return
	}
	for _, s := range r.scripts {
		s.stop()
	}
	r.over, r.ended = true, r.now()
	close(r.done)
}

func (r *run) halt(reason string) {
	if r.halted == "" {
		r.halted = reason
	}
}

func (r *run) now() Time { return Time{r.network.Now()} }
