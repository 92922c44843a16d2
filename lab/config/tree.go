package config

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"go.yaml.in/yaml/v4"
)

type nodeKind uint8

const (
	blankNode nodeKind = iota // a key with nothing after it
	nullNode
	textNode
	literalNode // a number or a boolean that is to be printed without quotes
	listNode
	mappingNode
)

// node is a value with the place where it stands. A scalar stays text until a form reads it, so YAML's own
// guesses (octal, float, date) never touch an IMSI or a key.
type node struct {
	position
	kind     nodeKind
	name     string // its key, in a mapping
	origin   path   // its key in the file, if it was translated from another program's
	text     string
	children []*node
}

func (n *node) unset() bool { return n == nil || n.kind == blankNode || n.kind == nullNode }

func (n *node) child(name string) *node {
	if i := slices.IndexFunc(n.children, func(c *node) bool { return c.name == name }); i >= 0 {
		return n.children[i]
	}
	return nil
}

// locate returns where p stands or, if p was left to its default, where the nearest value around it does.
func (n *node) locate(p path) position {
	nearest, _ := n.find(p)
	return nearest.position
}

// find returns the value at p and true, or the nearest value around it.
func (n *node) find(p path) (*node, bool) {
	for step := range strings.FieldsFuncSeq(string(p), func(c rune) bool { return c == '.' || c == '[' || c == ']' }) {
		var next *node
		if i, err := strconv.Atoi(step); err != nil {
			next = n.child(step)
		} else if i < len(n.children) {
			next = n.children[i]
		}
		if next == nil {
			return n, false
		}
		n = next
	}
	return n, true
}

// overlay returns base overridden by top.
func overlay(base, top *node) *node {
	if top.kind == blankNode {
		return base
	}
	if base.kind != mappingNode || top.kind != mappingNode {
		return top
	}
	earlier := make(map[string]*node, len(base.children))
	for _, c := range base.children {
		earlier[c.name] = c
	}
	var later []*node
	for _, c := range top.children {
		if old := earlier[c.name]; old != nil {
			delete(earlier, c.name)
			c = overlay(old, c)
		}
		later = append(later, c)
	}
	// The later file's keys go last, so that it wins where it spells a timer in another case.
	merged := *top
	merged.children = append(slices.DeleteFunc(slices.Clone(base.children), func(c *node) bool { return earlier[c.name] == nil }), later...)
	return &merged
}

// parseFile returns the file's tree, or nil if the rest of the file cannot be judged.
func parseFile(r *report, file string, raw []byte) *node {
	text, ok := decodeText(r, file, raw)
	if !ok || !affordText(r, file, text) {
		return nil
	}
	root := &node{position: position{file, 1}, kind: mappingNode}
	e, spent := expander{report: r, file: file}, budget{}
	decoder := yaml.NewDecoder(strings.NewReader(text))
	for {
		var document yaml.Node
		if err := decoder.Decode(&document); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			syntaxError(r, file, text, err)
			return nil
		}
		for _, content := range document.Content {
			if problem, line := spent.spend(content, 0); problem != "" {
				r.add(position{file, line}, "", problem)
				return nil
			}
			switch tree := e.expand(content); {
			case e.stopped:
				return nil
			case tree.unset():
			case len(root.children) > 0:
				r.add(position{file, document.Line}, "", "starts a second YAML document; remove the --- or move the rest to a file of its own")
			case tree.kind != mappingNode:
				r.add(tree.position, "", "is not a config: write keys with values, such as `version: 1`")
				return nil
			default:
				root = tree
			}
		}
	}
	if v := root.child("version"); !v.unset() {
		// The keys of another version would only add noise.
		before := len(r.errors)
		if versionForm(new(int)).read(r, "version", v); len(r.errors) > before {
			return nil
		}
	}
	return root
}

func syntaxError(r *report, file, text string, err error) {
	failure, ok := errors.AsType[*yaml.LoadError](err)
	if !ok {
		r.add(position{file: file}, "", "is not valid YAML: "+err.Error()+"; check the indentation, brackets and quotes")
		return
	}
	text = strings.TrimSuffix(text, "\n")
	line := min(max(failure.Mark.Line, 1), 1+strings.Count(text, "\n"))
	if problem, n := likelyCause(text, line, failure.Message); problem != "" {
		r.add(position{file, n}, "", problem)
		return
	}
	problem := "is not valid YAML: " + failure.Message
	if from := failure.ContextMark.Line; failure.ContextMsg != "" && from > 0 && from != line {
		problem += fmt.Sprintf(" %s that starts on line %d", failure.ContextMsg, from)
	}
	if failure.Stage == yaml.ComposerStage {
		problem += "; put an &anchor before each *alias, and quote any other text that starts with *"
	} else {
		problem += "; check the indentation, brackets and quotes"
	}
	r.add(position{file, line}, "", problem)
}

