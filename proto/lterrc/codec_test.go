package lterrc

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"errors"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/internal/codectest"
	"github.com/cellrig/cellrig/proto/internal/lteasn"
	"github.com/cellrig/cellrig/proto/internal/uper"
)

func checkRoundTrip(t *testing.T, m, want Message) {
	t.Helper()
	b, err := Encode(m)
	if err != nil {
		t.Fatal(err)
	}
	if got, err := Decode(m.Channel(), b); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("%s came back as %+v, %v; want %+v", m.MessageName(), got, err, want)
	}
}

func TestEveryMessageComesBackAsItWasSent(t *testing.T) {
	for _, s := range samples {
		checkRoundTrip(t, s.message, s.message)
	}
	long := &ULInformationTransfer{NAS: bytes.Repeat([]byte{1, 2, 3}, 30000)}
	checkRoundTrip(t, long, long)
	checkRoundTrip(t, &DLInformationTransfer{}, &DLInformationTransfer{NAS: []byte{}})
}

func TestValuesBetweenStepsAreRoundedUp(t *testing.T) {
	plmns := []ident.PLMN{home}
	checkRoundTrip(t, &Reject{1001 * time.Millisecond, 1}, &Reject{2 * time.Second, time.Second})
	checkRoundTrip(t, &SIB1{PLMNs: plmns, QRxLevMin: -121, Band: 1}, &SIB1{PLMNs: plmns, QRxLevMin: -120, Band: 1})
	checkRoundTrip(t, &SystemInformation{SIB2: &SIB2{T300: 401 * time.Millisecond}}, &SystemInformation{SIB2: &SIB2{T300: 600 * time.Millisecond}})
}

func TestMandatoryFieldLeftZeroTakesItsUsualValue(t *testing.T) {
	plmns := []ident.PLMN{home}
	checkRoundTrip(t, &MIB{}, &MIB{Bandwidth: 100})
	checkRoundTrip(t, &Reject{}, &Reject{WaitTime: time.Second})
	checkRoundTrip(t, &SIB1{PLMNs: plmns}, &SIB1{PLMNs: plmns, QRxLevMin: -140, Band: 1})
	checkRoundTrip(t, &SystemInformation{SIB2: &SIB2{}}, &SystemInformation{SIB2: &SIB2{T300: time.Second}})
}

func TestBarringIsFoundByNetworkAndAccessClass(t *testing.T) {
	eab := &EAB{Classes: 1 << 3}
	common, perPLMN := &SIB14{Common: eab}, &SIB14{PerPLMN: []*EAB{nil, eab}}
	got := []bool{
		common.For(5).Bars(3), common.For(0).Bars(4),
		perPLMN.For(0).Bars(3), perPLMN.For(1).Bars(3), perPLMN.For(2).Bars(3), new(SIB14).For(0).Bars(3),
	}
	if want := []bool{true, false, false, true, false, false}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestFieldOutOfRangeIsRefusedByName(t *testing.T) {
	plmns := []ident.PLMN{home}
	for want, m := range map[string]Message{
		"no LTE RRC message": nil,
		"encoding RRCConnectionSetup: rrc-TransactionIdentifier: value 4 is outside 0..3": &Setup{Transaction: 4},
		"randomValue: 0x10000000000 does not fit in 40 bits":                              &SetupRequest{Identity: 1 << 40, Random: true},

		"mmec: 0x100":                      &SetupRequest{Identity: 1 << 40},
		"establishmentCause":               &SetupRequest{Cause: 8},
		"dl-Bandwidth: 20":                 &MIB{Bandwidth: 20},
		"plmn-IdentityList: size 7":        &SIB1{PLMNs: slices.Repeat(plmns, 7)},
		"a PLMN is not set":                &SIB1{PLMNs: make([]ident.PLMN, 1)},
		"trackingAreaCode":                 &SIB1{PLMNs: plmns, TAC: 1 << 16},
		"cellIdentity":                     &SIB1{PLMNs: plmns, Cell: 1 << 28},
		"q-RxLevMin: -141 dBm":             &SIB1{PLMNs: plmns, QRxLevMin: -141},
		"freqBandIndicator-v9e0: value 25": &SIB1{PLMNs: plmns, Band: 257, EmergencySupport: true},
		"sib-TypeAndInfo: size 0":          &SystemInformation{},
		"t300: 3s":                         &SystemInformation{SIB2: &SIB2{T300: 3 * time.Second}},
		"access class 10 is outside":       &SystemInformation{SIB14: &SIB14{Common: &EAB{Classes: 1 << 10}}},
		"eab-Category-r11":                 &SystemInformation{SIB14: &SIB14{PerPLMN: []*EAB{{Category: 3}}}},
		"both Common and PerPLMN":          &SystemInformation{SIB14: &SIB14{new(EAB), []*EAB{nil}}},
		"pagingRecordList: size 17":        &Paging{UEs: make([]ident.STMSI, 17)},
		`IMSI "123"`:                       &Paging{IMSIs: []ident.IMSI{"123"}},
		"selectedPLMN-Identity":            &SetupComplete{SelectedPLMN: 6},
		"gummei-Type":                      &SetupComplete{GUMMEIType: 4},
		"waitTime: value 17":               &Reject{WaitTime: 17 * time.Second},
		"extendedWaitTime-r10: value 1801": &Release{ExtendedWaitTime: 1801 * time.Second},
		"releaseCause":                     &Release{Cause: 4},
		"eutra-v9e0":                       &Release{RedirectEUTRA: new(uint32(262144)), ExtendedWaitTime: time.Second},
		"RedirectEUTRA and RedirectNR":     &Release{RedirectEUTRA: new(uint32), RedirectNR: new(uint32)},
		"DRB 9 is outside 1..8":            &Reconfiguration{AddDRBs: []DRB{{ID: 9, EBI: 5}}},
		"EPS bearer 0 is outside":          &Reconfiguration{AddDRBs: []DRB{{ID: 1}}},
		"ue-CapabilityRequest: size 0":     &CapabilityEnquiry{},
	} {
		if _, err := Encode(m); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error is %v, want %s", err, want)
		}
	}
}

