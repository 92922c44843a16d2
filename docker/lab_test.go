//go:build linux && !race

// Package docker tests the image and the Compose files as a user would. The race detector would see none of what runs.
package docker

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/cellrig/cellrig/internal/testenv"
	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/lab/config"
)

const (
	projectPrefix = "cellrig-test-"
	server        = "198.19.0.80"
	// patience is for what the lab does by itself, and buildPatience for any one command.
	patience      = 90 * time.Second
	buildPatience = 8 * time.Minute
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// try returns a command's output, or an error with all that it printed.
func try(cmd *exec.Cmd) (string, error) {
	var stderr strings.Builder
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%v: %w\n%s%s", cmd, err, out, &stderr)
	}
	return string(out), nil
}

func run(t *testing.T, cmd *exec.Cmd) string {
	t.Helper()
	out, err := try(cmd)
	check(t, err)
	return out
}

// findCompose returns the command of Compose v2 or, failing that, of v1.
func findCompose(t *testing.T) []string {
	if _, err := try(exec.Command(testenv.Tool(t, "docker"), "info")); err != nil {
		testenv.Skip(t, "no Docker daemon answers")
	}
	if _, err := try(exec.Command("docker", "compose", "version")); err == nil {
		return []string{"docker", "compose"}
	}
	return []string{testenv.Tool(t, "docker-compose")}
}

// project is a Compose file under a name of its own.
type project struct {
	t       *testing.T
	name    string
	command []string
	env     []string
}

func (p project) try(line string) (string, error) {
	ctx, cancel := context.WithTimeout(context.Background(), buildPatience)
	defer cancel()
	cmd := exec.CommandContext(ctx, p.command[0], slices.Concat(p.command[1:], []string{"-p", p.name}, strings.Fields(line))...)
	cmd.Env = append(os.Environ(), p.env...)
	return try(cmd)
}

// prints runs a command of Compose's, which must succeed and print each of the parts.
func (p project) prints(line string, parts ...string) string {
	p.t.Helper()
	out, err := p.try(line)
	check(p.t, err)
	for _, part := range parts {
		if !strings.Contains(out, part) {
			p.t.Fatalf("%s does not print %q:\n%s", line, part, out)
		}
	}
	return out
}

// inspect returns a field of each of the project's things of a kind, such as its networks.
func (p project) inspect(kind, field string) []string {
	list := exec.Command("docker", kind, "ls", "--quiet", "--filter", "label=com.docker.compose.project="+p.name)
	if kind == "container" {
		list.Args = append(list.Args, "--all")
	}
	ids := strings.Fields(run(p.t, list))
	if len(ids) == 0 {
		return nil
	}
	return strings.Fields(run(p.t, exec.Command("docker", append([]string{kind, "inspect", "--format", "{{" + field + "}}"}, ids...)...)))
}

// await returns once look does not complain.
func (p project) await(look func() error) {
	p.t.Helper()
	ticks, deadline := time.Tick(500*time.Millisecond), time.Now().Add(patience)
	for err := look(); err != nil; err = look() {
		if now := <-ticks; now.After(deadline) {
			p.t.Fatal(err)
		}
	}
}

func (p project) awaitHealthy(containers int) {
	p.t.Helper()
	p.await(func() error {
		if health := p.inspect("container", ".State.Health.Status"); !slices.Equal(health, slices.Repeat([]string{"healthy"}, containers)) {
			return fmt.Errorf("the containers are %v", health)
		}
		return nil
	})
}

// up returns once that many containers are healthy. When the test ends, down must leave nothing.
func (p project) up(t *testing.T, file string, containers int) project {
	p = p.start(t, file)
	p.awaitHealthy(containers)
	return p
}

func (p project) start(t *testing.T, file string) project {
	p.t, p.command = t, slices.Concat(p.command, []string{"-f", file})
	t.Cleanup(func() {
		if t.Failed() {
			t.Log(p.try("logs --no-color --tail 60"))
		}
		p.prints("down")
		for _, kind := range []string{"container", "network", "volume"} {
			if left := p.inspect(kind, ".Name"); left != nil {
				t.Errorf("down leaves the %ss %v", kind, left)
			}
		}
	})
	p.prints("up --build --no-start")
	if slices.Contains(p.inspect("network", ".Internal"), "false") || slices.Contains(p.inspect("container", ".HostConfig.Privileged"), "true") {
		t.Fatal("a network is not internal, or a container is privileged")
	}
	p.prints("up --detach")
	return p
}

func (p project) status(service string) (status lab.Status) {
	p.t.Helper()
	check(p.t, json.Unmarshal([]byte(p.prints("exec -T "+service+" cellrig ctl status --json")), &status))
	return status
}

