package naseps

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/cellrig/cellrig/proto/internal/nasframe/nastest"
	"github.com/cellrig/cellrig/proto/qos"
)

var abbreviations = map[string]string{"": "nas_eps", "gmm": "gsm_a.gm.gmm", "sm": "gsm_a.gm.sm", "dtap": "gsm_a.dtap"}

// dissect puts a security header on each message, without which tshark finds fault with those of ESM.
func dissect(t *testing.T, messages []Message) []nastest.Packet {
	var all [][]byte
	for _, m := range messages {
		p := Protected{Header: Integrity, Payload: mustEncode(m)}
		if _, own := m.(*ServiceRequest); own {
			p.Header = ServiceRequestHeader
		}
		all = append(all, p.Bytes())
	}
	return nastest.Dissect(t, "nas-eps", all)
}

func TestTsharkReadsEachExampleAsMeant(t *testing.T) {
	var messages []Message
	for _, e := range examples {
		messages = append(messages, e.message)
	}
	for i, packet := range dissect(t, messages) {
		m := examples[i].message
		packet.Check(t, fmt.Sprintf("%T", m), examples[i].fields, abbreviations)
		if !packet.Says(" "+m.MessageName()+" ", "nas_eps.nas_msg_emm_type", "nas_eps.nas_msg_esm_type", "nas_eps.security_header_type") {
			t.Errorf("tshark does not call %T %s", m, m.MessageName())
		}
		if _, hasZone := m.(*MMInformation); hasZone && !packet.Says("GMT - 3 hours 30 minutes", "gsm_a.dtap.timezone") {
			t.Errorf("the time zone is shown as %q", packet.Labels["gsm_a.dtap.timezone"])
		}
	}
}

func TestTsharkReadsBitRatesAtTheEdgesOfEachScale(t *testing.T) {
	rates := []qos.BitRate{1e3, 63e3, 64e3, 568e3, 576e3, 8640e3, 8700e3, 16e6, 17e6, 128e6, 130e6, 256e6, 260e6, 500e6, 510e6, 1500e6, 1600e6, 10e9}
	var messages []Message
	for _, rate := range rates {
		messages = append(messages, &ModifyBearerRequest{QoS: &qos.Bearer{Class: 1, Maximum: qos.Rates{Downlink: rate}}})
	}
	for i, packet := range dissect(t, messages) {
		roundTrip(t, messages[i])
		want := fmt.Sprintf(" %d kbps", rates[i]/kbps)
		if rates[i] > 16*mbps {
			want = fmt.Sprintf(" %d Mbps", rates[i]/mbps)
		}
		if !packet.Says(want, "nas_eps.esm.mbr_dl", "nas_eps.esm.embr_dl") {
			t.Errorf("%s is shown as %q", want, packet.Labels["nas_eps.esm.embr_dl"])
		}
	}
}

func TestEachMessageHasAFullExampleThatReadsBack(t *testing.T) {
	covered := map[reflect.Type]bool{}
	for _, e := range examples {
		covered[reflect.TypeOf(e.message)] = true
		d, err := Describe(roundTrip(t, e.message), senderOf(e.message))
		if err != nil || strings.Contains(string(d.Fields), "OtherIEs") {
			t.Errorf("%T is described as %s, %v", e.message, d.Fields, err)
		}
		for field, value := range reflect.ValueOf(e.message).Elem().Fields() {
			if value.IsZero() && field.Name != "TFTError" { // which is never sent
				t.Errorf("the example of %T lacks %s", e.message, field.Name)
			}
		}
	}
	for _, l := range slices.Concat(layouts[0][:], layouts[1][:], []*layout{serviceRequestLayout}) {
		if l != nil && !covered[reflect.TypeOf(l.newMessage())] {
			t.Errorf("%T has no example", l.newMessage())
		}
	}
}