func TestBadOctetsAreRefusedWithTheCause(t *testing.T) {
	for _, c := range []struct {
		channel   Channel
		hex, want string
	}{
		{ULCCCH, "", "ends too soon"},
		{ULDCCH, "480060", "dedicatedInfoNAS: the input ends too soon"},
		{ULDCCH, "482000", "something other than a NAS message"},
		{DLDCCH, "78", "defines no message of this type"},
		{DLDCCH, "80", "defines no message of this type"},
		{DLDCCH, "29", "decoding RRCConnectionRelease: it uses a critical extension"},
		{DLDCCH, "2840", "decoding RRCConnectionRelease: it uses a critical extension"},
		{Channel(9), "00", "no channel 9"},
	} {
		if _, err := Decode(c.channel, must(hex.DecodeString(c.hex))); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%v %s: error is %v, want %s", c.channel, c.hex, err, c.want)
		}
	}
}

func TestUnusedMessageIsRefusedByItsName(t *testing.T) {
	for _, c := range []struct {
		channel Channel
		first   byte
		want    string
	}{
		{ULCCCH, 0x80, "RRCConnectionResumeRequest-r13"},
		{ULCCCH, 0x60, "RRCConnectionRequest-5GC-r15"},
		{ULDCCH, 0x50, "CounterCheckResponse"},
		{DLDCCH, 0x40, "CounterCheck"},
		{MCCH, 0x00, "MBSFNAreaConfiguration-r9"},
	} {
		_, err := Decode(c.channel, []byte{c.first, 0, 0, 0, 0, 0})
		if unsupported, ok := errors.AsType[*proto.UnsupportedError](err); !ok || unsupported.Message != c.want {
			t.Errorf("error is %v, want %s refused", err, c.want)
		}
	}
}

func TestPLMNWithoutMCCTakesTheOneBefore(t *testing.T) {
	envelope := must((&SIB1{PLMNs: []ident.PLMN{shared, home}}).encode()).(*lteasn.BCCHDLSCHMessage)
	envelope.Message.C1.SystemInformationBlockType1.CellAccessRelatedInfo.PlmnIdentityList[1].PlmnIdentity.Mcc = nil
	if got := must(Decode(BCCHDLSCH, must(uper.Marshal(envelope)))).(*SIB1).PLMNs[1]; got.String() != "789/01" {
		t.Errorf("the second PLMN is %v, want 789/01", got)
	}
}

func TestPagingForTheCSDomainIsLeftOut(t *testing.T) {
	envelope := must((&Paging{UEs: []ident.STMSI{{TMSI: 1}, stmsi}}).encode()).(*lteasn.PCCHMessage)
	envelope.Message.C1.Paging.PagingRecordList[0].CnDomain = lteasn.PagingRecord_CnDomain_Cs
	if got := must(Decode(PCCH, must(uper.Marshal(envelope)))).(*Paging).UEs; !slices.Equal(got, []ident.STMSI{stmsi}) {
		t.Errorf("got %v", got)
	}
}