// fetchesAs wants the server's page, with the UE's address on it.
func (p project) fetchesAs(u lab.UEStatus, exec string) {
	p.t.Helper()
	p.prints("exec -T "+exec+" timeout 30 wget -qO- http://"+server+"/", fmt.Sprintf("server container. Your address is %v.", u.Sessions[0].IPv4))
}

// takeTurn waits for any other run of this test, since the lab's subnet can exist only once. What then still bears the
// tests' name was left by a run that was killed, and is removed.
func takeTurn(t *testing.T) {
	lock, err := os.OpenFile(filepath.Join(os.TempDir(), projectPrefix+"lock"), os.O_CREATE|os.O_RDONLY, 0o644)
	check(t, err)
	t.Cleanup(func() { lock.Close() })
	check(t, syscall.Flock(int(lock.Fd()), syscall.LOCK_EX))
	for _, kind := range []struct{ list, remove string }{{"container ls --all", "container rm --force"}, {"network ls", "network rm"}} {
		ids := strings.Fields(run(t, exec.Command("docker", strings.Fields(kind.list+" --quiet --filter name=^"+projectPrefix)...)))
		if len(ids) > 0 {
			run(t, exec.Command("docker", append(strings.Fields(kind.remove), ids...)...))
		}
	}
}

func TestCompose(t *testing.T) {
	p := project{command: findCompose(t), name: projectPrefix + strings.ToLower(rand.Text()[:8])}
	takeTurn(t)
	p.env = importStandIns(t, p.name)
	t.Run("a lab of three containers carries data and calls and outlives its core", func(t *testing.T) { testLab(p.up(t, "compose.yaml", 3)) })
	t.Run("one container pings from a namespace", func(t *testing.T) {
		p.up(t, "single.yaml", 1).prints("exec -T cellrig cellrig exec ue1 -- ping -c1 -W10 10.45.0.1", "1 packets received")
	})
	t.Run("shards in containers load a core and their logs merge", func(t *testing.T) {
		p := p
		p.env = append(slices.Clone(p.env), "UES=1000")
		p = p.start(t, "load/compose.yaml")
		run(t, exec.Command("docker", append([]string{"wait"}, strings.Fields(p.prints("ps -aq shard0 shard1"))...)...))
		merge := exec.Command("docker", "exec", "-i", strings.TrimSpace(p.prints("ps -q core")), "cellrig", "load", "merge", "-")
		merge.Stdin = strings.NewReader(p.prints("logs shard0 shard1"))
		if out := run(t, merge); !strings.Contains(out, "1000 of 1000 UEs succeeded") {
			t.Error(out)
		}
	})
}

func testLab(p project) {
	t := p.t
	p.prints("exec -T ran cellrig ctl ue1 idle")
	before := p.status("ran")
	if !before.TUN || before.UEs[0].Connected || before.UEs[0].RAT != config.NR {
		t.Fatalf("ue1 is not idle on NR, with a TUN device: %+v", before)
	}
	p.fetchesAs(before.UEs[0], "ran")
	p.fetchesAs(before.UEs[1], "-e http_proxy=http://127.0.0.1:1081 ran")
	p.prints("exec -T ran cellrig ctl ue2 idle")
	p.prints(fmt.Sprint("exec -T server ping -c1 -W10 ", before.UEs[1].Sessions[0].IPv4), "1 packets received")

	callFallsBack := func() {
		t.Helper()
		p.prints("exec -T ran cellrig ctl ue1 call 100")
		u := p.status("ran").UEs[0]
		if u.RAT != config.EUTRA || u.IMS.Call == nil {
			t.Fatalf("ue1 is in no call on LTE: %+v", u)
		}
		p.fetchesAs(u, "ran")
		p.prints("exec -T ran cellrig ctl ue1 hangup")
	}
	callFallsBack()

	started := p.inspect("container", ".State.StartedAt")
	p.prints("restart core")
	restarted := time.Now()
	// Nothing is done to a UE until the new core holds both with their sessions.
	p.await(func() error {
		out, err := p.try("exec -T core cellrig ctl status --json")
		var status lab.Status
		if err == nil {
			err = json.Unmarshal([]byte(out), &status)
		}
		if err == nil && status.Held.Sessions != 4 {
			err = fmt.Errorf("the new core holds %+v", status.Held)
		}
		return err
	})
	t.Logf("the UEs were back %v after the core", time.Since(restarted).Round(time.Second))
	p.awaitHealthy(3)
	if now := p.inspect("container", ".State.StartedAt"); len(slices.DeleteFunc(now, func(at string) bool { return slices.Contains(started, at) })) != 1 {
		t.Error("the core is not the one container that was started again")
	}
	p.fetchesAs(p.status("ran").UEs[0], "ran")
	callFallsBack()
}
