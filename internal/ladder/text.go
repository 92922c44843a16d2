package ladder

import (
	"io"
	"slices"
	"strings"
	"sync"

	"charm.land/lipgloss/v2"
	"github.com/cellrig/cellrig/internal/trace"
	"github.com/charmbracelet/x/ansi"
)

// A row is the time, the lanes, the interface and a label. Names of messages are longer than any arrow that
// fits, so they stand beside the lanes: one line a message, and none cut short.
const (
	lineWidth      = 100
	timeWidth      = 8
	margin         = 3  // on each side of the lanes
	maxLanesWidth  = 44 // from the first lane to the last
	minGap, maxGap = 4, 11
	maxColumns     = maxLanesWidth/minGap + 1
	interfaceWidth = 5

	headerEvery = 40 // rows, so that the names are still on the screen
)

// The sixteen basic colours follow the terminal's theme, be it light or dark.
var (
	faint = lipgloss.NewStyle().Faint(true)
	bold  = lipgloss.NewStyle().Bold(true)

	pens = map[layer]pen{
		radio:   {lipgloss.NewStyle().Foreground(lipgloss.Cyan), '─', '├', '┤'},
		nas:     {bold.Foreground(lipgloss.Magenta), '═', '╞', '╡'},
		wire:    {lipgloss.NewStyle().Foreground(lipgloss.Blue), '─', '├', '┤'},
		typed:   {lipgloss.NewStyle().Foreground(lipgloss.Yellow), '╌', '├', '┤'},
		data:    {lipgloss.NewStyle().Foreground(lipgloss.Green), '━', '┝', '┥'},
		aside:   {style: faint, line: '○'},
		problem: {style: bold.Foreground(lipgloss.Red), line: '×'},
	}
)

// pen draws a layer. For what happens at one node, line is the mark on its lane.
type pen struct {
	style                     lipgloss.Style
	line, rightward, leftward rune // the last two start an arrow
}

// Text prints a ladder for a terminal of 100 columns, row by row. Its methods are safe for concurrent use.
// They wait for the io.Writer, so a network in real time should reach them through a queue.
type Text struct {
	columns []string
	colour  bool
	gap     int
	lanes   []rune

	mu          sync.Mutex
	w           io.Writer
	err         error
	started     bool
	untilHeader int
}

// NewText returns a ladder with a lane for each of the columns, of which twelve fit.
// A node that has no lane is named in the labels of its rows.
func NewText(w io.Writer, columns []string, colour bool) *Text {
	t := &Text{w: w, columns: slices.Clone(columns[:min(len(columns), maxColumns)]), colour: colour}
	gaps := max(len(t.columns)-1, 0)
	t.gap = min(maxLanesWidth/max(gaps, 1), maxGap)
	t.lanes = slices.Repeat([]rune{' '}, margin+gaps*t.gap+1+margin)
	for i := range t.columns {
		t.lanes[t.position(i)] = '│'
	}
	return t
}

func (t *Text) position(column int) int { return margin + column*t.gap }

// Write prints an event. It keeps nothing of it.
func (t *Text) Write(e trace.Event) {
	t.mu.Lock()
	defer t.mu.Unlock()
	var out strings.Builder
	if t.untilHeader <= 0 {
		t.header(&out)
	}
	p := pens[layerOf(e)]
	lanes, text := t.draw(e, p)
	// A run of days widens the time. The labels then wrap sooner.
	at := seconds(e.At)
	at = strings.Repeat(" ", max(timeWidth-len(at), 0)) + at
	on := ansi.Truncate(Printable(string(e.Interface)), interfaceWidth-1, "…")
	if e.Interface == trace.S1MME {
		on = "S1"
	}
	for _, line := range wrap(text, lineWidth-len(at)-len(t.lanes)-interfaceWidth) {
		on += strings.Repeat(" ", interfaceWidth-ansi.StringWidth(on))
		out.WriteString(t.paint(faint, at) + lanes + t.paint(faint, on) + t.paint(p.style, line) + "\n")
		at, lanes, on = strings.Repeat(" ", len(at)), t.paint(faint, string(t.lanes)), ""
		t.untilHeader--
	}
	t.print(&out)
}

