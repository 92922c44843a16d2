package naseps

import (
	"fmt"
	"maps"
	"math/bits"
	"slices"

	"github.com/cellrig/cellrig/proto/internal/nasframe"
	"github.com/cellrig/cellrig/proto/internal/scratch"
	"github.com/cellrig/cellrig/proto/nasie"
)

// table is given the rows of a message in order, each with the field that holds its IE. By its mode it lists the
// rows, writes the fields or fills them in.
type table struct {
	nasframe.Checker
	mode mode
	from nasie.Sender

	rows []*spec // listing

	out   []byte // writing
	value [commonLength]byte

	found []foundIE // reading
	space [8]foundIE
	last  byte // the latest packed octet
}

type mode uint8

const (
	listing mode = iota
	writing
	reading
)

// commonLength is room for most messages, and so for most values.
const commonLength = 96

var tables scratch.Pool[table]

type foundIE struct {
	spec  *spec
	value []byte
}

func (t *table) take(ie nasframe.IE) {
	if ie.Fault == nasframe.None {
		t.found = append(t.found, foundIE{ie.Spec, slices.Clip(ie.Value)})
	}
}

// row is one IE. write appends its value, or nothing if it is absent. read is given a value of a length that s
// allows, and must leave its field zero if it fails: a malformed optional IE is an absent one (§7.7.1).
func (t *table) row(s *spec, write func(dst []byte) []byte, read func(b []byte) error) {
	switch t.mode {
	case listing:
		t.rows = append(t.rows, s)
	case writing:
		if value := write(t.value[:0]); t.Has(s, value) {
			t.out = s.Append(t.out, value)
		}
	case reading:
		if i := slices.IndexFunc(t.found, func(ie foundIE) bool { return ie.spec == s }); i >= 0 {
			if err := read(t.found[i].value); s.IEI == 0 {
				t.Fail(err)
			}
		}
	}
}

// skip is an IE with no field whose format is TV, so that its length must be known to get past it.
func (t *table) skip(s *spec) {
	t.row(s, func(dst []byte) []byte { return dst }, func([]byte) error { return nil })
}

// octets is an IE that is kept as it is.
func (t *table) octets(s *spec, v *[]byte) {
	t.row(s, func([]byte) []byte { return *v }, func(b []byte) error { *v = b; return nil })
}

// array is a mandatory IE of one length that is kept as it is.
func (t *table) array(s *spec, v []byte) {
	t.row(s, func([]byte) []byte { return v }, func(b []byte) error { copy(v, b); return nil })
}

// small is an IE of one octet or half an octet. Its value is sent if it is present or mandatory.
func (t *table) small(s *spec, present bool, value byte, read func(byte)) {
	mask, iei := byte(0xff), byte(0)
	if s.Format == nasframe.Half {
		mask, iei = 0x0f, s.IEI
	}
	t.row(s, func(dst []byte) []byte {
		if !present && s.IEI != 0 {
			return dst
		}
		return append(dst, iei|value)
	}, func(b []byte) error { read(b[0] & mask); return nil })
}

// number is an IE of one octet, such as a cause. An optional one is absent at zero.
func number[T ~uint8](t *table, s *spec, v *T) {
	t.small(s, *v != 0, byte(*v), func(octet byte) { *v = T(octet) })
}

// flag is an IE of which only the lowest bit counts, and which is sent only to set it.
func (t *table) flag(s *spec, v *bool) {
	t.small(s, *v, 1, func(half byte) { *v = half&1 != 0 })
}

// choice is an IE of one bit whose absence means neither value. Its field is the bit plus one.
func choice[T ~uint8](t *table, s *spec, v *T) {
	value := nasframe.Within(&t.Checker, s.Name, *v, 2)
	t.small(s, *v != 0, value-1, func(half byte) { *v = T(half&1 + 1) })
}

// packed starts a mandatory octet, whose fields are the calls of field and enum that follow.
func (t *table) packed(s *spec) {
	t.small(s, true, 0, func(octet byte) { t.last = octet })
}

// field is a number in the bits of the latest packed octet that the mask covers.
func field[T ~uint8](t *table, name string, mask byte, v *T) {
	switch shift := bits.TrailingZeros8(mask); t.mode {
	case writing:
		t.out[len(t.out)-1] |= nasframe.Within(&t.Checker, name, *v, T(mask>>shift)) << shift
	case reading:
		*v = T(t.last & mask >> shift)
	}
}

// bit is a field of one bit.
func (t *table) bit(mask byte, v *bool) {
	n := nasframe.Bit(*v)
	if field(t, "", mask, &n); t.mode == reading {
		*v = n != 0
	}
}

// codes maps what a field may hold on the wire to what it means. Where several codes mean the same, the one that is
// sent is its meaning's own number or else the highest, and the others are those that the clause calls unused.
// A code that is missing is reserved.
type codes[T ~uint8] map[uint8]T

func (c codes[T]) codeOf(v T) (code uint8, ok bool) {
	if meaning, defined := c[uint8(v)]; defined && meaning == v {
		return uint8(v), true
	}
	for _, n := range slices.Sorted(maps.Keys(c)) {
		if c[n] == v {
			code, ok = n, true
		}
	}
	return code, ok
}

// enum is a field that has those codes.
func enum[T ~uint8](t *table, name string, mask byte, c codes[T], v *T) {
	var code uint8
	var ok bool
	if t.mode == writing {
		if code, ok = c.codeOf(*v); !ok {
			t.Fail(fmt.Errorf("%s cannot be %d", name, uint8(*v)))
		}
	}
	if field(t, name, mask, &code); t.mode == reading {
		if *v, ok = c[code]; !ok {
			t.Fail(fmt.Errorf("%s has the reserved value %d", name, code))
		}
	}
}

// bitmap is an IE whose flags are those bits, counted from the lowest of the first octet. Octets that would end it
// with nothing set are left off.
func bitmap[T any](t *table, s *spec, v **T, flags func(*T) bitmapFlags) {
	t.row(s, func(dst []byte) []byte {
		if *v == nil {
			return dst
		}
		var octets [2]byte
		for i, flag := range flags(*v) {
			octets[i/8] |= nasframe.Bit(flag != nil && *flag) << (i % 8)
		}
		return append(dst, octets[:1+nasframe.Bit(octets[1] != 0)]...)
	}, func(b []byte) error {
		*v = new(T)
		for i, flag := range flags(*v) {
			if flag != nil && i/8 < len(b) {
				*flag = b[i/8]>>(i%8)&1 != 0
			}
		}
		return nil
	})
}

type bitmapFlags [16]*bool
