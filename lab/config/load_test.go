package config

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode/utf16"

	"github.com/cellrig/cellrig/internal/testenv"
	"github.com/cellrig/cellrig/proto/ident"
)

func mustParse(t testing.TB, text string) *Config {
	t.Helper()
	c, err := Parse("lab.yaml", []byte(text))
	if err != nil {
		t.Fatalf("%s\n%v", text, err)
	}
	return c
}

func equal[T any](t testing.TB, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got  %+v\nwant %+v", got, want)
	}
}

func files(t *testing.T, texts ...string) (paths []string) {
	dir := t.TempDir()
	for i, text := range texts {
		paths = append(paths, filepath.Join(dir, fmt.Sprintf("%c.yaml", 'a'+i)))
		if err := os.WriteFile(paths[i], []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return paths
}

func wide(text string, size int, order binary.AppendByteOrder) string {
	var b []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		if size == 2 {
			b = order.AppendUint16(b, unit)
		} else {
			b = order.AppendUint32(b, uint32(unit))
		}
	}
	return string(b)
}

func TestFileAsEditorsSaveItReadsTheSame(t *testing.T) {
	const text = "core:\n  name: Télé # café\nplmn: {mcc: 208, mnc: 093}\n"
	want := mustParse(t, text)
	equal(t, want.Core.Name+" "+want.PLMN.String(), "Télé 208/093")
	variants := map[string]string{
		"UTF-8 mark":        "\ufeff" + text,
		"CRLF":              strings.ReplaceAll(text, "\n", "\r\n"),
		"CR":                strings.ReplaceAll(text, "\n", "\r"),
		"Latin-1 comment":   strings.Replace(text, "café", "caf\xe9\x85 x", 1),
		"no-break spaces":   strings.ReplaceAll(text, " ", "\u00a0"),
		"other spaces":      strings.NewReplacer("  ", "\u3000\u2003", ": ", ":\u2009").Replace(text),
		"pasted marks":      strings.Replace(text, "208", "\u202a2\u00ad0\u20608\u202c\u200e", 1),
		"tabs after colons": strings.ReplaceAll(text, ": ", ":\t"),
		"Ctrl-Z":            text + "\x1a",
		"document markers":  "---\n" + text + "---\n",
		"JSON indented tab": "{\n\t\"core\": {\"name\": \"T\\u00e9lé\"},\n\t\"plmn\": {\"mcc\": 208, \"mnc\": \"093\"}\n}",
	}
	for _, order := range []binary.AppendByteOrder{binary.LittleEndian, binary.BigEndian} {
		for _, size := range []int{2, 4} {
			variants[fmt.Sprint(order, size)] = wide(text, size, order)
			variants[fmt.Sprint(order, size, " marked")] = wide("\ufeff"+text, size, order)
		}
	}
	for name, variant := range variants {
		t.Run(name, func(t *testing.T) { equal(t, mustParse(t, variant), want) })
	}
}

func TestCurlyQuotesAroundFreeTextGiveAWarning(t *testing.T) {
	equal(t, mustParse(t, "core:\n  name: “lab”").Warnings, []string{"lab.yaml:2: has curly quotes, which count as part of the value; use straight ones"})
	equal(t, mustParse(t, `core: {name: "“lab”"}`).Warnings, nil)
}

func TestFileThatSaysNothingIsTheDefault(t *testing.T) {
	for _, text := range []string{"", "\n", "# nothing\n", "---\n", "{}", "\xff\xfe", "ues:\ntimers:\n"} {
		equal(t, mustParse(t, text), Default())
	}
}

func TestEmptyFileIsWarnedOfSinceItMayBeAFailedExport(t *testing.T) {
	name := filepath.Join(t.TempDir(), "a.yaml")
	for text, empty := range map[string]bool{"": true, "\xef\xbb\xbf\r\n": true, "\xff\xfe\n\x00": true, "# nothing\n": false} {
		if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		c, err := Load(name)
		if err != nil {
			t.Fatal(err)
		}
		equal(t, slices.Equal(c.Warnings, []string{name + ": is empty, so it changes nothing"}), empty)
	}
}

func TestSliceIsReadAsItsAuthorMeant(t *testing.T) {
	for text, want := range map[string]string{
		"sst: 1, sd: 1": "1-000001", "sst: 1, sd: 000001": "1-000001", "sst: 0x01, sd: 0x010203": "1-010203",
		"sd: 010203": "1-010203", "sd: 10": "1-000010", "sd: 1e3": "1-0001e3", "sd: 0b1": "1-0000b1", `sd: "0A 0b 0C"`: "1-0a0b0c",
		"sd: 000000": "1-000000", "sd: 0xFFFFFF": "1", "sst: 0": "0", "sst: 010": "10",
	} {
		equal(t, mustParse(t, "slices: [{"+text+"}]").Slices[0].String(), want)
	}
}

func TestOtherSpellingsOfValuesReadTheSame(t *testing.T) {
	for text, plain := range map[string]string{
		"cells: [{tac: 0x00 01 1F}]":                                  "cells: [{tac: 287}]",
		"ues: [{imsi: 001010000000007}]":                              `ues: [{imsi: "001010000000007"}]`,
		"ues: [{k: 0x465B5CE8B199B49FAA5F0A2EE238A6BC}]":              "",
		"ues: [{k: 46 5b 5c e8 b1 99 b4 9f aa 5f 0a 2e e2 38 a6 bc}]": "",
		"ues: [{op: cdc202d5123e20f62b6d676ac72cb318}]":               "", // TS 35.208 test set 1
		"ues: [{suci: {scheme: null}, off: no}]":                      "",
		"timers: {t3517: 15 s, INACTIVITY: 10000ms}":                  "",
		"version: 1.0":                              "",
		"ues: [{count: 1_000}]":                     "ues: [{count: 1000}]",
		"cells: [{rat: NR, tac: 010, barred: Yes}]": "cells: [{tac: 0xa, barred: true}]",
		"networks: [{ipv4: 10.45.0.1/16, ambr: {uplink: 0.0015Gbps}}]":          "networks: [{ambr: {uplink: 1500 kbps}}]",
		"cells: [&a {name: a, tac: 7, level: -90}, {<<: *a, name: b}]":          "cells: [{name: a, tac: 7, level: -90}, {name: b, tac: 7, level: -90}]",
		"cells: [&a {tac: 7}, &b {tac: 8, off: on}, {loss: 1, <<: [*a, *b]}]\n": "cells: [{tac: 7}, {tac: 8, off: on}, {tac: 7, off: on, loss: 1}]",
	} {
		equal(t, mustParse(t, text), mustParse(t, plain))
	}
}

func TestHostNameIsKeptAsAnAddress(t *testing.T) {
	c := mustParse(t, "gnbs: [{address: gnb.lab.invalid}]\ncore: {amf: {address: lab_amf}}")
	equal(t, []Host{c.GNBs[0].Address, c.Core.AMF.Address}, []Host{"gnb.lab.invalid", "lab_amf"})
	_, isAddr := c.GNBs[0].Address.Addr()
	equal(t, isAddr, false)
}

func TestLaterFileMergesMappingsAndReplacesLists(t *testing.T) {
	c, err := Load(files(t,
		"plmn: {mcc: 208, mnc: 93}\ncells: [{name: a}, {name: b}]\ntimers: {T3517: 1s, T3510: 2s, T3511: 3s}\ncore: {name: x, n3_mtu: 9000}",
		"plmn: {mnc: 95}\ncells: [{name: c}]\ntimers: {t3517: 4s, t3510: 5s}\ncore: {name: null}",
		"timers: {T3510: 6s}\ncore:\n")...)
	if err != nil {
		t.Fatal(err)
	}
	equal(t, c, mustParse(t, "plmn: {mcc: 208, mnc: 95}\ncells: [{name: c}]\ntimers: {T3517: 4s, T3510: 6s, T3511: 3s}\ncore: {n3_mtu: 9000}"))
	equal(t, c.Timers["T3510"], 6*time.Second)
	equal(t, c.UEs[0].IMSI, ident.IMSI("208950000000001"))
}

func TestErrorsOfSeveralFilesEachNameTheirOwn(t *testing.T) {
	paths := files(t, "\n\nplmn: {mcc: 1}\nues: [{cells: [x]}]", "plmn: {mnc: 1}")
	_, err := Load(paths...)
	equal(t, collect(errorsOf(t, err), func(e *Error) position { return position{e.File, e.Line} }),
		[]position{{paths[0], 3}, {paths[0], 4}, {paths[1], 1}})
}

func TestUnreadableFileIsAnErrorThatNamesIt(t *testing.T) {
	name := filepath.Join(t.TempDir(), "none.yaml")
	_, err := Load(name)
	equal(t, errorsOf(t, err)[0].File, name)
	equal(t, errors.Is(err, fs.ErrNotExist), true)
}

func FuzzParse(f *testing.F) {
	for _, text := range examples(f) {
		f.Add(text)
	}
	for _, c := range faults {
		f.Add(c.text)
	}
	f.Add(theirGNB)
	f.Add(theirUE)
	f.Fuzz(func(t *testing.T, text string) {
		testenv.Running.Hold(t, len(text), func() {
			c, err := Parse("lab.yaml", []byte(text))
			if err == nil {
				checkRoundTrips(t, c)
				return
			}
			for _, e := range errorsOf(t, err) {
				if e.File != "lab.yaml" || e.Line < 1 && !strings.HasPrefix(e.Problem, "stopped after") || strings.ContainsAny(e.Error(), "\r\n") {
					t.Errorf("%q is not one line that names the file and the line", e)
				}
			}
		})
	})
}
