package naseps

import (
	"bytes"
	"encoding/json"
	"errors"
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
	ue      = nasie.FromUE
	network = nasie.FromNetwork

	extendedRequest = "074c 28 05f400000009"
	tauRequest      = "0748 00 0bf600f11000020300000004"
	tauAccept       = "0749 00"
	modify          = "624dc9"
)

func TestOddOptionalIEsDoNotSpoilTheMessage(t *testing.T) {
	service := func(status *EBISet, p Priority) Message {
		return &ExtendedServiceRequest{Type: ServicePacket, KSI: 2, TMSI: 9, BearerStatus: status, Priority: p}
	}
	later := &TAUAccept{T3412Extended: tenHours}
	for _, c := range []struct {
		name, hex string
		want      Message
	}{
		{"unknown TLV that looks like a known IE inside", extendedRequest + "290457022002", service(nil, 0)},
		{"unknown TLV-E", extendedRequest + "7c000457020000 57022002", service(bearers, 0)},
		{"unknown IE 70, which in EPS is a TLV", extendedRequest + "7001aa 57022002", service(bearers, 0)},
		{"unknown single octet", extendedRequest + "f5 57022002", service(bearers, 0)},
		{"unknown and cut short", extendedRequest + "57022002 2909aa", service(bearers, 0)},
		{"repeated", extendedRequest + "57022002 57020000 d1 d0", service(bearers, LowPriority)},
		{"too short", extendedRequest + "5701ff d0", service(nil, NormalPriority)},
		{"spare bits", extendedRequest + "57022102 de", service(bearers, NormalPriority)},
		{"out of sequence to the network", extendedRequest + "d1 57022002", service(bearers, LowPriority)},
		{"out of sequence to the UE", tauAccept + "5e0141 57022002", later},
		{"unused service type", "074c 2b 05f400000009", service(nil, 0)},
		{"mandatory IE longer than defined", "074c 28 06f400000009ff d1", service(nil, LowPriority)},
		{"feature support of four octets", tauAccept + "64042000ffff", &TAUAccept{Features: &NetworkFeatures{ExtendedServiceRequest: true}}},
		{"GUTI with a bad PLMN", tauAccept + "500bf6aaaaaa00020300000004 5e0141", later},
		{"IMSI in place of a GUTI", tauAccept + "500b0910100000002143ffffff 5e0141", later},
		{"TAI list that counts too many", tauAccept + "54060500f1100001 5e0141", later},
		{"TAI list of the reserved type", tauAccept + "540a6000f1100000f1100001 5e0141", later},
		{"run of TACs past the last", tauAccept + "54062100f110ffff 5e0141", later},
		{"run of TACs, then TAIs", tauAccept + "5411 2100f1100001 4100f11001028739210007",
			&TAUAccept{TAIs: []ident.TAI{tais[0], {PLMN: home, TAC: 2}, tais[1], tais[2]}}},
		{"TVs without a field", tauRequest + "19d1d1d1 5cd1d1 13d1d1d1d1d1 e0 17d1", &TAURequest{OldGUTI: other, OldGUTIType: NativeGUTI}},
		{"deleted last visited TAI", tauRequest + "52fffffffffe e1", &TAURequest{OldGUTI: other, OldGUTIType: MappedGUTI}},
		{"unused detach type", "0745 05", &NetworkDetachRequest{Type: ReattachNotRequired}},
		{"no identity", "0756 03000000", &IdentityResponse{}},
		{"30 February", "0761 4713200300000000 490101", &MMInformation{DaylightSaving: new(time.Hour)}},
		{"reserved SERVICE REQUEST header", "f7b3abcd", &ServiceRequest{KSI: 5, Sequence: 19, ShortMAC: [2]byte{0xab, 0xcd}}},
		{"unused PDN type", "624dd0 41", &PDNConnectivityRequest{SMHeader: sm, RequestType: RequestInitial, Type: ident.IPv6}},
		{"APN and options that run over", "624dda 28020561 270480000d05", &SMInformationResponse{SMHeader: sm}},
		{"extended QoS alone", modify + "5c0a07006400640700640064", &ModifyBearerRequest{SMHeader: sm}},
		{"extended AMBR within the limit", modify + "5e020101 5f06030001030001",
			&ModifyBearerRequest{SMHeader: sm, AMBR: qos.Rates{Uplink: 1e3, Downlink: 1e3}}},
	} {
		if got, err := Decode(octets(t, c.hex), senderOf(c.want)); err != nil || !reflect.DeepEqual(got, c.want) {
			t.Errorf("%s: got %+v, %v; want %+v", c.name, got, err, c.want)
		}
	}
}

