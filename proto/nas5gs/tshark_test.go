package nas5gs

import (
	"fmt"
	"reflect"
	"strings"
	"testing"

	"github.com/cellrig/cellrig/proto/internal/nasframe/nastest"
)

func TestTsharkReadsEachExampleAsMeant(t *testing.T) {
	var messages [][]byte
	for _, e := range examples {
		messages = append(messages, mustEncode(e.message))
	}
	for i, packet := range nastest.Dissect(t, "nas-5gs", messages) {
		packet.Check(t, fmt.Sprintf("%T", examples[i].message), examples[i].fields, map[string]string{"": "nas_5gs"})
	}
}

func TestEachMessageHasAFullExampleThatReadsBack(t *testing.T) {
	covered := map[uint8]bool{}
	for _, e := range examples {
		covered[e.message.messageType()] = true
		b := roundTrip(t, e.message)
		if d, err := Describe(b); err != nil || strings.Contains(string(d.Fields), "OtherIEs") {
			t.Errorf("%T is described as %s, %v", e.message, d.Fields, err)
		}
		for field, value := range reflect.ValueOf(e.message).Elem().Fields() {
			// QoSError is never sent, and the two rates must differ to show their order.
			if value.IsZero() && field.Name != "QoSError" && field.Name != "IntegrityRateDownlink" {
				t.Errorf("the example of %T lacks %s", e.message, field.Name)
			}
		}
	}
	for messageType, l := range layouts {
		if l != nil && !covered[uint8(messageType)] {
			t.Errorf("%T has no example", l.newMessage())
		}
	}
}
