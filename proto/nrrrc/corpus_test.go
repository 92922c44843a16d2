package nrrrc

import (
	"bytes"
	"encoding/hex"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/cellrig/cellrig/internal/testenv"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/internal/codectest"
	"github.com/cellrig/cellrig/proto/internal/nrasn"
	"github.com/cellrig/cellrig/proto/internal/uper"
)

// isCut reports whether a row is an RRCSetup that is an octet shorter than its own masterCellGroup claims, as two
// are. tshark reads zeros for what they lack. The length is worked out here, apart from the codec: with only SRB1
// configured, it is the 14 bits that end at bit 37.
func isCut(row testenv.Row) bool {
	b := must(hex.DecodeString(row.Hex))
	return row.Protocol == "nr-rrc.dl.ccch" && strings.HasPrefix(row.Hex, "204004") && len(b) == 4+int(b[3])<<5+int(b[4])>>3
}

// rowPDU returns a row's message, made whole as tshark makes it.
func rowPDU(row testenv.Row) (Channel, []byte) {
	b := must(hex.DecodeString(row.Hex))
	if isCut(row) {
		b = append(b, 0)
	}
	return Channel(slices.Index(channelNames, strings.TrimPrefix(row.Protocol, "nr-rrc."))), b
}

func TestCutRowsAreRefusedButStillDescribed(t *testing.T) {
	cut := 0
	for _, row := range testenv.Corpus(t, "nr-rrc") {
		if !isCut(row) {
			continue
		}
		cut++
		b := must(hex.DecodeString(row.Hex))
		if _, err := Decode(DLCCCH, b); !errors.Is(err, uper.ErrTruncated) {
			t.Errorf("line %d: error is %v, want truncation", row.Line, err)
		}
		d, err := Describe(DLCCCH, b)
		if err != nil || d.Message != "RRCSetup" || !bytes.Contains(d.Fields, []byte("ends 5 bits too soon")) {
			t.Errorf("line %d: described as %s %s, %v", row.Line, d.Message, d.Fields, err)
		}
	}
	if cut > 2 {
		t.Errorf("%d rows count as cut, where two are known", cut)
	}
}

func TestCorpusKeepsItsValueOrIsRefusedByName(t *testing.T) {
	for _, row := range testenv.Corpus(t, "nr-rrc") {
		t.Run(fmt.Sprint("line ", row.Line), func(t *testing.T) {
			channel, b := rowPDU(row)
			summary, _, _ := strings.Cut(row.Summary, ",")
			name := strings.ReplaceAll(summary, " ", "")
			m, err := Decode(channel, b)
			if unsupported, ok := errors.AsType[*proto.UnsupportedError](err); ok {
				if strings.TrimSuffix(unsupported.Message, "-r16") != name {
					t.Errorf("refused as %s; tshark says %s", unsupported.Message, summary)
				}
				return
			}
			if err != nil {
				t.Fatal(err)
			}
			if m.MessageName() != name {
				t.Errorf("decoded as %s; tshark says %s", m.MessageName(), summary)
			}
			checkRoundTrip(t, m, m)
			codectest.KeepsValue(t, b, func() uper.Value { return newEnvelope(channel) })
			if d := must(Describe(channel, b)); bytes.Contains(d.Fields, []byte(`"error"`)) {
				t.Errorf("a contained value does not decode: %s", d.Fields)
			}
		})
	}
}

// The cell groups of real gNBs and the capabilities of real phones reach far more types than our own do.
func TestContainedValuesOfTheCorpusKeepTheirValue(t *testing.T) {
	cellGroups, capabilities := 0, 0
	checkCellGroup := func(b []byte) {
		if b != nil {
			cellGroups++
			codectest.KeepsValue(t, b, func() uper.Value { return new(nrasn.CellGroupConfig) })
		}
	}
	for _, row := range testenv.Corpus(t, "nr-rrc") {
		channel, b := rowPDU(row)
		m, _ := Decode(channel, b)
		switch m := m.(type) {
		case *Setup:
			var v nrasn.DLCCCHMessage
			must(0, uper.Unmarshal(b, &v))
			checkCellGroup(v.Message.C1.RrcSetup.CriticalExtensions.RrcSetup.MasterCellGroup)
		case *Reconfiguration:
			var v nrasn.DLDCCHMessage
			must(0, uper.Unmarshal(b, &v))
			checkCellGroup(v.Message.C1.RrcReconfiguration.CriticalExtensions.RrcReconfiguration.NonCriticalExtension.MasterCellGroup)
		case *CapabilityInformation:
			for _, c := range m.Containers {
				if c.RAT == RATNR {
					capabilities++
					codectest.KeepsValue(t, c.Value, func() uper.Value { return new(nrasn.UENRCapability) })
				}
			}
			if got := must(DecodeRadioAccessCapability(must(EncodeRadioAccessCapability(m.Containers)))); !reflect.DeepEqual(got, m.Containers) {
				t.Errorf("line %d: the containers changed on their way through NGAP's wrapping", row.Line)
			}
		}
	}
	if cellGroups == 0 || capabilities == 0 {
		t.Errorf("found %d cell groups and %d capabilities", cellGroups, capabilities)
	}
}
