package conformance

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/lab/config"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/nrrrc"
)

// No coroutine may outlive its run, however that ends.
func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const t3517 = 15 * time.Second

var (
	request      = Uplink[*nas5gs.ServiceRequest]()
	accept       = Downlink[*nas5gs.ServiceAccept]()
	registration = Uplink[*nas5gs.RegistrationRequest]()
	uplinkData   = Uplink[*Packet]()
	downlinkData = Downlink[*Packet]()
)

func requestOf(want nas5gs.ServiceType) Matcher {
	return Uplink(Is("service type", want, func(m *nas5gs.ServiceRequest) nas5gs.ServiceType { return m.Type }))
}

// idleCase has one purpose, and an idle UE that has a session.
func idleCase(script func(*Script)) Case {
	return Case{
		ID: "test/case", Purposes: []Purpose{{Text: "it works"}}, Script: script,
		Config: func(c *config.Config) {
			c.Cells = []config.Cell{{Name: "nr1", RAT: config.NR, Delay: 2 * time.Millisecond}}
			c.UEs = []config.UE{{Sessions: []config.Session{{Network: "internet"}}}}
			c.Timers["inactivity"] = time.Hour
		},
		Preamble: func(s *Script) {
			s.Step("").Pause(100 * time.Millisecond)
			s.Step("").Release()
		},
	}
}

