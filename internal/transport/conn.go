package transport

import (
	"context"
	"fmt"
	"io"
	"net"
	"net/netip"
	"sync"
	"time"
)

const (
	maxQueued    = 8 << 20 // bytes that wait to be sent
	closeTimeout = 2 * time.Second
)

var errTooLarge = fmt.Errorf("the peer sent a message of more than %d bytes", MaxMessage)

// engine is the SCTP under a Conn. It calls deliver for each message, end when it is over, and closes the inbox
// after its last delivery.
type engine interface {
	// enqueue copies the message and returns at once.
	enqueue(stream uint16, data []byte) error
	queued() int
	// shutdown starts an orderly end, and may wait for it until the context is done.
	shutdown(context.Context)
	abort(reason error)
}

type message struct {
	stream uint16
	data   []byte
}

// Conn is an SCTP association. Its methods may be called from any goroutine. Close it even after it has ended.
type Conn struct {
	mode          Mode
	local, remote netip.AddrPort
	streams       uint16
	engine        engine
	inbox         chan message

	closeOnce, endOnce sync.Once
	closed, ended      chan struct{}
	reason             error // set before ended is closed
}

func newConn(mode Mode, local, remote netip.AddrPort, e engine) *Conn {
	return &Conn{
		mode: mode, local: local, remote: remote, engine: e,
		inbox: make(chan message, 256), closed: make(chan struct{}), ended: make(chan struct{}),
	}
}

func (c *Conn) LocalAddr() netip.AddrPort  { return c.local }
func (c *Conn) RemoteAddr() netip.AddrPort { return c.remote }

// Mode is never Auto.
func (c *Conn) Mode() Mode { return c.mode }

// Streams returns the number of outbound streams that was negotiated: at least one.
func (c *Conn) Streams() uint16 { return c.streams }

// Send queues a copy of a message and never blocks. If the queue is full, the association ends with ErrOverflow.
func (c *Conn) Send(stream uint16, data []byte) error {
	switch {
	case isClosed(c.closed):
		return net.ErrClosed
	case isClosed(c.ended):
		return c.reason
	case stream >= c.streams:
		return fmt.Errorf("there is no stream %d: the association has %d", stream, c.streams)
	case len(data) == 0 || len(data) > MaxMessage:
		return fmt.Errorf("a message has 1 to %d bytes, not %d", MaxMessage, len(data))
	case c.engine.queued()+len(data) > maxQueued:
		c.engine.abort(ErrOverflow)
		return ErrOverflow
	}
	return c.engine.enqueue(stream, data)
}

// Receive waits for a message, which the caller may keep. Messages are in order within a stream only. After the
// last one it returns why the association ended: io.EOF if the peer shut it down.
func (c *Conn) Receive() (stream uint16, data []byte, err error) {
	select {
	case m, ok := <-c.inbox:
		if ok {
			return m.stream, m.data, nil
		}
		<-c.ended
	case <-c.closed:
	}
	if isClosed(c.closed) {
		return 0, nil, net.ErrClosed
	}
	return 0, nil, c.reason
}

// Close sends what is queued and shuts the association down. If that takes two seconds, it aborts and says so.
func (c *Conn) Close() (err error) {
	c.closeOnce.Do(func() {
		close(c.closed)
		if isClosed(c.ended) {
			return
		}
		ctx, cancel := context.WithTimeout(context.Background(), closeTimeout)
		defer cancel()
		c.engine.shutdown(ctx)
		select {
		case <-c.ended:
		case <-ctx.Done():
			c.engine.abort(ErrSilent)
		}
		if c.reason != io.EOF {
			err = fmt.Errorf("the SCTP association with %v did not shut down in order: %w", c.remote, c.reason)
		}
	})
	return err
}

// deliver waits for room, so that a slow reader closes the peer's window.
func (c *Conn) deliver(stream uint16, data []byte) {
	select {
	case c.inbox <- message{stream, data}:
	case <-c.closed:
	}
}

// end records the first reason. What release frees is free by the time that anyone sees the end.
func (c *Conn) end(reason error, release func()) {
	c.endOnce.Do(func() {
		c.reason = reason
		release()
		close(c.ended)
	})
}

func isClosed(c <-chan struct{}) bool {
	select {
	case <-c:
		return true
	default:
		return false
	}
}
