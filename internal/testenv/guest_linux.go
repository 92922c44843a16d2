package testenv

import (
	"bufio"
	"fmt"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/vishvananda/netlink"
)

// The two ends of the link to a guest.
var (
	HostIPv4, GuestIPv4 = netip.MustParseAddr("192.0.2.1"), netip.MustParseAddr("192.0.2.2")
	HostIPv6, GuestIPv6 = netip.MustParseAddr("2001:db8::1"), netip.MustParseAddr("2001:db8::2")
)

// guestInit is the guest's first process. Without hmac, listening for SCTP fails.
const guestInit = `#!/bin/sh -e
export PATH=/usr/sbin:/usr/bin:/sbin:/bin
mount -t proc proc /proc
mkdir -p /dev/shm /dev/root/lib
mount -t tmpfs tmpfs /dev/shm
ln -s /usr/lib/uml/modules /dev/root/lib/modules
modprobe -d /dev/root -a hmac sctp
ip link set lo up
ip address add %v/24 dev eth0
ip address add %v/64 dev eth0 nodad
ip link set eth0 up
status=0
TMPDIR=/dev/shm %s || status=$?
echo "` + guestEnded + ` with status $status"
exec sleep 3600
`

const guestEnded = "the guest's program ended"

// Guest is a Linux kernel with SCTP, run as a process: Debian's user-mode-linux.
type Guest struct {
	t     *testing.T
	lines chan string
}

// StartGuest boots a guest that runs one command, sees this machine's files read-only, and ends with the test. The
// test must be Isolated, and can have one guest.
func StartGuest(t *testing.T, command ...string) *Guest {
	t.Helper()
	if os.Getenv(isolatedVariable) == "" {
		t.Fatal("a guest needs a test that is Isolated")
	}
	kernel, dir := Tool(t, "linux.uml"), t.TempDir()
	Tool(t, "modprobe")
	Tool(t, "ip")

	tap := &netlink.Tuntap{LinkAttrs: netlink.LinkAttrs{Name: "guest"}, Mode: netlink.TUNTAP_MODE_TAP}
	must(t, netlink.LinkAdd(tap))
	for _, file := range tap.Fds {
		file.Close()
	}
	for _, prefix := range []netip.Prefix{netip.PrefixFrom(HostIPv4, 24), netip.PrefixFrom(HostIPv6, 64)} {
		addr, err := netlink.ParseAddr(prefix.String())
		must(t, err)
		addr.Flags = syscall.IFA_F_NODAD
		must(t, netlink.AddrAdd(tap, addr))
	}
	must(t, netlink.LinkSetUp(tap))

	var quoted []string
	for _, word := range command {
		quoted = append(quoted, "'"+strings.ReplaceAll(word, "'", `'\''`)+"'")
	}
	init := filepath.Join(dir, "init")
	must(t, os.WriteFile(init, fmt.Appendf(nil, guestInit, GuestIPv4, GuestIPv6, strings.Join(quoted, " ")), 0o700))

	console, output, err := os.Pipe()
	must(t, err)
	defer output.Close()
	cmd := exec.Command(kernel, "mem=512M", "root=/dev/root", "rootfstype=hostfs", "rootflags=/", "ro", "quiet",
		"init="+init, "uml_dir="+dir, "umid=g", "con=null", "con0=null,fd:1", "eth0=tuntap,guest")
	cmd.Stdout, cmd.Stderr = output, output
	// In a PID namespace of their own, all of the guest's processes end with the first.
	cmd.SysProcAttr = &syscall.SysProcAttr{Cloneflags: syscall.CLONE_NEWPID, Setsid: true, Pdeathsig: syscall.SIGKILL}
	must(t, cmd.Start())

	g := &Guest{t: t, lines: make(chan string, 4096)}
	go func() {
		defer close(g.lines)
		defer console.Close()
		for lines := bufio.NewScanner(console); lines.Scan(); {
			t.Log("guest:", lines.Text())
			g.lines <- lines.Text()
		}
	}()
	t.Cleanup(func() {
		_ = cmd.Process.Kill()
		for range g.lines {
		}
		_ = cmd.Wait()
	})
	return g
}

// Await reads the guest's output up to a line that holds text. The test fails if the command ends first, or after
// two minutes.
func (g *Guest) Await(text string) {
	g.t.Helper()
	for timeout := time.After(2 * time.Minute); ; {
		select {
		case line, open := <-g.lines:
			if strings.Contains(line, text) {
				return
			}
			if !open || strings.Contains(line, guestEnded) {
				g.t.Fatalf("the guest ended without printing %q", text)
			}
		case <-timeout:
			g.t.Fatalf("the guest did not print %q", text)
		}
	}
}

// Wait fails the test unless the command ends with status 0.
func (g *Guest) Wait() {
	g.t.Helper()
	g.Await(guestEnded + " with status 0")
}

// GuestBinary returns the running package's test binary in a form that a guest can run: the race detector needs
// more address space than a guest has.
func GuestBinary(t *testing.T) string {
	t.Helper()
	path, err := os.Executable()
	must(t, err)
	if raced() {
		path = filepath.Join(t.TempDir(), "guest.test")
		if out, err := exec.Command(Tool(t, "go"), "test", "-c", "-race=false", "-o", path).CombinedOutput(); err != nil {
			t.Fatalf("go test -c: %v\n%s", err, out)
		}
	}
	return path
}
