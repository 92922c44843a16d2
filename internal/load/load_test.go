package load

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cellrig/cellrig/internal/testenv"
	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/lab/config"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/ngap"
)

var whole = Shard{0, 1}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func parse(yaml string) *config.Config { return must(config.Parse("test.yaml", []byte(yaml))) }

// prepare returns a run in virtual time.
func prepare(t testing.TB, yaml string, p Plan, s Shard) *Run {
	t.Helper()
	base := parse(yaml)
	p = must(p.Resolve(base))
	n := must(lab.New(must(p.Config(base, s)), lab.Options{Virtual: true}))
	t.Cleanup(func() { _ = n.Close() })
	if err := n.Start().Wait(t.Context()); err != nil {
		t.Fatal(err)
	}
	return NewRun(n, p, s)
}

func equal[T any](t *testing.T, got, want T) {
	t.Helper()
	if g, w := fmt.Sprintf("%+v", got), fmt.Sprintf("%+v", want); g != w {
		t.Fatalf("got  %s\nwant %s", g, w)
	}
}

func TestEveryUEGoesThroughEveryPart(t *testing.T) {
	for _, rat := range []config.RAT{config.NR, config.EUTRA} {
		run := prepare(t, "", Plan{UEs: 50, RAT: rat, Cells: 3, Cycles: 2, Handovers: 3, Deregister: true}, whole)
		requests, stations := 0, map[string]bool{}
		run.network.Watch(lab.MessageEvent, func(e lab.Event) {
			if e.Name == "SERVICE REQUEST" {
				requests++
			} else if e.Name == "PathSwitchRequest" {
				stations[e.Node] = true
			}
		})
		r := run.Go(t.Context())
		equal(t, []int{r.UEs, r.Succeeded, r.Failed, requests, len(stations)}, []int{50, 50, 0, 100, 3})
		var counts []int64
		for _, p := range Procedures {
			counts = append(counts, r.Latencies[p].Count())
		}
		equal(t, counts, []int64{50, 50, 50, 100, 100, 100, 150, 50})
		equal(t, run.network.Sleep(t.Context(), time.Second), nil)
		equal(t, must(run.network.Status().Wait(t.Context())).Held, lab.Held{})
	}
}

func TestUEsAreSpreadOverTheCellsAndHandoversGetASecondOne(t *testing.T) {
	for plan, want := range map[Plan]map[string]int{
		{UEs: 30, Cells: 3}:     {"nr1": 10, "nr2": 10, "nr3": 10},
		{UEs: 30, Handovers: 1}: {"nr2": 30},
	} {
		run, cells := prepare(t, "", plan, whole), map[string]int{}
		equal(t, run.Go(t.Context()).Succeeded, 30)
		for _, u := range must(run.network.Status().Wait(t.Context())).UEs {
			cells[u.Cell]++
		}
		equal(t, cells, want)
	}
}

func slowCore(run *Run, delay time.Duration) {
	run.network.Intercept(func(c *lab.Crossing) {
		if _, ok := c.Message.(*ngap.InitialUEMessage); ok && c.Way == lab.Inbound {
			c.Delay = delay
		}
	})
}

func TestAFixedRateSpacesTheStarts(t *testing.T) {
	r := prepare(t, "", Plan{UEs: 101, Rate: 50}, whole).Go(t.Context())
	equal(t, []float64{r.Seconds, r.PerSecond}, []float64{2, 50.5})
}

func TestLatencyCountsFromWhenAUEWasDueAndNotFromWhenThereWasRoom(t *testing.T) {
	// One is due each 10 ms, and one gets through each 100 ms.
	run := prepare(t, "", Plan{UEs: 100, Rate: 100, InFlight: 1}, whole)
	slowCore(run, 100*time.Millisecond)
	r := run.Go(t.Context())
	equal(t, r.Succeeded, 100)
	equal(t, r.Latencies[Ready].Percentile(100), 10*time.Second-990*time.Millisecond)
}

func TestNoMoreAreUnderWayThanThePlanAllows(t *testing.T) {
	run := prepare(t, "", Plan{UEs: 100, InFlight: 20}, whole)
	slowCore(run, time.Second)
	equal(t, run.Go(t.Context()).Seconds, 5)
}

func TestFailuresAreCountedByCauseAndTheirUEsStop(t *testing.T) {
	run := prepare(t, "", Plan{UEs: 30, Cycles: 1}, whole)
	run.network.Intercept(func(c *lab.Crossing) {
		switch c.Message.(type) {
		case *nas5gs.RegistrationRequest:
			if c.Way == lab.Inbound && strings.HasSuffix(c.UE, "1") {
				c.Refusal = &nas5gs.RegistrationReject{Cause: nas5gs.CauseProtocolError}
			}
		case *nas5gs.SessionEstablishmentRequest:
			c.Dropped = c.UE == "ue2"
		case *nas5gs.ServiceRequest:
			c.Dropped = c.UE == "ue3" || c.UE == "ue4"
		}
	})
	r := run.Go(t.Context())
	equal(t, []int{r.Succeeded, r.Failed}, []int{24, 6})
	equal(t, r.Failures, []Failure{
		{Registration, "registration rejected (#111 (protocol error, unspecified))", 3},
		{Service, "no reply came from the gateway", 2},
		{Session, `session "internet": establishment got no answer before T3580 expired`, 1},
	})
	equal(t, must(must(run.network.UE("ue1")).Status().Wait(t.Context())).On, false)
}

