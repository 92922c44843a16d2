package ladder

import (
	"bytes"
	"cmp"
	"encoding/json"
	"html/template"
	"slices"
	"strings"
	"time"

	"github.com/cellrig/cellrig/internal/trace"
	"github.com/cellrig/cellrig/proto"
)

// Verdict is the outcome of a test step. A step that checks nothing has none.
type Verdict string

// The verdicts that have a colour. Any other is shown as it is.
const (
	Pass         Verdict = "PASS"
	Fail         Verdict = "FAIL"
	Inconclusive Verdict = "INCONCLUSIVE"
)

// Mark is a test step. It is drawn across the ladder, above the events of its time.
type Mark struct {
	At      time.Duration
	Label   string
	Verdict Verdict
}

// Describer decodes an event's message, and reports whether it could.
type Describer func(trace.Event) (proto.Description, bool)

type chart struct {
	Columns []string
	Rows    []row
}

// row is a mark or an event.
type row struct {
	Time, Label string

	IsMark  bool
	Verdict Verdict

	Layer     layer
	Shape     shape
	Interface string
	Route     string // for those who cannot see the arrow
	// Start and End are lines of a grid that has two tracks for each column: lane n is at line 2n+2.
	Start, End int
	Decoded    string
	Bytes      []byte
}

// shape is how an event is drawn. Its value is a class.
type shape string

const (
	rightward shape = "arrow right"
	leftward  shape = "arrow left"
	noteAfter shape = "note"
	noteAhead shape = "note ahead" // to the left of its lane
)

var page = template.Must(template.New("ladder").Parse(`
{{- define "line"}}<span class="time">{{.Time}}</span><span class="lanes">
	{{- "" -}}
	<span class="{{.Shape}}" style="grid-column:{{.Start}}/{{.End}}" title="{{.Route}}"><span class="label">
	{{- with .Interface}}<small>{{.}}</small> {{end}}{{.Label}}</span></span></span>
{{- end -}}

<div class="ladder" style="--columns:{{len .Columns}}">
<div class="line head"><span class="time">seconds</span><span class="names">
{{- range .Columns}}<b title="{{.}}">{{.}}</b>{{end}}</span></div>
{{range .Rows}}
	{{- if .IsMark -}}
		<div class="line mark" data-verdict="{{.Verdict}}"><span class="time">{{.Time}}</span><span class="step">
		{{- .Label}}{{with .Verdict}} <b>{{.}}</b>{{end}}</span></div>
	{{- else if .Decoded -}}
		<details><summary class="line {{.Layer}}">{{template "line" .}}</summary><pre>{{.Decoded}}
		{{- with .Bytes}}<samp>{{printf "%x" .}}</samp>{{end}}</pre></details>
	{{- else -}}
		<div class="line {{.Layer}}">{{template "line" .}}</div>
	{{- end}}
{{end -}}
</div>`))

// HTML draws events, which are in order of time, for a page that includes CSS. It needs no script and loads
// nothing. A row opens to show its message if describe, which may be nil, can decode that.
func HTML(events []trace.Event, marks []Mark, describe Describer) template.HTML {
	columns := Columns(events)
	var c chart
	for _, name := range columns {
		c.Columns = append(c.Columns, Printable(name))
	}
	marks = slices.SortedStableFunc(slices.Values(marks), func(a, b Mark) int { return cmp.Compare(a.At, b.At) })
	for len(events) > 0 || len(marks) > 0 {
		if len(events) == 0 || len(marks) > 0 && marks[0].At <= events[0].At {
			c.Rows, marks = append(c.Rows, markRow(marks[0])), marks[1:]
		} else {
			c.Rows, events = append(c.Rows, eventRow(events[0], columns, describe)), events[1:]
		}
	}
	var out strings.Builder
	if err := page.Execute(&out, c); err != nil {
		panic(err) // no value of a chart can cause it, only a fault in the template
	}
	return template.HTML(out.String())
}

func markRow(m Mark) row {
	return row{IsMark: true, Time: seconds(m.At), Label: Printable(m.Label), Verdict: Verdict(Printable(string(m.Verdict)))}
}

func eventRow(e trace.Event, columns []string, describe Describer) row {
	r := row{
		Time: seconds(e.At), Label: label(e), Layer: layerOf(e),
		Interface: Printable(string(e.Interface)), Route: route(e),
	}
	lane := func(node string) int { return 2*max(slices.Index(columns, node), 0) + 2 }
	from, to, last := lane(e.Node), lane(e.To), 2*len(columns)+1
	switch travels := isArrow(e) && e.Node != "" && e.To != "" && from != to; {
	case travels && from < to:
		r.Shape, r.Start, r.End = rightward, from, to
	case travels:
		r.Shape, r.Start, r.End = leftward, to, from
	case from == last-1 && len(columns) > 1:
		r.Shape, r.Start, r.End = noteAhead, 1, from
	default:
		r.Shape, r.Start, r.End = noteAfter, from, last
	}
	if describe != nil && isArrow(e) {
		if d, ok := describe(e); ok {
			r.Decoded, r.Bytes = layOut(d), e.Bytes
		}
	}
	return r
}

func layOut(d proto.Description) string {
	lines := []string{Printable(d.Message)}
	var fields bytes.Buffer
	if json.Indent(&fields, d.Fields, "", "  ") != nil {
		fields.Write(d.Fields)
	}
	for line := range strings.SplitSeq(fields.String(), "\n") {
		lines = append(lines, Printable(line))
	}
	return strings.Join(lines, "\n")
}
