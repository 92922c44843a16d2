package esp

import (
	"encoding/binary"

	"github.com/cellrig/cellrig/proto/qos"
)

// GRE's IP protocol number, and the length of its header with a key and nothing else (RFC 2890).
const (
	GREProtocol  = 47
	GREHeaderLen = 8
)

const (
	greKeyOnly = 0x2000
	greChecked = 0xfc07 // the flags and the version; a receiver ignores the rest (RFC 2784 §2.3)
	qfiMask    = 0x3f

	etherIPv4 = 0x0800
	etherIPv6 = 0x86dd
)

// AppendGRE appends a user's IP packet behind a header whose key holds its QFI. The protocol type is the packet's,
// by which Wireshark finds it.
func AppendGRE(b []byte, qfi qos.QFI, packet []byte) []byte {
	protocol := uint16(etherIPv4)
	if len(packet) > 0 && packet[0]>>4 == 6 {
		protocol = etherIPv6
	}
	b = binary.BigEndian.AppendUint16(binary.BigEndian.AppendUint16(b, greKeyOnly), protocol)
	return append(append(b, byte(qfi)&qfiMask, 0, 0, 0), packet...)
}

// ParseGRE reads what AppendGRE writes. It ignores the protocol type and the reflective QoS indicator.
func ParseGRE(b []byte) (qfi qos.QFI, packet []byte, err error) {
	if len(b) <= GREHeaderLen || binary.BigEndian.Uint16(b)&greChecked != greKeyOnly {
		return 0, nil, ErrMalformed
	}
	return qos.QFI(b[4] & qfiMask), b[GREHeaderLen:], nil
}
