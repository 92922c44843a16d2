package cases

import (
	"bytes"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/cellrig/cellrig/conformance"
	"github.com/cellrig/cellrig/internal/testenv"
	"github.com/cellrig/cellrig/lab"
)

func run(t *testing.T, c conformance.Case, o conformance.Options) conformance.Result {
	t.Helper()
	r, err := conformance.Run(t.Context(), c, o)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func eachCase(t *testing.T, test func(*testing.T, conformance.Case)) {
	for _, c := range All() {
		t.Run(c.ID, func(t *testing.T) {
			t.Parallel()
			test(t, c)
		})
	}
}

func passes(t *testing.T, r conformance.Result) {
	t.Helper()
	if r.Verdict != conformance.Pass {
		t.Errorf("%s is %s: %s", r.ID, r.Verdict, r.Reason)
	}
}

func TestSoundUEPassesWhateverTheSeed(t *testing.T) {
	eachCase(t, func(t *testing.T, c conformance.Case) {
		for seed := range uint64(5) {
			passes(t, run(t, c, conformance.Options{Seed: seed}))
		}
	})
}

func TestEachPurposeFailsUnderItsFault(t *testing.T) {
	eachCase(t, func(t *testing.T, c conformance.Case) {
		for i, p := range c.Purposes {
			for _, named := range p.Faults() {
				fault, _ := c.Fault(named.Name)
				r := run(t, c, conformance.Options{Fault: fault})
				if r.Verdict != conformance.Fail || r.Purposes[i].Verdict != conformance.Fail {
					t.Errorf("under %q purpose %d is %s and the case %s: %s", fault.Name, i+1, r.Purposes[i].Verdict, r.Verdict, r.Reason)
				}
			}
		}
	})
}

// So it is the flaw that fails a purpose, and not the counter that carries it.
func TestCounterWithNoFlawPasses(t *testing.T) {
	eachCase(t, func(t *testing.T, c conformance.Case) {
		passes(t, run(t, c, conformance.Options{Fault: flaw{}.fault("none", "")}))
	})
}

func TestTimersThatRunTooLongFail(t *testing.T) {
	for tp, fault := range map[int]conformance.Fault{
		2: timerFault("", "", "T3517", 22*time.Second),
		3: timerFault("", "", "T3525", 67*time.Second),
	} {
		if r := run(t, connectedServiceRequest(), conformance.Options{Fault: fault}); r.Purposes[tp-1].Verdict != conformance.Fail {
			t.Errorf("purpose %d is %s", tp, r.Purposes[tp-1].Verdict)
		}
	}
}

func TestSameSeedGivesTheSameCaptureAndAnotherDoesNot(t *testing.T) {
	eachCase(t, func(t *testing.T, c conformance.Case) {
		capture := func(seed uint64) []byte { return run(t, c, conformance.Options{Seed: seed}).Capture }
		first := capture(7)
		if !bytes.Equal(first, capture(7)) {
			t.Error("the same seed gave another capture")
		}
		if bytes.Equal(first, capture(8)) {
			t.Error("another seed gave the same capture")
		}
	})
}

func TestNothingIsRefusedOrDiscardedInACase(t *testing.T) {
	// The exceptions are what the scripts cause, by the end of the case's ID.
	caused := map[string][]string{
		"t3525-paging": {"paging"},
		"9.2.7.1":      {"its setup has stalled"},
		"unknown-guti": {"#64"},
		"bad-mac":      {"#92", "integrity check failed"},
		"silent-peer":  {"t3_response"},
		"-refused":     {"off the air or barred", "cell-not-available"},
		"-cancelled":   {"did not answer in time"},
		"-t304":        {"has asked to re-establish"},
	}
	eachCase(t, func(t *testing.T, c conformance.Case) {
		var allowed []string
		for suffix, parts := range caused {
			if strings.HasSuffix(c.ID, suffix) {
				allowed = parts
			}
		}
		for _, e := range run(t, c, conformance.Options{}).Events {
			if e.Kind == lab.ProblemEvent && !slices.ContainsFunc(allowed, func(part string) bool { return strings.Contains(e.Detail, part) }) {
				t.Errorf("%v %s: %s", e.At, e.Node, e.Detail)
			}
		}
	})
}

func TestEveryCasePassesInRealTime(t *testing.T) {
	if os.Getenv("CELLRIG_REAL_TIME") != "1" {
		t.Skip("it takes over five minutes: set CELLRIG_REAL_TIME=1")
	}
	var running sync.WaitGroup // t.Parallel would run only as many at once as there are cores
	captures := make([][]byte, len(All()))
	for i, c := range All() {
		running.Go(func() {
			t.Run(c.ID, func(t *testing.T) {
				r := run(t, c, conformance.Options{RealTime: true})
				passes(t, r)
				captures[i] = r.Capture
			})
		})
	}
	running.Wait()
	testenv.WellFormed(t, slices.Concat(captures...))
}

func TestBareNumberFindsACaseOnlyWhereItIsUnique(t *testing.T) {
	all := []conformance.Case{{ID: "36.523-1/9.3.1.1"}, {ID: "38.523-1/9.3.1.1"}, {ID: "38.523-1/9.1.7.2"}}
	for id, want := range map[string]string{
		"9.1.7.2":          "38.523-1/9.1.7.2",
		"36.523-1/9.3.1.1": "36.523-1/9.3.1.1",
		"9.3.1.1":          `"9.3.1.1" is the number of several cases: say 36.523-1/9.3.1.1 or 38.523-1/9.3.1.1`,
		"7.2":              `there is no case "7.2"; there are 36.523-1/9.3.1.1, 38.523-1/9.3.1.1, 38.523-1/9.1.7.2`,
	} {
		c, err := find(all, id)
		got := c.ID
		if err != nil {
			got += err.Error()
		}
		if got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestManualNamesEachCaseAndFault(t *testing.T) {
	manual, err := os.ReadFile("../../docs/cases.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range All() {
		names := []string{c.ID}
		for _, p := range c.Purposes {
			for _, f := range p.Faults() {
				names = append(names, f.Name)
			}
		}
		for _, name := range names {
			if !bytes.Contains(manual, []byte("`"+name+"`")) {
				t.Errorf("docs/cases.md lacks %s", name)
			}
		}
	}
}
