package naseps

import (
	"reflect"
	"testing"

	"github.com/cellrig/cellrig/internal/testenv"
	"github.com/cellrig/cellrig/proto/qos"
)

// These are the IEs that also travel in 5GSM and on N26, where no row of a message has checked their length.
func FuzzLoneIEs(f *testing.F) {
	for _, e := range examples {
		if field := reflect.ValueOf(e.message).Elem().FieldByName("TFT"); field.IsValid() {
			b, _ := EncodeTFT(field.Interface().(TFT))
			f.Add(b, []byte{})
		}
	}
	rates := qos.Rates{Uplink: 1e6, Downlink: 1e11}
	value, extended := EncodeQoS(qos.Bearer{Class: 1, Maximum: rates, Guaranteed: rates})
	f.Add(value, extended)
	value, extended = EncodeAMBR(rates)
	f.Add(value, extended)
	f.Add(capability.Bytes(), gprs)
	f.Fuzz(func(t *testing.T, b, more []byte) {
		testenv.Parsing.Hold(t, len(b)+len(more), func() {
			same := func(v, again any, err error) {
				if err != nil || !reflect.DeepEqual(again, v) {
					t.Fatalf("%+v came back as %+v, %v", v, again, err)
				}
			}
			if v, err := ParseQoS(b, more); err == nil {
				again, err := ParseQoS(EncodeQoS(v))
				same(v, again, err)
			}
			if v, err := ParseAMBR(b, more); err == nil {
				again, err := ParseAMBR(EncodeAMBR(v))
				same(v, again, err)
			}
			if v, err := ParseNetworkCapability(b); err == nil {
				again, err := ParseNetworkCapability(v.Bytes())
				same(v, again, err)
				replayed, err := parseSecurityCapability(v.Replay(more).Bytes())
				same(v.Replay(more), replayed, err)
			}
			if v, err := parseSecurityCapability(b); err == nil {
				again, err := parseSecurityCapability(v.Bytes())
				same(v, again, err)
			}
			if v, err := ParseTFT(b); err == nil && len(b) <= mustTFT.Max {
				written, err := EncodeTFT(v)
				again, _ := ParseTFT(written)
				same(v, again, err)
			}
		})
	})
}
