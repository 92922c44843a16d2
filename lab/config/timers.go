package config

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto/mobility"
)

// maxTimer is the longest time that NAS can carry: 31 units of 320 hours (TS 24.008 §10.5.7.4a).
const maxTimer = 31 * 320 * time.Hour

// carried holds the timers that a message brings to the UE, with the values that it can (TS 38.331 §6.3.2).
var carried = map[timer.ID]struct {
	by     string
	values []time.Duration
}{
	timer.T300: {"SIB1", []time.Duration{100e6, 200e6, 300e6, 400e6, 600e6, 1000e6, 1500e6, 2000e6}},
	timer.T304: {"a handover command", mobility.T304Values()},
}

func carriedBy(message string, values []time.Duration) string {
	words, last := collect(values, formatDuration), len(values)-1
	return fmt.Sprintf("a value that %s can carry: %s or %s", message, strings.Join(words[:last], ", "), words[last])
}

// timerNames lists the timers that can be set, in the table's order.
func timerNames() (names []string) {
	for id := range timer.All() {
		if id.Row().Default != 0 {
			names = append(names, id.String())
		}
	}
	return names
}

// timersForm is the form of Config.Timers, whose keys may be in either case.
type timersForm struct{ values *map[Timer]time.Duration }

func (t timersForm) read(r *report, at path, n *node) {
	if n.kind != mappingNode {
		r.add(n.position, at, "must be a mapping, such as {T3517: 15s}")
		return
	}
	*t.values = map[Timer]time.Duration{}
	seen := map[timer.ID]*node{}
	for _, c := range n.children {
		id, known := timer.Lookup(c.name)
		if !known {
			unknownKey(r, at, c, timerNames())
			continue
		}
		var d time.Duration
		switch at, earlier := at.key(c.name), seen[id]; {
		case id.Row().Default == 0:
			r.add(c.position, at, "cannot be set, since the message that starts it brings its value; remove it")
		case earlier != nil && earlier.file == c.file:
			r.add(c.position, at, fmt.Sprintf("is the same timer as %s; keep one of the two", earlier.name))
		case c.kind == blankNode:
			continue
		case c.kind != nullNode:
			duration(&d, time.Millisecond, maxTimer, "15s").read(r, at, c)
			if only, ok := carried[id]; ok && d != 0 && !slices.Contains(only.values, d) {
				r.add(c.position, at, "must be "+carriedBy(only.by, only.values))
			}
		}
		seen[id], (*t.values)[Timer(id.String())] = c, d
	}
}

func (t timersForm) write() *node {
	n := &node{kind: mappingNode}
	for _, name := range slices.Sorted(maps.Keys(*t.values)) {
		c := &node{kind: nullNode}
		if d := (*t.values)[name]; d != 0 {
			c = textOf(formatDuration(d))
		}
		c.name = string(name)
		n.children = append(n.children, c)
	}
	return n
}

func (r *resolver) timers() {
	if r.Timers == nil {
		r.Timers = map[Timer]time.Duration{}
	}
	for id := range timer.All() {
		if name, d := Timer(id.String()), id.Row().Default; d != 0 && r.Timers[name] == 0 {
			r.Timers[name] = d
		}
	}
}
