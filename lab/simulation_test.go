package lab_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/cellrig/cellrig/internal/testenv"
	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/lab/config"
	"github.com/cellrig/cellrig/proto/ident"
)

// TestSimulation runs the seeds that CELLRIG_SEEDS names: a count, or FIRST-LAST. With one seed it prints the whole run.
func TestSimulation(t *testing.T) {
	testenv.OneGoroutine(t)
	first, last := uint64(0), uint64(299)
	if text := os.Getenv("CELLRIG_SEEDS"); strings.Contains(text, "-") {
		if _, err := fmt.Sscanf(text, "%d-%d", &first, &last); err != nil {
			t.Fatalf("CELLRIG_SEEDS: %v", err)
		}
	} else if text != "" {
		count, err := strconv.ParseUint(text, 10, 64)
		if err != nil || count == 0 {
			t.Fatalf("CELLRIG_SEEDS is %q, and not a count or FIRST-LAST", text)
		}
		last = count - 1
	}
	var log io.Writer
	if first == last {
		log = t.Output()
	}
	const enough = 50
	var taken, failures atomic.Uint64
	var workers sync.WaitGroup
	for range runtime.GOMAXPROCS(0) {
		workers.Go(func() {
			for seed := first + taken.Add(1) - 1; seed <= last && failures.Load() < enough; seed = first + taken.Add(1) - 1 {
				if err := simulate(t.Context(), seed, log); err != nil {
					failures.Add(1)
					t.Errorf("%v; replay it with CELLRIG_SEEDS=%d-%[2]d", err, seed)
				}
			}
		})
	}
	workers.Wait()
}

// simulation is one run. A seed picks its network, what its users and its operator do, and the fate of each message.
type simulation struct {
	*lab.Network
	ctx    context.Context
	random *rand.Rand
	log    io.Writer
	risk   float64 // that a frame is lost, late or repeated
	frames int
}

// broken ends a run.
type broken string

func (s *simulation) require(ok bool, format string, args ...any) {
	if !ok {
		panic(broken(fmt.Sprintf(format, args...)))
	}
}

func oneOf[T any](s *simulation, choices ...T) T { return choices[s.random.IntN(len(choices))] }

func (s *simulation) note(format string, args ...any) {
	if s.log != nil {
		fmt.Fprintf(s.log, "%12v ## %s\n", s.Now(), fmt.Sprintf(format, args...))
	}
}

func (s *simulation) sleep(d time.Duration) {
	err := s.Sleep(s.ctx, d)
	s.require(err == nil, "%v", err)
}

func await[T any](s *simulation, r *lab.Result[T], what string) T {
	value, err := r.Wait(s.ctx)
	s.require(err == nil, "%s: %v", what, err)
	return value
}

func simulate(ctx context.Context, seed uint64, log io.Writer) (err error) {
	s := &simulation{ctx: ctx, random: rand.New(rand.NewPCG(seed, 0)), log: log}
	if s.Network, err = lab.New(s.network(), lab.Options{Virtual: true, Seed: seed}); err != nil {
		return err
	}
	defer func() {
		switch cause := recover().(type) {
		case nil:
			err = s.Close()
		case broken:
			err = errors.Join(errors.New(string(cause)), s.Close())
		default:
			if log != nil {
				panic(cause)
			}
			err = fmt.Errorf("panic: %v", cause)
		}
	}()
	if log != nil {
		s.Watch(lab.MessageEvent|lab.StateEvent|lab.ProblemEvent|lab.TimerEvent, func(e lab.Event) {
			if e.Kind != lab.TimerEvent || e.Detail == "expired" {
				fmt.Fprintf(log, "%12v %-4s %-6s %-6s %-6s %s %s\n", e.At, e.UE, e.Node, e.Interface, e.To, e.Name, e.Detail)
			}
		})
	}
	s.InterceptWire(s.carry)
	err = s.Start().Wait(ctx)
	s.require(err == nil, "the start: %v", err)
	s.disturb()
	s.note("the faults stop")
	s.calmDown()
	s.checkService()
	s.checkNothingIsLeft()
	return nil
}

var simulatedCells = []string{"nr1", "nr2", "nr3", "lte1", "lte2", "wlan1"}

