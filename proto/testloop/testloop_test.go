package testloop

import (
	"bytes"
	"encoding/json"
	"errors"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/cellrig/cellrig/internal/testenv"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/internal/nasframe/nastest"
)

var examples = []struct {
	message     Message
	hex, fields string
}{
	{&ActivateTestMode{}, "0f84 01", ".ue_tl_mode=1"},
	{&ActivateTestModeComplete{}, "0f85", ""},
	{&DeactivateTestMode{}, "0f86", ""},
	{&DeactivateTestModeComplete{}, "0f87", ""},
	{&CloseLoop{Delay: 5 * time.Second}, "0f80 01 05", ".ue_tl_mode=1;.ue_tl_b_ip_pdu_delay=5"},
	{&CloseLoop{Delay: MaxDelay}, "0f80 01 ff", ".ue_tl_b_ip_pdu_delay=255"},
	{&CloseLoopComplete{}, "0f81", ""},
	{&OpenLoop{}, "0f82", ""},
	{&OpenLoopComplete{}, "0f83", ""},
}

func TestEachMessageHasItsOctetsAndReadsBack(t *testing.T) {
	for _, e := range examples {
		b, err := Encode(e.message)
		if err != nil || !bytes.Equal(b, nastest.Octets(t, e.hex)) || !Is(b) {
			t.Errorf("%T is %x, %v; want %s", e.message, b, err, e.hex)
		}
		if m, err := Decode(b); err != nil || !reflect.DeepEqual(m, e.message) {
			t.Errorf("%x reads as %+v, %v", b, m, err)
		}
	}
}

func TestTsharkReadsEachMessageAsMeant(t *testing.T) {
	var messages [][]byte
	for _, e := range examples {
		messages = append(messages, nastest.Octets(t, e.hex))
	}
	for i, packet := range nastest.Dissect(t, "nas-eps_plain", messages) {
		name := examples[i].message.MessageName()
		packet.Check(t, name, examples[i].fields, map[string]string{"": "gsm_a.dtap.epc"})
		if !packet.Says(": "+name+" (", "gsm_a.dtap.msg_tp_type") {
			t.Errorf("tshark calls %s %q", name, packet.Labels["gsm_a.dtap.msg_tp_type"])
		}
	}
}

func TestOtherModesAndMessagesAreRefusedByName(t *testing.T) {
	for text, want := range map[string]string{
		"0f84 00":    "ACTIVATE TEST MODE for UE test loop mode A",
		"0f80 00 00": "CLOSE UE TEST LOOP for UE test loop mode A",
		"0f80 07":    "CLOSE UE TEST LOOP for UE test loop mode H",
		"0f88 00":    "RESET UE POSITIONING STORED INFORMATION",
	} {
		_, err := Decode(nastest.Octets(t, text))
		if e, ok := errors.AsType[*proto.UnsupportedError](err); !ok || e.Message != want {
			t.Errorf("%s: %v, want %s", text, err, want)
		}
	}
}

func TestBadMessageOrDelayGetsAnErrorThatNamesTheCause(t *testing.T) {
	for text, want := range map[string]string{
		"": "too short", "0f": "too short", "1f85": "not 0x1f", "0f40": "type 0x40", "0f84": "lacks the UE test loop mode",
		"0f8001": "lacks the IP PDU delay", "0f840f": "reserved UE test loop mode 15",
	} {
		if m, err := Decode(nastest.Octets(t, text)); m != nil || err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: %v, %v; want %q", text, m, err, want)
		}
	}
	for _, delay := range []time.Duration{-time.Second, time.Millisecond, MaxDelay + time.Second} {
		if b, err := Encode(&CloseLoop{Delay: delay}); err == nil || !strings.Contains(err.Error(), delay.String()) {
			t.Errorf("%v gave %x, %v", delay, b, err)
		}
	}
}

func TestDescribeShowsAZeroDelayAndExtraOctets(t *testing.T) {
	d, err := Describe(nastest.Octets(t, "0f80 01 00 1234"))
	want := `CLOSE UE TEST LOOP {"Delay":"0s","OtherIEs":[{"IEI":"12","Octets":"1234","Note":"not read"}]}`
	if got := d.Message + " " + string(d.Fields); err != nil || got != want {
		t.Errorf("got %s, %v", got, err)
	}
}

func FuzzDecode(f *testing.F) {
	for _, e := range examples {
		f.Add(nastest.Octets(f, e.hex))
	}
	f.Fuzz(func(t *testing.T, b []byte) {
		testenv.Parsing.Hold(t, len(b), func() {
			m, err := Decode(b)
			if err != nil {
				return
			}
			if d, err := Describe(b); err != nil || !json.Valid(d.Fields) {
				t.Fatalf("described as %s, %v", d.Fields, err)
			}
			encoded, _ := Encode(m)
			if again, err := Decode(encoded); err != nil || !reflect.DeepEqual(again, m) {
				t.Fatalf("%+v reads back as %+v, %v", m, again, err)
			}
		})
	})
}
