package sipmsg

import (
	"encoding/json"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/cellrig/cellrig/internal/testenv"
)

const compact = "SIP/2.0 183 Making progress\r\nv: SIP/2.0/UDP a;branch=1,\r\n SIP/2.0/UDP b\r\nVIA: SIP/2.0/UDP c\r\n" +
	`m: "Doe, \"J\"" <sip:a,b@c>, <tel:1>` + "\r\nCSeq:  7  INVITE\r\nl: 2\r\n\r\nhi and more"

func TestCompactFoldedAndListedHeadersAreRead(t *testing.T) {
	m, err := Decode([]byte(compact))
	if err != nil {
		t.Fatal(err)
	}
	if seq, method := m.CSeq(); seq != 7 || method != Invite || m.MessageName() != "183 Session Progress" || string(m.Body) != "hi" {
		t.Errorf("the message is %+v", m)
	}
	for name, want := range map[string][]string{
		"Via":     {"SIP/2.0/UDP a;branch=1", "SIP/2.0/UDP b", "SIP/2.0/UDP c"},
		"contact": {`"Doe, \"J\"" <sip:a,b@c>`, "<tel:1>"},
		"Route":   nil,
	} {
		if got := m.List(name); !slices.Equal(got, want) {
			t.Errorf("%s is %q, want %q", name, got, want)
		}
	}
}

func TestSetKeepsAHeadersPlaceAndEncodeCountsTheBody(t *testing.T) {
	m := &Message{Method: Bye, URI: "sip:a", Headers: []Header{{"A", "1"}, {"B", "2"}, {"a", "3"}, {"C", "4"}}, Body: []byte("abc")}
	m.Set("A", "x", "y")
	m.Set("C")
	m.Set("D", "5")
	b, err := Encode(m)
	if want := "BYE sip:a SIP/2.0\r\nA: x\r\nA: y\r\nB: 2\r\nD: 5\r\nContent-Length: 3\r\n\r\nabc"; err != nil || string(b) != want {
		t.Errorf("got %q, %v", b, err)
	}
	d, err := Describe(b)
	if err != nil || d.Message != "BYE" || !strings.Contains(string(d.Fields), `{"name":"D","value":"5"}],"body":"abc"`) {
		t.Errorf("got %s %s, %v", d.Message, d.Fields, err)
	}
}

func TestBadMessagesAreRefusedWithTheirCause(t *testing.T) {
	for text, cause := range map[string]string{
		"":                                       "not a SIP message",
		"GET / HTTP/1.1\r\n\r\n":                 "not a SIP message",
		"BYE sip:a SIP/3.0\r\n\r\n":              "the version",
		"SIP/2.0 99 Low\r\n\r\n":                 "between 100 and 699",
		"SIP/2.0 0 None\r\n\r\n":                 "neither a status nor a method",
		"SIP/2.0 200 \x1b[2J\r\n\r\n":            "control character",
		"BYE sip:a SIP/2.0\r\nTo: a\nb\r\n\r\n":  "control character",
		"BYE sip:a SIP/2.0\r\nT o: a\r\n\r\n":    "not a header's name",
		"BYE sip:a SIP/2.0\r\nl: 9\r\n\r\nshort": "body incomplete",
	} {
		if _, err := Decode([]byte(text)); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%q gives %v, want %s", text, err, cause)
		}
	}
	if _, err := Encode(&Message{Status: OK, Headers: []Header{{"To", "a\r\nFrom: b"}}}); err == nil {
		t.Error("a value with a line break is encoded")
	}
}

func FuzzWhatIsDecodedSurvivesEncoding(f *testing.F) {
	f.Add([]byte(compact))
	f.Add([]byte("INVITE sip:1@[::1]:5060;user=phone?a=b SIP/2.0\r\nTo: <tel:1>\r\n\r\nv=0"))
	f.Fuzz(func(t *testing.T, b []byte) {
		testenv.Parsing.Hold(t, len(b), func() {
			m, err := Decode(b)
			if d, described := Describe(b); (described == nil) != (err == nil) || err == nil && !json.Valid(d.Fields) {
				t.Fatalf("Decode gives %v, and Describe %s, %v", err, d.Fields, described)
			}
			if err != nil || len(b) > 1<<14 {
				return
			}
			b, err := Encode(m)
			if err != nil {
				t.Fatal(err)
			}
			again, err := Decode(b)
			if err != nil || again.MessageName() != m.MessageName() || !reflect.DeepEqual(again.Headers, m.Headers) || string(again.Body) != string(m.Body) {
				t.Fatalf("%+v came back as %+v, %v", m, again, err)
			}
		})
	})
}

func TestResponseWhoseReasonStartsLikeAVersionIsRead(t *testing.T) {
	for _, reason := range []string{"SIP-Error", "sip", "SIP/2.0", "Sip trunk is down"} {
		if m, err := Decode([]byte("SIP/2.0 503 " + reason + "\r\n\r\n")); err != nil || m.Status != 503 || m.Reason != reason {
			t.Errorf("%s: got %+v, %v", reason, m, err)
		}
	}
}
