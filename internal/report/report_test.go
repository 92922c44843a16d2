package report

import (
	"encoding/xml"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/charmbracelet/x/ansi"

	"github.com/cellrig/cellrig/conformance"
	"github.com/cellrig/cellrig/conformance/cases"
	"github.com/cellrig/cellrig/lab"
)

// results runs each case with a sound UE, and with the fault of its last purpose.
func results(t *testing.T, of []conformance.Case) (all []conformance.Result) {
	t.Helper()
	for _, c := range of {
		for _, fault := range []conformance.Fault{{}, c.Purposes[len(c.Purposes)-1].Fault} {
			r, err := conformance.Run(t.Context(), c, conformance.Options{Fault: fault})
			if err != nil {
				t.Fatal(err)
			}
			all = append(all, r)
		}
	}
	return all
}

func twoCases(t *testing.T) (two []conformance.Case) {
	t.Helper()
	for _, id := range []string{"9.1.7.1", "9.1.7.2"} {
		c, err := cases.Find(id)
		if err != nil {
			t.Fatal(err)
		}
		two = append(two, c)
	}
	return two
}

func TestTableFitsTheTerminalAndColourChangesNoText(t *testing.T) {
	for _, r := range results(t, cases.All()) {
		plain, coloured := Text{}.Table(r), Text{Colour: true}.Table(r)
		if plain == coloured || ansi.Strip(coloured) != plain {
			t.Errorf("with colour:\n%s\nwithout:\n%s", coloured, plain)
		}
		for line := range strings.SplitSeq(plain, "\n") {
			if ansi.StringWidth(line) > lineWidth {
				t.Errorf("too wide: %s", line)
			}
		}
	}
}

func TestPreambleIsShownOnlyIfItWentWrong(t *testing.T) {
	r := conformance.Result{Steps: []conformance.Row{{Preamble: true, Procedure: "switch on"}}}
	if table := (Text{}).Table(r); !strings.Contains(table, "switch on") {
		t.Errorf("the table lacks the preamble in which the case ended:\n%s", table)
	}
	r.Steps = append(r.Steps, conformance.Row{Step: "1"})
	if table := (Text{}).Table(r); strings.Contains(table, "switch on") {
		t.Errorf("the table has the preamble:\n%s", table)
	}
}

func TestHostileTextStaysText(t *testing.T) {
	const hostile = "../<script>]]>\x1b[2J"
	r := conformance.Result{
		ID: hostile, Title: hostile, Fault: hostile, Verdict: conformance.Fail, Reason: hostile,
		Purposes: []conformance.Outcome{{TP: 1, Text: hostile}},
		Steps:    []conformance.Row{{Step: hostile, Message: hostile, Procedure: hostile, Reason: hostile}},
		Events:   []lab.Event{{Kind: lab.MessageEvent, Node: hostile, UE: hostile, Name: hostile}},
	}
	all, dir := []conformance.Result{r}, t.TempDir()
	if text := (Text{}).Table(r) + (Text{}).Summary(all); strings.Contains(text, "\x1b") {
		t.Errorf("the terminal gets an escape: %q", text)
	}
	if err := WriteFiles(dir, all); err != nil {
		t.Fatal(err)
	}
	if files, _ := os.ReadDir(dir); len(files) != 3 {
		t.Errorf("the directory holds %v", files)
	}
	for _, name := range []string{"report.html", "junit.xml"} {
		if content, err := os.ReadFile(filepath.Join(dir, name)); err != nil || strings.Contains(string(content), "<script>") {
			t.Errorf("%s: %v\n%s", name, err, content)
		}
	}
}

func TestJUnitTellsFailuresFromInconclusiveCases(t *testing.T) {
	content, err := junit([]conformance.Result{
		{ID: "a/1", Verdict: conformance.Pass},
		{ID: "a/2", Verdict: conformance.Fail, Reason: "step 3: wrong"},
		{ID: "a/3", Verdict: conformance.Inconclusive, Reason: "preamble: stuck"},
	})
	var read junitSuites
	if err != nil || xml.Unmarshal(content, &read) != nil {
		t.Fatalf("%v\n%s", err, content)
	}
	for _, want := range []string{
		`tests="3" failures="1" errors="1"`, `classname="a" name="a/1"`,
		`<failure type="FAIL" message="step 3: wrong">`, `<error type="INCONCLUSIVE" message="preamble: stuck">`,
	} {
		if strings.Count(string(content), want) != 1 {
			t.Errorf("want %s once in\n%s", want, content)
		}
	}
}

func TestPageHasALadderForEachCaseWithDecodedMessages(t *testing.T) {
	all := results(t, twoCases(t))
	content, err := html(all)
	if err != nil {
		t.Fatal(err)
	}
	page := string(content)
	if got := strings.Count(page, `<script type="application/json">{"rows":[{`); got != len(all) {
		t.Errorf("%d ladders for %d cases", got, len(all))
	}
	for _, want := range []string{`"decoded":{"message":"SERVICE REQUEST"`, `"decoded":{"message":"RRCRelease"`, "Step 23:", `data-verdict="FAIL"`} {
		if !strings.Contains(page, want) {
			t.Errorf("the page lacks %s", want)
		}
	}
	if slices.ContainsFunc([]string{"\nimport ", "src=", "<link", "url(", "ZgotmplZ"}, func(s string) bool { return strings.Contains(page, s) }) {
		t.Error("the page is not self-contained")
	}
}
