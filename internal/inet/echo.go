package inet

import (
	"encoding/binary"
	"net/netip"
)

// Echo is an echo request or reply of ICMP (RFC 792) or ICMPv6 (RFC 4443 §4), as its addresses say.
type Echo struct {
	Src, Dst netip.Addr
	ID, Seq  uint16
	Reply    bool
	Data     []byte
}

const icmpHeaderLen = 8

// echoNumbers returns the protocol and the two message types of the header's family.
func (h header) echoNumbers() (protocol Protocol, request, reply uint8) {
	if h.isIPv4() {
		return ICMP, 8, 0
	}
	return ICMPv6, 128, 129
}

// ParseEcho reads an unfragmented echo request or reply whose checksums are right. Data is part of packet.
func ParseEcho(packet []byte) (Echo, bool) {
	h, m, ok := parse(packet)
	protocol, request, reply := h.echoNumbers()
	if !ok || h.protocol != protocol || len(m) < icmpHeaderLen ||
		m[0] != request && m[0] != reply || m[1] != 0 || h.checksum(m) != 0 {
		return Echo{}, false
	}
	return Echo{
		Src: h.src, Dst: h.dst,
		ID: binary.BigEndian.Uint16(m[4:]), Seq: binary.BigEndian.Uint16(m[6:]),
		Reply: m[0] == reply, Data: m[icmpHeaderLen:],
	}, true
}

// Answer returns the reply to a request.
func (e Echo) Answer() Echo {
	e.Src, e.Dst, e.Reply = e.Dst, e.Src, true
	return e
}

// Append appends the echo as a whole IP packet. b may be the emptied buffer that ParseEcho read.
func (e Echo) Append(b []byte) []byte {
	h := newHeader(e.Src, e.Dst, 0)
	protocol, kind, reply := h.echoNumbers()
	if h.protocol = protocol; e.Reply {
		kind = reply
	}
	b = h.append(b, icmpHeaderLen+len(e.Data))
	start := len(b)
	b = binary.BigEndian.AppendUint16(append(b, kind, 0, 0, 0), e.ID)
	b = append(binary.BigEndian.AppendUint16(b, e.Seq), e.Data...)
	binary.BigEndian.PutUint16(b[start+2:], h.checksum(b[start:]))
	return b
}
