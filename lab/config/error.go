package config

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Error is one fault in a config. Load, Parse and Resolve return all that they find, joined as by errors.Join
// and in the order of their lines. No Error holds a secret.
type Error struct {
	File    string // empty for a Config built by hand
	Line    int    // 0 if the fault has no one line
	Key     string // such as cells[0].tac; empty for a fault in the file's syntax
	Problem string // what is wrong, and the cure

	cause error
}

// Error returns one line of the form file:line: key: problem.
func (e *Error) Error() string {
	place := e.File
	if e.Line > 0 {
		place += ":" + strconv.Itoa(e.Line)
	}
	parts := slices.DeleteFunc([]string{place, e.Key, e.Problem}, func(s string) bool { return s == "" })
	return strings.Join(parts, ": ")
}

// Unwrap returns the system's error for a file that could not be read.
func (e *Error) Unwrap() error { return e.cause }

// position is a place in a file.
type position struct {
	file string
	line int
}

// path names a value, as Error.Key does.
type path string

func (p path) key(name string) path {
	if p == "" {
		return path(name)
	}
	return p + "." + path(name)
}

func (p path) item(i int) path { return p + "[" + path(strconv.Itoa(i)) + "]" }

// around yields p, and each path that p lies within.
func (p path) around(yield func(path) bool) {
	for end := len(p); end > 0 && yield(p[:end]); {
		end = strings.LastIndexAny(string(p[:end]), ".[")
	}
}

// maxErrors bounds the report on a file that is not a config at all.
const maxErrors = 1000

// longHex matches what may be a secret that a slip has put in the place of a name.
var longHex = regexp.MustCompile(`[[:xdigit:]]{20,}`)

// report gathers errors and warnings.
type report struct {
	files    []string
	errors   []*Error
	warnings []*Error
}

func (r *report) full() bool { return len(r.errors) >= maxErrors }

func (r *report) add(at position, key path, problem string) {
	if !r.full() {
		r.errors = append(r.errors, newError(at, key, problem))
	}
}

func (r *report) warn(at position, key path, reason string) {
	if len(r.warnings) < maxErrors {
		r.warnings = append(r.warnings, newError(at, key, reason))
	}
}

func newError(at position, key path, problem string) *Error {
	return &Error{File: at.file, Line: at.line, Key: string(key), Problem: longHex.ReplaceAllString(problem, "...")}
}

func (r *report) sort(list []*Error) {
	slices.SortStableFunc(list, func(a, b *Error) int {
		return cmp.Or(cmp.Compare(slices.Index(r.files, a.File), slices.Index(r.files, b.File)), cmp.Compare(a.Line, b.Line))
	})
}

func (r *report) warningLines() (lines []string) {
	r.sort(r.warnings)
	for _, w := range r.warnings {
		lines = append(lines, w.Error())
	}
	return lines
}

func (r *report) err() error {
	r.sort(r.errors)
	var all []error
	for _, e := range r.errors {
		all = append(all, e)
	}
	if r.full() {
		all = append(all, &Error{File: r.errors[maxErrors-1].File, Problem: fmt.Sprintf("stopped after %d errors; mend these, or check that the file is a config", maxErrors)})
	}
	return errors.Join(all...)
}

// shownKey quotes a key as the user wrote it, short of anything that may be a value run into it, as in {k:465b}.
func shownKey(name string) string {
	if end := strings.IndexAny(name, ":= \t"); end >= 0 {
		name = name[:end+1] + "..."
	}
	if strings.ContainsAny(name, digits) && strings.Trim(name, hexDigits+"x") == "" {
		return "of digits"
	}
	return fmt.Sprintf("%.40q", name)
}

// nearest returns the known word that the fewest edits turn word into. A word that starts another counts as near.
func nearest(word string, known []string) string {
	word = strings.ToLower(word[:min(len(word), 40)])
	cost := func(candidate string) int {
		candidate = strings.ToLower(candidate)
		edits := editDistance(word, candidate)
		if min(len(word), len(candidate)) >= 3 && (strings.HasPrefix(word, candidate) || strings.HasPrefix(candidate, word)) {
			return min(edits, 2)
		}
		return edits
	}
	known = known[:min(len(known), 100)] // a hint is not worth a long search
	costs := collect(known, cost)
	return known[slices.Index(costs, slices.Min(costs))]
}

// editDistance counts insertions, deletions, substitutions and swaps of neighbours.
func editDistance(a, b string) int {
	d := make([][]int, len(a)+1)
	for i := range d {
		d[i] = make([]int, len(b)+1)
		for j := range d[i] {
			if i == 0 || j == 0 {
				d[i][j] = i + j
				continue
			}
			d[i][j] = min(d[i-1][j], d[i][j-1], d[i-1][j-1]) + 1
			if a[i-1] == b[j-1] {
				d[i][j] = d[i-1][j-1]
			} else if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
				d[i][j] = min(d[i][j], d[i-2][j-2]+1)
			}
		}
	}
	return d[len(a)][len(b)]
}
