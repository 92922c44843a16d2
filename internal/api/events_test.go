package api_test

import (
	"bufio"
	"bytes"
	"encoding/base64"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"regexp"
	"strings"
	"testing"

	"github.com/gopacket/gopacket/pcapgo"

	"github.com/cellrig/cellrig/internal/api"
	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/lab/config"
)

// open returns the body of a GET that succeeds.
func (s served) open(path string, headers ...string) io.Reader {
	s.t.Helper()
	r := must(http.NewRequestWithContext(s.t.Context(), http.MethodGet, s.url(path), nil))
	r.Close = true
	for _, header := range headers {
		name, value, _ := strings.Cut(header, ": ")
		r.Header.Set(name, value)
	}
	response := must(new(http.Transport).RoundTrip(r))
	s.t.Cleanup(func() { response.Body.Close() })
	if response.StatusCode != http.StatusOK {
		s.t.Fatalf("%s gave %s", path, response.Status)
	}
	return response.Body
}

// sent is one server-sent event.
type sent struct {
	event, position, data string

	ID             int
	Kind, UE, Name string
	Label          string
}

type stream struct{ *bufio.Scanner }

func (s served) follow(query string, headers ...string) stream {
	return stream{bufio.NewScanner(s.open("/events"+query, headers...))}
}

func (s stream) next() (e sent) {
	for s.Scan() && (s.Text() != "" || e.data == "") {
		switch field, value, _ := strings.Cut(s.Text(), ": "); field {
		case "event":
			e.event = value
		case "id":
			e.position = value
		case "data":
			e.data = value
		}
	}
	if err := json.Unmarshal([]byte(e.data), &e); err != nil {
		panic(fmt.Sprintf("the stream gave %q: %v", e.data, err))
	}
	return e
}

// through returns the events up to the first with that label.
func (s stream) through(label string) (all []sent) {
	for len(all) == 0 || all[len(all)-1].Label != label {
		all = append(all, s.next())
	}
	return all
}

func TestStreamGivesTheHistoryThenNewsAndResumesWithNoGap(t *testing.T) {
	s := serve(t)
	live := s.follow("")
	must(s.client.UE("ue1").Idle(t.Context()))
	all := live.through("RRCRelease")
	for i, e := range all {
		if e.ID != i+1 || e.event != "" {
			t.Fatalf("event %d is %+v", i+1, e)
		}
	}
	for _, resumed := range []stream{s.follow("?after=" + all[9].position), s.follow("?after=now", "Last-Event-ID: "+all[9].position)} {
		if e := resumed.next(); e != all[10] {
			t.Errorf("it resumed at %+v, want %+v", e, all[10])
		}
	}
	if other := s.follow("?after=other-7"); other.next().event != "reset" || other.next() != all[0] {
		t.Error("a client of another run was not reset to the start")
	}
	run, _, _ := strings.Cut(all[0].position, "-")
	for _, query := range []string{"after=7", "after=" + run + "-999999", "kinds=gossip", "kinds="} {
		if status, answer := s.ask("GET /events?"+query, ""); status != http.StatusBadRequest {
			t.Errorf("%s gave %d %s", query, status, answer)
		}
	}
}

func TestStreamKeepsToItsFiltersAndPacketsAreKeptOnlyOnRequest(t *testing.T) {
	s := serveConfig(t, must(config.Parse("test.yaml", []byte("ues: [{count: 2, sessions: [{network: internet}]}]"))))
	s.ask("POST /ues/ue2/ping", `{"count":3,"interval_ns":1000}`)
	packets := s.follow("?kinds=packet")
	s.ask("POST /ues/ue2/ping", "")
	s.ask("POST /ues/ue1/ping", "")
	for _, want := range []string{"ue2 G-PDU: echo request 1", "ue2 G-PDU: echo reply 1", "ue1 G-PDU: echo request 1"} {
		if e := packets.next(); e.UE+" "+e.Label != want {
			t.Errorf("got %s, want %s", e.data, want)
		}
	}
	for _, e := range s.follow("?ue=ue2&kinds=message").through("PDU SESSION ESTABLISHMENT ACCEPT") {
		if e.UE != "ue2" || e.Kind != "message" {
			t.Errorf("the filters let through %s", e.data)
		}
	}
}

