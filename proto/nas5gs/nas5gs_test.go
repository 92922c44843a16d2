package nas5gs

import (
	"bytes"
	"encoding/json"
	"errors"
	"math"
	"net/netip"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cellrig/cellrig/internal/testenv"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/nasie"
	"github.com/cellrig/cellrig/proto/qos"
	"github.com/cellrig/cellrig/proto/security"
)

const (
	serviceRequest = "7e004c 10 0007f4004000000001"
	accept         = "7e0042 0101"
	sessionAccept  = "2e054dc2 11 0009 01000631310101ff01 06 0b0002060064"
)

func TestOddOptionalIEsDoNotSpoilTheMessage(t *testing.T) {
	service := func(status *PSISet) Message {
		return &ServiceRequest{Type: ServiceData, STMSI: ident.STMSI5G{Set: 1, TMSI: 1}, SessionStatus: status}
	}
	accepted := func(m RegistrationAccept) Message { m.Result.Access = Access3GPP; return &m }
	hour := nasie.After(time.Hour)
	for _, c := range []struct {
		name, hex string
		want      Message
	}{
		{"unknown TLV that looks like a known IE inside", serviceRequest + "290450022000", service(nil)},
		{"unknown TLV-E", serviceRequest + "7c000450022000 50020200", service(one)},
		{"unknown single octet", serviceRequest + "f5 50020200", service(one)},
		{"unknown and cut short", serviceRequest + "50020200 2909aa", service(one)},
		{"repeated", serviceRequest + "50020200 50020002", service(one)},
		{"too short", serviceRequest + "4001ff 50020200", service(one)},
		{"cut short", serviceRequest + "50020200 7100", service(one)},
		{"empty set", serviceRequest + "50020100", service(new(PSISet(0)))},
		{"out of sequence to the network", serviceRequest + "50020200 40020002",
			&ServiceRequest{Type: ServiceData, STMSI: ident.STMSI5G{Set: 1, TMSI: 1}, SessionStatus: one, UplinkDataStatus: nine}},
		{"out of sequence to the UE", accept + "5e0121 50020200", accepted(RegistrationAccept{T3512: hour})},
		{"feature support of four octets", accept + "2104010000ff 5e0121",
			accepted(RegistrationAccept{Features: &NetworkFeatures{IMSVoice: true}, T3512: hour})},
		{"mandatory IE longer than defined", "7e0042 0201ff 5e0121", accepted(RegistrationAccept{T3512: hour})},
		{"GUTI with a bad PLMN", accept + "77000b f2aaaaaa01004000000001 5e0121", accepted(RegistrationAccept{T3512: hour})},
		{"TAI list that counts too many", accept + "5407 0500f110000001 5e0121", accepted(RegistrationAccept{T3512: hour})},
		{"slice of three octets", accept + "1504 03010203 5e0121", accepted(RegistrationAccept{T3512: hour})},
		{"slice with a mapping", accept + "1509 080200000a01000001", accepted(RegistrationAccept{AllowedNSSAI: nssai[1:]})},
		{"run of TACs, then TAIs", accept + "5414 2100f110000001 4100f110010203873921000007",
			accepted(RegistrationAccept{TAIs: []ident.TAI{tais[0], {PLMN: home, TAC: 2}, tais[1], tais[2]}})},
		{"TV without a field", "7e0054 4600 4750022000500220 31020101", &ConfigurationUpdateCommand{ConfiguredNSSAI: nssai[:1]}},
		{"address with the SMF's link-local one", sessionAccept + "2919 0a 0000000000000009 fe800000000000000000000000000001",
			&SessionEstablishmentAccept{SMHeader: sm, Type: ident.IPv4, SSCMode: SSCMode1, Rules: []QoSRule{matchAll}, AMBR: ambr,
				Address: Address{InterfaceID: [8]byte{7: 9}}}},
		{"rule cut short", "2e054dcb 7a0004 01000931", &SessionModificationCommand{SMHeader: sm, QoSError: SMCauseSyntacticalErrorInQoS}},
		{"reserved filter component", "2e054dcb 7a0009 010006213101ee0a05",
			&SessionModificationCommand{SMHeader: sm, QoSError: SMCauseSyntacticalErrorInFilter}},
		{"unused service type", "7e004c 90 0007f4004000000001", service(nil)},
	} {
		if got, err := Decode(octets(t, c.hex)); err != nil || !reflect.DeepEqual(got, c.want) {
			t.Errorf("%s: got %+v, %v; want %+v", c.name, got, err, c.want)
		}
	}
}

