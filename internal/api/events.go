package api

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/cellrig/cellrig/internal/ladder"
	"github.com/cellrig/cellrig/lab"
)

const (
	eventsType = "text/event-stream"

	// alwaysKept is all but user packets.
	alwaysKept = lab.MessageEvent | lab.StateEvent | lab.TimerEvent | lab.ProblemEvent

	// keepAlive is below the idle limits of common proxies.
	keepAlive = 15 * time.Second
)

var eventKinds = []lab.EventKind{lab.MessageEvent, lab.StateEvent, lab.TimerEvent, lab.ProblemEvent, lab.PacketEvent}

// subscription is what a client asks of the event stream.
type subscription struct {
	kinds lab.EventKind
	ue    string
	after uint64
	reset bool // it has seen another run of the network
}

func (s service) events() endpoint {
	return endpoint{
		handler: atMost(maxStreams, "event streams", http.HandlerFunc(s.streamEvents)),
		out:     map[string]reflect.Type{eventsType: reflect.TypeFor[ladder.Row]()},
		query: map[string]string{
			"kinds": "Any of message, state, timer, problem and packet, with commas. By default, all but packet.",
			"ue":    "Only the events that concern the UE of this name.",
			"after": "The id line of the last event seen, as in the Last-Event-ID header, which overrides it; or now.",
		},
	}
}

func (s service) subscription(r *http.Request) (subscription, error) {
	query := r.URL.Query()
	sub := subscription{kinds: alwaysKept, ue: query.Get("ue")}
	if query.Has("kinds") {
		sub.kinds = 0
		for name := range strings.SplitSeq(query.Get("kinds"), ",") {
			i := slices.IndexFunc(eventKinds, func(k lab.EventKind) bool { return k.String() == name })
			if i < 0 {
				return sub, errorf(http.StatusBadRequest, "there is no kind of event %q; there are %v", name, eventKinds)
			}
			sub.kinds |= eventKinds[i]
		}
	}
	position := r.Header.Get("Last-Event-ID")
	if position == "" {
		position = query.Get("after")
	}
	_, last := s.history.all()
	run, number, _ := strings.Cut(position, "-")
	switch id, err := strconv.ParseUint(number, 10, 64); {
	case position == "":
	case position == "now":
		sub.after = last
	case err != nil || run == s.run() && id > last:
		return sub, errorf(http.StatusBadRequest, "%q is not the id line of an event, such as %s-%d", position, s.run(), last)
	case run == s.run():
		sub.after = id
	default:
		sub.reset = true
	}
	return sub, nil
}

// run tells this process's events from those of one that had the address before.
func (s service) run() string { return strconv.FormatInt(s.epoch.UnixMicro(), 36) }

// streamEvents reads the history at the client's pace. A client that falls out of it is told how much it missed.
func (s service) streamEvents(w http.ResponseWriter, r *http.Request) {
	sub, err := s.subscription(r)
	if err != nil {
		fail(w, r, err)
		return
	}
	if w.Header().Set("Content-Type", eventsType); r.Method == http.MethodHead {
		return
	}
	if sub.kinds&lab.PacketEvent != 0 {
		defer s.packets.hold()()
	}
	run, quiet := s.run(), time.Tick(keepAlive)
	if sub.reset {
		_, err = fmt.Fprintf(w, "event: reset\nid: %s-0\ndata: {}\n\n", run)
	}
	for err == nil && r.Context().Err() == nil {
		next, grown := s.history.after(sub.after)
		if grown == nil {
			if sub.after > 0 { // a new client has not lost what went before it came
				s.dropped.streamEvents.Add(next.first - 1 - sub.after)
			}
			_, err = w.Write(sub.advance(run, next))
			continue
		}
		if err = http.NewResponseController(w).Flush(); err != nil {
			return
		}
		select {
		case <-grown:
		case <-quiet:
			// The id moves a filtered stream on, so that it is not told later of missing what it never wanted.
			_, err = fmt.Fprintf(w, "id: %s-%d\n\n", run, sub.after)
		case <-r.Context().Done():
		}
	}
}

// advance returns the text that takes the client to the end of a page.
func (sub *subscription) advance(run string, p page) (text []byte) {
	if missed := p.first - 1 - sub.after; missed > 0 {
		text = fmt.Appendf(text, "event: missed\nid: %s-%d\ndata: {\"count\":%d}\n\n", run, p.first-1, missed)
	}
	for i, e := range p.events {
		if sub.after = p.first + uint64(i); e.Kind&sub.kinds != 0 && (sub.ue == "" || sub.ue == e.UE) {
			row, _ := json.Marshal(ladder.RowOf(sub.after, e)) // numbers and strings
			text = fmt.Appendf(text, "id: %s-%d\ndata: %s\n\n", run, sub.after, row)
		}
	}
	return text
}

func (s service) event(_ context.Context, id string, _ none) (ladder.Row, error) {
	number, _ := strconv.ParseUint(id, 10, 64)
	e, ok := s.history.event(number)
	if !ok {
		return ladder.Row{}, errorf(http.StatusNotFound, "the history does not hold an event %q", id)
	}
	row := ladder.RowOf(number, e)
	row.Decoded = new(ladder.Decode(e))
	return row, nil
}
