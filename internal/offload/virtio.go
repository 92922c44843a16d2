package offload

import (
	"encoding/binary"

	"gvisor.dev/gvisor/pkg/tcpip/checksum"
	"gvisor.dev/gvisor/pkg/tcpip/header"
)

// HeaderLen is the length of struct virtio_net_hdr, which comes before each packet of a TUN device with offload.
const HeaderLen = 10

// The places of its fields. Those of two octets are in the machine's byte order.
const (
	flagsAt, kindAt, headersAt, sizeAt, checksumStartAt, checksumOffsetAt = 0, 1, 2, 4, 6, 8

	needsChecksum = 1 // a flag

	kindNone, kindTCPv4, kindTCPv6 = 0, 1, 4
)

// ReadHeader takes a header and the packet behind it, as a device gave them, and returns the packet's layout. It completes
// the checksum of an ordinary packet in place. It reports false if the header does not fit the packet.
func ReadHeader(frame []byte) (l Layout, ok bool) {
	if len(frame) <= HeaderLen {
		return Layout{}, false
	}
	field := func(at int) int { return int(binary.NativeEndian.Uint16(frame[at:])) }
	packet, partial := frame[HeaderLen:], frame[flagsAt]&needsChecksum != 0
	if frame[kindAt] == kindNone {
		return Layout{}, !partial || complete(packet, field(checksumStartAt), field(checksumOffsetAt))
	}

	tcp, thenTCP := ipHeader(packet)
	switch start := field(checksumStartAt); {
	case tcp == 0 || frame[kindAt] != kindOf(packet):
		return Layout{}, false
	case thenTCP:
	case partial && !isIPv4(packet) && start > tcp: // behind extension headers
		tcp = start
	default:
		return Layout{}, false
	}
	data, size := dataStart(packet, tcp), field(sizeAt)
	if data == 0 || size == 0 {
		return Layout{}, false
	}
	if !partial { // a network card joined it, and the kernel forwards it as it came
		header.TCP(packet[tcp:]).SetChecksum(pseudoHeader(packet, tcp))
	}
	if len(packet)-data <= size {
		return Layout{}, complete(packet, tcp, header.TCPChecksumOffset)
	}
	return Layout{tcp: uint16(tcp), data: uint16(data), size: uint16(size)}, true
}

// complete sums the packet from start on, into the field at that offset from there.
func complete(packet []byte, start, offset int) bool {
	if start+offset+checksum.Size > len(packet) {
		return false
	}
	sum := ^checksum.Checksum(packet[start:], 0)
	if sum == 0 && offset != header.TCPChecksumOffset {
		sum = 0xffff // to UDP, 0 would mean that there is none (RFC 768)
	}
	checksum.Put(packet[start+offset:], sum)
	return true
}

// PutHeader writes the header at the start of a frame whose packet has this layout. The kernel checks the checksum of an
// ordinary packet, and takes a large one on trust.
func (l Layout) PutHeader(frame []byte) {
	clear(frame[:HeaderLen])
	if !l.Large() {
		return
	}
	frame[flagsAt], frame[kindAt] = needsChecksum, kindOf(frame[HeaderLen:])
	binary.NativeEndian.PutUint16(frame[headersAt:], l.data)
	binary.NativeEndian.PutUint16(frame[sizeAt:], l.size)
	binary.NativeEndian.PutUint16(frame[checksumStartAt:], l.tcp)
	binary.NativeEndian.PutUint16(frame[checksumOffsetAt:], header.TCPChecksumOffset)
}

func kindOf(packet []byte) byte {
	if isIPv4(packet) {
		return kindTCPv4
	}
	return kindTCPv6
}
