package s1ap

import (
	"fmt"
	"strings"
	"testing"

	"github.com/cellrig/cellrig/internal/asn1gen/tshark"
)

func frameOf(pdu []byte, fields string) tshark.Frame {
	return tshark.Frame{Dissector: "s1ap", PDU: pdu, Fields: fields}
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
	theirs := tshark.Values(t, "s1ap")
	for group, names := range causeNames {
		for value := range names {
			if got, want := NewCause(group, uint8(value)).String(), fmt.Sprint(group, ": ", theirs[fmt.Sprint(group, " ", value)]); got != want {
				t.Errorf("got %q, want %q", got, want)
			}
		}
	}
}

func TestValuesLongEnoughToFragmentSurvive(t *testing.T) {
	var frames []tshark.Frame
	for _, size := range []int{127, 128, 16360, 16382, 16383, 16384, 16385, 32768, 65536, 70000} {
		nas := "27" + strings.Repeat("e5", size-1) // ciphered, so that tshark does not look inside
		m := &NASNonDeliveryIndication{testIDs, unhex(nas), CauseUserInactivity}
		frames = append(frames, frameOf(roundTrip(t, m), "radioNetwork=20 NAS_PDU="+nas))
	}
	tshark.Check(t, frames)
}