func TestMalformedTFTGivesItsOwnCause(t *testing.T) {
	for value, want := range map[string]SMCause{
		"01 20":               SMCauseSyntacticalErrorInTFT, // create, with no filter
		"01 e0":               SMCauseSyntacticalErrorInTFT,
		"06 22 3100023011":    SMCauseSyntacticalErrorInTFT,
		"07 21 3100023011 aa": SMCauseSyntacticalErrorInTFT,
		"06 41 3100023011":    SMCauseSyntacticalErrorInTFT, // delete, with a filter
		"03 d0 0305":          SMCauseSyntacticalErrorInTFT,
		"06 21 310002ee11":    SMCauseSyntacticalErrorInFilter,
		"05 21 31000101":      SMCauseSyntacticalErrorInFilter, // the match-all of 5GS
		"04 21 310000":        SMCauseSyntacticalErrorInFilter,
	} {
		for text, want := range map[string]Message{
			modify + "36" + value:    &ModifyBearerRequest{SMHeader: sm, TFTError: want},
			"624dc5 05 0109" + value: &ActivateDedicatedBearerRequest{SMHeader: sm, LinkedEBI: 5, QoS: qos.Bearer{Class: 9}, TFTError: want},
		} {
			if got, err := Decode(octets(t, text), network); err != nil || !reflect.DeepEqual(got, want) {
				t.Errorf("%s: got %+v, %v; want %+v", text, got, err, want)
			}
		}
	}
}

func TestTFTTooLongForMasksIsSentWithPrefixLengths(t *testing.T) {
	many := TFT{Operation: TFTCreate, Filters: slices.Repeat(tft.Filters[1:], 8)}
	b, err := EncodeTFT(many)
	if got, _ := ParseTFT(b); err != nil || b[4] != 0x21 || !reflect.DeepEqual(got, many) {
		t.Errorf("%x, %v reads back as %+v", b, err, got)
	}
	many.Filters = slices.Repeat(tft.Filters[1:], 9)
	if b, err := EncodeTFT(many); err == nil {
		t.Errorf("%d octets were let through", len(b))
	}
}

func TestBadMandatoryInformationNamesTheMessage(t *testing.T) {
	for text, want := range map[string]Message{
		"0741": &AttachRequest{},
		"0741 77 080910100000103254 02e0e0 0004 0201d011": &AttachRequest{}, // reserved attach type
		"0741 71 080910100000a03254 02e0e0 0004 0201d011": &AttachRequest{},
		"0741 71 080110100000103254 02e0e0 0004 0201d011": &AttachRequest{}, // even, with no end mark
		"0741 71 080910100000103254 02e0e0 0002 0201":     &AttachRequest{},
		"0742 01 49 060500f1100001 0003 5201c1":           &AttachAccept{},
		"0748 00 0b0910100000103254ffffff":                &TAURequest{},
		"074c 2c 05f400000009":                            &ExtendedServiceRequest{},
		extendedRequest + "0501aa":                        &ExtendedServiceRequest{}, // comprehension required
		"0744":                                            &AttachReject{},
		"0753 03010203":                                   &AuthenticationResponse{},
		"624dd0 01":                                       &PDNConnectivityRequest{SMHeader: sm},
		"624dc1 0109 020161 05030a2d0002":                 &ActivateDefaultBearerRequest{SMHeader: sm},
		"624dc1 0109 020161 09040000000000000001":         &ActivateDefaultBearerRequest{SMHeader: sm},
		"624dc1 0109 020561 05010a2d0002":                 &ActivateDefaultBearerRequest{SMHeader: sm},
		"624dcd":                                          &DeactivateBearerRequest{SMHeader: sm},
	} {
		_, err := Decode(octets(t, text), senderOf(want))
		e, ok := errors.AsType[*MandatoryError](err)
		if !ok || !reflect.DeepEqual(e.Message, want) || !strings.Contains(err.Error(), want.MessageName()) {
			t.Errorf("%s: %v", text, err)
		}
	}
}