func mustRun(t *testing.T, c Case, o Options) Result {
	t.Helper()
	r, err := Run(t.Context(), c, o)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func wantVerdict(t *testing.T, r Result, verdict Verdict, reason string) {
	t.Helper()
	if r.Verdict != verdict || r.Purposes[0].Verdict != verdict || !strings.HasPrefix(r.Reason, reason) || (reason == "") != (r.Reason == "") {
		t.Errorf("got %s with purpose %s: %q\nwant %s: %q", r.Verdict, r.Purposes[0].Verdict, r.Reason, verdict, reason)
	}
}

// second drops a request, and returns the expectation of the next and the time at which that will come.
func second(s *Script) (*Expectation, Time) {
	s.Step("1").UE().Ping()
	first := s.Step("2").Expect(request).Drop()
	return s.Step("3").Expect(request).Check(1), first.Add(t3517)
}

func TestScriptGetsTheVerdictThatItsStepsEarn(t *testing.T) {
	const within, beyond = 990 * time.Millisecond, 1010 * time.Millisecond
	pinged := func(then func(*Script)) func(*Script) {
		return func(s *Script) {
			s.Step("1").UE().Ping()
			then(s)
		}
	}
	silence := func(over time.Duration) func(*Script) {
		return pinged(func(s *Script) {
			first := s.Step("2").Expect(request).Drop()
			s.Step("3").ExpectNone(request, first.Add(t3517+over)).Check(1)
		})
	}
	for _, c := range []struct {
		name    string
		script  func(*Script)
		verdict Verdict
		reason  string
	}{
		{"a message as expected", pinged(func(s *Script) {
			s.Step("2").Expect(requestOf(nas5gs.ServiceData).OnNewConnection()).Check(1).Pass()
		}), Pass, ""},
		{"wrong fields", pinged(func(s *Script) {
			s.Step("2").Expect(requestOf(nas5gs.ServiceSignalling).OnOpenConnection()).Check(1).Pass()
		}), Fail, "step 2: SERVICE REQUEST: service type: wanted signalling, got data; connection: wanted open, got new"},
		{"no message", func(s *Script) { s.Step("1").Expect(request).Check(1).Pass() }, Fail, "step 1: no SERVICE REQUEST came by 10."},
		{"a message in the other direction", pinged(func(s *Script) {
			s.Step("2").Expect(Downlink[*nas5gs.ServiceRequest]()).Check(1).Pass()
		}), Fail, "step 2: no SERVICE REQUEST came"},
		{"one message for two steps", pinged(func(s *Script) {
			s.Step("2").Expect(request).Pass()
			s.Step("3").Expect(request).Check(1).Pass()
		}), Fail, "step 3: no SERVICE REQUEST came"},

		{"early within the tolerance", func(s *Script) { e, at := second(s); e.NotBefore(at.Add(within)).Pass() }, Pass, ""},
		{"early beyond it", func(s *Script) { e, at := second(s); e.NotBefore(at.Add(beyond)).Pass() }, Fail, "step 3: SERVICE REQUEST: time: wanted 16."},
		{"late within the tolerance", func(s *Script) { e, at := second(s); e.NotAfter(at.Add(-within)).Pass() }, Pass, ""},
		{"late beyond it", func(s *Script) { e, at := second(s); e.NotAfter(at.Add(-beyond)).Pass() }, Fail, "step 3: no SERVICE REQUEST came"},
		{"silence broken within the tolerance", silence(within), Pass, ""},
		{"silence broken beyond it", silence(beyond), Fail, "step 3: wanted no SERVICE REQUEST until 16."},
		{"silence broken by any signalling", pinged(func(s *Script) {
			s.Step("2").ExpectNone(Uplink[proto.Message](), s.Now().Add(time.Minute)).Check(1)
			s.Step("3").Note("never reached")
		}), Fail, "step 2: wanted no message until"},
		{"silence kept by a message with other fields", pinged(func(s *Script) {
			s.Step("2").ExpectNone(requestOf(nas5gs.ServiceEmergency), s.Now().Add(time.Minute)).Check(1)
		}), Pass, ""},
		{"silence of no length", func(s *Script) { s.Step("1").ExpectNone(request, s.Now()).Check(1) }, Inconclusive, "step 1: the time of silence is over"},

		{"a wrong step that checks nothing", pinged(func(s *Script) {
			s.Step("2").Expect(request).Check(1).Pass()
			s.Step("3").Expect(registration).Pass()
		}), Inconclusive, "step 3: no REGISTRATION REQUEST came"},
		{"an unchecked purpose", func(s *Script) { s.Step("1").Note("nothing") }, Inconclusive, "no step checked purpose 1"},
		{"an unknown purpose", func(s *Script) { s.Step("1").Expect(request).Check(2).Pass() }, Inconclusive, "step 1: the case has no purpose 2"},
		{"no fate", func(s *Script) { s.Step("1").Expect(request).Check(1) }, Inconclusive, "step 1: Expect must end in"},
		{"a panic", func(s *Script) { s.Step("1").Note(""); panic("oops") }, Inconclusive, "step 1: the script panicked: oops"},
		{"a panic in a matcher", pinged(func(s *Script) {
			s.Step("2").Expect(Uplink(Is("x", 0, func(m *nas5gs.ServiceRequest) int { return int(m.Container[99]) }))).Check(1).Pass()
		}), Inconclusive, "step 2: the script panicked: runtime error"},
		{"a reject of the network's message", func(s *Script) { s.Step("1").Expect(accept).Reject(&nas5gs.ServiceReject{}) }, Inconclusive, "step 1: only a message from the UE"},
		{"an edit of a packet", pinged(func(s *Script) {
			s.Step("2").Expect(uplinkData).Check(1).Edit("", func(proto.Message) {})
		}), Inconclusive, "step 2: a packet can only be"},

		{"a command that fails", func(s *Script) {
			s.Step("1").UE().AT("AT+NONSENSE")
			s.Step("2").Expect(request).Check(1).Pass()
		}, Inconclusive, "step 1: ue1: +NONSENSE: not a command"},
		{"a command that may fail", func(s *Script) {
			s.Step("1").UE().AT("AT+NONSENSE").MayFail().Wait()
			s.Step("2").ExpectNone(request, s.Now().Add(time.Minute)).Check(1)
		}, Pass, ""},
		{"a command that does not end", func(s *Script) { s.Step("1").UE().PingEvery(time.Second).Wait() }, Inconclusive, "step 1: the command did not end"},
		{"an unknown cell", func(s *Script) { s.Step("1").SwitchCell("nr9", true).Wait() }, Inconclusive, `step 1: there is no cell "nr9"`},
		{"a release of an idle UE", func(s *Script) { s.Step("1").Release() }, Inconclusive, "step 1: no release came"},

		{"a reject", pinged(func(s *Script) {
			s.Step("2").Expect(request).Reject(&nas5gs.ServiceReject{Cause: nas5gs.CauseImplicitlyDeregistered})
			s.Step("3").Expect(registration).Check(1).Pass()
		}), Pass, ""},
		{"a delay", pinged(func(s *Script) {
			at := s.Step("2").Expect(request).Delay(4 * time.Second).Add(4 * time.Second)
			s.Step("3").Expect(accept).NotBefore(at).NotAfter(at).Check(1).Pass()
		}), Pass, ""},
		{"an edit", pinged(func(s *Script) {
			s.Step("2").Expect(request).Edit("no data", func(m proto.Message) { m.(*nas5gs.ServiceRequest).UplinkDataStatus = nil })
			s.Step("3").Expect(Downlink(Is("result", nil, func(m *nas5gs.ServiceAccept) *nas5gs.PSISet { return m.ReactivationResult }))).Check(1).Pass()
		}), Pass, ""},
		{"a message that is sent", pinged(func(s *Script) {
			s.Step("2").Expect(downlinkData).Pass()
			s.Step("3").Send(&nas5gs.IdentityRequest{Type: nas5gs.IdentityIMEISV})
			s.Step("4").Expect(Uplink[*nas5gs.IdentityResponse]()).Check(1).Pass()
		}), Pass, ""},
		{"a dropped packet", pinged(func(s *Script) {
			s.Step("2").Expect(Uplink(Is("IP version", 4, func(p *Packet) byte { return p.IP[0] >> 4 }))).Drop()
			s.Step("3").ExpectNone(downlinkData, s.Now().Add(time.Minute)).Check(1)
		}), Pass, ""},
		{"a stopped ping", func(s *Script) {
			s.Step("1").UE().PingEvery(time.Second)
			s.Step("2").Expect(downlinkData).Pass()
			s.Step("3").UE().StopPing()
			s.Step("4").ExpectNone(uplinkData, s.Now().Add(time.Minute)).Check(1)
		}, Pass, ""},

		{"parallel behaviour", func(s *Script) {
			s.Parallel(func(s *Script) { s.Step("p1").Expect(uplinkData).Check(1).Pass() })
			s.Step("1").PingUE()
			s.Step("2").Expect(request).Pass()
		}, Pass, ""},
		{"parallel behaviour that goes wrong", func(s *Script) {
			s.Parallel(func(s *Script) { s.Step("p1").Expect(uplinkData).Check(1).Pass() })
			s.Step("1").Pause(time.Minute)
		}, Fail, "step p1: no IP packet came"},
		{"parallel behaviour that is cut short", func(s *Script) {
			s.Parallel(func(s *Script) { s.Step("p1").Expect(uplinkData).Check(1).Pass() })
			s.Step("1").Expect(request).NotAfter(s.Now()).Pass()
		}, Inconclusive, "step 1: no SERVICE REQUEST came"},
	} {
		t.Run(c.name, func(t *testing.T) { wantVerdict(t, mustRun(t, idleCase(c.script), Options{}), c.verdict, c.reason) })
	}
}

func TestBranchFollowsWhatTheUEDoes(t *testing.T) {
	for want, trigger := range map[string]func(*Step){
		"2a": func(st *Step) { st.UE().Ping() },
		"2b": func(st *Step) { st.PingUE() },
		"2c": func(st *Step) { st.Note("nothing") },
	} {
		r := mustRun(t, idleCase(func(s *Script) {
			trigger(s.Step("1"))
			switch data, paged := requestOf(nas5gs.ServiceData), requestOf(nas5gs.ServiceMobileTerminated); s.First(s.Now().Add(5*time.Second), data, paged) {
			case 0:
				s.Step("2a").Expect(data).Check(1).Drop()
			case 1:
				s.Step("2b").Expect(paged).Check(1).Drop()
			default:
				s.Step("2c").ExpectNone(request, s.Now().Add(5*time.Second)).Check(1)
			}
			s.Step("3").ExpectNone(accept, s.Now().Add(5*time.Second))
		}), Options{})
		wantVerdict(t, r, Pass, "")
		if got := r.Steps[len(r.Steps)-2].Step; got != want {
			t.Errorf("the script took branch %s, want %s", got, want)
		}
	}
}

func TestTroubleBeforeTheScriptIsInconclusive(t *testing.T) {
	for reason, change := range map[string]func(*Case, *Options){
		"preamble P1: no SERVICE REQUEST came": func(c *Case, _ *Options) {
			c.Preamble = func(s *Script) { s.Step("P1").Expect(request).Pass() }
		},
		"preamble: a preamble cannot check": func(c *Case, _ *Options) {
			c.Preamble = func(s *Script) { s.Step("").Expect(request).Check(1).Pass() }
		},
		"preamble: ": func(_ *Case, o *Options) { o.Fault.Config = func(c *config.Config) { c.UEs[0].K[0]++ } },
	} {
		c, o := idleCase(func(*Script) { t.Error("the script ran") }), Options{}
		change(&c, &o)
		wantVerdict(t, mustRun(t, c, o), Inconclusive, reason)
	}
}

func TestMessageLostInsideTheUEIsNotSeenByTheScript(t *testing.T) {
	var nodes []string
	mute := Fault{Name: "mute", Tap: func(*lab.Network) func(*lab.Crossing) {
		return func(c *lab.Crossing) {
			_, c.Dropped = c.Message.(*nas5gs.ServiceRequest)
			nodes = append(nodes, c.Node)
		}
	}}
	r := mustRun(t, idleCase(func(s *Script) {
		s.Step("1").UE().Ping()
		s.Step("2").Expect(request).Check(1).Pass()
	}), Options{Fault: mute})
	wantVerdict(t, r, Fail, "step 2: no SERVICE REQUEST came")
	if nodes = slices.Compact(nodes); r.Fault != "mute" || !slices.Equal(nodes, []string{"ue1"}) {
		t.Errorf("the fault %q saw %v", r.Fault, nodes)
	}
}

func TestCaseThatCannotBeSetUpIsAnError(t *testing.T) {
	for want, change := range map[string]func(*Case){
		"a script":    func(c *Case) { c.Script = nil },
		"one purpose": func(c *Case) { c.Purposes = nil },
		"no UE":       func(c *Case) { c.Config = func(c *config.Config) { c.UEs = []config.UE{} } },
		"T9999":       func(c *Case) { c.Config = func(c *config.Config) { c.Timers["T9999"] = time.Second } },
	} {
		c := idleCase(func(*Script) {})
		change(&c)
		if _, err := Run(t.Context(), c, Options{}); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), c.ID) {
			t.Errorf("got %v, want the ID and %q", err, want)
		}
	}
}

