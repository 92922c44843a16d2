package ap

import (
	"bytes"
	"fmt"
	"math/bits"
)

// Nearly every message has two identities and a NAS PDU, which are whole octets. So they are coded here, at a tenth of
// what the PER libraries take.

// Identity is the Codec of an INTEGER (0..Max), where Max is three or more octets of ones (X.691 §11.5.7.4).
type Identity[T ~uint32 | ~uint64] struct {
	Name string
	Max  T
}

// lengthShift places the length, less one, in the first octet.
func (k Identity[T]) lengthShift() int { return 8 - bits.Len(uint(octetsOf(uint64(k.Max))-1)) }

func octetsOf(n uint64) int { return max((bits.Len64(n)+7)/8, 1) }

func (k Identity[T]) check(n uint64) error {
	if n > uint64(k.Max) {
		return fmt.Errorf("%s %d is not within 0 to %d", k.Name, n, k.Max)
	}
	return nil
}

func (k Identity[T]) Read(b []byte, v *T) error {
	shift := k.lengthShift()
	switch {
	case len(b) == 0 || len(b) < 2+int(b[0]>>shift):
		return ErrCutShort
	case b[0]<<(8-shift) != 0:
		return ErrPadding
	}
	var n uint64
	for _, octet := range b[1 : 2+b[0]>>shift] {
		n = n<<8 | uint64(octet)
	}
	*v = T(n)
	return k.check(n)
}

func (k Identity[T]) Write(room []byte, v *T) ([]byte, error) {
	n := uint64(*v)
	room = append(room, byte(octetsOf(n)-1)<<k.lengthShift())
	for i := octetsOf(n) - 1; i >= 0; i-- {
		room = append(room, byte(n>>(8*i)))
	}
	return room, k.check(n)
}

// Octets is the Codec of an OCTET STRING of any size. An empty one is read as nil.
type Octets struct{}

func (Octets) Read(b []byte, v *[]byte) error {
	value, _, err := CutOpenType(b)
	if *v = nil; len(value) > 0 {
		*v = bytes.Clone(value)
	}
	return err
}

func (Octets) Write(room []byte, v *[]byte) ([]byte, error) { return AppendOpenType(room, *v), nil }