func TestOtherErrorsTellTheirKind(t *testing.T) {
	for text, want := range map[string]error{
		"":               ErrTooShort,
		"07":             ErrTooShort,
		"624d":           ErrTooShort,
		"c70000":         ErrTooShort,
		"27000000000107": ErrTooShort,
		"0740":           &UnknownMessageError{Type: 0x40},
		"07d0":           &UnknownMessageError{Type: 0xd0},
		"074416":         &UnknownMessageError{Type: 0x44}, // only the network sends it
		"624d41":         &UnknownMessageError{Type: 0x41, SM: &sm},
		"0763020904":     &proto.UnsupportedError{Message: "UPLINK NAS TRANSPORT"},
		"624deb":         &proto.UnsupportedError{Message: "ESM DATA TRANSPORT"},
	} {
		if _, err := Decode(octets(t, text), ue); !reflect.DeepEqual(err, want) {
			t.Errorf("%q: %v, want %v", text, err, want)
		}
	}
	for text, from := range map[string]nasie.Sender{"c7000000": network, "0f85": ue, "7e0043": ue, "074a": 2} {
		if m, err := Decode(octets(t, text), from); err == nil {
			t.Errorf("%s from %d decoded as %+v", text, from, m)
		}
	}
}

func TestValueThatDoesNotFitIsRefusedByName(t *testing.T) {
	filter := func(f qos.Filter) Message {
		return &ModifyBearerRequest{TFT: TFT{Operation: TFTCreate, Filters: []PacketFilter{{Filter: f}}}}
	}
	for want, m := range map[string]Message{
		"EPS attach type cannot be 0":            &AttachRequest{},
		`cannot be of type "no identity"`:        &AttachRequest{Type: EPSAttach},
		"UE network capability has 0 octets":     &AttachRequest{Type: EPSAttach, Identity: imsi},
		"ESM message container has 65536":        &AttachComplete{ESM: make([]byte, 1<<16)},
		"TAI list has 0 octets":                  &AttachAccept{Result: AttachedEPSOnly},
		"TAC is 65536":                           &TAUAccept{TAIs: []ident.TAI{{PLMN: home, TAC: 1 << 16}}},
		"number of TAIs is 17":                   &TAUAccept{TAIs: slices.Repeat(tais[:1], 17)},
		"PLMN is missing":                        &TAURequest{},
		"NonceUE has 3 octets, not 4":            &TAURequest{OldGUTI: guti, NonceUE: []byte{1, 2, 3}},
		"device properties is 3":                 &TAURequest{OldGUTI: guti, Priority: 3},
		"eKSI is 9":                              &ServiceRequest{KSI: nasie.MappedKSI(1)},
		"sequence number is 32":                  &ServiceRequest{Sequence: 32},
		"identity type cannot be 6":              &IdentityRequest{Type: IdentityGUTI},
		`IMSI "12" is not 6 to 15 digits`:        &IdentityResponse{Identity: MobileIdentity{Type: IdentityIMSI, IMSI: "12"}},
		`IMEISV "12" is not 16 digits`:           &SecurityModeComplete{IMEISV: "12"},
		"time zone is 1m0s":                      &MMInformation{TimeZone: new(time.Minute)},
		"year is 1970":                           &MMInformation{Time: time.Unix(0, 0)},
		"daylight saving is 30m0s":               &MMInformation{DaylightSaving: new(30 * time.Minute)},
		"EPS bearer identity is 16":              &SMStatus{SMHeader: SMHeader{EBI: 16}},
		"access point name has 0 octets":         &ActivateDefaultBearerRequest{},
		"PDN type cannot be 0":                   &ActivateDefaultBearerRequest{APN: "a"},
		"::1 is not IPv4":                        &ActivateDefaultBearerRequest{APN: "a", Type: ident.IPv4, Address: Address{IPv4: netip.IPv6Loopback()}},
		"protocol configuration options has 256": &ModifyBearerAccept{PCO: nasie.PCO{{ID: 1, Contents: make([]byte, 252)}}},
		"cannot hold 256 octets":                 &ModifyBearerAccept{ExtendedPCO: nasie.PCO{{ID: 1, Contents: make([]byte, 256)}}},
		"cannot have 0 packet filters":           &ModifyBearerRequest{TFT: TFT{Operation: TFTCreate}},
		"needs a component, or MatchAll":         filter(qos.Filter{Direction: qos.Uplink}),
		"packet filter ID is 16":                 filter(qos.Filter{ID: 16, MatchAll: true}),
		"no message":                             nil,
	} {
		if b, err := Encode(m); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %x, %v; want %q", b, err, want)
		}
	}
}

