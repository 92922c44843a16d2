// Package aligned is the run time of generated types for the aligned Packed Encoding Rules (ITU-T X.691). The
// types are tagged structs, and github.com/free5gc/aper codes them.
//
// The library cannot read past an extension marker, and drops an open type that it does not know. So the generated
// types spell these out in terms that it can code, and that give the same bits:
//
//   - An open type is an OCTET STRING, which an Open codes in a second step.
//   - An extensible SEQUENCE is its root and then optional Additions, whose presence bit is the extension bit.
//   - An extensible CHOICE is a choice between its root and an Addition, whose index is the extension bit.
//     A root of one alternative is a plain struct. If that is a NULL, the CHOICE is only an optional Addition.
//   - A list whose length takes two octets is a Long.
//
// A CHOICE has a field Present, which counts its alternatives from 1. When reading, the library checks no range.
package aligned

import (
	"github.com/free5gc/aper"

	"github.com/cellrig/cellrig/proto/internal/ap"
)

// Message is a message of the protocol. Only one that was generated has IEs.
type Message struct {
	Name   string
	Header ap.Header
	IEs    Set
}

// Set is the ids of the IEs that a container may hold.
type Set []int64

// IE is a member of a set of IEs, whose value is a T.
type IE[T any] struct {
	ap.IE
	Open[T]
}

// NewIE takes the tags that a field of T's ASN.1 type would have.
func NewIE[T any](id int64, crit ap.Criticality, tags string) IE[T] {
	return IE[T]{ap.IE{ID: id, Criticality: crit}, Open[T]{tags}}
}

// Field is an IE within the value of another: an item of a list, or an extension IE.
type Field struct {
	ID          int64           `aper:"valueLB:0,valueUB:65535"`
	Criticality aper.Enumerated `aper:"valueLB:0,valueUB:2"`
	Value       aper.OctetString
}

// Long is a list of SIZE (1..n), where n is above MaxItems. The library makes room for all the items that a length
// claims before it reads one, so two octets could cost megabytes. Here the first of them reads as the index of a
// CHOICE that has one alternative, which refuses a list of more than MaxItems.
type Long[T any] struct {
	Present int
	Items   []T `aper:"sizeLB:1,sizeUB:256"`
}

// MaxItems is the most items that any list may have.
const MaxItems = 256

// All returns the items of a list, which may be absent.
func (l *Long[T]) All() []T {
	if l == nil {
		return nil
	}
	return l.Items
}

// LongOf returns the list of those items.
func LongOf[T any](items ...T) *Long[T] { return &Long[T]{1, items} }

// The values of Present in an extensible CHOICE.
const (
	InRoot = iota + 1
	InAddition
)

// Addition is an alternative after the extension marker of a CHOICE (X.691 §23.8).
type Addition struct {
	Index int64 `aper:"valueLB:0,valueUB:127"` // a normally small number, as far as 63
	Value aper.OctetString
}

// Alternative is an Addition that the module defines, and whose value is a T.
type Alternative[T any] struct {
	Index int64
	Open[T]
}

// NewAlternative takes the tags that a field of T's ASN.1 type would have.
func NewAlternative[T any](index int64, tags string) Alternative[T] {
	return Alternative[T]{index, Open[T]{tags}}
}

// Additions are the components after the extension marker of a SEQUENCE (X.691 §19.7 to §19.9), and are only ever
// skipped. Their number reads as the index of a CHOICE, and their bitmap as that of optional components. More than
// four are refused; S1AP has defined none, since it grows by extension IEs.
type Additions struct {
	Present int
	One     struct {
		A aper.OctetString `aper:"optional"`
	}
	Two struct {
		A, B aper.OctetString `aper:"optional"`
	}
	Three struct {
		A, B, C aper.OctetString `aper:"optional"`
	}
	Four struct {
		A, B, C, D aper.OctetString `aper:"optional"`
	}
}
