package syntax

import (
	"fmt"
	"strings"
)

type token struct {
	text string // empty at the end of the input
	line int
}

// symbols has each symbol before those that it starts with.
var symbols = []string{"::=", "...", "..", "[[", "]]", "[", "]", "{", "}", "(", ")", ",", ";", ":", "|", ".", "&", "@"}

// lineEnds matter because they end comments, and one file may mix all three kinds.
var lineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n")

func lex(text string) ([]token, error) {
	var tokens []token
	line := 0
	for rest := range strings.Lines(lineEnds.Replace(text)) {
		line++
		for {
			if rest = strings.TrimSpace(rest); rest == "" {
				break
			}
			if comment, ok := strings.CutPrefix(rest, "--"); ok {
				_, rest, _ = strings.Cut(comment, "--") // X.680 §12.6.3: it ends at the next pair, or with the line
				continue
			}
			n := tokenLength(rest)
			if n == 0 {
				return nil, fmt.Errorf("line %d: unexpected character %q", line, []rune(rest)[0])
			}
			tokens, rest = append(tokens, token{rest[:n], line}), rest[n:]
		}
	}
	return append(tokens, token{line: line}), nil
}

func tokenLength(s string) int {
	for _, symbol := range symbols {
		if strings.HasPrefix(s, symbol) {
			return len(symbol)
		}
	}
	if s[0] == '\'' { // '0101'B or 'AF'H
		if end := strings.IndexByte(s[1:], '\''); end >= 0 && end+2 < len(s) {
			return end + 3
		}
		return 0
	}
	n := 0
	for n < len(s) && (isAlphanumeric(s[n]) || s[n] == '-' && n+1 < len(s) && isAlphanumeric(s[n+1])) {
		n++
	}
	return n
}

func isAlphanumeric(b byte) bool { return isUpper(b) || isLower(b) || b >= '0' && b <= '9' }
func isUpper(b byte) bool        { return b >= 'A' && b <= 'Z' }
func isLower(b byte) bool        { return b >= 'a' && b <= 'z' }
