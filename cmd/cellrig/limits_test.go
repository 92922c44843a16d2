package main

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/cellrig/cellrig/internal/testenv"
	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/lab/config"
)

func TestLineLongerThanMemoryIsRefusedAndTheNextIsDecoded(t *testing.T) {
	if !testenv.Capped(t, 64) {
		return
	}
	var out strings.Builder
	in := io.MultiReader(testenv.Repeated('7', 64<<20), strings.NewReader("\n7e004d1c"))
	err := decodeLines("nas-5gs", &lineReader{in: bufio.NewReader(in)}, &out)
	if first, rest, _ := strings.Cut(out.String(), "\n"); err != errReported || !strings.Contains(first, "longer than") || !strings.Contains(rest, "SERVICE REJECT") {
		t.Errorf("%v: %s", err, &out)
	}
}

func TestReportsPastALimitAreRefused(t *testing.T) {
	if !testenv.Capped(t, 320) {
		return
	}
	for want, in := range map[string]io.Reader{
		"larger than 64 MiB":     testenv.Repeated(' ', 1<<40),
		"more than 1000 reports": strings.NewReader(strings.Repeat("{}", 1<<22)),
		"a report is over 1 MiB": strings.NewReader(`{"failures":[` + strings.Repeat("{},", 1<<19) + "{}]}"),
		"it is empty":            strings.NewReader("\r\n"),
	} {
		if _, err := readReports("-", in); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestReportsAreReadAsAShellSavesThem(t *testing.T) {
	const log = "a | {\"ues\":3}\na | done\nb | {\"ues\":4}\n"
	wide := "\xff\xfe" + strings.Join(strings.Split(log, ""), "\x00") + "\x00"
	for _, saved := range []string{wide, strings.ReplaceAll(log, "\n", "\r"), "\ufeff{\r\n \"ues\": 3\r\n}{ \"ues\": 4}"} {
		if all, err := readReports("-", strings.NewReader(saved)); err != nil || len(all) != 2 || all[0].UEs != 3 || all[1].UEs != 4 {
			t.Errorf("%q gave %+v, %v", saved, all, err)
		}
	}
}

func BenchmarkGrowth(b *testing.B) {
	for _, n := range []int{100, 1000} {
		lines, reports := strings.Repeat("7e004d1c\n", n), strings.Repeat("a | done\na | {\"ues\":3}\n", n)
		b.Run(fmt.Sprint("decode/", n), func(b *testing.B) {
			for b.ReportAllocs(); b.Loop(); {
				_ = decodeLines("nas-5gs", &lineReader{in: bufio.NewReader(strings.NewReader(lines))}, io.Discard)
			}
		})
		b.Run(fmt.Sprint("merge/", n), func(b *testing.B) {
			for b.ReportAllocs(); b.Loop(); {
				_, _ = readReports("-", strings.NewReader(reports))
			}
		})
	}
}

func TestUEsPastTheLimitAreRefusedBeforeAnyIsMade(t *testing.T) {
	if !testenv.Capped(t, 48) {
		return
	}
	_, err := lab.New(&config.Config{UEs: []config.UE{{Count: 1_000_000}, {}}}, lab.Options{Virtual: true})
	if err == nil || !strings.Contains(err.Error(), "1000001 UEs and a network holds 1000000") {
		t.Error(err)
	}
}

func TestStalledLogLosesCountedLinesButNoResult(t *testing.T) {
	if !testenv.Capped(t, 48) {
		return
	}
	reader, writer := io.Pipe()
	s, line := newSpool(writer), []byte(strings.Repeat("x", 1023)+"\n")
	const lines, kept = 100_000, maxSpooled/1024 + 1
	for range lines {
		logLines{s}.Write(line)
	}
	fmt.Fprintln(s, "ready")
	go func() {
		s.drain()
		writer.Close()
	}()
	got, _ := io.ReadAll(reader)
	want := fmt.Sprintf("ready\ncellrig: %d lines of the log were lost here, as its reader was behind\n", lines-kept)
	if rest, ok := bytes.CutPrefix(got, bytes.Repeat(line, kept)); !ok || string(rest) != want || lostLines.Load() != lines-kept {
		t.Errorf("%d lines were counted, and the log ends %q", lostLines.Load(), got[max(len(got)-200, 0):])
	}
}

func TestKeysThatTheDiskDoesNotTakeAreCounted(t *testing.T) {
	if !testenv.Capped(t, 48) {
		return
	}
	k := &keyFolder{waiting: make(chan keyLine, maxWaitingKeys), ended: make(chan error)}
	for range 20 * maxWaitingKeys { // while the disk stalls
		k.add(lab.ESPKeys, "key\n")
	}
	go k.run() // and then fails, as the table has no file
	if err := k.close(); err == nil || !strings.Contains(err.Error(), fmt.Sprint("lack ", 20*maxWaitingKeys, " lines")) {
		t.Error(err)
	}
}
