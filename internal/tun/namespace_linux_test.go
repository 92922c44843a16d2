package tun

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/cellrig/cellrig/internal/testenv"
	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"
)

// patience bounds every wait, so that a fault fails a test and does not hang it.
const patience = 20 * time.Second

const roleVariable = "CELLRIG_TUN_TEST_ROLE"

// TestMain lets the test binary play a second process.
func TestMain(m *testing.M) {
	role := os.Getenv(roleVariable)
	if role == "" {
		m.Run()
		return
	}
	if err := play(role); err != nil {
		fmt.Println(err)
		os.Exit(1)
	}
}

func play(role string) error {
	switch role {
	case "probe":
		fmt.Println(Probe())
		return nil
	case "exec":
		return Exec(os.Args[1], os.Args[2:])
	}
	ns := Current()
	if role == "hold private" {
		var err error
		if ns, err = NewNamespace(); err != nil {
			return err
		}
	}
	d, err := ns.Open(ueConfig)
	if err != nil {
		return err
	}
	defer d.Close()
	fmt.Println(ns.Path())
	_, err = io.Copy(io.Discard, os.Stdin)
	return err
}

// child returns the test binary in a role, without the capabilities in drop, such as "-sys_admin".
func child(t *testing.T, role, drop string, args ...string) *exec.Cmd {
	self, err := os.Executable()
	check(t, err)
	cmd := exec.CommandContext(t.Context(), self, args...)
	if drop != "" {
		cmd = exec.CommandContext(t.Context(), testenv.Tool(t, "setpriv"), append([]string{"--bounding-set=" + drop, "--inh-caps=" + drop, self}, args...)...)
	}
	cmd.Env = append(os.Environ(), roleVariable+"="+role, "GOCOVERDIR="+t.TempDir())
	return cmd
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newNamespace(t *testing.T) *Namespace {
	t.Helper()
	testenv.Root(t)
	ns, err := NewNamespace()
	if errors.Is(err, os.ErrPermission) {
		testenv.Skip(t, err.Error())
	}
	check(t, err)
	t.Cleanup(func() { ns.Close() })
	return ns
}

// output runs a command in a namespace. What it prints on failure says enough.
func output(ns *Namespace, cmd *exec.Cmd) (text string, err error) {
	err = ns.Do(func() error {
		out, err := cmd.CombinedOutput()
		text = strings.TrimSpace(string(out))
		return err
	})
	return text, err
}

func run(t *testing.T, ns *Namespace, tool string, args ...string) string {
	t.Helper()
	text, err := output(ns, exec.Command(testenv.Tool(t, tool), args...))
	if err != nil {
		t.Fatalf("%s %v: %v\n%s", tool, args, err, text)
	}
	return text
}

// hold starts a child that keeps a device open, and returns the path of its namespace and a way to kill it.
func hold(t *testing.T, host *Namespace, cmd *exec.Cmd) (path string, kill func()) {
	t.Helper()
	_, err := cmd.StdinPipe()
	check(t, err)
	stdout, err := cmd.StdoutPipe()
	check(t, err)
	check(t, host.Do(cmd.Start))
	kill = func() { cmd.Process.Kill(); cmd.Wait() }
	t.Cleanup(kill)
	line, _ := bufio.NewReader(stdout).ReadString('\n')
	if !strings.HasPrefix(line, "/proc/") {
		t.Fatalf("the child says %q", line)
	}
	return strings.TrimSpace(line), kill
}

func linksAndRoutes(t *testing.T, ns *Namespace) string {
	return run(t, ns, "ip", "link") + run(t, ns, "ip", "route", "show", "table", "all")
}

func rules(t *testing.T, ns *Namespace) string {
	return run(t, ns, "ip", "-4", "rule") + run(t, ns, "ip", "-6", "rule")
}

func identity(path string) string {
	name, _ := os.Readlink(path)
	return name
}

const thisThread = "/proc/thread-self/ns/net"

func TestProbeFindsTheModeThatTheCapabilitiesAllow(t *testing.T) {
	host := newNamespace(t)
	before := linksAndRoutes(t, host)
	for drop, want := range map[string]string{
		"":                      "namespaces",
		"-sys_admin":            "shared cannot make a network namespace: operation not permitted (it needs root or CAP_SYS_ADMIN)",
		"-net_admin":            "none cannot make a TUN device: operation not permitted (it needs root or CAP_NET_ADMIN)",
		"-net_admin,-sys_admin": "none cannot make a TUN device: operation not permitted (it needs root or CAP_NET_ADMIN)",
	} {
		if got, err := output(host, child(t, "probe", drop)); got != want {
			t.Errorf("without %q: %q, %v; want %q", drop, got, err, want)
		}
	}
	if after := linksAndRoutes(t, host); after != before {
		t.Errorf("probing left\n%s", after)
	}
}

func TestNoThreadStaysInANamespace(t *testing.T) {
	ns, home := newNamespace(t), identity(thisThread)
	var group sync.WaitGroup
	for i := range 100 {
		group.Go(func() {
			err := ns.Do(func() error {
				if identity(thisThread) != identity(ns.Path()) || identity(Current().Path()) != home {
					t.Error("the thread is not inside, or the process is")
				}
				if i%2 == 1 {
					runtime.Goexit()
				}
				return Current().Do(func() error {
					if identity(thisThread) != home {
						t.Error("the process's own namespace is not home")
					}
					return nil
				})
			})
			if (err != nil) != (i%2 == 1) {
				t.Errorf("call %d: %v", i, err)
			}
		})
	}
	group.Wait()
	threads, err := os.ReadDir("/proc/self/task")
	check(t, err)
	for _, thread := range threads {
		if in := identity("/proc/self/task/" + thread.Name() + "/ns/net"); in != home && in != "" {
			t.Errorf("thread %s is in %s", thread.Name(), in)
		}
	}
}

func TestAClosedNamespaceRunsNothingAndItsDeviceStillCloses(t *testing.T) {
	ns := newNamespace(t)
	d := open(t, ns, ueConfig)
	check(t, errors.Join(ns.Close(), ns.Close()))
	if err := ns.Do(func() error { return errors.New("it ran") }); !errors.Is(err, os.ErrClosed) {
		t.Error(err)
	}
	check(t, d.Close())
}

func TestAnOrdinaryUserMayPingInANewNamespace(t *testing.T) {
	run(t, newNamespace(t), "setpriv", "--reuid=65534", "--regid=65534", "--clear-groups", "--no-new-privs",
		testenv.Tool(t, "ping"), "-c1", "-W5", "127.0.0.1")
}

func TestExecRunsAProgramInsideOrSaysWhyNot(t *testing.T) {
	host, ns := newNamespace(t), newNamespace(t)
	shared, _ := hold(t, host, child(t, "hold shared", "-sys_admin"))
	where := []string{"readlink", "/proc/self/ns/net"}
	for _, c := range []struct {
		drop, path string
		argv       []string
		want       string
	}{
		{"", ns.Path(), where, identity(ns.Path())},
		{"-sys_admin", shared, where, identity(host.Path())},
		{"-sys_admin", ns.Path(), where, "it needs root or"},
		{"", ns.Path(), []string{"no-such-program"}, `"no-such-program": executable file not found`},
		{"", ns.Path(), nil, "no program"},
		{"", "/proc/0/fd/3", where, "is gone"},
		{"", os.DevNull, where, "is not a network namespace"},
	} {
		got, err := output(host, child(t, "exec", c.drop, append([]string{c.path}, c.argv...)...))
		if !strings.Contains(got, c.want) || (err == nil) != strings.HasPrefix(c.want, "net:") {
			t.Errorf("%+v: %q, %v", c, got, err)
		}
	}
}

func TestKillLeavesNoNamespaceDeviceRouteOrRule(t *testing.T) {
	host := newNamespace(t)
	before := linksAndRoutes(t, host) + rules(t, host)
	path, kill := hold(t, host, child(t, "hold private", ""))
	if during := linksAndRoutes(t, host) + rules(t, host); during != before {
		t.Errorf("the host has changed to\n%s", during)
	}

	// A namespace with no name shows its end only by taking with it a pair of links that has one end inside.
	file, err := os.Open(path)
	check(t, err)
	updates, done := make(chan netlink.LinkUpdate, 100), make(chan struct{})
	defer close(done)
	witness := netlink.NewVeth(netlink.NewLinkAttrs())
	witness.Name, witness.PeerName, witness.PeerNamespace = "witness", "inside", netlink.NsFd(file.Fd())
	check(t, host.Do(func() error { return errors.Join(netlink.LinkAdd(witness), netlink.LinkSubscribe(updates, done)) }))
	file.Close()

	kill()
	for timeout, gone := time.After(patience), false; !gone; {
		select {
		case update := <-updates:
			gone = update.Header.Type == unix.RTM_DELLINK
		case <-timeout:
			t.Fatal("the namespace outlives its process")
		}
	}
	if after := linksAndRoutes(t, host) + rules(t, host); after != before {
		t.Errorf("left on the host:\n%s", after)
	}
}

func TestKillInSharedModeLeavesOnlyIdleRulesWhichTheNextOpenRemoves(t *testing.T) {
	host := asShared(newNamespace(t))
	before, rulesBefore := linksAndRoutes(t, host), rules(t, host)
	_, kill := hold(t, host, child(t, "hold shared", "-sys_admin"))
	live := rules(t, host)
	check(t, open(t, host, DeviceConfig{}).Close())
	if live == rulesBefore || rules(t, host) != live {
		t.Errorf("a live process's rules are missing from\n%s", rules(t, host))
	}

	kill()
	if after := linksAndRoutes(t, host); after != before {
		t.Errorf("left on the host:\n%s", after)
	}
	check(t, open(t, host, DeviceConfig{}).Close())
	if after := rules(t, host); after != rulesBefore {
		t.Errorf("left on the host:\n%s", after)
	}
}
