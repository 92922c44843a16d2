package ngap

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/free5gc/ngap/aper"
)

// criticality tells a receiver what to do with an IE or procedure that it does not comprehend (TS 38.413 §10.3.2).
type criticality uint8

const (
	reject criticality = iota
	ignore
	notify
)

func (c criticality) String() string {
	return nameOf(c, "criticality", reject, "reject", "ignore", "notify")
}

// octet returns the two bits with the padding that aligns the open type after them.
func (c criticality) octet() byte { return byte(c) << 6 }

func criticalityOf(octet byte) (criticality, bool) {
	c := criticality(octet >> 6)
	return c, c <= notify && c.octet() == octet
}

// field is a ProtocolIE-Field that was received.
type field struct {
	id          int64
	criticality criticality
	known       bool // the message's layout names it
	reproduced  bool // its typed form encodes to the same octets; set only for Describe
	value       []byte
}

// gap is a mandatory IE that a message was read without.
type gap struct {
	id      int64
	missing bool          // or else it came and was not comprehended
	field   reflect.Value // points to its stand-in
}

// container reads or writes a SEQUENCE that holds only a ProtocolIE-Container: the body of every message, and
// of some transfers. All its parts are whole octets. After the first error it does nothing.
type container struct {
	coder // for the value of one IE at a time
	name  string
	fault error

	out   []byte
	count uint16

	fields     []field
	gaps       []gap
	additions  []byte // what follows the SEQUENCE's extension marker
	describing bool
}

// containerHeader is the extension bit, padded, and the number of IEs.
const containerHeader = 3

func newWriter(name string) *container {
	return &container{name: name, out: make([]byte, containerHeader, 256)}
}

// written returns the container's encoding.
func (c *container) written() ([]byte, error) {
	if c.fault != nil {
		return nil, c.fault
	}
	binary.BigEndian.PutUint16(c.out[1:], c.count)
	return c.out, nil
}

func newReader(name string, b []byte) (*container, error) {
	c := &container{name: name, coder: coder{reading: true}}
	if err := c.split(b); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return c, nil
}

func (c *container) split(b []byte) error {
	const fieldHeader = 3 // id and criticality
	if len(b) < containerHeader {
		return errCutShort
	}
	extended, count, b := b[0]&0x80 != 0, int(binary.BigEndian.Uint16(b[1:])), b[containerHeader:]
	if count*fieldHeader > len(b) {
		return errCutShort
	}
	c.fields = make([]field, count)
	for i := range c.fields {
		if len(b) < fieldHeader {
			return errCutShort
		}
		id := int64(binary.BigEndian.Uint16(b))
		crit, ok := criticalityOf(b[2])
		if !ok {
			return fmt.Errorf("IE %d has no valid criticality", id)
		}
		value, rest, err := cutOpenType(b[fieldHeader:])
		if err != nil {
			return fmt.Errorf("IE %d: %w", id, err)
		}
		c.fields[i], b = field{id: id, criticality: crit, value: value}, rest
	}
	if len(b) > 0 && !extended {
		return fmt.Errorf("%d octets follow its last IE", len(b))
	}
	c.additions = b
	return nil
}

// finish judges the IEs that the message's layout did not name (TS 38.413 §10.3.4.2).
func (c *container) finish() error {
	for _, f := range c.fields {
		if !f.known && f.criticality == reject {
			c.refuse(f.id, IEUnknown, nil)
		}
	}
	return c.fault
}

func (c *container) refuse(id int64, fault Fault, reason error) {
	if c.fault == nil {
		c.fault = &IEError{Message: c.name, ID: uint16(id), Fault: fault, Err: reason}
	}
}

// skip names IEs of criticality reject that the message may carry, but that have no field.
func (c *container) skip(ids ...int64) {
	for i := range c.fields {
		if f := &c.fields[i]; slices.Contains(ids, f.id) {
			f.known = true
		}
	}
}

func (c *container) find(id int64) (found *field) {
	for i := range c.fields {
		if f := &c.fields[i]; f.id == id {
			if found != nil {
				c.refuse(id, IERepeated, nil)
			}
			found, f.known = f, true
		}
	}
	return found
}

// mandatory codes an IE that is always sent. If its criticality is ignore, a message is read without it too, and
// v stays zero.
func mandatory[T any](c *container, id int64, crit criticality, v *T, layout func(*coder, *T)) {
	if crit == reject {
		essential(c, id, crit, v, layout)
	} else {
		var zero T
		mandatoryOr(c, id, v, zero, layout)
	}
}

