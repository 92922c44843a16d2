package tun

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"

	"github.com/cellrig/cellrig/internal/inet"
	"github.com/cellrig/cellrig/internal/offload"
	"github.com/cellrig/cellrig/internal/testenv"
)

func prefixes(texts ...string) (list []netip.Prefix) {
	for _, text := range texts {
		list = append(list, netip.MustParsePrefix(text))
	}
	return list
}

var (
	ueConfig = DeviceConfig{Name: "ue", MTU: 1400, Default: true, Metric: 10, Addresses: prefixes("10.45.0.2/32", "2001:db8:0:2::2/64")}
	dnConfig = DeviceConfig{Name: "dn", MTU: 1400, Addresses: prefixes("10.45.0.1/16", "2001:db8::1/48")}
)

// asShared has a test's namespace treated as a process's own, so that no test touches the real one.
func asShared(ns *Namespace) *Namespace {
	ns.private = false
	return ns
}

func open(t *testing.T, ns *Namespace, config DeviceConfig) *Device {
	t.Helper()
	d, err := ns.Open(config)
	check(t, err)
	t.Cleanup(func() { d.Close() })
	return d
}

func set(t *testing.T, ns *Namespace, name, value string) {
	t.Helper()
	check(t, ns.Do(func() error { return sysctl(name, value) }))
}

// connect opens a device at each end and copies packets between them until they close.
func connect(t *testing.T, ue *Namespace, ueConfig DeviceConfig, dn *Namespace) (near, far *Device) {
	near, far = open(t, ue, ueConfig), open(t, dn, dnConfig)
	forward := func(from, to *Device) {
		for packet := make([]byte, 2000); ; {
			n, err := from.Read(packet)
			if err != nil {
				return
			}
			to.Write(packet[:n])
		}
	}
	go forward(near, far)
	go forward(far, near)
	return near, far
}

func ping(t *testing.T, ns *Namespace, args ...string) {
	t.Helper()
	run(t, ns, "ping", append([]string{"-c1", "-W5"}, args...)...)
}

func TestPingCrossesBothWaysAndAgainAfterReopening(t *testing.T) {
	ue, dn := newNamespace(t), newNamespace(t)
	before := linksAndRoutes(t, ue) + rules(t, ue)
	for range 2 {
		near, far := connect(t, ue, ueConfig, dn)
		if link := run(t, ue, "ip", "link", "show", "ue"); !strings.Contains(link, "mtu 1400") || !strings.Contains(link, "qlen 4096") {
			t.Error(link)
		}
		ping(t, ue, "10.45.0.1")
		ping(t, ue, "2001:db8::1")
		ping(t, dn, "-s3000", "10.45.0.2")
		ping(t, dn, "-s3000", "2001:db8:0:2::2")
		check(t, errors.Join(near.Close(), far.Close()))
		if after := linksAndRoutes(t, ue) + rules(t, ue); after != before {
			t.Errorf("left after Close:\n%s", after)
		}
	}
}

func TestAnAddressLearntLaterIsRouted(t *testing.T) {
	ue, config := newNamespace(t), ueConfig
	set(t, ue, "ipv6/conf/default/disable_ipv6", "1")
	config.Addresses = nil
	d, _ := connect(t, ue, config, newNamespace(t))
	for _, address := range prefixes("2001:db8:0:2::2/64", "2001:db8:0:2::2/64", "2001:db8:0:3::2/64") {
		check(t, d.AddAddress(address))
		ping(t, ue, "-I", address.Addr().String(), "2001:db8::1")
	}
}

func TestABoundSocketLeavesByItsOwnDeviceDespiteStrictRPFilter(t *testing.T) {
	for _, ue := range []*Namespace{newNamespace(t), asShared(newNamespace(t))} {
		set(t, ue, "ipv4/conf/all/rp_filter", "1")
		// Nothing answers behind the device with the better metric.
		open(t, ue, DeviceConfig{Name: "deaf", Default: true, Addresses: prefixes("10.46.0.2/32", "2001:db8:1:2::2/64")})
		connect(t, ue, ueConfig, newNamespace(t))
		ping(t, ue, "-I", "10.45.0.2", "10.45.0.1")
		ping(t, ue, "-I", "2001:db8:0:2::2", "2001:db8::1")
		ping(t, ue, "-I", "ue", "10.45.0.1")
		ping(t, ue, "-I", "ue", "2001:db8::1")

		for family, gateway := range map[string]string{"-4": "10.45.0.1", "-6": "2001:db8::1"} {
			if !ue.private {
				if route := run(t, ue, "ip", family, "route", "show", "default"); route != "" {
					t.Errorf("the shared main table has %s", route)
				}
			} else if route := run(t, ue, "ip", "route", "get", gateway); !strings.Contains(route, "dev deaf") {
				t.Errorf("an unbound socket takes %s", route)
			}
		}
	}
}

