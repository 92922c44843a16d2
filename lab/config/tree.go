package config

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v4"
)

// Bounds on one file, with its aliases expanded.
const (
	maxDepth = 32
	maxNodes = 1 << 20
	maxText  = 4 * maxFileSize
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
	if !ok {
		return nil
	}
	root := &node{position: position{file, 1}, kind: mappingNode}
	e := expander{report: r, file: file}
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
			switch tree := e.expand(content, 0); {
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

const foreignComment = "is a comment that YAML does not know; start it with #"

// isForeignComment knows the comments that people put in JSON.
func isForeignComment(text string) bool {
	return strings.HasPrefix(text, "//") || strings.HasPrefix(text, "/*")
}

func syntaxError(r *report, file, text string, err error) {
	failure, ok := errors.AsType[*yaml.LoadError](err)
	if !ok {
		r.add(position{file: file}, "", "is not valid YAML: "+err.Error()+"; check the indentation, brackets and quotes")
		return
	}
	lines := strings.Split(strings.TrimSuffix(text, "\n"), "\n")
	line := min(max(failure.Mark.Line, 1), len(lines))
	for _, n := range []int{line, min(line+1, len(lines))} {
		rest := strings.TrimLeft(lines[n-1], " \t-")
		if indent := strings.TrimSuffix(lines[n-1], rest); strings.Contains(indent, "\t") && (n == line || strings.Contains(failure.Message, "tab")) {
			r.add(position{file, n}, "", "is indented with a tab, which YAML forbids; indent with spaces")
			return
		}
	}
	// YAML takes a fence or a foreign comment for text, and stumbles only some lines on.
	for n := 1; n <= line; n++ {
		if start := strings.TrimSpace(lines[n-1]); strings.HasPrefix(start, "```") {
			r.add(position{file, n}, "", "is a Markdown fence; remove the lines of ```")
			return
		} else if isForeignComment(start) {
			r.add(position{file, n}, "", foreignComment)
			return
		}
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

// expander copies YAML's tree, with aliases and merge keys replaced by what they stand for.
type expander struct {
	*report
	file        string
	nodes, text int
	stopped     bool
}

func (e *expander) expand(y *yaml.Node, depth int) *node {
	n := &node{position: position{e.file, y.Line}}
	if !e.afford(y, depth) {
		return n
	}
	if y.Tag != "" && y.Style&yaml.TaggedStyle != 0 && (!strings.HasPrefix(y.Tag, "!!") || y.Tag == "!!binary") {
		e.add(n.position, "", "has a YAML tag, which cellrig does not read; write the value itself")
		return n
	}
	if y.Kind == yaml.ScalarNode && y.Style == 0 && isForeignComment(y.Value) {
		// YAML runs such a comment into the key or value after it, so what follows cannot be judged.
		e.add(n.position, "", foreignComment)
		e.stopped = true
		return n
	}
	switch y.Kind {
	case yaml.AliasNode:
		return e.expand(y.Alias, depth+1)
	case yaml.SequenceNode:
		n.kind = listNode
		for _, item := range y.Content {
			n.children = append(n.children, e.expand(item, depth+1))
		}
	case yaml.MappingNode:
		n.kind, n.children = mappingNode, e.entries(y, depth+1)
	default:
		if y.ShortTag() != "!!null" {
			n.kind, n.text = textNode, strings.TrimSpace(y.Value)
		} else if y.Value != "" {
			n.kind = nullNode
		}
	}
	return n
}

func (e *expander) afford(y *yaml.Node, depth int) bool {
	e.nodes, e.text = e.nodes+1, e.text+len(y.Value)
	switch at := (position{e.file, y.Line}); {
	case e.stopped:
	case depth > maxDepth:
		e.add(at, "", fmt.Sprintf("nests more than %d deep; check for an alias within its own anchor", maxDepth))
	case e.nodes > maxNodes || e.text > maxText:
		e.add(at, "", "holds too many values once its aliases are expanded; use count for a range of UEs")
	default:
		return true
	}
	e.stopped = true
	return false
}

// entries returns a mapping's values. Its own keys win over merged ones, and earlier merged ones over later.
func (e *expander) entries(y *yaml.Node, depth int) []*node {
	var own, sources []*node
	lines := map[string]int{}
	for pair := range slices.Chunk(y.Content, 2) {
		key, value := e.expand(pair[0], depth), e.expand(pair[1], depth)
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
