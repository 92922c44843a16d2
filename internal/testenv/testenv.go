// Package testenv tells tests what the machine offers. A test that lacks something skips and says why;
// under CI=true that skip is a failure.
package testenv

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"testing"
)

// Skip ends a test that cannot run here.
func Skip(t testing.TB, reason string) {
	t.Helper()
	if os.Getenv("CI") == "true" {
		t.Fatal("cannot be skipped under CI=true: " + reason)
	}
	t.Skip(reason)
}

// Tool returns the path of an installed program.
func Tool(t testing.TB, name string) string {
	t.Helper()
	path, err := exec.LookPath(name)
	if err != nil {
		Skip(t, name+" is not installed")
	}
	return path
}

// Root lets a test go on only as root on Linux.
func Root(t testing.TB) {
	t.Helper()
	if runtime.GOOS != "linux" || os.Geteuid() != 0 {
		Skip(t, "needs root on Linux")
	}
}

// Data returns the path of a file among the outside test data, such as corpus/pdus.tsv. That data is other
// people's and is not in the repository, so its absence is a skip even under CI.
func Data(t testing.TB, name string) string {
	t.Helper()
	dir := os.Getenv("CELLRIG_TESTDATA")
	if dir == "" {
		t.Skip("CELLRIG_TESTDATA is unset: it names the folder that holds asn1/ and corpus/")
	}
	return filepath.Join(dir, name)
}

// Row is one message of corpus/pdus.tsv.
type Row struct {
	Line     int
	Protocol string
	Hex      string
	Summary  string // tshark's
}

// Corpus returns the rows of corpus/pdus.tsv whose protocol starts with prefix.
func Corpus(t testing.TB, prefix string) []Row {
	t.Helper()
	text, err := os.ReadFile(Data(t, "corpus/pdus.tsv"))
	if err != nil {
		t.Fatal(err)
	}
	var rows []Row
	for i, line := range strings.Split(string(text), "\n")[1:] {
		if cells := strings.Split(line, "\t"); len(cells) == 4 && strings.HasPrefix(cells[0], prefix) {
			rows = append(rows, Row{Line: i + 2, Protocol: cells[0], Hex: cells[1], Summary: cells[3]})
		}
	}
	if len(rows) == 0 {
		t.Fatalf("the corpus has no row of %s", prefix)
	}
	return rows
}

// Race reports whether the test has the race detector.
func Race() bool {
	info, ok := debug.ReadBuildInfo()
	return ok && slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"})
}

// OneGoroutine skips a test in virtual time under the race detector, which could only make it ten times as slow.
func OneGoroutine(t testing.TB) {
	if Race() {
		t.Skip("it runs on one goroutine, so the race detector has nothing to find")
	}
}
