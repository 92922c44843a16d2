package lterrc

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/cellrig/cellrig/internal/asn1gen/tshark"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/internal/codectest"
	"github.com/cellrig/cellrig/proto/mobility"
)

var preparation = &HandoverPreparation{
	Capabilities: []CapabilityContainer{{RATEUTRA, must(EncodeEUTRACapability([]uint16{20}, nil))}},
	Source: &SourceConfig{
		Measurements: mobility.MeasConfig{Add: []mobility.Measurement{a3}},
		SRB2:         true, DRBs: []DRB{{ID: 1, EBI: 5}}, Algorithms: *algorithms, CRNTI: 0x4601, Frequency: 66886,
		SIB1: SIB1{PLMNs: []ident.PLMN{home}, TAC: 2, Cell: 0x101, QRxLevMin: -120, Band: 66, EmergencySupport: true},
	},
	Reestablishment: &mobility.ReestablishmentInfo{SourcePCI: 503, ShortMAC: 0xbeef},
}

func preparationFrame() tshark.Frame {
	fields := strings.Fields("ue_Category=4 a3_Offset=-5 srb_Identity=1,2 eps_BearerIdentity=5 cipheringAlgorithm=1 sourceUE_Identity=4601 " +
		"trackingAreaCode=0002 freqBandIndicator_v9e0=66 sourceDl_CarrierFreq=65535 sourceDl_CarrierFreq_v9e0=66886 " +
		"sourcePhysCellId=503 targetCellShortMAC_I=beef")
	return tshark.Frame{
		Dissector: "lte_rrc.handover_prep_info", // the one name with an underscore, which its fields do not share
		PDU:       must(EncodeHandoverPreparation(preparation)),
		Fields:    "lte-rrc." + strings.Join(fields, " lte-rrc."),
	}
}

func TestPreparationComesBackAsItWasSent(t *testing.T) {
	plain := &SourceConfig{Frequency: 1575, SIB1: SIB1{PLMNs: []ident.PLMN{home}, QRxLevMin: -140, Band: 3}}
	for _, p := range []*HandoverPreparation{preparation, {Source: plain}, {}} {
		if got, err := DecodeHandoverPreparation(must(EncodeHandoverPreparation(p))); err != nil || !reflect.DeepEqual(got, p) {
			t.Errorf("%+v came back as %+v, %v", p, got, err)
		}
	}
}

// tshark has no dissector by this name, so the octets are worked out from TS 36.331 §10.2.2: five bits of choices
// and presence, a length, and the message.
func TestHandoverCommandWrapsItsMessage(t *testing.T) {
	message := []byte{0xab, 0xcd}
	b := must(EncodeHandoverCommand(message))
	if want := fmt.Sprintf("%08x", 0x02abcd<<3); hex.EncodeToString(b) != want {
		t.Errorf("got %x, want %s", b, want)
	}
	if got, err := DecodeHandoverCommand(b); err != nil || !bytes.Equal(got, message) {
		t.Errorf("it came back as %x, %v", got, err)
	}
}

func TestDamagedContainerIsRefusedByNameAndCausesNoPanic(t *testing.T) {
	for name, c := range map[string]struct {
		b      []byte
		decode func([]byte) error
	}{
		"HandoverCommand":                {must(EncodeHandoverCommand(must(Encode(handover)))), func(b []byte) error { _, err := DecodeHandoverCommand(b); return err }},
		"HandoverPreparationInformation": {must(EncodeHandoverPreparation(preparation)), func(b []byte) error { _, err := DecodeHandoverPreparation(b); return err }},
	} {
		for _, bad := range [][]byte{nil, c.b[:len(c.b)-1], {0xff}} {
			if err := c.decode(bad); err == nil || !strings.HasPrefix(err.Error(), "decoding "+name) {
				t.Errorf("%s %x: error is %v", name, bad, err)
			}
		}
		codectest.Mutate(c.b, func(changed []byte) { _ = c.decode(changed) })
	}
}

// The octets are worked out from TS 36.331 §7.1: 28, 9 and 16 bits, and three of padding.
func TestShortMACInputHasCellThenPCIThenCRNTI(t *testing.T) {
	const want uint64 = (0xf000011<<25 | 503<<16 | 0x4601) << 3
	if got := must(ShortMACInput(503, 0xf000011, 0x4601)); hex.EncodeToString(got) != fmt.Sprintf("%014x", want) {
		t.Errorf("got %x, want %x", got, want)
	}
}

func measuring(m ...mobility.Measurement) *Reconfiguration {
	return &Reconfiguration{Measurements: mobility.MeasConfig{Add: m}}
}

func TestMobilityValueThatTheASN1CannotHoldIsRefused(t *testing.T) {
	with := func(m mobility.Measurement, change func(*mobility.Measurement)) Message {
		change(&m)
		return measuring(m)
	}
	for want, m := range map[string]Message{
		"reportInterval: 20.48s":            with(a3, func(m *mobility.Measurement) { m.ReportInterval = 20480 * time.Millisecond }),
		"-29 dBm is outside -156..-30":      with(b1, func(m *mobility.Measurement) { m.Threshold = -29 }),
		"a2-Threshold: -141 dBm is outside": with(a2, func(m *mobility.Measurement) { m.Threshold = -141 }),
		"E-UTRA measures NR by one of [B1]": with(b1, func(m *mobility.Measurement) { m.Event = mobility.A3 }),
		"value 33 is outside 1..32":         with(b1, func(m *mobility.Measurement) { m.ID = 33 }),
		"carrierFreq-v9e0: value 262144":    with(a3, func(m *mobility.Measurement) { m.Frequency = 262144 }),
		"t304: 3s is not one of":            &Reconfiguration{Mobility: &mobility.Target{T304: 3 * time.Second}},
		"targetPhysCellId: value 504":       &Reconfiguration{Mobility: &mobility.Target{PCI: 504, T304: time.Second}},
		"must have Algorithms":              &Reconfiguration{Security: &HandoverSecurity{From5GS: true}},
		"cannot have KeyChange":             &Reconfiguration{Security: &HandoverSecurity{From5GS: true, Algorithms: algorithms, KeyChange: true}},
		"reestablishmentCause":              &ReestablishmentRequest{Cause: 4},
	} {
		if _, err := Encode(m); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error is %v, want %s", err, want)
		}
	}
}

func TestEveryListedDurationHasItsItemOfTheASN1(t *testing.T) {
	check := func(m Message, field string, d time.Duration) {
		want := fmt.Sprintf(`"%s":"ms%d`, field, d.Milliseconds())
		if d >= time.Minute {
			want = fmt.Sprintf(`"%s":"min%d`, field, d/time.Minute)
		}
		got := string(must(Describe(DLDCCH, must(Encode(m)))).Fields)
		if !strings.Contains(got, want+`"`) && !strings.Contains(got, want+"-v") {
			t.Errorf("no %s in %s", want, got)
		}
	}
	m := a3
	for _, m.TimeToTrigger = range mobility.TimesToTrigger() {
		check(measuring(m), "timeToTrigger", m.TimeToTrigger)
	}
	for _, m.ReportInterval = range mobility.ReportIntervals(mobility.EUTRA) {
		check(measuring(m), "reportInterval", m.ReportInterval)
	}
	for _, d := range mobility.T304Values() {
		check(&Reconfiguration{Mobility: &mobility.Target{T304: d}}, "t304", d)
	}
}
