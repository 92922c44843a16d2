package ngap

import (
	"encoding/hex"
	"fmt"
	"testing"

	"github.com/cellrig/cellrig/internal/asn1gen/tshark"
)

func frameOf(pdu []byte, fields string) tshark.Frame {
	return tshark.Frame{Dissector: "ngap", PDU: pdu, Fields: fields}
}

func TestTsharkReadsEveryMessageAsItWasMeant(t *testing.T) {
	var frames []tshark.Frame
	for _, e := range examples {
		frames = append(frames, frameOf(must(Encode(e.m)), e.want))
	}
	tshark.Check(t, frames)
	for i, name := range tshark.Names(t, frames) {
		if want := examples[i].m.MessageName(); name != want {
			t.Errorf("%s: tshark calls it %q", want, name)
		}
	}
}

func TestCauseNamesAreThoseOfTshark(t *testing.T) {
	theirs := tshark.Values(t, "ngap")
	for c := range causeNames {
		// An older tshark lacks the newest causes.
		want, ok := theirs[fmt.Sprint(c.Group(), " ", c.Value())]
		if newest := c == CauseUENotInServingArea || c.Group() == GroupRadioNetwork && c > CauseCAGOnlyAccessDenied; !ok && newest {
			continue
		}
		if want = fmt.Sprint(c.Group(), ": ", want); c.String() != want {
			t.Errorf("got %q, want %q", c, want)
		}
	}
}

func TestValuesLongEnoughToFragmentSurvive(t *testing.T) {
	var frames []tshark.Frame
	sizes := []int{127, 128, 16360, 16382, 16383, 16384, 16385, 32768, 65536, 70000}
	for _, size := range sizes {
		m := &NASNonDeliveryIndication{testIDs, make([]byte, size), CauseUserInactivity}
		for i := range m.NAS {
			m.NAS[i] = byte(i % 251)
		}
		copy(m.NAS, unhex("7e02")) // ciphered, so that tshark does not look inside
		frames = append(frames, frameOf(roundTrip(t, m), "radioNetwork=20 NAS_PDU="+hex.EncodeToString(m.NAS)))
	}
	tshark.Check(t, frames)
}
