package nrrrc

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"errors"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/internal/nrasn"
	"github.com/cellrig/cellrig/proto/internal/uper"
	"github.com/cellrig/cellrig/proto/qos"
	"github.com/cellrig/cellrig/proto/security"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

var (
	home, shared = ident.MustPLMN("001", "01"), ident.MustPLMN("789", "123")
	stmsi        = ident.STMSI5G{Set: 0x3fe, Pointer: 1, TMSI: 0xc0000002}
	// A plain Registration Complete and Identity Request.
	uplinkNAS, downlinkNAS = []byte{0x7e, 0, 0x43}, []byte{0x7e, 0, 0x5b, 1}
)

type sample struct {
	message Message
	fields  string
}

// samples has every message, with what tshark must find in it. Field names lack their "nr-rrc." prefix.
var samples = append([]sample{
	{&MIB{}, "cellBarred=1"},
	{&MIB{Barred: true}, "cellBarred=0"},
	{
		&SIB1{PLMNs: []ident.PLMN{home, shared}, TAC: 0x010203, Cell: 0xf00000011, QRxLevMin: -120, EmergencySupport: true, T300: time.Second},
		"MCC_MNC_Digit=0,0,1,0,1,7,8,9,1,2,3 trackingAreaCode=010203 cellIdentity=f000000110 q_RxLevMin=-60 " +
			"cellReservedForOperatorUse=1 ims_EmergencySupport=0 t300=5",
	},
	{&SIB1{PLMNs: []ident.PLMN{home}, ReservedForOperator: true}, "cellReservedForOperatorUse=0 ims_EmergencySupport= t300="},
	{&Paging{UEs: []ident.STMSI5G{stmsi, {TMSI: 1}}}, "ng_5G_S_TMSI=ff81c0000002,000000000001"},
	{&SetupRequest{Identity: 1<<38 | 1, Random: true, Cause: CauseMOSignalling}, "randomValue=8000000002 establishmentCause=3"},
	{&SetupRequest{Identity: 5, Cause: CauseMCSPriorityAccess}, "ng_5G_S_TMSI_Part1=000000000a establishmentCause=9"},
	{&Setup{Transaction: 3}, "rrc_TransactionIdentifier=3 srb_Identity=1,1 cellGroupId=0 logicalChannelIdentity=1"},
	{&Reject{WaitTime: 16 * time.Second}, "waitTime=16"},
	{&Reject{}, "criticalExtensions=0 waitTime="},
	{
		&SetupComplete{
			Transaction: 1, SelectedPLMN: 1, NAS: uplinkNAS, STMSIPart2: new(uint16(0x101)),
			RegisteredAMF: &ident.GUAMI{PLMN: shared, AMF: ident.AMFID{Region: 2, Set: 1, Pointer: 3}},
			Slices:        []ident.SNSSAI{ident.Slice(1), ident.Slice(2).WithSD(0)},
		},
		"selectedPLMN_Identity=2 MCC_MNC_Digit=7,8,9,1,2,3 amf_Identifier=020043 sst=01 sst_SD=02000000 " +
			"ng_5G_S_TMSI_Part2=8080 dedicatedNAS_Message=7e0043",
	},
	{
		&SetupComplete{NAS: uplinkNAS, STMSI: &stmsi, RegisteredAMF: &ident.GUAMI{AMF: ident.AMFID{Set: 0x3ff}}},
		"selectedPLMN_Identity=1 MCC_MNC_Digit= amf_Identifier=00ffc0 ng_5G_S_TMSI=ff81c0000002",
	},
	{&SecurityModeCommand{Ciphering: security.NEA3, Integrity: security.NIA2}, "cipheringAlgorithm=3 integrityProtAlgorithm=2"},
	{&SecurityModeComplete{Transaction: 1}, "c1=5 rrc_TransactionIdentifier=1"},
	{&SecurityModeFailure{Transaction: 2}, "c1=6 rrc_TransactionIdentifier=2"},
	{&CapabilityEnquiry{Transaction: 2, RATs: []RAT{RATNR, RATEUTRA}}, "rrc_TransactionIdentifier=2 rat_Type=0,2"},
	{
		&CapabilityInformation{Containers: []CapabilityContainer{{RATNR, must(EncodeNRCapability([]uint16{1, 78}, nil))}}},
		"rat_Type=0 accessStratumRelease=1 bandNR=1,78 um_WithLongSN=0",
	},
	{
		&Reconfiguration{Transaction: 1, AddSRB2: true, NAS: [][]byte{downlinkNAS, downlinkNAS}, AddDRBs: []DRB{
			{ID: 1, Session: 5, Default: true, AddFlows: []qos.QFI{1, 63}},
			{ID: MaxDRB, Session: 15, AddFlows: []qos.QFI{2}, Unacknowledged: true},
		}},
		"srb_Identity=2,2 drb_Identity=1,29,1,29 pdu_Session=5,15 defaultDRB=1,0 QFI=1,63,2 pdcp_SN_SizeUL=1,1 " +
			"logicalChannelIdentity=2,4,32 rlc_Config=0,1 DedicatedNAS_Message=7e005b01,7e005b01",
	},
	{
		&Reconfiguration{ReleaseDRBs: []DRBID{2}, AddDRBs: []DRB{{ID: 1, Session: 5, ReleaseFlows: []qos.QFI{7}, Existing: true}}},
		"DRB_Identity=2 LogicalChannelIdentity=5 drb_Identity=1 mappedQoS_FlowsToRelease=1 QFI=7 pdcp_SN_SizeUL= rlc_Config=",
	},
	{&Reconfiguration{NAS: [][]byte{downlinkNAS}}, "DedicatedNAS_Message=7e005b01 cellGroupId="},
	{&ReconfigurationComplete{Transaction: 3}, "c1=1 rrc_TransactionIdentifier=3"},
	{&Release{}, "c1=2 waitTime="},
	{
		&Release{WaitTime: 5 * time.Second, RedirectEUTRA: new(uint32(1575)), EUTRAPriorities: []FrequencyPriority{{1575, 7}, {262143, 0}}},
		"waitTime=5 eutraFrequency=1575 carrierFreq=1575,262143 cellReselectionPriority=7,0",
	},
	{&Release{RedirectNR: new(uint32(632628))}, "carrierFreq=632628 ssbSubcarrierSpacing=1"},
	{&DLInformationTransfer{Transaction: 2, NAS: downlinkNAS}, "rrc_TransactionIdentifier=2 dedicatedNAS_Message=7e005b01"},
	{&ULInformationTransfer{NAS: uplinkNAS}, "dedicatedNAS_Message=7e0043"},
}, mobilitySamples...)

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
}

