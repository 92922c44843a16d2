package transport

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"os"
	"slices"
	"syscall"
)

// Resolve returns the address that an IP address, an interface's name or a host's name stands for, tried in that
// order. Of several it prefers IPv4, and takes a link-local one last.
func Resolve(ctx context.Context, host string) (netip.Addr, error) {
	if host == "" {
		return netip.Addr{}, errors.New("the address is empty: give an IP address, an interface or a host name")
	}
	if addr, err := netip.ParseAddr(host); err == nil {
		return addr.Unmap(), nil
	}
	if device, err := net.InterfaceByName(host); err == nil {
		return addressOn(device)
	}
	if _, _, err := net.SplitHostPort(host); err == nil {
		return netip.Addr{}, fmt.Errorf("%q has a port: give the address alone", host)
	}
	found, err := net.DefaultResolver.LookupNetIP(ctx, "ip", host)
	if dns, ok := errors.AsType[*net.DNSError](err); ok && dns.IsNotFound || err == nil && len(found) == 0 {
		return netip.Addr{}, fmt.Errorf("%q is not an IP address, an interface or a known host", host)
	}
	if err != nil {
		return netip.Addr{}, fmt.Errorf("%q is not an IP address or an interface, and its look-up failed: %w", host, err)
	}
	return preferred(found), nil
}

func addressOn(device *net.Interface) (netip.Addr, error) {
	assigned, err := device.Addrs()
	if err != nil {
		return netip.Addr{}, fmt.Errorf("cannot list the addresses of interface %s: %w", device.Name, err)
	}
	var found []netip.Addr
	for _, a := range assigned {
		if prefix, err := netip.ParsePrefix(a.String()); err == nil {
			found = append(found, prefix.Addr())
		}
	}
	if len(found) == 0 {
		return netip.Addr{}, fmt.Errorf("interface %s has no IP address", device.Name)
	}
	addr := preferred(found)
	if addr.IsLinkLocalUnicast() {
		addr = addr.WithZone(device.Name)
	}
	return addr, nil
}

func preferred(found []netip.Addr) netip.Addr {
	rank := func(a netip.Addr) int {
		switch {
		case a.IsLinkLocalUnicast():
			return 2
		case a.Unmap().Is6():
			return 1
		}
		return 0
	}
	return slices.MinFunc(found, func(a, b netip.Addr) int { return rank(a) - rank(b) }).Unmap()
}

func unmap(a netip.AddrPort) netip.AddrPort { return netip.AddrPortFrom(a.Addr().Unmap(), a.Port()) }

func isUnicast(a netip.Addr) bool {
	return a.IsGlobalUnicast() || a.IsLoopback() || a.IsLinkLocalUnicast()
}

func addrOf(a net.Addr) netip.AddrPort {
	switch a := a.(type) {
	case *net.UDPAddr:
		return unmap(a.AddrPort())
	case *net.IPAddr:
		return unmap((&net.UDPAddr{IP: a.IP, Zone: a.Zone}).AddrPort())
	}
	return netip.AddrPort{}
}

// Why an address cannot be bound.
var (
	ErrInUse    = errors.New("the address is in use: stop what holds it, or choose another")
	ErrNotLocal = errors.New("the address is not one of this machine's")
)

func bindError(err error) error {
	const wsaAddrInUse, wsaAddrNotAvail = syscall.Errno(10048), syscall.Errno(10049) // Windows has its own numbers
	switch {
	case errors.Is(err, syscall.EADDRINUSE), errors.Is(err, wsaAddrInUse):
		return ErrInUse
	case errors.Is(err, syscall.EADDRNOTAVAIL), errors.Is(err, wsaAddrNotAvail):
		return ErrNotLocal
	}
	return bare(err)
}

// bare drops the operation and addresses that package net puts before a cause.
func bare(err error) error {
	if call, ok := errors.AsType[*os.SyscallError](err); ok {
		return call.Err
	}
	return err
}