func TestClientThatReadsNothingHoldsNothingUp(t *testing.T) {
	s := serveConfig(t, must(config.Parse("test.yaml", []byte("ues: [{sessions: [{network: internet}]}]"))))
	stalled, u, events := s.follow("?after=now"), s.network.UEs()[0], 0
	stop := s.network.Watch(lab.MessageEvent|lab.StateEvent|lab.TimerEvent, func(lab.Event) { events++ })
	for range 700 { // more than a socket's buffers hold
		if u.Off().Wait(t.Context()) != nil || u.On().Wait(t.Context()) != nil {
			t.Fatal("the UE failed")
		}
	}
	stop()
	for got := 0; got < events; got++ {
		if e := stalled.next(); e.event != "" {
			t.Fatalf("after %d of %d events came %+v", got, events, e)
		}
	}
}

func TestNoDecodedEventShowsAKeyThatTheCaptureHolds(t *testing.T) {
	s := serve(t)
	var keys [][]byte
	stop := s.network.Watch(lab.MessageEvent, func(e lab.Event) {
		d, _ := lab.Decode(e.Protocol, e.Bytes)
		if key := regexp.MustCompile(`"key":"(\w{64})"`).FindSubmatch(d.Fields); key != nil {
			keys = append(keys, must(hex.DecodeString(string(key[1]))))
		}
	})
	var kasme []byte
	s.network.Intercept(func(c *lab.Crossing) {
		if mapped, ok := c.Message.(*lab.MappedKey); ok {
			kasme = bytes.Clone(mapped.Key[:])
		}
	})
	events, u := s.follow("?after=now"), s.client.UE("ue1")
	must(u.Idle(t.Context()))
	must(u.Call(t.Context(), "100"))
	must(u.Status(t.Context()))
	stop()
	if keys = append(keys, kasme); len(keys) < 3 || kasme == nil {
		t.Fatalf("the fallback showed %d keys, want those of NR, LTE and N26", len(keys))
	}
	var shown strings.Builder
	for _, e := range events.through("ACK") {
		_, decoded := s.ask(fmt.Sprint("GET /events/", e.ID), "")
		shown.WriteString(e.data + decoded)
	}
	capture := must(io.ReadAll(s.open("/capture")))
	for _, key := range keys {
		if strings.Contains(shown.String(), hex.EncodeToString(key[:8])) || strings.Contains(shown.String(), base64.StdEncoding.EncodeToString(key[:9])) {
			t.Errorf("the key %x is shown", key)
		}
		if !bytes.Contains(capture, key) {
			t.Errorf("the capture is not true: it lacks the key %x", key)
		}
	}
	for _, want := range []string{`"key":"[redacted]"`, `"message":"Context Response"`, `"message":"SERVICE REQUEST"`, `"hex":"7e`} {
		if !strings.Contains(shown.String(), want) {
			t.Errorf("nothing shows %s", want)
		}
	}
	if own := config.Default().UEs[0]; bytes.Contains(capture, own.K[:]) || bytes.Contains(capture, own.OPc[:]) {
		t.Error("the capture holds K or OPc")
	}
}

func TestCaptureHasTheFramesOfALiveOne(t *testing.T) {
	s := serveConfig(t, must(config.Parse("test.yaml", []byte("ues: [{off: true, sessions: [{network: internet}]}]"))))
	frames := func(file io.Reader) (count int) {
		r := must(pcapgo.NewNgReader(file, pcapgo.NgReaderOptions{WantMixedLinkType: true}))
		for ; ; count++ {
			if _, _, err := r.ReadPacketData(); err == io.EOF {
				return count
			} else if err != nil {
				t.Fatal(err)
			}
		}
	}
	var live bytes.Buffer
	before, stop := frames(s.open("/capture")), s.network.Capture(&live)
	must(s.client.UE("ue1").On(t.Context()))
	must(s.client.UE("ue1").Idle(t.Context()))
	must(s.client.Status(t.Context()))
	must(s.client.Status(t.Context()))
	if err := stop(); err != nil {
		t.Fatal(err)
	}
	if got, want := frames(s.open("/capture"))-before, frames(&live); got != want || before != 4 || want < 30 {
		t.Errorf("it has %d frames of the setups and %d more, want 4 and %d", before, got, want)
	}
}