func TestBadMandatoryInformationNamesTheMessage(t *testing.T) {
	for text, want := range map[string]Message{
		"7e0041":                       &RegistrationRequest{},
		"7e0041 79 0000":               &RegistrationRequest{},
		"7e0041 79 0005 f200f11001":    &RegistrationRequest{},
		"7e004c 10 0007f2004000000001": &ServiceRequest{},
		serviceRequest + "0501aa":      &ServiceRequest{}, // comprehension required
		"7e0044":                       &RegistrationReject{},
		"7e0056 00 0100":               &AuthenticationRequest{},
		"2e054dc1ff":                   &SessionEstablishmentRequest{SMHeader: sm},
		"2e054dc2 11 0004 01000931 06 0b0002060064": &SessionEstablishmentAccept{SMHeader: sm},
	} {
		_, err := Decode(octets(t, text))
		e, ok := errors.AsType[*MandatoryError](err)
		if !ok || !reflect.DeepEqual(e.Message, want) || !strings.Contains(err.Error(), want.MessageName()) {
			t.Errorf("%s: %v", text, err)
		}
	}
}

func TestOtherErrorsTellTheirKind(t *testing.T) {
	for text, want := range map[string]error{
		"":               ErrTooShort,
		"7e":             ErrTooShort,
		"7e00":           ErrTooShort,
		"2e0501":         ErrTooShort,
		"7e020000000001": ErrTooShort,
		"7e0040":         &UnknownMessageError{Type: 0x40},
		"7e00c1":         &UnknownMessageError{Type: 0xc1},
		"2e054d41":       &UnknownMessageError{Type: 0x41, SM: &sm},
		"7e006501":       &proto.UnsupportedError{Message: "NOTIFICATION"},
		"2e054dc5":       &proto.UnsupportedError{Message: "PDU SESSION AUTHENTICATION COMMAND"},
	} {
		if _, err := Decode(octets(t, text)); !reflect.DeepEqual(err, want) {
			t.Errorf("%q: %v, want %v", text, err, want)
		}
	}
}

func TestValueThatDoesNotFitIsRefusedByName(t *testing.T) {
	rule := func(f qos.Filter) Message {
		return &SessionModificationCommand{Rules: []QoSRule{{Operation: RuleCreate, Filters: []qos.Filter{f}}}}
	}
	for want, m := range map[string]Message{
		"RAND has 3 octets, not 16":      &AuthenticationRequest{ABBA: abba, RAND: []byte{1, 2, 3}},
		"ABBA has 0 octets":              &AuthenticationRequest{},
		"ngKSI is 16":                    &ServiceRequest{KSI: 16},
		"AMF set ID is 1024":             &ServiceRequest{STMSI: ident.STMSI5G{Set: 1024}},
		"holds no identity":              &RegistrationRequest{},
		"PLMN is missing":                &RegistrationAccept{TAIs: []ident.TAI{{TAC: 1}}},
		"number of TAIs is 17":           &RegistrationAccept{TAIs: slices.Repeat(tais[:1], 17)},
		"NSSAI is 9":                     &RegistrationAccept{AllowedNSSAI: slices.Repeat(nssai[:1], 9)},
		`IMEISV "12" is not 16 digits`:   &SecurityModeComplete{IMEISV: "12"},
		"payload container has 65536":    &ULNASTransport{Payload: make([]byte, 1<<16)},
		"QoS rules has 0 octets":         &SessionEstablishmentAccept{},
		"::1 is not IPv4":                &SessionEstablishmentAccept{Rules: []QoSRule{matchAll}, Address: Address{IPv4: netip.IPv6Loopback()}},
		"needs a direction":              rule(qos.Filter{MatchAll: true}),
		"needs a component, or MatchAll": rule(qos.Filter{Direction: qos.Uplink}),
		"no message":                     nil,
	} {
		if b, err := Encode(m); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %x, %v; want %q", b, err, want)
		}
	}
}

