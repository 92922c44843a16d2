package eap

import (
	"bytes"
	"encoding/binary"
	"errors"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/cellrig/cellrig/internal/testenv"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/internal/nasframe/nastest"
	"github.com/cellrig/cellrig/proto/security"
)

var testKey = security.Key256{1, 2, 3}

// examples have what tshark must find in them. In the fields, ~ stands for eap.aka.subtype.
var examples = []struct {
	message Message
	signed  bool
	fields  string
}{
	{&Success{}, false, "eap.code=3;eap.id=0;eap.len=4"},
	{&Failure{}, false, "eap.code=4;eap.id=1;eap.len=4"},
	{&Challenge{RAND: [16]byte{1}, AUTN: [16]byte{2}, KDFs: []KDF{2, KDFPrime}, NetworkName: "5G:mnc001.mcc001.3gppnetwork.org"}, true,
		"eap.code=1;eap.type=50;~=1;~.type=1,2,24,24,23,11;~.len=5,5,1,1,9,5"},
	{&Challenge{NetworkName: "WLAN5"}, true, "eap.code=1;~=1;~.type=1,2,23,11;~.len=5,5,3,5"},
	{&ChallengeResponse{RES: []byte{1, 2, 3, 4, 5}}, true, "eap.code=2;~=1;~.type=3,11;~.len=3,5"},
	{&KDFChoice{KDF: KDFPrime}, false, "eap.code=2;~=1;~.type=24;~.value=0001"},
	{&SynchronizationFailure{AUTS: [14]byte{1, 2, 13: 14}, KDFs: []KDF{KDFPrime}}, false,
		"eap.code=2;~=4;~.type=4,24;~.value=010200000000000000000000000e,0001"},
	{&AuthenticationReject{}, false, "eap.code=2;~=2;eap.len=8"},
	{&ClientError{Code: UnableToProcess}, false, "eap.code=2;~=14;eap.aka.error_code=0"},
	{&IdentityRequest{Kind: AnyIdentity}, false, "eap.code=1;~=5;~.type=13"},
	{&IdentityRequest{Kind: FullAuthIdentity}, false, "eap.code=1;~=5;~.type=17"},
	{&IdentityRequest{Kind: PermanentIdentity}, false, "eap.code=1;~=5;~.type=10"},
	{&IdentityResponse{Identity: "anonymous"}, false, "eap.code=2;~=5;~.type=14;eap.identity=anonymous"},
	{&Notification{Code: GeneralFailure}, false, "eap.code=1;~=12;eap.aka.notification_type=16384"},
	{&Notification{Code: NotSubscribed}, true, "eap.code=1;~=12;~.type=12,11;eap.aka.notification_type=1031"},
	{&NotificationResponse{}, false, "eap.code=2;~=12;eap.len=8"},
	{&NotificationResponse{}, true, "eap.code=2;~=12;~.type=11"},
}

func encodeAs(p Packet, signed bool) ([]byte, error) {
	if signed {
		return Sign(p, testKey)
	}
	return Encode(p)
}

func encodedExamples(t testing.TB) (packets [][]byte) {
	for i, e := range examples {
		packet, err := encodeAs(Packet{uint8(i), e.message}, e.signed)
		if err != nil {
			t.Fatal(err)
		}
		packets = append(packets, packet)
	}
	return packets
}

func TestEachExampleReadsBackAndVerifiesOnlyIfSigned(t *testing.T) {
	for i, packet := range encodedExamples(t) {
		e, padded := examples[i], append(packet, 0, 0)
		if got, err := Decode(padded); err != nil || !reflect.DeepEqual(got, Packet{uint8(i), e.message}) {
			t.Errorf("%x reads as %+v, %v; want %+v", packet, got.Message, err, e.message)
		}
		if verified := Verify(padded, testKey) == nil; verified != e.signed || Verify(packet, security.Key256{}) != ErrMAC {
			t.Errorf("%s: verified is %v, or the wrong key passes", e.message.MessageName(), verified)
		}
	}
}

func TestTsharkReadsEachExampleAsMeant(t *testing.T) {
	for i, packet := range nastest.Dissect(t, "eap", encodedExamples(t)) {
		packet.Check(t, examples[i].message.MessageName(), strings.ReplaceAll(examples[i].fields, "~", "eap.aka.subtype"), nil)
	}
}

// The values are those that free5GC's IKE library is tested with.
func TestMACEqualsAnotherImplementations(t *testing.T) {
	for _, c := range []struct {
		id             uint8
		res, kaut, mac string
	}{
		{64, "e2f5c0ab3685b3b4", "7e28ba2f666944737f6c8a0a008e834895206a02725b5b4b925a399ae6f09cf0", "fd69971493e2b7f873a06e72e2051e8a"},
		{2, "1e4c99649c900fec", "7ee97c273b07a773c29f670d2e688b2a70eb206963bd7d3d40a0eb18955133f8", "66a5e7f1e0df7cb0043069ae5a9e181c"},
	} {
		// Its responses end with an empty AT_CHECKCODE.
		packet := withLength(nastest.Octets(t, "02000000 32010000 03030040"+c.res+"0b050000"+c.mac+"86010000"))
		packet[1] = c.id
		if err := Verify(packet, security.Key256(nastest.Octets(t, c.kaut))); err != nil {
			t.Errorf("%x: %v", packet, err)
		}
		if p, err := Decode(packet); err != nil || !reflect.DeepEqual(p.Message, &ChallengeResponse{nastest.Octets(t, c.res)}) {
			t.Errorf("%x reads as %+v, %v", packet, p.Message, err)
		}
	}
}

