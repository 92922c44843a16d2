package model

import (
	"fmt"
	"slices"
	"strings"

	"github.com/cellrig/cellrig/internal/asn1gen/syntax"
)

// Resolve returns every type that the selection reaches, those written in place included, ordered by path.
func Resolve(modules []*syntax.Module, selection Selection) ([]*Type, error) {
	r := resolver{modules: map[string]*syntax.Module{}, selection: selection, named: map[instance]*Type{}, sets: map[instance]*Set{}}
	for _, m := range modules {
		r.modules[m.Name] = m
	}
	for i, name := range slices.Concat(selection.Envelopes, selection.Types) {
		home := slices.IndexFunc(selection.Modules, func(m string) bool {
			return r.modules[m] != nil && r.modules[m].Types[name] != nil
		})
		if home < 0 {
			return nil, fmt.Errorf("%s is not defined in %s", name, strings.Join(selection.Modules, " or "))
		}
		s := scope{module: r.modules[selection.Modules[home]], envelope: i < len(selection.Envelopes)}
		r.reference(s, &syntax.Type{Name: name}, []string{name})
	}
	if r.err != nil {
		return nil, r.err
	}
	slices.SortStableFunc(r.types, func(a, b *Type) int { return slices.Compare(a.Path, b.Path) })
	return r.types, nil
}

// maxHops bounds a chain of names, which is endless if they are defined by each other.
const maxHops = 64

type resolver struct {
	modules   map[string]*syntax.Module
	selection Selection
	named     map[instance]*Type
	sets      map[instance]*Set
	types     []*Type
	err       error
}

// instance is an assignment with its arguments.
type instance struct {
	module, name string
}

type scope struct {
	module   *syntax.Module
	params   map[string]argument
	envelope bool
	hops     int // aliases and parameterised types passed on the way here
}

// argument is what a parameter stands for: a type, an object set or, with neither, a number.
type argument struct {
	typ    *Type
	set    *Set
	number int64
}

// failf returns a stand-in so that the walk can end without checks.
func (r *resolver) failf(at *syntax.Type, format string, args ...any) *Type {
	if r.err == nil {
		r.err = fmt.Errorf("line %d: %s", at.Line, fmt.Sprintf(format, args...))
	}
	return &Type{Kind: syntax.Null, Path: []string{"?"}}
}

// home returns the module whose definition of name is meant in m.
func (r *resolver) home(m *syntax.Module, name string) *syntax.Module {
	if from := r.modules[m.Imports[name]]; from != nil {
		return from
	}
	return m
}

func (r *resolver) resolve(s scope, src *syntax.Type, path []string) *Type {
	if src.Kind == syntax.Reference {
		return r.reference(s, src, path)
	}
	if src.Kind == syntax.Open {
		return r.classField(s, src, path)
	}
	t := &Type{Path: path}
	r.fill(t, s, src)
	return t
}

func (r *resolver) reference(s scope, src *syntax.Type, path []string) *Type {
	if t := s.params[src.Name].typ; t != nil {
		return t
	}
	home := r.home(s.module, src.Name)
	a := home.Types[src.Name]
	switch {
	case a == nil:
		return r.failf(src, "type %s is not defined", src.Name)
	case len(a.Params) != len(src.Args):
		return r.failf(src, "%s takes %d parameters, not %d", src.Name, len(a.Params), len(src.Args))
	case s.hops > maxHops || r.err != nil:
		return r.failf(src, "%s is defined by itself", src.Name)
	}
	inner := scope{module: home, params: map[string]argument{}, envelope: s.envelope && !r.selected(a.Name)}
	key := instance{home.Name, a.Name}
	for i, param := range a.Params {
		arg, name := r.argument(s, src, src.Args[i], append(slices.Clip(path), param))
		inner.params[param] = arg
		key.name += "-" + name
	}
	isAlias := a.Type.Kind == syntax.Reference || a.Type.Kind == syntax.Open
	if isAlias || len(a.Params) > 0 {
		inner.hops = s.hops + 1
	}
	if isAlias {
		return r.resolve(inner, a.Type, []string{key.name})
	}
	if r.named[key] == nil {
		r.named[key] = &Type{Path: []string{key.name}}
		r.fill(r.named[key], inner, a.Type)
	}
	return r.named[key]
}

// argument also returns the name that tells this instance of a parameterised type from the others.
func (r *resolver) argument(s scope, at *syntax.Type, src syntax.Arg, path []string) (argument, string) {
	switch {
	case src.Type != nil:
		t := r.resolve(s, src.Type, path)
		return argument{typ: t}, strings.Join(t.Path, "-")
	case src.Set != "":
		set := r.set(s, at, src.Set)
		return argument{set: set}, set.Name
	}
	n := r.number(s, at, src.Value)
	return argument{number: n}, fmt.Sprint(n)
}

func (r *resolver) selected(name string) bool { return slices.Contains(r.selection.Types, name) }

func (r *resolver) fill(t *Type, s scope, src *syntax.Type) {
	r.types = append(r.types, t)
	t.Kind, t.Extensible = src.Kind, src.Extensible
	if b := src.Range; b != nil {
		t.Range = &Range{Lo: r.number(s, src, b.Lo), Hi: r.number(s, src, b.Hi), Extensible: b.Extensible}
		if t.Range.Lo > t.Range.Hi || t.Kind != syntax.Integer && t.Range.Lo < 0 {
			r.failf(src, "%d..%d is no range for this type", t.Range.Lo, t.Range.Hi)
		}
		for _, other := range b.Others { // PER sees only the ends of a union (X.691 §10.3)
			n := r.number(s, src, other)
			t.Range.Lo, t.Range.Hi = min(t.Range.Lo, n), max(t.Range.Hi, n)
		}
	}
	if src.Elem != nil {
		t.Elem = r.resolve(s, src.Elem, append(slices.Clip(t.Path), "item"))
	}
	if (t.Kind == syntax.Choice || t.Kind == syntax.Enumerated) && len(src.Components) == 0 {
		r.failf(src, "there is nothing to choose from")
	}
	t.Components = r.components(t, s, src.Components)
	for _, a := range src.Additions {
		t.Additions = append(t.Additions, Addition{Components: r.components(t, s, a.Components), Group: a.Group})
	}
}

func (r *resolver) components(parent *Type, s scope, sources []syntax.Component) []Component {
	components := make([]Component, len(sources))
	for i, src := range sources {
		c := Component{Name: src.Name, Optional: src.Optional}
		switch {
		case src.Type == nil:
		case s.envelope && parent.Kind == syntax.Choice && src.Type.Kind == syntax.Reference && !r.selected(src.Type.Name):
			c.Omitted = src.Type.Name
		default:
			c.Type = r.resolve(s, src.Type, append(slices.Clip(parent.Path), src.Name))
		}
		components[i] = c
	}
	return components
}

func (r *resolver) number(s scope, at *syntax.Type, v syntax.Value) int64 {
	if arg, ok := s.params[v.Name]; ok {
		return arg.number
	}
	m := s.module
	for hops := 0; v.Name != ""; hops++ {
		m = r.home(m, v.Name)
		next, ok := m.Values[v.Name]
		if !ok || hops > maxHops {
			r.failf(at, "value %s is not defined", v.Name)
			return 0
		}
		v = next
	}
	if v.Huge {
		r.failf(at, "a number of more than 63 bits is not supported")
	}
	return v.Number
}
