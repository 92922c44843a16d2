// Package nasframe cuts a NAS message into its information elements (TS 24.007 §11.2) and judges each as clause 7
// of TS 24.501 and TS 24.301 asks. It also holds what else the codecs of 5GS and EPS do alike: the codings that
// both use, and the laying out of a message for reading.
package nasframe

import (
	"encoding/binary"
	"fmt"
	"slices"
)

// Format is how an IE is delimited.
type Format uint8

// The formats of TS 24.007 §11.2.1.1. The first three have no IEI, and so are for mandatory IEs.
const (
	V Format = iota
	LV
	LVE
	TV
	TLV
	TLVE
	Half // TV in one octet: the IEI is the high half, and the whole octet is taken as the value
)

// sizes returns how many octets the IEI and the length take.
func (f Format) sizes() (iei, length int) {
	return [...]int{TV: 1, TLV: 1, TLVE: 1, Half: 0}[f], [...]int{LV: 1, LVE: 2, TLV: 1, TLVE: 2, Half: 0}[f]
}

// Spec is one row of a message's table.
type Spec struct {
	Name     string
	IEI      byte // for Half, in the high half
	Format   Format
	Min, Max int // octets in the value
}

// Append appends the IE with that value.
func (s *Spec) Append(dst, value []byte) []byte {
	iei, length := s.Format.sizes()
	if iei == 1 {
		dst = append(dst, s.IEI)
	}
	switch length {
	case 1:
		dst = append(dst, byte(len(value)))
	case 2:
		dst = binary.BigEndian.AppendUint16(dst, uint16(len(value)))
	}
	return append(dst, value...)
}

// cut returns the value and the size of the IE that starts b, or false if it runs past the end.
func (s *Spec) cut(b []byte) (value []byte, size int, ok bool) {
	iei, length := s.Format.sizes()
	start, n := iei+length, s.Min
	switch {
	case len(b) < start:
		return nil, len(b), false
	case length == 1:
		n = int(b[iei])
	case length == 2:
		n = int(binary.BigEndian.Uint16(b[iei:]))
	}
	if start+n > len(b) {
		return nil, len(b), false
	}
	// Octets beyond the defined length are a later release's, and no error (TS 24.007 §11.4.2).
	return b[start : start+min(n, s.Max)], start + n, true
}

// Layout is the table of a message, less its header. Optional needs the IEs that the receiver reads, and each one
// of format TV, which cannot be skipped unless its length is known. It holds at most 64.
type Layout struct {
	Mandatory []*Spec
	Optional  []*Spec
	Ordered   bool // an IE out of sequence is ignored
}

// System says which unknown IEs have a length of two octets: it is the first such IEI (TS 24.007 §11.2.4).
type System byte

// The systems.
const (
	FiveGS System = 0x70
	EPS    System = 0x78
)

// Fault says why a receiver ignores an optional IE.
type Fault string

// The faults. An IE that is to be read has none.
const (
	None          Fault = ""
	Unknown       Fault = "not read"        // §7.6.1
	OutOfSequence Fault = "out of sequence" // §7.6.2
	Repeated      Fault = "repeated"        // §7.6.3
	Malformed     Fault = "malformed"       // §7.7.1
)

// IE is one information element of a message.
type IE struct {
	Spec  *Spec  // nil if unknown
	Value []byte // no longer than the Spec allows
	Raw   []byte // as on the wire, IEI and length included
	Fault Fault
}

const firstHalfIEI = 0x80

// Walk visits each IE of body in turn. An error means invalid mandatory information (§7.5).
func (l *Layout) Walk(system System, body []byte, visit func(IE)) error {
	for _, spec := range l.Mandatory {
		value, size, ok := spec.cut(body)
		if !ok {
			return fmt.Errorf("%s runs past the end of the message", spec.Name)
		}
		if len(value) < spec.Min {
			return fmt.Errorf("%s has %d octets and needs %d", spec.Name, len(value), spec.Min)
		}
		visit(IE{Spec: spec, Value: value, Raw: body[:size]})
		body = body[size:]
	}
	var seen uint64
	for last := 0; len(body) > 0; {
		iei := body[0]
		if iei >= firstHalfIEI {
			iei &= 0xf0
		}
		row := slices.IndexFunc(l.Optional, func(s *Spec) bool { return s.IEI == iei })
		if row < 0 {
			if iei < 0x10 || iei == 0x7e || iei == 0x7f { // TS 24.007 §11.2.5
				return fmt.Errorf("unknown IE %#02x is coded as comprehension required", iei)
			}
			size := system.unknownSize(body)
			visit(IE{Raw: body[:size], Fault: Unknown})
			body = body[size:]
			continue
		}
		spec := l.Optional[row]
		value, size, ok := spec.cut(body)
		ie := IE{Spec: spec, Value: value, Raw: body[:size]}
		switch {
		case seen&(1<<row) != 0:
			ie.Fault = Repeated
		case l.Ordered && row < last:
			ie.Fault = OutOfSequence
		case !ok || len(value) < spec.Min:
			ie.Fault = Malformed
		}
		visit(ie)
		seen, last, body = seen|1<<row, max(last, row), body[size:]
	}
	return nil
}

func (s System) unknownSize(b []byte) int {
	spec := Spec{Format: TLV}
	switch {
	case b[0] >= firstHalfIEI:
		return 1
	case b[0] >= byte(s):
		spec.Format = TLVE
	}
	_, size, _ := spec.cut(b)
	return size
}
