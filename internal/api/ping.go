package api

import (
	"encoding/json"
	"net/http"
	"reflect"
	"strings"

	"github.com/cellrig/cellrig/lab"
)

type pinger interface {
	Ping(lab.PingOptions) *lab.Ping
}

func ping[P pinger](find func(name string) (P, error)) endpoint {
	handler := func(w http.ResponseWriter, r *http.Request) {
		in, err := read[PingRequest](w, r)
		if err != nil {
			fail(w, r, err)
			return
		}
		u, err := find(r.PathValue("name"))
		if err != nil {
			fail(w, r, err)
			return
		}
		runPing(w, r, u, in)
	}
	report := reflect.TypeFor[lab.PingReport]()
	return endpoint{
		handler: http.HandlerFunc(handler),
		in:      reflect.TypeFor[PingRequest](), out: map[string]reflect.Type{jsonType: report, streamType: report},
	}
}

// runPing answers with one report or, if the client accepts a stream, with a line whenever the run has moved on.
// The run ends when the client leaves.
func runPing(w http.ResponseWriter, r *http.Request, u pinger, in PingRequest) {
	// Each report holds all before it, so a slow client needs only the latest and holds nothing up.
	latest := make(chan lab.PingReport, 1)
	run := u.Ping(lab.PingOptions{
		Network: in.Network, To: in.To, IPv6: in.IPv6, Downlink: in.Downlink,
		Count: in.Count, Interval: in.Interval, Wait: in.Wait, Size: in.Size,
		Progress: func(report lab.PingReport) {
			select {
			case <-latest:
			default:
			}
			latest <- report
		},
	})
	defer run.Stop()
	if !strings.Contains(r.Header.Get("Accept"), streamType) {
		report, err := run.Wait(r.Context())
		answer(w, r, report, err)
		return
	}

	ended := make(chan struct{})
	run.Then(func(lab.PingReport, error) { close(ended) })
	stream := pingStream{w: w}
	for {
		select {
		case report := <-latest:
			stream.send(report)
			continue
		case <-ended:
		case <-r.Context().Done():
		}
		switch report, err := run.Wait(r.Context()); {
		case err == nil:
			stream.send(report)
		case stream.begun:
			_ = json.NewEncoder(w).Encode(errorOf(r, err))
		default:
			fail(w, r, err)
		}
		return
	}
}

// pingStream writes reports, each with the replies that no earlier line had.
type pingStream struct {
	w       http.ResponseWriter
	begun   bool
	replies int
}

// send ignores errors, as a broken connection ends the request's context.
func (s *pingStream) send(report lab.PingReport) {
	s.w.Header().Set("Content-Type", streamType)
	s.begun, s.replies, report.Replies = true, len(report.Replies), report.Replies[s.replies:]
	_ = json.NewEncoder(s.w).Encode(report)
	_ = http.NewResponseController(s.w).Flush()
}
