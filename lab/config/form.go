package config

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
)

// form ties a Go value to its spelling in a file, in both directions.
type form interface {
	// read sets the value from n, or reports why not. n is never unset.
	read(r *report, at path, n *node)
	// write returns nil for a zero value that stands for the default. It takes any value, valid or not.
	write() *node
}

// scalar is the form of a single value.
type scalar struct {
	want  string // completes "must be"
	parse func(text string) bool
	print func() *node
}

func (s scalar) write() *node { return s.print() }

func (s scalar) read(r *report, at path, n *node) {
	// The text is never echoed: any value may be a secret on the wrong line.
	switch {
	case n.kind == listNode || n.kind == mappingNode:
		r.add(n.position, at, "must be "+s.want+", not a list or a mapping")
	case strings.ContainsRune(n.text, unicode.ReplacementChar):
		r.add(n.position, at, notUTF8)
	case s.parse(n.text):
	case strings.Contains(n.text, " //") || strings.Contains(n.text, " /*") || strings.Contains(n.text, "#"):
		r.add(n.position, at, "must be "+s.want+"; start a comment with a space and #")
	case isUnmarkedHex(n.text) && s.parse("0x"+n.text):
		r.add(n.position, at, "must be "+s.want+"; put 0x before hex")
	default:
		r.add(n.position, at, "must be "+s.want+lookAlike(n.text))
	}
}

// key is one key of a mapping.
type key struct {
	name string
	form form
}

// mapping is the form of a struct. Its keys are read and written in their order here.
type mapping struct {
	keys []key
	// start, if set, gives defaults to keys whose zero is a value of its own.
	start func()
	// finish, if set, joins the keys that were read into one value. It returns a problem, or "".
	finish func() string
	absent bool
	bare   bool // a single value stands for the first key
}

func (m mapping) names() []string {
	names := make([]string, len(m.keys))
	for i, k := range m.keys {
		names[i] = k.name
	}
	return names
}

func (m mapping) read(r *report, at path, n *node) {
	names := m.names()
	if m.bare && n.kind == textNode {
		m.keys[0].form.read(r, at, n)
		return
	}
	if n.kind != mappingNode {
		r.add(n.position, at, fmt.Sprintf("must be a mapping, such as {%s: ...}; its keys are %s", names[0], strings.Join(names, ", ")))
		return
	}
	for _, c := range n.children {
		if !slices.Contains(names, c.name) {
			unknownKey(r, at, c, names)
		}
	}
	if m.start != nil {
		m.start()
	}
	for _, k := range m.keys {
		if c := n.child(k.name); !c.unset() {
			k.form.read(r, at.key(k.name), c)
		}
	}
	if m.finish != nil {
		if problem := m.finish(); problem != "" {
			r.add(n.position, at, problem)
		}
	}
}

func unknownKey(r *report, in path, n *node, known []string) {
	if r.full() {
		return
	}
	name, cure := n.name, lookAlike(n.name)
	if end := strings.IndexAny(name, ":="); end >= 0 {
		name, cure = name[:end], ", and a key ends with a colon and a space"
	}
	r.add(n.position, in, fmt.Sprintf("unknown key %s; the nearest known key is %q%s", shownKey(n.name), nearest(name, known), cure))
}

func (m mapping) write() *node {
	if m.absent {
		return nil
	}
	n := &node{kind: mappingNode}
	for _, k := range m.keys {
		if c := k.form.write(); c != nil {
			c.name = k.name
			n.children = append(n.children, c)
		}
	}
	return n
}

// list is the form of a slice. It keeps nil, the default, apart from empty, which is none.
type list struct {
	least, most int
	length      int // -1 for nil
	resize      func(length int)
	item        func(i int) form
}

func listOf[T any](values *[]T, item func(*T) form) list {
	l := list{
		most:   maxNodes,
		length: len(*values),
		resize: func(length int) { *values = make([]T, length) },
		item:   func(i int) form { return item(&(*values)[i]) },
	}
	if *values == nil {
		l.length = -1
	}
	return l
}

func (l list) notEmpty() list    { l.least = 1; return l }
func (l list) atMost(n int) list { l.most = n; return l }

func (l list) read(r *report, at path, n *node) {
	switch {
	case n.kind != listNode:
		r.add(n.position, at, "must be a list: put it in [ ], or start each item with a dash")
		return
	case len(n.children) < l.least:
		r.add(n.position, at, "is empty; list at least one, or leave the key out for the default")
		return
	case len(n.children) > l.most:
		r.add(n.position, at, fmt.Sprintf("has %d items; list at most %d", len(n.children), l.most))
		return
	}
	l.resize(len(n.children))
	for i, c := range n.children {
		if c.unset() {
			r.add(c.position, at.item(i), "is empty; fill it in or remove it")
		} else {
			l.item(i).read(r, at.item(i), c)
		}
	}
}

func (l list) write() *node {
	if l.length < 0 {
		return nil
	}
	n := &node{kind: listNode, children: make([]*node, l.length)}
	for i := range n.children {
		if n.children[i] = l.item(i).write(); n.children[i] == nil {
			n.children[i] = &node{kind: nullNode}
		}
	}
	return n
}

// optional is the form of a pointer, for a value whose zero does not mean the default.
type optional struct {
	form
	present bool
	keep    func()
}

func optionalOf[T any](pointer **T, of func(*T) form) form {
	value := new(T)
	if *pointer != nil {
		*value = **pointer
	}
	return optional{of(value), *pointer != nil, func() { *pointer = value }}
}

func (o optional) read(r *report, at path, n *node) {
	o.form.read(r, at, n)
	o.keep()
}

func (o optional) write() *node {
	if !o.present {
		return nil
	}
	return o.form.write()
}
