package s1ap

import (
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	"github.com/free5gc/aper"

	"github.com/cellrig/cellrig/proto/internal/aligned"
	"github.com/cellrig/cellrig/proto/internal/ap"
)

// coder copies one value between its generated type and its typed form. It keeps the first error.
type coder struct {
	reading bool
	err     error
}

// layout pairs the parts of a generated W with those of a T. It stores through v only when reading, so that a
// message can be encoded from several goroutines.
type layout[W, T any] = func(c *coder, w *W, v *T)

func (c *coder) fail(err error) {
	if c.err == nil {
		c.err = err
	}
}

func (c *coder) failf(format string, args ...any) { c.fail(fmt.Errorf(format, args...)) }

// openType codes the contents of an open type. This is where the library does its work.
func openType[O ~[]byte, W, T any](c *coder, octets *O, v *T, open aligned.Open[W], l layout[W, T]) {
	w := new(W)
	if c.reading && c.err == nil {
		c.err = open.Unmarshal(*octets, w)
	}
	if c.err == nil {
		l(c, w, v)
	}
	if !c.reading && c.err == nil {
		*octets, c.err = open.Marshal(w)
	}
}

type unsigned interface {
	~uint8 | ~uint16 | ~uint32 | ~uint64
}

// integer codes an INTEGER (0..high).
func integer[T unsigned](c *coder, w *int64, v *T, what string, high int64) {
	if !c.reading {
		*w = int64(*v)
	}
	if *w < 0 || *w > high {
		c.failf("%s %d is not within 0 to %d", what, uint64(*w), high)
	} else if c.reading {
		*v = T(*w)
	}
}

// enumerated codes an extensible ENUMERATED by its index. The limit leaves room for later releases' values.
func enumerated[T ~uint8](c *coder, w *aper.Enumerated, v *T, what string) {
	const limit = 128
	if !c.reading {
		*w = aper.Enumerated(*v)
	}
	if *w >= limit {
		c.failf("%s %d is %w", what, *w, ap.ErrNotComprehended)
	} else if c.reading {
		*v = T(*w)
	}
}

// oneOf codes an ENUMERATED whose values stand for those given.
func oneOf[T comparable](c *coder, w *aper.Enumerated, v *T, what string, values ...T) {
	switch i := slices.Index(values, *v); {
	case c.reading && *w < aper.Enumerated(len(values)):
		*v = values[*w]
	case c.reading:
		c.failf("%s number %d is %w", what, *w, ap.ErrNotComprehended)
	case i < 0:
		c.failf("%s %v is not one of %v", what, *v, slices.Clone(values))
	default:
		*w = aper.Enumerated(i)
	}
}

// flag codes an extensible ENUMERATED of one value, which says what it has to say by being there.
func flag(c *coder, w *aper.Enumerated, v *bool) { oneOf(c, w, v, "indication", true) }

// bitString codes a number as a BIT STRING of a fixed size. Of a longer one, from a later release, it reads the start.
func bitString[T unsigned](c *coder, w *aper.BitString, v *T, what string, size uint64) {
	switch {
	case c.reading:
		var octets [8]byte
		copy(octets[:], w.Bytes)
		*v = T(binary.BigEndian.Uint64(octets[:]) >> (64 - size))
	case uint64(*v)>>size != 0:
		c.failf("%s %d does not fit in %d bits", what, uint64(*v), size)
	default:
		*w = aper.BitString{Bytes: binary.BigEndian.AppendUint64(nil, uint64(*v)<<(64-size))[:(size+7)/8], BitLength: size}
	}
}

// number codes a number as an OCTET STRING of a fixed size.
func number[T unsigned](c *coder, w *aper.OctetString, v *T, what string, octets uint64) {
	s := aper.BitString{Bytes: *w}
	bitString(c, &s, v, what, 8*octets)
	*w = s.Bytes
}

// octetString codes an OCTET STRING of any size. An empty one is read as nil, and left out if it is optional.
func octetString(c *coder, w *aper.OctetString, v *[]byte) {
	if c.reading && len(*w) > 0 {
		*v = *w
	} else if !c.reading && len(*v) > 0 {
		*w = *v
	}
}