func TestCausesPastTheLimitAreCountedTogether(t *testing.T) {
	if !testenv.Capped(t, 64) {
		return
	}
	run := prepare(t, "", Plan{UEs: 80}, whole)
	cause := nas5gs.Cause(120)
	run.network.Intercept(func(c *lab.Crossing) {
		if _, ok := c.Message.(*nas5gs.RegistrationRequest); ok && c.Way == lab.Inbound {
			cause++
			c.Refusal = &nas5gs.RegistrationReject{Cause: cause}
		}
	})
	failures := run.Go(t.Context()).Failures
	equal(t, len(failures), 51)
	equal(t, failures[0], Failure{Registration, "other causes", 30})
}

func TestADeregistrationThatIsNotAnsweredFails(t *testing.T) {
	run := prepare(t, "", Plan{UEs: 2, Deregister: true}, whole)
	run.network.Intercept(func(c *lab.Crossing) { _, c.Dropped = c.Message.(*nas5gs.DeregistrationRequest) })
	equal(t, run.Go(t.Context()).Failed, 2)
}

func TestAnInterruptedRunFails(t *testing.T) {
	run := prepare(t, "", Plan{UEs: 10, Rate: 1}, whole)
	ctx, cancel := context.WithCancel(t.Context())
	run.network.After(3*time.Second, cancel)
	r := run.Go(ctx)
	equal(t, r.Failures, []Failure{{"run", "it was interrupted", 10}})
}

func TestShardsShareNoIMSIOrStation(t *testing.T) {
	for _, rat := range []config.RAT{config.NR, config.EUTRA} {
		base := parse("core: {amfs: [127.0.0.5], mmes: [127.0.0.2]}")
		p, seen := must(Plan{UEs: 100, Cells: 2, RAT: rat}.Resolve(base)), map[string]int{}
		for i := range 7 {
			c := must(p.Config(base, Shard{i, 7}))
			for _, u := range c.UEs {
				for at := range u.Count {
					seen[string(u.IMSIAt(at))]++
				}
			}
			for _, g := range c.GNBs {
				seen[fmt.Sprint(g.ID)]++
				seen[string(g.Address)]++
			}
			for _, e := range c.ENBs {
				seen[fmt.Sprint(e.ID)]++
				seen[string(e.Address)]++
			}
		}
		equal(t, []int{len(seen), seen["001010000000001"], seen["001010000000100"]}, []int{100 + 14 + 7, 1, 1})
	}
}

func TestMergedHistogramsAreThatOfAllTheSamples(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var all Latency
	var samples []time.Duration
	reports := make([]Report, 3)
	for i := range reports {
		var own Latency
		for range 1000 {
			d := time.Duration(random.ExpFloat64()*float64(i+1)*1e4) * time.Microsecond
			own.add(d)
			all.add(d)
			samples = append(samples, d)
		}
		r := Report{
			UEs: 1001, Succeeded: 1000, Failed: 1, Seconds: 2, Started: time.Unix(int64(i), 0), Shards: []Shard{{i, 3}},
			Latencies: map[Procedure]Latency{Ready: own}, Failures: []Failure{{Ready, "x", 1}},
		}
		equal(t, json.Unmarshal(must(json.Marshal(r)), &reports[i]), nil)
	}
	merged := must(Merge([]Report{reports[2], reports[0], reports[1]}))
	equal(t, string(must(json.Marshal(merged.Latencies[Ready]))), string(must(json.Marshal(all))))
	equal(t, []float64{float64(merged.UEs), merged.Seconds, merged.PerSecond}, []float64{3003, 4, 750})
	equal(t, merged.Failures, []Failure{{Ready, "x", 3}})
	slices.Sort(samples)
	for _, percent := range []float64{50, 90, 99, 100} {
		if exact, got := samples[int(30*percent)-1], all.Percentile(percent); got < exact || float64(got) > 1.016*float64(exact) {
			t.Errorf("P%v is %v, want %v", percent, got, exact)
		}
	}
	other := reports[1]
	other.Plan.Cycles = 1
	for want, bad := range map[string][]Report{
		"shard 2/3 is missing": reports[:2], "twice": {reports[0], reports[0]}, "plans differ": {reports[0], other}, "no report": {{}},
	} {
		if _, err := Merge(bad); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestExportedSubscribersAreThoseOfThePlan(t *testing.T) {
	base := parse(`slices: [{sst: 2, sd: "0a0b0c"}]`)
	export := func(ues int, f Format) string {
		var out bytes.Buffer
		equal(t, must(Plan{UEs: ues, First: "001010000000099"}.Resolve(base)).Export(&out, base, f), nil)
		return out.String()
	}
	const rest = ",465b5ce8b199b49faa5f0a2ee238a6bc,cd63cb71954a9f4e48a5994e37a02baf,8000,000000000000,internet,2,0a0b0c\n"
	equal(t, export(2, CSV), "imsi,k,opc,amf,sqn,dnn,sst,sd\n001010000000099"+rest+"001010000000100"+rest)
	equal(t, strings.Count(export(3, JSONL), `"sd":"0a0b0c"}`+"\n"), 3)
	core := parse(export(100_000, YAML))
	equal(t, []int{core.Subscribers[0].Count, core.Networks[0].IPv4.Bits()}, []int{100_000, 9})
}

// BenchmarkRun counts what one UE's registration and session allocate, in virtual time.
func BenchmarkRun(b *testing.B) {
	for _, rat := range []config.RAT{config.NR, config.EUTRA} {
		b.Run(string(rat), func(b *testing.B) {
			b.ReportAllocs()
			if r := prepare(b, "", Plan{UEs: b.N, RAT: rat}, whole).Go(b.Context()); r.Failed > 0 {
				b.Fatal(r.Failures)
			}
		})
	}
}