// Note prints a heading for the rows that follow.
func (t *Text) Note(text string) {
	t.mu.Lock()
	defer t.mu.Unlock()
	var out strings.Builder
	if t.started {
		out.WriteString("\n")
	}
	const lead = "── "
	for _, line := range wrap(Printable(text), lineWidth-2*ansi.StringWidth(lead)) {
		rule := strings.Repeat("─", max(lineWidth-ansi.StringWidth(lead+line+" "), 0))
		out.WriteString(t.paint(faint, lead) + t.paint(bold, line) + " " + t.paint(faint, rule) + "\n")
	}
	t.untilHeader = 0
	t.print(&out)
}

// Err returns the error that ended the output, if any.
func (t *Text) Err() error {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.err
}

func (t *Text) print(out *strings.Builder) {
	if t.started = true; t.err == nil {
		_, t.err = io.WriteString(t.w, out.String())
	}
}

// header centres each name over its lane, on a further line if it would touch its neighbour.
func (t *Text) header(out *strings.Builder) {
	const maxName = 2 * timeWidth
	var lines []string
	for i, column := range t.columns {
		name := ansi.Truncate(Printable(column), maxName, "…")
		start := timeWidth + t.position(i) - (ansi.StringWidth(name)-1)/2
		n := slices.IndexFunc(lines, func(line string) bool { return ansi.StringWidth(line) < start })
		if n < 0 {
			n, lines = len(lines), append(lines, "")
		}
		lines[n] += strings.Repeat(" ", start-ansi.StringWidth(lines[n])) + name
	}
	for _, line := range lines {
		out.WriteString(t.paint(bold, line) + "\n")
	}
	t.untilHeader = headerEvery
}

// draw returns the lanes with the event on them, and its label.
func (t *Text) draw(e trace.Event, p pen) (lanes, text string) {
	from, to := slices.Index(t.columns, e.Node), slices.Index(t.columns, e.To)
	text = label(e)
	if isArrow(e) && (from < 0 || to < 0 || from == to) {
		text += " (" + route(e) + ")"
	} else if from < 0 {
		text = Printable(e.Node) + ": " + text
	}

	var start int
	var figure []rune
	shaft := func() []rune { return slices.Repeat([]rune{p.line}, max(from-to, to-from)*t.gap-2) }
	switch {
	case !isArrow(e):
		if from >= 0 {
			start, figure = t.position(from), []rune{p.line}
		}
	case from >= 0 && (to < 0 || to == from):
		start, figure = t.position(from), []rune{p.rightward, p.line, '►'}
	case from < 0 && to >= 0:
		start, figure = t.position(to)-2, []rune{p.line, '►'}
	case from < to:
		start, figure = t.position(from), slices.Concat([]rune{p.rightward}, shaft(), []rune{'►'})
	case from > to:
		start, figure = t.position(to)+1, slices.Concat([]rune{'◄'}, shaft(), []rune{p.leftward})
	}
	before, after := t.lanes[:start], t.lanes[start+len(figure):]
	return t.paint(faint, string(before)) + t.paint(p.style, string(figure)) + t.paint(faint, string(after)), text
}

func (t *Text) paint(style lipgloss.Style, text string) string {
	if !t.colour || strings.TrimSpace(text) == "" {
		return text
	}
	return style.Render(text)
}

// wrap breaks text between words. ansi.Wrap can leave a line a cell too long, which Hardwrap then cuts.
func wrap(text string, width int) []string {
	return strings.Split(ansi.Hardwrap(ansi.Wrap(text, width, ""), width, false), "\n")
}