func TestBandsComeBackFromACapability(t *testing.T) {
	for _, bands := range [][]uint16{{1}, {3, 64}, {66, 7, 256}} {
		if got, err := DecodeEUTRACapability(must(EncodeEUTRACapability(bands, nil))); err != nil || !slices.Equal(got, bands) {
			t.Errorf("%v came back as %v, %v", bands, got, err)
		}
	}
	for _, bands := range [][]uint16{nil, {0}, {257}} {
		if _, err := EncodeEUTRACapability(bands, nil); err == nil {
			t.Errorf("%v was accepted", bands)
		}
	}
}

func TestDescriptionHasTheASN1Names(t *testing.T) {
	const want = `{"message":{"c1":{"rrcConnectionRequest":{"criticalExtensions":{"rrcConnectionRequest-r8":{` +
		`"ue-Identity":{"s-TMSI":{"mmec":"fe","m-TMSI":"c0000002"}},"establishmentCause":"mo-Data","spare":"00"}}}}}}`
	d := must(Describe(ULCCCH, must(Encode(&SetupRequest{Identity: stmsi.Uint40(), Cause: CauseMOData}))))
	if d.Message != "RRCConnectionRequest" || string(d.Fields) != want {
		t.Errorf("got %s %s\nwant %s", d.Message, d.Fields, want)
	}
}

func TestNamesOfEnumerationsAreThoseOfTheASN1(t *testing.T) {
	check := func(m Message, want string) {
		if d := must(Describe(m.Channel(), must(Encode(m)))); !strings.Contains(string(d.Fields), `"`+want+`"`) {
			t.Errorf("no %s in %s", want, d.Fields)
		}
	}
	for cause := range EstablishmentCause(8) {
		check(&SetupRequest{Cause: cause}, cause.String())
	}
	for cause := range ReleaseSuspend + 1 {
		check(&Release{Cause: cause}, cause.String())
	}
	for category := range EABNotPreferred + 1 {
		check(&SystemInformation{SIB14: &SIB14{Common: &EAB{Category: category}}}, category.String())
	}
	for rat := range RAT(8) {
		check(&CapabilityEnquiry{RATs: []RAT{rat}}, rat.String())
	}
}

// checkOctets requires that what Decode accepts can be described, and comes back.
func checkOctets(t *testing.T, c Channel, b []byte) error {
	d, describeErr := Describe(c, b)
	if describeErr == nil && !json.Valid(d.Fields) {
		t.Fatalf("not JSON: %s", d.Fields)
	}
	m, err := Decode(c, b)
	if err != nil {
		return err
	}
	if describeErr != nil {
		t.Fatalf("decoded, but not described: %v", describeErr)
	}
	// A peer may number its bearers beyond MaxDRB, and send only blocks that have no field.
	if _, err := Encode(m); err != nil && (strings.HasSuffix(err.Error(), "is outside 1..8") || reflect.DeepEqual(m, &SystemInformation{})) {
		return nil
	}
	checkRoundTrip(t, m, m)
	return nil
}

func TestCutMessageIsRefusedAndChangedOneCausesNoPanic(t *testing.T) {
	for _, s := range samples {
		c, b := s.message.Channel(), must(Encode(s.message))
		for n := range b {
			if checkOctets(t, c, b[:n:n]) == nil {
				t.Errorf("%s is accepted when cut to %d octets", s.message.MessageName(), n)
			}
		}
		codectest.Mutate(b, func(changed []byte) { _ = checkOctets(t, c, changed) })
	}
}

// BenchmarkAttach encodes and decodes the RRC messages of one attach with one bearer.
func BenchmarkAttach(b *testing.B) {
	nas := make([]byte, 60)
	down, up := &DLInformationTransfer{NAS: nas}, &ULInformationTransfer{NAS: nas}
	messages := []Message{
		&SIB1{PLMNs: []ident.PLMN{home}}, &SystemInformation{SIB2: &SIB2{}},
		&SetupRequest{Random: true}, &Setup{}, &SetupComplete{NAS: nas},
		down, up, down, up, down, up, &SecurityModeCommand{}, &SecurityModeComplete{},
		&CapabilityEnquiry{RATs: []RAT{RATEUTRA}},
		&CapabilityInformation{Containers: []CapabilityContainer{{RATEUTRA, must(EncodeEUTRACapability([]uint16{3}, nil))}}},
		&Reconfiguration{AddSRB2: true, AddDRBs: []DRB{{ID: 1, EBI: 5}}, NAS: [][]byte{nas}},
		&ReconfigurationComplete{}, up, &Release{},
	}
	b.ReportAllocs()
	for b.Loop() {
		for _, m := range messages {
			must(Decode(m.Channel(), must(Encode(m))))
		}
	}
}
