package nrrrc

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"math"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/cellrig/cellrig/internal/asn1gen/tshark"
	"github.com/cellrig/cellrig/proto/internal/codectest"
	"github.com/cellrig/cellrig/proto/internal/nrasn"
	"github.com/cellrig/cellrig/proto/internal/uper"
	"github.com/cellrig/cellrig/proto/mobility"
)

var (
	bareHandover = must(EncodeReconfiguration(handover))
	command      = must(EncodeHandoverCommand(bareHandover))
	preparation  = &HandoverPreparation{
		Capabilities:    []CapabilityContainer{{RATNR, must(EncodeNRCapability([]uint16{78}, nil))}},
		Source:          must(EncodeReconfiguration(&Reconfiguration{AddDRBs: []DRB{{ID: 3, Session: 9}}})),
		Reestablishment: &mobility.ReestablishmentInfo{SourcePCI: 1007, ShortMAC: 0xbeef},
	}
)

func containerFrames() []tshark.Frame {
	return []tshark.Frame{
		frameOf("rrc_reconf", bareHandover, "physCellId=1007 newUE_Identity=17921"),
		frameOf("handovercommand_msg", command, "physCellId=1007 nextHopChainingCount=7"),
		frameOf("handoverpreparationinformation_msg", must(EncodeHandoverPreparation(preparation)),
			"bandNR=78 pdu_Session=9 sourcePhysCellId=1007 targetCellShortMAC_I=beef"),
	}
}

func TestContainersComeBackAsTheyWereSent(t *testing.T) {
	for _, p := range []*HandoverPreparation{preparation, {}} {
		if got, err := DecodeHandoverPreparation(must(EncodeHandoverPreparation(p))); err != nil || !reflect.DeepEqual(got, p) {
			t.Errorf("%+v came back as %+v, %v", p, got, err)
		}
	}
	if got, err := DecodeReconfiguration(must(DecodeHandoverCommand(command))); err != nil || !reflect.DeepEqual(got, handover) {
		t.Errorf("the handover came back as %+v, %v", got, err)
	}
}

func TestDamagedContainerIsRefusedByNameAndCausesNoPanic(t *testing.T) {
	for name, c := range map[string]struct {
		b      []byte
		decode func([]byte) error
	}{
		"RRCReconfiguration":             {bareHandover, func(b []byte) error { _, err := DecodeReconfiguration(b); return err }},
		"HandoverCommand":                {command, func(b []byte) error { _, err := DecodeHandoverCommand(b); return err }},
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

// The octets are worked out from TS 38.331 §7.4: 10, 36 and 16 bits, and two of padding.
func TestShortMACInputHasPCIThenCellThenCRNTI(t *testing.T) {
	const want uint64 = (1007<<52 | 0xf00000011<<16 | 0x4601) << 2
	if got := must(ShortMACInput(1007, 0xf00000011, 0x4601)); hex.EncodeToString(got) != fmt.Sprintf("%016x", want) {
		t.Errorf("got %x, want %x", got, want)
	}
	if _, err := ShortMACInput(1008, 0, 0); err == nil {
		t.Error("PCI 1008 was accepted")
	}
}

func TestReportedLevelsAreClamped(t *testing.T) {
	report := func(rat mobility.RAT, serving, high, low int) Message {
		return &MeasurementReport{ID: 1, ServingLevel: serving, RAT: rat, Neighbours: []mobility.Neighbour{{Level: high}, {Level: low}}}
	}
	checkRoundTrip(t, report(mobility.NR, 0, math.MaxInt, math.MinInt), report(mobility.NR, -31, -31, -157))
	checkRoundTrip(t, report(mobility.EUTRA, -158, -43, -142), report(mobility.EUTRA, -157, -44, -141))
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
		"measurement 1: timeToTrigger: 50ms is not one of [0s 40ms": with(a3, func(m *mobility.Measurement) { m.TimeToTrigger = 50 * time.Millisecond }),

		"reportInterval: 1h0m0s":              with(a3, func(m *mobility.Measurement) { m.ReportInterval = time.Hour }),
		"reportAmount: 3":                     with(a3, func(m *mobility.Measurement) { m.ReportAmount = 3 }),
		"a3-Offset: 15.5 dB":                  with(a3, func(m *mobility.Measurement) { m.Offset = 15.5 }),
		"a3-Offset: NaN dB":                   with(a3, func(m *mobility.Measurement) { m.Offset = math.NaN() }),
		"hysteresis: 0.3 dB":                  with(a3, func(m *mobility.Measurement) { m.Hysteresis = 0.3 }),
		"-141 dBm is outside -140..-43":       with(b1, func(m *mobility.Measurement) { m.Threshold = -141 }),
		"a2-Threshold: -157 dBm is outside":   with(a2, func(m *mobility.Measurement) { m.Threshold = -157 }),
		"the event is A2, where":              with(b1, func(m *mobility.Measurement) { m.Event = mobility.A2 }),
		"NR measures E-UTRA by one of [B1]":   with(b1, func(m *mobility.Measurement) { m.Event = mobility.A3 }),
		"measurement 64: there is no RAT 2":   with(b1, func(m *mobility.Measurement) { m.RAT = 2 }),
		"value 65 is outside 1..64":           with(b1, func(m *mobility.Measurement) { m.ID = 65 }),
		"measurement 1 is added twice":        measuring(a3, a3),
		"t304: 0s is not one of [50ms":        &Reconfiguration{Sync: &mobility.Target{}},
		"physCellId: value 1008":              &Reconfiguration{Sync: &mobility.Target{PCI: 1008, T304: time.Second}, NAS: [][]byte{downlinkNAS}},
		"nextHopChainingCount: value 8":       &Reestablishment{NCC: 8},
		"measResultListNR: size 9":            &MeasurementReport{ID: 1, Neighbours: make([]mobility.Neighbour, 9)},
		"MeasurementReport: there is no RAT ": &MeasurementReport{ID: 1, RAT: 2},
	} {
		if _, err := Encode(m); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error is %v, want %s", err, want)
		}
	}
}

