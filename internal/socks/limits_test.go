package socks

import (
	"context"
	"io"
	"net"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/cellrig/cellrig/internal/testenv"
)

func TestClientsPastALimitAreRefusedAndTheNextIsServed(t *testing.T) {
	if !testenv.Capped(t, 128) {
		return
	}
	synctest.Test(t, func(t *testing.T) {
		port, refusals, relayed := testenv.NewPipes(), make(chan error, 1), make(chan int64)
		go Server{Refused: func(err error) { refusals <- err }, Dial: func(context.Context, string, string) (net.Conn, error) {
			near, far := net.Pipe()
			go func() {
				n, _ := io.Copy(io.Discard, far)
				relayed <- n
			}()
			return near, nil
		}}.Serve(t.Context(), port)
		refused := func(conn net.Conn, answer, why string) {
			t.Helper()
			if got, _ := io.ReadAll(conn); !strings.HasPrefix(string(got), answer) {
				t.Errorf("got %q, want %q", got, answer)
			}
			if err := <-refusals; !strings.Contains(err.Error(), why) {
				t.Errorf("got %v, want %s", err, why)
			}
		}

		for range maxClients {
			port.Dial()
		}
		refused(port.Dial(), "", "already has 4096 clients")
		time.Sleep(requestTimeout + time.Second) // which ends the silent

		conn := port.Dial()
		go io.Copy(conn, io.MultiReader(strings.NewReader("GET http://far/"), testenv.Repeated('x', 1<<30)))
		refused(conn, "HTTP/1.1 431 ", "over 65536 bytes")

		conn = port.Dial()
		go io.Copy(io.Discard, conn)
		io.Copy(conn, io.MultiReader(strings.NewReader("CONNECT far:80 HTTP/1.1\r\n\r\n"), testenv.Repeated('x', 4*maxHead)))
		if conn.Close(); <-relayed != 4*maxHead {
			t.Error("the limit on the head has cut what follows it")
		}
	})
}
