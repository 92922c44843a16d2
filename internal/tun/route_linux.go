package tun

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"os"
	"slices"
	"time"

	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"
)

const (
	// rulePriority comes after the rule for local addresses and before the main table's.
	rulePriority = 23501
	// A device's routing table is tableBase plus its index. The kernel does not hand an index out again,
	// so the table of a rule that was left behind stays empty.
	tableBase = 1_000_000_000
)

// AddAddress gives the device one more address, routed as if it had been in the DeviceConfig.
// Adding one that the device has changes nothing.
func (d *Device) AddAddress(address netip.Prefix) error {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.closed {
		return fmt.Errorf("cannot give TUN device %s an address: %w", d.name, os.ErrClosed)
	}
	return d.ns.Do(func() error { return d.addAddress(address) })
}

func (d *Device) addAddress(address netip.Prefix) error {
	if slices.Contains(d.addresses, address) {
		return nil
	}
	err := d.assign(address)
	if err == nil && d.config.Default && isRoutable(address) {
		err = d.route(address.Addr())
	}
	if err != nil {
		return fmt.Errorf("cannot give TUN device %s the address %v: %w", d.name, address, err)
	}
	d.addresses = append(d.addresses, address)
	return nil
}

func isRoutable(address netip.Prefix) bool {
	return address.Addr().Is4() || !address.Addr().IsLinkLocalUnicast()
}

func (d *Device) assign(address netip.Prefix) error {
	ip := address.Addr()
	switch {
	case !address.IsValid() || ip.IsUnspecified() || ip.IsMulticast() || ip.Is4In6():
		return errors.New("it is not a unicast address")
	case address.Bits() == 0:
		return errors.New("a prefix of length 0 would be a default route")
	case ip.Is4():
		return netlink.AddrReplace(d.link, &netlink.Addr{IPNet: ipNet(address), Broadcast: net.IPv4zero})
	case d.config.MTU < minIPv6MTU:
		return fmt.Errorf("IPv6 needs an MTU of 1280 or more, not %d", d.config.MTU)
	case ip.IsLinkLocalUnicast():
		if err := d.setIPv6("router_solicitations", "0"); err != nil {
			return fmt.Errorf("the kernel would solicit routers from it: %w", err)
		}
	}
	_ = d.setIPv6("disable_ipv6", "0") // if this was needed and failed, so does the next call
	err := netlink.AddrReplace(d.link, &netlink.Addr{IPNet: ipNet(address), Flags: unix.IFA_F_NODAD})
	if errors.Is(err, unix.EACCES) {
		return errors.New("IPv6 is switched off: set the sysctl net.ipv6.conf.default.disable_ipv6 to 0")
	}
	if err != nil {
		return err
	}
	return d.awaitLocal(ip)
}

// awaitLocal returns once the kernel takes packets for an IPv6 address. Even with no duplicate address detection, it
// leaves the address's local route to a work queue, and drops what comes before that has run.
func (d *Device) awaitLocal(ip netip.Addr) error {
	const patience, longestPause = 10 * time.Second, 10 * time.Millisecond
	local := &netlink.Route{Table: unix.RT_TABLE_LOCAL, LinkIndex: d.link.Attrs().Index, Dst: ipNet(netip.PrefixFrom(ip, ip.BitLen()))}
	deadline := time.Now().Add(patience)
	for pause := 50 * time.Microsecond; time.Now().Before(deadline); pause = min(2*pause, longestPause) {
		routes, err := netlink.RouteListFiltered(unix.AF_INET6, local, netlink.RT_FILTER_TABLE|netlink.RT_FILTER_OIF|netlink.RT_FILTER_DST)
		if len(routes) > 0 {
			return nil
		} else if err != nil && !errors.Is(err, netlink.ErrDumpInterrupted) {
			return err
		}
		time.Sleep(pause)
	}
	return fmt.Errorf("the kernel has not made it usable in %v", patience)
}

// route sends all that comes from ip out of the device. The kernel's reverse-path check follows the same
// rule, so even a strict rp_filter lets the answers in.
func (d *Device) route(ip netip.Addr) error {
	family, everywhere := unix.AF_INET6, netip.PrefixFrom(netip.IPv6Unspecified(), 0)
	if ip.Is4() {
		family, everywhere = unix.AF_INET, netip.PrefixFrom(netip.IPv4Unspecified(), 0)
	}
	index := d.link.Attrs().Index
	tables := []int{tableBase + index}
	if d.ns.private {
		tables = append(tables, unix.RT_TABLE_MAIN)
	}
	for _, table := range tables {
		// Appending lets devices share a metric. IPv6 would take a metric of 0 for 1024.
		err := netlink.RouteAppend(&netlink.Route{
			LinkIndex: index, Dst: ipNet(everywhere), Table: table,
			Scope: netlink.SCOPE_LINK, Priority: max(d.config.Metric, 1),
		})
		if err != nil && !errors.Is(err, unix.EEXIST) { // an earlier address of the family made it
			return fmt.Errorf("adding its default route: %w", err)
		}
	}

	fromAddress, byDevice := netlink.NewRule(), netlink.NewRule()
	fromAddress.Src, byDevice.OifName = ipNet(netip.PrefixFrom(ip, ip.BitLen())), d.name
	for _, rule := range []*netlink.Rule{fromAddress, byDevice} {
		rule.Family, rule.Priority, rule.Table = family, rulePriority, tableBase+index
		if err := netlink.RuleAdd(rule); err == nil {
			d.rules = append(d.rules, rule)
		} else if !errors.Is(err, unix.EEXIST) {
			return fmt.Errorf("adding its routing rule: %w", err)
		}
	}
	return nil
}

func (d *Device) removeRules() (failures error) {
	for _, rule := range d.rules {
		if err := netlink.RuleDel(rule); err != nil && !errors.Is(err, unix.ENOENT) {
			failures = errors.Join(failures, fmt.Errorf("cannot remove a routing rule of TUN device %s: %w", d.name, err))
		}
	}
	return failures
}

// removeStaleRules clears away the rules of devices that went with a killed process.
// They do no harm, so neither does a failure here.
func removeStaleRules() {
	for _, family := range []int{unix.AF_INET, unix.AF_INET6} {
		rules, _ := netlink.RuleList(family)
		for _, rule := range rules {
			if rule.Priority != rulePriority || rule.Table <= tableBase {
				continue
			}
			_, err := netlink.LinkByIndex(rule.Table - tableBase)
			if _, gone := errors.AsType[netlink.LinkNotFoundError](err); gone {
				rule.Family = family
				_ = netlink.RuleDel(&rule)
			}
		}
	}
}

func ipNet(p netip.Prefix) *net.IPNet {
	return &net.IPNet{IP: p.Addr().AsSlice(), Mask: net.CIDRMask(p.Bits(), p.Addr().BitLen())}
}