// The octets are those that the message-content tables of TS 36.523-1 §10.5.1a, §10.5.1b and §10.5.4 ask for.
func TestValuesOfTheTestCasesAreSentAsWritten(t *testing.T) {
	accept := func(f NetworkFeatures) Message {
		return &AttachAccept{Result: AttachedEPSOnly, TAIs: tais[:1], ESM: taken, Features: &f}
	}
	request := func(p Priority) Message {
		return &PDNConnectivityRequest{SMHeader: SMHeader{PTI: 1}, RequestType: RequestInitial, Type: ident.IPv4, APN: "a", Priority: p}
	}
	for text, m := range map[string]Message{
		"0741 71 080910100000103254 02a040 00040201d011 d1": &AttachRequest{Type: EPSAttach, KSI: NoKey, Identity: imsi, ESM: connect,
			Capability: NewNetworkCapability([]security.Ciphering{0, 2}, []security.Integrity{1}), Priority: LowPriority},
		"0742 01 e0 060000f1100001 00035200c2 640120": accept(NetworkFeatures{ExtendedServiceRequest: true}),
		"0742 01 e0 060000f1100001 00035200c2 640121": accept(NetworkFeatures{ExtendedServiceRequest: true, IMSVoice: true}),
		"074c 08 05f400000009 d1":                     &ExtendedServiceRequest{Type: ServicePacket, TMSI: 9, Priority: LowPriority},
		"074c 08 05f400000009 d0":                     &ExtendedServiceRequest{Type: ServicePacket, TMSI: 9, Priority: NormalPriority},
		"074e 16 5f0125":                              &ServiceReject{Cause: CauseCongestion, T3346: fiveMinutes},
		"0201d0 11 28020161 c1":                       request(LowPriority),
		"0201d0 11 28020161 c0":                       request(NormalPriority),
		"0201d1 1a 3701a5":                            &PDNConnectivityReject{SMHeader: SMHeader{PTI: 1}, Cause: SMCauseInsufficientResources, BackOff: fiveMinutes},
	} {
		if got := mustEncode(m); !bytes.Equal(got, octets(t, text)) {
			t.Errorf("%T is %x, want %s", m, got, text)
		}
	}
}

func TestThreeDigitMNCIsInTheOrderOfNAS(t *testing.T) {
	b := roundTrip(t, &TAUAccept{GUTI: guti, TAIs: tais[2:], EquivalentPLMNs: []ident.PLMN{visited}})
	if want := octets(t, "074900 500bf6 873921 800121c0000001 540600 873921 0007 4a03 873921"); !bytes.Equal(b, want) {
		t.Errorf("789/123 is sent as %x, want %x", b, want)
	}
}

// The request is another implementation's, on its way from 5GS.
func TestRequestAfterAMoveFrom5GSGivesBackThe5GGUTI(t *testing.T) {
	b := octets(t, "17ae17d1eb060748880bf600f11081004195af38045802f07057022000e06d0102")
	p, _ := Unwrap(b)
	m, err := Decode(p.Payload, ue)
	r, ok := m.(*TAURequest)
	if !ok || !bytes.Equal(mustEncode(r), p.Payload) {
		t.Fatalf("got %+v, %v", m, err)
	}
	want := ident.GUTI5G{GUAMI: ident.GUAMI{PLMN: home, AMF: ident.AMFID{Region: 0x81, Set: 1, Pointer: 1}}, TMSI: 0x95af3804}
	if r.OldGUTI.To5GS() != want || r.KSI != nasie.MappedKSI(0) || !r.Active || r.OldGUTIType != NativeGUTI || !r.UEStatus.MMRegistered {
		t.Errorf("got %+v", r)
	}
}

