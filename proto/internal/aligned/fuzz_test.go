package aligned

import (
	"bytes"
	"reflect"
	"testing"

	"github.com/free5gc/aper"

	"github.com/cellrig/cellrig/internal/testenv"
)

// every has each shape that the generator gives the library.
type every struct {
	Small     int64            `aper:"valueLB:0,valueUB:15,valueExt"`
	Wide      int64            `aper:"valueLB:0,valueUB:10000000000"`
	Item      aper.Enumerated  `aper:"valueLB:0,valueUB:2,valueExt"`
	Fixed     aper.OctetString `aper:"sizeLB:3,sizeUB:3"`
	Address   *aper.BitString  `aper:"sizeLB:1,sizeUB:160,sizeExt,optional"`
	Name      *string          `aper:"sizeLB:1,sizeUB:150,sizeExt,optional"`
	Choice    choice           `aper:"valueLB:0,valueUB:1"`
	Fields    *Long[Field]     `aper:"valueUB:255,optional"`
	Additions *Additions       `aper:"valueUB:127,optional"`
}

type choice struct {
	Present int
	Root    struct {
		Present int
		On      bool
		Octets  aper.OctetString
	} `aper:"valueLB:0,valueUB:1"`
	Addition Addition
}

func FuzzValue(f *testing.F) {
	var open Open[every]
	least := every{Fixed: []byte{1, 2, 3}, Choice: choice{Present: InRoot}}
	least.Choice.Root.Present = 1
	most := every{
		15, 1 << 33, 2, []byte{1, 2, 3}, &aper.BitString{Bytes: []byte{1, 0x80}, BitLength: 9}, new("name"),
		choice{Present: InAddition, Addition: Addition{1, []byte{7}}}, LongOf(Field{9, 1, []byte{1}}, Field{300, 0, []byte{2, 3}}), &Additions{Present: 2},
	}
	most.Additions.Two.B = []byte{4}
	for _, v := range []*every{&least, &most} {
		b, err := open.Marshal(v)
		if err != nil {
			f.Fatal(err)
		}
		f.Add(b)
	}
	f.Fuzz(func(t *testing.T, b []byte) {
		testenv.Parsing.Hold(t, len(b), func() {
			input := bytes.Clone(b)
			var v, again every
			if err := open.Unmarshal(input, &v); !bytes.Equal(input, b) {
				t.Fatalf("reading changed the input to %x", input)
			} else if err != nil {
				return
			}
			// The library reads values that are out of range, and the layouts refuse those. It writes none of them.
			written, err := open.Marshal(&v)
			if err != nil {
				return
			}
			if err := open.Unmarshal(written, &again); err != nil || again.Wide != v.Wide || !reflect.DeepEqual(again.Fields, v.Fields) {
				t.Fatalf("%+v came back as %+v, %v", v, again, err)
			}
		})
	})
}
