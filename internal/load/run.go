package load

import (
	"cmp"
	"context"
	"errors"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/cellrig/cellrig/lab"
)

const (
	// maxCauses bounds the list of failures, whatever a core says.
	maxCauses = 50
	// replyWait is longer than a service request may take (T3517).
	replyWait = 20 * time.Second
)

var (
	errNoReply = errors.New("no reply came from the gateway")
	anIMSI     = regexp.MustCompile(`\d{14,15}`)
)

// Run is one shard of a plan on its network. Progress and Report may be called from anywhere.
type Run struct {
	network *lab.Network
	plan    Plan
	shard   Shard
	ues     []*lab.UE // nil where one has failed; the lab's actor's

	mu        sync.Mutex
	progress  Progress
	report    Report
	latencies map[Procedure]*Latency
	failures  failures
}

// Progress says how far a run has come in one of its parts.
type Progress struct {
	Part                string
	Done, Total, Failed int
}

// NewRun takes a network that was made from the plan's Config, and has been started.
func NewRun(n *lab.Network, p Plan, s Shard) *Run {
	r := &Run{network: n, plan: p, shard: s, ues: n.UEs(), latencies: map[Procedure]*Latency{}, failures: failures{}}
	r.report = Report{UEs: len(r.ues), Plan: p, Shards: []Shard{s}}
	return r
}

// Go does all that the plan has. If ctx ends first, the UEs that were not through count as failed.
func (r *Run) Go(ctx context.Context) Report {
	started, clock, cpu := time.Now(), r.network.Now(), cpuTime()
	err := r.each(ctx, "registering", r.register)
	r.mu.Lock()
	r.report.Started, r.report.Seconds, r.report.CPUSeconds = started.UTC(), (r.network.Now() - clock).Seconds(), (cpuTime() - cpu).Seconds()
	r.mu.Unlock()
	for i := 0; i < r.plan.Cycles && err == nil; i++ {
		err = r.each(ctx, "cycle "+strconv.Itoa(i+1), r.cycle)
	}
	for i := 0; i < r.plan.Handovers && err == nil; i++ {
		err = r.each(ctx, "handover "+strconv.Itoa(i+1), r.handOver)
	}
	if r.plan.Deregister && err == nil {
		err = r.each(ctx, "deregistering", r.deregister)
	}
	report := r.Report()
	if left := report.UEs - report.Failed; err == nil {
		report.Succeeded = left
	} else if left > 0 {
		report.Failed, report.Failures = report.UEs, append(report.Failures, Failure{"run", "it was interrupted", left})
	}
	return report
}

// Progress returns the state of the present part.
func (r *Run) Progress() Progress {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.progress
}

// Report returns what is known so far. No UE has succeeded until the end.
func (r *Run) Report() Report {
	r.mu.Lock()
	defer r.mu.Unlock()
	report := r.report
	report.Failures, report.Latencies, report.PeakBytes = r.failures.list(), map[Procedure]Latency{}, peakMemory()
	for procedure, l := range r.latencies {
		var own Latency
		own.merge(*l)
		report.Latencies[procedure] = own
	}
	report.setRate()
	return report
}

// step takes one UE through a part. It calls done on the lab's actor, with the procedure that failed if one did.
type step func(u *lab.UE, due time.Duration, done func(Procedure, error))

