//go:build unix

package main_test

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/cellrig/cellrig/internal/testenv"
)

type decoded struct {
	Message string
	Fields  json.RawMessage
	Error   string
}

// decode holds the command to one line for each line, with a message or an error, and to an exit code that agrees.
func decode(t *testing.T, protocol string, lines []string) (all []decoded) {
	t.Helper()
	s := newShell(t)
	s.stdin = strings.Join(lines, "\n")
	r, code := s.run("decode "+protocol), 0
	for line := range strings.Lines(r.stdout) {
		var d decoded
		check(t, json.Unmarshal([]byte(line), &d))
		if (d.Error == "") != (d.Message != "" && d.Fields != nil) {
			t.Errorf("neither a message nor an error: %s", line)
		}
		if all = append(all, d); d.Error != "" {
			code = 1
		}
	}
	if len(all) != len(lines) || r.code != code || r.stderr != "" {
		t.Fatalf("%d lines gave %d: %v", len(lines), len(all), r)
	}
	return all
}

func TestHexIsReadHoweverItIsPasted(t *testing.T) {
	t.Parallel()
	lines := []string{"\uFEFF7e004d1c", "7E004D1C\r", " 7e 00\t4d 1c ", "7e:00:4d:1c", "0x7e004d1c", "0X7e, 0x00, 0x4d, 0x1c", "7e00 4d1c"}
	for i, d := range decode(t, "nas-5gs", lines) {
		if d.Message != "SERVICE REJECT" || !strings.Contains(string(d.Fields), "#28") {
			t.Errorf("%q gave %+v", lines[i], d)
		}
	}
	newShell(t).run("decode nas-5gs.dl 7e 00 4d 1c").prints(0, `{"message":"SERVICE REJECT","fields":{`)
	newShell(t).run("decode ngap", "").prints(1, `{"error":"there are no hex digits"}`)
}

func TestLinesAreReadAsAShellSavesThem(t *testing.T) {
	t.Parallel()
	const text = "7e004d1c\r\n7e0043\r\n"
	for _, saved := range []string{text, strings.ReplaceAll(text, "\n", ""), "\xff\xfe" + strings.Join(strings.Split(text, ""), "\x00") + "\x00"} {
		s := newShell(t)
		s.stdin = saved
		s.run("decode nas-5gs").prints(0, "SERVICE REJECT", "\n", "REGISTRATION COMPLETE")
	}
}

func TestBadLineGivesAnErrorAndTheNextIsStillRead(t *testing.T) {
	t.Parallel()
	lines := []string{"", "7e0", "7e 0 0 4d1c", "7e00é", "7e00", strings.Repeat("7e", 3<<20), "7e004d1c" + strings.Repeat(" ", 1<<20)}
	all := decode(t, "nas-5gs", lines)
	for i, want := range []string{"no hex digits", "odd number", "odd number", `"é" is not a hex digit`, " ", "longer than"} {
		if !strings.Contains(all[i].Error, want) {
			t.Errorf("%.20q gave %+v, want %s", lines[i], all[i], want)
		}
	}
	if last := all[len(all)-1]; last.Message != "SERVICE REJECT" {
		t.Errorf("a long line after the bad ones gave %+v", last)
	}
}

func TestEachRowOfTheCorpusIsNamedAsTsharkNamesIt(t *testing.T) {
	t.Parallel()
	byProtocol := map[string][]testenv.Row{}
	for _, row := range testenv.Corpus(t, "") {
		byProtocol[row.Protocol] = append(byProtocol[row.Protocol], row)
	}
	letters := func(name string) string { return strings.NewReplacer(" ", "", "-", "").Replace(strings.ToLower(name)) }
	for protocol, rows := range byProtocol {
		var lines []string
		for _, row := range rows {
			lines = append(lines, row.Hex)
		}
		for i, d := range decode(t, protocol, lines) {
			name := d.Message
			if refused, _, ok := strings.Cut(d.Error, " is not supported"); ok {
				name = strings.TrimSuffix(refused, "-r16") // tshark leaves out the release
			}
			if name == "" || !strings.Contains(letters(rows[i].Summary), letters(name)) {
				t.Errorf("line %d, %s, gave %q %s", rows[i].Line, rows[i].Summary, d.Message, d.Error)
			}
		}
	}
}

func TestIKEIsDecodedUnderWiresharksName(t *testing.T) {
	t.Parallel()
	// RFC 7296 §3.1 and §3.10: an IKE_SA_INIT response that says NO_PROPOSAL_CHOSEN.
	newShell(t).run("decode isakmp 0102030405060708 0000000000000000 29202220 00000000 00000024 00000008 0000000e").prints(0, "IKE_SA_INIT", "NO_PROPOSAL_CHOSEN")
}
