package main

import (
	"bufio"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode"

	"github.com/spf13/cobra"

	"github.com/cellrig/cellrig/internal/charset"
	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/proto"
)

// maxLine bounds the memory that one line takes. The longest real messages are some tens of kilobytes.
const maxLine = 4 << 20

var errLongLine = fmt.Errorf("the line is longer than %d characters", maxLine)

func newDecodeCommand() *cobra.Command {
	var protocols []string
	for _, p := range lab.Protocols() {
		protocols = append(protocols, string(p))
	}
	return &cobra.Command{
		Use:   "decode PROTOCOL [HEX]",
		Short: "Decode messages from hex to JSON",
		Long: `Decode HEX or, without it, each line of standard input, to one line of JSON:
{"message": NAME, "fields": ...} or {"error": ...}. The exit code is 1 if any line gave an error.

Protocols:
  ` + strings.Join(protocols, "\n  "),
		Example:   "  cellrig decode nas-5gs 7e004d1c",
		Args:      cobra.MinimumNArgs(1),
		ValidArgs: protocols,
		RunE: func(cmd *cobra.Command, args []string) error {
			protocol := lab.Protocol(args[0])
			if _, err := lab.Decode(protocol, nil); errors.Is(err, lab.ErrUnknownName) {
				return usagef("%w", err)
			}
			in := cmd.InOrStdin()
			if len(args) > 1 {
				in = strings.NewReader(strings.Join(strings.Fields(strings.Join(args[1:], " ")), " ") + "\n")
			}
			return decodeLines(protocol, &lineReader{in: bufio.NewReader(charset.NewReader(in))}, cmd.OutOrStdout())
		},
	}
}

// decodeLines answers each line as it comes, so that a program can converse with it.
func decodeLines(protocol lab.Protocol, in *lineReader, out io.Writer) (outcome error) {
	encoder := json.NewEncoder(out)
	for {
		var result struct {
			*proto.Description
			Error string `json:"error,omitempty"`
		}
		line, err := in.next()
		switch {
		case err == io.EOF:
			return outcome
		case err == nil:
			result.Description, err = decodeLine(protocol, line)
		case err != errLongLine:
			return err
		}
		if err != nil {
			result.Error, outcome = err.Error(), errReported
		}
		if err := encoder.Encode(result); err != nil {
			return err
		}
	}
}

func decodeLine(protocol lab.Protocol, line string) (*proto.Description, error) {
	message, err := parseHex(line)
	if err != nil {
		return nil, err
	}
	description, err := lab.Decode(protocol, message)
	if err != nil {
		return nil, err
	}
	return &description, nil
}

// lineReader reads lines that end in LF, CR or both. bufio.Scanner would stop for good at one that is too long.
type lineReader struct {
	in      *bufio.Reader
	afterCR bool
}

// next consumes a line of any length. It does not wait to see what follows a CR.
func (r *lineReader) next() (string, error) {
	var line []byte
	for {
		c, err := r.in.ReadByte()
		secondHalf := r.afterCR && c == '\n'
		switch r.afterCR = c == '\r'; {
		case err != nil && (err != io.EOF || len(line) == 0):
			return "", err
		case secondHalf:
		case err == nil && c != '\n' && c != '\r':
			if len(line) <= maxLine {
				line = append(line, c)
			}
		case len(line) > maxLine:
			return "", errLongLine
		default:
			return string(line), nil
		}
	}
}

// parseHex reads hex as logs, Wireshark and source code print it.
func parseHex(line string) (message []byte, err error) {
	const byteOrderMark = '\uFEFF'
	separator := func(r rune) bool { return unicode.IsSpace(r) || r == ':' || r == ',' || r == byteOrderMark }
	for group := range strings.FieldsFuncSeq(strings.ToLower(line), separator) {
		group = strings.TrimPrefix(group, "0x")
		if rest := strings.TrimLeft(group, "0123456789abcdef"); rest != "" {
			return nil, fmt.Errorf("%.1q is not a hex digit", rest)
		}
		if message, err = hex.AppendDecode(message, []byte(group)); err != nil {
			return nil, errors.New("an odd number of hex digits: each octet takes two")
		}
	}
	if len(message) == 0 {
		return nil, errors.New("there are no hex digits")
	}
	return message, nil
}
