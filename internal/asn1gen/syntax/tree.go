// Package syntax parses the part of ASN.1 (ITU-T X.680 to X.683) that 3GPP's RRC and S1AP modules use.
// It resolves no names.
package syntax

// Module is one DEFINITIONS block.
type Module struct {
	Name    string
	Imports map[string]string // symbol to module
	Types   map[string]*Assignment
	Values  map[string]Value
	Classes map[string]*Class
	Objects map[string]*Object
	Sets    map[string]*Set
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
	CharacterString // of one octet a character
	ObjectIdentifier
	Open // a field of a class; package model keeps this kind for those that hold a type
)

// Type is a type as it is written.
type Type struct {
	Kind Kind
	Line int

	Name string // Reference; the class of an Open
	Args []Arg  // Reference

	Field string // Open
	Set   string // Open: the objects that constrain it

	Range *Range // of an Integer's value, or of the size of a string or SequenceOf
	Elem  *Type  // SequenceOf; what a string contains

	// Components are those of a Sequence or Choice, or, without types, the items of an Enumerated.
	Components []Component
	Extensible bool
	Additions  []Addition
}

// Arg is an actual parameter: a type, an object set or, with neither, a value.
type Arg struct {
	Type  *Type
	Set   string
	Value Value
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
	Others     []Value // single values joined to it by |
	Extensible bool
}

// Value is a number, or the name of one.
type Value struct {
	Name   string
	Number int64
	Huge   bool // the number does not fit, which matters only if it is used
}
