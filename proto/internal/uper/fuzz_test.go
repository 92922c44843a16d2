package uper

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/cellrig/cellrig/internal/testenv"
)

// every has each construct that the run time codes, with and without bounds, and contains itself.
type every struct {
	record      record
	either      either
	wide, small int64
	item        Enum
	word        uint64
	bits        BitString
	octets, box []byte
	flags       []bool
	children    []every
}

func (v *every) Code(c *Codec, name string) {
	s := c.Extensible(name, 3, 1)
	release(3)(c, &v.record)
	walkEither(c, &v.either)
	c.Int("wide", &v.wide, math.MinInt64, math.MaxInt64)
	c.Int("small", &v.small, -3, 2)
	c.Enum("item", &v.item, 3, true, "a b c d")
	c.Word("word", &v.word, 36)
	c.Bits("bits", &v.bits, 0, Unbounded)
	if s.Has(v.octets != nil) {
		c.Octets("octets", &v.octets, 1, 300)
	}
	if s.Has(v.box != nil) {
		c.Containing("box", &v.box, func() Value { return new(every) })
	}
	if s.Has(v.flags != nil) {
		booleans(0, Unbounded)(c, &v.flags)
	}
	if s.Addition(v.children != nil, 0) {
		for l := c.List("children", len(v.children), 1, 4); Next(&l, &v.children); {
			v.children[l.I].Code(c, "child")
		}
	}
	s.End()
}

// drawEvery returns a valid value. Its strings and lists are now and then near a length at which the coding changes.
func drawEvery(r *rand.Rand, depth int, long bool) every {
	size := func() int {
		if long && r.IntN(8) == 0 {
			return []int{128, fragmentUnit, maxFragmentSize}[r.IntN(3)] - 2 + r.IntN(5)
		}
		return r.IntN(20)
	}
	fill := func(n int) []byte {
		b := make([]byte, n)
		for i := range b {
			b[i] = byte(r.Uint32())
		}
		return b
	}
	coin := func() bool { return r.IntN(2) == 0 }
	v := every{
		record: record{e: coin(), tail: coin()}, either: []either{{a: true}, {b: true, tail: true}, {d: fill(size())}}[r.IntN(3)],
		wide: int64(r.Uint64()), small: r.Int64N(6) - 3, item: Enum(r.IntN(100)), word: r.Uint64N(1 << 36), bits: BitString{Len: size()},
	}
	if v.bits.Bytes = fill((v.bits.Len + 7) / 8); v.bits.Len > 0 {
		v.bits.Bytes[len(v.bits.Bytes)-1] &= 0xff << (-v.bits.Len & 7)
	}
	if coin() {
		v.record.b, v.record.c, v.record.d = new(r.Int64N(8)), new(coin()), coin()
	}
	if coin() {
		v.octets, v.flags = fill(1+r.IntN(300)), make([]bool, size())
		for i := range v.flags {
			v.flags[i] = coin()
		}
	}
	for range depth * r.IntN(2) {
		v.children = append(v.children, drawEvery(r, depth-1, long))
		v.box, _ = Marshal(&v.children[0])
	}
	return v
}

func comesBack(t *testing.T, v *every) {
	t.Helper()
	var again every
	b, err := Marshal(v)
	if err == nil {
		err = Unmarshal(b, &again)
	}
	if err != nil || !reflect.DeepEqual(v, &again) {
		t.Fatalf("%.300s\ncame back as %.300s, %v", fmt.Sprint(*v), fmt.Sprint(again), err)
	}
}

func TestRandomValuesComeBack(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 300 {
		comesBack(t, new(drawEvery(r, 2, true)))
	}
}

func FuzzValue(f *testing.F) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 16 {
		b, _ := Marshal(new(drawEvery(r, 2, false)))
		f.Add(b)
	}
	f.Fuzz(func(t *testing.T, b []byte) {
		testenv.Parsing.Hold(t, len(b), func() {
			var v every
			err := Unmarshal(b, &v)
			text, described := Describe(b, new(every))
			if err == nil && described != nil || described == nil && !json.Valid(text) {
				t.Fatalf("Unmarshal gives %v, and Describe %s, %v", err, text, described)
			}
			if err == nil && v.isKnown() {
				comesBack(t, &v)
			}
		})
	})
}

// isKnown reports whether no choice was of a later release, which is skipped and so cannot be sent again.
func (v *every) isKnown() bool {
	return (v.either.a || v.either.b || v.either.d != nil) && !slices.ContainsFunc(v.children, func(c every) bool { return !c.isKnown() })
}
