package config

import (
	"fmt"
	"strings"

	"go.yaml.in/yaml/v4"
)

// Bounds on one file, with its aliases expanded. They leave room for 100,000 subscribers with every key spelt out.
// docs/limits.md lists them.
const (
	maxFileSize = 64 << 20
	maxDepth    = 32
	maxNodes    = 1 << 22
	maxText     = maxFileSize
)

// Bounds on the lists whose items take far more memory than their text.
const (
	maxEntries = 1_000_000 // of ues, and of subscribers
	maxCells   = 1 << 14   // and of each kind of station
)

var (
	tooManyValues = fmt.Sprintf("holds too many values, more than %d with its keys and with aliases expanded; use count for a range of UEs", maxNodes)
	tooMuchText   = fmt.Sprintf("holds more than %d MiB of text once its aliases are expanded; shorten what they stand for", maxText>>20)
	tooDeep       = fmt.Sprintf("nests more than %d deep; check the brackets, and for an alias within its own anchor", maxDepth)
)

// affordText counts the marks that bring in a value. The YAML library builds a whole document before it can be
// measured, at 160 bytes for a value that takes two in the file.
func affordText(r *report, file, text string) bool {
	marks, line := 0, 1
	for i := range len(text) {
		switch text[i] {
		case '\n':
			line++
		case ',', '[', '{':
			marks++
		case ':', '-', '?':
			if i+1 == len(text) || strings.IndexByte(" \t\n", text[i+1]) >= 0 {
				marks++
			}
		}
		if marks > maxNodes {
			r.add(position{file, line}, "", tooManyValues)
			return false
		}
	}
	return true
}

// budget is what a file's documents come to with their aliases expanded.
type budget struct{ nodes, text int }

// spend copies nothing, so a file that would expand beyond all bounds costs no memory. It returns the problem and its
// line, if there is one.
func (b *budget) spend(y *yaml.Node, depth int) (problem string, line int) {
	switch b.nodes, b.text = b.nodes+1, b.text+len(y.Value); {
	case depth > maxDepth:
		return tooDeep, y.Line
	case b.nodes > maxNodes:
		return tooManyValues, y.Line
	case b.text > maxText:
		return tooMuchText, y.Line
	case y.Kind == yaml.AliasNode:
		return b.spend(y.Alias, depth+1)
	}
	for _, inner := range y.Content {
		if problem, line = b.spend(inner, depth+1); problem != "" {
			break
		}
	}
	return problem, line
}
