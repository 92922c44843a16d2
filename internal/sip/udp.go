package sip

import (
	"bytes"
	"slices"

	"github.com/cellrig/cellrig/internal/inet"
	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/sim"
)

const (
	mtu = 1400
	// maxMessage is several times the largest INVITE of a real phone.
	maxMessage = 16 << 10

	maxFragments       = 32 // of one datagram
	maxPartials        = 1024
	maxPartialsPerPeer = 4
)

// UDP turns datagrams into IP packets and back, in fragments where they exceed the MTU.
type UDP struct {
	Actor *sim.Actor
	Out   func(link.Packet)

	lastID   uint32
	partials []*partial // oldest first
}

// partial is a datagram of which some fragments have come.
type partial struct {
	fragments []inet.Fragment // by offset
	expiry    Timer
}

// Send sends a datagram.
func (u *UDP) Send(d inet.Datagram) {
	const headers = 48
	p := link.PacketIn(inet.AppendUDP(link.NewBuffer(headers+len(d.Payload)), d.From, d.To, d.Payload))
	if len(p.Bytes()) <= mtu {
		u.Out(p)
		return
	}
	u.lastID++
	for _, f := range inet.Split(p.Bytes(), mtu, u.lastID) {
		u.Out(link.PacketIn(f.Append(link.NewBuffer(mtu))))
	}
}

// Receive returns the datagram that a packet holds or completes. It may keep the packet.
func (u *UDP) Receive(packet []byte) (inet.Datagram, bool) {
	f, isFragment := inet.ParseFragment(packet)
	if !isFragment {
		return inet.ParseUDP(packet)
	}
	if f.Offset+len(f.Data) > maxMessage {
		return inet.Datagram{}, false
	}
	p := u.partialFor(f)
	at, repeated := slices.BinarySearchFunc(p.fragments, f, func(a, b inet.Fragment) int { return a.Offset - b.Offset })
	if repeated || len(p.fragments) == maxFragments {
		return inet.Datagram{}, false
	}
	p.fragments = slices.Insert(p.fragments, at, f)
	// Fragments that overlap never add up, and so are dropped in the end, as RFC 5722 wants.
	var whole bytes.Buffer
	for _, f := range p.fragments {
		if f.Offset != whole.Len() {
			break
		}
		if whole.Write(f.Data); !f.More {
			u.forget(p)
			return inet.ParseUDP(inet.AppendIP(nil, f.Src, f.Dst, inet.UDP, whole.Bytes()))
		}
	}
	return inet.Datagram{}, false
}

func (u *UDP) partialFor(f inet.Fragment) *partial {
	var peers []*partial
	for _, p := range u.partials {
		if first := p.fragments[0]; first.Src == f.Src {
			if first.Dst == f.Dst && first.ID == f.ID {
				return p
			}
			peers = append(peers, p)
		}
	}
	if len(peers) == maxPartialsPerPeer {
		u.forget(peers[0])
	} else if len(u.partials) == maxPartials {
		u.forget(u.partials[0])
	}
	p := &partial{}
	p.expiry.Start(u.Actor, patience, func() { u.forget(p) })
	u.partials = append(u.partials, p)
	return p
}

func (u *UDP) forget(p *partial) {
	p.expiry.Stop()
	u.partials = slices.DeleteFunc(u.partials, func(other *partial) bool { return other == p })
}