// each starts the step for each UE when it is due, or as soon after as there is room.
func (r *Run) each(ctx context.Context, part string, do step) error {
	n, ended := r.network, make(chan struct{})
	r.mu.Lock()
	r.progress = Progress{Part: part, Total: len(r.ues) - r.report.Failed, Failed: r.report.Failed}
	r.mu.Unlock()
	var next, begun, inFlight int
	var sleeping bool
	var admit func()
	start, rate := n.Now(), r.plan.Rate/float64(r.shard.Of)
	admit = func() {
		for ; next < len(r.ues) && inFlight < r.plan.InFlight && ctx.Err() == nil; next++ {
			i, due := next, n.Now()
			if r.ues[i] == nil {
				continue
			}
			if rate > 0 {
				at := start + time.Duration(min(float64(begun)/rate, 1e9)*float64(time.Second))
				if at > due {
					if !sleeping {
						sleeping = true
						n.After(at-due, func() { sleeping = false; admit() })
					}
					return
				}
				due = at
			}
			begun, inFlight = begun+1, inFlight+1
			do(r.ues[i], due, func(failedIn Procedure, err error) {
				inFlight--
				r.conclude(i, failedIn, err)
				admit()
			})
		}
		if next == len(r.ues) && inFlight == 0 {
			next++
			close(ended)
		}
	}
	n.After(0, admit)
	return n.Run(ctx, ended)
}

// conclude switches off a UE that has failed, or it would go on trying.
func (r *Run) conclude(i int, procedure Procedure, err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.progress.Done++; err == nil {
		return
	}
	u := r.ues[i]
	u.Off()
	cause, _, _ := strings.Cut(strings.TrimPrefix(err.Error(), u.Name()+": "), "\n")
	key := Failure{Procedure: procedure, Cause: anIMSI.ReplaceAllString(cause, "IMSI")}
	if r.failures[key] == 0 && len(r.failures) >= maxCauses {
		key.Cause = "other causes"
	}
	r.failures[key]++
	r.ues[i], r.report.Failed, r.progress.Failed = nil, r.report.Failed+1, r.progress.Failed+1
}

func (r *Run) measure(p Procedure, d time.Duration) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.latencies[p] == nil {
		r.latencies[p] = new(Latency)
	}
	r.latencies[p].add(d)
}

func (r *Run) register(u *lab.UE, due time.Duration, done func(Procedure, error)) {
	on, registered := u.On(), time.Duration(-1)
	u.AwaitRegistration().Then(func(err error) {
		if err == nil {
			registered = r.network.Now()
			r.measure(Registration, registered-due)
		}
		on.Then(func(err error) {
			switch now := r.network.Now(); {
			case registered < 0:
				done(Registration, cmp.Or(err, errors.New("it did not register")))
				return
			case err == nil:
				r.measure(Session, now-registered)
				r.measure(Ready, now-due)
			}
			done(Session, err)
		})
	})
}

func (r *Run) cycle(u *lab.UE, due time.Duration, done func(Procedure, error)) {
	ping := func(as Procedure, then func()) {
		u.Ping(lab.PingOptions{Wait: replyWait}).Then(func(report lab.PingReport, err error) {
			if err != nil || len(report.Replies) == 0 {
				done(as, cmp.Or(err, errNoReply))
				return
			}
			r.measure(as, report.Replies[0].RTT)
			then()
		})
	}
	r.timed(u.Idle(), Idle, due, done, func() {
		ping(Service, func() { ping(Ping, func() { done(Ping, nil) }) })
	})
}

// handOver sends the UE to the other of its two cells.
func (r *Run) handOver(u *lab.UE, due time.Duration, done func(Procedure, error)) {
	u.Status().Then(func(s lab.UEStatus, _ error) {
		cells := u.Cells()
		other := cells[(slices.Index(cells, s.Cell)+1)%len(cells)]
		r.timed(u.Handover(other, ""), Handover, due, done, func() { done(Handover, nil) })
	})
}

func (r *Run) deregister(u *lab.UE, due time.Duration, done func(Procedure, error)) {
	r.timed(u.Deregister(), Deregistration, due, done, func() { done(Deregistration, nil) })
}

func (r *Run) timed(a lab.Action, as Procedure, due time.Duration, failed func(Procedure, error), then func()) {
	a.Then(func(err error) {
		if err != nil {
			failed(as, err)
			return
		}
		r.measure(as, r.network.Now()-due)
		then()
	})
}