// choice codes which alternative in the root of an extensible CHOICE is meant, counting from 1, and returns that.
// After an error it returns 0.
func (c *coder) choice(form, present *int, chosen int, what string) int {
	if !c.reading {
		*form, *present = aligned.InRoot, chosen
	} else if *form != aligned.InRoot {
		c.failf("this kind of %s is %w", what, ap.ErrNotComprehended)
	}
	return *present
}

// list codes a SEQUENCE (SIZE(1..most)) OF.
func list[W, T any](c *coder, w *[]W, v *[]T, what string, most int, l layout[W, T]) {
	if c.reading {
		*v = make([]T, len(*w))
	} else {
		*w = make([]W, len(*v))
	}
	if n := len(*v); n < 1 || n > most {
		c.failf("there are %d %s, not 1 to %d", n, what, most)
	}
	for i := 0; i < len(*v) && c.err == nil; i++ {
		l(c, &(*w)[i], &(*v)[i])
	}
}

// items codes a list whose items are IEs, and so have a criticality each. An item that is not comprehended is left
// out, unless its criticality is reject (TS 36.413 §10.3.4.2). A list with no item left is itself not comprehended.
func items[W, T any](c *coder, w *[]aligned.Field, v *[]T, what string, ie *aligned.IE[W], l layout[W, T]) {
	if !c.reading {
		list(c, w, v, what, aligned.MaxItems, func(c *coder, f *aligned.Field, v *T) { writeInner(c, f, v, ie, l) })
		return
	}
	for _, f := range *w {
		if c.err != nil {
			return
		}
		if f.ID != ie.ID {
			c.judge(f)
			continue
		}
		var item T
		if openType(c, &f.Value, &item, ie.Open, l); c.err == nil {
			*v = append(*v, item)
		} else if ap.MayPassOver(c.err, ap.Criticality(f.Criticality)) {
			c.err = nil
		} else if errors.Is(c.err, ap.ErrNotComprehended) {
			c.err = ap.UnknownInnerIE{ID: f.ID, Reason: c.err} // whatever the criticality of its list
		}
	}
	if len(*v) == 0 {
		c.failf("a list of such %s is %w", what, ap.ErrNotComprehended)
	}
}

func writeInner[W, T any](c *coder, f *aligned.Field, v *T, ie *aligned.IE[W], l layout[W, T]) {
	f.ID, f.Criticality = ie.ID, aper.Enumerated(ie.Criticality)
	openType(c, &f.Value, v, ie.Open, l)
	c.fail(aligned.CheckInner(f.Value))
}

// extension reads an extension IE if it is there.
func extension[W, T any](c *coder, list *aligned.Long[aligned.Field], ie *aligned.IE[W], v *T, l layout[W, T]) {
	received := list.All()
	if i := slices.IndexFunc(received, func(f aligned.Field) bool { return f.ID == ie.ID }); c.reading && i >= 0 {
		openType(c, &received[i].Value, v, ie.Open, l)
	}
}

// judge passes over an unknown IE within a value, unless its criticality is reject.
func (c *coder) judge(f aligned.Field) {
	if ap.Criticality(f.Criticality) == ap.Reject {
		c.fail(ap.UnknownInnerIE{ID: f.ID})
	}
}

// pointer lays out a value that is optional, and is there.
func pointer[W, T any](c *coder, w *W, p **T, l layout[W, T]) {
	if c.reading {
		*p = new(T)
	}
	l(c, w, *p)
}

// maybe lays out a component that is optional in both forms.
func maybe[W, T any](c *coder, w **W, p **T, l layout[W, T]) {
	if *p != nil {
		*w = new(W)
	}
	if *w != nil {
		pointer(c, *w, p, l)
	}
}

// sequence is a generated SEQUENCE that has iE-Extensions, as nearly all of S1AP's do.
type sequence interface {
	Extensions() (received []aligned.Field, known aligned.Set)
}

// end judges the extension IEs of a SEQUENCE.
func (c *coder) end(w sequence) {
	received, known := w.Extensions()
	for _, f := range received {
		if !slices.Contains(known, f.ID) {
			c.judge(f)
		}
	}
}
