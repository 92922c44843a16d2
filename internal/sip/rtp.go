package sip

import (
	"github.com/pion/rtp"

	"github.com/cellrig/cellrig/internal/inet"
	"github.com/cellrig/cellrig/internal/sim"
)

// stream is a call's RTP (RFC 3550).
type stream struct {
	header         rtp.Header // of the next packet
	due            sim.Time
	tick           Timer
	sent, received uint64
}

// Packets counts the call's RTP packets.
func (c *Call) Packets() (sent, received uint64) { return c.stream.sent, c.stream.received }

func (c *Call) startStream() {
	a, s := c.agent.Node.Actor, &c.stream
	chance := a.Uint64()
	s.header = rtp.Header{Version: 2, Marker: true, SSRC: uint32(a.Uint64()), SequenceNumber: uint16(chance), Timestamp: uint32(chance >> 32)}
	if s.due = a.Now(); !c.agent.Echo {
		c.speak()
	}
}

// speak keeps to the stream's own clock, so that a late packet does not delay those after it.
func (c *Call) speak() {
	a, s := c.agent.Node.Actor, &c.stream
	s.due += frameTime
	s.tick.Start(a, s.due-a.Now(), c.speak)
	c.sendRTP(c.format().frame())
	s.header.Timestamp += c.format().samples()
}

func (c *Call) sendRTP(payload []byte) {
	s := &c.stream
	if !c.remote.receives {
		return
	}
	s.header.PayloadType = c.format().Type
	b, _ := rtp.Packet{Header: s.header, Payload: payload}.Marshal() // only padding and extensions can fail
	s.header.Marker = false
	s.header.SequenceNumber++
	s.sent++
	c.agent.Send(inet.Datagram{From: c.RTP, To: c.remote.RTP, Payload: b})
}

// Hear takes a datagram that came to the call's RTP port. It counts only if it is RTP of the agreed format, from the
// peer's address.
func (c *Call) Hear(d inet.Datagram) {
	var p rtp.Packet
	if c.remote == nil || c.State >= Releasing || d.From.Addr() != c.remote.RTP.Addr() || p.Unmarshal(d.Payload) != nil ||
		p.Version != 2 || p.PayloadType != c.format().Type {
		return
	}
	c.stream.received++
	if c.agent.Echo && c.State == Active {
		c.stream.header.Timestamp = p.Timestamp
		c.sendRTP(p.Payload)
	}
}