func TestEveryListedDurationHasItsItemOfTheASN1(t *testing.T) {
	check := func(m Message, field string, d time.Duration) {
		want := fmt.Sprintf(`"%s":"ms%d"`, field, d.Milliseconds())
		if d >= time.Minute {
			want = fmt.Sprintf(`"%s":"min%d"`, field, d/time.Minute)
		}
		if got := must(Describe(DLDCCH, must(Encode(m)))).Fields; !bytes.Contains(got, []byte(want)) {
			t.Errorf("no %s in %s", want, got)
		}
	}
	m := a3
	for _, m.TimeToTrigger = range mobility.TimesToTrigger() {
		check(measuring(m), "timeToTrigger", m.TimeToTrigger)
	}
	for _, m.ReportInterval = range mobility.ReportIntervals(mobility.NR) {
		check(measuring(m), "reportInterval", m.ReportInterval)
	}
	for _, d := range mobility.T304Values() {
		check(&Reconfiguration{Sync: &mobility.Target{T304: d}}, "t304", d)
	}
}

func TestMeasurementThatIsNotModelledIsLeftOut(t *testing.T) {
	for name, change := range map[string]func(*nrasn.MeasConfig){
		"on RSRQ": func(c *nrasn.MeasConfig) {
			event := c.ReportConfigToAddModList[0].ReportConfig.ReportConfigNR.ReportType.EventTriggered.EventId.EventA3
			event.A3Offset = nrasn.MeasTriggerQuantityOffset{Rsrq: new(int64)}
		},
		"with an earlier object": func(c *nrasn.MeasConfig) { c.MeasIdToAddModList[0].MeasObjectId = 9 },
		"A3 on E-UTRA":           func(c *nrasn.MeasConfig) { c.MeasIdToAddModList[0].MeasObjectId = int64(b1.ID) },
	} {
		v := must(measuring(a3, b1).value())
		change(v.CriticalExtensions.RrcReconfiguration.MeasConfig)
		if got := must(DecodeReconfiguration(must(uper.Marshal(v)))); !reflect.DeepEqual(got, measuring(b1)) {
			t.Errorf("%s: got %+v", name, got.Measurements)
		}
	}
}

func TestChangedMobilityMessageIsRefusedOrComesBack(t *testing.T) {
	for _, s := range mobilitySamples {
		codectest.Mutate(must(Encode(s.message)), func(changed []byte) { checkOctets(t, s.message.Channel(), changed) })
	}
}
