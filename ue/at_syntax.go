package ue

import (
	"fmt"
	"strconv"
	"strings"
)

// atForm is one of the four ways to give an extended command (ITU-T V.250 §5.4).
type atForm uint8

const (
	atRun  atForm = iota // +NAME
	atSet                // +NAME=...
	atRead               // +NAME?
	atTest               // +NAME=?
)

// atCommand is one command of a line.
type atCommand struct {
	name string // in upper case
	form atForm
	args []string // without their quotes; empty where left out
}

// parseAT reads a command line. The prefix AT may be left out.
func parseAT(line string) (commands []atCommand, err error) {
	line = strings.TrimSpace(line)
	if len(line) >= 2 && strings.EqualFold(line[:2], "AT") {
		line = line[2:]
	}
	if strings.Count(line, `"`)%2 != 0 {
		return nil, fmt.Errorf("a quote is not closed in %q", line)
	}
	for _, text := range splitUnquoted(line, ';') {
		if text == "" {
			continue
		}
		if text[0] == 'D' || text[0] == 'd' {
			commands = append(commands, atCommand{name: "D", form: atSet, args: []string{strings.TrimSpace(text[1:])}})
			continue
		}
		name, args, set := strings.Cut(text, "=")
		name, read := strings.CutSuffix(strings.ToUpper(strings.TrimSpace(name)), "?")
		c := atCommand{name: name}
		switch {
		case read && set:
			return nil, fmt.Errorf("%q is not an AT command", text)
		case read:
			c.form = atRead
		case strings.TrimSpace(args) == "?":
			c.form = atTest
		case set:
			c.form = atSet
			for _, arg := range splitUnquoted(args, ',') {
				c.args = append(c.args, strings.Trim(arg, `"`))
			}
		}
		commands = append(commands, c)
	}
	return commands, nil
}

func splitUnquoted(s string, separator byte) (parts []string) {
	start, quoted := 0, false
	for i := range len(s) {
		if quoted = quoted != (s[i] == '"'); s[i] == separator && !quoted {
			parts, start = append(parts, strings.TrimSpace(s[start:i])), i+1
		}
	}
	return append(parts, strings.TrimSpace(s[start:]))
}

func (c atCommand) text(i int) string {
	if i < len(c.args) {
		return c.args[i]
	}
	return ""
}

// number reads an argument, which is fallback if left out. A fallback below least makes it mandatory.
func (c atCommand) number(i int, name string, least, most, fallback int) (int, error) {
	n, err := fallback, error(nil)
	if text := c.text(i); text != "" {
		n, err = strconv.Atoi(text)
	}
	if err != nil || n < least || n > most {
		return 0, fmt.Errorf("<%s> must be from %d to %d", name, least, most)
	}
	return n, nil
}