func TestSecurityHeaderWrapsAndUnwraps(t *testing.T) {
	for text, want := range map[string]Protected{
		"27 01020304 09 074a": {IntegrityCiphered, [4]byte{1, 2, 3, 4}, 9, []byte{0x07, 0x4a}},
		"074a":                {Payload: []byte{0x07, 0x4a}},
		"c200c2":              {Payload: []byte{0xc2, 0x00, 0xc2}}, // bearer 12, and no SERVICE REQUEST
		"c7b3abcd":            {Header: ServiceRequestHeader, Payload: []byte{0xc7, 0xb3, 0xab, 0xcd}},
	} {
		b := octets(t, text)
		if got, err := Unwrap(b); err != nil || !reflect.DeepEqual(got, want) || !bytes.Equal(want.Bytes(), b) {
			t.Errorf("%s: got %+v, %v and %x", text, got, err, want.Bytes())
		}
	}
	if m, err := Decode(octets(t, "17 01020304 09 074a"), ue); err == nil {
		t.Errorf("a protected message decoded as %+v", m)
	}
	if got, err := Unwrap(octets(t, "67 01020304 09 074a")); err == nil {
		t.Errorf("a reserved header gave %+v", got)
	}
}

func TestDescribeHidesNothing(t *testing.T) {
	for text, want := range map[string]string{
		extendedRequest + "290457022002 57022002 57020000": `EXTENDED SERVICE REQUEST {"Type":"packet services via S1","KSI":"native 2",` +
			`"TMSI":"00000009","BearerStatus":[5,9],"OtherIEs":[{"IEI":"29","Octets":"290457022002","Note":"not read"},` +
			`{"IEI":"57","Name":"EPS bearer context status","Octets":"57020000","Note":"repeated"}]}`,
		"27 01020304 09 0744 13 7800040201d11b": `ATTACH REJECT {"SecurityHeader":"integrity protected and ciphered","MAC":"01020304",` +
			`"Sequence":9,"Cause":"#19 (ESM failure)","ESM":"0201d11b","Contains":{"message":"PDN CONNECTIVITY REJECT",` +
			`"fields":{"EBI":0,"PTI":1,"Cause":"#27 (missing or unknown APN)"}}}`,
		"075d 02 00 02e060":       `{"Ciphering":"EEA0","Integrity":"EIA2","KSI":"native 0","ReplayedCapability":"e060"}`,
		"c7000001":                `SERVICE REQUEST {"KSI":"native 0","Sequence":0,"ShortMAC":"0001"}`,
		"074c 28 05f400000000":    `"TMSI":"00000000"`,
		"0745 01":                 `DETACH REQUEST {"Type":"re-attach required"}`,
		"0745 01 06091010000010":  `DETACH REQUEST {"Type":"EPS detach","KSI":"native 0","Identity":{"Type":"IMSI","IMSI":"00101000001"}}`,
		tauAccept + "640181":      `"Octets":"640181","Note":"holds more than its field`,
		"27 01020304 09 0f800105": `CLOSE UE TEST LOOP {"SecurityHeader":"integrity protected and ciphered","MAC":"01020304","Sequence":9,"Delay":"5s"}`,
		"27 01020304 09 a1b2c3":   protectedName + ` {"SecurityHeader":"integrity protected and ciphered","MAC":"01020304","Sequence":9,"Payload":"a1b2c3"`,
	} {
		b := octets(t, text)
		d, err := Describe(b, GuessSender(b))
		if got := d.Message + " " + string(d.Fields); err != nil || !strings.Contains(got, want) {
			t.Errorf("got %s, %v\nwant %s", got, err, want)
		}
	}
}

func TestBitRateIsExactOrRoundedUp(t *testing.T) {
	for rate, want := range map[qos.BitRate]struct{ bearer, ambr qos.BitRate }{
		0: {0, 0}, 1: {1e3, 1e3}, 63001: {64e3, 64e3}, 569e3: {576e3, 576e3}, 8641e3: {8700e3, 8700e3}, 129e6: {130e6, 130e6},
		256e6: {256e6, 256e6}, 257e6: {260e6, 257024e3}, 512e6: {520e6, 512e6}, 1e9: {1e9, 1e9}, 10e9 + 1: {10000200e3, 10001e6},
		65280e6: {65280e6, 65280e6}, 65281e6: {65281e6, 65284e6}, 1e15: {1e15, 1e15},
	} {
		rates := qos.Rates{Uplink: rate, Downlink: 2e3}
		q, err := ParseQoS(EncodeQoS(qos.Bearer{Class: 1, Guaranteed: rates}))
		if err != nil || q != (qos.Bearer{Class: 1, Guaranteed: qos.Rates{Uplink: want.bearer, Downlink: 2e3}}) {
			t.Errorf("%d reads back as %+v, %v; want %d", rate, q, err, want.bearer)
		}
		if r, err := ParseAMBR(EncodeAMBR(rates)); err != nil || r != (qos.Rates{Uplink: want.ambr, Downlink: 2e3}) {
			t.Errorf("an AMBR of %d reads back as %+v, %v; want %d", rate, r, err, want.ambr)
		}
	}
	_, errQoS := ParseQoS(nil, nil)
	if _, errAMBR := ParseAMBR([]byte{1}, nil); errQoS == nil || errAMBR == nil {
		t.Errorf("values that are too short gave %v and %v", errQoS, errAMBR)
	}
}

