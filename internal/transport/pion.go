package transport

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"slices"
	"sync"
	"time"

	"github.com/pion/logging"
	"github.com/pion/sctp"
)

const (
	packetSize    = 1280 - 40 - 8 // fits any path, under IPv6 and UDP
	receiveWindow = 2 * MaxMessage
	// More messages than half the range of a stream's sequence number could not be put in order.
	maxUnread = 1<<15 - 1

	pionPort     = 5000
	pionReadSize = 8192
)

// start hands an association whose handshake is over to pion, as if the INITs had been exchanged out of band.
func (a *association) start() error {
	theirs := *a.theirs.Load()
	pion, err := sctp.ClientWithOptions(
		sctp.WithNetConn(pionConn{a}),
		sctp.WithSNAP(a.ours.chunk(chunkInit, nil), theirs.chunk(chunkInit, nil)),
		sctp.WithLoggerFactory(&logging.DefaultLoggerFactory{Writer: io.Discard, DefaultLogLevel: logging.LogLevelDisabled}),
		sctp.WithEnableInterleaving(false),
		sctp.WithMTU(packetSize),
		sctp.WithMaxMessageSize(MaxMessage),
		sctp.WithMaxReceiveBufferSize(receiveWindow),
		sctp.WithMaxReassemblyQueueEntries(maxUnread),
		sctp.WithRTOMin(float64(minRTO.Milliseconds())),
		sctp.WithRTOMax(float64(maxRTO.Milliseconds())),
	)
	if err != nil {
		return err
	}
	a.pion = pion
	defer close(a.started)
	a.conn.streams = min(a.ours.Outbound, theirs.Inbound)
	inbound := min(a.ours.Inbound, theirs.Outbound)
	for id := range max(a.conn.streams, inbound) {
		stream, err := pion.OpenStream(id, sctp.PayloadTypeUnknown) // inbound DATA would reset a default PPID
		if err != nil {
			return err
		}
		a.streams = append(a.streams, stream)
	}
	var readers sync.WaitGroup
	for _, stream := range a.streams[:inbound] {
		readers.Go(func() { a.read(stream) })
	}
	go func() {
		a.watch()
		pion.Close()
		readers.Wait()
		close(a.conn.inbox)
	}()
	return nil
}

func (a *association) read(stream *sctp.Stream) {
	buffer := make([]byte, 2048)
	for {
		n, _, err := stream.ReadSCTP(buffer)
		switch {
		case err == nil:
			a.conn.deliver(stream.StreamIdentifier(), slices.Clone(buffer[:n]))
		case !errors.Is(err, io.ErrShortBuffer):
			return
		case len(buffer) >= MaxMessage:
			a.abort(errTooLarge)
			return
		default:
			buffer = make([]byte, 2*len(buffer))
		}
	}
}

func (a *association) enqueue(stream uint16, data []byte) error {
	if _, err := a.streams[stream].WriteSCTP(data, sctp.PayloadProtocolIdentifier(a.config.PPID)); err != nil {
		return fmt.Errorf("the association is ending: %w", err)
	}
	return nil
}

func (a *association) queued() int { return a.pion.BufferedAmount() }

// An error means that the peer began the shutdown, or that time is up. Close waits for the end either way.
func (a *association) shutdown(ctx context.Context) { _ = a.pion.Shutdown(ctx) }

// toPion drops the packet if pion is behind, so that one association cannot hold up the others.
func (a *association) toPion(p packet) {
	select {
	case a.inbound <- p.seal(pionPort, pionPort, a.ours.Tag):
	default:
	}
}

// pionConn is the association as pion sees it: a connection that carries packets.
type pionConn struct{ a *association }

func (c pionConn) Read(buffer []byte) (int, error) {
	<-c.a.started
	select {
	case p := <-c.a.inbound:
		return copy(buffer, p), nil
	case <-c.a.conn.ended:
		return 0, io.EOF
	}
}

func (c pionConn) Write(b []byte) (int, error) {
	if isClosed(c.a.conn.ended) {
		return 0, io.EOF
	}
	p := packet(b)
	for chunk := range p.chunks() {
		switch chunk.chunkType() {
		case chunkHeartbeat:
			return len(b), nil // it comes alone, and lacks the info parameter, for which Linux aborts
		case chunkData:
			chunk[1] |= flagImmediate // RFC 9260 §3.3.1
		case chunkShutdownAck, chunkShutdownComplete:
			c.a.finished.Store(true)
		}
	}
	c.a.send(p)
	return len(b), nil
}

var errViolation = errors.New("the peer broke the rules of SCTP data transfer, or sent more messages than can wait unread")

// Close comes after an orderly shutdown, which end knows of, or after pion has sent an ABORT.
func (c pionConn) Close() error {
	c.a.end(errViolation)
	return nil
}

func (pionConn) LocalAddr() net.Addr              { return nil }
func (pionConn) RemoteAddr() net.Addr             { return nil }
func (pionConn) SetDeadline(time.Time) error      { return nil }
func (pionConn) SetReadDeadline(time.Time) error  { return nil }
func (pionConn) SetWriteDeadline(time.Time) error { return nil }