func TestEndOfTheContextEndsAnEndlessScript(t *testing.T) {
	for _, realTime := range []bool{false, true} {
		ctx, cancel := context.WithCancel(t.Context())
		_, err := Run(ctx, idleCase(func(s *Script) {
			for cancel(); ; {
				s.Step("1").Pause(time.Hour)
			}
		}), Options{RealTime: realTime})
		if !errors.Is(err, context.Canceled) {
			t.Errorf("in real time %v: got %v", realTime, err)
		}
	}
}

func TestScriptGivesTheSameTableInRealTime(t *testing.T) {
	c := idleCase(func(s *Script) {
		s.Parallel(func(s *Script) { s.Step("p1").Expect(downlinkData).Check(1).Pass() })
		s.Step("1").UE().Ping()
		s.Step("2").Expect(Uplink[*nrrrc.SetupRequest]()).Pass()
		first := s.Step("3").Expect(request).Drop()
		s.Step("4").Expect(requestOf(nas5gs.ServiceData).OnNewConnection()).NotBefore(first).Check(1).Delay(time.Millisecond)
		s.Step("5").Expect(accept).Pass()
		s.Join()
		s.Step("6").Release()
	})
	table := func(realTime bool) (rows []string) {
		r := mustRun(t, c, Options{RealTime: realTime, Fault: Fault{Config: func(c *config.Config) { c.Timers["T3517"] = time.Second }}})
		wantVerdict(t, r, Pass, "")
		for _, row := range r.Steps {
			row.Seconds = 0
			rows = append(rows, fmt.Sprint(row))
		}
		return rows
	}
	if virtual, real := table(false), table(true); !slices.Equal(virtual, real) {
		t.Errorf("virtual %v\nreal    %v", virtual, real)
	}
}
