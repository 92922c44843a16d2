package config

import (
	"bytes"
	"fmt"
	"io"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/cellrig/cellrig/internal/charset"
)

var lineEnds = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n")

// decodeText turns a file as an editor saved it into UTF-8 with Unix line ends. A byte of some other encoding
// becomes U+FFFD, which is harmless in a comment and an error in a value.
func decodeText(r *report, file string, raw []byte) (string, bool) {
	if len(raw) > maxFileSize {
		r.add(position{file: file}, "", fmt.Sprintf("is larger than %d MiB; use count for a range of UEs", maxFileSize>>20))
		return "", false
	}
	if len(raw) > 0 && len(bytes.TrimLeft(raw, "\x00")) == 0 {
		r.add(position{file, 1}, "", "holds only zero bytes, as a crash while saving can leave; restore the file")
		return "", false
	}
	var decoded strings.Builder
	decoded.Grow(len(raw))
	_, _ = io.Copy(&decoded, charset.NewReader(bytes.NewReader(raw))) // from memory to memory
	// DOS tools end a file with Ctrl-Z.
	text := strings.TrimRight(decoded.String(), "\x00\x1a")
	if strings.Contains(text, "\r") {
		text = lineEnds.Replace(text)
	}
	text = strings.Map(tidyRune, text)
	if i := strings.IndexFunc(text, func(c rune) bool { return c < ' ' && c != '\n' && c != '\t' || c == 0x7f }); i >= 0 {
		at := position{file, 1 + strings.Count(text[:i], "\n")}
		r.add(at, "", fmt.Sprintf("holds the control character %U; save the file as plain UTF-8 text", text[i]))
		return "", false
	}
	return text, true
}

// invisible holds the byte-order mark, which also stands where files were joined, and what comes along with pasted text:
// the zero-width space, the word joiner, the soft hyphen and the marks of direction.
const invisible = "\ufeff\u200b\u2060\u00ad\u200e\u200f\u202a\u202c"

func tidyRune(c rune) rune {
	switch {
	case c < utf8.RuneSelf:
	case strings.ContainsRune(invisible, c):
		return -1
	case unicode.Is(unicode.Zs, c): // no-break and other spaces, from a web page or a word processor
		return ' '
	case c >= 0x80 && c < 0xa0, c == '\u2028', c == '\u2029', c == 0xfffe, c == 0xffff: // YAML refuses these, or breaks lines at them
		return unicode.ReplacementChar
	}
	return c
}

const (
	curlyQuotes = "‘’“”„"
	longDashes  = "‐‑‒–—−•"
	notUTF8     = "holds a character that is not UTF-8; save the file as UTF-8"
)

// lookAlike returns the cure for a key or a value that is refused and is not ASCII, where the eye may see no fault.
func lookAlike(text string) (cure string) {
	i := strings.IndexFunc(text, func(c rune) bool { return c >= utf8.RuneSelf })
	if i < 0 {
		return ""
	}
	switch c, _ := utf8.DecodeRuneInString(text[i:]); {
	case c == unicode.ReplacementChar:
		return "; it " + notUTF8
	case strings.ContainsAny(text, curlyQuotes):
		return "; use straight quotes, not curly ones"
	case strings.ContainsRune(longDashes, c):
		return fmt.Sprintf("; type a plain - in place of %#U", c)
	default:
		return fmt.Sprintf("; it holds %#U, which is not ASCII", c)
	}
}

func inCurlyQuotes(text string) bool {
	first, size := utf8.DecodeRuneInString(text)
	last, _ := utf8.DecodeLastRuneInString(text[size:])
	return strings.ContainsRune(curlyQuotes, first) && strings.ContainsRune(curlyQuotes, last)
}

// foreignStart returns the problem with a line or an unquoted value that starts as only other notations do, or "".
func foreignStart(text string) (problem string) {
	switch first, size := utf8.DecodeRuneInString(text); {
	case strings.HasPrefix(text, "//"), strings.HasPrefix(text, "/*"): // as people put in JSON
		return "is a comment that YAML does not know; start it with #"
	case strings.ContainsRune(longDashes, first) && strings.HasPrefix(text[size:], " "):
		return fmt.Sprintf("starts an item with %#U, as a word processor does; type a plain -", first)
	}
	return ""
}
