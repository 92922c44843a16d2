package nas5gs

import (
	"encoding/json"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"github.com/cellrig/cellrig/internal/testenv"
	"github.com/cellrig/cellrig/proto/internal/nasframe/nastest"
)

var octets = nastest.Octets

// roundTrip fails unless m comes back from the wire as it was.
func roundTrip(t testing.TB, m Message) []byte {
	t.Helper()
	b, err := Encode(m)
	if err != nil {
		t.Fatalf("%+v: %v", m, err)
	}
	if again, err := Decode(b); err != nil || !reflect.DeepEqual(again, m) {
		t.Fatalf("%x reads back as\n%+v, %v; want\n%+v", b, again, err, m)
	}
	return b
}

var (
	remarks = regexp.MustCompile(` \(.*?\)`)
	lost    = regexp.MustCompile(`"Note":"(malformed|out of sequence|in no field)"|"QoSError"`)
	// Flags that are all clear, and the TV IEs that have no field: time, time zone and number of filters.
	harmless = regexp.MustCompile(`"Octets":"(360100|d0|b0|46..|47.{14}|55....)","Note":"in no field"`)
)

func TestCorpusDecodesWithTsharksNamesAndEncodesToTheSameValue(t *testing.T) {
	for _, row := range testenv.Corpus(t, "nas-5gs") {
		b := octets(t, row.Hex)
		description, err := Describe(b)
		if err != nil || !json.Valid(description.Fields) {
			t.Errorf("line %d: %s, %v", row.Line, description.Fields, err)
			continue
		}
		if lost.Match(harmless.ReplaceAll(description.Fields, nil)) {
			t.Errorf("line %d: a real IE is not read: %s", row.Line, description.Fields)
		}
		var names []string
		for b != nil {
			p, err := Unwrap(b)
			if err != nil {
				break // a container that is really ciphered
			}
			m, err := Decode(p.Payload)
			if err != nil {
				t.Fatalf("line %d: %v", row.Line, err)
			}
			roundTrip(t, m)
			names, b = append(names, m.MessageName()), contained(m)
		}
		// The UE policy protocol is not 5GMM or 5GSM, and stays a payload.
		want := strings.TrimSuffix(strings.ToUpper(remarks.ReplaceAllString(row.Summary, "")), ", MANAGE UE POLICY COMPLETE")
		if got := strings.Join(names, ", "); got != want || description.Message != names[0] {
			t.Errorf("line %d: %s, described as %s; want %s", row.Line, got, description.Message, want)
		}
	}
}
