package config

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf16"
)

const maxFileSize = 8 << 20

var lineEnds = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n")

// decodeText turns a file as an editor saved it into UTF-8 with Unix line ends. A byte of some other encoding
// becomes U+FFFD, which is harmless in a comment and an error in a value.
func decodeText(r *report, file string, raw []byte) (string, bool) {
	if len(raw) > maxFileSize {
		r.add(position{file: file}, "", fmt.Sprintf("is larger than %d MiB; use count for a range of UEs", maxFileSize>>20))
		return "", false
	}
	// DOS tools end a file with Ctrl-Z.
	text := lineEnds.Replace(strings.TrimRight(fromWide(raw), "\x00\x1a"))
	text = strings.Map(tidyRune, text)
	if i := strings.IndexFunc(text, func(c rune) bool { return c < ' ' && c != '\n' && c != '\t' || c == 0x7f }); i >= 0 {
		at := position{file, 1 + strings.Count(text[:i], "\n")}
		r.add(at, "", fmt.Sprintf("holds the control character %U; save the file as plain UTF-8 text", text[i]))
		return "", false
	}
	return text, true
}

func tidyRune(c rune) rune {
	switch {
	case c == '\ufeff' || c == '\u200b': // byte-order marks, also where files were joined, and zero-width spaces
		return -1
	case c == '\u00a0' || c == '\u202f': // no-break spaces, from a web page
		return ' '
	case c >= 0x80 && c < 0xa0, c == '\u2028', c == '\u2029', c == 0xfffe, c == 0xffff: // YAML refuses these, or breaks lines at them
		return unicode.ReplacementChar
	}
	return c
}

// fromWide decodes UTF-16 and UTF-32, which it knows by a byte-order mark or by the zeros in a first character that
// is ASCII (YAML 1.2 §5.2). Other text it returns as it is.
func fromWide(raw []byte) string {
	starts := func(mark string) bool { return bytes.HasPrefix(raw, []byte(mark)) }
	switch {
	case len(raw) >= 4 && starts("\x00\x00"):
		return fromUTF32(raw, binary.BigEndian)
	case len(raw) >= 4 && raw[2] == 0 && raw[3] == 0 && (raw[1] == 0 || starts("\xff\xfe")):
		return fromUTF32(raw, binary.LittleEndian)
	case len(raw) >= 2 && (raw[0] == 0 || starts("\xfe\xff")):
		return fromUTF16(raw, binary.BigEndian)
	case len(raw) >= 2 && (raw[1] == 0 || starts("\xff\xfe")):
		return fromUTF16(raw, binary.LittleEndian)
	}
	return string(raw)
}

func fromUTF16(raw []byte, order binary.ByteOrder) string {
	units := make([]uint16, 0, len(raw)/2+1)
	for ; len(raw) >= 2; raw = raw[2:] {
		units = append(units, order.Uint16(raw))
	}
	return string(utf16.Decode(units)) + leftOver(raw)
}

func fromUTF32(raw []byte, order binary.ByteOrder) string {
	var text strings.Builder
	for ; len(raw) >= 4; raw = raw[4:] {
		text.WriteRune(rune(order.Uint32(raw)))
	}
	return text.String() + leftOver(raw)
}

// leftOver marks a character that the end of the file cut short, so that a value does not silently lose a digit.
func leftOver(raw []byte) string {
	if len(bytes.TrimSpace(raw)) == 0 {
		return ""
	}
	return string(unicode.ReplacementChar)
}
