package labtest_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// The module gets cellrig from a workspace and all else from the module cache.
func TestModuleOutsideTheCheckoutUsesTheKit(t *testing.T) {
	checkout, err := filepath.Abs("../..")
	check(t, err)
	dir := t.TempDir()
	check(t, os.CopyFS(dir, os.DirFS("testdata/outside")))
	run := func(args ...string) string {
		t.Helper()
		cmd := exec.CommandContext(t.Context(), "go", args...)
		cmd.Dir, cmd.Env = dir, append(cmd.Environ(), "PWD="+dir, "GOPROXY=off", "GOFLAGS=", "GOWORK=")
		out, err := cmd.CombinedOutput()
		if err != nil {
			t.Fatalf("go %q: %v\n%s", args, err, out)
		}
		return string(out)
	}
	run("mod", "init", "example.org/outside")
	run("work", "init", ".", checkout)
	if out := run("test", "-v", "-vet=off", "."); !strings.Contains(out, "--- PASS: TestLostServiceRequestIsSentAgain") {
		t.Errorf("its test did not run:\n%s", out)
	}
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
