// Package codectest holds what the tests of the ASN.1 codecs share.
package codectest

import (
	"reflect"
	"slices"
	"testing"

	"github.com/cellrig/cellrig/proto/internal/uper"
)

// Mutate calls check with each bit of b flipped, and each octet set to what lengths and extension bits make much of.
func Mutate(b []byte, check func([]byte)) {
	for i, octet := range b {
		values := []byte{0x00, 0x7f, 0x80, 0xc1, 0xff}
		for bit := range 8 {
			values = append(values, octet^1<<bit)
		}
		for _, value := range values {
			changed := slices.Clone(b)
			changed[i] = value
			check(changed)
		}
	}
}

// ComesBack wants a value to be encoded, and decoded to the same.
func ComesBack[T any](t *testing.T, v T, encode func(T) ([]byte, error), decode func([]byte) (T, error)) {
	t.Helper()
	b, err := encode(v)
	if err != nil {
		t.Fatalf("%+v: %v", v, err)
	}
	if again, err := decode(b); err != nil || !reflect.DeepEqual(again, v) {
		t.Fatalf("%+v came back as %+v, %v", v, again, err)
	}
}

// Stable wants what is decoded from b to come back, if it is encoded. A peer may send values that cellrig never would.
func Stable[T any](t *testing.T, b []byte, encode func(T) ([]byte, error), decode func([]byte) (T, error)) {
	t.Helper()
	if v, err := decode(b); err == nil {
		if _, err := encode(v); err == nil {
			ComesBack(t, v, encode, decode)
		}
	}
}

// KeepsValue decodes b as a generated type, encodes the value again, and wants the same value from that.
func KeepsValue(t *testing.T, b []byte, fresh func() uper.Value) {
	t.Helper()
	first, second := fresh(), fresh()
	if err := uper.Unmarshal(b, first); err != nil {
		t.Fatal(err)
	}
	again, err := uper.Marshal(first)
	if err == nil {
		err = uper.Unmarshal(again, second)
	}
	if err != nil || !reflect.DeepEqual(first, second) {
		t.Errorf("%T changed when it was encoded again; error: %v", first, err)
	}
}
