package api

import (
	"context"
	"errors"
	"net"
	"net/http"
	"sync"
	"time"
)

// What clients may take. docs/limits.md lists these.
const (
	maxBody   = 64 << 10
	maxHeader = 64 << 10

	maxStreams  = 256
	maxRequests = 2048
	// maxConnections leaves room to refuse requests. Further connections wait in the kernel's queue.
	maxConnections = 2 * maxRequests

	// Beyond these, requests wait their turn.
	maxLooks = 2 // at the whole network
	maxCases = 2

	readTimeout = 10 * time.Second // answers have no limit: a procedure takes as long as its timers
	idleTimeout = time.Minute
	// stallTimeout ends an answer of which the client has not taken stallLen bytes in so long.
	stallTimeout = time.Minute
	stallLen     = 32 << 10
)

// newHTTPServer returns a server for a listener from limit.
func newHTTPServer(handler http.Handler) *http.Server {
	return &http.Server{
		Handler:     atMost(maxRequests, "requests under way", handler),
		ReadTimeout: readTimeout, IdleTimeout: idleTimeout, MaxHeaderBytes: maxHeader,
	}
}

// turns lets as many go at once as it has room for.
type turns chan struct{}

func (t turns) take(ctx context.Context) error {
	select {
	case t <- struct{}{}:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (t turns) give() { <-t }

// atMost refuses a request beyond the first n.
func atMost(n int, what string, next http.Handler) http.Handler {
	room := make(turns, n)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		select {
		case room <- struct{}{}:
			defer room.give()
			next.ServeHTTP(w, r)
		default:
			w.Header().Set("Connection", "close")
			fail(w, r, errorf(http.StatusServiceUnavailable, "there are already %d %s, which is the most: try again when one has ended", n, what))
		}
	})
}

// inTurn has an operation beyond the first n wait.
func inTurn[In, Out any](n int, do operation[In, Out]) operation[In, Out] {
	room := make(turns, n)
	return func(ctx context.Context, name string, in In) (out Out, err error) {
		if err := room.take(ctx); err != nil {
			return out, err
		}
		defer room.give()
		return do(ctx, name, in)
	}
}

// limited is a listener that bounds its connections in number and in how long they may stall. That of x/net/netutil
// hides CloseWrite, without which a client that is still sending may get a reset in place of its refusal.
type limited struct {
	net.Listener
	room   turns
	open   context.Context
	cancel context.CancelFunc
}

func limit(l net.Listener) net.Listener {
	open, cancel := context.WithCancel(context.Background())
	return limited{l, make(turns, maxConnections), open, cancel}
}

func (l limited) Accept() (net.Conn, error) {
	if l.room.take(l.open) != nil {
		return nil, net.ErrClosed
	}
	conn, err := l.Listener.Accept()
	if err != nil {
		l.room.give()
		return nil, err
	}
	return &impatient{conn, sync.OnceFunc(l.room.give)}, nil
}

func (l limited) Close() error {
	l.cancel()
	return l.Listener.Close()
}

// impatient gives each write a deadline, so that a client that has stalled does not keep what it was being sent.
type impatient struct {
	net.Conn
	release func()
}

func (c *impatient) Write(b []byte) (written int, err error) {
	for written < len(b) && err == nil {
		if err = c.SetWriteDeadline(time.Now().Add(stallTimeout)); err == nil {
			var n int
			n, err = c.Conn.Write(b[written:min(written+stallLen, len(b))])
			written += n
		}
	}
	return written, err
}

func (c *impatient) CloseWrite() error {
	if half, ok := c.Conn.(interface{ CloseWrite() error }); ok {
		return half.CloseWrite()
	}
	return errors.ErrUnsupported
}

func (c *impatient) Close() error {
	c.release()
	return c.Conn.Close()
}
