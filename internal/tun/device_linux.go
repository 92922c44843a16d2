package tun

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"net/netip"
	"os"
	"strconv"
	"strings"
	"sync"
	"syscall"

	"github.com/songgao/water"
	"github.com/vishvananda/netlink"
	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"

	"github.com/cellrig/cellrig/internal/offload"
)

const (
	defaultMTU = 1500
	minMTU     = 68
	minIPv6MTU = 1280

	// queueLen is how many packets wait for Read. A TUN drops what does not fit, and the usual 500
	// are fewer than one burst of a fast TCP sender.
	queueLen = 4096

	clonePath = "/dev/net/tun"
	newName   = "cellrig-new%d" // until it is renamed
)

// Device is a TUN device that carries IP packets, one for each Read or Write: bare, or behind a header if it Offloads.
// Its methods are safe for concurrent use.
type Device struct {
	ns     *Namespace
	file   *os.File
	link   netlink.Link
	name   string
	config DeviceConfig
	header int // its length

	mu        sync.Mutex
	closed    bool
	addresses []netip.Prefix
	rules     []*netlink.Rule
}

// Open makes a device in the namespace and brings it up. The kernel sends nothing of its own on it.
func (n *Namespace) Open(config DeviceConfig) (*Device, error) {
	config.MTU = cmp.Or(config.MTU, defaultMTU)
	if config.MTU < minMTU || config.MTU > math.MaxUint16 {
		return nil, fmt.Errorf("MTU %d of TUN device %q is not 68 to 65535", config.MTU, config.Name)
	}
	if config.Metric < 0 || config.Metric > math.MaxInt32 {
		return nil, fmt.Errorf("route metric %d of TUN device %q is out of range", config.Metric, config.Name)
	}
	d := &Device{ns: n, config: config}
	if err := n.Do(d.open); err != nil {
		if d.file != nil {
			d.Close()
		}
		return nil, err
	}
	return d, nil
}

func (d *Device) open() error {
	if err := d.create(); err != nil {
		return err
	}
	if err := d.rename(); err != nil {
		return fmt.Errorf("cannot name a TUN device %q: %w", d.config.Name, err)
	}
	if err := d.bringUp(); err != nil {
		return fmt.Errorf("cannot bring up TUN device %s: %w", d.name, err)
	}
	if !d.ns.private {
		removeStaleRules()
	}
	for _, address := range d.config.Addresses {
		if err := d.addAddress(address); err != nil {
			return err
		}
	}
	return nil
}

// create makes a device in the thread's namespace.
//
// water loses its descriptor when the kernel refuses the device, so both likely refusals are ruled out first:
// privilege is tried on a link that cannot exist, and the kernel picks the name. A name of our choosing
// could also attach us to someone else's persistent device.
func (d *Device) create() (err error) {
	const what = "cannot make a TUN device"
	if err := netlink.LinkSetUp(&netlink.Device{LinkAttrs: netlink.LinkAttrs{Index: math.MaxInt32}}); errors.Is(err, os.ErrPermission) {
		return explain(what, err, "CAP_NET_ADMIN")
	}
	var name string
	if d.config.Offload {
		if d.file, name, err = openOffloading(); err == nil {
			d.header = offload.HeaderLen
		}
	}
	if d.file == nil {
		if d.file, name, err = openPlain(); err != nil {
			return fmt.Errorf("%s: %s: %w (a container needs --device %[2]s)", what, clonePath, err)
		}
	}
	if d.link, err = netlink.LinkByName(name); err != nil {
		d.file.Close()
		d.file = nil
		return fmt.Errorf("%s: %w", what, err)
	}
	return nil
}

func openPlain() (*os.File, string, error) {
	// water does not set close-on-exec, without which any child process would keep the device alive.
	syscall.ForkLock.RLock()
	defer syscall.ForkLock.RUnlock()
	tun, err := water.New(water.Config{DeviceType: water.TUN, PlatformSpecificParams: water.PlatformSpecificParams{Name: newName}})
	if err != nil {
		return nil, "", err
	}
	file := tun.ReadWriteCloser.(*os.File)
	closeOnExec(file)
	return file, tun.Name(), nil
}

