package ladder

import (
	"time"

	"github.com/cellrig/cellrig/internal/trace"
)

// Row is an event as assets/ladder.js draws it. All its text is printable.
type Row struct {
	// ID counts from 1, in the order of the events.
	ID        uint64          `json:"id"`
	At        time.Duration   `json:"at_ns"`
	Kind      trace.Kind      `json:"kind"`
	Node      string          `json:"node"`
	To        string          `json:"to,omitempty"`
	UE        string          `json:"ue,omitempty"`
	Interface trace.Interface `json:"interface,omitempty"`
	Protocol  trace.Protocol  `json:"protocol,omitempty"`
	Name      string          `json:"name,omitempty"`
	Detail    string          `json:"detail,omitempty"`
	Label     string          `json:"label"`
	Layer     layer           `json:"layer"`
	// Minor marks a row that an outline can do without.
	Minor bool `json:"minor,omitempty"`
	// Decoded is there when the reader has nobody to ask for it.
	Decoded *Decoded `json:"decoded,omitempty"`
}

// RowOf lays an event out, without decoding it.
func RowOf(id uint64, e trace.Event) Row {
	return Row{
		ID: id, At: e.At, Kind: e.Kind, Node: Printable(e.Node), To: Printable(e.To), UE: Printable(e.UE),
		Interface: e.Interface, Protocol: e.Protocol, Name: Printable(e.Name), Detail: Printable(e.Detail),
		Label: label(e), Layer: layerOf(e), Minor: minor(e),
	}
}

// Mark is a test step. It is drawn across the ladder, above the events of its time.
type Mark struct {
	At      time.Duration `json:"at_ns"`
	Label   string        `json:"label"`
	Verdict string        `json:"verdict,omitempty"`
}

// Chart is a whole ladder, which needs no network behind it.
type Chart struct {
	Rows  []Row  `json:"rows"`
	Marks []Mark `json:"marks"`
}

// ChartOf lays out and decodes events, which are in order of time.
func ChartOf(events []trace.Event, marks []Mark) Chart {
	c := Chart{Rows: make([]Row, len(events)), Marks: make([]Mark, len(marks))}
	for i, e := range events {
		if c.Rows[i] = RowOf(uint64(i+1), e); len(e.Bytes) > 0 {
			c.Rows[i].Decoded = new(Decode(e))
		}
	}
	for i, m := range marks {
		c.Marks[i] = Mark{m.At, Printable(m.Label), Printable(m.Verdict)}
	}
	return c
}
