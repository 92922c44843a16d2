package conformance

import (
	"fmt"
	"slices"

	"github.com/cellrig/cellrig/lab"
)

// Verdict is the outcome of a case, a purpose or a step.
type Verdict string

// The verdicts.
const (
	Pass Verdict = "PASS"
	// Fail means that a step which checks a purpose went wrong.
	Fail Verdict = "FAIL"
	// Inconclusive means that something else did, or that a purpose was never checked.
	Inconclusive Verdict = "INCONCLUSIVE"
	// Inapplicable means that the case was not run, as the config lacks what it needs.
	Inapplicable Verdict = "INAPPLICABLE"
)

// Result is how one run of a case went.
type Result struct {
	ID      string  `json:"id"`
	Title   string  `json:"title"`
	Basis   Basis   `json:"basis"`
	Fault   string  `json:"fault,omitempty"` // the name of the one that the subject had
	Verdict Verdict `json:"verdict"`
	// Reason says why the verdict is not PASS.
	Reason string `json:"reason,omitempty"`
	// Findings say which way the subject went, where several are legal.
	Findings []string `json:"findings,omitempty"`
	// Seconds is how long the run took by the network's clock.
	Seconds  float64   `json:"virtual_seconds"`
	Purposes []Outcome `json:"purposes"`
	Steps    []Row     `json:"steps"`

	Events  []lab.Event `json:"-"`
	Capture []byte      `json:"-"` // a pcapng
	// Keys has the tables with which Wireshark decrypts the capture's IKE and ESP, if it has any.
	Keys map[lab.KeyTable]string `json:"-"`
}

// Outcome is the verdict on one purpose.
type Outcome struct {
	TP      int     `json:"tp"`
	Text    string  `json:"text"`
	Verdict Verdict `json:"verdict"`
}

// Direction is the way that a message goes.
type Direction string

// The directions.
const (
	FromUE Direction = "uplink"
	ToUE   Direction = "downlink"
	// InNetwork is from one function of the network to another: NGAP, S1AP and N26.
	InNetwork Direction = "network"
)

// Row is a step as it was run.
type Row struct {
	Step     string `json:"step"`
	Preamble bool   `json:"preamble,omitempty"`
	// Seconds is when the step's message came or its wait ended, or when its command was given.
	Seconds   float64   `json:"seconds"`
	Direction Direction `json:"direction,omitempty"`
	Message   string    `json:"message,omitempty"`
	Procedure string    `json:"procedure,omitempty"`
	TPs       []int     `json:"tps,omitempty"`
	// Verdict is empty for a step that checks no purpose and went as written.
	Verdict Verdict `json:"verdict,omitempty"`
	Reason  string  `json:"reason,omitempty"`
}

// NotRun returns the result of a case that is left out for that reason.
func (c Case) NotRun(v Verdict, reason string) Result {
	result := Result{ID: c.ID, Title: c.Title, Basis: c.Basis, Verdict: v, Reason: reason, Steps: []Row{}}
	for i, p := range c.Purposes {
		result.Purposes = append(result.Purposes, Outcome{TP: i + 1, Text: p.Text, Verdict: v})
	}
	return result
}

// judge gives the verdicts. A purpose passes only if the script reached its end, as any later step might have
// checked it again.
func (r *run) judge(c Case) Result {
	result := Result{ID: c.ID, Title: c.Title, Basis: c.Basis, Verdict: Pass, Reason: r.halted, Findings: r.findings, Seconds: r.ended.seconds(), Steps: []Row{}}
	for _, step := range r.steps {
		result.Steps = append(result.Steps, step.judged())
	}
	if r.halted != "" {
		result.Verdict = Inconclusive
	}
	for i, p := range c.Purposes {
		outcome := Outcome{TP: i + 1, Text: p.Text, Verdict: Inconclusive}
		has := func(v Verdict) bool {
			return slices.ContainsFunc(result.Steps, func(row Row) bool { return row.Verdict == v && slices.Contains(row.TPs, outcome.TP) })
		}
		switch {
		case has(Fail):
			outcome.Verdict, result.Verdict = Fail, Fail
		case r.halted != "":
		case has(Pass):
			outcome.Verdict = Pass
		case result.Reason == "":
			result.Verdict, result.Reason = Inconclusive, fmt.Sprintf("no step checked purpose %d", outcome.TP)
		}
		result.Purposes = append(result.Purposes, outcome)
	}
	return result
}

func (st *Step) judged() Row {
	row, checks := st.row, len(st.row.TPs) > 0
	switch {
	case checks && st.observed == contrary:
		row.Verdict = Fail
	case checks && st.observed == asWritten:
		row.Verdict = Pass
	case checks || row.Reason != "":
		row.Verdict = Inconclusive
	}
	return row
}
