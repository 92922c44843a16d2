package ladder

import (
	"encoding/json"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cellrig/cellrig/internal/trace"
	"github.com/cellrig/cellrig/proto"
)

func inOrder(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		_, rest, found := strings.Cut(text, part)
		if !found {
			t.Fatalf("%q is not in what is left:\n%s", part, text)
		}
		text = rest
	}
}

func TestArrowsAndNotesStandAtTheirLanes(t *testing.T) {
	events := append(sample(), happening(14000, trace.Timer, "hss", "T", "expired"))
	inOrder(t, string(HTML(events, nil, nil)),
		"--columns:6", ">ue1<", ">gnb1<", ">amf<", ">smf<", ">upf<", ">hss<",
		`"arrow right" style="grid-column:4/6"`, "NGSetupRequest",
		`"arrow left" style="grid-column:2/4"`, "RRCSetup<",
		`"note" style="grid-column:2/13"`, "T3510 started for 15s",
		`"arrow left" style="grid-column:4/10"`, "G-PDU: echo reply 3",
		`"note ahead" style="grid-column:1/12"`, "T expired")
}

func TestMarksComeBeforeTheEventsOfTheirTime(t *testing.T) {
	marks := []Mark{{time.Hour, "last", Fail}, {3 * time.Millisecond, "second", Pass}, {3 * time.Millisecond, "third", ""}, {0, "first", ""}}
	inOrder(t, string(HTML(sample(), marks, nil)),
		"first", "NGSetupRequest", "RRCSetup<", "second <b>PASS", "third<", "REGISTRATION REQUEST", "is dropped", "last <b>FAIL")
	if marks[0].Label != "last" {
		t.Error("the caller's marks were sorted")
	}
	inOrder(t, string(HTML(nil, marks, nil)), "first", "last")
}

func TestOnlyARowThatIsDescribedOpens(t *testing.T) {
	events := sample()
	events[3].Bytes = []byte{0x7e, 0, 0x41}
	page := string(HTML(events, nil, func(e trace.Event) (proto.Description, bool) {
		return proto.Description{Message: "Decoded", Fields: json.RawMessage(`{"ngKSI":7}`)}, e.Protocol == trace.NAS5GS
	}))
	inOrder(t, page, "<details><summary", "REGISTRATION REQUEST", "</summary><pre>Decoded\n{\n  &#34;ngKSI&#34;: 7\n}<samp>7e0041</samp>")
	if n := strings.Count(page, "<details"); n != 1 {
		t.Errorf("%d rows open", n)
	}
}

func TestTextNeverBecomesMarkup(t *testing.T) {
	draw := func(text string) string {
		events := []trace.Event{
			{Kind: trace.Message, Node: text, To: text + "2", Interface: trace.Interface(text), Name: text},
			{Kind: trace.State, Node: text, Name: text, Detail: text},
		}
		return string(HTML(events, []Mark{{0, text, Verdict(text)}}, func(trace.Event) (proto.Description, bool) {
			return proto.Description{Message: text, Fields: json.RawMessage(text)}, true
		}))
	}
	markup := regexp.MustCompile(`</?\w+|[<>"]`)
	page := draw(awkward)
	if !slices.Equal(markup.FindAllString(page, -1), markup.FindAllString(draw("plain"), -1)) ||
		strings.ContainsAny(page, "\x1b\a\u202e") || !strings.Contains(page, "&lt;script&gt;") {
		t.Error(page)
	}
}

func TestNothingIsLoadedOrRun(t *testing.T) {
	page := CSS + string(HTML(sample(), nil, nil))
	for _, word := range []string{"url(", "@import", "src=", "href=", "<script", "ZgotmplZ"} {
		if strings.Contains(page, word) {
			t.Errorf("the page has %s", word)
		}
	}
}
