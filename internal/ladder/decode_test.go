package ladder

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"regexp"
	"strings"
	"testing"

	"github.com/cellrig/cellrig/internal/testenv"
	"github.com/cellrig/cellrig/internal/trace"
	"github.com/cellrig/cellrig/lab"
)

func shown(t *testing.T, protocol trace.Protocol, b []byte) string {
	t.Helper()
	text, err := json.Marshal(Decode(trace.Event{Protocol: protocol, Bytes: b}))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func TestKeysOfOtherPeoplesMessagesAreHiddenWholeOrCutShort(t *testing.T) {
	found := 0
	for _, protocol := range []trace.Protocol{trace.NGAP, trace.S1AP} {
		for _, row := range testenv.Corpus(t, string(protocol)) {
			b, _ := hex.DecodeString(row.Hex)
			d, _ := lab.Decode(protocol, b)
			if key := regexp.MustCompile(`"key":"(\w{64})"`).FindSubmatch(d.Fields); key != nil && strings.Trim(string(key[1]), "0") != "" {
				found++
				if text := shown(t, protocol, b) + shown(t, protocol, b[:len(b)-1]); strings.Contains(text, string(key[1])) {
					t.Errorf("line %d shows its key: %s", row.Line, text)
				}
			}
		}
	}
	if found == 0 {
		t.Error("the corpus has no key")
	}
}

func TestIEThatIsNotDecodedIsHidden(t *testing.T) {
	// An ERROR INDICATION with a Security Context (93) of a count and a next hop.
	b := append([]byte{0, 9, 0x40, 40, 0, 0, 1, 0, 93, 0x40, 33, 0}, bytes.Repeat([]byte{0xab}, 32)...)
	if text := shown(t, trace.NGAP, b); strings.Contains(text, "abab") || !strings.Contains(text, `"hex":"[redacted]"`) {
		t.Error(text)
	}
}

func TestKeysInSIPAreMasked(t *testing.T) {
	const body = "a=crypto:1 AES_CM_128_HMAC_SHA1_80 inline:c2VjcmV0|2^20\r\n"
	text := shown(t, trace.SIP, []byte("SIP/2.0 401 Unauthorized\r\n"+
		`WWW-Authenticate: Digest nonce="abcd", CK="c0ffee", ik = facade`+"\r\nContent-Length: 57\r\n\r\n"+body))
	for _, want := range []string{`nonce=\"abcd\", CK=\"******\", ik = ******"`, "inline:********|2^20", `"withheld":true`} {
		if !strings.Contains(text, want) {
			t.Errorf("%s lacks %s", text, want)
		}
	}
}

func TestRowsHavePrintableTextAndMarkWhatIsMinor(t *testing.T) {
	events := append(sample(), trace.Event{Kind: trace.Message, Node: awkward, To: awkward, UE: awkward, Name: awkward, Detail: awkward})
	c := ChartOf(events, []Mark{{Label: awkward}})
	if text, _ := json.Marshal(c); regexp.MustCompile(`[^\\]\\u001b|\x{202e}`).Match(text) {
		t.Errorf("it has control characters: %s", text)
	}
	echo, typed := c.Rows[8], c.Rows[7]
	if echo.ID != 9 || echo.Label != "G-PDU: echo reply 3" || echo.Minor || echo.Decoded.Hex == "" || !typed.Minor || typed.Decoded != nil {
		t.Errorf("got %+v and %+v", echo, typed)
	}
}
