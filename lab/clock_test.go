package lab_test

import (
	"bytes"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/lab/config"
	"github.com/cellrig/cellrig/proto/qos"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const busy = `
cells: [{name: a, delay: 1ms}, {name: b, tac: 2, gnb: gnb2, level: -100}, {name: c, rat: eutra, tac: 3, level: -110}]
security: {keys: [{private_key: 5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a}]}
ues: [{count: 8, suci: {scheme: A}, sessions: [{network: internet, type: ipv4v6}, {network: ims}]}]`

// exercise takes a UE through a day's work, and returns the first thing that fails.
func exercise(t *testing.T, u *lab.UE) {
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Error(err)
		}
	}
	ctx := t.Context()
	for _, o := range []lab.PingOptions{{}, {Downlink: true}, {IPv6: true}} {
		check(u.Idle().Wait(ctx))
		o.Count, o.Interval = 20, 100*time.Microsecond
		report, err := u.Ping(o).Wait(ctx)
		if check(err); len(report.Replies) != o.Count {
			t.Errorf("%s: %+v got %d replies", u.Name(), o, len(report.Replies))
		}
	}
	_, err := u.Subscriber().AddFlow("internet", qos.Flow{Class: 7}, icmp).Wait(ctx)
	check(err)
	check(u.Disconnect("ims").Wait(ctx))
	check(u.Off().Wait(ctx))
	check(u.On().Wait(ctx))
}

func TestSameSeedGivesTheSameCapture(t *testing.T) {
	capture := func(seed uint64) []byte {
		r := wiredWith(t, busy, lab.Options{Virtual: true, Seed: seed})
		r.do(r.Start())
		for _, u := range r.UEs() {
			exercise(t, u)
		}
		r.do(r.cell("a").Switch(false))
		get(r, r.ue.Call("100"))
		r.sleep(time.Second)
		r.do(r.ue.HangUp())
		r.sleep(2 * time.Hour)
		if err := r.stop(); err != nil {
			t.Fatal(err)
		}
		return r.file.Bytes()
	}
	first := capture(1)
	if !bytes.Equal(first, capture(1)) || bytes.Equal(first, capture(2)) {
		t.Fatal("the capture does not follow from the seed")
	}
}

func TestUEsAreDrivenAtOnceInRealTime(t *testing.T) {
	t.Run("NR", func(t *testing.T) { driveAtOnce(t, busy) })
	t.Run("LTE", func(t *testing.T) {
		driveAtOnce(t, strings.NewReplacer("name: a,", "name: a, rat: eutra,", "level: -100", "off: true").Replace(busy))
	})
}

func driveAtOnce(t *testing.T, yaml string) {
	r := wiredWith(t, yaml, lab.Options{})
	r.do(r.Start())
	var all sync.WaitGroup
	for _, u := range r.UEs() {
		all.Go(func() {
			for range 5 {
				exercise(t, u)
			}
		})
	}
	all.Wait()
	equal(t, get(r, r.Status()).Held.Sessions, 16)
}

// BenchmarkRegistration takes UEs from off to idle with one session, and reports what each then keeps alive in all
// functions together.
func BenchmarkRegistration(b *testing.B) {
	heap := func() float64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return float64(stats.HeapAlloc)
	}
	c := &config.Config{UEs: []config.UE{{Count: b.N, Sessions: []config.Session{internet}}}}
	before := heap()
	b.ResetTimer()
	n, err := lab.New(c, lab.Options{Virtual: true})
	if err != nil {
		b.Fatal(err)
	}
	defer n.Close()
	if err := n.Start().Wait(b.Context()); err != nil {
		b.Fatal(err)
	}
	if err := n.Sleep(b.Context(), time.Minute); err != nil {
		b.Fatal(err)
	}
	b.StopTimer()
	b.ReportMetric((heap()-before)/float64(b.N), "B/idle-UE")
}
