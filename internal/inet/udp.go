package inet

import (
	"encoding/binary"
	"net/netip"
)

// Datagram is a UDP datagram.
type Datagram struct {
	From, To netip.AddrPort
	Payload  []byte
}

// ParseUDP reads an unfragmented datagram whose checksums are right. Payload is part of packet.
func ParseUDP(packet []byte) (Datagram, bool) {
	h, m, ok := parse(packet)
	if !ok || h.protocol != UDP || len(m) < udpHeaderLen {
		return Datagram{}, false
	}
	length := int(binary.BigEndian.Uint16(m[4:]))
	if length < udpHeaderLen || length > len(m) {
		return Datagram{}, false
	}
	// Only IPv4 may go without a checksum (RFC 768, RFC 8200 §8.1).
	if none := m[6]|m[7] == 0; none && !h.isIPv4() || !none && h.checksum(m[:length]) != 0 {
		return Datagram{}, false
	}
	return Datagram{
		From:    netip.AddrPortFrom(h.src, binary.BigEndian.Uint16(m)),
		To:      netip.AddrPortFrom(h.dst, binary.BigEndian.Uint16(m[2:])),
		Payload: m[udpHeaderLen:length],
	}, true
}

// Fragment is a piece of a UDP datagram (RFC 791 §2.3, RFC 8200 §4.5).
type Fragment struct {
	Src, Dst netip.Addr
	ID       uint32 // of which IPv4 carries 16 bits
	Offset   int
	More     bool
	Data     []byte
}

const ipv6Fragment Protocol = 44

const (
	fragmentHeaderLen = 8
	moreFragments     = 0x2000
)

// Split cuts a packet that AppendUDP made into fragments that fit an MTU of at least 68. Their data is part of packet.
func Split(packet []byte, mtu int, id uint32) (fragments []Fragment) {
	h, data, _ := parse(packet)
	room := mtu - ipv6HeaderLen - fragmentHeaderLen
	if h.isIPv4() {
		room = mtu - ipv4HeaderLen
	}
	room &^= 7
	for at := 0; at < len(data); at += room {
		end := min(at+room, len(data))
		fragments = append(fragments, Fragment{h.src, h.dst, id, at, end < len(data), data[at:end]})
	}
	return fragments
}

// Append appends the fragment as a whole IP packet.
func (f Fragment) Append(b []byte) []byte {
	h := newHeader(f.Src, f.Dst, UDP)
	if !h.isIPv4() {
		place := uint16(f.Offset)
		if f.More {
			place |= 1
		}
		h.protocol = ipv6Fragment
		b = binary.BigEndian.AppendUint16(append(h.append(b, fragmentHeaderLen+len(f.Data)), UDP, 0), place)
		return append(binary.BigEndian.AppendUint32(b, f.ID), f.Data...)
	}
	place := uint32(f.Offset / 8)
	if f.More {
		place |= moreFragments
	}
	b = h.append(b, len(f.Data))
	header := b[len(b)-ipv4HeaderLen:]
	binary.BigEndian.PutUint32(header[4:], f.ID<<16|place)
	clear(header[10:12])
	binary.BigEndian.PutUint16(header[10:], fold(sum(header)))
	return append(b, f.Data...)
}

// ParseFragment reads a fragment of a UDP datagram. Data is part of packet.
func ParseFragment(packet []byte) (f Fragment, ok bool) {
	if f.Src, f.Dst, ok = Addresses(packet); !ok {
		return Fragment{}, false
	}
	if !f.Src.Is4() {
		h, m, ok := parse(packet)
		if !ok || h.protocol != ipv6Fragment || len(m) <= fragmentHeaderLen || m[0] != UDP {
			return Fragment{}, false
		}
		place := binary.BigEndian.Uint16(m[2:])
		f.ID, f.Offset, f.More, f.Data = binary.BigEndian.Uint32(m[4:]), int(place&^7), place&1 != 0, m[fragmentHeaderLen:]
		return f, true
	}
	start, end, place := 4*int(packet[0]&0xf), int(binary.BigEndian.Uint16(packet[2:])), binary.BigEndian.Uint16(packet[6:])
	if packet[9] != UDP || place&fragmentMask == 0 || start < ipv4HeaderLen || start >= end || end > len(packet) ||
		fold(sum(packet[:start])) != 0 {
		return Fragment{}, false
	}
	f.ID, f.Data = uint32(binary.BigEndian.Uint16(packet[4:])), packet[start:end]
	f.Offset, f.More = 8*int(place&(moreFragments-1)), place&moreFragments != 0
	return f, true
}

// Port returns the datagram's destination port, which only the first fragment shows.
func (f Fragment) Port() (port uint16, ok bool) {
	if f.Offset != 0 || len(f.Data) < udpHeaderLen {
		return 0, false
	}
	return binary.BigEndian.Uint16(f.Data[2:]), true
}