// likelyCause looks for a slip that YAML takes for text, to stumble only some lines on.
func likelyCause(text string, failed int, message string) (problem string, line int) {
	if strings.Contains(message, "max depth") { // the library's own, which is far greater
		return tooDeep, failed
	}
	for whole := range strings.Lines(text) {
		line++
		indent, start := whole[:len(whole)-len(strings.TrimLeft(whole, " \t-"))], strings.TrimSpace(whole)
		switch {
		case strings.Contains(indent, "\t") && (line == failed || line > failed && strings.Contains(message, "tab")):
			return "is indented with a tab, which YAML forbids; indent with spaces", line
		case line > failed:
			return "", 0
		case strings.HasPrefix(start, "```"):
			return "is a Markdown fence; remove the lines of ```", line
		case strings.HasPrefix(start, string(unicode.ReplacementChar)): // such as the no-break space of Latin-1
			return notUTF8, line
		case foreignStart(start) != "":
			return foreignStart(start), line
		}
	}
	return "", 0
}

// expander copies YAML's tree, with aliases and merge keys replaced by what they stand for.
type expander struct {
	*report
	file    string
	stopped bool
}

func (e *expander) expand(y *yaml.Node) *node {
	n := &node{position: position{e.file, y.Line}}
	if e.stopped {
		return n
	}
	if y.Tag != "" && y.Style&yaml.TaggedStyle != 0 && (!strings.HasPrefix(y.Tag, "!!") || y.Tag == "!!binary") {
		e.add(n.position, "", "has a YAML tag, which cellrig does not read; write the value itself")
		return n
	}
	if y.Kind == yaml.ScalarNode && y.Style == 0 {
		if problem := foreignStart(y.Value); problem != "" {
			// YAML runs it into the key or value after it, so what follows cannot be judged.
			e.add(n.position, "", problem)
			e.stopped = true
			return n
		} else if inCurlyQuotes(y.Value) {
			e.warn(n.position, "", "has curly quotes, which count as part of the value; use straight ones")
		}
	}
	switch y.Kind {
	case yaml.AliasNode:
		return e.expand(y.Alias)
	case yaml.SequenceNode:
		n.kind = listNode
		for _, item := range y.Content {
			n.children = append(n.children, e.expand(item))
		}
	case yaml.MappingNode:
		n.kind, n.children = mappingNode, e.entries(y)
	default:
		if y.ShortTag() != "!!null" {
			n.kind, n.text = textNode, strings.TrimSpace(y.Value)
		} else if y.Value != "" {
			n.kind = nullNode
		}
	}
	return n
}

// entries returns a mapping's values. Its own keys win over merged ones, and earlier merged ones over later.
func (e *expander) entries(y *yaml.Node) []*node {
	var own, sources []*node
	lines := map[string]int{}
	for pair := range slices.Chunk(y.Content, 2) {
		key, value := e.expand(pair[0]), e.expand(pair[1])
		value.name, value.line = key.text, pair[0].Line
		switch first, twice := lines[key.text]; {
		case e.stopped:
			return nil
		case key.kind != textNode:
			e.add(value.position, "", "has a key that is not a word; fill in any {{placeholder}} and check the colons")
		case twice:
			e.add(value.position, "", fmt.Sprintf("key %s is already on line %d; keep one of the two", shownKey(key.text), first))
		case key.text == "<<" && value.kind == listNode:
			lines[key.text], sources = value.line, value.children
		case key.text == "<<":
			lines[key.text], sources = value.line, []*node{value}
		default:
			lines[key.text], own = value.line, append(own, value)
		}
	}
	for _, source := range sources {
		if source.kind != mappingNode {
			e.add(position{e.file, lines["<<"]}, "", "<< must be followed by a mapping, such as *anchor, or a list of them")
			continue
		}
		for _, value := range source.children {
			if _, has := lines[value.name]; !has {
				lines[value.name], own = value.line, append(own, value)
			}
		}
	}
	return own
}
