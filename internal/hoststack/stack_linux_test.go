package hoststack

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/cellrig/cellrig/internal/inet"
	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/testenv"
	"github.com/cellrig/cellrig/internal/tun"
	"github.com/cellrig/cellrig/proto/ident"
	"go.uber.org/goleak"
)

// patience bounds every wait, so that a fault fails a test and does not hang it.
const patience = 20 * time.Second

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

var (
	internet = NetworkConfig{
		Name: "internet", MTU: 1400, Downlink: discard,
		IPv4: netip.MustParsePrefix("10.45.0.1/16"), IPv6: netip.MustParsePrefix("2001:db8::1/48"),
	}
	session = link.Interface{
		PSI: 1, Network: "internet", MTU: 1400,
		IPv4: netip.MustParseAddr("10.45.0.2"), IPv6: netip.MustParseAddr("2001:db8:0:2::2"),
	}
)

func discard(link.Packet) {}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func receive[T any](t *testing.T, c <-chan T) T {
	t.Helper()
	select {
	case v := <-c:
		return v
	case <-time.After(patience):
		t.Fatal("nothing came")
		panic("unreachable")
	}
}

func open(t *testing.T, options Options, want tun.Mode) *Stack {
	t.Helper()
	testenv.Root(t)
	s, err := Open(options)
	check(t, err)
	t.Cleanup(func() { s.Close() })
	if s.Mode() != want {
		if want == tun.Namespaces {
			testenv.Skip(t, s.Reason())
		}
		t.Fatalf("mode %v, want %v: %s", s.Mode(), want, s.Reason())
	}
	return s
}

func newHost(t *testing.T, s *Stack, name string) *host {
	t.Helper()
	h, err := s.Host(name)
	check(t, err)
	return h.(*host)
}

func attach(t *testing.T, h *host, i link.Interface, uplink func(link.Packet)) link.Attachment {
	t.Helper()
	done := make(chan error, 1)
	a := h.Attach(i, uplink, func(err error) { done <- err })
	check(t, receive(t, done))
	return a
}

// join connects a new UE to a new network, and counts the packets that cross.
func join(t *testing.T, s *Stack, network NetworkConfig) (ue *host, crossed *atomic.Int32) {
	t.Helper()
	crossed = new(atomic.Int32)
	var near atomic.Pointer[link.Attachment]
	network.Downlink = func(p link.Packet) {
		crossed.Add(1)
		(*near.Load()).Deliver(p)
	}
	far, err := s.Network(network)
	check(t, err)
	ue = newHost(t, s, "ue1")
	a := attach(t, ue, session, func(p link.Packet) {
		crossed.Add(1)
		far.Deliver(p)
	})
	near.Store(&a)
	return ue, crossed
}

// run runs a program in a namespace by its path, as exec does.
func run(t *testing.T, s *Stack, namespace, tool string, args ...string) string {
	t.Helper()
	path, ok := s.Namespace(namespace)
	if !ok {
		t.Fatalf("there is no namespace %s", namespace)
	}
	argv := append([]string{testenv.Tool(t, tool)}, args...)
	if s.Mode() == tun.Namespaces {
		argv = append([]string{testenv.Tool(t, "nsenter"), "--net=" + path}, argv...)
	}
	out, err := exec.CommandContext(t.Context(), argv[0], argv[1:]...).CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %v\n%s", argv, err, out)
	}
	return string(out)
}

func contains(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q is not in: %s", part, text)
		}
	}
}

// isolated runs the test again in a process whose own namespace is new, without the capabilities in drop,
// and reports whether this is that process. So no test touches the machine's network.
func isolated(t *testing.T, drop string) bool {
	t.Helper()
	const variable = "CELLRIG_HOSTSTACK_ISOLATED"
	if os.Getenv(variable) != "" {
		return true
	}
	open(t, Options{}, tun.Namespaces)
	self, err := os.Executable()
	check(t, err)
	argv := []string{self, "-test.v", "-test.run=^" + t.Name() + "$"}
	if drop != "" {
		argv = append([]string{testenv.Tool(t, "setpriv"), "--bounding-set=" + drop, "--inh-caps=" + drop}, argv...)
	}
	cmd := exec.CommandContext(t.Context(), argv[0], argv[1:]...)
	cmd.Env = append(os.Environ(), variable+"=1", "GOCOVERDIR="+t.TempDir())
	cmd.SysProcAttr = &syscall.SysProcAttr{Cloneflags: syscall.CLONE_NEWNET}
	out, err := cmd.CombinedOutput()
	if err == nil && strings.Contains(string(out), "--- SKIP") {
		testenv.Skip(t, string(out))
	}
	if err != nil || !strings.Contains(string(out), "--- PASS") {
		t.Fatalf("%v\n%s", err, out)
	}
	return false
}

