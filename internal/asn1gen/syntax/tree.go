// Package syntax parses the part of ASN.1 (ITU-T X.680) that 3GPP's RRC modules use. It resolves no names.
package syntax

// Module is one DEFINITIONS block.
type Module struct {
	Name    string
	Imports map[string]string // symbol to module
	Types   map[string]*Assignment
	Values  map[string]Value
}

// Assignment gives a type a name.
type Assignment struct {
	Name   string
	Params []string
	Type   *Type
}

// Kind is what a type is built as.
type Kind uint8

// The kinds of type.
const (
	Reference Kind = iota
	Null
	Boolean
	Integer
	Enumerated
	BitString
	OctetString
	Sequence
	SequenceOf
	Choice
)

// Type is a type as it is written.
type Type struct {
	Kind Kind
	Line int

	Name string  // Reference
	Args []*Type // Reference

	Range *Range // of an Integer's value, or of the size of a string or SequenceOf
	Elem  *Type  // SequenceOf; what a string contains

	// Components are those of a Sequence or Choice, or, without types, the items of an Enumerated.
	Components []Component
	Extensible bool
	Additions  []Addition
}

// Component is a named part of a type.
type Component struct {
	Name     string
	Type     *Type
	Optional bool // OPTIONAL or DEFAULT
}

// Addition is what follows an extension marker: one component, or a group of them in [[ ]].
type Addition struct {
	Components []Component
	Group      bool
}

// Range is a constraint of the form (lo..hi) or (lo..hi, ...).
type Range struct {
	Lo, Hi     Value
	Extensible bool
}

// Value is a number, or the name of one.
type Value struct {
	Name   string
	Number int64
}
