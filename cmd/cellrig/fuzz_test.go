package main

import (
	"bufio"
	"bytes"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"

	"github.com/cellrig/cellrig/internal/charset"
	"github.com/cellrig/cellrig/internal/ladder"
	"github.com/cellrig/cellrig/internal/load"
	"github.com/cellrig/cellrig/internal/testenv"
	"github.com/cellrig/cellrig/internal/trace"
	"github.com/cellrig/cellrig/lab"
)

// The message goes through decode as a line of hex, as the text of the input itself, and through the page's view of it.
func FuzzDecodeAnswersEachLineWithJSON(f *testing.F) {
	protocols := lab.Protocols()
	for protocol, line := range map[lab.Protocol]string{
		"nas-5gs": "7e004d1c", "nas-eps": "074e0a", "ngap": "00094008000001000f400164", "s1ap": "000f40080000010002400134",
		"gtpv2": "40010009000001000300010007", "gtp": "320100040000000000010000", "nr-rrc.dl.dcch": "1000", "lte-rrc.dl.dcch": "200000",
		"sip": hex.EncodeToString([]byte("SIP/2.0 401 Unauthorized\r\nWWW-Authenticate: Digest ck=\"00ff\"\r\n\r\n")),
	} {
		i := slices.Index(protocols, protocol)
		b, _ := hex.DecodeString(line)
		if _, err := lab.Decode(protocol, b); err != nil {
			f.Fatal(protocol, err)
		}
		f.Add(uint8(i), b)
		f.Add(uint8(i), []byte("\ufeff0x"+line+"\r\n7E:00, 4\n"))
	}
	f.Fuzz(func(t *testing.T, which uint8, b []byte) {
		testenv.Parsing.Hold(t, 3*len(b), func() { // it is read three times
			protocol := protocols[int(which)%len(protocols)]
			for _, text := range []string{hex.EncodeToString(b), string(b)} {
				var out bytes.Buffer
				err := decodeLines(protocol, &lineReader{in: bufio.NewReader(charset.NewReader(strings.NewReader(text)))}, &out)
				failed := false
				for line := range bytes.Lines(out.Bytes()) {
					var answer struct{ Message, Error string }
					if json.Unmarshal(line, &answer) != nil || (answer.Message == "") == (answer.Error == "") || !utf8.Valid(line) {
						t.Fatalf("%s answers %q", protocol, line)
					}
					failed = failed || answer.Error != ""
				}
				if failed != (err == errReported) || !failed && err != nil {
					t.Fatalf("%s answers %q, and ends with %v", protocol, &out, err)
				}
			}
			if _, err := json.Marshal(ladder.Decode(trace.Event{Protocol: protocol, Bytes: b})); err != nil {
				t.Fatalf("%s: %v", protocol, err)
			}
		})
	})
}

func FuzzReportsAreRefusedOrMergedIntoAReport(f *testing.F) {
	shard := func(i int) string {
		return fmt.Sprintf(`{"ues":3,"succeeded":2,"failed":1,"seconds":1.5,"started":"2026-01-01T00:00:0%[1]dZ","cpu_seconds":0.5,"peak_bytes":9,`+
			`"latencies":{"ready":{"count":2,"max_ms":0.1,"sum_us":150,"buckets_us":[[50,1],[100,1]]}},`+
			`"failures":[{"procedure":"ready","cause":"why","count":1}],"plan":{"ues":6,"rat":"nr"},"shards":[{"index":%[1]d,"of":2}]}`, i)
	}
	f.Add(shard(0) + shard(1))
	f.Add("load-1 | ready: 1 of 3\nload-1 | " + shard(1) + "\r\nload-0 | " + shard(0) + "\n")
	f.Add(strings.Replace(shard(0), `"of":2`, `"of":1`, 1))
	merge := func(text string) (load.Report, error) {
		reports, err := readReports("-", strings.NewReader(text))
		if err != nil {
			return load.Report{}, err
		}
		return load.Merge(reports)
	}
	f.Fuzz(func(t *testing.T, text string) {
		testenv.Parsing.Hold(t, len(text), func() {
			all, err := merge(text)
			if err != nil {
				return
			}
			var shown, printed strings.Builder
			_ = printLoad(&shown, all, false)
			if strings.ContainsFunc(shown.String(), func(r rune) bool { return unicode.IsControl(r) && r != '\n' }) {
				t.Fatalf("it prints %q", &shown)
			}
			if err := printLoad(&printed, all, true); err != nil && err != errReported {
				t.Fatal(err)
			}
			if again, err := merge(printed.String()); err != nil || again.UEs != all.UEs || !slices.Equal(again.Failures, all.Failures) {
				t.Fatalf("%s is read as %+v, %v", &printed, again, err)
			}
		})
	})
}
