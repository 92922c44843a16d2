package userplane

import (
	"sync/atomic"

	"github.com/cellrig/cellrig/internal/link"
)

// Volume is an amount of users' IP packets, as a wire would carry them.
type Volume struct {
	Packets, Bytes uint64
}

// meter counts one direction. It has a cache line to itself, since the two directions run on different cores.
type meter struct {
	packets, bytes atomic.Uint64
	_              [112]byte
}

func (m *meter) count(p link.Packet) {
	packets, bytes := p.Count()
	m.packets.Add(uint64(packets))
	m.bytes.Add(uint64(bytes))
}

func (m *meter) read() Volume { return Volume{m.packets.Load(), m.bytes.Load()} }

// Traffic returns what has come out of the UEs' tunnels, and what has gone into them. It may be called from anywhere.
func (u *UPF) Traffic() (uplink, downlink Volume) { return u.up.read(), u.down.read() }
