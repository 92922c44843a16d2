package naseps

import (
	"bytes"
	"encoding/json"
	"errors"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"github.com/cellrig/cellrig/internal/testenv"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/internal/nasframe/nastest"
	"github.com/cellrig/cellrig/proto/nasie"
	"github.com/cellrig/cellrig/proto/security"
)

var octets = nastest.Octets

// roundTrip fails unless m comes back from the wire as it was.
func roundTrip(t testing.TB, m Message) []byte {
	t.Helper()
	b, err := Encode(m)
	if err != nil {
		t.Fatalf("%+v: %v", m, err)
	}
	if again, err := Decode(b, senderOf(m)); err != nil || !reflect.DeepEqual(again, m) {
		t.Fatalf("%x reads back as\n%+v, %v; want\n%+v", b, again, err, m)
	}
	return b
}

// corpusRow is a row of the corpus with its sender and its plain message.
type corpusRow struct {
	testenv.Row
	from  nasie.Sender
	plain []byte
}

func corpus(t *testing.T) (rows []corpusRow) {
	for _, row := range testenv.Corpus(t, "nas-eps") {
		p, err := Unwrap(octets(t, row.Hex))
		if err != nil {
			t.Fatalf("line %d: %v", row.Line, err)
		}
		from := map[string]nasie.Sender{"nas-eps.ul": nasie.FromUE, "nas-eps.dl": nasie.FromNetwork}[row.Protocol]
		rows = append(rows, corpusRow{row, from, p.Payload})
	}
	return rows
}

var (
	remarks = regexp.MustCompile(` \(.*?\)`)
	lost    = regexp.MustCompile(`"Note":"(malformed|out of sequence|repeated|in no field)"|"TFTError"|"error"`)
	// Flags that are clear, empty names, and the TV IEs that have no field: location area, T3423, DRX and LLC SAPI.
	harmless = regexp.MustCompile(`"Octets":"(c0|d0|4[35]0180|13.{10}|59..|5c....|32..)","Note":"in no field"`)
)

func TestCorpusDecodesWithTsharksNamesAndEncodesToTheSameValue(t *testing.T) {
	for _, row := range corpus(t) {
		want := strings.ToUpper(remarks.ReplaceAllString(row.Summary, ""))
		description, err := Describe(octets(t, row.Hex), row.from)
		if refused, ok := errors.AsType[*proto.UnsupportedError](err); ok && strings.HasPrefix(want, refused.Message) {
			continue
		}
		if err != nil || !json.Valid(description.Fields) {
			t.Errorf("line %d: %s, %v", row.Line, description.Fields, err)
			continue
		}
		if lost.Match(harmless.ReplaceAll(description.Fields, nil)) {
			t.Errorf("line %d: a real IE is not read: %s", row.Line, description.Fields)
		}
		var names []string
		for b := row.plain; b != nil; {
			m, err := Decode(b, row.from)
			if err != nil {
				t.Fatalf("line %d: %v", row.Line, err)
			}
			roundTrip(t, m)
			names, b = append(names, m.MessageName()), contained(m)
		}
		if got := strings.Join(names, ", "); got != want || description.Message != names[0] {
			t.Errorf("line %d: %s, described as %s; want %s", row.Line, got, description.Message, want)
		}
	}
}

// The corpus has both sides of several attaches, though not side by side. So each command that has a HashMME must
// match some request by that hash, and then replay that request's capabilities as the real MME did.
func TestRealCommandsHashAndReplayRealAttachRequests(t *testing.T) {
	requests, matched := map[[8]byte]*AttachRequest{}, 0
	var commands []*SecurityModeCommand
	for _, row := range corpus(t) {
		switch m, _ := Decode(row.plain, row.from); m := m.(type) {
		case *AttachRequest:
			requests[security.HashMME(row.plain)] = m
		case *SecurityModeCommand:
			if m.HashMME != nil {
				commands = append(commands, m)
			}
		}
	}
	for _, command := range commands {
		request := requests[[8]byte(command.HashMME)]
		if request == nil {
			t.Errorf("no request has the hash %x", command.HashMME)
			continue
		}
		matched++
		got, want := request.Capability.Replay(request.MSCapability).Bytes(), command.ReplayedCapability.Bytes()
		if request.MSCapability == nil {
			want = want[:min(len(want), 4)] // that MME remembers the GPRS algorithms from an earlier attach
		}
		if !bytes.Equal(got, want) {
			t.Errorf("the replay is %x, want %x", got, want)
		}
	}
	if matched == 0 {
		t.Error("the corpus has no HashMME")
	}
}
