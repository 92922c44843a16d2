package ngap

import (
	"encoding/json"
	"errors"
	"reflect"
	"testing"

	"github.com/cellrig/cellrig/internal/testenv"
	"github.com/cellrig/cellrig/proto/internal/ap"
	"github.com/cellrig/cellrig/proto/internal/codectest"
)

// transferExamples has one of each transfer.
var transferExamples = append([]transfer{
	&setupRequest, &setupResponse, &SetupUnsuccessfulTransfer{CauseSliceNotSupported},
	&modifyRequest, &modifyResponse, &ModifyUnsuccessfulTransfer{CauseUnknownSessionID},
	&ReleaseCommandTransfer{CauseNormalRelease}, &ReleaseResponseTransfer{},
	secured(SecurityIndication{ProtectionRequired, ProtectionPreferred, true}),
}, handoverTransfers...)

// checkPDU requires that Decode and Describe agree on any octets, and that what they accept comes back.
func checkPDU(t *testing.T, b []byte) error {
	m, err := Decode(b)
	d, describeErr := Describe(b)
	if (err == nil) != (describeErr == nil) || err == nil && !json.Valid(d.Fields) {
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
	// Reading is the more lenient in two ways: it takes any node name, and does without some mandatory IEs.
	_, err = Encode(m)
	if e, ok := errors.AsType[*IEError](err); ok {
		_, c, _ := messages.Inspect(b)
		if errors.Is(err, ap.ErrNodeName) || c.Lacks(int64(e.ID)) {
			return nil
		}
	}
	roundTrip(t, m)
	return nil
}

// checkTransfers has every transfer decoder read b. Refusing it is as good as reading it.
func checkTransfers(t *testing.T, b []byte) {
	for _, example := range transferExamples {
		_ = transferRoundTrip(t, reflect.TypeOf(example).Elem(), b)
	}
}

func TestCutMessageIsRefusedAndChangedOneCausesNoPanic(t *testing.T) {
	for _, e := range examples {
		b := must(Encode(e.m))
		for n := range b {
			if checkPDU(t, b[:n:n]) == nil {
				t.Errorf("%s is accepted when cut to %d octets", e.m.MessageName(), n)
			}
		}
		// Lengths that fit let the cut reach the layout of each IE.
		for i, f := range fieldsOf(e.m) {
			for n := range f.Value {
				fields := fieldsOf(e.m)
				fields[i].Value = f.Value[:n]
				if checkPDU(t, pduOf(e.m, fields)) == nil {
					t.Errorf("%s is accepted with IE %d cut to %d octets", e.m.MessageName(), f.ID, n)
				}
			}
		}
		codectest.Mutate(b, func(changed []byte) { _ = checkPDU(t, changed) })
	}
}

func TestCutTransferIsRefusedAndChangedOneCausesNoPanic(t *testing.T) {
	for _, example := range transferExamples {
		b := must(encodeTransfer(example))
		for n := range b {
			if transferRoundTrip(t, reflect.TypeOf(example).Elem(), b[:n:n]) == nil {
				t.Errorf("%s is accepted when cut to %d octets", example.name(), n)
			}
		}
		codectest.Mutate(b, func(changed []byte) { checkTransfers(t, changed) })
	}
}

func FuzzDecode(f *testing.F) {
	for _, e := range examples {
		f.Add(must(Encode(e.m)))
	}
	f.Fuzz(func(t *testing.T, b []byte) { testenv.Parsing.Hold(t, len(b), func() { _ = checkPDU(t, b) }) })
}

func FuzzTransferOrTransparentContainer(f *testing.F) {
	for i, example := range transferExamples {
		f.Add(uint8(i), must(encodeTransfer(example)))
	}
	f.Fuzz(func(t *testing.T, which uint8, b []byte) {
		typ := reflect.TypeOf(transferExamples[int(which)%len(transferExamples)]).Elem()
		testenv.Parsing.Hold(t, len(b), func() { _ = transferRoundTrip(t, typ, b) })
	})
}
