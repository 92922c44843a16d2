package main_test

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/vishvananda/netlink"
	"github.com/vishvananda/netns"

	"github.com/cellrig/cellrig/internal/testenv"
	"github.com/cellrig/cellrig/internal/tun"
)

const dualStack = "ues: [{count: 2, sessions: [{network: internet, type: ipv4v6}]}]\n"

// rootShell is a shell that can make namespaces and has those tools.
func rootShell(t *testing.T, tools ...string) shell {
	t.Helper()
	testenv.Root(t)
	if mode, reason := tun.Probe(); mode != tun.Namespaces {
		testenv.Skip(t, reason)
	}
	for _, tool := range tools {
		testenv.Tool(t, tool)
	}
	return newShell(t)
}

// capture stops the network and returns its capture.
func (n network) capture() []byte {
	n.t.Helper()
	n.up.end(syscall.SIGINT).prints(0)
	return n.read("f.pcapng")
}

func TestRealPingWakesAnIdleUEFromEitherSide(t *testing.T) {
	t.Parallel()
	n := rootShell(t, "ping", "tshark").upWith(dualStack, "--pcap f.pcapng")
	own := n.status().UEs[0].Sessions[0]
	for _, line := range []string{
		"ue1 -- ping -c3 -i0.2 10.45.0.1", "dn -- ping -c3 -i0.2 " + own.IPv4.String(),
		"ue1 -- ping -c3 -i0.2 fd00:45::1", "dn -- ping -c3 -i0.2 " + own.IPv6.String(),
	} {
		n.run("ctl ue1 idle").prints(0, "idle")
		n.run("exec "+line).prints(0, "3 received, 0% packet loss")
	}
	capture := n.capture()
	testenv.WellFormed(t, capture)

	const filter = "ngap.Paging_element || (nas_5gs.mm.message_type == 0x4c && !ngap && !nr-rrc) || (gtp && (icmp.type == 8 || icmpv6.type == 128))"
	var got []string
	for _, row := range testenv.Tshark(t, capture, filter, "ngap.procedureCode", "nas_5gs.mm.serv_type", "icmp.type", "icmpv6.type") {
		got = append(got, strings.Join(row, "/"))
	}
	const paging, data, terminated, echo4, echo6 = "24///", "/1//", "/2//", "//8/", "///128"
	want := []string{
		data, echo4, echo4, echo4, paging, terminated, echo4, echo4, echo4,
		data, echo6, echo6, echo6, paging, terminated, echo6, echo6, echo6,
	}
	if !slices.Equal(got, want) {
		t.Errorf("tshark read\n%q, want\n%q", got, want)
	}
}

func TestIdleUEStaysIdleWhenNobodySends(t *testing.T) {
	t.Parallel()
	n := rootShell(t, "tshark").upWith(dualStack, "--pcap f.pcapng")
	n.run("ctl ue1 idle").prints(0)
	// The other UE is busy for longer than the kernel takes to solicit routers twice (RFC 4861 §10).
	n.run("ctl ue2 ping -c6").prints(0, "6 received")
	if u := n.status().UEs[0]; u.Connected || !u.Registered {
		t.Errorf("ue1 is %+v", u)
	}
	if woken := testenv.Tshark(t, n.capture(), "nas_5gs.mm.message_type == 0x4c || ngap.Paging_element"); len(woken) > 0 {
		t.Errorf("frames %v wake it", woken)
	}
}

// transfer has iperf3 carry size bytes from one namespace, which has that address, to another.
func (n network) transfer(from, to, address string, port, size int) {
	n.t.Helper()
	transfer(n, from, n, to, address, port, size)
}

// transfer does that between the namespaces of two processes.
func transfer(source network, from string, n network, to, address string, port, size int) {
	n.t.Helper()
	server := source.spawn(fmt.Sprintf("exec %s -- iperf3 --server --one-off --forceflush --port %d", from, port))
	server.await("listening")
	// In reverse, the client counts what has arrived and not what it has handed to its kernel.
	client := n.run(fmt.Sprintf("exec %s -- iperf3 --client %s --port %d --reverse --bytes %d --bitrate 50M --json", to, address, port, size))
	var report struct {
		End struct {
			Received struct{ Bytes int } `json:"sum_received"`
		}
	}
	check(n.t, json.Unmarshal([]byte(client.prints(0).stdout), &report))
	if report.End.Received.Bytes < size {
		n.t.Errorf("too little arrived: %v", client)
	}
	server.wait().prints(0)
}

func TestFullSizeTCPCompletesWithinTheMTUOfN3(t *testing.T) {
	t.Parallel()
	const size, mtu, ueMTU = 1 << 20, 1500, 1400
	n := rootShell(t, "iperf3", "tshark").upWith(dualStack, "--pcap f.pcapng")
	n.run("ctl ue1 idle").prints(0)
	for i, c := range []struct{ server, client, to string }{
		{"dn", "ue1", "10.45.0.1"}, {"ue1", "dn", n.status().UEs[0].Sessions[0].IPv4.String()}, {"dn", "ue1", "fd00:45::1"},
	} {
		n.transfer(c.server, c.client, c.to, 5201+i, size)
	}
	full := 0
	for _, row := range testenv.Tshark(t, n.capture(), "gtp", "ip.len") {
		outer, _, _ := strings.Cut(row[0], ",")
		switch length, err := strconv.Atoi(outer); {
		case err != nil || length > mtu:
			t.Fatalf("a packet on N3 has length %s", outer)
		case length > ueMTU:
			full++
		}
	}
	if full < 2*size/ueMTU {
		t.Errorf("only %d full-size packets crossed N3", full)
	}
}

