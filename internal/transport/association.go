package transport

import (
	"fmt"
	"io"
	"iter"
	"sync/atomic"
	"time"

	"github.com/pion/sctp"
)

// association is user-space SCTP's engine. It deals with each chunk but those of data transfer and shutdown,
// which it passes to pion.
type association struct {
	config Config
	conn   *Conn
	port   *port
	path   path
	route  atomic.Pointer[route]
	ours   offer
	theirs atomic.Pointer[offer] // nil until the INIT ACK
	since  time.Duration         // when a listener let it in, by the clock of its cookies

	initAcked   chan []byte // the cookie
	cookieAcked chan struct{}

	silence  atomic.Int32 // beats since the last packet
	finished atomic.Bool  // the peer has shut down, and all data has crossed both ways

	inbound chan packet   // to pion
	started chan struct{} // closed once the streams are open, before which pion gets no packet
	pion    *sctp.Association
	streams []*sctp.Stream
}

func newAssociation(c Config, p *port, way path, r route, ours offer) *association {
	a := &association{
		config: c, port: p, path: way, ours: ours,
		initAcked: make(chan []byte, 1), cookieAcked: make(chan struct{}, 1),
		inbound: make(chan packet, 2048), started: make(chan struct{}),
	}
	a.conn = newConn(c.Mode, way.local, way.remote, a)
	a.route.Store(&r)
	return a
}

func (a *association) tagKey() tagKey {
	return tagKey{a.path.local.Port(), a.path.remote.Port(), a.ours.Tag}
}

func (a *association) peerTag() uint32 {
	if theirs := a.theirs.Load(); theirs != nil {
		return theirs.Tag
	}
	return 0
}

// register needs the endpoint's mutex.
func (a *association) register() {
	a.port.endpoint.byPath[a.path], a.port.endpoint.byTag[a.tagKey()] = a, a
}

func (a *association) release() {
	e := a.port.endpoint
	e.mu.Lock()
	delete(e.byPath, a.path)
	delete(e.byTag, a.tagKey())
	e.mu.Unlock()
	a.port.release()
}

func (a *association) end(reason error) {
	if a.finished.Load() {
		reason = io.EOF // only the SHUTDOWN COMPLETE is missing
	}
	a.conn.end(reason, a.release)
}

func (a *association) abort(reason error) {
	a.conn.end(reason, func() {
		if a.peerTag() != 0 {
			a.send(newPacket(newChunk(chunkAbort, 0, newItem(causeUserAbort, []byte(reason.Error())))))
		}
		a.release()
	})
}

func (a *association) send(p packet) {
	a.port.endpoint.carrier.write(p.seal(a.path.local.Port(), a.path.remote.Port(), a.peerTag()), *a.route.Load())
}

// receive takes chunks of a packet whose checksum and tag are right.
func (a *association) receive(in arrival, chunks iter.Seq[item]) {
	a.silence.Store(0)
	if r := a.route.Load(); in.remote != r.remote && in.remote.Addr() == r.remote.Addr() {
		a.route.Store(&route{r.local, in.remote}) // a NAT has changed the UDP port (RFC 6951 §5.4)
	}
	var passed packet
	for chunk := range chunks {
		pass, more := a.onChunk(in, chunk)
		if !more {
			break
		}
		if !pass {
			continue
		}
		if passed != nil && len(passed)+len(chunk) > pionReadSize {
			a.toPion(passed)
			passed = nil
		}
		if passed == nil {
			passed = make(packet, headerSize, min(len(in.packet)+3, pionReadSize))
		}
		passed = passed.with(chunk)
	}
	if passed != nil {
		a.toPion(passed)
	}
}

// onChunk reports whether the chunk is for pion, and whether to go on with the packet.
func (a *association) onChunk(in arrival, chunk item) (pass, more bool) {
	t, e := chunk.chunkType(), a.port.endpoint
	switch {
	case t == chunkAbort:
		a.end(a.abortReason(chunk))
		return false, false
	case t == chunkInitAck:
		a.onInitAck(chunk)
		return false, false
	case a.peerTag() == 0:
		return false, false
	}
	switch t {
	case chunkData:
		if err := a.checkData(chunk); err != nil {
			a.abort(err)
			return false, false
		}
		chunk[1] |= flagImmediate // or pion delays its SACK by 200 ms
		return true, true
	case chunkSack, chunkShutdown, chunkShutdownAck, chunkShutdownComplete:
		return headerSize+len(chunk) <= pionReadSize, true
	case chunkHeartbeat:
		e.reply(in, a.peerTag(), newChunk(chunkHeartbeatAck, 0, chunk.value()))
	case chunkCookieEcho: // again, as our answer was lost
		e.reply(in, a.peerTag(), newChunk(chunkCookieAck, 0, nil))
	case chunkCookieAck:
		select {
		case a.cookieAcked <- struct{}{}:
		default:
		}
	case chunkHeartbeatAck, chunkError:
	default: // RFC 9260 §3.2
		if t&unknownReport != 0 && len(chunk) < packetSize/2 {
			e.reply(in, a.peerTag(), newChunk(chunkError, 0, newItem(causeUnrecognizedChunk, chunk)))
		}
		return false, t&unknownSkip != 0
	}
	return false, true
}

func (a *association) checkData(chunk item) error {
	switch {
	case len(chunk) <= dataHeaderSize:
		return fmt.Errorf("a DATA chunk of %d bytes has no data", len(chunk))
	case headerSize+len(chunk) > pionReadSize:
		return fmt.Errorf("a DATA chunk of %d bytes is too large for user-space SCTP: lower the sender's MTU to 8000", len(chunk))
	}
	if stream, streams := be.Uint16(chunk[8:]), min(a.ours.Inbound, a.theirs.Load().Outbound); stream >= streams {
		return fmt.Errorf("DATA came on stream %d, but the association has %d", stream, streams)
	}
	return nil
}

func (a *association) abortReason(chunk item) error {
	if a.peerTag() == 0 {
		return ErrRefused
	}
	if chunk.reflected() {
		return fmt.Errorf("%w, which it no longer knows", ErrAborted)
	}
	for cause := range items(chunk.value()) {
		if cause.code() == causeUserAbort && len(cause.value()) > 0 {
			return fmt.Errorf("%w, saying %.200q", ErrAborted, cause.value())
		}
		return fmt.Errorf("%w with SCTP cause %d", ErrAborted, cause.code())
	}
	return ErrAborted
}

// watch sends heartbeats while the peer is quiet (RFC 9260 §8.3). It counts beats and not time, so that a pause of
// this process is not held against the peer.
func (a *association) watch() {
	beat := time.NewTicker(a.config.beat)
	defer beat.Stop()
	for {
		select {
		case <-a.conn.ended:
			return
		case now := <-beat.C:
			switch silence := a.silence.Add(1); {
			case silence > 2 && a.finished.Load(): // the SHUTDOWN COMPLETE was lost, and nobody is left to repeat it
				a.end(io.EOF)
			case silence > patience:
				a.abort(ErrSilent)
			case silence > 1:
				info := newItem(paramHeartbeatInfo, be.AppendUint64(nil, uint64(now.UnixNano())))
				a.send(newPacket(newChunk(chunkHeartbeat, 0, info)))
			}
		}
	}
}