func TestMetricsCountAndNameNoUE(t *testing.T) {
	s := serveConfig(t, must(config.Parse("test.yaml", []byte("ues: [{count: 3, sessions: [{network: internet}]}]"))))
	s.ask("POST /ues/ue1/ping", `{"count":2,"interval_ns":1000,"size":72}`)
	s.ask("POST /ues/ue2/idle", "")
	s.ask("POST /ues/ue3/off", "")
	s.ask("POST /cells/lte1/bar", "")
	text := string(must(io.ReadAll(s.open("//metrics"))))
	for _, want := range []string{
		`cellrig_healthy 1`, `cellrig_ues{state="connected"} 1`, `cellrig_ues{state="idle"} 1`, `cellrig_ues{state="off"} 1`,
		`cellrig_cell_ues{cell="nr1",rat="nr"} 2`, `cellrig_cell_up{cell="lte1",rat="eutra"} 0`, `cellrig_messages_total{interface="S1-MME"} 2`,
		`cellrig_user_packets_total{direction="uplink"} 2`, `cellrig_user_bytes_total{direction="downlink"} 200`, `# TYPE go_goroutines gauge`,
	} {
		if !strings.Contains(text, "\n"+want+"\n") {
			t.Errorf("the metrics lack %s", want)
		}
	}
	if found := regexp.MustCompile(`ue\d|00101000`).FindString(text); found != "" {
		t.Errorf("the metrics name %s", found)
	}
}

func TestCaseRunsBesideTheNetworkAndFailsUnderItsFault(t *testing.T) {
	s := serve(t)
	for _, c := range []struct {
		request, body string
		status        int
		want          string
	}{
		{"GET /cases", "", 200, `{"id":"38.523-1/9.1.7.2",`},
		{"POST /cases/run", `{"id":"9.1.7.2","seed":0}`, 200, `"basis":"step table","verdict":"PASS"`},
		{"POST /cases/run", `{"id":"38.523-1/9.1.7.2","fault":"short-t3525"}`, 200, `"fault":"short-t3525","verdict":"FAIL"`},
		{"POST /cases/run", `{"id":"9.1.7.2","fault":"none"}`, 400, "does not name the fault"},
		{"POST /cases/run", `{"id":"0.0"}`, 404, "0.0"},
		{"POST /cases/run", "", 400, "id of a case"},
		{"GET /events/0", "", 404, "does not hold"},
		{"GET /events/last", "", 404, "does not hold"},
		{"GET /status", "", 200, `"registrations":1`},
	} {
		if status, answer := s.ask(c.request, c.body); status != c.status || !strings.Contains(answer, c.want) {
			t.Errorf("%s %s gave %d %.300s, want %d %s", c.request, c.body, status, answer, c.status, c.want)
		}
	}
}

// BenchmarkRegistration shows what the history and the counters add to a deregistration and a registration.
func BenchmarkRegistration(b *testing.B) {
	for _, name := range []string{"bare", "served"} {
		b.Run(name, func(b *testing.B) {
			n := must(lab.New(config.Default(), lab.Options{Virtual: true}))
			defer n.Close()
			start := n.Start
			if name == "served" {
				start = func() lab.Action { _, started := api.Start(n); return started }
			}
			err, u := start().Wait(b.Context()), n.UEs()[0]
			for b.Loop() {
				if err != nil || u.Off().Wait(b.Context()) != nil || u.On().Wait(b.Context()) != nil {
					b.Fatal("the UE failed")
				}
			}
		})
	}
}
