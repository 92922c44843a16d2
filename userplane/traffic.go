package userplane

import "sync/atomic"

// Volume is an amount of users' IP packets.
type Volume struct {
	Packets, Bytes uint64
}

// meter counts one direction. It has a cache line to itself, since the two directions run on different cores.
type meter struct {
	packets, bytes atomic.Uint64
	_              [112]byte
}

func (m *meter) count(packet []byte) {
	m.packets.Add(1)
	m.bytes.Add(uint64(len(packet)))
}

func (m *meter) read() Volume { return Volume{m.packets.Load(), m.bytes.Load()} }

// Traffic returns what has come out of the UEs' tunnels, and what has gone into them. It may be called from anywhere.
func (u *UPF) Traffic() (uplink, downlink Volume) { return u.up.read(), u.down.read() }
