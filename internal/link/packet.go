package link

import "github.com/cellrig/cellrig/proto/qos"

// Headroom is the space kept before a packet, so that headers are added in place.
const Headroom = 32

// Packet is a user-plane packet on its way through the forwarding path. Its bytes are lent from call to call:
// whoever keeps it must Clone it.
type Packet struct {
	buf   []byte
	start int
}

// PacketIn returns the packet that fills buf after the first Headroom bytes.
func PacketIn(buf []byte) Packet { return Packet{buf, Headroom} }

// NewBuffer returns a buffer of Headroom bytes, to which a packet of that size can be appended for PacketIn.
func NewBuffer(size int) []byte { return make([]byte, Headroom, Headroom+size) }

// PacketOf returns a packet with a copy of b.
func PacketOf(b []byte) Packet { return PacketIn(append(NewBuffer(len(b)), b...)) }

// Bytes returns the packet as it stands.
func (p Packet) Bytes() []byte { return p.buf[p.start:] }

// Clone returns a copy that the caller owns.
func (p Packet) Clone() Packet { return PacketOf(p.Bytes()) }

// Push returns the packet with room for a header of n bytes, at most Headroom, before it.
func (p Packet) Push(n int) Packet {
	if n > p.start {
		p = p.Clone()
	}
	return Packet{p.buf, p.start - n}
}

// Within returns the packet that is inner, a slice of p's bytes.
func (p Packet) Within(inner []byte) Packet {
	start := cap(p.buf) - cap(inner)
	return Packet{p.buf[:start+len(inner)], start}
}

// Matches reports whether the packet passes any of the filters.
func Matches(filters []qos.Filter, p Packet, d qos.Direction) bool {
	for i := range filters {
		if filters[i].Matches(p.Bytes(), d) {
			return true
		}
	}
	return false
}
