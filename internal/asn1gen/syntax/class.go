package syntax

// Class is an information object class (X.681 §9).
type Class struct {
	Fields  map[string]ClassField // by name, without the &
	phrases []phrase
}

// ClassField is a field that holds a value of its Type or, if that is nil, a type.
type ClassField struct {
	Type    *Type
	Default *Value
}

// phrase is one step of a class's own syntax: some words, and then the setting of a field (X.681 §10).
type phrase struct {
	words    []string
	field    string
	optional bool
}

// Object is an information object. Only its class, which may be defined later or elsewhere, can read it.
type Object struct {
	Class  string
	tokens []token
}

// Setting is what an object gives a field: a type or, if that is nil, a value.
type Setting struct {
	Type  *Type
	Value Value
}

// Set is a set of information objects. It makes no difference to PER which follow the extension marker.
type Set struct {
	Elements []Element
}

// Element is an object written in place, or else the name of an object or of another set.
type Element struct {
	Object *Object
	Name   string
}

// Read returns an object's settings, defaults included, by the names of their fields.
func (c *Class) Read(o *Object) (map[string]Setting, error) {
	p := parser{tokens: o.tokens}
	settings := map[string]Setting{}
	p.expect("{")
	for _, ph := range c.phrases {
		switch field := c.Fields[ph.field]; {
		case ph.optional && p.peek() != ph.words[0]:
			if field.Default != nil {
				settings[ph.field] = Setting{Value: *field.Default}
			}
		case field.Type == nil:
			p.expect(ph.words...)
			settings[ph.field] = Setting{Type: p.typ()}
		default:
			p.expect(ph.words...)
			settings[ph.field] = Setting{Value: p.value()}
		}
	}
	p.expect("}")
	return settings, p.err
}

func (p *parser) class() *Class {
	c := &Class{Fields: map[string]ClassField{}}
	p.expect("{")
	p.list("}", func() {
		var field ClassField
		p.expect("&")
		holdsValue := p.startsWith(isLower)
		name := p.take()
		if holdsValue {
			field.Type = p.typ()
			p.accept("UNIQUE")
		}
		if !p.accept("OPTIONAL") && holdsValue && p.accept("DEFAULT") {
			field.Default = new(p.value())
		}
		c.Fields[name] = field
	})
	p.expect("WITH", "SYNTAX", "{")
	for p.until("}") {
		c.phrases = append(c.phrases, p.phrase(c))
	}
	return c
}

func (p *parser) phrase(c *Class) phrase {
	ph := phrase{optional: p.accept("["), words: []string{p.typeName()}}
	for p.until("&") {
		ph.words = append(ph.words, p.typeName())
	}
	if _, ok := c.Fields[p.peek()]; !ok {
		p.want("a field of the class")
	}
	if ph.field = p.take(); ph.optional {
		p.expect("]")
	}
	return ph
}

func (p *parser) set() *Set {
	class, s := p.typeName(), new(Set)
	p.expect("::=", "{")
	p.list("}", func() {
		for more := !p.accept("..."); more; more = p.accept("|") {
			if p.peek() == "{" {
				s.Elements = append(s.Elements, Element{Object: &Object{Class: class, tokens: p.braces()}})
			} else {
				s.Elements = append(s.Elements, Element{Name: p.take()})
			}
		}
	})
	return s
}

func (p *parser) setName() string {
	p.expect("{")
	name := p.typeName()
	p.expect("}")
	return name
}

// classField reads what follows the dot in CLASS.&field ({Set}{@key}) (X.682 §10). The key is dropped: in 3GPP's
// modules it is always the first component.
func (p *parser) classField(t *Type) {
	p.expect("&")
	t.Kind, t.Field = Open, p.take()
	p.expect("(")
	if t.Set = p.setName(); p.peek() == "{" {
		p.braces()
	}
	p.expect(")")
}

// braces takes a pair of braces with all between them, and returns those tokens as an input of their own.
func (p *parser) braces() []token {
	var taken []token
	for depth := 0; p.err == nil && (depth > 0 || taken == nil); p.take() {
		switch taken = append(taken, p.tokens[0]); p.peek() {
		case "{":
			depth++
		case "}":
			depth--
		case "":
			p.want(`"}"`)
		}
	}
	return append(taken, token{line: p.tokens[0].line})
}
