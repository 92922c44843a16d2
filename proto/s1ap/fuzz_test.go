package s1ap

import (
	"bytes"
	"encoding/json"
	"errors"
	"strings"
	"testing"

	"github.com/cellrig/cellrig/internal/testenv"
	"github.com/cellrig/cellrig/proto/internal/ap"
	"github.com/cellrig/cellrig/proto/internal/codectest"
)

// checkPDU requires that Decode and Describe agree on any octets, and that what they accept comes back.
func checkPDU(t *testing.T, b []byte) error {
	m, err := Decode(b)
	d, describeErr := Describe(b)
	accepted := describeErr == nil && !bytes.Contains(d.Fields, []byte(`,"refused":"`))
	if (err == nil) != accepted || describeErr == nil && !json.Valid(d.Fields) {
		t.Fatalf("%x: Decode gives %v, and Describe %s, %v", b, err, d.Fields, describeErr)
	}
	if err != nil {
		if answer := Complaint(b, err); answer != nil {
			if _, err := Encode(answer); err != nil {
				t.Fatalf("%x: its answer cannot be sent: %v", b, err)
			}
		}
		return err
	}
	// Reading is the more lenient in three ways: it takes any node name and an E-RAB of any length, and does
	// without some mandatory IEs.
	_, err = Encode(m)
	if e, ok := errors.AsType[*IEError](err); ok {
		_, c, _ := messages.Inspect(b)
		if errors.Is(err, ap.ErrNodeName) || c.Lacks(int64(e.ID)) || len(b) > ap.Fragment && strings.Contains(err.Error(), "too many") {
			return nil
		}
	}
	roundTrip(t, m)
	return nil
}

func TestCutMessageIsRefusedAndChangedOneCausesNoPanic(t *testing.T) {
	for _, e := range examples {
		b := must(Encode(e.m))
		for n := range b {
			if checkPDU(t, b[:n:n]) == nil {
				t.Errorf("%s is accepted when cut to %d octets", e.m.MessageName(), n)
			}
		}
		// Lengths that fit let the cut reach the library.
		for i, f := range fieldsOf(b) {
			for n := range f.Value {
				fields := fieldsOf(b)
				fields[i].Value = f.Value[:n]
				if checkPDU(t, pduOf(e.m, fields)) == nil {
					t.Errorf("%s is accepted with IE %d cut to %d octets", e.m.MessageName(), f.ID, n)
				}
			}
		}
		codectest.Mutate(b, func(changed []byte) { _ = checkPDU(t, changed) })
	}
}

func FuzzTransparentContainer(f *testing.F) {
	for _, example := range transparentExamples {
		f.Add(must(encodeTransparent(example)))
	}
	f.Fuzz(func(t *testing.T, b []byte) {
		testenv.Parsing.Hold(t, len(b), func() {
			// A history of only UTRAN or GERAN is read as empty, and cannot be sent so.
			if c, err := DecodeSourceToTarget(b); err == nil && len(c.History) > 0 && len(b) < ap.Fragment {
				codectest.ComesBack(t, c, (*SourceToTarget).Encode, DecodeSourceToTarget)
			}
			if c, err := DecodeTargetToSource(b); err == nil && len(b) < ap.Fragment {
				codectest.ComesBack(t, c, (*TargetToSource).Encode, DecodeTargetToSource)
			}
		})
	})
}

func FuzzDecode(f *testing.F) {
	for _, e := range examples {
		f.Add(must(Encode(e.m)))
	}
	f.Fuzz(func(t *testing.T, b []byte) { testenv.Parsing.Hold(t, len(b), func() { _ = checkPDU(t, b) }) })
}