func TestPingCrossesTheJoinBothWaysAndNothingElseDoes(t *testing.T) {
	s := open(t, Options{BothEnds: true}, tun.Namespaces)
	_, crossed := join(t, s, internet)
	for namespace, targets := range map[string][]string{
		"ue1": {"10.45.0.1", "2001:db8::1"}, DataNetworks: {"10.45.0.2", "2001:db8:0:2::2"},
	} {
		for _, target := range targets {
			run(t, s, namespace, "ping", "-c1", "-W5", target)
		}
		contains(t, run(t, s, namespace, "ip", "link", "show", "internet"), "mtu 1400")
	}
	if n := crossed.Load(); n != 8 {
		t.Errorf("%d packets crossed for four pings", n)
	}
}

func TestANamespaceIsThereBeforeAnySession(t *testing.T) {
	s := open(t, Options{}, tun.Namespaces)
	newHost(t, s, "ue1")
	run(t, s, "ue1", "ping", "-c1", "-W5", "127.0.0.1")
	for _, name := range []string{"ue2", DataNetworks, ""} {
		if path, ok := s.Namespace(name); ok {
			t.Errorf("%q has the namespace %s", name, path)
		}
	}
	for _, name := range []string{"ue1", DataNetworks} {
		_, err := s.Host(name)
		contains(t, fmt.Sprint(err), "name is taken")
	}
}

func TestTheLowestPSIHasTheDefaultRouteButIMSAndEmergencyComeLast(t *testing.T) {
	s := open(t, Options{Emergency: []ident.DNN{"rescue"}}, tun.Namespaces)
	h := newHost(t, s, "ue1")
	// Each session outranks those before it.
	for i, next := range []struct {
		psi     ident.PSI
		network ident.DNN
		device  string
	}{
		{2, "IMS.mnc001.mcc001.gprs", "IMS-mnc001-mcc0"}, {1, "ims", "ims"},
		{5, "", "tun"}, {4, "sos", "sos"}, {3, "rescue", "rescue"},
		{15, "internet", "internet"}, {6, "internet", "internet-2"},
	} {
		address := netip.AddrFrom4([4]byte{10, 45, 0, byte(2 + i)})
		attach(t, h, link.Interface{PSI: next.psi, Network: next.network, IPv4: address}, discard)
		contains(t, run(t, s, "ue1", "ip", "route", "get", "10.45.0.1"), "dev "+next.device+" ", "src "+address.String())
	}
}

func sendUDP(t *testing.T, h *host) *net.UDPConn {
	t.Helper()
	var conn *net.UDPConn
	check(t, h.namespace.Do(func() (err error) {
		conn, err = net.DialUDP("udp", nil, net.UDPAddrFromAddrPort(netip.MustParseAddrPort("10.45.0.1:9")))
		return err
	}))
	t.Cleanup(func() { conn.Close() })
	return conn
}

func TestMulticastReportsNeverReachTheUplink(t *testing.T) {
	s := open(t, Options{}, tun.Namespaces)
	h := newHost(t, s, "ue1")
	uplink := make(chan link.Packet, 64)
	attach(t, h, session, func(p link.Packet) { uplink <- p.Clone() })
	run(t, s, "ue1", "ip", "address", "add", "239.1.2.3/32", "dev", "internet", "autojoin")
	run(t, s, "ue1", "ip", "address", "add", "ff05::1:2/128", "dev", "internet", "autojoin")

	// The kernel counts a packet when it is read, so this waits until both reports have been judged.
	for deadline := time.Now().Add(patience); ; {
		var sent int
		_, counters, _ := strings.Cut(run(t, s, "ue1", "cat", "/proc/net/dev"), "internet:")
		fmt.Sscan(strings.Fields(counters)[9], &sent)
		if sent >= 2 {
			break
		} else if time.Now().After(deadline) {
			t.Fatal("the kernel sent no reports")
		}
	}
	_, err := sendUDP(t, h).Write([]byte("marker"))
	check(t, err)
	if first := receive(t, uplink).Bytes(); !strings.HasSuffix(string(first), "marker") {
		t.Errorf("the uplink got %x", first)
	}
}

