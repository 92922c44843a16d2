package gtpv2

import (
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/cellrig/cellrig/proto/internal/nasframe"
)

// IE identifies an information element within a message or a grouped IE (TS 29.274 §6.1.3).
type IE struct {
	Type     IEType
	Instance uint8 // 0 to 15
}

func (ie IE) String() string {
	if ie.Instance == 0 {
		return ie.Type.String()
	}
	return fmt.Sprintf("%v, instance %d", ie.Type, ie.Instance)
}

const (
	ieHeaderLen = 4
	maxInstance = 0xf
)

// element is an IE as it came.
type element struct {
	IE
	value []byte
}

// split cuts the body of a message or of a grouped IE into its elements (§8.2).
func split(b []byte) (elements []element, _ *InvalidError) {
	for len(b) > 0 {
		ie, end := IE{Type: IEType(b[0])}, ieHeaderLen
		if len(b) >= ieHeaderLen {
			ie.Instance, end = b[3]&maxInstance, ieHeaderLen+int(binary.BigEndian.Uint16(b[1:]))
		}
		if end > len(b) {
			return nil, &InvalidError{Cause: CauseInvalidLength, Offending: ie, Err: errOverrun}
		}
		elements, b = append(elements, element{ie, b[ieHeaderLen:end:end]}), b[end:]
	}
	return elements, nil
}

// presence says what becomes of a message whose IE is absent or malformed (§6.1.1, §7.7.8).
type presence uint8

const (
	mandatory   presence = iota // either makes it invalid
	conditional                 // only a malformed IE does
	optional                    // a malformed IE counts as absent
)

// table writes or reads the rows of a message or of a grouped IE.
type table struct {
	reading bool

	nasframe.Checker // for writing
	out              []byte

	found   []element
	grouped bool
	invalid *InvalidError
}

// row is an IE that does not repeat. It is written if the message has it, and of several only the first is read.
func (t *table) row(ie IE, p presence, has bool, write func([]byte) []byte, read func([]byte) error) {
	if !t.reading {
		if has {
			start := t.open(ie)
			t.out = write(t.out)
			t.close(start)
		}
		return
	}
	for _, e := range t.found {
		if e.IE != ie {
			continue
		}
		switch err := read(e.value); {
		case err == nil || p == optional:
		case errors.Is(err, errValueShort):
			t.reject(&InvalidError{Cause: CauseInvalidLength, Offending: ie, Err: err})
		default:
			t.reject(&InvalidError{Cause: CauseMandatoryIEIncorrect, Offending: ie, Err: err})
		}
		return
	}
	t.absent(ie, p)
}

// field is a row whose value has a codec of its own, and whose zero value is absent unless the row is mandatory.
func field[T comparable](t *table, ie IE, p presence, v *T, write func(*table, []byte, T) []byte, parse func([]byte) (T, error)) {
	var zero T
	t.row(ie, p, p == mandatory || *v != zero, func(dst []byte) []byte { return write(t, dst, *v) }, func(b []byte) error {
		parsed, err := parse(b)
		if err == nil {
			*v = parsed
		}
		return err
	})
}

// groups is a row of grouped IEs, one for each member of a list (§6.1.2).
func groups[T any](t *table, ie IE, p presence, list *[]T, rows func(*T, *table)) {
	if !t.reading {
		for i := range *list {
			start := t.open(ie)
			rows(&(*list)[i], t)
			t.close(start)
		}
	}
	for _, e := range t.found {
		if e.IE != ie {
			continue
		}
		var member T
		inner := &table{reading: true, grouped: true}
		if inner.found, inner.invalid = split(e.value); inner.invalid == nil {
			rows(&member, inner)
		}
		t.reject(inner.invalid)
		*list = append(*list, member)
	}
	if len(*list) == 0 {
		t.absent(ie, p)
	}
}

func (t *table) absent(ie IE, p presence) {
	switch {
	case p != mandatory:
	case !t.reading:
		t.Fail(fmt.Errorf("%v: %w", ie, errAbsent))
	case t.grouped: // Every group here lies in a conditional one, so what it needs counts as conditional (§6.1.1).
		t.reject(&InvalidError{Cause: CauseConditionalIEMissing, Offending: ie, Err: errAbsent})
	default:
		t.reject(&InvalidError{Cause: CauseMandatoryIEMissing, Offending: ie, Err: errAbsent})
	}
}

// reject keeps the first fault. err may be nil.
func (t *table) reject(err *InvalidError) {
	if t.invalid == nil {
		t.invalid = err
	}
}

// open writes the header of an IE, and close its length. One too long for that is too long for the message too.
func (t *table) open(ie IE) (start int) {
	t.out = append(t.out, byte(ie.Type), 0, 0, ie.Instance)
	return len(t.out)
}

func (t *table) close(start int) {
	binary.BigEndian.PutUint16(t.out[start-3:], uint16(len(t.out)-start))
}

// appendNumber appends a number of that many octets, and fails if it needs more.
func (t *table) appendNumber(dst []byte, name string, n uint64, octets int) []byte {
	if n>>(8*octets) != 0 {
		t.Fail(fmt.Errorf("%s is %d, which does not fit in %d bits", name, n, 8*octets))
	}
	for i := octets - 1; i >= 0; i-- {
		dst = append(dst, byte(n>>(8*i)))
	}
	return dst
}

func number(b []byte) (n uint64) {
	for _, octet := range b {
		n = n<<8 | uint64(octet)
	}
	return n
}
