package lterrc

import (
	"bytes"
	"encoding/hex"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/cellrig/cellrig/internal/asn1gen/tshark"
	"github.com/cellrig/cellrig/internal/testenv"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/internal/codectest"
	"github.com/cellrig/cellrig/proto/internal/lteasn"
	"github.com/cellrig/cellrig/proto/internal/uper"
)

func rowPDU(row testenv.Row) (Channel, []byte) {
	return Channel(slices.Index(channels, strings.TrimPrefix(row.Protocol, "lte-rrc."))), must(hex.DecodeString(row.Hex))
}

func TestCorpusKeepsItsValueOrIsRefusedByName(t *testing.T) {
	for _, row := range testenv.Corpus(t, "lte-rrc") {
		t.Run(fmt.Sprint("line ", row.Line), func(t *testing.T) {
			channel, b := rowPDU(row)
			name := tshark.SummaryName(row.Summary)
			m, err := Decode(channel, b)
			if unsupported, ok := errors.AsType[*proto.UnsupportedError](err); ok {
				if unsupported.Message != name {
					t.Errorf("refused as %s; tshark says %s", unsupported.Message, name)
				}
				return
			}
			if err != nil {
				t.Fatal(err)
			}
			if m.MessageName() != name {
				t.Errorf("decoded as %s; tshark says %s", m.MessageName(), name)
			}
			checkRoundTrip(t, m, m)
			codectest.KeepsValue(t, b, func() uper.Value { return newEnvelope(channel) })
			if d := must(Describe(channel, b)); bytes.Contains(d.Fields, []byte(`"error"`)) {
				t.Errorf("a contained value does not decode: %s", d.Fields)
			}
		})
	}
}

// The capabilities of real phones reach far more types than our own do.
func TestCapabilitiesOfTheCorpusKeepTheirValue(t *testing.T) {
	found := 0
	for _, row := range testenv.Corpus(t, "lte-rrc") {
		m, _ := Decode(rowPDU(row))
		info, ok := m.(*CapabilityInformation)
		if !ok {
			continue
		}
		for _, c := range info.Containers {
			if c.RAT == RATEUTRA {
				found++
				codectest.KeepsValue(t, c.Value, func() uper.Value { return new(lteasn.UEEUTRACapability) })
			}
		}
		if got := must(DecodeRadioAccessCapability(must(EncodeRadioAccessCapability(info.Containers)))); !reflect.DeepEqual(got, info.Containers) {
			t.Errorf("line %d: the containers changed on their way through S1AP's wrapping", row.Line)
		}
	}
	if found == 0 {
		t.Error("found no capability")
	}
}