// closeOnExec avoids File.Fd, which may make the file blocking. Neither call can fail on an open file.
func closeOnExec(file *os.File) {
	raw, _ := file.SyscallConn()
	_ = raw.Control(func(fd uintptr) { unix.CloseOnExec(int(fd)) })
}

// rename lets the kernel judge whether a name is free, so that two processes cannot both take it.
func (d *Device) rename() error {
	for n := 1; ; n++ {
		d.name = deviceName(d.config.Name, n)
		if err := netlink.LinkSetName(d.link, d.name); !errors.Is(err, unix.EEXIST) {
			return err
		}
	}
}

// deviceName returns the nth choice of name for a wish.
func deviceName(wish string, n int) string {
	name := strings.Map(func(r rune) rune {
		if r == '_' || '0' <= r && r <= '9' || 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z' {
			return r
		}
		return '-'
	}, wish)
	// A leading hyphen would read as a flag, and /proc/sys keeps two names for itself.
	if name = strings.TrimLeft(name, "-"); name == "" || name == "all" || name == "default" {
		name = "tun" + name
	}
	suffix := ""
	if n > 1 {
		suffix = "-" + strconv.Itoa(n)
	}
	return name[:min(len(name), unix.IFNAMSIZ-1-len(suffix))] + suffix
}

// bringUp silences the device and starts it. The silence rests on netlink alone, since /proc/sys is
// read-only in most containers.
func (d *Device) bringUp() error {
	// Where IPv6 forwarding is on, the device has already joined the all-routers group and would report it.
	// Too small an MTU discards its IPv6 state, and without the multicast flag it does not join again.
	err := errors.Join(
		netlink.LinkSetMulticastOff(d.link),
		netlink.LinkSetMTU(d.link, minMTU),
		netlink.LinkSetMTU(d.link, d.config.MTU),
		netlink.LinkSetTxQLen(d.link, queueLen),
	)
	if err != nil {
		return err
	}
	// With no link-local address there is no router solicitation. A device without IPv6 refuses the setting.
	err = netlink.LinkSetIP6AddrGenMode(d.link, nl.IN6_ADDR_GEN_MODE_NONE)
	if err != nil && !errors.Is(err, unix.EAFNOSUPPORT) && !errors.Is(err, unix.EOPNOTSUPP) {
		return err
	}
	_ = d.setIPv6("accept_ra", "0") // where this fails, Write stands in
	return netlink.LinkSetUp(d.link)
}

func (d *Device) setIPv6(setting, value string) error {
	return sysctl("ipv6/conf/"+d.name+"/"+setting, value)
}

// Name returns the name that the device got.
func (d *Device) Name() string { return d.name }

// Offloads reports whether each packet, read or written, comes behind the header of package offload.
func (d *Device) Offloads() bool { return d.header > 0 }

// Bind ties a socket of the device's namespace to the device, before it has an address.
func (d *Device) Bind(socket syscall.RawConn) (err error) {
	controlErr := socket.Control(func(fd uintptr) { err = unix.BindToDevice(int(fd), d.name) })
	if err = cmp.Or(controlErr, err); err != nil {
		return fmt.Errorf("cannot bind a socket to TUN device %s: %w", d.name, err)
	}
	return nil
}

// Read waits for the next packet that the kernel sends. After Close it fails with os.ErrClosed.
func (d *Device) Read(frame []byte) (int, error) { return d.file.Read(frame) }

// Write hands a packet to the kernel. A router advertisement is dropped, since the kernel might answer it
// by changing the default route: addresses come through AddAddress.
func (d *Device) Write(frame []byte) (int, error) {
	const nextHeader, icmpType, routerAdvertisement = 6, 40, 134
	if packet := frame[min(d.header, len(frame)):]; len(packet) > icmpType && packet[0]>>4 == 6 &&
		packet[nextHeader] == unix.IPPROTO_ICMPV6 && packet[icmpType] == routerAdvertisement {
		return len(frame), nil
	}
	return d.file.Write(frame)
}

// Close removes the device with its addresses, routes and rules, and ends any Read.
func (d *Device) Close() error {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.closed {
		return nil
	}
	d.closed = true
	err := d.ns.Do(d.removeRules)
	if errors.Is(err, os.ErrClosed) {
		err = nil // the rules go with their namespace
	}
	return errors.Join(err, d.file.Close())
}
