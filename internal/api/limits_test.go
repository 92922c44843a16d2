package api

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/cellrig/cellrig/internal/testenv"
	"github.com/cellrig/cellrig/lab"
)

// bench is a server with the real limits, in memory and in virtual time.
type bench struct {
	*testenv.Pipes
	t       *testing.T
	service service
	running atomic.Int32 // of the slow operation
}

func onBench(t *testing.T, mebibytes int, test func(*testing.T, *bench)) {
	if !testenv.Capped(t, mebibytes) {
		return
	}
	synctest.Test(t, func(t *testing.T) {
		b := &bench{Pipes: testenv.NewPipes(), t: t, service: service{history: new(history), dropped: new(dropped)}}
		mux := http.NewServeMux()
		mux.Handle("/events", b.service.events().handler)
		mux.Handle("/echo", handle(func(_ context.Context, _ string, in atRequest) (atRequest, error) { return in, nil }).handler)
		slow := func(ctx context.Context, _ string, _ none) (none, error) {
			b.running.Add(1)
			defer b.running.Add(-1)
			time.Sleep(time.Hour)
			return none{}, ctx.Err()
		}
		mux.Handle("/slow", handle(slow).handler)
		mux.Handle("/turn", handle(inTurn(maxCases, slow)).handler)
		server := newHTTPServer(mux)
		go server.Serve(limit(b))
		test(t, b)
		server.Close()
		time.Sleep(2 * time.Hour)
	})
}

// send connects, and writes for as long as the server reads.
func (b *bench) send(head string, more ...io.Reader) net.Conn {
	conn := b.Dial()
	go io.Copy(conn, io.MultiReader(append([]io.Reader{strings.NewReader(head)}, more...)...))
	b.t.Cleanup(func() { conn.Close() })
	return conn
}

func (b *bench) get(path string) net.Conn {
	return b.send("GET " + path + " HTTP/1.1\r\nHost: a\r\n\r\n")
}

func (b *bench) post(length int, body io.Reader) net.Conn {
	return b.send(fmt.Sprintf("POST /echo HTTP/1.1\r\nHost: a\r\nContent-Length: %d\r\n\r\n", length), body)
}

func (b *bench) answers(conn net.Conn, status int, text string) {
	b.t.Helper()
	response, err := http.ReadResponse(bufio.NewReader(conn), nil)
	if err != nil {
		b.t.Fatal(err)
	}
	if body, _ := io.ReadAll(response.Body); response.StatusCode != status || !strings.Contains(string(body), text) {
		b.t.Errorf("got %s %.100s, want %d %s", response.Status, body, status, text)
	}
}

func (b *bench) endsAfter(conn net.Conn, want time.Duration) {
	b.t.Helper()
	start := time.Now()
	if io.Copy(io.Discard, conn); time.Since(start) != want {
		b.t.Errorf("the connection ended after %v, want %v", time.Since(start), want)
	}
}

func TestGigabyteOfRequestIsRefusedAtItsLimit(t *testing.T) {
	onBench(t, 48, func(t *testing.T, b *bench) {
		b.answers(b.post(maxBody, testenv.Repeated(' ', maxBody)), http.StatusOK, "")
		b.answers(b.post(1<<30, testenv.Repeated(' ', 1<<30)), http.StatusRequestEntityTooLarge, "over 65536 bytes")
		b.answers(b.send("GET /echo HTTP/1.1\r\nCookie: ", testenv.Repeated('x', 1<<30)), http.StatusRequestHeaderFieldsTooLarge, "Too Large")
		b.answers(b.send("GET /", testenv.Repeated('x', 1<<30)), http.StatusRequestHeaderFieldsTooLarge, "Too Large")
	})
}

func TestBodyIsReadAsAFileWasSaved(t *testing.T) {
	onBench(t, 48, func(t *testing.T, b *bench) {
		const text = `{"command":"AT"}`
		for _, saved := range []string{"\ufeff" + text + "\r\n", "\xff\xfe" + strings.Join(strings.Split(text, ""), "\x00") + "\x00"} {
			b.answers(b.post(len(saved), strings.NewReader(saved)), http.StatusOK, text)
		}
	})
}

