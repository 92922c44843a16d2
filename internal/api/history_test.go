package api

import (
	"fmt"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/cellrig/cellrig/internal/testenv"
	"github.com/cellrig/cellrig/internal/trace"
	"github.com/cellrig/cellrig/lab"
)

func TestHistoryIsBoundedInEventsAndInBytes(t *testing.T) {
	if !testenv.Capped(t, 128) {
		return
	}
	for _, size := range []int{1, 60000} {
		var h history
		lent, count := make([]byte, size), min(5*historyEvents, 5*historyBytes/size)
		for i := range count {
			lent[0] = byte(i + 1)
			h.add(lab.Event{Bytes: lent})
		}
		pages, last := h.all()
		kept := int(last - pages[0].first + 1)
		if most := min(historyEvents, historyBytes/size); int(last) != count || kept > most || kept < most*9/10 {
			t.Errorf("of %d events of %d bytes it keeps %d, want nearly %d", last, size, kept, most)
		}
		for id, want := range map[uint64]bool{0: false, pages[0].first - 1: false, pages[0].first: true, last: true, last + 1: false} {
			if e, ok := h.event(id); ok != want || ok && e.Bytes[0] != byte(id) {
				t.Errorf("event %d: found is %v, want %v, or its bytes are another's", id, ok, want)
			}
		}
	}
}

// BenchmarkGrowth keeps events and streams them.
func BenchmarkGrowth(b *testing.B) {
	for _, n := range []uint64{historyEvents / 10, historyEvents} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			for b.ReportAllocs(); b.Loop(); {
				var h history
				for range n {
					h.add(lab.Event{Kind: lab.StateEvent})
				}
				for sub := (subscription{kinds: alwaysKept}); sub.after < n; {
					next, _ := h.after(sub.after)
					sub.advance("r", next)
				}
			}
		})
	}
}

func TestReaderThatFallsOutOfTheHistoryIsToldHowMuchItMissed(t *testing.T) {
	var h history
	sub := subscription{kinds: alwaysKept}
	h.add(lab.Event{Kind: lab.StateEvent})
	held, _ := h.after(0)
	for range historyEvents + pageEvents - 1 {
		h.add(lab.Event{Kind: lab.ProblemEvent})
	}
	if text := string(sub.advance("r", held)); !strings.HasPrefix(text, "id: r-1\ndata: {\"id\":1,\"at_ns\":0,\"kind\":\"state\"") {
		t.Errorf("the page that it held gives %q", text)
	}
	next, _ := h.after(sub.after)
	want := fmt.Sprintf("event: missed\nid: r-%d\ndata: {\"count\":%d}\n\nid: r-%d\n", pageEvents, pageEvents-1, pageEvents+1)
	if text := string(sub.advance("r", next)); !strings.HasPrefix(text, want) {
		t.Errorf("got %.100q, want %q", text, want)
	}
}

func TestPacketsAreWatchedOnlyWhileWantedAndWithinTheAllowance(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		bus, kept := trace.NewBus(func() time.Duration { return 0 }), 0
		s := &sampler{watch: bus.Watch, keep: func(lab.Event) { kept++ }}
		send := func(when string, count, want int, watching bool) {
			t.Helper()
			kept = 0
			for range count {
				bus.Emit(lab.Event{Kind: lab.PacketEvent})
			}
			if synctest.Wait(); kept != want || bus.Wants(lab.PacketEvent) != watching {
				t.Errorf("%s: kept %d, want %d; watching should be %v", when, kept, want, watching)
			}
		}
		send("with no client", 1, 0, false)
		first, second := s.hold(), s.hold()
		send("with two", 10, 10, true)
		send("in a flood", 10*packetsPerSecond, packetsPerSecond-10, false)
		<-time.After(time.Second) // the bubble's clock
		synctest.Wait()
		first()
		send("a second later", 10, 10, true)
		second()
		send("when both have gone", 1, 0, false)
	})
}
