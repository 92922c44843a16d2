package report

import (
	"fmt"
	"slices"
	"strings"

	"charm.land/lipgloss/v2"
	"github.com/charmbracelet/x/ansi"

	"github.com/cellrig/cellrig/conformance"
	"github.com/cellrig/cellrig/internal/ladder"
)

// A table fits a terminal of 100 columns.
const (
	lineWidth    = 100
	stepWidth    = 8
	timeWidth    = 8
	arrowWidth   = 3
	tpWidth      = 3
	verdictWidth = len(conformance.Inconclusive)
	textWidth    = lineWidth - stepWidth - timeWidth - arrowWidth - tpWidth - verdictWidth - 8
)

// Text lays results out for a terminal.
type Text struct {
	Colour bool
}

var (
	faint    = lipgloss.NewStyle().Faint(true)
	bold     = lipgloss.NewStyle().Bold(true)
	verdicts = map[conformance.Verdict]lipgloss.Style{
		conformance.Pass:         bold.Foreground(lipgloss.Green),
		conformance.Fail:         bold.Foreground(lipgloss.Red),
		conformance.Inconclusive: bold.Foreground(lipgloss.Yellow),
		conformance.Inapplicable: faint,
	}
)

func (t Text) paint(style lipgloss.Style, text string) string {
	if !t.Colour || text == "" {
		return text
	}
	return style.Render(text)
}

func (t Text) verdict(v conformance.Verdict) string { return t.paint(verdicts[v], string(v)) }

// Table returns a case's step table and verdicts. The preamble is shown only if it went wrong.
func (t Text) Table(r conformance.Result) string {
	rule := t.paint(faint, strings.Repeat("─", lineWidth))
	lines := t.wrap(bold, r.ID+"  "+r.Title, lineWidth)
	if len(r.Steps) == 0 && r.Reason != "" {
		lines = append(lines, t.verdict(r.Verdict)+" "+ladder.Printable(r.ID)+" was not run")
		return strings.Join(append(lines, t.wrap(verdicts[r.Verdict], r.Reason, lineWidth)...), "\n") + "\n"
	}
	lines = append(lines, t.wrap(faint, origin(r), lineWidth)...)
	lines = append(lines, rule, t.paint(faint, columns("Step", "Seconds", "U-S", "Message and procedure", "TP", "Verdict")), rule)
	began := len(r.Steps) > 0 && !r.Steps[len(r.Steps)-1].Preamble
	var above conformance.Row
	for _, row := range r.Steps {
		if !row.Preamble || !began || row.Reason != "" {
			lines, above = append(lines, t.row(row, above)...), row
		}
	}
	lines = append(lines, rule)
	for _, p := range r.Purposes {
		const indent = stepWidth + 1
		number, verdict := fmt.Sprint("TP", p.TP), t.verdict(p.Verdict)
		for _, text := range t.wrap(lipgloss.Style{}, p.Text, lineWidth-indent-verdictWidth-2) {
			lines = append(lines, strings.TrimRight(pad(number, indent)+pad(text, lineWidth-indent-verdictWidth)+verdict, " "))
			number, verdict = "", ""
		}
	}
	if began && slices.ContainsFunc(r.Purposes, func(p conformance.Outcome) bool { return p.Verdict == conformance.Inconclusive }) {
		lines = append(lines, t.paint(faint, "A purpose passes only if it is checked and the script reaches its end."))
	}
	lines = append(lines, fmt.Sprintf("%s %s after %s s", t.verdict(r.Verdict), ladder.Printable(r.ID), seconds(r.Seconds)))
	lines = append(lines, t.wrap(verdicts[r.Verdict], r.Reason, lineWidth)...)
	return strings.Join(lines, "\n") + "\n"
}

func (t Text) row(row, above conformance.Row) (lines []string) {
	texts, detail := t.wrap(bold, row.Message, textWidth), lipgloss.Style{}
	if row.Message != "" {
		detail = faint
	}
	if len(texts) == 1 && row.Procedure != "" && row.Message == above.Message && row.Procedure == above.Procedure {
		texts[0] += t.paint(faint, ", as above")
	} else {
		texts = append(texts, t.wrap(detail, row.Procedure, textWidth)...)
	}
	texts = append(texts, t.wrap(verdicts[row.Verdict], row.Reason, textWidth)...)
	if len(texts) == 0 {
		texts = []string{""}
	}
	step := ladder.Printable(row.Step)
	if row.Preamble && step == "" {
		step = "pre"
	}
	lines = append(lines, columns(step, t.paint(faint, seconds(row.Seconds)), arrow(row), texts[0], purposes(row), t.verdict(row.Verdict)))
	for _, text := range texts[1:] {
		lines = append(lines, columns("", "", "", text, "", ""))
	}
	return lines
}

// Summary returns a line for each case with its findings, and the count of each verdict.
func (t Text) Summary(results []conformance.Result) string {
	var b strings.Builder
	for _, r := range results {
		line := pad(t.verdict(r.Verdict), verdictWidth) + " " + ladder.Printable(r.ID)
		if len(r.Findings) > 0 {
			line += t.paint(faint, ": "+ladder.Printable(strings.Join(r.Findings, "; ")))
		}
		b.WriteString(line + "\n")
	}
	return b.String() + t.paint(bold, tally(results)) + "\n"
}

// List returns the cases with their purposes and faults.
func (t Text) List(cases []conformance.Case) string {
	var blocks []string
	for _, c := range cases {
		lines := []string{t.paint(bold, ladder.Printable(c.ID)) + t.paint(faint, "  basis: "+string(c.Basis)), "  " + ladder.Printable(c.Title)}
		for i, p := range c.Purposes {
			lines = append(lines, fmt.Sprintf("  TP%d  %s", i+1, ladder.Printable(p.Text)))
			for _, f := range p.Faults() {
				lines = append(lines, t.paint(faint, ladder.Printable("       --break "+f.Name+": "+f.Text)))
			}
		}
		blocks = append(blocks, strings.Join(lines, "\n")+"\n")
	}
	return strings.Join(blocks, "\n")
}

func columns(step, time, arrow, text, tp, verdict string) string {
	time = pad("", timeWidth-ansi.StringWidth(time)) + time
	return strings.TrimRight(pad(step, stepWidth)+" "+time+"  "+pad(arrow, arrowWidth)+" "+pad(text, textWidth)+"  "+pad(tp, tpWidth)+"  "+verdict, " ")
}

func pad(text string, width int) string {
	return text + strings.Repeat(" ", max(width-ansi.StringWidth(text), 0))
}

// wrap keeps each of the clauses that semicolons part on one line, where it fits on one.
func (t Text) wrap(style lipgloss.Style, text string, width int) (lines []string) {
	if text == "" {
		return nil
	}
	for clause := range strings.SplitAfterSeq(ladder.Printable(text), "; ") {
		if last := len(lines) - 1; last >= 0 && ansi.StringWidth(lines[last]+clause) <= width {
			lines[last] += clause
		} else {
			lines = append(lines, strings.Split(ansi.Wrap(clause, width, ""), "\n")...)
		}
	}
	for i, line := range lines {
		lines[i] = t.paint(style, strings.TrimRight(line, " "))
	}
	return lines
}
