package lab_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"runtime"
	"testing"
	"time"

	"github.com/cellrig/cellrig/internal/testenv"
	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/lab/config"
)

// footprint is what the process holds once garbage has been collected.
type footprint struct {
	heap                    uint64
	goroutines, descriptors int
}

func measure() footprint {
	runtime.GC()
	runtime.GC() // pools are emptied in two
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	open, _ := os.ReadDir("/dev/fd") // none on Windows
	return footprint{stats.HeapAlloc, runtime.NumGoroutine(), len(open)}
}

// within fails the test if the footprint has grown. The heap may by a twentieth, since maps never shrink.
func (f footprint) within(t *testing.T, warm footprint) {
	t.Helper()
	t.Logf("after the warm-up %+v, and at the end %+v", warm, f)
	if f.heap > warm.heap+warm.heap/20 || f.goroutines > warm.goroutines || f.descriptors > warm.descriptors {
		t.Error("it has grown")
	}
}

func soaking() bool { return os.Getenv("CELLRIG_SOAK") == "1" }

const fiveCells = `
cells:
  - {name: nr1, gnb: gnb1, tac: 1, fallback: handover}
  - {name: nr2, gnb: gnb2, tac: 11}
  - {name: lte1, rat: eutra, enb: enb1, tac: 2}
  - {name: lte2, rat: eutra, enb: enb2, tac: 12}
  - {name: wlan1, rat: wlan}
`

// quiet returns a started network of which nothing is recorded.
func quiet(t *testing.T, yaml string, o lab.Options) *rig {
	t.Helper()
	c, err := config.Parse("test.yaml", []byte(yaml))
	if err != nil {
		t.Fatal(err)
	}
	n, err := lab.New(c, o)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { n.Close() })
	r := &rig{Network: n, t: t, ue: n.UEs()[0]}
	r.do(r.Start())
	return r
}

// occupy has a UE do one of the things that a phone does, and calls done with the outcome.
func occupy(n *lab.Network, u *lab.UE, random *rand.Rand, done func(error)) {
	then := func(next func()) func(error) {
		return func(err error) {
			if err != nil {
				done(err)
			} else {
				n.After(time.Second, next)
			}
		}
	}
	switch pick := random.IntN(10); pick {
	case 0:
		u.Off().Then(then(func() { u.On().Then(done) }))
	case 1:
		u.Disconnect("internet").Then(then(func() {
			u.Connect(config.Session{Network: "internet"}).Then(func(_ lab.Session, err error) { done(err) })
		}))
	case 2:
		u.Call("100").Then(func(_ lab.Call, err error) { then(func() { u.HangUp().Then(done) })(err) })
	case 3, 4, 5:
		u.Handover(u.Cells()[random.IntN(4)], []config.HandoverRoute{"", config.HandoverViaCore}[random.IntN(2)]).Then(done)
	default:
		u.Ping(lab.PingOptions{Downlink: pick%2 == 0, Count: 2, Interval: 10 * time.Millisecond}).Then(func(report lab.PingReport, err error) {
			if err == nil && len(report.Replies) != report.Sent {
				err = errors.New("a ping was lost")
			}
			done(err)
		})
	}
}

// With CELLRIG_SOAK=1 it is a week of 1,000 UEs. Each does something every twenty minutes or so, and a tenth are on Wi-Fi too.
func TestDaysOfBusyUEsLeaveTheFootprintAsItWas(t *testing.T) {
	testenv.OneGoroutine(t)
	ues, warmUp, days := 40, 2, 2
	if soaking() {
		ues, warmUp, days = 1000, 1, 7
	}
	r := quiet(t, fiveCells+fmt.Sprintf(`ues:
  - {name: a1, count: %d, cells: [nr1, nr2, lte1, lte2]}
  - {name: b1, count: %d, sessions: [{network: internet, access: wlan}, {network: ims}]}`, ues-ues/10, ues/10), lab.Options{Virtual: true})
	random, actions := rand.New(rand.NewPCG(1, 0)), 0
	var warm footprint
	for day := range warmUp + days {
		evening := r.Now() + 23*time.Hour
		for _, u := range r.UEs() {
			var next func(error)
			next = func(err error) {
				if err != nil {
					t.Errorf("at %v, %s: %v", r.Now(), u.Name(), err)
				}
				if wait := 15*time.Second + time.Duration(random.Int64N(int64(40*time.Minute))); r.Now()+wait < evening && !t.Failed() {
					actions++
					r.After(wait, func() { occupy(r.Network, u, random, next) })
				}
			}
			next(nil)
		}
		if r.sleep(24 * time.Hour); day == warmUp-1 {
			warm = measure()
		}
	}
	t.Log(actions, "actions")
	measure().within(t, warm)
	equal(t, get(r, r.Status()).Held.Sessions, 2*ues)
}
