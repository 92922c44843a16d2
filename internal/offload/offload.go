// Package offload owns large TCP packets, each of which stands for a run of segments: it cuts them, joins segments into
// them, and reads and writes the header by which a TUN device describes them. It does not allocate for a packet.
//
// A large packet is as Linux has it. Its IP header is right for its whole length, and its TCP checksum field holds
// only the sum of the pseudo-header.
package offload

import (
	"math"

	"gvisor.dev/gvisor/pkg/tcpip/checksum"
	"gvisor.dev/gvisor/pkg/tcpip/header"
)

// MaxLen is the length of the longest IP packet, which is one of IPv6.
const MaxLen = header.IPv6MinimumSize + math.MaxUint16

// Layout says how a large packet divides into segments. The zero value is that of an ordinary packet.
// A layout is only ever made from a packet that was checked, and holds for that packet alone.
type Layout struct {
	tcp, data uint16 // where the TCP header starts, and the data
	size      uint16 // of the data in each segment but the last
}

// Large reports whether the packet stands for several.
func (l Layout) Large() bool { return l.size != 0 }

// Count returns how many packets a wire would carry for this one, and their octets in all.
func (l Layout) Count(packet []byte) (packets, octets int) {
	if !l.Large() {
		return 1, len(packet)
	}
	data := len(packet) - int(l.data)
	packets = (data + int(l.size) - 1) / int(l.size)
	return packets, data + packets*int(l.data)
}

// SegmentLen returns the length of each segment of a large packet but the last, which may be shorter.
func (l Layout) SegmentLen() int { return int(l.data) + int(l.size) }

// AppendSegment appends the ith segment of a large packet, as a network card would send it.
func (l Layout) AppendSegment(b, packet []byte, i int) []byte {
	skipped := i * int(l.size)
	data := packet[int(l.data)+skipped:]
	start := len(b)
	b = append(append(b, packet[:l.data]...), data[:min(len(data), int(l.size))]...)
	segment := b[start:]
	if isIPv4(segment) {
		ip := header.IPv4(segment)
		ip.SetID(ip.ID() + uint16(i))
	}
	setLength(segment)

	tcp := header.TCP(segment[l.tcp:])
	tcp.SetSequenceNumber(tcp.SequenceNumber() + uint32(skipped))
	flags := tcp.Flags()
	if i > 0 {
		flags &^= header.TCPFlagCwr // RFC 3168 §6.1.2
	}
	if len(data) > int(l.size) {
		flags &^= header.TCPFlagPsh | header.TCPFlagFin
	}
	tcp.SetFlags(uint8(flags))
	// The pseudo-header is amended and not summed afresh, since a routing header may hide its destination.
	withoutLength := checksum.Combine(tcp.Checksum(), ^uint16(len(packet)-int(l.tcp)))
	tcp.SetChecksum(checksum.Combine(withoutLength, uint16(len(tcp))))
	tcp.SetChecksum(^checksum.Checksum(tcp, 0))
	return b
}

func isIPv4(packet []byte) bool { return header.IPVersion(packet) == header.IPv4Version }

// ipHeader returns the length of the header of an unfragmented packet that is as long as it says, and whether TCP follows at
// once. The length is 0 for any other packet.
func ipHeader(packet []byte) (length int, thenTCP bool) {
	const tcp = header.TCPProtocolNumber
	switch v4, v6 := header.IPv4(packet), header.IPv6(packet); header.IPVersion(packet) {
	case header.IPv4Version:
		if v4.IsValid(len(packet)) && int(v4.TotalLength()) == len(packet) && !v4.More() && v4.FragmentOffset() == 0 {
			return int(v4.HeaderLength()), v4.TransportProtocol() == tcp
		}
	case header.IPv6Version:
		if v6.IsValid(len(packet)) && header.IPv6MinimumSize+int(v6.PayloadLength()) == len(packet) {
			return header.IPv6MinimumSize, v6.TransportProtocol() == tcp
		}
	}
	return 0, false
}

// dataStart returns where the data begins behind the TCP header at that place, or 0 if there is none.
func dataStart(packet []byte, tcp int) int {
	if len(packet) < tcp+header.TCPMinimumSize {
		return 0
	}
	length := int(header.TCP(packet[tcp:]).DataOffset())
	if length < header.TCPMinimumSize || tcp+length >= min(len(packet), math.MaxUint16) {
		return 0
	}
	return tcp + length
}

// setLength makes the IP header right for the packet's length.
func setLength(packet []byte) {
	if !isIPv4(packet) {
		header.IPv6(packet).SetPayloadLength(uint16(len(packet) - header.IPv6MinimumSize))
		return
	}
	ip := header.IPv4(packet)
	ip.SetTotalLength(uint16(len(packet)))
	ip.SetChecksum(0)
	ip.SetChecksum(^ip.CalculateChecksum())
}

// pseudoHeader sums that of a packet whose TCP header follows the IP header, at that place.
func pseudoHeader(packet []byte, tcp int) uint16 {
	const ipv4Source, ipv6Source = 12, 8
	addresses := packet[ipv6Source:][:2*header.IPv6AddressSize]
	if isIPv4(packet) {
		addresses = packet[ipv4Source:][:2*header.IPv4AddressSize]
	}
	return checksum.Checksum(addresses, checksum.Combine(uint16(header.TCPProtocolNumber), uint16(len(packet)-tcp)))
}
