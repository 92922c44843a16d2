package socks

import (
	"bytes"
	"context"
	"errors"
	"io"
	"net"
	"strings"
	"syscall"
	"testing"

	"go.uber.org/goleak"
	"golang.org/x/net/proxy"

	"github.com/cellrig/cellrig/internal/testenv"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func listen(t *testing.T) net.Listener {
	l, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { l.Close() })
	return l
}

// start serves a port from which "far:80" leads to handle. stop returns once the server has ended.
func start(t *testing.T, handle func(*net.TCPConn)) (address string, stop func()) {
	far, near := listen(t), listen(t)
	go func() {
		for conn, err := far.Accept(); err == nil; conn, err = far.Accept() {
			handle(conn.(*net.TCPConn))
			conn.Close()
		}
	}()
	server := Server{Refused: func(error) {}, Dial: func(_ context.Context, _, address string) (net.Conn, error) {
		if address != "far:80" {
			return nil, syscall.ECONNREFUSED
		}
		return net.Dial("tcp", far.Addr().String())
	}}
	ctx, cancel := context.WithCancel(t.Context())
	ended := make(chan struct{})
	go func() {
		defer close(ended)
		server.Serve(ctx, near)
	}()
	stop = func() {
		cancel()
		<-ended
	}
	t.Cleanup(stop)
	return near.Addr().String(), stop
}

// answerAtTheEnd returns all that it was sent, once the sender has closed its half.
func answerAtTheEnd(conn *net.TCPConn) {
	all, _ := io.ReadAll(conn)
	conn.Write(all)
}

func TestEachRequestGetsItsAnswer(t *testing.T) {
	const greeting, chosen, nowhere = "\x05\x01\x00", "\x05\x00", "\x00\x01\x00\x00\x00\x00\x00\x00"
	address, _ := start(t, answerAtTheEnd)
	for name, c := range map[string]struct{ sent, starts, ends string }{
		"data right behind the request": {greeting + "\x05\x01\x00\x03\x03far\x00\x50early", chosen + "\x05\x00\x00\x01\x7f\x00\x00\x01", "early"},
		"a closed port":                 {greeting + "\x05\x01\x00\x01\x0a\x00\x00\x01\x00\x50", chosen + "\x05\x05", nowhere},
		"BIND":                          {greeting + "\x05\x02\x00\x03\x03far\x00\x50", chosen + "\x05\x07", nowhere},
		"UDP ASSOCIATE":                 {greeting + "\x05\x03\x00\x03\x03far\x00\x50", chosen + "\x05\x07", nowhere},
		"an unknown address type":       {greeting + "\x05\x01\x00\x09", chosen + "\x05\x08", nowhere},
		"a password only":               {"\x05\x01\x02", "\x05\xff", "\x05\xff"},
		"half a request":                {greeting + "\x05\x01\x00\x03\x30far", chosen, chosen},
		"HTTP by proxy": {"POST http://far/a?b HTTP/1.1\r\nHost: far\r\nProxy-Connection: keep-alive\r\nContent-Length: 2\r\n\r\nhi",
			"POST /a?b HTTP/1.1\r\nHost: far\r\nConnection: close\r\nContent-Length: 2\r\n\r\n", "hi"},
		"an HTTP tunnel":        {"CONNECT far:80 HTTP/1.1\r\n\r\nhi", "HTTP/1.1 200 ", "\r\n\r\nhi"},
		"HTTP to a closed port": {"GET http://far:81/ HTTP/1.1\r\n\r\n", "HTTP/1.1 502 ", "refused\n"},
		"HTTP as to a server":   {"GET / HTTP/1.1\r\nHost: far\r\n\r\n", "HTTP/1.1 400 ", "--proxy\n"},
	} {
		conn, err := net.Dial("tcp", address)
		if err != nil {
			t.Fatal(err)
		}
		io.WriteString(conn, c.sent)
		conn.(*net.TCPConn).CloseWrite()
		got, err := io.ReadAll(conn)
		if conn.Close(); err != nil || !strings.HasPrefix(string(got), c.starts) || !strings.HasSuffix(string(got), c.ends) {
			t.Errorf("%s: got %q, %v; want %q...%q", name, got, err, c.starts, c.ends)
		}
	}
}

func connect(t *testing.T, address string) net.Conn {
	dialer, _ := proxy.SOCKS5("tcp", address, nil, nil)
	conn, err := dialer.Dial("tcp", "far:80")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { conn.Close() })
	return conn
}

func TestAFailureAtTheFarEndIsNotPassedOnAsAnEnd(t *testing.T) {
	address, _ := start(t, func(conn *net.TCPConn) {
		conn.Read(make([]byte, 1))
		conn.SetLinger(0)
	})
	conn := connect(t, address)
	io.WriteString(conn, "x")
	if _, err := io.ReadAll(conn); !errors.Is(err, syscall.ECONNRESET) {
		t.Errorf("the client reads %v", err)
	}
}

func TestStoppingEndsOpenConnections(t *testing.T) {
	address, stop := start(t, answerAtTheEnd)
	conn := connect(t, address)
	stop()
	if n, err := conn.Read(make([]byte, 1)); err == nil {
		t.Errorf("the client reads %d bytes", n)
	}
}

// script is a client that has said all that it will.
type script struct {
	net.Conn
	said io.Reader
}

func (s script) Read(b []byte) (int, error)  { return s.said.Read(b) }
func (s script) Write(b []byte) (int, error) { return len(b), nil }

func FuzzNoRequestSucceedsWithoutTheDialer(f *testing.F) {
	f.Add([]byte("\x05\x01\x00\x05\x01\x00\x03\x03far\x00\x50"))
	f.Add([]byte("\x04\x01\x00\x50"))
	f.Add([]byte("GET http://far/ HTTP/1.1\r\n\r\n"))
	server := Server{Dial: func(context.Context, string, string) (net.Conn, error) { return nil, syscall.ENETUNREACH }}
	f.Fuzz(func(t *testing.T, said []byte) {
		testenv.Parsing.Hold(t, len(said), func() {
			pipe, _ := net.Pipe()
			defer pipe.Close()
			if err := server.serve(t.Context(), script{pipe, bytes.NewReader(said)}); err == nil && len(said) > 0 {
				t.Errorf("%q is served", said)
			}
		})
	})
}
