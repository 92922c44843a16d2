package charset

import (
	"bytes"
	"io"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf8"

	"github.com/cellrig/cellrig/internal/testenv"
)

func FuzzAnyBytesReadTheSameHoweverTheyAreCut(f *testing.F) {
	for _, saved := range append(forms("aé📡\r\n"), forms("\ufeff網")...) {
		f.Add(saved)
	}
	f.Fuzz(func(t *testing.T, saved string) {
		testenv.Parsing.Hold(t, len(saved), func() {
			text, err := io.ReadAll(NewReader(strings.NewReader(saved)))
			if err != nil || !utf8.Valid(text) && !strings.HasSuffix(saved, string(text)) {
				t.Fatalf("got %q, %v, which is neither decoded nor as it was", text, err)
			}
			// A line feed that comes alone is a whole line, and is not held back to see whether a zero follows.
			cut, err := io.ReadAll(iotest.OneByteReader(NewReader(iotest.OneByteReader(strings.NewReader(saved)))))
			if err != nil || !bytes.Equal(cut, text) && saved[0] != '\n' {
				t.Fatalf("got %q at once, and %q, %v a byte at a time", text, cut, err)
			}
			if !utf8.ValidString(saved) || strings.HasPrefix(saved, "\x00") {
				return
			}
			for _, form := range forms("\ufeff" + saved) {
				if got, err := io.ReadAll(NewReader(strings.NewReader(form))); err != nil || string(got) != saved {
					t.Fatalf("%q is read as %q, %v", form, got, err)
				}
			}
		})
	})
}