func TestSecurityHeaderWrapsAndUnwraps(t *testing.T) {
	b := octets(t, "7e02 01020304 09 7e0043")
	want := Protected{IntegrityCiphered, [4]byte{1, 2, 3, 4}, 9, b[7:]}
	if got, err := Unwrap(b); err != nil || !reflect.DeepEqual(got, want) || !bytes.Equal(want.Bytes(), b) {
		t.Errorf("got %+v, %v and %x", got, err, want.Bytes())
	}
	if got, err := Unwrap(b[7:]); err != nil || got.Header != Plain || !bytes.Equal(got.Bytes(), b[7:]) {
		t.Errorf("a plain message gave %+v, %v", got, err)
	}
	if m, err := Decode(b); err == nil {
		t.Errorf("a protected message decoded as %+v", m)
	}
	if got, err := Unwrap(octets(t, "7e05 01020304 09 7e0043")); err == nil {
		t.Errorf("a reserved header gave %+v", got)
	}
}

func TestDescribeHidesNothing(t *testing.T) {
	for text, want := range map[string]string{
		serviceRequest + "290450022000 50020202 50020000": `SERVICE REQUEST {"KSI":"native 0","Type":"data",` +
			`"STMSI":{"Set":1,"Pointer":0,"TMSI":"00000001"},"SessionStatus":[1,9],"OtherIEs":[` +
			`{"IEI":"29","Octets":"290450022000","Note":"not read"},` +
			`{"IEI":"50","Name":"PDU session status","Octets":"50020000","Note":"repeated"}]}`,
		"7e02 01020304 09 7e0068 01 0005 2e054dd324": `DL NAS TRANSPORT {"SecurityHeader":"integrity protected and ciphered",` +
			`"MAC":"01020304","Sequence":9,"PayloadType":"N1 SM information","Payload":"2e054dd324","Contains":` +
			`{"message":"PDU SESSION RELEASE COMMAND","fields":{"PSI":5,"PTI":77,"Cause":"#36 (regular deactivation)"}}}`,
		"7e02 01020304 09 0f85":   `ACTIVATE TEST MODE COMPLETE {"SecurityHeader":"integrity protected and ciphered"`,
		accept + "2104010000ff":   `"Octets":"2104010000ff","Note":"holds more than its field`,
		accept + "150403010203":   `"Octets":"150403010203","Note":"in no field"`,
		"7e02 01020304 09 a1b2c3": protectedName + ` {"SecurityHeader":"integrity protected and ciphered","MAC":"01020304","Sequence":9,"Payload":"a1b2c3"`,
	} {
		d, err := Describe(octets(t, text))
		if got := d.Message + " " + string(d.Fields); err != nil || !strings.Contains(got, want) {
			t.Errorf("got %s, %v\nwant %s", got, err, want)
		}
	}
}

func TestBitRateIsExactOrRoundedUp(t *testing.T) {
	for rate, want := range map[qos.BitRate]string{
		0: "010000", 1: "010001", 64e3: "010040", 1e6: "060001", 1e9: "0b0001", 65536e3: "024000", 65537e3: "024001", 1500e6: "0605dc",
	} {
		if got := rateOctets(rate); !bytes.Equal(got[:], octets(t, want)) {
			t.Errorf("%d is coded %x, want %s", rate, got, want)
		}
	}
	if got := parseRate([]byte{0xff, 0xff, 0xff}); got != math.MaxUint64 {
		t.Errorf("the highest rate reads as %d", got)
	}
}

func TestSetsKeysAndCapabilitiesAnswerQuestions(t *testing.T) {
	set := PSISet(0).With(0).With(1).With(15).With(16).With(7).Without(7)
	if got := slices.Collect(set.All()); !slices.Equal(got, []ident.PSI{1, 15}) || set.Has(0) || !set.Has(15) || set.Has(16) {
		t.Errorf("the set holds %v", got)
	}
	if k := nasie.MappedKSI(3); !k.Mapped() || k.Value() != 3 || !k.HasKey() || nasie.MappedKSI(7).HasKey() || NoKey.HasKey() {
		t.Errorf("got %v", k)
	}
	if c := capability; !c.SupportsCiphering(security.NEA2) || c.SupportsCiphering(security.NEA1) || !c.SupportsIntegrity(security.NIA2) ||
		!c.SupportsEPSCiphering(security.NEA1) || c.SupportsEPSIntegrity(security.NIA2) || c == parseSecurityCapability(append(c.Bytes(), 0)) {
		t.Errorf("got %x", c.Bytes())
	}
	if got := CauseSynchFailure.String() + SMCause(1).String(); got != "#21 (synch failure)#1 (unknown cause)" {
		t.Errorf("got %s", got)
	}
}

