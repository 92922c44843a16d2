package testenv

import (
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"
)

// again returns the command that runs this test alone, with a variable set by which the test knows that.
func again(t *testing.T, variable string) *exec.Cmd {
	t.Helper()
	self, err := os.Executable()
	must(t, err)
	pattern := "^" + strings.ReplaceAll(regexp.QuoteMeta(t.Name()), "/", "$/^") + "$"
	cmd := exec.CommandContext(t.Context(), self, "-test.v", "-test.timeout=5m", "-test.run="+pattern)
	cmd.Env = append(os.Environ(), variable+"=1", "GOCOVERDIR="+t.TempDir())
	return cmd
}

// adopt gives the test the outcome of its other run.
func adopt(t *testing.T, out []byte, err error) {
	t.Helper()
	switch {
	case err == nil && strings.Contains(string(out), "--- SKIP: "+t.Name()+" "):
		t.Skipf("%s", out) // under CI, Skip would have failed in there
	case err != nil || !strings.Contains(string(out), "--- PASS: "+t.Name()+" "):
		t.Fatalf("%v\n%s", err, out)
	}
	t.Logf("%s", out)
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
