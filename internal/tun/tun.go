// Package tun owns Linux network namespaces and the TUN devices in them. On other systems every call
// returns the reason why it cannot work.
//
// Namespaces, devices, addresses and routes are all held by file descriptors, so the kernel removes them
// however the process ends. Only a routing rule in the process's own namespace can outlive kill -9. It then
// points to an empty table, which changes no packet's route, and the next Open there removes it.
package tun

import "net/netip"

// Mode is how much of this package the process may use.
type Mode uint8

// The modes, from least to most.
const (
	None       Mode = iota // no devices
	Shared                 // devices in the process's own namespace: CAP_NET_ADMIN
	Namespaces             // new namespaces too: CAP_NET_ADMIN and CAP_SYS_ADMIN
)

func (m Mode) String() string {
	switch m {
	case Shared:
		return "shared"
	case Namespaces:
		return "namespaces"
	}
	return "none"
}

// DeviceConfig describes a TUN device.
type DeviceConfig struct {
	// Name is a wish. It is cut to 15 plain characters and numbered if it is taken.
	Name string
	// MTU is 1500 if zero. IPv6 needs 1280 or more.
	MTU int
	// Addresses are the device's own, each with the length of the prefix that is routed to the device.
	Addresses []netip.Prefix
	// Default makes the device a way to everywhere for sockets that are bound to it or to one of its
	// addresses. In a namespace from NewNamespace it is that for all other sockets too, by a default route
	// for each family in which it has an address.
	Default bool
	// Metric ranks the default routes of several devices: the lowest wins. Zero counts as 1.
	Metric int
	// Offload asks for a device that leaves checksums and TCP segmentation to its reader. If the kernel has none, the
	// device is a plain one: see Device.Offloads.
	Offload bool
}
