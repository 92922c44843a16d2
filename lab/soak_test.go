package lab_test

import (
	"fmt"
	"math/rand/v2"
	"os"
	"strconv"
	"testing"
	"time"

	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/lab/config"
	"github.com/cellrig/cellrig/proto/ngap"
	"github.com/cellrig/cellrig/proto/s1ap"
)

const everything = `cells: [{name: nr1, delay: 2ms}, {name: nr2, tac: 3, level: -90, delay: 1ms}, {name: lte1, rat: eutra, delay: 3ms}, {name: wlan1, rat: wlan, delay: 1ms}]
ues:
  - {name: ue1, cells: [nr1, nr2, lte1]}
  - {name: ue2, sessions: [{network: internet, access: wlan}, {network: ims}]}
  - {name: ue3, cells: [wlan1]}
`

// TestServiceReturnsAfterAnyRunOfCommandsAndRestarts takes the number of its seeds from CELLRIG_SEEDS.
func TestServiceReturnsAfterAnyRunOfCommandsAndRestarts(t *testing.T) {
	seeds, err := strconv.Atoi(os.Getenv("CELLRIG_SEEDS"))
	if err != nil {
		seeds = 40
	}
	for seed := range uint64(seeds) {
		t.Run(fmt.Sprint("seed", seed), func(t *testing.T) {
			r := wiredWith(t, everything, lab.Options{Virtual: true, Seed: seed})
			r.do(r.Start())
			random := rand.New(rand.NewPCG(seed, 0))
			for range 20 {
				disturb(r, random)
				r.sleep([]time.Duration{0, time.Millisecond, 5 * time.Millisecond, 20 * time.Millisecond, time.Second, 15 * time.Second}[random.IntN(6)])
			}
			for _, name := range []string{"nr1", "nr2", "lte1", "wlan1"} {
				r.do(r.cell(name).Switch(true))
			}
			r.sleep(time.Minute)
			for _, r.ue = range r.UEs() {
				_, _ = r.try(r.ue.HangUp()), r.try(r.ue.On())
				// An idle UE learns of a restart when it next sends.
				for _, network := range []config.Session{{Network: "internet"}, {Network: "ims"}} {
					r.ue.Ping(lab.PingOptions{Network: network.Network})
				}
			}
			r.sleep(15 * time.Minute) // past T3502
			for _, r.ue = range r.UEs() {
				t.Log(r.ue.Name())
				r.pings(lab.PingOptions{Network: "internet"})
				r.pings(lab.PingOptions{Network: "ims"})
				r.pings(lab.PingOptions{Network: "ims", Downlink: true})
				r.do(r.ue.Off())
			}
			r.sleep(3 * time.Hour) // past implicit deregistration
			r.holds(lab.Held{})
		})
	}
}

func disturb(r *rig, random *rand.Rand) {
	pick := func(names ...string) string { return names[random.IntN(len(names))] }
	u := r.UEs()[random.IntN(len(r.UEs()))]
	commands := []func(){
		func() { u.Off() },
		func() { u.On() },
		func() { u.Idle() },
		func() { u.Ping(lab.PingOptions{Count: 3, Interval: 10 * time.Millisecond}) },
		func() { u.Ping(lab.PingOptions{Downlink: true}) },
		func() { u.Call("100") },
		func() { u.HangUp() },
		func() { u.Subscriber().Deregister(true, 0) },
		func() { u.Subscriber().Release() },
		func() { u.Subscriber().ReallocateGUTI() },
		func() { r.cell(pick("nr1", "nr2", "lte1", "wlan1")).Switch(random.IntN(2) == 0) },
		func() { r.function(pick("amf", "mme", "gnb1", "enb1", "n3iwf1")).Restart() },
		func() { r.function(pick("amf", "gnb1", "n3iwf1")).Send(&ngap.NGReset{Cause: ngap.CauseNormalRelease}) },
		func() { r.function(pick("mme", "enb1")).Send(&s1ap.Reset{Cause: s1ap.CauseNormalRelease}) },
	}
	n := random.IntN(len(commands))
	r.t.Log(r.Now(), u.Name(), "command", n)
	commands[n]()
}