func TestSlowClientIsEndedButASlowProcedureIsNot(t *testing.T) {
	onBench(t, 48, func(t *testing.T, b *bench) {
		b.endsAfter(b.send(""), readTimeout)
		b.endsAfter(b.send("GET /echo HTTP/1.1\r\n"), readTimeout)
		b.answers(b.post(2, strings.NewReader("{")), http.StatusRequestTimeout, "within 10s")
		b.endsAfter(b.get("/echo"), idleTimeout)
		b.answers(b.get("/slow"), http.StatusOK, "{}")
		b.answers(b.send("POST /slow HTTP/1.1\r\nHost: a\r\nContent-Length: 2\r\n\r\n{}"), http.StatusOK, "{}")

		deaf := []net.Conn{b.get("/echo"), b.get("/events")}
		time.Sleep(stallTimeout + time.Second)
		for _, conn := range deaf {
			if n, err := conn.Read(make([]byte, 1)); err != io.EOF {
				t.Errorf("a client that took nothing then read %d, %v", n, err)
			}
		}
	})
}

func TestStreamPastTheLimitIsRefusedUntilOneEnds(t *testing.T) {
	onBench(t, 64, func(t *testing.T, b *bench) {
		var last net.Conn
		for range maxStreams {
			last = b.get("/events")
		}
		synctest.Wait()
		b.answers(b.get("/events"), http.StatusServiceUnavailable, "already 256 event streams")
		b.answers(b.get("/echo"), http.StatusOK, "")
		last.Close()
		synctest.Wait()
		if line, _ := bufio.NewReader(b.get("/events")).ReadString('\n'); line != "HTTP/1.1 200 OK\r\n" {
			t.Errorf("got %q", line)
		}
	})
}

func TestRequestsPastTheLimitAreRefusedAndConnectionsWait(t *testing.T) {
	onBench(t, 256, func(t *testing.T, b *bench) {
		for range maxRequests {
			b.get("/slow")
		}
		synctest.Wait()
		b.answers(b.get("/echo"), http.StatusServiceUnavailable, "already 2048 requests")
		synctest.Wait()
		start := time.Now()
		for range maxConnections - maxRequests {
			b.send("")
		}
		full := time.Since(start)
		if b.send(""); full != 0 || time.Since(start) != readTimeout {
			t.Errorf("the last connection within the limit waited %v, and the next %v", full, time.Since(start))
		}
	})
}

func TestHeavyOperationsTakeTurns(t *testing.T) {
	onBench(t, 48, func(t *testing.T, b *bench) {
		conns := []net.Conn{b.get("/turn"), b.get("/turn")}
		synctest.Wait()
		conns = append(conns, b.get("/turn"))
		if synctest.Wait(); b.running.Load() != maxCases {
			t.Errorf("%d run at once", b.running.Load())
		}
		for _, conn := range conns {
			b.answers(conn, http.StatusOK, "{}")
		}
	})
}

func TestEventsThatAStalledStreamMissesAreCounted(t *testing.T) {
	onBench(t, 128, func(t *testing.T, b *bench) {
		b.service.history.add(lab.Event{Kind: lab.StateEvent})
		stalled := b.get("/events?kinds=state")
		synctest.Wait()
		for range historyEvents + pageEvents - 1 {
			b.service.history.add(lab.Event{Kind: lab.TimerEvent})
		}
		go io.Copy(io.Discard, stalled)
		go io.Copy(io.Discard, b.get("/events?kinds=state")) // a new client misses nothing
		if synctest.Wait(); b.service.dropped.streamEvents.Load() != pageEvents-1 {
			t.Errorf("%d were counted", b.service.dropped.streamEvents.Load())
		}
	})
}

func TestTokenIsReadAsAFileHoldsIt(t *testing.T) {
	for text, want := range map[string]Token{"\ufeffsesame\r\n": "sesame", "sesame\r": "sesame", "\r": "", "\ufeff ": "", "a b": ""} {
		if got, err := ParseToken(text); got != want || (err != nil) != (want == "") {
			t.Errorf("%q gave %q, %v", text, got, err)
		}
	}
}