func TestValuesBetweenStepsAreRoundedUp(t *testing.T) {
	plmns := []ident.PLMN{home}
	checkRoundTrip(t, &Reject{WaitTime: 1001 * time.Millisecond}, &Reject{WaitTime: 2 * time.Second})
	checkRoundTrip(t, &SIB1{PLMNs: plmns, QRxLevMin: -121, T300: 601 * time.Millisecond}, &SIB1{PLMNs: plmns, QRxLevMin: -120, T300: time.Second})
}

func TestFieldOutOfRangeIsRefusedByName(t *testing.T) {
	plmns := []ident.PLMN{home}
	for want, m := range map[string]Message{
		"no NR RRC message": nil,
		"encoding RRCSetup: rrc-TransactionIdentifier: value 4 is outside 0..3": &Setup{Transaction: 4},
		"randomValue: 0x8000000000 does not fit in 39 bits":                     &SetupRequest{Identity: 1 << 39, Random: true},

		"establishmentCause":              &SetupRequest{Cause: 16},
		"plmn-IdentityList: size 0":       &SIB1{},
		"a PLMN is not set":               &SIB1{PLMNs: make([]ident.PLMN, 1)},
		"trackingAreaCode":                &SIB1{PLMNs: plmns, TAC: 1 << 24},
		"q-RxLevMin: -141 dBm":            &SIB1{PLMNs: plmns, QRxLevMin: -141},
		"t300: 3s":                        &SIB1{PLMNs: plmns, T300: 3 * time.Second},
		"pagingRecordList: size 33":       &Paging{UEs: make([]ident.STMSI5G, 33)},
		"AMF set 1024":                    &Paging{UEs: []ident.STMSI5G{{Set: 1024}}},
		"pointer 64":                      &SetupComplete{RegisteredAMF: &ident.GUAMI{AMF: ident.AMFID{Pointer: 64}}},
		"selectedPLMN-Identity":           &SetupComplete{SelectedPLMN: 12},
		"STMSI and STMSIPart2":            &SetupComplete{STMSI: &stmsi, STMSIPart2: new(uint16)},
		"waitTime: value 17":              &Reject{WaitTime: 17 * time.Second},
		"waitTime: value 0":               &Release{WaitTime: -1},
		"RedirectEUTRA and RedirectNR":    &Release{RedirectEUTRA: new(uint32), RedirectNR: new(uint32)},
		"DRB 30 is outside 1..29":         &Reconfiguration{ReleaseDRBs: []DRBID{30}},
		"PDU session 0 is outside":        &Reconfiguration{AddDRBs: []DRB{{ID: 1}}},
		"mappedQoS-FlowsToAdd: value 64":  &Reconfiguration{AddDRBs: []DRB{{ID: 1, Session: 1, AddFlows: []qos.QFI{64}}}},
		"ue-CapabilityRAT-RequestList: s": &CapabilityEnquiry{},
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
		{ULDCCH, "3a053f", "dedicatedNAS-Message: the input ends too soon"},
		{DLCCCH, "60", "defines no message of this type"},
		{DLDCCH, "80", "defines no message of this type"},
		{DLDCCH, "11", "decoding RRCRelease: it uses a critical extension"},
		{DLDCCH, "200000", "names no integrity algorithm"},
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
		{ULCCCH, 0x20, "RRCResumeRequest"},
		{ULDCCH, 0x50, "CounterCheckResponse"},
		{ULDCCH, 0x80, "ULDedicatedMessageSegment-r16"},
		{DLDCCH, 0x38, "CounterCheck"},
		{BCCHDLSCH, 0x00, "SystemInformation"},
	} {
		_, err := Decode(c.channel, []byte{c.first, 0})
		if unsupported, ok := errors.AsType[*proto.UnsupportedError](err); !ok || unsupported.Message != c.want {
			t.Errorf("error is %v, want %s refused", err, c.want)
		}
	}
}

