package nwu

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"net/netip"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/cellrig/cellrig/internal/inet"
	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/radio"
	"github.com/cellrig/cellrig/internal/trace"
	"github.com/cellrig/cellrig/proto/esp"
	"github.com/cellrig/cellrig/proto/ike"
	"github.com/cellrig/cellrig/proto/qos"
)

// Child is a pair of ESP SAs in tunnel mode. Only its two halves change once it is installed.
type Child struct {
	sa            *sa
	flows         ike.QoSInfo // zero for the signalling SA
	sink          radio.Sink
	local, remote netip.Addr // the inner addresses
	spi, peerSPI  esp.SPI
	algorithm     esp.Algorithm
	usable        atomic.Bool // for user data

	out struct {
		sync.Mutex
		cipher   *esp.Cipher
		sequence uint32
	}
	in struct {
		sync.Mutex
		cipher *esp.Cipher
		window esp.Window
	}
}

func (c *Child) signalling() bool { return c.flows.PSI == 0 }

// newChild reserves an SPI.
func (s *sa) newChild(flows ike.QoSInfo, sink radio.Sink) *Child {
	c, h := &Child{sa: s, flows: flows, sink: sink}, s.host
	h.mu.Lock()
	defer h.mu.Unlock()
	for taken := true; taken || c.spi < esp.MinSPI; _, taken = h.children[c.spi] {
		c.spi = esp.SPI(h.node.Uint64())
	}
	h.children[c.spi] = nil
	s.children.Store(new(append(slices.Clone(s.childSAs()), c)))
	return c
}

func (s *sa) childSAs() []*Child {
	if list := s.children.Load(); list != nil {
		return *list
	}
	return nil
}

// install starts a child SA with the peer's proposal and the keys of the two directions.
func (c *Child) install(peer ike.Proposal, local, remote netip.Addr, out, in esp.Keys) (err error) {
	s, h := c.sa, c.sa.host
	if c.out.cipher, c.in.cipher, err = ciphers(out, in); err != nil {
		return err
	}
	c.peerSPI, c.algorithm, c.local, c.remote = peer.ChildSPI(), out.Algorithm, local, remote
	h.keyLog.childSA(s.local.Addr(), s.remote.Addr(), c.peerSPI, out)
	h.keyLog.childSA(s.remote.Addr(), s.local.Addr(), c.spi, in)
	c.usable.Store(!c.signalling() && !s.closing)
	h.mu.Lock()
	defer h.mu.Unlock()
	h.children[c.spi] = c
	return nil
}

func ciphers(outKeys, inKeys esp.Keys) (out, in *esp.Cipher, err error) {
	out, outErr := esp.NewCipher(outKeys)
	in, inErr := esp.NewCipher(inKeys)
	return out, in, cmp.Or(outErr, inErr)
}

func (c *Child) remove() {
	s, h := c.sa, c.sa.host
	i := slices.Index(s.childSAs(), c)
	if i < 0 {
		return
	}
	c.usable.Store(false)
	s.children.Store(new(slices.Delete(slices.Clone(s.childSAs()), i, i+1)))
	h.mu.Lock()
	defer h.mu.Unlock()
	delete(h.children, c.spi)
}

// open returns the contents of a packet, or counts its drop. Only a genuine packet moves the window.
func (c *Child) open(h esp.Header, packet []byte) (next uint8, payload []byte, ok bool) {
	counts := c.sa.host
	c.in.Lock()
	defer c.in.Unlock()
	if !c.in.window.Fresh(h.Sequence) {
		counts.replayed.Add(1)
		return 0, nil, false
	}
	next, payload, err := esp.Decode(c.in.cipher, packet)
	switch {
	case errors.Is(err, esp.ErrIntegrity):
		counts.integrity.Add(1)
	case err != nil:
		counts.malformed.Add(1)
	default:
		c.in.window.Mark(h.Sequence)
		c.sa.heard.Store(true)
	}
	return next, payload, err == nil
}

const (
	espName = "ESP"
	// maxOverhead bounds all that the tunnel adds to a packet.
	maxOverhead = 128
)

