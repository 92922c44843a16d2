package link

import (
	"sync"

	"github.com/cellrig/cellrig/internal/offload"
	"github.com/cellrig/cellrig/proto/qos"
)

// Headroom is the space kept before a packet, so that headers are added in place.
const Headroom = 32

// Packet is a user-plane packet on its way through the forwarding path. Its bytes are lent from call to call:
// whoever keeps it must Clone it.
//
// It may be a large TCP packet that stands for a run of segments, and whose checksum is not yet computed. Its addresses
// and ports can be read as they are. Whoever needs real packets ranges over Segments.
type Packet struct {
	buf    []byte
	start  int32
	hops   uint8          // the tunnels within the process that it has come down
	layout offload.Layout // of the user's packet, whatever headers are before it
}

// PacketIn returns the packet that fills buf after the first Headroom bytes.
func PacketIn(buf []byte) Packet { return Packet{buf: buf, start: Headroom} }

// LargePacketIn is PacketIn for a packet that may be large.
func LargePacketIn(buf []byte, layout offload.Layout) Packet {
	return Packet{buf: buf, start: Headroom, layout: layout}
}

// NewBuffer returns a buffer of Headroom bytes, to which a packet of that size can be appended for PacketIn.
func NewBuffer(size int) []byte { return make([]byte, Headroom, Headroom+size) }

// PacketOf returns a packet with a copy of b.
func PacketOf(b []byte) Packet { return PacketIn(append(NewBuffer(len(b)), b...)) }

// Bytes returns the packet as it stands.
func (p Packet) Bytes() []byte { return p.buf[p.start:] }

// Layout says how the packet divides into segments, if it is large.
func (p Packet) Layout() offload.Layout { return p.layout }

// Count returns how many packets a wire would carry for this one, and their octets in all.
func (p Packet) Count() (packets, octets int) { return p.layout.Count(p.Bytes()) }

// scratch is where a large packet is cut. It holds any one segment, and all of them with their headers if they are of a
// usual size.
type scratch [96 << 10]byte

var scratches = sync.Pool{New: func() any { return new(scratch) }}

// Segments lends each of the real packets that p stands for. An ordinary packet stands for itself.
func (p Packet) Segments(yield func(Packet) bool) {
	if !p.layout.Large() {
		yield(p)
		return
	}
	buf := scratches.Get().(*scratch)
	defer scratches.Put(buf)
	count, _ := p.Count()
	for i := range count {
		if !yield(Packet{buf: p.layout.AppendSegment(buf[:Headroom], p.Bytes(), i), start: Headroom, hops: p.hops}) {
			return
		}
	}
}

// Clone returns a copy that the caller owns.
func (p Packet) Clone() Packet { return Packet{PacketOf(p.Bytes()).buf, Headroom, p.hops, p.layout} }

// Push returns the packet with room for a header of n bytes, at most Headroom, before it.
func (p Packet) Push(n int) Packet {
	if n > int(p.start) {
		p = p.Clone()
	}
	return Packet{p.buf, p.start - int32(n), p.hops, p.layout}
}

// Within returns the packet that is inner, a slice of p's bytes.
func (p Packet) Within(inner []byte) Packet {
	start := cap(p.buf) - cap(inner)
	return Packet{p.buf[:start+len(inner)], int32(start), p.hops, p.layout}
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
