//go:build unix && !race

package main_test

import (
	"crypto/sha256"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/cellrig/cellrig/internal/testenv"
)

// in runs a program in a folder, and wants it to succeed.
func in(t *testing.T, dir string, env []string, program string, args ...string) {
	t.Helper()
	cmd := exec.Command(program, args...)
	cmd.Dir, cmd.Env = dir, append(os.Environ(), env...)
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%v: %v\n%s", cmd, err, out)
	}
}

// standsAlone runs demo and test from an empty folder, with nothing in the environment.
func standsAlone(t *testing.T, program, version string) {
	s := newShell(t)
	s.start = func(cmd *exec.Cmd) error {
		cmd.Path, cmd.Env = program, []string{}
		return cmd.Start()
	}
	demo := s.spawn("demo")
	s.run("--version").prints(0, "cellrig "+version)
	s.run("test").prints(0, "38.523-1/9.1.7.2", "PASS")
	demo.wait().prints(0, "REGISTRATION REQUEST", "SERVICE REQUEST", "INVITE", "back on nr1")
	if left, _ := os.ReadDir(s.dir); len(left) > 0 {
		t.Errorf("the folder now holds %v", left)
	}
}

func TestTheBinaryOfAReleaseArchiveStandsAlone(t *testing.T) {
	t.Parallel()
	out, name := t.TempDir(), fmt.Sprintf("cellrig_v1.2.3_%s_%s", runtime.GOOS, runtime.GOARCH)
	in(t, ".", nil, testenv.Tool(t, "bash"), "../../scripts/release.sh", "-v", "v1.2.3", "-o", out, runtime.GOOS+"/"+runtime.GOARCH)
	folder := shell{t: t, dir: out}
	if got, want := string(folder.read("SHA256SUMS")), fmt.Sprintf("%x  %s.tar.gz\n", sha256.Sum256(folder.read(name+".tar.gz")), name); got != want {
		t.Errorf("the checksums are %q, want %q", got, want)
	}
	in(t, out, nil, "tar", "-xzf", name+".tar.gz")
	for file, part := range map[string]string{
		"LICENSE": "Apache License", "README.md": "cellrig", "configs/default.yaml": "plmn", "docs/install.md": "release.sh",
		"completions/cellrig.bash": "bash completion", "completions/_cellrig": "#compdef cellrig",
		"completions/cellrig.fish": "fish completion", "completions/cellrig.ps1": "Register-ArgumentCompleter",
	} {
		if !strings.Contains(string(folder.read(name+"/"+file)), part) {
			t.Errorf("%s lacks %q", file, part)
		}
	}
	standsAlone(t, filepath.Join(out, name, "cellrig"), "v1.2.3 ")
}

func TestAReleaseIsRefusedBeforeAnythingIsBuilt(t *testing.T) {
	for want, args := range map[string][]string{"not a platform": {"-v", "v1", "linux"}, "file's name": {"-v", "../v1"}, "usage": {"-x"}} {
		out := filepath.Join(t.TempDir(), "dist")
		text, err := exec.Command(testenv.Tool(t, "bash"), append([]string{"../../scripts/release.sh", "-o", out}, args...)...).CombinedOutput()
		if _, absent := os.Stat(out); err == nil || absent == nil || !strings.Contains(string(text), want) {
			t.Errorf("%q: %v, %s", args, err, text)
		}
	}
}

// The clone has only what is committed, so this also finds a file that was left out.
func TestTheBinaryInstalledFromACloneStandsAlone(t *testing.T) {
	t.Parallel()
	git, dir := testenv.Tool(t, "git"), t.TempDir()
	repository, err := filepath.Abs("../..")
	check(t, err)
	if _, err := os.Stat(filepath.Join(repository, ".git")); err != nil {
		testenv.Skip(t, "the source is not in a git repository")
	}
	in(t, dir, nil, git, "clone", "--quiet", "--depth=1", "--no-tags", "file://"+repository, "cellrig")
	clone := filepath.Join(dir, "cellrig")
	in(t, clone, nil, git, "tag", "v0.9.8")
	// With a release's flags, Go's build cache has every package.
	in(t, clone, []string{"GOBIN=" + dir + "/bin", "CGO_ENABLED=0", "GOFLAGS=-trimpath"}, "go", "install", "./cmd/cellrig")
	standsAlone(t, dir+"/bin/cellrig", "v0.9.8 ")
}
