//go:build unix

// These tests build cellrig and use it as a user would.
package main_test

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/cellrig/cellrig/internal/testenv"
	"github.com/cellrig/cellrig/lab"
)

// patience ends a program that hangs.
const patience = time.Minute

var binary string

// binaryVariable spares a test that runs again in a process of its own another build.
const binaryVariable = "CELLRIG_TEST_BINARY"

func TestMain(m *testing.M) {
	if binary = os.Getenv(binaryVariable); binary != "" {
		m.Run()
		return
	}
	dir, err := os.MkdirTemp("", "cellrig")
	if err == nil {
		defer os.RemoveAll(dir)
		binary = filepath.Join(dir, "cellrig")
		err = errors.Join(build(dir), os.Setenv(binaryVariable, binary))
	}
	if err != nil {
		panic(err)
	}
	m.Run()
}

// build gives the binary the race detector if the tests have it, and lets any user run it.
func build(dir string) error {
	if out, err := exec.Command("go", "build", fmt.Sprint("-race=", testenv.Race()), "-buildvcs=false", "-o", binary, ".").CombinedOutput(); err != nil {
		return fmt.Errorf("%w: %s", err, out)
	}
	if err := os.Chmod(binary, 0o755); err != nil {
		return err
	}
	return os.Chmod(dir, 0o755)
}

// shell runs cellrig in a folder of its own.
type shell struct {
	t     *testing.T
	dir   string
	api   string
	stdin string
	start func(*exec.Cmd) error
}

// newShell points CELLRIG_API at port 0, so that no test reaches a network that it did not start.
func newShell(t *testing.T) shell {
	return shell{t: t, dir: t.TempDir(), api: "127.0.0.1:0", start: (*exec.Cmd).Start}
}

// unprivileged returns the shell of an ordinary user.
func (s shell) unprivileged() shell {
	const nobody = 65534
	if os.Geteuid() == 0 {
		s.start = func(cmd *exec.Cmd) error {
			cmd.Dir = filepath.Dir(binary)
			cmd.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: nobody, Gid: nobody}}
			return cmd.Start()
		}
	}
	return s
}

func (s shell) write(name, text string) {
	s.t.Helper()
	check(s.t, os.WriteFile(filepath.Join(s.dir, name), []byte(text), 0o644))
}

func (s shell) read(name string) []byte {
	s.t.Helper()
	content, err := os.ReadFile(filepath.Join(s.dir, name))
	check(s.t, err)
	return content
}

// process is a running cellrig.
type process struct {
	t      *testing.T
	cmd    *exec.Cmd
	lines  *bufio.Reader
	stdout strings.Builder // what has been read of lines
	stderr bytes.Buffer
}

// spawn takes a command line whose words are parted by spaces, and further words that may hold them.
func (s shell) spawn(line string, words ...string) *process {
	s.t.Helper()
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	p := &process{t: s.t, cmd: exec.CommandContext(ctx, binary, append(strings.Fields(line), words...)...)}
	p.cmd.Dir, p.cmd.Stdin, p.cmd.Stderr = s.dir, strings.NewReader(s.stdin), &p.stderr
	p.cmd.Env = append(os.Environ(), "CELLRIG_API="+s.api, "GORACE=atexit_sleep_ms=0", "CLICOLOR_FORCE=", "LC_ALL=C")
	pipe, err := p.cmd.StdoutPipe()
	check(s.t, err)
	p.lines = bufio.NewReader(pipe)
	s.t.Cleanup(func() {
		defer cancel()
		if p.cmd.Process != nil && p.cmd.ProcessState == nil {
			p.end(syscall.SIGTERM)
		}
	})
	check(s.t, s.start(p.cmd))
	return p
}

// await returns the next line of output that matches.
func (p *process) await(pattern string) string {
	p.t.Helper()
	for want := regexp.MustCompile(pattern); ; {
		line, err := p.lines.ReadString('\n')
		if p.stdout.WriteString(line); want.MatchString(line) {
			return line
		} else if err != nil {
			p.t.Fatalf("no line matched %s: %v", pattern, p.wait())
		}
	}
}

func (p *process) end(signal syscall.Signal) result {
	p.t.Helper()
	check(p.t, p.cmd.Process.Signal(signal))
	return p.wait()
}

