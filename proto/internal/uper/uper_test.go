package uper

import (
	"bytes"
	"encoding/hex"
	"errors"
	"fmt"
	"math"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/cellrig/cellrig/internal/testenv"
)

// coded pairs a value with the walk that generated code would make over it.
type coded[T any] struct {
	v    T
	walk func(*Codec, *T)
}

func (x *coded[T]) Code(c *Codec, _ string) { x.walk(c, &x.v) }

// wire packs a string of 0s and 1s, in which spaces do not count, and pads it to whole octets.
func wire(bits string) []byte {
	bits = strings.ReplaceAll(bits, " ", "")
	b := make([]byte, (len(bits)+7)/8)
	for i, bit := range bits {
		b[i/8] |= byte(bit-'0') << (7 - i%8)
	}
	return b
}

func checkBothWays[T any](t *testing.T, walk func(*Codec, *T), v T, want []byte) {
	t.Helper()
	if got, err := Marshal(&coded[T]{v, walk}); err != nil || !bytes.Equal(got, want) {
		t.Errorf("encoded %d octets %.40x, %v; want %d octets %.40x", len(got), got, err, len(want), want)
	}
	back := coded[T]{walk: walk}
	if err := Unmarshal(want, &back); err != nil || !reflect.DeepEqual(back.v, v) {
		t.Errorf("%.40x decoded to %.200s, %v", want, fmt.Sprint(back.v), err)
	}
}

func wantError(t *testing.T, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Errorf("error is %v, want one with %q", err, text)
	}
}

func encodeError[T any](walk func(*Codec, *T), v T) error {
	_, err := Marshal(&coded[T]{v, walk})
	return err
}

func decodeError[T any](walk func(*Codec, *T), b []byte) error {
	return Unmarshal(b, &coded[T]{walk: walk})
}

func integer(lo, hi int64) func(*Codec, *int64) {
	return func(c *Codec, v *int64) { c.Int("n", v, lo, hi) }
}

func octets(lo, hi int) func(*Codec, *[]byte) {
	return func(c *Codec, v *[]byte) { c.Octets("s", v, lo, hi) }
}

func bitString(lo, hi int) func(*Codec, *BitString) {
	return func(c *Codec, v *BitString) { c.Bits("b", v, lo, hi) }
}

func booleans(lo, hi int) func(*Codec, *[]bool) {
	return func(c *Codec, v *[]bool) {
		for l := c.List("list", len(*v), lo, hi); Next(&l, v); {
			c.Bool("list", &(*v)[l.I])
		}
	}
}

func TestIntegerTakesTheFewestBitsThatHoldItsRange(t *testing.T) {
	checkBothWays(t, integer(7, 7), 7, []byte{0}) // an empty encoding becomes one octet
	checkBothWays(t, integer(-70, -22), -69, wire("000001"))
	checkBothWays(t, integer(0, 255), 255, wire("11111111"))
	checkBothWays(t, integer(0, 256), 256, wire("100000000"))
	checkBothWays(t, integer(1, 65537), 65537, wire("1 00000000 00000000"))
	checkBothWays(t, integer(math.MinInt64, math.MaxInt64), -1, wire("0"+strings.Repeat("1", 63)))
}

func TestValueOutsideItsConstraintIsRefusedByName(t *testing.T) {
	wantError(t, encodeError(integer(1, 5), 0), "n: value 0 is outside 1..5")
	wantError(t, encodeError(integer(1, 5), 9), "n: value 9 is outside 1..5")
	wantError(t, decodeError(integer(1, 5), wire("101")), "n: value 6 is outside 1..5")
	wantError(t, encodeError(octets(2, 2), []byte{1}), "s: size 1 is outside 2..2")
	wantError(t, decodeError(octets(0, 2), wire("11")), "s: size 3 is outside 0..2")
	wantError(t, encodeError(booleans(1, 65536), nil), "list: size 0 is outside 1..65536")
	wantError(t, encodeError(booleans(1, 65536), make([]bool, 65537)), "list: size 65537 is outside 1..65536")
	wantError(t, decodeError(booleans(1, 65536), []byte{0}), "list: size 0 is outside 1..65536")
	wantError(t, encodeError(bitString(0, 99), BitString{Bytes: []byte{1}, Len: 9}), "b: 1 octets cannot be")
	wantError(t, encodeError(func(c *Codec, v *uint64) { c.Word("w", v, 9) }, 512), "w: 0x200 does not fit in 9 bits")
}

