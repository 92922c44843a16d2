// Package model turns parsed modules into the types that a selection of messages can reach, with every
// reference, parameter and bound resolved. It knows neither Go nor any encoding rules.
package model

import "github.com/cellrig/cellrig/internal/asn1gen/syntax"

// Selection says what to model.
type Selection struct {
	// Modules are searched, in order, for the names below.
	Modules []string
	// Envelopes are the types that carry a channel's messages. Where one of their choices offers a named type
	// that is not among Types, that alternative is omitted.
	Envelopes []string
	// Types are modelled with all that they refer to or contain. A type that only an information object names,
	// as with an IE or the message of a procedure, is omitted unless it is among them too.
	Types []string
}

// Type is a resolved type. All references to one assignment share one Type, so types may form cycles.
type Type struct {
	Kind syntax.Kind // never Reference
	// Path is the name of the assignment, followed, for a type written in place, by the components that lead to it.
	Path []string

	Range *Range // of an Integer's value, or of the size of a string or SequenceOf
	Elem  *Type  // SequenceOf; what a string contains

	Set   *Set   // Open: the objects that say what it may hold
	Field string // Open: the field of theirs that does

	// Components are those of a Sequence or Choice, or, without types, the items of an Enumerated.
	Components []Component
	Extensible bool
	Additions  []Addition
}

// Component is a named part of a type.
type Component struct {
	Name     string
	Type     *Type
	Optional bool
	Omitted  string // in place of Type, the name of one that was not selected
}

// Addition is what follows an extension marker: one component, or a group of them.
type Addition struct {
	Components []Component
	Group      bool
}

// Set is a set of information objects, with those of the sets that it names.
type Set struct {
	Name    string
	Objects []Object
}

// Object is an information object's settings, by the names of its class's fields.
type Object struct {
	Values map[string]Value
	Types  map[string]Component
}

// Value is a number or, by its index, an enumeration's item. The name is empty for a number written as such.
type Value struct {
	Name   string
	Number int64
}

// Range is a pair of inclusive bounds.
type Range struct {
	Lo, Hi     int64
	Extensible bool
}

// All returns the components of the root and then those of the additions.
func (t *Type) All() []Component {
	all := append([]Component(nil), t.Components...)
	for _, a := range t.Additions {
		all = append(all, a.Components...)
	}
	return all
}
