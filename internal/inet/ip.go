// Package inet builds and reads the few IP packets that cellrig itself sends and answers, without allocating.
//
// The addresses of one packet must be of one family. An IPv4 address mapped into IPv6 counts as IPv4.
package inet

import (
	"encoding/binary"
	"net/netip"
)

// Protocol is an IP protocol number.
type Protocol = uint8

// The protocols that cellrig builds packets of.
const (
	ICMP   Protocol = 1
	UDP    Protocol = 17
	ICMPv6 Protocol = 58
	SCTP   Protocol = 132
)

const (
	ipv4HeaderLen = 20
	ipv6HeaderLen = 40
	udpHeaderLen  = 8

	defaultHopLimit = 64
	dontFragment    = 0x4000
	fragmentMask    = 0x3fff // more fragments, and the offset
)

// Addresses returns the source and destination of an IPv4 or IPv6 packet. It checks nothing else.
func Addresses(packet []byte) (src, dst netip.Addr, ok bool) {
	switch {
	case len(packet) >= ipv4HeaderLen && packet[0]>>4 == 4:
		return netip.AddrFrom4([4]byte(packet[12:])), netip.AddrFrom4([4]byte(packet[16:])), true
	case len(packet) >= ipv6HeaderLen && packet[0]>>4 == 6:
		return netip.AddrFrom16([16]byte(packet[8:])), netip.AddrFrom16([16]byte(packet[24:])), true
	}
	return netip.Addr{}, netip.Addr{}, false
}

// AppendIP appends an IPv4 or IPv6 packet around a payload that fits in one: 65,515 octets at most.
func AppendIP(b []byte, src, dst netip.Addr, protocol Protocol, payload []byte) []byte {
	return append(newHeader(src, dst, protocol).append(b, len(payload)), payload...)
}

// AppendUDP appends an IPv4 or IPv6 packet that holds a UDP datagram with its checksum.
func AppendUDP(b []byte, from, to netip.AddrPort, payload []byte) []byte {
	h := newHeader(from.Addr(), to.Addr(), UDP)
	b = h.append(b, udpHeaderLen+len(payload))
	start := len(b)
	b = binary.BigEndian.AppendUint16(b, from.Port())
	b = binary.BigEndian.AppendUint16(b, to.Port())
	b = binary.BigEndian.AppendUint16(b, uint16(udpHeaderLen+len(payload)))
	b = append(append(b, 0, 0), payload...)
	checksum := h.checksum(b[start:])
	if checksum == 0 {
		checksum = 0xffff // 0 would mean that there is none (RFC 768)
	}
	binary.BigEndian.PutUint16(b[start+6:], checksum)
	return b
}

// header is what the two versions' headers have in common.
type header struct {
	src, dst netip.Addr
	protocol Protocol
	hopLimit uint8
}

func newHeader(src, dst netip.Addr, protocol Protocol) header {
	src, dst = src.Unmap(), dst.Unmap()
	return header{src, dst, protocol, defaultHopLimit}
}

// isIPv4 is false for a mixed pair, which IPv6 can at least spell.
func (h header) isIPv4() bool { return h.src.Is4() && h.dst.Is4() }

func (h header) append(b []byte, payloadLen int) []byte {
	src, dst := h.src.As16(), h.dst.As16()
	if !h.isIPv4() {
		b = binary.BigEndian.AppendUint16(append(b, 6<<4, 0, 0, 0), uint16(payloadLen))
		return append(append(append(b, h.protocol, h.hopLimit), src[:]...), dst[:]...)
	}
	start := len(b)
	b = binary.BigEndian.AppendUint16(append(b, 4<<4|ipv4HeaderLen/4, 0), uint16(ipv4HeaderLen+payloadLen))
	// A packet that may not be fragmented needs no identification (RFC 6864 §4.1).
	b = binary.BigEndian.AppendUint32(b, dontFragment)
	b = append(append(append(b, h.hopLimit, h.protocol, 0, 0), src[12:]...), dst[12:]...)
	binary.BigEndian.PutUint16(b[start+10:], fold(sum(b[start:])))
	return b
}

// parse reads a whole, undamaged packet. It refuses an IPv4 fragment; an IPv6 extension header
// comes back as the protocol.
func parse(packet []byte) (h header, payload []byte, ok bool) {
	if h.src, h.dst, ok = Addresses(packet); !ok {
		return header{}, nil, false
	}
	var start, end int
	if h.isIPv4() {
		start, end = 4*int(packet[0]&0xf), int(binary.BigEndian.Uint16(packet[2:]))
		h.hopLimit, h.protocol = packet[8], packet[9]
		ok = start >= ipv4HeaderLen && start <= len(packet) && fold(sum(packet[:start])) == 0 &&
			binary.BigEndian.Uint16(packet[6:])&fragmentMask == 0
	} else {
		start, end = ipv6HeaderLen, ipv6HeaderLen+int(binary.BigEndian.Uint16(packet[4:]))
		h.protocol, h.hopLimit = packet[6], packet[7]
		ok = !h.src.Is4In6() && !h.dst.Is4In6() // those stand for IPv4 nodes and are never on the wire
	}
	if !ok || start > end || end > len(packet) {
		return header{}, nil, false
	}
	return h, packet[start:end], true
}

// checksum is the Internet checksum of a payload under this header: 0 if the payload holds a right one.
func (h header) checksum(payload []byte) uint16 {
	if h.protocol == ICMP { // the only one without a pseudo-header
		return fold(sum(payload))
	}
	src, dst, start := h.src.As16(), h.dst.As16(), 0
	if h.isIPv4() {
		start = 12
	}
	return fold(sum(src[start:]) + sum(dst[start:]) + uint64(h.protocol) + uint64(len(payload)) + sum(payload))
}

// sum adds 32 bits at a time, which folds to the same as 16 (RFC 1071 §2).
func sum(b []byte) (total uint64) {
	for ; len(b) >= 4; b = b[4:] {
		total += uint64(binary.BigEndian.Uint32(b))
	}
	var tail [4]byte
	copy(tail[:], b)
	return total + uint64(binary.BigEndian.Uint32(tail[:]))
}

func fold(total uint64) uint16 {
	for total > 0xffff {
		total = total>>16 + total&0xffff
	}
	return ^uint16(total)
}