func TestEnumerationAfterItsMarkerIsANormallySmallNumber(t *testing.T) {
	walk := func(c *Codec, v *Enum) { c.Enum("e", v, 3, true, "a b c d") }
	checkBothWays(t, walk, 2, wire("0 10"))
	checkBothWays(t, walk, 3, wire("1 0 000000"))
	checkBothWays(t, walk, 3+63, wire("1 0 111111"))
	checkBothWays(t, walk, 3+64, wire("1 1 00000001 01000000"))
	wantError(t, decodeError(walk, wire("0 11")), "e: index 3 is outside 0..2")
	wantError(t, decodeError(walk, wire("1 1 00001001")), "takes 9 octets")
}

func TestStringsAreNeverAligned(t *testing.T) {
	checkBothWays(t, octets(2, 2), []byte{0xab, 0xcd}, []byte{0xab, 0xcd})
	checkBothWays(t, octets(1, 4), []byte{0xff, 0x01}, wire("01 11111111 00000001"))
	checkBothWays(t, octets(0, 65535), []byte{0xff}, wire("00000000 00000001 11111111"))
	checkBothWays(t, octets(0, 65536), []byte{0xff}, wire("00000001 11111111"))
	checkBothWays(t, bitString(3, 18), BitString{[]byte{0xa5, 0xc0}, 10}, wire("0111 10100101 11"))
	checkBothWays(t, func(c *Codec, v *uint64) { c.Word("w", v, 64) }, math.MaxUint64-1, wire(strings.Repeat("1", 63)+"0"))
}

// Each layout lists the length determinants in hex, with the number of units that follow each.
var layouts = []string{
	"00 0", "7f 127", "8080 128", "bfff 16383", "c1 16384 00 0", "c1 16384 01 1", "c2 32768 8080 128",
	"c3 49152 bfff 16383", "c4 65536 00 0", "c4 65536 c4 65536 c1 16384 05 5",
}

// laidOut returns how many units a layout has, and its bits, given those of each unit.
func laidOut(layout string, unit func(i int) string) (n int, bits string) {
	var b strings.Builder
	for pair := range slices.Chunk(strings.Fields(layout), 2) {
		determinant, _ := hex.DecodeString(pair[0])
		for _, octet := range determinant {
			fmt.Fprintf(&b, "%08b", octet)
		}
		var count int
		fmt.Sscan(pair[1], &count)
		for range count {
			b.WriteString(unit(n))
			n++
		}
	}
	return n, b.String()
}

func TestLengthsFrom16KAreFragmented(t *testing.T) {
	for _, layout := range layouts {
		t.Run(layout, func(t *testing.T) {
			data := []byte{}
			_, bits := laidOut(layout, func(i int) string {
				data = append(data, byte(i%251))
				return fmt.Sprintf("%08b", i%251)
			})
			checkBothWays(t, octets(0, Unbounded), data, wire(bits))
			checkBothWays(t, func(c *Codec, v *[]byte) { c.word(5, 3); c.Octets("s", v, 0, Unbounded) }, data, wire("101"+bits))

			list, content := []bool{}, []byte{}
			n, bits := laidOut(layout, func(i int) string {
				list, content = append(list, i%3 == 0), append(content, "100"[i%3])
				return string(content[i])
			})
			checkBothWays(t, booleans(0, Unbounded), list, wire(bits))
			checkBothWays(t, bitString(0, Unbounded), BitString{wire(string(content)), n}, wire(bits))
		})
	}
}

func TestFragmentOfNoAllowedSizeIsRefused(t *testing.T) {
	for _, first := range []byte{0xc0, 0xc5, 0xff} {
		wantError(t, decodeError(octets(0, Unbounded), []byte{first, 0}), "a fragment claims")
	}
}