func TestAPacketGoesUpAndDownWithHeadroomAndNoAllocation(t *testing.T) {
	t.Run("plain", func(t *testing.T) { upAndDown(t, Options{}) })
	t.Run("offload", func(t *testing.T) { upAndDown(t, Options{Offload: true}) })
}

func upAndDown(t *testing.T, options Options) {
	s := open(t, options, tun.Namespaces)
	h := newHost(t, s, "ue1")
	seen := make(chan int)
	// Push allocates when the headroom is lacking.
	a := attach(t, h, session, func(p link.Packet) { seen <- len(p.Push(link.Headroom).Bytes()) })
	conn, payload := sendUDP(t, h), make([]byte, 1000)
	check(t, conn.SetDeadline(time.Now().Add(patience)))
	answer := inet.AppendUDP(nil, netip.MustParseAddrPort("10.45.0.1:9"), conn.LocalAddr().(*net.UDPAddr).AddrPort(), payload)
	down := link.PacketOf(answer)
	allocations := testing.AllocsPerRun(200, func() {
		_, err := conn.Write(payload)
		check(t, err)
		if n := <-seen; n != link.Headroom+len(answer) {
			t.Fatalf("%d bytes", n)
		}
		a.Deliver(down)
		_, err = conn.Read(payload)
		check(t, err)
	})
	if allocations != 0 {
		t.Errorf("%v allocations for each packet", allocations)
	}
}

func TestAttachAndDetachTakeEffectInOrderWhilePacketsArrive(t *testing.T) {
	s := open(t, Options{}, tun.Namespaces)
	h := newHost(t, s, "ue1")
	// While the first done is held up, nothing behind it can have been done: the calls below did not wait.
	hold, done := make(chan struct{}), make(chan error, 5)
	var senders sync.WaitGroup
	for range cap(done) - 1 {
		a := h.Attach(session, discard, func(err error) { <-hold; done <- err })
		senders.Go(func() {
			for size := range 2000 {
				a.Deliver(link.PacketOf(make([]byte, size%50)))
			}
		})
		a.Detach()
		a.Detach()
	}
	h.Attach(session, discard, func(err error) { done <- err })
	close(hold)
	for range cap(done) {
		check(t, receive(t, done))
	}
	senders.Wait()
	if links := run(t, s, "ue1", "ip", "-brief", "link"); strings.Count(links, "\n") != 2 || !strings.Contains(links, "internet ") {
		t.Errorf("want lo and internet:\n%s", links)
	}
	check(t, s.Close())
}

func TestADeviceThatCannotBeMadeOrIsDeletedIsReported(t *testing.T) {
	s := open(t, Options{}, tun.Namespaces)
	h := newHost(t, s, "ue1")
	narrow, done := session, make(chan error, 1)
	narrow.MTU = 1000
	a := h.Attach(narrow, discard, func(err error) { done <- err })
	contains(t, fmt.Sprint(receive(t, done)), "IPv6 needs an MTU of 1280")
	a.Deliver(link.PacketOf([]byte{0x45}))
	a.Detach()

	attach(t, h, session, discard)
	run(t, s, "ue1", "ip", "link", "delete", "internet")
	s.running.Wait()
	contains(t, fmt.Sprint(s.Close()), "TUN device internet stopped working")
}

// held lists the process's descriptors of devices and namespaces, which are all that keeps those alive.
func held(t *testing.T) (targets []string) {
	t.Helper()
	paths, err := filepath.Glob("/proc/self/fd/*")
	check(t, err)
	for _, path := range paths {
		if target, _ := os.Readlink(path); target == "/dev/net/tun" || strings.HasPrefix(target, "net:") {
			targets = append(targets, target)
		}
	}
	return targets
}

