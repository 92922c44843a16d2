package cases

import (
	"bytes"
	"fmt"
	"os"
	"slices"
	"strconv"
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
			fault, _ := c.Fault(p.Fault.Name)
			r := run(t, c, conformance.Options{Fault: fault})
			if r.Verdict != conformance.Fail || r.Purposes[i].Verdict != conformance.Fail {
				t.Errorf("under %q purpose %d is %s and the case %s: %s", fault.Name, i+1, r.Purposes[i].Verdict, r.Verdict, r.Reason)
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
	eachCase(t, func(t *testing.T, c conformance.Case) {
		for _, e := range run(t, c, conformance.Options{}).Events {
			// The one exception is the answer to paging that a script drops.
			if e.Kind == lab.ProblemEvent && !(c.ID == t3525Paging().ID && strings.Contains(e.Detail, "paging")) {
				t.Errorf("%v %s: %s", e.At, e.Node, e.Detail)
			}
		}
	})
}

// inClear picks the copy of each NAS message that is not inside RRC or NGAP.
const inClear = "exported_pdu && !nr-rrc"

// requests returns, for each SERVICE REQUEST that tshark reads, "+seconds since the one before, service type, uplink
// data status of session 1".
func requests(t *testing.T, capture []byte) (lines []string) {
	var before float64
	for i, row := range testenv.Tshark(t, capture, inClear+" && nas_5gs.mm.message_type == 0x4c",
		"frame.time_relative", "nas_5gs.mm.serv_type", "nas_5gs.ul_data_sts_psi_1_b1") {
		at, err := strconv.ParseFloat(row[0], 64)
		if err != nil {
			t.Fatal(err)
		}
		if i == 0 {
			before = at
		}
		lines, before = append(lines, strings.TrimSpace(fmt.Sprintf("+%.0f %s %s", at-before, row[1], row[2]))), at
	}
	return lines
}

func TestTsharkReadsTheServiceRequestsOfEachCase(t *testing.T) {
	// The service types are those of TS 24.501 §9.11.3.50: 1 data, 2 mobile terminated, 3 emergency, 5 high priority.
	times := func(n int, line string) string { return strings.Repeat(line+", ", n) }
	retries := times(4, "+15 1 1")
	want := map[string]string{
		"38.523-1/9.1.7.1":            "+0 1 1, +0 1 1, " + retries + "+75 1 1",
		"38.523-1/9.1.7.2":            "+0 1 1, +0 1 1, " + retries + "+75 1 1",
		"cellrig/t3525-paging":        "+0 2, +16 1 1, " + retries + "+24 2 1",
		"cellrig/t3525-emergency":     "+0 3, " + times(5, "+15 3") + "+1 1 1, " + retries + "+24 3 1, +1 1 1, " + times(5, "+15 1 1") + "+5 1 1",
		"cellrig/t3525-high-priority": "+0 5 1, " + times(4, "+15 5 1") + "+15 5 1",
		"cellrig/t3525-new-plmn":      "+0 1 1, " + retries + "+25 1 1",
		"cellrig/counter-resets": "+0 1 1, " + times(3, "+15 1 1") + "+20 1 1, " + retries + "+1 1 1, " + retries +
			"+5 1 1, " + retries + "+5 1 1, " + times(3, "+15 1 1") + "+15 1 1",
	}
	eachCase(t, func(t *testing.T, c conformance.Case) {
		capture := run(t, c, conformance.Options{}).Capture
		testenv.WellFormed(t, capture)
		if got := strings.Join(requests(t, capture), ", "); got != want[c.ID] {
			t.Errorf("got  %s\nwant %s", got, want[c.ID])
		}
	})
}

func TestTsharkReadsTheSpecificMessageContents(t *testing.T) {
	for _, c := range []struct {
		of            conformance.Case
		filter, field string
		want          []string
	}{
		// The first is the preamble's, and the second step 5.
		{connectedServiceRequest(), "nr-rrc.drb_ToReleaseList", "nr-rrc.DRB_Identity", []string{"1", "1"}},
		{connectedServiceRequest(), inClear + " && nas_5gs.mm.message_type == 0x4e", "nas_5gs.pdu_ses_rect_res_psi_1_b1", []string{"0"}},
		{idleServiceRequest(), inClear + " && nas_5gs.mm.message_type == 0x4d", "nas_5gs.mm.5gmm_cause", []string{"28"}},
		{idleServiceRequest(), inClear + " && nas_5gs.mm.message_type == 0x41 && !(nas_5gs.mm.message_type == 0x5e)", "nas_5gs.mm.5gs_reg_type", []string{"1", "2"}},
	} {
		t.Run(c.field, func(t *testing.T) {
			t.Parallel()
			capture := run(t, c.of, conformance.Options{}).Capture
			if got := slices.Concat(testenv.Tshark(t, capture, c.filter, c.field)...); !slices.Equal(got, c.want) {
				t.Errorf("got %v, want %v", got, c.want)
			}
		})
	}
}

func TestEveryCasePassesInRealTime(t *testing.T) {
	if os.Getenv("CELLRIG_REAL_TIME") != "1" {
		t.Skip("it takes over five minutes: set CELLRIG_REAL_TIME=1")
	}
	var running sync.WaitGroup // t.Parallel would run only as many at once as there are cores
	for _, c := range All() {
		running.Go(func() {
			t.Run(c.ID, func(t *testing.T) {
				r := run(t, c, conformance.Options{RealTime: true})
				passes(t, r)
				testenv.WellFormed(t, r.Capture)
			})
		})
	}
	running.Wait()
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
			names = append(names, p.Fault.Name)
		}
		for _, name := range names {
			if !bytes.Contains(manual, []byte("`"+name+"`")) {
				t.Errorf("docs/cases.md lacks %s", name)
			}
		}
	}
}
