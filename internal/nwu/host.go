package nwu

import (
	"bytes"
	"encoding/binary"
	"net/netip"
	"sync"
	"sync/atomic"

	"github.com/cellrig/cellrig/internal/inet"
	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/radio"
	"github.com/cellrig/cellrig/internal/trace"
	"github.com/cellrig/cellrig/proto/esp"
	"github.com/cellrig/cellrig/proto/ike"
)

// Drops counts the ESP packets that one end has dropped, by reason.
type Drops struct {
	Malformed  uint64 `json:"malformed"`
	UnknownSPI uint64 `json:"unknown_spi"`
	Replayed   uint64 `json:"replayed"`
	Integrity  uint64 `json:"integrity"`
	Policy     uint64 `json:"policy"` // genuine, but not what its SA is for
}

// host is one end's IPsec stack. It finds the SA of each packet by its SPI.
type host struct {
	node   *link.Node
	keyLog KeyLog
	sas    map[ike.SPI]*sa
	onInit func(*radio.Path, inet.Datagram) // nil at a UE

	mu       sync.RWMutex
	children map[esp.SPI]*Child // nil for one whose keys are awaited

	malformed, unknownSPI, replayed, integrity, policy atomic.Uint64
}

func newHost(node *link.Node) *host {
	return &host{node: node, sas: map[ike.SPI]*sa{}, children: map[esp.SPI]*Child{}}
}

// Drops may be called from anywhere.
func (h *host) Drops() Drops {
	return Drops{h.malformed.Load(), h.unknownSPI.Load(), h.replayed.Load(), h.integrity.Load(), h.policy.Load()}
}

// SAs returns how many IKE SAs and child SAs the end holds.
func (h *host) SAs() (ikeSAs, childSAs int) { return len(h.sas), len(h.children) }

// Receive takes a packet on the actor.
func (h *host) Receive(via *radio.Path, p link.Packet) {
	if d, ok := inet.ParseUDP(p.Bytes()); ok {
		h.onIKE(via, d)
	} else if c, segment := h.onESP(p); c != nil {
		c.sa.stream.receive(segment)
	}
}

// Forward takes a packet on the sender's goroutine.
func (h *host) Forward(_ *radio.Path, p link.Packet) {
	if c, segment := h.onESP(p); c != nil {
		kept := bytes.Clone(segment)
		h.node.Offer(func() { c.sa.stream.receive(kept) })
	}
}

func (h *host) onIKE(via *radio.Path, d inet.Datagram) {
	header, err := ike.DecodeHeader(d.Payload)
	if err != nil || d.To.Port() != ike.Port {
		return
	}
	own := header.InitiatorSPI
	if header.FromInitiator {
		own = header.ResponderSPI
	}
	if s := h.sas[own]; s != nil {
		s.receive(header, d.Payload)
	} else if own == 0 && h.onInit != nil && header == (ike.Header{InitiatorSPI: header.InitiatorSPI, Exchange: ike.SAInit, FromInitiator: true}) {
		h.onInit(via, d)
	}
}

func (h *host) sendIKE(via *radio.Path, from, to netip.AddrPort, name string, message []byte) {
	h.trace(trace.Message, radio.IKE, via, from, to, name, message)
	via.Send(name, inet.AppendUDP(nil, from, to, message))
}

func (h *host) trace(kind trace.Kind, protocol trace.Protocol, via *radio.Path, from, to netip.AddrPort, name string, b []byte) {
	if bus := h.node.Trace(); bus.Wants(kind) {
		bus.Emit(trace.Event{
			Kind: kind, Node: h.node.NameFor(via.UE), To: via.Peer(), UE: via.UE, Name: name,
			Interface: radio.NWu, Protocol: protocol, Source: from, Destination: to, Bytes: b,
		})
	}
}

// onESP is RFC 4303 §3.4 and RFC 4301 §5.2. It passes on a user's packet, and returns a TCP segment with its SA.
func (h *host) onESP(p link.Packet) (*Child, []byte) {
	outer, ok := parseIP(p.Bytes())
	if ok && outer.protocol != esp.Protocol {
		return nil, nil
	}
	header, err := esp.ParseHeader(outer.payload)
	if err != nil {
		h.malformed.Add(1)
		return nil, nil
	}
	h.mu.RLock()
	c := h.children[header.SPI]
	h.mu.RUnlock()
	if c == nil {
		h.unknownSPI.Add(1)
		return nil, nil
	}
	next, payload, ok := c.open(header, outer.payload)
	if !ok || next == protocolNone {
		return nil, nil
	}
	inner, ok := parseIP(payload)
	switch {
	case !ok || next != protocolIPv4 || inner.from != c.remote || inner.to != c.local:
	case c.signalling() && inner.protocol == protocolTCP:
		return c, inner.payload
	case c.sink != nil && inner.protocol == esp.GREProtocol:
		if qfi, packet, err := esp.ParseGRE(inner.payload); err == nil {
			c.sink.Packet(qfi, p.Within(packet))
			return nil, nil
		}
	}
	h.policy.Add(1)
	return nil, nil
}

const (
	protocolIPv4 = 4
	protocolTCP  = 6
	protocolNone = 59 // a dummy packet (RFC 4303 §2.6)

	ipv4HeaderLen = 20
	ipv6HeaderLen = 40
)

type ipPacket struct {
	from, to netip.Addr
	protocol uint8
	payload  []byte
}

// parseIP reads an unfragmented packet. It leaves the checksum alone, since ESP's covers all that counts.
func parseIP(b []byte) (p ipPacket, ok bool) {
	if p.from, p.to, ok = inet.Addresses(b); !ok {
		return ipPacket{}, false
	}
	start, end := ipv6HeaderLen, ipv6HeaderLen+int(binary.BigEndian.Uint16(b[4:]))
	if p.protocol = b[6]; p.from.Is4() {
		start, end, p.protocol = 4*int(b[0]&0xf), int(binary.BigEndian.Uint16(b[2:])), b[9]
		ok = start >= ipv4HeaderLen && binary.BigEndian.Uint16(b[6:])&0x3fff == 0
	}
	if !ok || start > end || end > len(b) {
		return ipPacket{}, false
	}
	p.payload = b[start:end]
	return p, true
}