func TestCloseLeavesNothingAndRefusesWhatFollows(t *testing.T) {
	s := open(t, Options{}, tun.Namespaces)
	h, _ := join(t, s, internet)
	if now := held(t); len(now) != 4 {
		t.Errorf("want two namespaces and two devices: %v", now)
	}
	done := make(chan error, 2)
	h.Attach(link.Interface{PSI: 2, Network: "ims"}, discard, func(err error) { done <- err })
	check(t, s.Close())
	check(t, s.Close())
	if len(done) != 1 {
		t.Fatal("Close returned before a pending Attach was done")
	}
	check(t, <-done)

	h.Attach(session, discard, func(err error) { done <- err }).Detach()
	if err := receive(t, done); !errors.Is(err, errClosed) {
		t.Errorf("Attach: %v", err)
	}
	_, hostErr := s.Host("ue2")
	_, networkErr := s.Network(internet)
	if _, ok := s.Namespace("ue1"); ok || hostErr == nil || networkErr == nil {
		t.Errorf("after Close: %v, %v, %v", ok, hostErr, networkErr)
	}
	if left := held(t); len(left) != 0 {
		t.Errorf("still open: %v", left)
	}
	goleak.VerifyNone(t)
}

func TestOnlyANetworkThatOptsInTouchesTheHostsNamespace(t *testing.T) {
	if !isolated(t, "") {
		return
	}
	s := open(t, Options{BothEnds: true}, tun.Namespaces)
	onHost := internet
	onHost.Host = true
	join(t, s, onHost)
	run(t, s, "ue1", "ping", "-c1", "-W5", "10.45.0.1")
	run(t, s, DataNetworks, "ping", "-c1", "-W5", "10.45.0.2")

	onHost.Name = "second"
	_, err := s.Network(onHost)
	contains(t, fmt.Sprint(err), "network second", "10.45.0.0/16", "interface internet")

	_, err = s.Network(NetworkConfig{Name: "ims", IPv4: netip.MustParsePrefix("10.46.0.1/16"), Downlink: discard})
	check(t, err)
	contains(t, run(t, s, DataNetworks, "ip", "route"), "10.46.0.0/16 dev ims")
	onTheHost := func(name string) bool { _, err := net.InterfaceByName(name); return err == nil }
	if !onTheHost("internet") || onTheHost("ims") {
		t.Error("want internet on the host, and ims not")
	}
	if check(t, s.Close()); onTheHost("internet") {
		t.Error("the device outlives Close")
	}
}

func TestWithNetAdminAloneOnlyAProcessWithOneEndGetsDevices(t *testing.T) {
	if !isolated(t, "-sys_admin") {
		return
	}
	contains(t, open(t, Options{BothEnds: true}, tun.None).Reason(), "CAP_SYS_ADMIN", "bypass the tunnel")

	s := open(t, Options{}, tun.Shared)
	var self atomic.Pointer[link.Attachment]
	a := attach(t, newHost(t, s, "ue1"), session, func(p link.Packet) {
		if echo, ok := inet.ParseEcho(p.Bytes()); ok {
			(*self.Load()).Deliver(link.PacketOf(echo.Answer().Append(nil)))
		}
	})
	self.Store(&a)
	run(t, s, "ue1", "ping", "-c1", "-W5", "-I", "10.45.0.2", "10.45.0.1")
	if routes := run(t, s, "ue1", "ip", "route"); strings.Contains(routes, "default") {
		t.Errorf("the process's default route was taken: %s", routes)
	}
	check(t, s.Close())
}

func TestWithNoPrivilegeOpenSucceedsAndSaysWhyInOneLine(t *testing.T) {
	if !isolated(t, "-sys_admin,-net_admin") {
		return
	}
	s := open(t, Options{}, tun.None)
	if strings.Contains(s.Reason(), "\n") {
		t.Error(s.Reason())
	}
	_, hostErr := s.Host("ue1")
	_, networkErr := s.Network(internet)
	for _, text := range []string{s.Reason(), fmt.Sprint(hostErr), fmt.Sprint(networkErr)} {
		contains(t, text, "CAP_NET_ADMIN")
	}
	check(t, s.Close())
}
