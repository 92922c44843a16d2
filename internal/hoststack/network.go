package hoststack

import (
	"errors"
	"fmt"
	"net"
	"net/netip"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/tun"
	"github.com/cellrig/cellrig/proto/ident"
)

// NetworkConfig describes a data network's device.
type NetworkConfig struct {
	Name ident.DNN
	// IPv4 and IPv6 are the gateway's addresses, each with the length of its pool, such as 10.45.0.1/16.
	// A family that the network lacks is not valid.
	IPv4, IPv6 netip.Prefix
	MTU        int
	// Host puts the device in the process's own namespace, where UEs reach the host's services.
	// Forwarding and NAT beyond the host are left to its owner.
	Host bool
	// Downlink is lent each packet for the pools, on the device's goroutine.
	Downlink func(link.Packet)
}

// Network makes a data network's device, and returns once it can be used.
func (s *Stack) Network(config NetworkConfig) (link.Attachment, error) {
	a, err := s.attachNetwork(config)
	if err != nil {
		return nil, fmt.Errorf("network %s gets no TUN device: %w", config.Name, err)
	}
	return a, nil
}

func (s *Stack) attachNetwork(config NetworkConfig) (*attachment, error) {
	if s.mode == tun.None {
		return nil, errors.New(s.reason)
	}
	h := &host{stack: s, namespace: s.dn}
	if config.Host {
		h.namespace = tun.Current()
	}
	device := tun.DeviceConfig{Name: string(config.Name), MTU: config.MTU}
	for _, gateway := range []netip.Prefix{config.IPv4, config.IPv6} {
		if !gateway.IsValid() {
			continue
		}
		if err := h.namespace.Do(func() error { return checkUnused(gateway.Masked()) }); err != nil {
			return nil, err
		}
		device.Addresses = append(device.Addresses, gateway)
	}

	opened := make(chan error, 1)
	a := h.attach(device, config.Downlink, func(err error) { opened <- err })
	if err := <-opened; err != nil {
		a.Detach()
		return nil, err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	// The name stands for the host's namespace only while all the networks are there.
	if s.dnPath == "" || !config.Host {
		s.dnPath = h.namespace.Path()
	}
	return a, nil
}

// checkUnused refuses a pool that holds an address of the thread's namespace. The kernel would accept the second
// route, and either the UEs or the owner of that address would silently lose their traffic.
func checkUnused(pool netip.Prefix) error {
	interfaces, err := net.Interfaces()
	if err != nil {
		return err
	}
	for _, i := range interfaces {
		addresses, err := i.Addrs()
		if err != nil {
			return err
		}
		for _, address := range addresses {
			if used, err := netip.ParsePrefix(address.String()); err == nil && pool.Contains(used.Addr()) {
				return fmt.Errorf("its pool %v holds the address %v of interface %s: choose another pool", pool, used.Addr(), i.Name)
			}
		}
	}
	return nil
}