func TestFalseLengthClaimsNoMemory(t *testing.T) {
	nulls := func(c *Codec, v *[]bool) {
		for l := c.List("nulls", len(*v), 0, Unbounded); Next(&l, v); {
			c.Mark("nulls", &(*v)[l.I], "null")
		}
	}
	input := bytes.Repeat([]byte{0xc4}, 16)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	wantError(t, decodeError(octets(0, Unbounded), input), "ends too soon")
	wantError(t, decodeError(booleans(0, Unbounded), input), "ends too soon")
	wantError(t, decodeError(nulls, input), "more items than the input has bits")
	runtime.ReadMemStats(&after)
	if used := after.TotalAlloc - before.TotalAlloc; used >= 48<<10 {
		t.Errorf("allocated %d bytes for an input of %d", used, len(input))
	}
}

// record is SEQUENCE { a BOOLEAN OPTIONAL, ..., b INTEGER (0..7), [[ c BOOLEAN, d NULL OPTIONAL ]], e NULL },
// followed by a BOOLEAN that shows where it ended.
type record struct {
	a, c       *bool
	b          *int64
	d, e, tail bool
}

// release returns the walk of a release that knows only the first additions of record.
func release(additions int) func(*Codec, *record) {
	return func(c *Codec, v *record) {
		outer := c.Sequence("", 0)
		s := c.Extensible("record", 1, additions)
		if s.Has(v.a != nil) {
			c.Bool("a", Make(&v.a))
		}
		if additions > 0 && s.Addition(v.b != nil, 0) {
			c.Int("b", Make(&v.b), 0, 7)
		}
		if additions > 1 && s.Addition(v.c != nil || v.d, 1) {
			if s.Needs("c", v.c != nil) {
				c.Bool("c", Make(&v.c))
			}
			s.Flag("d", &v.d, "null")
		}
		for i := 2; i < additions; i++ {
			if s.Addition(i == 2 && v.e, 0) {
				c.Mark("e", &v.e, "null")
			}
		}
		s.End()
		c.Bool("tail", &v.tail)
		outer.End()
	}
}

const fullRecord = "1 1 1  0 000010 111  00000001 10100000  00000001 10000000  00000001 00000000  1"

func TestAdditionsAndGroupsAreOpenTypesBehindABitmap(t *testing.T) {
	checkBothWays(t, release(3), record{a: new(true), tail: true}, wire("0 1 1 1"))
	checkBothWays(t, release(3), record{c: new(true), tail: true}, wire("1 0  0 000010 010  00000001 01000000  1"))
	checkBothWays(t, release(3), record{a: new(true), b: new(int64(5)), c: new(false), d: true, e: true, tail: true}, wire(fullRecord))
	checkBothWays(t, release(64), record{e: true}, wire("1 0  0 111111 001"+strings.Repeat("0", 61)+"00000001 00000000 0"))
	checkBothWays(t, release(65), record{e: true}, wire("1 0  1 01000001 001"+strings.Repeat("0", 62)+"00000001 00000000 0"))
	wantError(t, encodeError(release(3), record{d: true}), "c: missing from an extension group")
}

func TestOtherReleasesUnderstandEachOther(t *testing.T) {
	for _, c := range []struct {
		additions  int
		bits, want string
	}{
		{3, fullRecord, `{"record":{"a":true,"b":5,"c":false,"d":null,"e":null},"tail":true}`},
		{1, fullRecord, `{"record":{"a":true,"b":5,"unknown extension 1":"80","unknown extension 2":"00"},"tail":true}`},
		{0, "1 0  0 000001 01  00000010 11111111 00000001  1", `{"record":{"unknown extension 1":"ff01"},"tail":true}`},
		{3, "1 0  0 000000 1  00000001 10100000  1", `{"record":{"b":5},"tail":true}`},
	} {
		if got, err := Describe(wire(c.bits), &coded[record]{walk: release(c.additions)}); err != nil || string(got) != c.want {
			t.Errorf("with %d additions known: got %s, %v; want %s", c.additions, got, err, c.want)
		}
	}
}

