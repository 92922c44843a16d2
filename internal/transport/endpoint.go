package transport

import (
	"crypto/rand"
	"errors"
	"io"
	"net"
	"net/netip"
	"sync"
	"time"
)

const maxAssociations = 4096 // on one endpoint

// endpoints holds the process's open endpoints, so that the SCTP ports of one address share a socket.
var endpoints = struct {
	sync.Mutex // taken before an endpoint's
	open       map[endpointKey]*endpoint
}{open: map[endpointKey]*endpoint{}}

type endpointKey struct {
	mode  Mode
	local netip.AddrPort // with the UDP port, if there is one
}

// path names an association by its SCTP ports.
type path struct{ local, remote netip.AddrPort }

// tagKey names an association by what a packet carries, so that a multi-homed peer may send from any address.
type tagKey struct {
	local, remote uint16
	tag           uint32
}

// endpoint is a carrier and the user-space SCTP ports behind it.
type endpoint struct {
	key     endpointKey
	carrier carrier
	secret  [32]byte // signs cookies
	opened  time.Time

	mu     sync.Mutex
	ports  map[uint16]*port
	byPath map[path]*association
	byTag  map[tagKey]*association
}

// port is a bound SCTP port. The endpoint's mutex guards it.
type port struct {
	endpoint    *endpoint
	local       netip.AddrPort
	users       int
	vacated     bool // its listener has closed, and only associations that it accepted hold it
	listener    *userListener
	reservation io.Closer
}

// bind takes the SCTP port of c.Local, for a listener or else to dial from.
func bind(c Config, l *userListener) (*port, error) {
	var udpPort uint16
	if c.Mode == UDP && l != nil {
		udpPort = c.UDPPort
	}
	endpoints.Lock()
	defer endpoints.Unlock()
	key := endpointKey{c.Mode, netip.AddrPortFrom(c.Local.Addr(), udpPort)}
	e := endpoints.open[key]
	if e == nil {
		socket, err := openCarrier(key.mode, key.local)
		if err != nil {
			return nil, err
		}
		e = newEndpoint(endpointKey{c.Mode, socket.local}, socket)
		if c.wrap != nil {
			e.carrier = c.wrap(socket)
		}
		endpoints.open[e.key] = e
		go e.serve()
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	defer e.closeIfUnused()
	if c.Local.Port() != 0 {
		return e.take(c.Local.Port(), l)
	}
	if c.Mode == UDP && udpPort == 0 {
		// A peer tells associations apart by SCTP port, and no other process here has this number.
		return e.take(e.key.local.Port(), l)
	}
	for range 100 {
		const dynamicPorts = 0xc000
		if p, err := e.take(dynamicPorts|uint16(random()), l); !errors.Is(err, ErrInUse) {
			return p, err
		}
	}
	return nil, ErrInUse
}

func newEndpoint(key endpointKey, c carrier) *endpoint {
	e := &endpoint{
		key: key, carrier: c, opened: time.Now(),
		ports: map[uint16]*port{}, byPath: map[path]*association{}, byTag: map[tagKey]*association{},
	}
	rand.Read(e.secret[:])
	return e
}

func (e *endpoint) take(number uint16, l *userListener) (p *port, err error) {
	if p = e.ports[number]; p == nil {
		p = &port{endpoint: e, local: netip.AddrPortFrom(e.key.local.Addr(), number)}
		if e.key.mode == Raw {
			if p.reservation, err = reserveRaw(p.local); err != nil {
				return nil, err
			}
		}
		e.ports[number] = p
	} else if l == nil || !p.vacated {
		return nil, ErrInUse
	}
	p.users++
	if l != nil {
		l.port, p.listener, p.vacated = p, l, false
	}
	return p, nil
}

func (p *port) release() {
	e := p.endpoint
	endpoints.Lock()
	defer endpoints.Unlock()
	e.mu.Lock()
	defer e.mu.Unlock()
	if p.users--; p.users > 0 {
		return
	}
	if p.reservation != nil {
		p.reservation.Close()
	}
	delete(e.ports, p.local.Port())
	e.closeIfUnused()
}

func (e *endpoint) closeIfUnused() {
	if len(e.ports) == 0 {
		delete(endpoints.open, e.key)
		e.carrier.Close()
	}
}

func (e *endpoint) serve() {
	buffer := make([]byte, maxDatagram)
	for {
		n, r, err := e.carrier.read(buffer)
		if errors.Is(err, net.ErrClosed) {
			return
		}
		if err == nil { // any other error is about one packet
			e.receive(buffer[:n], r)
		}
	}
}

// arrival is a packet and the way that it came. The packet is only lent.
type arrival struct {
	packet
	route
}

func (in arrival) path() path {
	return path{netip.AddrPortFrom(in.local, in.destination()), netip.AddrPortFrom(in.remote.Addr(), in.source())}
}

func (e *endpoint) reply(in arrival, tag uint32, chunk item) {
	e.carrier.write(newPacket(chunk).seal(in.destination(), in.source(), tag), in.route)
}

func (e *endpoint) receive(p packet, r route) {
	if len(p) < headerSize || p.source() == 0 || p.destination() == 0 || !isUnicast(r.remote.Addr()) || r.local.IsMulticast() {
		return
	}
	in := arrival{p, r}
	var listener *userListener
	e.mu.Lock()
	bound := e.ports[p.destination()]
	if bound != nil {
		listener = bound.listener
	}
	known, tagged := e.byPath[in.path()], e.byTag[tagKey{p.destination(), p.source(), p.tag()}]
	e.mu.Unlock()

	// A raw socket sees the packets of every process, its own too. All that comes to a UDP port is ours.
	if bound == nil && e.key.mode == Raw {
		return
	}
	first := p.first()
	if first == nil || !p.intact() {
		return
	}
	switch { // RFC 9260 §8.5.1
	case first.chunkType() == chunkInit:
		e.onInit(in, listener)
	case first.reflected():
		if known != nil && known.peerTag() == p.tag() {
			known.receive(in, in.chunks())
		}
	case tagged != nil:
		tagged.receive(in, in.chunks())
	case first.chunkType() == chunkCookieEcho && listener != nil:
		listener.onCookieEcho(in, known)
	case known == nil || known.peerTag() == 0:
		// While a handshake from the same port is under way, the packet is of an association before our restart.
		e.onOutOfTheBlue(in)
	}
}

// onOutOfTheBlue tells a peer that we have no such association (RFC 9260 §8.4).
func (e *endpoint) onOutOfTheBlue(in arrival) {
	answer := chunkAbort
	for chunk := range in.chunks() {
		switch chunk.chunkType() {
		case chunkAbort, chunkShutdownComplete, chunkCookieAck, chunkError:
			return
		case chunkShutdownAck:
			answer = chunkShutdownComplete
		}
	}
	e.reply(in, in.tag(), newChunk(answer, flagReflected, nil))
}

// random returns a number that is not zero and that nobody can guess, as a tag must be.
func random() uint32 {
	var b [4]byte
	rand.Read(b[:])
	return max(be.Uint32(b[:]), 1)
}