var buffers = sync.Pool{New: func() any { return new([]byte) }}

// Send sends a user's packet from any goroutine. It reports false if the SA has gone.
func (c *Child) Send(qfi qos.QFI, p link.Packet) bool {
	for segment := range p.Segments {
		if !c.send(qfi, segment) {
			return false
		}
	}
	return true
}

func (c *Child) send(qfi qos.QFI, p link.Packet) bool {
	if !c.usable.Load() {
		return false
	}
	size := len(p.Bytes())
	if size > math.MaxUint16-maxOverhead {
		return true
	}
	buffer := buffers.Get().(*[]byte)
	defer buffers.Put(buffer)
	*buffer = slices.Grow((*buffer)[:0], link.Headroom+maxOverhead+size)
	_, at := c.offsets()
	gre := esp.AppendGRE((*buffer)[at+ipv4HeaderLen:at+ipv4HeaderLen], qfi, p.Bytes())
	packet, ok := c.seal(*buffer, esp.GREProtocol, gre)
	if ok {
		c.sa.path.Forward(espName, packet)
	}
	return ok
}

func (c *Child) sendSegment(segment []byte) {
	if packet, ok := c.seal(link.NewBuffer(maxOverhead+len(segment)), protocolTCP, segment); ok {
		c.sa.path.Send(espName, packet.Bytes())
	}
}

// offsets returns where in a buffer the ESP packet starts, and the inner one.
func (c *Child) offsets() (outer, inner int) {
	outer = link.Headroom + ipv6HeaderLen
	if c.sa.local.Addr().Is4() {
		outer = link.Headroom + ipv4HeaderLen
	}
	return outer, outer + c.algorithm.Offset()
}

// seal builds the outer packet in a buffer with room for it. Each layer finds its payload already in place.
func (c *Child) seal(buffer []byte, protocol uint8, payload []byte) (link.Packet, bool) {
	s := c.sa
	outer, inner := c.offsets()
	b := inet.AppendIP(buffer[:inner], c.local, c.remote, protocol, payload)[outer:]
	c.out.Lock()
	if c.out.sequence == math.MaxUint32 {
		c.out.Unlock()
		// The number must not cycle (RFC 4303 §3.3.3), and there is no rekeying: the UE builds a new tunnel.
		c.usable.Store(false)
		s.host.node.Post(func() { s.fail(errors.New("a child SA has used up its sequence numbers")) })
		return link.Packet{}, false
	}
	c.out.sequence++
	b = esp.Encode(c.out.cipher, esp.Header{SPI: c.peerSPI, Sequence: c.out.sequence}, protocolIPv4, b)
	c.out.Unlock()
	from, to := s.local.Addr(), s.remote.Addr()
	s.host.trace(trace.Packet, radio.ESP, s.path, netip.AddrPortFrom(from, 0), netip.AddrPortFrom(to, 0), espName, b)
	return link.PacketIn(inet.AppendIP(buffer[:link.Headroom], from, to, esp.Protocol, b)), true
}

func only(addr netip.Addr) []ike.Selector { return []ike.Selector{ike.Between(addr, addr)} }

// spans reports whether a message's selectors take that protocol between the exchange's requester and its answerer.
func spans(m *ike.Message, protocol uint8, requester, answerer netip.Addr) bool {
	return ike.Covers(m.TSi, protocol, requester) && ike.Covers(m.TSr, protocol, answerer)
}

// chosen returns the suite that an answer has picked from those proposed (RFC 7296 §3.3.6).
func chosen(proposed []ike.Suite, answer *ike.Message) (ike.Suite, ike.Proposal, error) {
	if refusal := answer.Refusal(); refusal != 0 {
		return ike.Suite{}, ike.Proposal{}, fmt.Errorf("%v is refused with %v", answer.Exchange, refusal)
	}
	suite, p, ok := ike.Choose(proposed, answer.Proposals)
	if !ok || len(answer.Proposals) != 1 {
		return suite, p, fmt.Errorf("the answer to %v picks no one proposal", answer.Exchange)
	}
	return suite, p, nil
}
