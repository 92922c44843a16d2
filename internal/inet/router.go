package inet

import (
	"encoding/binary"
	"math"
	"net/netip"
)

// The numbers of RFC 4861 §4.
const (
	typeSolicitation  = 133
	typeAdvertisement = 134
	solicitationLen   = 8
	advertisementLen  = 16

	optionPrefix    = 3
	optionMTU       = 5
	prefixOptionLen = 32
	mtuOptionLen    = 8
	flagAutonomous  = 0x40

	onLinkHopLimit = 255 // proves that no router forwarded the packet
	minimumMTU     = 1280
)

// AppendRouterSolicitation appends the packet with which a UE asks for its prefix. src is its link-local address.
func AppendRouterSolicitation(b []byte, src netip.Addr) []byte {
	return appendDiscovery(b, src, netip.IPv6LinkLocalAllRouters(), []byte{typeSolicitation, 0, 0, 0, 0, 0, 0, 0})
}

// IsRouterSolicitation reports whether packet is a valid router solicitation (RFC 4861 §6.1.1).
func IsRouterSolicitation(packet []byte) bool {
	_, _, ok := parseDiscovery(packet, typeSolicitation, solicitationLen)
	return ok
}

// AppendRouterAdvertisement appends the packet that gives a UE its prefix, from the router's link-local address
// to all nodes. As TS 29.061 §11.2.1.3.2 has it, the prefix is autonomous, not on-link, and never expires.
// An mtu that IPv6 does not allow, such as 0, is left out.
func AppendRouterAdvertisement(b []byte, router netip.Addr, prefix netip.Prefix, mtu int) []byte {
	m := make([]byte, 0, advertisementLen+prefixOptionLen+mtuOptionLen)
	m = append(m, typeAdvertisement, 0, 0, 0, defaultHopLimit, 0)
	m = binary.BigEndian.AppendUint16(m, math.MaxUint16) // router lifetime
	m = binary.BigEndian.AppendUint64(m, 0)              // reachable time and retransmission timer: unspecified

	address := prefix.Masked().Addr().As16()
	m = append(m, optionPrefix, prefixOptionLen/8, byte(prefix.Bits()), flagAutonomous)
	m = binary.BigEndian.AppendUint64(m, math.MaxUint64) // valid and preferred lifetimes
	m = append(append(m, 0, 0, 0, 0), address[:]...)

	if mtu >= minimumMTU {
		m = binary.BigEndian.AppendUint32(append(m, optionMTU, mtuOptionLen/8, 0, 0), uint32(mtu))
	}
	return appendDiscovery(b, router, netip.IPv6LinkLocalAllNodes(), m)
}

// ParseRouterAdvertisement returns the first prefix that a valid advertisement (RFC 4861 §6.1.2) offers for
// making an address (RFC 4862 §5.5.3), and the link's MTU, or 0 if it gives none that can be used.
func ParseRouterAdvertisement(packet []byte) (prefix netip.Prefix, mtu int, ok bool) {
	src, options, ok := parseDiscovery(packet, typeAdvertisement, advertisementLen)
	if !ok || !src.IsLinkLocalUnicast() {
		return netip.Prefix{}, 0, false
	}
	for len(options) > 0 {
		option := options[:8*int(options[1])]
		options = options[len(option):]
		switch {
		case option[0] == optionPrefix && len(option) == prefixOptionLen && !prefix.IsValid():
			prefix = autonomousPrefix(option)
		case option[0] == optionMTU && len(option) == mtuOptionLen:
			if offered := binary.BigEndian.Uint32(option[4:]); offered >= minimumMTU && offered <= math.MaxUint16 {
				mtu = int(offered)
			}
		}
	}
	if !prefix.IsValid() {
		return netip.Prefix{}, 0, false
	}
	return prefix, mtu, true
}

func autonomousPrefix(option []byte) netip.Prefix {
	valid, preferred := binary.BigEndian.Uint32(option[4:]), binary.BigEndian.Uint32(option[8:])
	address := netip.AddrFrom16([16]byte(option[16:]))
	if option[3]&flagAutonomous == 0 || valid == 0 || preferred > valid || !address.IsGlobalUnicast() {
		return netip.Prefix{}
	}
	return netip.PrefixFrom(address, int(option[2])).Masked()
}

func appendDiscovery(b []byte, src, dst netip.Addr, message []byte) []byte {
	h := header{src, dst, ICMPv6, onLinkHopLimit}
	binary.BigEndian.PutUint16(message[2:], h.checksum(message))
	return append(h.append(b, len(message)), message...)
}

// parseDiscovery makes the checks that all neighbour discovery shares. Each of the options is whole.
func parseDiscovery(packet []byte, kind uint8, fixedLen int) (src netip.Addr, options []byte, ok bool) {
	// This test comes first because every packet of the user plane may be put to it.
	if len(packet) <= ipv6HeaderLen || packet[0]>>4 != 6 || packet[6] != ICMPv6 || packet[ipv6HeaderLen] != kind {
		return netip.Addr{}, nil, false
	}
	h, m, ok := parse(packet)
	if !ok || h.hopLimit != onLinkHopLimit || len(m) < fixedLen || m[1] != 0 || h.checksum(m) != 0 {
		return netip.Addr{}, nil, false
	}
	for rest := m[fixedLen:]; len(rest) > 0; rest = rest[8*int(rest[1]):] {
		if len(rest) < 2 || rest[1] == 0 || 8*int(rest[1]) > len(rest) {
			return netip.Addr{}, nil, false
		}
	}
	return h.src, m[fixedLen:], true
}
