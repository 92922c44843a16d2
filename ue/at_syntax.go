package ue

import (
	"fmt"
	"regexp"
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

// basicCommand is an S-parameter, or a letter with its number (V.250 §5.3). D is not: it takes the rest of the line.
var basicCommand = regexp.MustCompile(`^(?i:(S\d+) *(?:(\?)|=)|(&[A-Z]|[A-CE-Z])) *(\d*) *`)

func basicOf(match []string) atCommand {
	parameter, read, letter, number := match[1], match[2], match[3], match[4]
	c := atCommand{name: strings.ToUpper(parameter + letter), form: atSet, args: []string{number}}
	if read != "" {
		c.form = atRead
	}
	return c
}

// badParameter is a value that its command does not take.
type badParameter string

func (e badParameter) Error() string { return string(e) }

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
		for m := basicCommand.FindStringSubmatch(text); m != nil; m = basicCommand.FindStringSubmatch(text) {
			commands, text = append(commands, basicOf(m)), text[len(m[0]):]
		}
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
		return 0, badParameter(fmt.Sprintf("<%s> must be from %d to %d", name, least, most))
	}
	return n, nil
}
