package s1ap

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"strings"
	"testing"

	"github.com/cellrig/cellrig/internal/asn1gen/tshark"
	"github.com/cellrig/cellrig/internal/testenv"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/internal/ap"
)

// roundTrip requires that m comes back from its encoding, and returns that.
func roundTrip(t testing.TB, m Message) []byte {
	t.Helper()
	b, err := Encode(m)
	if err != nil {
		t.Fatal(err)
	}
	if got, err := Decode(b); err != nil || !reflect.DeepEqual(got, m) {
		t.Fatalf("%.400s\ncame back as %.400s, %v", fmt.Sprintf("%+v", m), fmt.Sprintf("%+v", got), err)
	}
	return b
}

// isFaultySetup reports whether b is the one PDU of the corpus that breaks the rules: an S1SetupRequest that ends
// with IE 44, which that message cannot carry, at criticality reject. In its capture the MME refuses it too.
func isFaultySetup(b []byte) bool {
	return bytes.HasPrefix(b, unhex("0011")) && bytes.HasSuffix(b, unhex("002c00030a0100"))
}

// checkForeign holds someone else's PDU to the name that tshark gave it, which may run on into that of its content.
func checkForeign(t *testing.T, b []byte, name string) {
	t.Helper()
	m, err := Decode(b)
	if e, ok := errors.AsType[*proto.UnsupportedError](err); ok && strings.HasPrefix(name, e.Message) && !messages.Has(e.Message) {
		t.Log("refused:", e.Message)
		return
	}
	if isFaultySetup(b) {
		d, describeErr := Describe(b)
		if !isFault(err, 44, IEUnknown) || describeErr != nil || d.Message != name || !bytes.Contains(d.Fields, []byte(`"refused":`)) {
			t.Errorf("decoded with %v, and described as %s, %v", err, d.Fields, describeErr)
		}
		return
	}
	if err != nil {
		t.Fatalf("%s %x: %v", name, b, err)
	}
	if m.MessageName() != name {
		t.Errorf("%s was read as %s", name, m.MessageName())
	}
	// Each IE that we send must be, octet for octet, the one that the other encoder made.
	theirs := map[int64]ap.Field{}
	for _, f := range fieldsOf(b) {
		theirs[f.ID] = f
	}
	for _, f := range fieldsOf(roundTrip(t, m)) {
		if !bytes.Equal(f.Value, theirs[f.ID].Value) {
			t.Errorf("%s: IE %d was %x and became %x", name, f.ID, theirs[f.ID].Value, f.Value)
		}
	}
	if d, err := Describe(b); err != nil || d.Message != name || !json.Valid(d.Fields) {
		t.Errorf("%s is described as %s %s, %v", name, d.Message, d.Fields, err)
	}
}

func TestCorpusRowsComeBackOrAreRefusedByName(t *testing.T) {
	for _, row := range testenv.Corpus(t, "s1ap") {
		t.Run(fmt.Sprint("line", row.Line), func(t *testing.T) { checkForeign(t, unhex(row.Hex), tshark.SummaryName(row.Summary)) })
	}
}

func TestCapturedMessagesComeBackOrAreRefusedByName(t *testing.T) {
	frames := tshark.Captured(t, "s1ap")
	for i, name := range tshark.Names(t, frames) {
		t.Run(fmt.Sprint(i), func(t *testing.T) { checkForeign(t, frames[i].PDU, name) })
	}
}
