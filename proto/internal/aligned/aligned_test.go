package aligned

import (
	"bytes"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/free5gc/aper"
	"github.com/free5gc/aper/logger"
	"github.com/sirupsen/logrus"
)

func TestPanicOfTheLibraryBecomesAnError(t *testing.T) {
	// It indexes past a bit string that has fewer octets than its length claims.
	_, err := Open[aper.BitString]{"sizeLB:20,sizeUB:20"}.Marshal(&aper.BitString{BitLength: 20})
	if err == nil || !strings.Contains(err.Error(), "the PER library failed") {
		t.Errorf("writing: got %v", err)
	}
	// It looks for the key of an open type in a first field that is not there.
	type keyless struct {
		Key   struct{}
		Value struct{ Present int } `aper:"openType,referenceFieldName:Key"`
	}
	if err := (Open[keyless]{}).Unmarshal([]byte{0}, new(keyless)); err == nil || !strings.Contains(err.Error(), "the PER library failed") {
		t.Errorf("reading: got %v", err)
	}
}

func TestLibraryLogsNothing(t *testing.T) {
	if log := logger.GetLogger(); log.Out != io.Discard || log.IsLevelEnabled(logrus.ErrorLevel) {
		t.Errorf("it logs at level %v to %T", log.Level, log.Out)
	}
}

// X.691 §11.9.3.8.3: a string that fills its fragments is followed by a length of zero.
func TestStringThatFillsItsFragmentsEndsWithAnEmptyOne(t *testing.T) {
	for _, units := range []int{1, 4} {
		s := aper.OctetString(bytes.Repeat([]byte{7}, units<<14))
		var open Open[aper.OctetString]
		b, err := open.Marshal(&s)
		if err != nil || len(b) != len(s)+2 || b[0] != 0xc0|byte(units) || b[len(b)-1] != 0 {
			t.Fatalf("%d octets became %d, %v", len(s), len(b), err)
		}
		var got aper.OctetString
		if err := open.Unmarshal(b, &got); err != nil || !bytes.Equal(got, s) {
			t.Errorf("%d octets came back as %d, %v", len(s), len(got), err)
		}
	}
}

func TestLongListHasTheBitsOfAPlainOneAndRefusesALengthPastItsLimit(t *testing.T) {
	plain, long := Open[[]bool]{"sizeLB:1,sizeUB:65535"}, Open[Long[bool]]{"valueUB:255"}
	for _, n := range []int{1, 2, MaxItems, MaxItems + 1, 65535} {
		items := slices.Repeat([]bool{true}, n)
		want, _ := plain.Marshal(&items)
		var got Long[bool]
		err := long.Unmarshal(want, &got)
		written, _ := long.Marshal(LongOf(items...))
		if n > MaxItems && (err != errChoice || got.Items != nil) || n <= MaxItems && (!slices.Equal(got.Items, items) || !bytes.Equal(written, want)) {
			t.Errorf("%d items are read as %d, %v, and written as %.8x", n, len(got.Items), err, written)
		}
	}
}
