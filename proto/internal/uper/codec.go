// Package uper is the run time of generated codecs for the unaligned Packed Encoding Rules (ITU-T X.691).
//
// A generated type has one method, Code, which walks its fields and hands each to a Codec. The Codec either
// writes the field or reads it, so the two directions cannot drift apart and the generated code stays small.
// The first error sticks, and turns the rest of the walk into no-ops.
//
// An absent component is nil, also when it has a DEFAULT. A type that takes no bits, such as NULL, is a bool
// that says whether it is there. A CHOICE is a struct with one field set.
package uper

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/cellrig/cellrig/proto/internal/scratch"
)

// Value is a generated type. The name is that of the field which holds the value, for errors and for JSON.
type Value interface {
	Code(c *Codec, name string)
}

// ErrTruncated is the cause when the input ends before the value does.
var ErrTruncated = errors.New("the input ends too soon")

// OmittedError names a type that the module defines but that was left out of the generated code.
type OmittedError struct {
	Type string
}

func (e *OmittedError) Error() string { return "there is no codec for " + e.Type }

const (
	// maxDepth stops types that contain themselves. Those of 3GPP otherwise nest about 30 deep.
	maxDepth = 128
	// spareItems is how many list items an input may yield beyond one for each of its bits. Without such a
	// limit, lists of items that take no bits would let a few octets claim any amount of memory.
	spareItems = 1024
)

// Codec is the state of one encoding or decoding.
type Codec struct {
	bitBuffer
	decoding bool
	depth    int
	items    int    // list items that decoding may still yield
	field    string // the one in hand, for errors
	err      error
	json     *jsonWriter // nil unless describing
}

// workspace is a Codec with room for most messages.
type workspace struct {
	Codec
	room [256]byte
}

var workspaces scratch.Pool[workspace]

// Marshal returns the complete encoding of v. It does not change v.
func Marshal(v Value) ([]byte, error) {
	w := workspaces.Get()
	defer workspaces.Put(w)
	w.data = w.room[:0]
	if v.Code(&w.Codec, ""); w.err != nil {
		return nil, w.err
	}
	return bytes.Clone(w.complete()), nil
}

// Unmarshal decodes b into v, which must be zero and will share no memory with b. It skips unknown extensions,
// and ignores what follows the value, where later releases of RRC put their non-critical extensions.
func Unmarshal(b []byte, v Value) error {
	w := workspaces.Get()
	defer workspaces.Put(w)
	w.Codec = *newDecoder(b)
	v.Code(&w.Codec, "")
	return w.err
}

// Describe is Unmarshal that also returns the value as JSON, in the manner of X.697. Contained values are decoded
// in place, and unknown extensions are shown in hex.
func Describe(b []byte, v Value) ([]byte, error) {
	c := newDecoder(b)
	c.json = new(jsonWriter)
	if v.Code(c, ""); c.err != nil {
		return nil, c.err
	}
	return c.json.text, nil
}

func newDecoder(b []byte) *Codec {
	return &Codec{bitBuffer: bitBuffer{data: b}, decoding: true, items: 8*len(b) + spareItems}
}

// Make returns *p, which it first allocates if that is nil.
func Make[T any](p **T) *T {
	if *p == nil {
		*p = new(T)
	}
	return *p
}

// Omitted ends the walk at a type for which no code was generated.
func (c *Codec) Omitted(typeName string) {
	if c.err == nil {
		c.err = &OmittedError{Type: typeName}
	}
}

func (c *Codec) failf(format string, args ...any) {
	if c.err != nil {
		return
	}
	if c.err = fmt.Errorf(format, args...); c.field != "" {
		c.err = fmt.Errorf("%s: %w", c.field, c.err)
	}
}

// enter starts a value that has components; leave ends it.
func (c *Codec) enter(name string, bracket byte) {
	c.field = name
	if c.depth++; c.depth > maxDepth {
		c.failf("values nest more than %d deep", maxDepth)
	}
	if c.json != nil {
		c.json.open(name, bracket)
	}
}

func (c *Codec) leave() {
	c.depth--
	if c.json != nil {
		c.json.close()
	}
}
