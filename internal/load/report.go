package load

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"
)

// Procedure names what a latency or a failure is of.
type Procedure string

// The procedures. Registration, Ready, Idle, Handover and Deregistration count from when the UE was due to start them.
const (
	Registration   Procedure = "registration"
	Session        Procedure = "session" // from the registration until the session can be used; in LTE they come together
	Ready          Procedure = "ready"   // both
	Idle           Procedure = "idle"
	Service        Procedure = "service"  // a ping on the idle UE, until its reply
	Ping           Procedure = "ping"     // a second, on the connection that stands
	Handover       Procedure = "handover" // until the source has let the UE go
	Deregistration Procedure = "deregistration"
)

// Procedures lists them in the order of a run.
var Procedures = []Procedure{Registration, Session, Ready, Idle, Service, Ping, Handover, Deregistration}

// Report is how a run went, or how its shards did together.
type Report struct {
	UEs       int `json:"ues"`
	Succeeded int `json:"succeeded"` // in all that the plan has
	Failed    int `json:"failed"`
	// Seconds and PerSecond are of the first part, in which each UE registers and opens its session.
	Seconds   float64   `json:"seconds"`
	PerSecond float64   `json:"per_second"`
	Started   time.Time `json:"started"`
	// CPUSeconds is what the process used in that part, and PeakBytes its most resident memory ever. Shards add up.
	CPUSeconds float64 `json:"cpu_seconds"`
	PeakBytes  int64   `json:"peak_bytes"`

	Latencies map[Procedure]Latency `json:"latencies"`
	Failures  []Failure             `json:"failures"` // the commonest first
	Plan      Plan                  `json:"plan"`
	Shards    []Shard               `json:"shards"`
}

// Failure counts the UEs that one cause stopped.
type Failure struct {
	Procedure Procedure `json:"procedure"`
	Cause     string    `json:"cause"`
	Count     int       `json:"count"`
}

// failures counts by a Failure with no Count.
type failures map[Failure]int

func (f failures) list() []Failure {
	all := []Failure{}
	for key, count := range f {
		all = append(all, Failure{key.Procedure, key.Cause, count})
	}
	slices.SortFunc(all, func(a, b Failure) int {
		return cmp.Or(b.Count-a.Count, cmp.Compare(a.Procedure, b.Procedure), cmp.Compare(a.Cause, b.Cause))
	})
	return all
}

func (r *Report) setRate() {
	if r.PerSecond = 0; r.Seconds > 0 {
		r.PerSecond = float64(r.Latencies[Ready].count) / r.Seconds
	}
}

// Merge adds up the reports of all shards of one plan. Its seconds run from the first start to the last end, by the
// shards' own clocks.
func Merge(reports []Report) (Report, error) {
	if len(reports) == 0 || len(reports[0].Shards) == 0 {
		return Report{}, errors.New("there is no report of a load run")
	}
	first := reports[0]
	all := Report{Plan: first.Plan, Started: first.Started, Latencies: map[Procedure]Latency{}}
	of, seen, failed := first.Shards[0].Of, map[Shard]bool{}, failures{}
	for _, r := range reports {
		if r.Plan != all.Plan || len(r.Shards) == 0 {
			return all, errors.New("the reports are of different runs: their plans differ")
		}
		for _, s := range r.Shards {
			if s.Of != of || s.Index < 0 || s.Index >= of || of > maxShards || seen[s] {
				return all, fmt.Errorf("shard %v is there twice, or is not one of %d", s, of)
			}
			seen[s] = true
		}
		if r.Started.Before(all.Started) {
			all.Started = r.Started
		}
	}
	for i := range of {
		if !seen[Shard{i, of}] {
			return all, fmt.Errorf("shard %v is missing", Shard{i, of})
		}
		all.Shards = append(all.Shards, Shard{i, of})
	}
	for _, r := range slices.SortedFunc(slices.Values(reports), func(a, b Report) int { return a.Shards[0].Index - b.Shards[0].Index }) {
		all.UEs, all.Succeeded, all.Failed = all.UEs+r.UEs, all.Succeeded+r.Succeeded, all.Failed+r.Failed
		all.CPUSeconds, all.PeakBytes = all.CPUSeconds+r.CPUSeconds, all.PeakBytes+r.PeakBytes
		all.Seconds = max(all.Seconds, r.Started.Sub(all.Started).Seconds()+r.Seconds)
		for procedure := range maps.Keys(r.Latencies) {
			sum := all.Latencies[procedure]
			sum.merge(r.Latencies[procedure])
			all.Latencies[procedure] = sum
		}
		for _, f := range r.Failures {
			failed[Failure{Procedure: f.Procedure, Cause: f.Cause}] += f.Count
		}
	}
	all.Failures = failed.list()
	all.setRate()
	return all, nil
}