func FuzzDecode(f *testing.F) {
	for _, e := range examples {
		f.Add(mustEncode(e.message))
	}
	f.Add(Protected{Header: Integrity, Payload: mustEncode(examples[0].message)}.Bytes())
	f.Fuzz(func(t *testing.T, b []byte) { testenv.Parsing.Hold(t, len(b), func() { checkInput(t, b) }) })
}

// checkInput holds that whatever decodes must encode, read back the same, and keep no hold on its input.
func checkInput(t *testing.T, b []byte) {
	if d, err := Describe(b); err == nil && !json.Valid(d.Fields) {
		t.Fatalf("described as %s", d.Fields)
	}
	input := bytes.Clone(b)
	m, err := Decode(input)
	if err != nil {
		return
	}
	clear(input)
	if again, _ := Decode(b); !reflect.DeepEqual(again, m) {
		t.Fatalf("%+v shares memory with its input", m)
	}
	if cause := reflect.ValueOf(m).Elem().FieldByName("QoSError"); cause.IsValid() {
		cause.SetZero()
	}
	roundTrip(t, m)
}

func TestEachExampleCutOrChangedAtEachOctetIsHandled(t *testing.T) {
	for _, e := range examples {
		b := mustEncode(e.message)
		for i, octet := range b {
			checkInput(t, b[:i])
			for _, b[i] = range []byte{0, 0xff, octet - 1, octet + 1, octet ^ 0x60, octet} {
				checkInput(t, b)
			}
		}
	}
}

// BenchmarkRegistration encodes and decodes each NAS message of an initial registration with one session.
func BenchmarkRegistration(b *testing.B) {
	key := make([]byte, 16)
	first := &RegistrationRequest{Type: InitialRegistration, KSI: NoKey, Identity: suci, SecurityCapability: capability}
	whole := *first
	whole.Capability, whole.RequestedNSSAI = &MMCapability{S1Mode: true}, nssai
	request := &SessionEstablishmentRequest{SMHeader: sm, Type: ident.IPv4, SSCMode: SSCMode1, PCO: ask}
	granted := &SessionEstablishmentAccept{SMHeader: sm, Type: ident.IPv4, SSCMode: SSCMode1, Rules: []QoSRule{matchAll}, AMBR: ambr,
		Address: Address{IPv4: netip.MustParseAddr("10.45.0.2")}, SNSSAI: &nssai[0], PCO: answer, DNN: "internet",
		Flows: []FlowDescription{{QFI: 1, Operation: FlowCreate, Class: 9}}}
	flow := []Message{
		first, &AuthenticationRequest{ABBA: abba, RAND: key, AUTN: key}, &AuthenticationResponse{RES: key},
		&SecurityModeCommand{ReplayedCapability: capability, IMEISVRequest: true, RetransmitInitial: true},
		&whole, &SecurityModeComplete{IMEISV: "4370816125816151", Container: mustEncode(&whole)},
		&RegistrationAccept{GUTI: guti, TAIs: tais[:1], AllowedNSSAI: nssai, Features: &NetworkFeatures{}, T3512: minute},
		&RegistrationComplete{},
		request, &ULNASTransport{PayloadType: PayloadSM, Payload: mustEncode(request), PSI: 5, RequestType: RequestInitial, DNN: "internet"},
		granted, &DLNASTransport{PayloadType: PayloadSM, Payload: mustEncode(granted), PSI: 5},
	}
	b.ReportAllocs()
	for b.Loop() {
		for _, m := range flow {
			if _, err := Decode(mustEncode(m)); err != nil {
				b.Fatal(err)
			}
		}
	}
}
