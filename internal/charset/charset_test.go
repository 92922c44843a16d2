package charset

import (
	"encoding/binary"
	"io"
	"strings"
	"testing"
	"testing/iotest"
	"testing/synctest"
	"unicode/utf16"
)

// forms returns a text in each form of Unicode.
func forms(text string) []string {
	all := []string{text}
	for _, order := range []binary.AppendByteOrder{binary.LittleEndian, binary.BigEndian} {
		var narrow, wide []byte
		for _, unit := range utf16.Encode([]rune(text)) {
			narrow = order.AppendUint16(narrow, unit)
		}
		for _, c := range text {
			wide = order.AppendUint32(wide, uint32(c))
		}
		all = append(all, string(narrow), string(wide))
	}
	return all
}

func TestEachFormReadsTheSameHoweverItIsCut(t *testing.T) {
	for _, text := range []string{"", "a", strings.Repeat("aé📡\r\n", 1000)} {
		for _, saved := range append(forms(text), forms("\ufeff"+text)...) {
			for _, in := range []io.Reader{strings.NewReader(saved), iotest.OneByteReader(strings.NewReader(saved))} {
				if err := iotest.TestReader(NewReader(in), []byte(text)); err != nil {
					t.Errorf("%.20q: %.200v", saved, err)
				}
			}
		}
	}
}

func TestDamageShowsAndCostsNoOtherCharacter(t *testing.T) {
	for saved, want := range map[string]string{
		"1\x002":             "1\ufffd",
		"1\x00\n":            "1",
		"1\x00\x3d\xd82\x00": "1\ufffd2",
		"1\x00\x3d\xd8":      "1\ufffd",
		"caf\xe9":            "caf\xe9",
	} {
		if got, err := io.ReadAll(NewReader(strings.NewReader(saved))); string(got) != want || err != nil {
			t.Errorf("%q gave %q, %v; want %q", saved, got, err, want)
		}
	}
}

func TestLineIsNotHeldBackForTheNext(t *testing.T) {
	synctest.Test(t, func(t *testing.T) { // in which a wait for more is a deadlock
		for saved, want := range map[string]string{"\n": "\n", "7\n": "7\n", "7\x00\n\x00": "7\n"} {
			in, out := io.Pipe()
			go io.WriteString(out, saved)
			got := make([]byte, len(want))
			if _, err := io.ReadFull(NewReader(in), got); string(got) != want || err != nil {
				t.Errorf("%q gave %q, %v", saved, got, err)
			}
		}
	})
}