// mandatoryOr codes a mandatory IE of criticality ignore. When it is missing (TS 38.413 §10.3.5) or passed over
// as not comprehended (§10.3.4.2), the procedure goes on and v takes standIn.
func mandatoryOr[T any](c *container, id int64, v *T, standIn T, layout func(*coder, *T)) {
	if !c.reading {
		writeIE(c, id, ignore, v, layout)
	} else if f := c.find(id); f == nil || !readOrPassOver(c, f, v, layout) {
		*v = standIn
		c.gaps = append(c.gaps, gap{id: id, missing: f == nil, field: reflect.ValueOf(v)})
	}
}

// essential codes an IE without which the message is refused, whatever its criticality. That goes for the
// identities that say which UE is meant: zero is an identity too, and would lay the message at another UE's door.
func essential[T any](c *container, id int64, crit criticality, v *T, layout func(*coder, *T)) {
	if !c.reading {
		writeIE(c, id, crit, v, layout)
	} else if f := c.find(id); f == nil {
		c.refuse(id, IEMissing, nil)
	} else if err := readIE(c, f, v, layout); err != nil {
		c.blame(id, err)
	}
}

// optional codes an IE that is written only if set. When it is absent, v stays zero.
func optional[T any](c *container, id int64, crit criticality, set bool, v *T, layout func(*coder, *T)) {
	if !c.reading {
		if set {
			writeIE(c, id, crit, v, layout)
		}
		return
	}
	f := c.find(id)
	if f == nil {
		return
	}
	if !readOrPassOver(c, f, v, layout) {
		*v = *new(T)
	}
	if f.reproduced && reflect.ValueOf(v).Elem().IsZero() {
		f.reproduced = false // the field cannot tell it from an absent one
	}
}

// readOrPassOver reports whether v was read. A value that is not comprehended is no fault unless its sender gave it
// criticality reject (TS 38.413 §10.3.4.2).
func readOrPassOver[T any](c *container, f *field, v *T, layout func(*coder, *T)) bool {
	err := readIE(c, f, v, layout)
	if err != nil && (f.criticality == reject || !errors.Is(err, errNotComprehended)) {
		c.blame(f.id, err)
	}
	return err == nil
}

// blame lays an error at the door of an IE, or of the extension IE within it that was not comprehended.
func (c *container) blame(id int64, err error) {
	if extension, ok := errors.AsType[unknownExtension](err); ok {
		c.refuse(int64(extension), IEUnknown, nil)
	} else {
		c.refuse(id, IEInvalid, plainly(err))
	}
}

func readIE[T any](c *container, f *field, v *T, layout func(*coder, *T)) error {
	if c.fault != nil {
		return nil
	}
	c.start(f.value)
	layout(&c.coder, v)
	if c.describing && c.err == nil {
		again, err := writeValue(v, layout)
		f.reproduced = err == nil && bytes.Equal(again, f.value)
	}
	return c.err
}

func writeIE[T any](c *container, id int64, crit criticality, v *T, layout func(*coder, *T)) {
	if c.fault != nil {
		return
	}
	// The value is written into the spare room of out, past the longest unfragmented length, and then moved down.
	c.out = slices.Grow(append(c.out, byte(id>>8), byte(id), crit.octet()), 2)
	at := len(c.out) + 2
	c.start(c.out[at:at])
	layout(&c.coder, v)
	if c.err == nil {
		c.out, c.err = appendOpenType(c.out, c.bits.Bytes())
	}
	if c.err != nil {
		c.refuse(id, IEInvalid, c.err)
	}
	c.count++
}

// fragment is the length from which a value is sent in pieces (X.691 §11.9.3.8).
const fragment = 16384

func appendOpenType(dst, value []byte) ([]byte, error) {
	switch n := len(value); {
	case n < 128:
		return append(append(dst, byte(n)), value...), nil
	case n < fragment:
		return append(append(dst, 0x80|byte(n>>8), byte(n)), value...), nil
	}
	pieces := aper.NewPerBitData(nil)
	err := pieces.WriteOpenType(value)
	return append(dst, pieces.Bytes()...), err
}

// cutOpenType copies nothing, unless the value is in pieces.
func cutOpenType(b []byte) (value, rest []byte, err error) {
	var n int
	switch {
	case len(b) > 0 && b[0] < 0x80:
		n, b = int(b[0]), b[1:]
	case len(b) < 2:
		return nil, nil, errCutShort
	case b[0] < 0xc0:
		n, b = int(b[0]&0x3f)<<8|int(b[1]), b[2:]
	default:
		pieces := aper.NewPerBitData(b)
		if value, err = pieces.ReadOpenType(); err != nil {
			return nil, nil, errCutShort
		}
		return value, b[pieces.ByteOffset():], nil
	}
	if n > len(b) {
		return nil, nil, errCutShort
	}
	return b[:n], b[n:], nil
}
