package model

import (
	"maps"
	"slices"

	"github.com/cellrig/cellrig/internal/asn1gen/syntax"
)

// classField resolves CLASS.&field: to the type of the field's values or, if it holds a type, to an open type.
func (r *resolver) classField(s scope, src *syntax.Type, path []string) *Type {
	class, home := r.class(s.module, src, src.Name)
	field, ok := class.Fields[src.Field]
	switch {
	case !ok:
		return r.failf(src, "class %s has no field %s", src.Name, src.Field)
	case s.hops > maxHops:
		return r.failf(src, "%s.&%s is defined by itself", src.Name, src.Field)
	case field.Type != nil:
		return r.resolve(scope{module: home, hops: s.hops + 1}, field.Type, []string{src.Name, src.Field})
	}
	t := &Type{Kind: syntax.Open, Path: path, Field: src.Field, Set: r.set(s, src, src.Set)}
	r.types = append(r.types, t)
	return t
}

func (r *resolver) class(m *syntax.Module, at *syntax.Type, name string) (*syntax.Class, *syntax.Module) {
	home := r.home(m, name)
	if home.Classes[name] == nil {
		r.failf(at, "class %s is not defined", name)
		return new(syntax.Class), home
	}
	return home.Classes[name], home
}

func (r *resolver) set(s scope, at *syntax.Type, name string) *Set {
	if set := s.params[name].set; set != nil {
		return set
	}
	home := r.home(s.module, name)
	key := instance{home.Name, name}
	if r.sets[key] != nil {
		return r.sets[key]
	}
	set := &Set{Name: name}
	r.sets[key] = set
	if home.Sets[name] == nil {
		r.failf(at, "object set %s is not defined", name)
		return set
	}
	for _, e := range home.Sets[name].Elements {
		switch from := r.home(home, e.Name); {
		case e.Object != nil:
			set.Objects = append(set.Objects, r.object(home, at, e.Object))
		case from.Objects[e.Name] != nil:
			set.Objects = append(set.Objects, r.object(from, at, from.Objects[e.Name]))
		default:
			set.Objects = append(set.Objects, r.set(scope{module: home}, at, e.Name).Objects...)
		}
	}
	return set
}

func (r *resolver) object(m *syntax.Module, at *syntax.Type, src *syntax.Object) Object {
	o := Object{Values: map[string]Value{}, Types: map[string]Component{}}
	class, home := r.class(m, at, src.Class)
	settings, err := class.Read(src)
	if r.err == nil {
		r.err = err
	}
	for _, name := range slices.Sorted(maps.Keys(settings)) {
		switch setting := settings[name]; {
		case r.err != nil:
		case setting.Type == nil:
			governor := r.resolve(scope{module: home}, class.Fields[name].Type, []string{src.Class, name})
			o.Values[name] = r.value(m, at, governor, setting.Value)
		case setting.Type.Kind != syntax.Reference:
			r.failf(setting.Type, "a type written in place in an object is not supported")
		case r.selected(setting.Type.Name):
			o.Types[name] = Component{Name: setting.Type.Name, Type: r.resolve(scope{module: m}, setting.Type, nil)}
		default:
			o.Types[name] = Component{Name: setting.Type.Name, Omitted: setting.Type.Name}
		}
	}
	return o
}

func (r *resolver) value(m *syntax.Module, at *syntax.Type, governor *Type, v syntax.Value) Value {
	if governor.Kind != syntax.Enumerated {
		return Value{Name: v.Name, Number: r.number(scope{module: m}, at, v)}
	}
	index := slices.IndexFunc(governor.All(), func(item Component) bool { return item.Name == v.Name })
	if index < 0 {
		r.failf(at, "%s has no item %q", governor.Path[0], v.Name)
	}
	return Value{Name: v.Name, Number: int64(index)}
}
