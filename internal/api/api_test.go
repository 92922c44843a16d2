package api_test

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"time"

	"go.uber.org/goleak"
	"go.uber.org/zap"

	"github.com/cellrig/cellrig/internal/api"
	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/lab/config"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// served is the default network behind its API.
type served struct {
	t       *testing.T
	address string
	network *lab.Network
	client  *api.Client
	stop    func()
}

func serve(t *testing.T) served {
	t.Helper()
	return serveConfig(t, config.Default())
}

func serveConfig(t *testing.T, c *config.Config) served {
	t.Helper()
	listener := must(net.Listen("tcp", "127.0.0.1:0"))
	return serveOn(t, c, listener, listener.Addr().String(), api.Access{})
}

func serveOn(t *testing.T, c *config.Config, listener net.Listener, address string, access api.Access) served {
	t.Helper()
	n := must(lab.New(c, lab.Options{}))
	server, started := api.Start(n)
	if err := started.Wait(t.Context()); err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	ended := make(chan error)
	go func() { ended <- server.Serve(ctx, listener, access, zap.NewNop()) }()
	s := served{t: t, address: address, network: n, client: must(api.NewClient(address, access.Token))}
	s.stop = sync.OnceFunc(func() {
		cancel()
		if err := errors.Join(<-ended, n.Close()); err != nil {
			t.Error(err)
		}
	})
	t.Cleanup(s.stop)
	return s
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// url takes a path under the API's prefix or, after a second slash, under the root.
func (s served) url(path string) string {
	if strings.HasPrefix(path, "//") {
		return "http://" + s.address + path[1:]
	}
	return api.URL(s.address) + path
}

// ask sends a request such as "GET /status" as curl would, with headers of the form "Name: value".
func (s served) ask(request, body string, headers ...string) (status int, answer string) {
	s.t.Helper()
	method, path, _ := strings.Cut(request, " ")
	r := must(http.NewRequest(method, s.url(path), strings.NewReader(body)))
	r.Close = true
	for _, header := range headers {
		name, value, _ := strings.Cut(header, ": ")
		if r.Header.Set(name, value); name == "Host" {
			r.Host = value
		}
	}
	response := must(new(http.Transport).RoundTrip(r))
	defer response.Body.Close()
	text := must(io.ReadAll(response.Body))
	if kind := response.Header.Get("Content-Type"); kind != "application/json" || !json.Valid(text) {
		s.t.Errorf("%s gave %s: %s", request, kind, text)
	}
	conform(s.t, r, body, response, string(text))
	return response.StatusCode, string(text)
}

func TestEachRouteAnswersAndShowsNoKey(t *testing.T) {
	s, own := serve(t), config.Default().UEs[0]
	secrets := []string{"465b5ce8b199b49faa5f0a2ee238a6bc", "cd63cb71954a9f4e48a5994e37a02baf", `"k"`, `"opc"`}
	if own.K[0] != 0x46 || own.OPc[0] != 0xcd {
		t.Fatal("the default keys are not those that this test looks for")
	}
	for _, c := range []struct{ request, body, want string }{
		{"GET /status", "", `"registrations":1`},
		{"GET /ues/ue1", "", `"imsi":"001010000000001"`},
		{"POST /ues/ue1/idle", "", `"connected":false`},
		{"POST /ues/ue1/ping", "", `"to":"10.45.0.1","sent":1,"replies":[{"seq":1,`},
		{"POST /ues/ue1/ping", `{"network":"ims","downlink":true,"count":2,"interval_ns":1000}`, `"to":"10.46.0.2","sent":2`},
		{"POST /ues/ue1/loop", "", `"loop_closed":true`},
		{"POST /ues/ue1/ping", `{"downlink":true}`, `"looped":true`},
		{"POST /ues/ue1/loop", `{"open":true}`, `"number":"5550000001"},"sessions"`},
		{"POST /ues/ue1/disconnect", `{"network":"ims"}`, `"registered":true`},
		{"POST /ues/ue1/connect", `{"network":"ims","type":"ipv6","slice":"1"}`, `"ipv6":"fd00:46:`},
		{"POST /ues/ue1/at", `{"command":"AT+CFUN?"}`, `{"lines":["+CFUN: 1"],"ok":true}`},
		{"POST /ues/ue1/at", `{"command":"AT+CFUN=9"}`, `{"lines":[],"ok":false,"reason":"`},
		{"POST /ues/ue1/off", "{}", `"on":false`},
		{"POST /ues/ue1/on", "", `"registered":true`},
		{"GET /cells/nr1", "", `"on":true,"barred":false,"level_dbm":-80`},
		{"POST /ues/ue1/call", `{"number":"100"}`, `"cell":"lte1","rat":"eutra"`},
		{"POST /ues/ue1/hangup", "", `"peer":"100","state":"idle"`},
		{"POST /cells/lte1/eab", "", `"eab":{"classes":[0,1,2,3,4,5,6,7,8,9],"category":"a"}`},
		{"POST /cells/lte1/eab", `{"classes":[9,2],"category":"c"}`, `"eab":{"classes":[2,9],"category":"c"}`},
		{"POST /cells/lte1/eab", `{"classes":[]}`, `"level_dbm":-80}`},
		{"POST /cells/nr1/level", `{"level_dbm":-99}`, `"level_dbm":-99`},
		{"POST /cells/nr1/bar", "", `"barred":true`},
		{"POST /cells/nr1/unbar", "", `"barred":false`},
		{"POST /cells/nr1/off", "", `"on":false`},
		{"POST /cells/nr1/on", "", `"on":true`},
	} {
		status, answer := s.ask(c.request, c.body)
		if status != http.StatusOK || !strings.Contains(answer, c.want) {
			t.Errorf("%s %s gave %d %s, want %s", c.request, c.body, status, answer, c.want)
		}
		for _, secret := range secrets {
			if strings.Contains(strings.ToLower(answer), secret) {
				t.Errorf("%s shows %s", c.request, secret)
			}
		}
	}
}

func TestBadRequestGetsItsStatusAndCauseAsJSON(t *testing.T) {
	s := serve(t)
	for _, c := range []struct {
		request, body string
		status        int
		want          string
	}{
		{"GET /nothing", "", 404, "no route"},
		{"GET /ues/../status", "", 404, "no route"},
		{"POST /ues/ue1/fly", "", 404, "no route"},
		{"GET /ues/ue9", "", 404, `no UE "ue9"`},
		{"POST /ues/ue9/ping", "", 404, `no UE "ue9"`},
		{"POST /cells/nr9/bar", "", 404, `no cell "nr9"`},
		{"GET /namespaces/ue9", "", 404, `"ue9"`},
		{"GET /ues/ue1/off", "", 405, "takes POST"},
		{"DELETE /ues/ue1", "", 405, "takes GET"},
		{"POST /ues/ue1/off", `{"force":true}`, 400, `unknown field "force"`},
		{"POST /ues/ue1/off", `{}{}`, 400, "one JSON object"},
		{"POST /ues/ue1/off", `null`, 400, "one JSON object"},
		{"POST /ues/ue1/off", "{" + strings.Repeat(" ", 64<<10) + "}", 413, "over 65536 bytes"},
		{"POST /ues/ue1/ping", `{"count":"3"}`, 400, `field "count"`},
		{"POST /ues/ue1/ping", `{"count":70000}`, 400, "from 1 to 65535"},
		{"POST /ues/ue1/ping", `{"to":"gateway"}`, 400, "gateway"},
		{"POST /ues/ue1/connect", "", 400, "network or emergency"},
		{"POST /ues/ue1/connect", `{"network":"<b>"}`, 400, "letters, digits and hyphens"},
		{"POST /ues/ue1/connect", `{"network":"ims","type":"x25"}`, 400, "ipv4, ipv6 or ipv4v6"},
		{"POST /ues/ue1/disconnect", `{"network":"ims","emergency":true}`, 400, "not both"},
		{"POST /ues/ue1/at", "", 400, "command is needed"},
		{"POST /cells/nr1/level", "", 400, "level_dbm"},
		{"POST /cells/nr1/level", `{"level_dbm":5}`, 400, "-156 to -1"},
		{"POST /cells/nr1/eab", "", 400, "in an LTE cell"},
		{"POST /cells/lte1/eab", `{"classes":[256]}`, 400, "0 to 9, not 256"},
		{"POST /cells/lte1/eab", `{"category":"d"}`, 400, "a, b or c"},
		{"POST /ues/ue1/call", "", 400, "not a telephone number"},
		{"POST /ues/ue1/loop", `{"delay_ns":5}`, 400, "whole seconds"},
		{"POST /ues/ue1/loop", `{"delay_ns":1000000000,"open":true}`, 400, "no delay"},
		{"POST /ues/ue1/call", `{"number":"999"}`, 409, "404"},
		{"POST /ues/ue1/answer", "", 409, "no call"},
		{"POST /ues/ue1/hangup", "", 409, "no call"},
		{"POST /ues/ue1/connect", `{"network":"nope"}`, 409, "#27"},
		{"POST /ues/ue1/connect", `{"network":"ims","type":"ipv6"}`, 409, "of type ipv4: disconnect"},
		{"POST /ues/ue1/connect", `{"network":"IMS","slice":"2"}`, 409, "in slice 1: disconnect"},
		{"GET /namespaces/dn", "", 409, "no TUN devices"},
	} {
		status, answer := s.ask(c.request, c.body)
		var refusal api.Error
		if err := json.Unmarshal([]byte(answer), &refusal); err != nil || status != c.status || !strings.Contains(refusal.Message, c.want) {
			t.Errorf("%s %.40s gave %d %s, want %d %s", c.request, c.body, status, answer, c.status, c.want)
		}
	}
	if u := must(s.client.UE("ue1").Status(t.Context())); !u.Registered || len(u.Sessions) != 2 {
		t.Errorf("refused requests changed the UE: %+v", u)
	}
}

func TestForeignHostOrOriginIsForbidden(t *testing.T) {
	s := serve(t)
	for header, want := range map[string]int{
		"Host: localhost:9000":        200,
		"Host: [::1]:9000":            200,
		"Origin: http://" + s.address: 200,
		"Host: example.test":          403,
		"Host: localhost.test:3838":   403,
		"Host: 127.0.0.1.test":        403,
		"Origin: http://example.test": 403,
		"Origin: http://127.0.0.1:1":  403,
		"Host: core:3838":             403,
		"Host: 192.0.2.1:3838":        403,
		"Sec-Fetch-Site: cross-site":  403,
		"Sec-Fetch-Site: same-origin": 200,
		"Origin: null":                403,
	} {
		if status, answer := s.ask("POST /ues/ue1/idle", "", header); status != want {
			t.Errorf("%s gave %d %s, want %d", header, status, answer, want)
		}
	}
}

func TestWithoutATokenOnlyLoopbackIsAnAddressToListenOn(t *testing.T) {
	for text, want := range map[string]string{
		"127.0.0.1:3838": "127.0.0.1:3838", "localhost:0": "127.0.0.1:0", "[::1]:80": "[::1]:80",
		":3838": "", "0.0.0.0:3838": "", "[::]:3838": "", "192.0.2.1:3838": "", "example.test:3838": "", "3838": "", "127.0.0.1:65536": "",
	} {
		if got, err := (api.Access{}).ListenAddress(text); (err != nil) != (want == "") || err == nil && got.String() != want {
			t.Errorf("%s gave %v, %v; want %q", text, got, err, want)
		}
	}
}

func TestStreamedPingGivesEachReplyOnce(t *testing.T) {
	const count = 200
	shown := 0
	report := must(serve(t).client.UE("ue1").Ping(t.Context(), api.PingRequest{Count: count, Interval: time.Microsecond}, func(news lab.PingReport) {
		shown += len(news.Replies)
	}))
	if report.Sent != count || len(report.Replies) != count || shown != count {
		t.Fatalf("sent %d, answered %d, shown %d", report.Sent, len(report.Replies), shown)
	}
	for i, reply := range report.Replies {
		if reply.Seq != i+1 {
			t.Fatalf("reply %d has number %d", i+1, reply.Seq)
		}
	}
}

func TestShutdownEndsAWaitingRequestWithItsCause(t *testing.T) {
	s := serve(t)
	report, err := s.client.UE("ue1").Ping(t.Context(), api.PingRequest{Count: 2, Interval: time.Hour}, func(lab.PingReport) { s.stop() })
	if report.Sent != 1 || err == nil || !strings.Contains(err.Error(), "shutting down") {
		t.Fatalf("got %+v, %v", report, err)
	}
}

func TestClientSaysWhenAnotherProgramAnswers(t *testing.T) {
	for _, handler := range []http.HandlerFunc{http.NotFound, func(w http.ResponseWriter, _ *http.Request) { io.WriteString(w, "<html>") }} {
		other := httptest.NewServer(handler)
		_, err := must(api.NewClient(other.URL, "")).Status(t.Context())
		other.Close()
		if err == nil || !strings.Contains(err.Error(), "is not cellrig") {
			t.Errorf("got %v", err)
		}
	}
}
