package nasframe

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"math/bits"
	"slices"
	"strings"

	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/qos"
)

// Define returns the row for an IE whose value has from shortest to longest octets. A mandatory IE has IEI 0.
func Define(name string, format Format, iei byte, shortest, longest int) *Spec {
	return &Spec{Name: name, Format: format, IEI: iei, Min: shortest, Max: longest}
}

// Check refuses a value whose length is wrong for the IE.
func (s *Spec) Check(value []byte) error {
	switch n := len(value); {
	case n >= s.Min && n <= s.Max:
		return nil
	case s.Min == s.Max:
		return fmt.Errorf("%s has %d octets, not %d", s.Name, n, s.Min)
	default:
		return fmt.Errorf("%s has %d octets, not %d to %d", s.Name, n, s.Min, s.Max)
	}
}

// CutParameter splits off one identifying octet, one of length and a value.
func CutParameter(b []byte) (id byte, value, rest []byte, ok bool) {
	if len(b) < 2 || len(b) < 2+int(b[1]) {
		return 0, nil, nil, false
	}
	end := 2 + int(b[1])
	return b[0], b[2:end:end], b[end:], true
}

// Checker keeps the first error that is met in coding a message, so that the steps after it need not ask.
type Checker struct {
	Err error
}

// Fail notes an error, which may be nil.
func (c *Checker) Fail(err error) {
	if c.Err == nil {
		c.Err = err
	}
}

// Has reports whether there is an IE to write, and fails if the value's length is wrong for it.
func (c *Checker) Has(s *Spec, value []byte) bool {
	if len(value) == 0 && s.IEI != 0 {
		return false
	}
	err := s.Check(value)
	c.Fail(err)
	return err == nil
}

// Within returns a number for a field of the message, and fails if it is above the highest that the field takes.
func Within[T ~uint8 | ~uint16 | ~uint32 | ~int](c *Checker, name string, v, highest T) uint8 {
	if v > highest {
		c.Fail(fmt.Errorf("%s is %d, and cannot be above %d", name, uint64(v), uint64(highest)))
	}
	return uint8(v)
}

// Bit returns 1 for true.
func Bit(set bool) uint8 {
	if set {
		return 1
	}
	return 0
}

// AlgorithmBits returns the octet that lists those algorithms, number 0 in its highest bit.
func AlgorithmBits[A ~uint8](algorithms []A) (octet byte) {
	for _, a := range algorithms {
		octet |= 0x80 >> a
	}
	return octet
}

// AppendSet appends an IE that has a bit for each identity, if there is a set. The bit of identity 0 is spare.
func AppendSet[S ~uint16](dst []byte, set *S) []byte {
	if set == nil {
		return dst
	}
	return binary.LittleEndian.AppendUint16(dst, uint16(*set&^1))
}

// ParseSet reads what AppendSet writes.
func ParseSet[S ~uint16](b []byte) *S {
	if b == nil {
		return nil
	}
	return new(S(binary.LittleEndian.Uint16(b) &^ 1))
}

// AppendPLMNs appends three octets for each PLMN.
func (c *Checker) AppendPLMNs(dst []byte, list ...ident.PLMN) []byte {
	for _, p := range list {
		if p.IsZero() {
			c.Fail(errors.New("a PLMN is missing"))
		}
		octets := p.NAS()
		dst = append(dst, octets[:]...)
	}
	return dst
}

// ParsePLMNs reads what AppendPLMNs writes. It returns nil for a malformed list.
func ParsePLMNs(b []byte) (list []ident.PLMN) {
	if len(b)%3 != 0 {
		return nil
	}
	for octets := range slices.Chunk(b, 3) {
		p, err := ident.PLMNFromNAS([3]byte(octets))
		if err != nil {
			return nil
		}
		list = append(list, p)
	}
	return list
}

// The first octet of a mobile identity (TS 24.008 §10.5.1.4).
const (
	IdentityTypeMask = 0x07
	OddDigits        = 0x08
	NoDigit          = 0xf0
)

// IsDecimal reports whether s has nothing but decimal digits.
func IsDecimal(s string) bool {
	return !strings.ContainsFunc(s, func(r rune) bool { return r < '0' || r > '9' })
}

// AppendDigits appends an identity of that many digits, the first of which shares an octet with the type.
func (c *Checker) AppendDigits(dst []byte, name string, kind uint8, digits string, count int) []byte {
	if len(digits) != count || !IsDecimal(digits) {
		c.Fail(fmt.Errorf("%s %q is not %d digits", name, digits, count))
		return append(dst, make([]byte, count/2+1)...)
	}
	return ident.AppendTBCD(append(dst, digits[0]<<4|byte(count%2)*OddDigits|kind), digits[1:])
}

// ParseDigits reads what AppendDigits writes, whatever stands for the end mark: there are UEs that send 0.
func ParseDigits[T ~string](b []byte, name string, count int) (T, error) {
	if length := count/2 + 1; len(b) >= length {
		if digits := Halves(b[:length])[1 : 1+count]; IsDecimal(digits) {
			return T(digits), nil
		}
	}
	return "", fmt.Errorf("%s %x is not %d digits", name, b, count)
}

// Halves returns a hexadecimal digit for each half octet, low half first.
func Halves(b []byte) string {
	const digits = "0123456789abcdef"
	text := make([]byte, 0, 18)
	for _, octet := range b {
		text = append(text, digits[octet&0xf], digits[octet>>4])
	}
	return string(text)
}

// A high bit rate is a unit and a count of 16 bits. From 1 Kbps the units grow by four, and each fifth is the next
// power of a thousand. They are numbered here as in TS 24.501 §9.11.4.14.
const (
	LastRateUnit     = 25
	UnitsPerThousand = 5
)

// RateStep returns the size of a unit from 1 to LastRateUnit.
func RateStep(unit int) qos.BitRate {
	step := qos.BitRate(1000)
	for range (unit - 1) / UnitsPerThousand {
		step *= 1000
	}
	return step << (2 * ((unit - 1) % UnitsPerThousand))
}

// ParseRate reads a count of two octets. A unit out of range stands for the nearest.
func ParseRate(unit int, count []byte) qos.BitRate {
	step := RateStep(min(max(unit, 1), LastRateUnit))
	overflow, rate := bits.Mul64(uint64(step), uint64(binary.BigEndian.Uint16(count)))
	if overflow != 0 {
		return math.MaxUint64
	}
	return qos.BitRate(rate)
}
