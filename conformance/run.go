package conformance

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"sync"
	"time"

	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/lab/config"
	"github.com/cellrig/cellrig/proto/ident"
)

// Options says how a case runs. The zero value is virtual time and a sound subject.
type Options struct {
	// Seed picks every random value in virtual time: the same seed gives the same capture.
	Seed     uint64
	RealTime bool
	Fault    Fault
	// Config, if not nil, takes the place of the case's own, and the run is in real time. It has the subject in another
	// process: a core that its UEs use, or a UE that is its first subscriber and that its triggers drive.
	Config *config.Config
}

// run is one run of a case. Its scripts are coroutines, which the network's taps and callbacks resume under mu.
// So a script never runs beside another, and no message passes the network's taps between two of its statements.
type run struct {
	network    *lab.Network
	config     *config.Config
	subject    Subject
	ue         *lab.UE // nil if it is in another process
	subscriber lab.Subscriber
	name       string
	imsi       ident.IMSI
	triggers   triggers
	purposes   int
	done       chan struct{}

	mu         sync.Mutex
	scripts    []*Script
	atTap      *lab.Crossing // the message that has resumed the scripts, until one of them takes it
	steps      []*Step
	inPreamble bool
	releasing  bool
	pings      []func() // each stops one
	keys       map[lab.KeyTable]string
	address    netip.Addr // of the UE's first session with IPv4
	findings   []string
	halted     string // why the run ends early
	over       bool
	ended      Time
}

// Run runs a case on a network of its own. Whatever the subject or the script does is in the result. The error is for a
// case that cannot be set up, and for the end of ctx.
func Run(ctx context.Context, c Case, o Options) (Result, error) {
	r, err := newRun(c, o)
	if why, ok := errors.AsType[inapplicable](err); ok {
		return c.NotRun(Inapplicable, why.Error()), nil
	} else if err != nil {
		return Result{}, fmt.Errorf("case %s: %w", c.ID, err)
	}
	r.triggers.ctx, r.triggers.cancel = context.WithCancel(ctx)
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
	r.triggers.end()
	unwatch()
	if err = errors.Join(err, endCapture(), r.network.Close()); err != nil {
		return Result{}, fmt.Errorf("case %s: %w", c.ID, err)
	}
	result := r.judge(c)
	result.Fault, result.Events, result.Capture, result.Keys = o.Fault.Name, events, capture.Bytes(), r.keys
	return result, nil
}

// configure returns the resolved config for a run.
func configure(c Case, o Options) (*config.Config, error) {
	settings := o.Config
	if settings == nil {
		if settings = (&config.Config{Timers: map[config.Timer]time.Duration{}}); c.Config != nil {
			c.Config(settings)
		}
	}
	settings, err := settings.Resolve()
	if err != nil {
		return nil, err
	}
	if o.Config != nil && c.Subject == UE {
		err = fitVisitor(c, settings)
	}
	if err == nil && c.Fit != nil {
		err = c.Fit(settings)
	}
	if err != nil {
		return nil, inapplicable{err}
	}
	if o.Fault.Config != nil {
		o.Fault.Config(settings)
	}
	return settings.Resolve()
}

type inapplicable struct{ error }

func newRun(c Case, o Options) (*run, error) {
	switch {
	case c.Script == nil || len(c.Purposes) == 0:
		return nil, errors.New("it needs a script and at least one purpose")
	case o.Config != nil && (o.Fault.Config != nil || o.Fault.Tap != nil):
		return nil, errors.New("a fault cannot be put into another process")
	}
	settings, err := configure(c, o)
	if err != nil {
		return nil, err
	}
	visited := o.Config != nil && c.Subject == UE
	if !visited && len(settings.UEs) == 0 {
		return nil, errors.New("its config has no UE")
	}
	r := &run{
		config: settings, subject: c.Subject, purposes: len(c.Purposes), done: make(chan struct{}), inPreamble: true,
		keys: map[lab.KeyTable]string{},
	}
	if r.network, err = lab.New(settings, lab.Options{Virtual: !o.RealTime && o.Config == nil, Seed: o.Seed, IPsecKeys: r.logKey}); err != nil {
		return nil, err
	}
	if visited {
		r.imsi = settings.Subscribers[0].IMSI
		r.name = "imsi-" + string(r.imsi)
	} else {
		r.ue = r.network.UEs()[0]
		r.name, r.imsi = r.ue.Name(), settings.UEs[0].IMSI
	}
	if r.subscriber, err = r.network.Subscriber(r.name); err != nil {
		return nil, errors.Join(err, r.network.Close())
	}
	return r, nil
}

func (r *run) logKey(table lab.KeyTable, line string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.keys[table] += line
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
