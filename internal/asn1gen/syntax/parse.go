package syntax

import (
	"errors"
	"fmt"
	"strconv"
)

// Parse reads the modules of one file.
func Parse(text string) ([]*Module, error) {
	tokens, err := lex(text)
	if err != nil {
		return nil, err
	}
	p := parser{tokens: tokens}
	var modules []*Module
	for p.peek() != "" {
		modules = append(modules, p.module())
	}
	if p.err != nil {
		return nil, p.err
	}
	return modules, nil
}

// parser keeps its first error and then sees only the end of the input, so every loop ends.
type parser struct {
	tokens []token
	err    error
}

func (p *parser) peek() string { return p.tokens[0].text }

func (p *parser) take() string {
	text := p.peek()
	if text != "" {
		p.tokens = p.tokens[1:]
	}
	return text
}

func (p *parser) accept(text string) bool {
	if p.peek() != text {
		return false
	}
	p.take()
	return true
}

func (p *parser) expect(texts ...string) {
	for _, text := range texts {
		if !p.accept(text) {
			p.want(strconv.Quote(text))
		}
	}
}

// until reports whether there is more before the closer, which it takes.
func (p *parser) until(closer string) bool {
	if p.peek() == "" {
		p.want(strconv.Quote(closer))
	}
	return p.err == nil && !p.accept(closer)
}

func (p *parser) want(what string) {
	found := "the end of the file"
	if p.peek() != "" {
		found = strconv.Quote(p.peek())
	}
	p.failf("want %s, found %s", what, found)
}

func (p *parser) failf(format string, args ...any) {
	if p.err == nil {
		p.err = fmt.Errorf("line %d: %s", p.tokens[0].line, fmt.Sprintf(format, args...))
		p.tokens = p.tokens[len(p.tokens)-1:]
	}
}

func (p *parser) startsWith(class func(byte) bool) bool { return p.peek() != "" && class(p.peek()[0]) }

func (p *parser) typeName() string {
	if !p.startsWith(isUpper) {
		p.want("a name that starts with a capital")
	}
	return p.take()
}

func (p *parser) identifier() string {
	if !p.startsWith(isLower) {
		p.want("a name that starts in lower case")
	}
	return p.take()
}

// list reads items parted by commas, and then the closer.
func (p *parser) list(closer string, item func()) {
	for more := p.peek() != closer; more; more = p.accept(",") {
		item()
	}
	p.expect(closer)
}

func (p *parser) module() *Module {
	m := &Module{Name: p.typeName(), Imports: map[string]string{}, Types: map[string]*Assignment{}, Values: map[string]Value{}}
	m.Classes, m.Objects, m.Sets = map[string]*Class{}, map[string]*Object{}, map[string]*Set{}
	if p.peek() == "{" {
		p.braces() // the module's object identifier
	}
	// Automatic tags make the order of a choice's alternatives the written one.
	p.expect("DEFINITIONS", "AUTOMATIC", "TAGS", "::=", "BEGIN")
	if p.accept("IMPORTS") {
		p.imports(m)
	}
	for p.until("END") {
		p.assignment(m)
	}
	return m
}

func (p *parser) imports(m *Module) {
	for p.until(";") {
		var names []string
		p.list("FROM", func() {
			if names = append(names, p.take()); p.accept("{") {
				p.expect("}")
			}
		})
		from := p.typeName()
		for _, name := range names {
			m.Imports[name] = from
		}
	}
}

func (p *parser) assignment(m *Module) {
	if m.defines(p.peek()) {
		p.failf("%s is defined twice", p.peek())
	}
	if p.startsWith(isLower) {
		name, governor := p.take(), p.typeName()
		if p.expect("::="); p.peek() == "{" {
			m.Objects[name] = &Object{Class: governor, tokens: p.braces()}
		} else {
			m.Values[name] = p.value()
		}
		return
	}
	a := &Assignment{Name: p.typeName()}
	if p.startsWith(isUpper) {
		m.Sets[a.Name] = p.set()
		return
	}
	if p.accept("{") {
		p.list("}", func() { a.Params = append(a.Params, p.param()) })
	}
	if p.expect("::="); p.accept("CLASS") {
		m.Classes[a.Name] = p.class()
		return
	}
	a.Type = p.typ()
	m.Types[a.Name] = a
}

func (m *Module) defines(name string) bool {
	_, isValue := m.Values[name]
	return isValue || m.Types[name] != nil || m.Classes[name] != nil || m.Objects[name] != nil || m.Sets[name] != nil
}