func withLength(packet []byte) []byte {
	binary.BigEndian.PutUint16(packet[2:], uint16(len(packet)))
	return packet
}

const zeroMAC = "0b050000 00000000 00000000 00000000 00000000"

func TestResponseThatRepeatsItsKDFIsStillAResponse(t *testing.T) {
	p, err := Decode(withLength(nastest.Octets(t, "02070000 32010000 03020020 01020304"+zeroMAC+"18010001")))
	if err != nil || !reflect.DeepEqual(p.Message, &ChallengeResponse{[]byte{1, 2, 3, 4}}) {
		t.Errorf("got %+v, %v", p.Message, err)
	}
}

func TestMalformedPacketIsRefusedWithItsCauseAndID(t *testing.T) {
	for text, want := range map[string]string{
		"05070000":                                      "unknown code 5",
		"03070000 00":                                   "has 5 octets, not 4",
		"01070000 3201":                                 "shorter than its header",
		"01070000 32020000":                             "no message of code 1 and subtype 2",
		"02070000 32020000 80000000":                    "attribute 128 with a length that is 0",
		"02070000 32020000 7f010000":                    "attribute 127, which has no place in it",
		"02070000 32020000" + zeroMAC:                   "must not have AT_MAC",
		"01070000 32010000" + zeroMAC:                   "lacks AT_RAND",
		"01070000 32010000 01010000":                    "AT_RAND of 4 octets, not 20",
		"02070000 32010000 03020020 01020304":           "must have AT_MAC",
		"02070000 32010000 03020040 01020304" + zeroMAC: "AT_RES whose inner length, 64,",
		"02070000 32010000 03010000" + zeroMAC:          "RES of 0 octets",
		"02070000 320e0000 16010000 16010000":           "AT_CLIENT_ERROR_CODE more than once",
		"01070000 32050000 0a010000 0d010000":           "exactly one kind of identity",
		"01070000 320c0000 0c018000":                    "must have AT_MAC",
		"01070000 320c0000 0c01c000":                    "claims success before authentication",
	} {
		p, err := Decode(withLength(nastest.Octets(t, text)))
		if err == nil || !strings.Contains(err.Error(), want) || p != (Packet{ID: 7}) {
			t.Errorf("%s: got %+v, %v; want %s", text, p, err, want)
		}
	}
}

func TestOtherMethodOrReauthenticationIsUnsupported(t *testing.T) {
	for _, text := range []string{"01070005 01", "01070008 17010000", "01070008 320d0000"} {
		_, err := Decode(nastest.Octets(t, text))
		if _, ok := errors.AsType[*proto.UnsupportedError](err); !ok {
			t.Errorf("%s: got %v", text, err)
		}
	}
}

func TestMessageThatCannotBeSentIsRefused(t *testing.T) {
	for want, c := range map[string]struct {
		message Message
		signed  bool
	}{
		"has no message":               {nil, false},
		"must have AT_MAC":             {&Challenge{}, false},
		"must not have AT_MAC":         {&Success{}, true},
		"RES of 17 octets":             {&ChallengeResponse{make([]byte, 17)}, true},
		"exactly one kind of identity": {&IdentityRequest{}, false},
		"1017 octets for AT_IDENTITY":  {&IdentityResponse{strings.Repeat("x", 1017)}, false},
		"more than its length field":   {&Challenge{KDFs: make([]KDF, 1<<14)}, true},
	} {
		if _, err := encodeAs(Packet{Message: c.message}, c.signed); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

// checkStable requires that what decodes can be sent again with the same meaning.
func checkStable(t *testing.T, packet []byte) {
	p, err := Decode(packet)
	if err != nil {
		return
	}
	again, err := encodeAs(p, p.Message.kind().mac == alwaysSigned)
	if err != nil {
		t.Fatalf("%x decodes, but: %v", packet, err)
	}
	if q, err := Decode(again); err != nil || !reflect.DeepEqual(p, q) {
		t.Fatalf("%x changes its meaning as %x: %v", packet, again, err)
	}
}

func TestCutOrMutatedPacketNeverVerifiesOrPanics(t *testing.T) {
	for _, packet := range encodedExamples(t) {
		for i := range packet {
			if _, err := Decode(packet[:i:i]); err == nil {
				t.Errorf("%x decodes when cut to %d octets", packet, i)
			}
			var changed [][]byte
			if i >= headerLength {
				changed = append(changed, withLength(slices.Clone(packet[:i])))
			}
			for _, mask := range []byte{1, 2, 4, 8, 16, 32, 64, 128, 255, packet[i]} {
				mutant := slices.Clone(packet)
				mutant[i] ^= mask
				changed = append(changed, mutant)
			}
			for _, mutant := range changed {
				checkStable(t, mutant)
				if !bytes.Equal(mutant, packet) && Verify(mutant, testKey) != ErrMAC {
					t.Errorf("%x verifies as %x", packet, mutant)
				}
			}
		}
	}
}

func FuzzDecode(f *testing.F) {
	for _, packet := range encodedExamples(f) {
		f.Add(packet)
	}
	f.Fuzz(func(t *testing.T, packet []byte) {
		testenv.Parsing.Hold(t, len(packet), func() {
			checkStable(t, packet)
			if Verify(packet, security.Key256{9}) != ErrMAC {
				t.Errorf("%x verifies under a key that did not sign it", packet)
			}
		})
	})
}
