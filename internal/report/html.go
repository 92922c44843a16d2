package report

import (
	"bytes"
	_ "embed"
	"html/template"
	"math"
	"strings"
	"time"

	"github.com/cellrig/cellrig/conformance"
	"github.com/cellrig/cellrig/internal/ladder"
	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/proto"
)

//go:embed report.html
var pageSource string

var page = template.Must(template.New("report").Funcs(template.FuncMap{
	"slug": slug, "capture": captureName, "tally": tally, "origin": origin,
	"seconds": seconds, "arrow": arrow, "purposes": purposes,
	"ladder":    ladderOf,
	"ladderCSS": func() template.CSS { return ladder.CSS },
}).Parse(pageSource))

// html returns a page that has no script and loads nothing.
func html(results []conformance.Result) ([]byte, error) {
	var out bytes.Buffer
	err := page.Execute(&out, results)
	return out.Bytes(), err
}

func ladderOf(r conformance.Result) template.HTML {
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
		marks = append(marks, ladder.Mark{At: at, Label: strings.TrimSuffix(label, " ·"), Verdict: ladder.Verdict(row.Verdict)})
	}
	return ladder.HTML(r.Events, marks, func(e lab.Event) (proto.Description, bool) {
		d, err := lab.Decode(e.Protocol, e.Bytes)
		return d, err == nil
	})
}