func TestPLMNWithoutMCCTakesTheOneBefore(t *testing.T) {
	envelope := must((&SIB1{PLMNs: []ident.PLMN{shared, home}}).encode()).(*nrasn.BCCHDLSCHMessage)
	list := envelope.Message.C1.SystemInformationBlockType1.CellAccessRelatedInfo.PlmnIdentityList[0].PlmnIdentityList
	list[1].Mcc = nil
	if got := must(Decode(BCCHDLSCH, must(uper.Marshal(envelope)))).(*SIB1).PLMNs[1]; got.String() != "789/01" {
		t.Errorf("the second PLMN is %v, want 789/01", got)
	}
	list[0].Mcc = nil
	if _, err := Decode(BCCHDLSCH, must(uper.Marshal(envelope))); err == nil {
		t.Error("a first PLMN without an MCC was accepted")
	}
}

func TestDescriptionHasTheASN1NamesAndContainedValues(t *testing.T) {
	for m, want := range map[Message]string{
		&SetupRequest{Identity: 5, Cause: CauseMOData}: `{"rrcSetupRequest":{"rrcSetupRequest":{"ue-Identity":{"ng-5G-S-TMSI-Part1":"000000000a"},` +
			`"establishmentCause":"mo-Data","spare":"00"}}}`,
		&Setup{Transaction: 1}: `{"rrcSetup":{"rrc-TransactionIdentifier":1,"criticalExtensions":{"rrcSetup":{` +
			`"radioBearerConfig":{"srb-ToAddModList":[{"srb-Identity":1}]},"masterCellGroup":{"containing":{"cellGroupId":0,` +
			`"rlc-BearerToAddModList":[{"logicalChannelIdentity":1,"servedRadioBearer":{"srb-Identity":1}}]}}}}}}`,
	} {
		want = `{"message":{"c1":` + want + `}}`
		if d := must(Describe(m.Channel(), must(Encode(m)))); d.Message != m.MessageName() || string(d.Fields) != want {
			t.Errorf("got %s %s\nwant %s", d.Message, d.Fields, want)
		}
	}
}

func TestNamesOfCausesAndRATsAreThoseOfTheASN1(t *testing.T) {
	check := func(m Message, want string) {
		if d := must(Describe(m.Channel(), must(Encode(m)))); !strings.Contains(string(d.Fields), `:"`+want+`"`) {
			t.Errorf("no %s in %s", want, d.Fields)
		}
	}
	for cause := range EstablishmentCause(16) {
		check(&SetupRequest{Cause: cause}, cause.String())
	}
	for rat := range RATUTRAFDD + 1 {
		check(&CapabilityEnquiry{RATs: []RAT{rat}}, rat.String())
	}
}

// checkOctets requires that what Decode accepts can be described, and comes back.
func checkOctets(t *testing.T, c Channel, b []byte) {
	d, describeErr := Describe(c, b)
	if describeErr == nil && !json.Valid(d.Fields) {
		t.Fatalf("not JSON: %s", d.Fields)
	}
	m, err := Decode(c, b)
	if err != nil {
		return
	}
	if describeErr != nil {
		t.Fatalf("decoded, but not described: %v", describeErr)
	}
	if _, err := Encode(m); err != nil && strings.Contains(err.Error(), "is outside 1..29") {
		return // a peer may number its bearers beyond MaxDRB
	}
	checkRoundTrip(t, m, m)
}

// BenchmarkRegistration encodes and decodes the RRC messages of one registration with one session.
func BenchmarkRegistration(b *testing.B) {
	nas := make([]byte, 60)
	down, up := &DLInformationTransfer{NAS: nas}, &ULInformationTransfer{NAS: nas}
	messages := []Message{
		&SIB1{PLMNs: []ident.PLMN{home}, QRxLevMin: -120, T300: time.Second},
		&SetupRequest{Random: true}, &Setup{}, &SetupComplete{NAS: nas, Slices: []ident.SNSSAI{ident.Slice(1)}},
		down, up, down, up, &SecurityModeCommand{}, &SecurityModeComplete{},
		&CapabilityEnquiry{RATs: []RAT{RATNR}},
		&CapabilityInformation{Containers: []CapabilityContainer{{RATNR, must(EncodeNRCapability([]uint16{78}, nil))}}},
		down, up, up,
		&Reconfiguration{AddSRB2: true, AddDRBs: []DRB{{ID: 1, Session: 1, AddFlows: []qos.QFI{1}}}, NAS: [][]byte{nas}},
		&ReconfigurationComplete{}, &Release{},
	}
	b.ReportAllocs()
	for b.Loop() {
		for _, m := range messages {
			must(Decode(m.Channel(), must(Encode(m))))
		}
	}
}