func TestCapabilitiesAndCausesAnswerQuestions(t *testing.T) {
	if c := capability; !c.SupportsCiphering(security.NEA2) || c.SupportsCiphering(security.NEA1) || !c.SupportsIntegrity(security.NIA1) ||
		c.SupportsIntegrity(security.NIA2) || !c.Has(FeatureN1Mode) || c.Has(FeatureDCNR) || c.Has(255) {
		t.Errorf("got %x", c.Bytes())
	}
	if c := additional; !c.SupportsCiphering(security.NEA3) || c.SupportsCiphering(security.NEA2) || !c.SupportsIntegrity(security.NIA2) {
		t.Errorf("got %x", c)
	}
	own := capability.Replay(nil)
	padded, _ := parseSecurityCapability(octets(t, "a040 0000"))
	weakened, _ := parseSecurityCapability(octets(t, "8040"))
	if !bytes.Equal(own.Bytes(), octets(t, "a040")) || !own.Equal(padded) || own.Equal(weakened) || own.Equal(capability.Replay(gprs)) {
		t.Errorf("the replay is %x", own.Bytes())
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

// checkInput holds that whatever decodes, from either end, must encode, read back the same, and keep no hold on its
// input.
func checkInput(t *testing.T, b []byte) {
	if d, err := Describe(b, GuessSender(b)); err == nil && !json.Valid(d.Fields) {
		t.Fatalf("described as %s", d.Fields)
	}
	for _, from := range []nasie.Sender{ue, network} {
		input := bytes.Clone(b)
		m, err := Decode(input, from)
		if err != nil {
			continue
		}
		clear(input)
		if again, _ := Decode(b, from); !reflect.DeepEqual(again, m) {
			t.Fatalf("%+v shares memory with its input", m)
		}
		if cause := reflect.ValueOf(m).Elem().FieldByName("TFTError"); cause.IsValid() {
			cause.SetZero()
		}
		roundTrip(t, m)
	}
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

// BenchmarkAttach encodes and decodes each NAS message of an attach.
func BenchmarkAttach(b *testing.B) {
	flow := []Message{
		&AttachRequest{Type: EPSAttach, KSI: NoKey, Identity: imsi, Capability: capability, ESM: connect, Voice: voice},
		&PDNConnectivityRequest{RequestType: RequestInitial, Type: ident.IPv4, InformationTransfer: true},
		&AuthenticationRequest{}, &AuthenticationResponse{RES: make([]byte, 8)},
		&SecurityModeCommand{ReplayedCapability: capability.Replay(nil), IMEISVRequest: true, HashMME: make([]byte, 8)},
		&SecurityModeComplete{IMEISV: "4370816125816151"},
		&SMInformationRequest{}, &SMInformationResponse{APN: "internet", PCO: ask},
		&AttachAccept{Result: AttachedEPSOnly, T3412: fiveMinutes, TAIs: tais[:1], ESM: granted, GUTI: guti, Features: &NetworkFeatures{}},
		&ActivateDefaultBearerRequest{QoS: qos.Bearer{Class: 9}, APN: "internet", Type: ident.IPv4, PCO: answer,
			Address: Address{IPv4: netip.MustParseAddr("10.45.0.2")}, AMBR: qos.Rates{Uplink: 1e9, Downlink: 1e9}},
		&AttachComplete{ESM: taken}, &ActivateDefaultBearerAccept{},
	}
	b.ReportAllocs()
	for b.Loop() {
		for _, m := range flow {
			if _, err := Decode(mustEncode(m), senderOf(m)); err != nil {
				b.Fatal(err)
			}
		}
	}
}
