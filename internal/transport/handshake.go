package transport

import (
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/binary"
	"net"
	"net/netip"
	"slices"
	"time"
)

const (
	offerSize  = 16
	cookieLife = time.Minute // RFC 9260 §16
)

// offer is the fixed part of an INIT or INIT ACK (RFC 9260 §3.3.2). A peer's other parameters list addresses and
// extensions, which a single-homed end that offers no extension can do without.
type offer struct {
	Tag, Window       uint32
	Outbound, Inbound uint16
	TSN               uint32
}

func newOffer(streams uint16) offer {
	return offer{random(), receiveWindow, streams, streams, random()}
}

func parseOffer(chunk item) (o offer, ok bool) {
	_, err := binary.Decode(chunk.value(), be, &o)
	return o, err == nil && o.Tag != 0 && o.Outbound != 0 && o.Inbound != 0 && o.Window >= 1500
}

func (o offer) chunk(t chunkType, parameter item) item {
	value, _ := binary.Append(nil, be, o)
	return newChunk(t, 0, append(value, parameter...))
}

// cookie is all that a listener knows of a handshake. The peer holds it, so an INIT costs no memory (RFC 9260 §5.1.3).
type cookie struct {
	Ours, Theirs offer
	Issued       time.Duration // since the endpoint opened
}

func (e *endpoint) sign(body []byte, p path) []byte {
	mac := hmac.New(sha256.New, e.secret[:])
	mac.Write(body)
	mac.Write([]byte(p.local.String() + " " + p.remote.String()))
	return mac.Sum(slices.Clip(body))
}

// onInit answers even where there is an association: that one ends only when the cookie comes back, which shows
// that the peer did restart (RFC 9260 §5.2.2).
func (e *endpoint) onInit(in arrival, l *userListener) {
	theirs, ok := parseOffer(in.first())
	if in.tag() != 0 || theirs.Tag == 0 {
		return
	}
	if !ok || l == nil {
		e.reply(in, theirs.Tag, newChunk(chunkAbort, 0, nil))
		return
	}
	ours := newOffer(l.config.Streams)
	ours.Outbound = min(ours.Outbound, theirs.Inbound)
	body, _ := binary.Append(nil, be, cookie{ours, theirs, time.Since(e.opened)})
	e.reply(in, theirs.Tag, ours.chunk(chunkInitAck, newItem(paramStateCookie, e.sign(body, in.path()))))
}

type userListener struct {
	config  Config
	port    *port
	pending chan *association
	closed  chan struct{}
}

func listenUser(c Config) (Listener, error) {
	l := &userListener{config: c, pending: make(chan *association, backlog), closed: make(chan struct{})}
	if _, err := bind(c, l); err != nil {
		return nil, err
	}
	return l, nil
}

// RFC 9260 §5.1.5 and §5.2.4.
func (l *userListener) onCookieEcho(in arrival, old *association) {
	e, signed := l.port.endpoint, in.first().value()
	var c cookie
	n, err := binary.Decode(signed, be, &c)
	if err != nil || !hmac.Equal(signed, e.sign(signed[:n], in.path())) || in.tag() != c.Ours.Tag ||
		time.Since(e.opened)-c.Issued > cookieLife {
		return
	}
	if old != nil {
		if c.Issued < old.since {
			return // a straggler of an earlier handshake
		}
		old.end(ErrRestarted)
	}
	a := newAssociation(l.config, l.port, in.path(), in.route, c.Ours)
	a.since = time.Since(e.opened)
	a.theirs.Store(&c.Theirs)

	// Under the lock, so that Close finds each association that was let in. A peer that finds no room tries again.
	e.mu.Lock()
	admitted := l.port.listener == l && len(l.pending) < backlog && len(e.byPath) < maxAssociations && a.start() == nil
	if admitted {
		l.port.users++
		a.register()
		e.reply(in, c.Theirs.Tag, newChunk(chunkCookieAck, 0, nil)) // before anyone can send DATA
		l.pending <- a
	}
	e.mu.Unlock()
	if admitted {
		a.receive(in, in.afterFirst())
	}
}

func (l *userListener) Accept() (*Conn, error) {
	select {
	case a := <-l.pending:
		return a.conn, nil
	case <-l.closed:
		return nil, net.ErrClosed
	}
}

func (l *userListener) Close() error {
	e := l.port.endpoint
	e.mu.Lock()
	listening := l.port.listener == l
	if listening {
		l.port.listener, l.port.vacated = nil, true
	}
	e.mu.Unlock()
	if !listening {
		return nil
	}
	close(l.closed)
	defer l.port.release()
	for {
		select {
		case a := <-l.pending:
			a.abort(net.ErrClosed)
			a.conn.Close()
		default:
			return nil
		}
	}
}

func (l *userListener) Addr() netip.AddrPort { return l.port.local }
func (l *userListener) Mode() Mode           { return l.config.Mode }

// RFC 9260 §5.1.
func dialUser(ctx context.Context, c Config) (*Conn, error) {
	p, err := bind(c, nil)
	if err != nil {
		return nil, err
	}
	a := newAssociation(c, p, path{p.local, c.Remote},
		route{p.local.Addr(), netip.AddrPortFrom(c.Remote.Addr(), c.UDPPort)}, newOffer(c.Streams))
	p.endpoint.mu.Lock()
	a.register()
	p.endpoint.mu.Unlock()

	signed, err := repeat(ctx, a, a.ours.chunk(chunkInit, nil), a.initAcked)
	if err == nil {
		_, err = repeat(ctx, a, newChunk(chunkCookieEcho, 0, signed), a.cookieAcked)
	}
	if err == nil {
		err = a.start()
	}
	if err != nil {
		a.abort(err)
		return nil, err
	}
	return a.conn, nil
}

// repeat sends a chunk of the handshake until it is answered.
func repeat[T any](ctx context.Context, a *association, chunk item, answered <-chan T) (answer T, err error) {
	for wait := minRTO; ; wait = min(2*wait, maxRTO) {
		if chunk.chunkType() == chunkInit {
			a.port.endpoint.carrier.write(newPacket(chunk).seal(a.path.local.Port(), a.path.remote.Port(), 0), *a.route.Load())
		} else {
			a.send(newPacket(chunk))
		}
		select {
		case answer = <-answered:
			return answer, nil
		case <-a.conn.ended:
			return answer, a.conn.reason
		case <-ctx.Done():
			return answer, context.Cause(ctx)
		case <-time.After(wait):
		}
	}
}

func (a *association) onInitAck(chunk item) {
	theirs, ok := parseOffer(chunk)
	if !ok {
		return
	}
	if signed, ok := findItem(chunk.value()[offerSize:], paramStateCookie); ok && a.theirs.CompareAndSwap(nil, &theirs) {
		a.initAcked <- slices.Clone(signed)
	}
}