// param reads a formal parameter. Its governor is dropped, since each argument shows by its form what it is.
func (p *parser) param() string {
	name := p.typeName()
	if p.accept(":") {
		return p.take()
	}
	return name
}

func (p *parser) arg() Arg {
	switch {
	case p.peek() == "{":
		return Arg{Set: p.setName()}
	case p.startsWith(isUpper):
		return Arg{Type: p.typ()}
	}
	return Arg{Value: p.value()}
}

func (p *parser) value() Value {
	if p.startsWith(isLower) {
		return Value{Name: p.take()}
	}
	n, err := strconv.ParseInt(p.peek(), 10, 64)
	huge := errors.Is(err, strconv.ErrRange)
	if err != nil && !huge {
		p.want("a number, or its name")
	}
	p.take()
	return Value{Number: n, Huge: huge}
}

func (p *parser) typ() *Type {
	t := &Type{Line: p.tokens[0].line}
	switch name := p.typeName(); name {
	case "NULL":
		t.Kind = Null
	case "BOOLEAN":
		t.Kind = Boolean
	case "INTEGER":
		if t.Kind = Integer; p.peek() == "{" {
			p.braces() // names for some of its values
		}
	case "PrintableString", "VisibleString":
		t.Kind = CharacterString
	case "OBJECT":
		t.Kind = ObjectIdentifier
		p.expect("IDENTIFIER")
	case "BIT":
		t.Kind = BitString
		p.expect("STRING")
	case "OCTET":
		t.Kind = OctetString
		p.expect("STRING")
	case "ENUMERATED":
		t.Kind = Enumerated
		p.body(t, func() Component { return Component{Name: p.identifier()} })
	case "CHOICE":
		t.Kind = Choice
		p.body(t, func() Component { return Component{Name: p.identifier(), Type: p.typ()} })
	case "SEQUENCE":
		if p.peek() == "{" {
			t.Kind = Sequence
			p.body(t, p.component)
			break
		}
		t.Kind = SequenceOf
		p.constraint(t)
		p.expect("OF")
		t.Elem = p.typ()
	default:
		t.Kind, t.Name = Reference, name
		if p.accept(".") {
			p.classField(t)
		} else if p.accept("{") {
			p.list("}", func() { t.Args = append(t.Args, p.arg()) })
		}
	}
	p.constraint(t)
	return t
}

func (p *parser) body(t *Type, component func() Component) {
	p.expect("{")
	p.list("}", func() {
		switch {
		case !t.Extensible && p.accept("..."):
			t.Extensible = true
		case !t.Extensible:
			t.Components = append(t.Components, component())
		case p.accept("[["):
			group := Addition{Group: true}
			p.list("]]", func() { group.Components = append(group.Components, component()) })
			t.Additions = append(t.Additions, group)
		default:
			t.Additions = append(t.Additions, Addition{Components: []Component{component()}})
		}
	})
}

func (p *parser) component() Component {
	c := Component{Name: p.identifier(), Type: p.typ()}
	if p.accept("DEFAULT") {
		c.Optional = true
		p.take() // PER needs only to know that there is one
	} else {
		c.Optional = p.accept("OPTIONAL")
	}
	return c
}

func (p *parser) constraint(t *Type) {
	if !p.accept("(") {
		return
	}
	isString := t.Kind == BitString || t.Kind == OctetString
	switch {
	case isString && p.accept("CONTAINING"):
		t.Elem = p.typ()
	case (isString || t.Kind == CharacterString || t.Kind == SequenceOf) && p.accept("SIZE"):
		p.expect("(")
		t.Range = p.bounds()
		p.expect(")")
	case t.Kind == Integer:
		t.Range = p.bounds()
	case p.accept("WITH"): // inner subtyping is not visible to PER (X.691 §10.3)
		p.expect("COMPONENTS", "{")
		for p.until("}") {
			p.take()
		}
	default:
		p.want("a constraint that suits the type")
	}
	p.expect(")")
}

func (p *parser) bounds() *Range {
	r := &Range{Lo: p.value()}
	if r.Hi = r.Lo; p.accept("..") {
		r.Hi = p.value()
	}
	for p.accept("|") {
		r.Others = append(r.Others, p.value())
	}
	if r.Extensible = p.accept(","); r.Extensible {
		p.expect("...")
	}
	return r
}
