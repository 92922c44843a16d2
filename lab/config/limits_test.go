package config

import (
	"fmt"
	"os"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/cellrig/cellrig/internal/testenv"
)

// numbered joins n copies of a format, which count from 1.
func numbered(n int, format string) string {
	var text strings.Builder
	for i := range n {
		fmt.Fprintf(&text, format, i+1)
	}
	return text.String()
}

// laughs returns anchors of which each holds the one before eight times.
func laughs(first, format string, levels int) string {
	text := "a0: &a0 " + first + "\n"
	for i := range levels {
		text += fmt.Sprintf("a%d: &a%[1]d "+format+"\n", i+1, strings.Repeat(fmt.Sprintf("*a%d, ", i), 8))
	}
	return text
}

func TestFilePastALimitIsRefusedInLittleMemory(t *testing.T) {
	for name, c := range map[string]struct {
		mebibytes int
		want      string
		text      func() string
	}{
		"aliases":    {32, "too many values", func() string { return laughs("[x]", "[%s]", 11) }},
		"merge keys": {32, "too many values", func() string { return laughs("{x: y}", "{<<: [%s]}", 9) }},
		"long text":  {32, "more than 64 MiB of text", func() string { return laughs(strings.Repeat("x", 1<<16), "[%s]", 5) }},
		"values":     {96, "too many values", func() string { return "ues: [" + strings.Repeat("x,", maxNodes) + "]" }},
		"nesting":    {32, "nests more than 32", func() string { return "ues: " + strings.Repeat("[", 33) + strings.Repeat("]", 33) }},
		"brackets":   {48, "nests more than 32", func() string { return strings.Repeat("[", 1<<20) }},
		"dashes":     {48, "nests more than 32", func() string { return strings.Repeat("- ", 1<<20) }},
		"errors":     {32, "stopped after 1000 errors", func() string { return "ues: [" + strings.Repeat("x, ", 2000) + "]" }},
		"count":      {32, "from 1 to 100000000", func() string { return "ues: [{count: 100000001}]" }},
		"cells":      {48, "list at most 16384", func() string { return "cells: [" + strings.Repeat("{},", maxCells+1) + "]" }},
		"defaults": {256, "too long for so many entries", func() string {
			return "slices:\n" + numbered(maxSlices, "- sd: %x\n") + "subscribers: [" + strings.Repeat("{},", maxInherited/maxSlices) + "]"
		}},
	} {
		t.Run(name, func(t *testing.T) {
			if !testenv.Capped(t, c.mebibytes) {
				return
			}
			if _, err := Parse("lab.yaml", []byte(c.text())); err == nil || !strings.Contains(err.Error(), c.want) {
				t.Errorf("got %.200v, want %s", err, c.want)
			}
		})
	}
}

func TestListPastItsLimitIsRefusedBeforeItsItemsAreMade(t *testing.T) {
	if !testenv.Capped(t, 64) {
		return
	}
	items := slices.Repeat([]*node{{kind: mappingNode}}, maxEntries+1) // as text they would take a second
	for _, name := range []string{"ues", "subscribers", "cells", "gnbs", "enbs", "n3iwfs"} {
		_, err := build(new(report), &node{kind: mappingNode, children: []*node{{kind: listNode, name: name, children: items}}})
		if err == nil || !strings.HasPrefix(err.Error(), name+": has 1000001 items; list at most") {
			t.Errorf("%s: %.200v", name, err)
		}
	}
}

func TestEndlessFileIsRefused(t *testing.T) {
	if _, err := os.Stat("/dev/zero"); err != nil {
		testenv.Skip(t, "needs /dev/zero")
	}
	if !testenv.Capped(t, 320) {
		return
	}
	if _, err := Load("/dev/zero"); err == nil || !strings.Contains(err.Error(), "larger than 64 MiB") {
		t.Error(err)
	}
}

func subscribers(n int) string {
	return "subscribers:\n" + numbered(n, `  - {imsi: "00101%010d", k: %032[1]x, opc: %032[1]x}`+"\n")
}

func TestHundredThousandListedSubscribersLoad(t *testing.T) {
	if !testenv.Capped(t, 768) {
		return
	}
	all := mustParse(t, subscribers(100_000)).Subscribers
	equal(t, fmt.Sprint(len(all), " ", all[len(all)-1].IMSI, " ", formatKey(all[len(all)-1].K)), "100000 001010000100000 000000000000000000000000000186a0")
}

func TestLimitsLeaveRoomForHundredThousandSubscribersAsCheckPrintsThem(t *testing.T) {
	var nodes func(n *node) int
	nodes = func(n *node) int {
		count := 1 + min(len(n.name), 1)
		for _, c := range n.children {
			count += nodes(c)
		}
		return count
	}
	one, two := mustParse(t, subscribers(1)), mustParse(t, subscribers(2))
	less, _ := one.JSON()
	more, _ := two.JSON()
	if size, values := len(more)-len(less), nodes(configForm(two).write())-nodes(configForm(one).write()); size*100_000 > maxFileSize || values*100_000 > maxNodes {
		t.Errorf("a subscriber takes %d bytes and %d values", size, values)
	}
}

func TestLongListIsPrintedWholeInLittleMemory(t *testing.T) {
	if !testenv.Capped(t, 64) {
		return
	}
	c := mustParse(t, subscribers(2048))
	text, err := c.YAML()
	equal(t, err, nil)
	equal(t, strings.Count(string(text), "\n  - imsi: "), 2048)
	checkRoundTrips(t, mustParse(t, subscribers(65)+"slices:\n"+numbered(33, "- sd: %x\n")))
}

// jobs are configs that grow with n, the good and the faulty.
var jobs = map[string]func(n int) string{
	"subscribers": subscribers,
	"ues":         func(n int) string { return "ues:\n" + numbered(n, "- {name: car%d, imsi: 00101%010[1]d}\n") },
	"stations":    func(n int) string { return "cells:\n" + numbered(n, "- {gnb: g%d, tac: %[1]d}\n") },
	"aliases":     func(n int) string { return "ues:\n- &a {sqn: 20}\n" + numbered(n, "- {<<: *a, name: car%d}\n") },
	"comments":    func(n int) string { return "ues:\n" + numbered(n, "  # %d\n\n") + "- {}" },
	"clashes":     func(n int) string { return "ues:\n" + numbered(n, "- {name: a, imsi: 001010000000001} # %d\n") },
	"unknown":     func(n int) string { return numbered(n, "key%d: 1\n") },
}

func TestTenTimesTheConfigTakesTenTimesTheMemory(t *testing.T) {
	allocated := func(text string) float64 {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, _ = Parse("lab.yaml", []byte(text))
		runtime.ReadMemStats(&after)
		return float64(after.TotalAlloc - before.TotalAlloc)
	}
	for name, job := range jobs {
		// The slack is for slices and maps, which grow in steps.
		if ratio := allocated(job(2000)) / allocated(job(200)); ratio > 13 {
			t.Errorf("%s: %.1f times the memory", name, ratio)
		}
	}
}

func BenchmarkGrowth(b *testing.B) {
	for name, job := range jobs {
		for _, n := range []int{1500, 15000} {
			b.Run(fmt.Sprintf("%s/%d", name, n), func(b *testing.B) {
				text := []byte(job(n))
				b.ReportAllocs()
				for b.Loop() {
					_, _ = Parse("lab.yaml", text)
				}
			})
		}
	}
}