func (s *simulation) network() *config.Config {
	delay := func() time.Duration { return oneOf[time.Duration](s, 0, 1, 2, 7) * time.Millisecond }
	kind := oneOf(s, ident.IPv4, ident.IPv4, ident.IPv4v6)
	return &config.Config{
		Cells: []config.Cell{
			{Name: "nr1", GNB: "gnb1", Delay: delay(), Fallback: oneOf(s, config.FallbackRedirect, config.FallbackHandover)},
			{Name: "nr2", GNB: "gnb2", TAC: oneOf[ident.TAC](s, 1, 4), Delay: delay(), Voice: oneOf(s, true, false)},
			{Name: "nr3", GNB: "gnb1", TAC: oneOf[ident.TAC](s, 1, 5), Delay: delay()},
			{Name: "lte1", RAT: config.EUTRA, ENB: "enb1", Delay: delay()},
			{Name: "lte2", RAT: config.EUTRA, ENB: "enb2", TAC: oneOf[ident.TAC](s, 2, 6), Delay: delay()},
			{Name: "wlan1", RAT: config.WLAN, Delay: delay()},
		},
		Handover: config.Handover{Route: oneOf(s, config.HandoverDirect, config.HandoverViaCore)},
		Networks: []config.Network{{Name: "internet"}, {Name: "ims"}, {Name: "third", EPS: new(oneOf(s, true, false))}},
		UEs: []config.UE{
			{Name: "ue1", Cells: simulatedCells[:5], KeepNativeKeys: oneOf(s, true, false), Sessions: []config.Session{{Network: "internet", Type: kind}, {Network: "ims"}}},
			{Name: "ue2", IMS: config.UEIMS{AutoAnswer: true}, Sessions: []config.Session{{Network: "internet", Access: config.AccessWLAN}, {Network: "ims"}}},
			{Name: "ue3", Cells: []string{"wlan1"}, Sessions: []config.Session{{Network: "internet", Type: kind}, {Network: "ims"}}},
		},
		Subscribers: []config.Subscriber{{Count: 3, Method: oneOf(s, config.Method5GAKA, config.Method5GAKA, config.MethodEAPAKAPrime)}},
	}
}

// carry decides the fate of a frame.
func (s *simulation) carry(f *lab.Frame) {
	const storm = 200_000
	s.frames++
	s.require(s.frames < storm, "there is no end to %s from %s", f.Name, f.From)
	if s.risk == 0 || s.random.Float64() >= s.risk {
		return
	}
	switch later := oneOf[time.Duration](s, 1, 5, 50, 1500, 7000) * time.Millisecond; s.random.IntN(3) {
	case 0:
		f.Dropped = true
	case 1:
		f.Delay = later
	default:
		f.Replays = []time.Duration{later}
	}
	s.note("%s from %s to %s: lost %v, late by %v, again after %v", f.Name, f.From, f.To, f.Dropped, f.Delay, f.Replays)
}

func (s *simulation) disturb() {
	s.risk = oneOf(s, 0, 0.01, 0.03, 0.1)
	for range 25 {
		u, d := oneOf(s, s.UEs()[0], s.UEs()[0], s.UEs()[1], s.UEs()[1], s.UEs()[2]), oneOf(s, disturbances...)
		s.note("%s: %s", u.Name(), d.name)
		d.do(s, u)
		s.sleep(oneOf[time.Duration](s, 0, 1, 2, 5, 10, 20, 400, 1000, 12000) * time.Millisecond)
	}
	s.risk = 0
}

// calmDown has the operator and the users want what they did at first, and gives the timers their time.
func (s *simulation) calmDown() {
	s.sleep(10 * time.Second) // for the last of the late frames
	for _, name := range simulatedCells {
		c := s.cell(name)
		_, _, _ = c.Switch(true), c.Bar(false), c.SetLevel(-80)
	}
	for range 2 { // a call may yet be on its way
		for _, u := range s.UEs() {
			u.HangUp()
		}
		s.sleep(5 * time.Second)
	}
	s.sleep(2 * time.Minute)
	for _, u := range s.UEs() {
		u.HangUp()
		u.On()
		// An idle UE learns of a restart when it next sends, and a connected one of a session that has gone.
		u.Idle()
	}
	s.sleep(time.Second)
	for _, u := range s.UEs() {
		_, _ = u.Ping(lab.PingOptions{Network: "internet"}), u.Ping(lab.PingOptions{Network: "ims"})
	}
	s.sleep(14 * time.Minute) // past T3502
}

func (s *simulation) checkService() {
	for _, u := range s.UEs() {
		for _, network := range []ident.DNN{"internet", "ims"} {
			s.note("%s is to have service on %s", u.Name(), network)
			await(s, u.Connect(config.Session{Network: network}), u.Name()+" connects")
			for _, downlink := range []bool{false, true} {
				report := await(s, u.Ping(lab.PingOptions{Network: network, Downlink: downlink}).Result, u.Name()+" pings")
				s.require(len(report.Replies) == 1, "%s has no service on %s, downlink %v", u.Name(), network, downlink)
			}
		}
	}
	s.sleep(2 * time.Hour) // a registration that the UE has left behind ends implicitly
	for _, u := range s.UEs() {
		var own, other []string
		for _, session := range await(s, u.Status(), "status").Sessions {
			own = append(own, fmt.Sprint(session.Network, session.IPv4))
		}
		sessions, _ := u.InSMF()
		for _, session := range sessions {
			other = append(other, fmt.Sprint(session.Network, session.IPv4))
		}
		slices.Sort(own)
		slices.Sort(other)
		s.require(slices.Equal(own, other), "%s has the sessions %q, and the SMF %q", u.Name(), own, other)
	}
}

func (s *simulation) checkNothingIsLeft() {
	s.note("all are switched off")
	for _, u := range s.UEs() {
		u.Off()
	}
	s.sleep(3 * time.Hour) // past implicit deregistration, and the life of an IMS registration
	held := await(s, s.Status(), "status").Held
	timers, procedures := s.Pending()
	_, addresses := s.UEs()[0].InSMF()
	s.require(held == lab.Held{} && timers+procedures+addresses == 0, "there are left %+v, %d timers, %d procedures and %d addresses", held, timers, procedures, addresses)
}