func TestExecPassesOnInputSignalsAndExitCode(t *testing.T) {
	n := rootShell(t).up("")
	n.stdin = "from the user\n"
	n.run("exec ue1 -- sh -c", "cat; exit 42").prints(42, "from the user")
	p := n.spawn("exec dn -- sh -c", `trap 'kill $!; exit 7' USR1; sleep 60 >/dev/null 2>&1 & echo "pid $$"; wait`)
	p.await(fmt.Sprintf("pid %d\n", p.cmd.Process.Pid))
	p.end(syscall.SIGUSR1).prints(7)

	n.run("exec ue1 -- no-such-program").complains(127, "no-such-program")
	n.run("exec ue1 -- ./").complains(126, "directory")
	n.run("exec ue9 -- true").complains(2, `"ue9"`)
	n.unprivileged().run("exec ue1 -- true").complains(1, "needs root")
}

func TestNothingIsLeftAfterExitOrKill(t *testing.T) {
	for signal, code := range map[syscall.Signal]int{syscall.SIGTERM: 0, syscall.SIGKILL: -1} {
		// A namespace stands for the host, so that what else happens on this machine does not count.
		s := rootShell(t)
		host, err := tun.NewNamespace()
		check(t, err)
		defer host.Close()
		s.start = func(cmd *exec.Cmd) error { return host.Do(cmd.Start) }
		bare, bareRules := contents(t, host.Path())

		n := s.upWith("networks: [{name: internet}, {name: ims, host: true}]", "")
		paths := []string{host.Path()}
		for _, name := range []string{"ue1", "dn"} {
			p := n.spawn("exec "+name+" -- sh -c", "echo inside; exec sleep 60")
			p.await("inside")
			// Holding it open lets the test look inside afterwards, and keeps its number from being reused.
			held, err := os.Open(fmt.Sprintf("/proc/%d/ns/net", p.cmd.Process.Pid))
			check(t, err)
			defer held.Close()
			paths = append(paths, fmt.Sprintf("/proc/%d/fd/%d", os.Getpid(), held.Fd()))
			p.end(syscall.SIGKILL)
		}
		for _, path := range paths {
			if made, _ := contents(t, path); slices.Equal(made, bare) {
				t.Fatalf("the running network has nothing in %s", path)
			}
		}

		n.up.end(signal).prints(code)
		for _, path := range paths {
			if left, _ := contents(t, path); !slices.Equal(left, bare) {
				t.Errorf("%v left %q, want %q", signal, left, bare)
			}
		}
		// The rules of the other namespaces go with them, which only this test's hold puts off.
		if _, left := contents(t, host.Path()); !slices.Equal(left, bareRules) {
			t.Errorf("%v left the rules %q, want %q", signal, left, bareRules)
		}
		for _, path := range paths[1:] {
			if got := holders(t, path); !slices.Equal(got, []string{path}) {
				t.Errorf("after %v a namespace is held by %q", signal, got)
			}
		}
	}
}

// contents lists a namespace's devices and routes, and its routing rules.
func contents(t *testing.T, path string) (all, policy []string) {
	t.Helper()
	namespace, err := netns.GetFromPath(path)
	check(t, err)
	defer namespace.Close()
	handle, err := netlink.NewHandleAt(namespace, syscall.NETLINK_ROUTE)
	check(t, err)
	defer handle.Close()
	links, err := handle.LinkList()
	check(t, err)
	routes, err := handle.RouteListFiltered(netlink.FAMILY_ALL, &netlink.Route{}, netlink.RT_FILTER_TABLE)
	check(t, err)
	rules, err := handle.RuleList(netlink.FAMILY_ALL)
	check(t, err)
	for _, link := range links {
		all = append(all, link.Attrs().Name)
	}
	for _, route := range routes {
		all = append(all, route.String())
	}
	for _, rule := range rules {
		policy = append(policy, rule.String())
	}
	return all, policy
}

// holders lists the threads, descriptors and mounts that keep a namespace alive.
func holders(t *testing.T, path string) (all []string) {
	t.Helper()
	name, err := os.Readlink(path)
	check(t, err)
	for _, pattern := range []string{"/proc/[0-9]*/fd/*", "/proc/[0-9]*/task/*/ns/net"} {
		links, err := filepath.Glob(pattern)
		check(t, err)
		for _, link := range links {
			if target, _ := os.Readlink(link); target == name {
				all = append(all, link)
			}
		}
	}
	mounts, err := os.ReadFile("/proc/self/mountinfo")
	check(t, err)
	if strings.Contains(string(mounts), name) {
		all = append(all, "a mount")
	}
	return all
}

func TestExecWithoutDevicesNamesTheFlagAndNotRoot(t *testing.T) {
	r := rootShell(t).up("--no-tun").run("exec ue1 -- true")
	if r.complains(1, "without --no-tun"); strings.Contains(r.stderr, "root") {
		t.Errorf("root is advised to be root: %v", r)
	}
}
