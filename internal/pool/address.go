package pool

import (
	"encoding/binary"
	"net/netip"
)

// Number returns the place in a data network's prefix of an IPv4 address, or of the /64 that holds an IPv6
// address. It reports false for an address outside the prefix or beyond Size.
func Number(prefix netip.Prefix, addr netip.Addr) (uint32, bool) {
	if !prefix.Contains(addr) {
		return 0, false
	}
	offset := ordinal(addr) - ordinal(prefix.Addr())
	return uint32(offset), offset < Size
}

// Address is the reverse of Number. For IPv6 it returns the first address of the /64.
func Address(prefix netip.Prefix, number uint32) netip.Addr {
	var b [16]byte
	at := ordinal(prefix.Addr()) + uint64(number)
	if prefix.Addr().Is4() {
		binary.BigEndian.PutUint32(b[:], uint32(at))
		return netip.AddrFrom4([4]byte(b[:4]))
	}
	binary.BigEndian.PutUint64(b[:], at)
	return netip.AddrFrom16(b)
}

// Addresses returns the numbers that UEs may have in a prefix: not the gateway's, nor IPv4's network and
// broadcast addresses. There are none in the zero prefix.
func Addresses(prefix netip.Prefix) Numbers {
	switch {
	case !prefix.IsValid():
		return Numbers{}
	case prefix.Addr().Is4():
		return Range(2, 1<<(32-prefix.Bits())-1)
	}
	return Range(1, 1<<min(max(64-prefix.Bits(), 0), 32))
}

func ordinal(addr netip.Addr) uint64 {
	b := addr.As16()
	if addr.Is4() {
		return uint64(binary.BigEndian.Uint32(b[12:]))
	}
	return binary.BigEndian.Uint64(b[:])
}

// Below returns the numbers that come before an address of the prefix. With the zero address it changes nothing.
func (n Numbers) Below(prefix netip.Prefix, addr netip.Addr) Numbers {
	if number, ok := Number(prefix, addr); ok {
		n.end = min(n.end, number)
	}
	return n
}
