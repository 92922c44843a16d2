// Package report shows the results of test cases: as step tables for a terminal, as JUnit XML and as an HTML page.
package report

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/cellrig/cellrig/conformance"
)

// WriteFiles writes a capture for each case, junit.xml and report.html into a directory that exists. A case with
// IPsec keys also gets a folder that Wireshark can take as its configuration.
func WriteFiles(dir string, results []conformance.Result) error {
	var errs []error
	write := func(name string, content []byte, err error) {
		if err == nil {
			err = os.WriteFile(filepath.Join(dir, name), content, 0o666)
		}
		errs = append(errs, err)
	}
	for _, r := range results {
		if len(r.Steps) > 0 { // it was run
			write(captureName(r), r.Capture, nil)
		}
		for table, lines := range r.Keys {
			folder := slug(r) + ".keys"
			write(filepath.Join(folder, string(table)), []byte(lines), os.MkdirAll(filepath.Join(dir, folder), 0o777))
		}
	}
	xml, err := junit(results)
	write("junit.xml", xml, err)
	page, err := html(results)
	write("report.html", page, err)
	return errors.Join(errs...)
}

// slug is a case's ID as it can stand in a file's name or an address.
func slug(r conformance.Result) string {
	return strings.Map(func(c rune) rune {
		if 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z' || '0' <= c && c <= '9' || c == '.' || c == '-' {
			return c
		}
		return '_'
	}, r.ID)
}

func captureName(r conformance.Result) string { return slug(r) + ".pcapng" }

func count(results []conformance.Result, v conformance.Verdict) (n int) {
	for _, r := range results {
		if r.Verdict == v {
			n++
		}
	}
	return n
}

// tally counts the verdicts in words.
func tally(results []conformance.Result) string {
	text := fmt.Sprintf("%d passed, %d failed, %d inconclusive",
		count(results, conformance.Pass), count(results, conformance.Fail), count(results, conformance.Inconclusive))
	if n := count(results, conformance.Inapplicable); n > 0 {
		text += fmt.Sprintf(", %d inapplicable", n)
	}
	return text
}

// origin says what a case was written from, and what was done to its subject.
func origin(r conformance.Result) string {
	text := "Basis: " + string(r.Basis) + "."
	if r.Fault != "" {
		text += " It runs with the fault " + r.Fault + "."
	}
	return text
}

func seconds(s float64) string { return strconv.FormatFloat(s, 'f', 3, 64) }

// arrow points as in 3GPP's tables, where the UE is on the left.
func arrow(row conformance.Row) string {
	switch row.Direction {
	case conformance.FromUE:
		return "-->"
	case conformance.ToUE:
		return "<--"
	case conformance.InNetwork:
		return "net"
	}
	return ""
}

func purposes(row conformance.Row) string {
	var numbers []string
	for _, tp := range row.TPs {
		numbers = append(numbers, strconv.Itoa(tp))
	}
	return strings.Join(numbers, ",")
}