func TestEveryCutOfTheInputIsTruncation(t *testing.T) {
	for n, b := 0, wire(fullRecord); n < len(b); n++ {
		if err := decodeError(release(3), b[:n]); !errors.Is(err, ErrTruncated) {
			t.Errorf("%d octets: %v", n, err)
		}
	}
}

// either is CHOICE { a NULL, b NULL, c Omitted, ..., d OCTET STRING }, followed by a BOOLEAN.
type either struct {
	a, b, tail bool
	d          []byte
}

func walkEither(c *Codec, v *either) {
	s := c.Choice("either", 3, true, v.a, v.b, false, v.d != nil)
	switch s.Index {
	case 0:
		c.Mark("a", &v.a, "null")
	case 1:
		c.Mark("b", &v.b, "null")
	case 2:
		c.Omitted("Omitted")
	case 3:
		c.Octets("d", &v.d, 0, Unbounded)
	}
	s.End()
	c.Bool("tail", &v.tail)
}

func TestChoiceCodesExactlyOneAlternative(t *testing.T) {
	checkBothWays(t, walkEither, either{b: true, tail: true}, wire("0 01 1"))
	checkBothWays(t, walkEither, either{d: []byte{7}, tail: true}, wire("1 0000000 00000010 00000001 00000111 1"))
	// 16,382 octets and their length make an open type of exactly 16K.
	checkBothWays(t, walkEither, either{d: make([]byte, 16382), tail: true},
		slices.Concat([]byte{0x80, 0xc1, 0xbf, 0xfe}, make([]byte, 16382), []byte{0, 0x80}))
	wantError(t, encodeError(walkEither, either{}), "either: 0 alternatives")
	wantError(t, encodeError(walkEither, either{a: true, b: true}), "either: 2 alternatives")
	if omitted, ok := errors.AsType[*OmittedError](decodeError(walkEither, wire("0 10"))); !ok || omitted.Type != "Omitted" {
		t.Errorf("an omitted alternative gave %v", omitted)
	}
}

func TestUnknownAlternativeIsSkipped(t *testing.T) {
	got := coded[either]{walk: walkEither}
	if err := Unmarshal(wire("1 0000101 00000001 00000000 1"), &got); err != nil || !reflect.DeepEqual(got.v, either{tail: true}) {
		t.Errorf("got %+v, %v", got.v, err)
	}
}

// chain is SEQUENCE { next Chain OPTIONAL }.
type chain struct{ next *chain }

func (v *chain) Code(c *Codec, name string) {
	s := c.Sequence(name, 1)
	if s.Has(v.next != nil) {
		Make(&v.next).Code(c, "next")
	}
	s.End()
}

func TestEndlessNestingIsRefused(t *testing.T) {
	if !testenv.Capped(t, 128) {
		return
	}
	wantError(t, Unmarshal(bytes.Repeat([]byte{0xff}, 1000), new(chain)), "nest more than")
}

func TestContainedValueIsDescribedInPlaceOrWithItsError(t *testing.T) {
	walk := func(c *Codec, v *[]byte) { c.Containing("s", v, func() Value { return new(chain) }) }
	for input, want := range map[string]string{
		"\x01\x80": `{"containing":{"next":{}}}`,
		"\x01\xff": `{"value":"ff","error":"next: the input ends too soon"}`,
	} {
		if got, err := Describe([]byte(input), &coded[[]byte]{walk: walk}); err != nil || string(got) != want {
			t.Errorf("got %s, %v; want %s", got, err, want)
		}
	}
}

func TestContainedValueCutInItsLastOctetIsDescribedButNotDecoded(t *testing.T) {
	walk := func(c *Codec, v *[]byte) {
		c.word(0, 5)
		c.Containing("s", v, func() Value { return new(chain) })
	}
	cut := wire("00000 00000010 11111111 110")
	wantError(t, decodeError(walk, cut), "s: the input ends too soon")
	const want = `{"value":"ff","error":"the input ends 5 bits too soon"}`
	if got, err := Describe(cut, &coded[[]byte]{walk: walk}); err != nil || string(got) != want {
		t.Errorf("got %s, %v; want %s", got, err, want)
	}
	_, err := Describe(cut[:2], &coded[[]byte]{walk: walk})
	wantError(t, err, "s: the input ends too soon")
}
