package ap

import (
	"encoding/json"
	"fmt"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/cellrig/cellrig/proto/ident"
)

// Style says how a protocol's own types are described.
type Style struct {
	// Keys has the keys of fields that go by their type, or the type that they point to, and not by their name.
	Keys map[reflect.Type]string
	// Optional has the types whose zero value stands for nothing, besides flags, strings, pointers and lists.
	Optional []reflect.Type
	// Open, if set, is offered each string of octets, in case it holds a value of its own. The path names the fields
	// that lead to it, as in Sessions.Transfer.
	Open func(path string, octets []byte) (Object, bool)

	gaps []gap
}

// Describe lays out the struct that v points to. If that was read from a container, which may be nil, it adds the
// IEs that the struct does not show and those that were missing.
func (s Style) Describe(v reflect.Value, c *Container) Object {
	if c == nil {
		return s.members(v.Elem(), "")
	}
	s.gaps = c.gaps
	return append(s.members(v.Elem(), ""), c.leftovers()...)
}

// members describes the fields of a struct that are present.
func (s Style) members(v reflect.Value, prefix string) (o Object) {
	for f, value := range v.Fields() {
		switch {
		case f.Anonymous:
			o = append(o, s.members(value, prefix)...)
		case s.absent(value):
		default:
			o = append(o, Member{s.key(f), s.value(value, prefix+f.Name+".")})
		}
	}
	return o
}

// absent reports whether a field holds a stand-in, or a zero value that stands for nothing.
func (s Style) absent(v reflect.Value) bool {
	if slices.ContainsFunc(s.gaps, func(g gap) bool { return g.field.Equal(v.Addr()) }) {
		return true
	}
	switch v.Kind() {
	case reflect.Bool, reflect.String, reflect.Pointer, reflect.Slice:
		return v.IsZero()
	}
	return v.IsZero() && slices.Contains(s.Optional, v.Type())
}

func (s Style) value(v reflect.Value, prefix string) json.RawMessage {
	v = reflect.Indirect(v)
	switch x := v.Interface().(type) {
	case []byte:
		if s.Open != nil {
			if o, ok := s.Open(strings.TrimSuffix(prefix, "."), x); ok {
				return o.JSON()
			}
		}
		return Hex(x)
	case [32]byte:
		return Hex(x[:])
	case ident.TAI: // its String is for logs
		return s.members(v, prefix).JSON()
	case fmt.Stringer:
		return Text(x.String())
	}
	switch v.Kind() {
	case reflect.String:
		return Text(v.String())
	case reflect.Struct:
		return s.members(v, prefix).JSON()
	case reflect.Slice:
		items := make([]json.RawMessage, v.Len())
		for i := range items {
			items[i] = s.value(v.Index(i), prefix)
		}
		return enclose('[', items, ']')
	}
	return fmt.Append(nil, v.Interface())
}

// wordStart finds where a word begins in a Go name. A lone "s" is a plural, as in GUAMIs.
var wordStart = regexp.MustCompile(`([a-z])([A-Z])|([A-Z])([A-Z][a-z]{2})`)

func (s Style) key(f reflect.StructField) string {
	typ := f.Type
	if typ.Kind() == reflect.Pointer {
		typ = typ.Elem()
	}
	if key, ok := s.Keys[typ]; ok {
		return key
	}
	return strings.ToLower(wordStart.ReplaceAllString(f.Name, "${1}${3}_${2}${4}"))
}

// leftovers returns what the typed fields do not show.
func (c *Container) leftovers() (o Object) {
	var others, missing []json.RawMessage
	for _, f := range c.Fields {
		if !f.reproduced {
			others = append(others, append(c.nameIE(f.ID), Member{"criticality", Text(f.Criticality.String())}, Member{"hex", Hex(f.Value)}).JSON())
		}
	}
	for _, g := range c.gaps {
		if g.missing {
			missing = append(missing, c.nameIE(g.id).JSON())
		}
	}
	if len(others) > 0 {
		o = append(o, Member{"other_ies", enclose('[', others, ']')})
	}
	if len(missing) > 0 {
		o = append(o, Member{"missing_ies", enclose('[', missing, ']')})
	}
	if len(c.additions) > 0 {
		o = append(o, Member{"extension_additions", Hex(c.additions)})
	}
	if len(c.trailer) > 0 {
		o = append(o, Member{"trailing_octets", Hex(c.trailer)})
	}
	return o
}

func (c *Container) nameIE(id int64) Object {
	o := Object{{"id", strconv.AppendInt(nil, id, 10)}}
	if name, ok := c.protocol.IENames[id]; ok {
		o = append(o, Member{"name", Text(name)})
	}
	return o
}
