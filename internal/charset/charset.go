// Package charset reads text in whichever form of Unicode an editor or a shell has saved it. Windows PowerShell, for
// one, redirects output to UTF-16.
package charset

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"io"
	"unicode/utf16"
	"unicode/utf8"
)

// NewReader returns the text as UTF-8, without the byte-order mark at its start. It knows UTF-16 and UTF-32 by that mark,
// or by the zeros in a first character that is ASCII (YAML 1.2 §5.2). Any other bytes pass as they are. It holds back
// no line for the sake of the next, so a program can converse through it.
func NewReader(in io.Reader) io.Reader { return &reader{in: bufio.NewReader(in)} }

type reader struct {
	in    *bufio.Reader
	width int // of a code unit; 0 until the first read
	order binary.ByteOrder
	text  bytes.Buffer // decoded, and not yet read
}

func (r *reader) Read(b []byte) (int, error) {
	if r.width == 0 {
		if _, err := r.in.Peek(1); err != nil {
			return 0, err
		}
		r.detect()
	}
	if r.width == 1 {
		return r.in.Read(b)
	}
	for r.text.Len() == 0 || r.text.Len() < len(b) && r.in.Buffered() >= utf8.UTFMax {
		c, err := r.next()
		if err != nil {
			return 0, err
		}
		r.text.WriteRune(c)
	}
	return r.text.Read(b)
}

// starts waits for a byte only if all before it match. A ? matches any.
func (r *reader) starts(pattern string) bool {
	for i := range len(pattern) {
		if got, _ := r.in.Peek(i + 1); len(got) <= i || pattern[i] != '?' && got[i] != pattern[i] {
			return false
		}
	}
	return true
}

func (r *reader) detect() {
	mark := "\ufeff"
	switch r.width = 1; {
	case r.in.Buffered() == 1 && r.starts("\n"):
	case r.starts("\x00\x00??"):
		r.width, r.order, mark = 4, binary.BigEndian, "\x00\x00\xfe\xff"
	case r.starts("?\x00\x00\x00"), r.starts("\xff\xfe\x00\x00"):
		r.width, r.order, mark = 4, binary.LittleEndian, "\xff\xfe\x00\x00"
	case r.starts("\x00?"), r.starts("\xfe\xff"):
		r.width, r.order, mark = 2, binary.BigEndian, "\xfe\xff"
	case r.starts("?\x00"), r.starts("\xff\xfe"):
		r.width, r.order, mark = 2, binary.LittleEndian, "\xff\xfe"
	}
	if r.starts(mark) {
		_, _ = r.in.Discard(len(mark)) // it has been seen
	}
}

// next returns U+FFFD for a character that the end cut short, so that a value does not silently lose a digit.
func (r *reader) next() (c rune, err error) {
	unit, err := r.in.Peek(r.width)
	switch {
	case err == io.EOF && len(bytes.TrimSpace(unit)) > 0:
		c = utf8.RuneError
	case err != nil:
		return 0, err
	case r.width == 4:
		c = rune(r.order.Uint32(unit))
	default:
		if c = rune(r.order.Uint16(unit)); utf16.IsSurrogate(c) {
			if pair, _ := r.in.Peek(4); len(pair) == 4 {
				if c = utf16.DecodeRune(c, rune(r.order.Uint16(pair[2:]))); c != utf8.RuneError {
					unit = pair
				}
			}
		}
	}
	_, err = r.in.Discard(len(unit))
	return c, err
}