func (p *process) wait() result {
	p.t.Helper()
	_, err := p.lines.WriteTo(&p.stdout)
	check(p.t, err)
	_ = p.cmd.Wait() // the result has the exit code
	r := result{p.t, strings.Join(p.cmd.Args[1:], " "), p.cmd.ProcessState.ExitCode(), p.stdout.String(), p.stderr.String()}
	if strings.Contains(r.stderr, "DATA RACE") || strings.Contains(r.stderr, "panic:") || strings.Contains(r.stdout+r.stderr, "\x1b[") {
		p.t.Errorf("a race, a panic or colour off a terminal: %v", r)
	}
	return r
}

func (s shell) run(line string, words ...string) result {
	s.t.Helper()
	return s.spawn(line, words...).wait()
}

type result struct {
	t              *testing.T
	line           string
	code           int
	stdout, stderr string
}

func (r result) String() string {
	return fmt.Sprintf("'cellrig %s' exited %d\nstdout: %.4000s\nstderr: %.4000s", r.line, r.code, r.stdout, r.stderr)
}

// prints wants that exit code, and each of the parts on standard output in that order.
func (r result) prints(code int, parts ...string) result {
	r.t.Helper()
	if missing, ok := inOrder(r.stdout, parts); r.code != code || !ok {
		r.t.Fatalf("want exit %d and %q: %v", code, missing, r)
	}
	return r
}

// complains wants that exit code, no result, and one line on standard error with each of the parts.
func (r result) complains(code int, parts ...string) {
	r.t.Helper()
	if missing, ok := inOrder(r.stderr, parts); r.code != code || !ok || r.stdout != "" || strings.Count(r.stderr, "\n") != 1 {
		r.t.Errorf("want exit %d and one line with %q: %v", code, missing, r)
	}
}

func inOrder(text string, parts []string) (missing string, ok bool) {
	for _, part := range parts {
		if _, text, ok = strings.Cut(text, part); !ok {
			return part, false
		}
	}
	return "", true
}

// network is a running 'cellrig up', and a shell that points at it.
type network struct {
	shell
	up *process
}

// up returns once the network is ready.
func (s shell) up(flags string) network {
	s.t.Helper()
	p := s.spawn("up --listen 127.0.0.1:0 " + flags)
	s.api = regexp.MustCompile(`http://[\d.:]+/api/v1`).FindString(p.await("^ready"))
	return network{s, p}
}

func (s shell) upWith(yaml, flags string) network {
	s.t.Helper()
	s.write("lab.yaml", yaml)
	return s.up("-c lab.yaml " + flags)
}

func (n network) status() (status lab.Status) {
	n.t.Helper()
	check(n.t, json.Unmarshal([]byte(n.run("ctl status --json").prints(0).stdout), &status))
	return status
}

// until returns the UE at that index once it is as wanted, for a change that no verb waits for.
func (n network) until(ue int, wanted func(lab.UEStatus) bool) lab.UEStatus {
	n.t.Helper()
	return n.untilStatus(func(s lab.Status) bool { return wanted(s.UEs[ue]) }).UEs[ue]
}

func (n network) untilStatus(wanted func(lab.Status) bool) lab.Status {
	n.t.Helper()
	ticks, deadline := time.Tick(50*time.Millisecond), time.Now().Add(patience/2)
	for {
		if s := n.status(); wanted(s) {
			return s
		} else if now := <-ticks; now.After(deadline) {
			n.t.Fatalf("the network stays as it is: %v", n.run("ctl status"))
		}
	}
}

func backOnNR(u lab.UEStatus) bool { return u.State == "5GMM-REGISTERED.NORMAL-SERVICE" }

func inCall(state string) func(lab.UEStatus) bool {
	return func(u lab.UEStatus) bool { return u.IMS.Call != nil && u.IMS.Call.State == state }
}

// upExample starts a file of configs/.
func (s shell) upExample(name, flags string) network {
	s.t.Helper()
	text, err := os.ReadFile(filepath.Join("../../configs", name))
	check(s.t, err)
	s.write(name, string(text))
	return s.up("-c " + name + " " + flags)
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