func TestTheKernelSendsNothingOfItsOwn(t *testing.T) {
	host, router := newNamespace(t), newNamespace(t)
	set(t, router, "ipv6/conf/all/forwarding", "1")
	devices := []*Device{open(t, host, ueConfig), open(t, router, ueConfig), open(t, host, dnConfig)}
	check(t, devices[2].AddAddress(netip.MustParsePrefix("fe80::1/64")))

	// The kernel solicits at once and reports its groups within a few ticks.
	deadline := time.Now().Add(300 * time.Millisecond)
	for i, d := range devices {
		check(t, d.file.SetReadDeadline(deadline))
		packet := make([]byte, 2000)
		if n, err := d.Read(packet); !errors.Is(err, os.ErrDeadlineExceeded) {
			t.Errorf("device %d sent %x, %v", i, packet[:n], err)
		}
		deadline = time.Now().Add(20 * time.Millisecond)
	}

	// The silence is not a dead device's.
	check(t, host.Do(func() error {
		conn, err := net.Dial("udp", "[2001:db8:0:2::1]:9")
		if err == nil {
			conn.Write([]byte("marker"))
			conn.Close()
		}
		return err
	}))
	packet := make([]byte, 2000)
	check(t, devices[0].file.SetReadDeadline(time.Now().Add(patience)))
	if n, err := devices[0].Read(packet); !strings.HasSuffix(string(packet[:n]), "marker") {
		t.Errorf("read %x, %v", packet[:n], err)
	}
}

func TestARouterAdvertisementChangesNoRoute(t *testing.T) {
	for _, header := range []int{0, offload.HeaderLen} {
		ns, config := asShared(newNamespace(t)), ueConfig
		config.Offload = header > 0
		d := open(t, ns, config)
		set(t, ns, "ipv6/conf/ue/accept_ra", "1") // as it stays where /proc/sys is read-only
		_, err := d.Write(inet.AppendRouterAdvertisement(make([]byte, header), netip.MustParseAddr("fe80::1"), netip.MustParsePrefix("2001:db8:9::/64"), 0))
		check(t, err)
		if route := run(t, ns, "ip", "-6", "route", "show", "default"); route != "" || d.Offloads() != config.Offload {
			t.Errorf("with offload %v, asked %v: %s", d.Offloads(), config.Offload, route)
		}
	}
}

func TestCloseEndsARead(t *testing.T) {
	d, result := open(t, newNamespace(t), ueConfig), make(chan error, 1)
	go func() {
		_, err := d.Read(make([]byte, 2000))
		result <- err
	}()
	check(t, d.Close())
	select {
	case err := <-result:
		if !errors.Is(err, os.ErrClosed) || !errors.Is(d.AddAddress(dnConfig.Addresses[0]), os.ErrClosed) {
			t.Errorf("Read ended with %v", err)
		}
	case <-time.After(patience):
		t.Error("Read goes on")
	}
}

func TestAChildProcessDoesNotKeepADeviceAlive(t *testing.T) {
	ns := newNamespace(t)
	d, cat := open(t, ns, ueConfig), exec.Command(testenv.Tool(t, "cat"))
	stdin, err := cat.StdinPipe()
	check(t, err)
	stdout, err := cat.StdoutPipe()
	check(t, errors.Join(err, cat.Start()))
	defer cat.Wait()
	defer stdin.Close()
	// Once it echoes, its exec is over.
	stdin.Write([]byte{0})
	_, err = stdout.Read(make([]byte, 1))
	check(t, errors.Join(err, d.Close()))
	if links := run(t, ns, "ip", "link"); strings.Contains(links, "ue:") {
		t.Error(links)
	}
}

func TestNamesAreCutCleanedAndNumbered(t *testing.T) {
	ns := newNamespace(t)
	for _, c := range [][2]string{
		{"a-rather-long-ue-name", "a-rather-long-u"}, {"a-rather-long-ue-too", "a-rather-long-2"},
		{"lo", "lo-2"}, {"", "tun"}, {"..", "tun-2"}, {"all", "tunall"}, {"-ü/e 1:%d", "e-1--d"},
	} {
		if got := open(t, ns, DeviceConfig{Name: c[0]}).Name(); got != c[1] {
			t.Errorf("%q became %q, want %q", c[0], got, c[1])
		}
		run(t, ns, "ip", "link", "show", c[1])
	}
}

func TestABadConfigIsRefusedAndLeavesNothing(t *testing.T) {
	ns := newNamespace(t)
	before := linksAndRoutes(t, ns) + rules(t, ns)
	for want, config := range map[string]DeviceConfig{
		"not 68 to 65535":       {MTU: 20},
		"metric -1":             {Metric: -1},
		"MTU of 1280 or more":   {MTU: 1000, Default: true, Addresses: ueConfig.Addresses},
		"not a unicast address": {Addresses: []netip.Prefix{{}}},
		"a default route":       {Addresses: prefixes("2001:db8::1/0")},
	} {
		if _, err := ns.Open(config); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: %v, want %q", config, err, want)
		}
	}
	if after := linksAndRoutes(t, ns) + rules(t, ns); after != before {
		t.Errorf("left behind:\n%s", after)
	}
}

func TestAnIPv6AddressTakesPacketsAsSoonAsItIsAdded(t *testing.T) {
	ns := newNamespace(t)
	d := open(t, ns, dnConfig)
	check(t, ns.Do(func() error {
		for i := range 200 {
			address := netip.MustParsePrefix(fmt.Sprintf("2001:db8:1:%x::2/64", i))
			if err := d.assign(address); err != nil {
				return err
			}
			if routes, err := netlink.RouteGet(address.Addr().AsSlice()); err != nil || routes[0].Type != unix.RTN_LOCAL {
				return fmt.Errorf("%v is routed by %v, %v", address, routes, err)
			}
		}
		return nil
	}))
}
