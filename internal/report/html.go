package report

import (
	"bytes"
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"html/template"
	"math"
	"strings"
	"time"

	"github.com/cellrig/cellrig/conformance"
	"github.com/cellrig/cellrig/internal/ladder"
)

//go:embed report.html
var pageSource string

// script draws each ladder when it is first unfolded. A browser hashes it with line feeds, whatever the checkout has.
var script = strings.ReplaceAll(ladder.Script(), "\r", "") + `
for (const fold of document.querySelectorAll("details.sequence")) {
	const draw = () => {
		const ladder = new Ladder();
		fold.querySelector(".frame").append(ladder.element);
		ladder.load(JSON.parse(fold.querySelector("script").textContent));
	};
	if (fold.open) draw();
	else fold.addEventListener("toggle", draw, { once: true });
}
`

var page = template.Must(template.New("report").Funcs(template.FuncMap{
	"slug": slug, "capture": captureName, "tally": tally, "origin": origin,
	"seconds": seconds, "arrow": arrow, "purposes": purposes,
	"chart":  Chart,
	"style":  func() template.CSS { return template.CSS(ladder.Style()) },
	"script": func() template.JS { return template.JS(script) },
	"scriptHash": func() string {
		sum := sha256.Sum256([]byte(script))
		return base64.StdEncoding.EncodeToString(sum[:])
	},
}).Parse(pageSource))

// html returns a page that loads nothing, and runs no script but the ladder's.
func html(results []conformance.Result) ([]byte, error) {
	var out bytes.Buffer
	err := page.Execute(&out, results)
	return out.Bytes(), err
}

// Chart returns the ladder of a run, with its steps.
func Chart(r conformance.Result) ladder.Chart {
	var marks []ladder.Mark
	for _, row := range r.Steps {
		if row.Preamble && row.Verdict == "" {
			continue
		}
		label := "Step " + row.Step + ":"
		if row.Preamble {
			label = "Preamble:"
		}
		for _, text := range []string{row.Message, row.Procedure, row.Reason} {
			if text != "" {
				label += " " + text + " ·"
			}
		}
		at := time.Duration(math.Round(row.Seconds * float64(time.Second)))
		marks = append(marks, ladder.Mark{At: at, Label: strings.TrimSuffix(label, " ·"), Verdict: string(row.Verdict)})
	}
	return ladder.ChartOf(r.Events, marks)
}
