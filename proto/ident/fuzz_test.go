package ident

import (
	"encoding"
	"testing"

	"github.com/cellrig/cellrig/internal/testenv"
)

// keeps wants a value that was read from b to be read again from what is written for it.
func keeps[T comparable](t *testing.T, b []byte, read func([]byte) (T, error), write func(T) []byte) {
	t.Helper()
	if v, err := read(b); err == nil {
		if again, err := read(write(v)); err != nil || again != v {
			t.Fatalf("%v came back as %v, %v", v, again, err)
		}
	}
}

func keepsText[T interface {
	comparable
	encoding.TextMarshaler
}, P interface {
	*T
	encoding.TextUnmarshaler
}](t *testing.T, b []byte) {
	t.Helper()
	read := func(b []byte) (v T, err error) { err = P(&v).UnmarshalText(b); return v, err }
	keeps(t, b, read, func(v T) []byte { text, _ := v.MarshalText(); return text })
}

func FuzzIdentities(f *testing.F) {
	for _, seed := range []string{"001/01", "1-00000a", "ipv4v6", "ims.example", "\x03ims\x01a", "\x00\xf1\x10", "\x21\xf3"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, b []byte) {
		testenv.Parsing.Hold(t, len(b), func() {
			keepsText[PLMN](t, b)
			keepsText[SNSSAI](t, b)
			keepsText[SessionType](t, b)
			keeps(t, b, ParseTBCD, func(digits string) []byte { return AppendTBCD(nil, digits) })
			keeps(t, b, DNNFromLabels, func(d DNN) []byte { return d.AppendLabels(nil) })
			if name, err := ParseDNN(string(b)); err == nil {
				if again, err := DNNFromLabels(name.AppendLabels(nil)); err != nil || again != name {
					t.Fatalf("%q came back as %q, %v", name, again, err)
				}
			}
			if len(b) == 3 {
				keeps(t, b, func(b []byte) (PLMN, error) { return PLMNFromNAS([3]byte(b)) }, func(p PLMN) []byte { return new(p.NAS())[:] })
				keeps(t, b, func(b []byte) (PLMN, error) { return PLMNFromAP([3]byte(b)) }, func(p PLMN) []byte { return new(p.AP())[:] })
			}
		})
	})
}
