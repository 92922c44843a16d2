package lab_test

import (
	"math/rand/v2"
	"os/exec"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/cellrig/cellrig/internal/testenv"
	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/proto/security"
)

// With CELLRIG_SOAK=1 it runs for twenty minutes, after a warm-up of two.
func TestRealTrafficAmongBusyUEsLeavesTheFootprintAsItWas(t *testing.T) {
	testenv.Root(t)
	nsenter, iperf3, ping := testenv.Tool(t, "nsenter"), testenv.Tool(t, "iperf3"), testenv.Tool(t, "ping")
	if !soaking() {
		t.Skip("it takes over twenty minutes: set CELLRIG_SOAK=1")
	}
	r := quiet(t, fiveCells+"ues: [{count: 6, cells: [nr1, nr2, lte1, lte2]}]\ntimers: {inactivity: 3s}", lab.Options{TUN: true})
	in := func(name string, words ...string) *exec.Cmd {
		path, err := r.Namespace(name)
		if err != nil {
			t.Fatal(err)
		}
		return exec.CommandContext(t.Context(), nsenter, append([]string{"--net=" + path}, words...)...)
	}
	server := in("dn", iperf3, "--server")
	if err := server.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = server.Wait() })
	random, rounds, actions := rand.New(rand.NewPCG(1, 0)), 0, atomic.Int64{}

	// In a round, ue1 carries a stream and a ping through its handovers, and the others do all that a phone does.
	round := func() {
		var running sync.WaitGroup
		for _, words := range [][]string{
			{iperf3, "--client", "10.45.0.1", "--time", "10", "--bitrate", "20M", []string{"--reverse", "--verbose"}[rounds%2]},
			{ping, "-q", "-c", "500", "-i", "0.02", "-w", "30", "10.45.0.1"},
		} {
			command := in("ue1", words...)
			running.Go(func() {
				if out, err := command.CombinedOutput(); err != nil {
					t.Errorf("%s: %v\n%s", words[0], err, out)
				}
			})
		}
		for _, u := range r.UEs()[1:] {
			own := rand.New(rand.NewPCG(random.Uint64(), 0))
			running.Go(func() {
				for range 4 {
					outcome := make(chan error, 1)
					occupy(r.Network, u, own, func(err error) { outcome <- err })
					if err := <-outcome; err != nil {
						t.Errorf("%s: %v", u.Name(), err)
					}
					actions.Add(1)
					time.Sleep(time.Second) // a UE that fell back returns meanwhile
				}
			})
		}
		for range 8 {
			r.sleep(time.Second)
			r.do(r.ue.Handover(r.ue.Cells()[random.IntN(4)], ""))
		}
		running.Wait()
		rounds++
	}
	runFor := func(d time.Duration) footprint {
		for end := r.Now() + d; r.Now() < end && !t.Failed(); {
			round()
		}
		r.sleep(70 * time.Second) // SIP keeps its transactions for 32 s
		return measure()
	}
	// So few UEs would take hours to fill the process's fixed table of AES key schedules.
	for i := range 1 << 16 {
		security.NEA2.Apply(security.Key128{byte(i >> 8), byte(i)}, 0, 0, 0, []byte{0})
	}
	r.sleep(time.Second)
	warm := runFor(2 * time.Minute)
	runFor(20*time.Minute).within(t, warm)
	t.Log(rounds, "rounds, and", actions.Load(), "actions")
}
