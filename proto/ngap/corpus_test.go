package ngap

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"testing"

	"github.com/cellrig/cellrig/internal/asn1gen/tshark"
	"github.com/cellrig/cellrig/internal/testenv"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/qos"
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

// transferRoundTrip returns an error if b is no such transfer, and otherwise requires that it comes back.
func transferRoundTrip(t testing.TB, typ reflect.Type, b []byte) error {
	t.Helper()
	first, second := reflect.New(typ).Interface().(transfer), reflect.New(typ).Interface().(transfer)
	if _, err := readTransfer(first, b, false); err != nil {
		return err
	}
	if c, ok := first.(*SourceToTarget); ok && len(c.History) == 0 {
		return nil // it had only cells of UTRAN or GERAN, and a history cannot be sent empty
	}
	// A QFI that recurs is left for the procedure to refuse. Which of its flows had an E-RAB ID is not kept.
	if c, ok := first.(*SetupRequestTransfer); ok && c.EBIs != nil && repeatsQFI(c.Flows) {
		return nil
	}
	if c, ok := first.(*ModifyRequestTransfer); ok && c.EBIs != nil && repeatsQFI(c.Add) {
		return nil
	}
	again, err := encodeTransfer(first)
	if err == nil {
		_, err = readTransfer(second, again, false)
	}
	if err != nil || !reflect.DeepEqual(first, second) {
		t.Fatalf("%+v came back as %+v, %v", first, second, err)
	}
	return nil
}

// checkForeign holds someone else's PDU to the name that tshark gave it.
func checkForeign(t *testing.T, b []byte, name string) {
	t.Helper()
	m, err := Decode(b)
	if e, ok := errors.AsType[*proto.UnsupportedError](err); ok && e.Message == name && !messages.Has(name) {
		t.Log("refused:", name)
		return
	}
	if err != nil {
		t.Fatalf("%s %x: %v", name, b, err)
	}
	if m.MessageName() != name {
		t.Errorf("%s was read as %s", name, m.MessageName())
	}
	roundTrip(t, m)
	for field, typ := range transfersOf(m) {
		switch v := reflect.ValueOf(m).Elem().FieldByName(field); {
		case !v.IsValid() || typ == nil:
		case field == "Container":
			if err := transferRoundTrip(t, typ, v.Bytes()); err != nil {
				t.Errorf("%s %x: %v", name, b, err)
			}
		default:
			for _, session := range v.Seq2() {
				if err := transferRoundTrip(t, typ, session.FieldByName("Transfer").Bytes()); err != nil {
					t.Errorf("%s %x: %v", name, b, err)
				}
			}
		}
	}
	if d, err := Describe(b); err != nil || d.Message != name || !json.Valid(d.Fields) || bytes.Contains(d.Fields, []byte(`"error"`)) {
		t.Errorf("%s is described as %s %s, %v", name, d.Message, d.Fields, err)
	}
}

func TestCorpusRowsComeBackOrAreRefusedByName(t *testing.T) {
	for _, row := range testenv.Corpus(t, "ngap") {
		t.Run(fmt.Sprint("line", row.Line), func(t *testing.T) { checkForeign(t, unhex(row.Hex), tshark.SummaryName(row.Summary)) })
	}
}

func TestCapturedMessagesComeBackOrAreRefusedByName(t *testing.T) {
	frames := tshark.Captured(t, "ngap")
	for i, name := range tshark.Names(t, frames) {
		t.Run(fmt.Sprint(i), func(t *testing.T) { checkForeign(t, frames[i].PDU, name) })
	}
}

func repeatsQFI(flows []qos.Flow) bool {
	seen := map[qos.QFI]bool{}
	for _, f := range flows {
		seen[f.QFI] = true
	}
	return len(seen) < len(flows)
}
