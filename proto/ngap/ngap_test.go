package ngap

import (
	"bytes"
	"encoding/hex"
	"errors"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/free5gc/ngap/ie"
	"github.com/free5gc/ngap/message"

	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/internal/ap"
	"github.com/cellrig/cellrig/proto/qos"
)

func TestEveryMessageHasAnExampleThatComesBack(t *testing.T) {
	seen := map[string]bool{}
	for _, e := range examples {
		roundTrip(t, e.m)
		seen[e.m.MessageName()] = true
	}
	for _, k := range kinds {
		if name := k.New().MessageName(); !seen[name] {
			t.Errorf("%s has no example", name)
		}
	}
}

// The library's messages are generated from the ASN.1, so they judge the order and criticality of each IE.
func TestLibraryEncodesEveryMessageToTheSameOctets(t *testing.T) {
	for _, e := range examples {
		if m, ok := e.m.(*HandoverRequired); ok && slices.Contains([]uint8{18, 20}, m.Target.ENB.Bits) {
			continue // the library reads every NgENB-ID as the long form; tshark judges these
		}
		ours := must(Encode(e.m))
		m, err := message.Parse(ours)
		if err != nil {
			t.Errorf("%s: %v", e.m.MessageName(), err)
		} else if theirs, err := m.MarshalBinary(); err != nil || !bytes.Equal(ours, theirs) {
			t.Errorf("%s:\nours   %x\ntheirs %x, %v", e.m.MessageName(), ours, theirs, err)
		}
	}
}

// valueOf returns the octets of one IE of a message that comes back from them.
func valueOf(t *testing.T, m Message, id int64) string {
	t.Helper()
	roundTrip(t, m)
	fields := fieldsOf(m)
	return hex.EncodeToString(fields[slices.IndexFunc(fields, func(f ap.Field) bool { return f.ID == id })].Value)
}

func setupRequestOf(p ident.PLMN, id ident.GNBID) *NGSetupRequest {
	return &NGSetupRequest{PLMN: p, GNB: id, PagingDRX: DRX128, Areas: []SupportedTA{{1, []PLMNSlices{{p, testSlices}}}}}
}

// TS 38.413 §9.3.3.5. NAS would have 87 39 21.
func TestThreeDigitMNCKeepsItsDigitsInOrder(t *testing.T) {
	m := setupRequestOf(ident.MustPLMN("789", "123"), ident.GNBID{Value: 1, Bits: 32})
	if got, want := valueOf(t, m, ie.ProtocolIEIDGlobalRANNodeID), "00"+"871932"+"5000000001"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestAllFortyBitsOfTheAMFsIDAreEchoed(t *testing.T) {
	const value = "80" + "ff00000001"
	down := must(Decode(unhex("0004401b000003" + "000a0006" + value + "005500020001" + "00260004037e0043"))).(UEMessage)
	if got := down.IDs().AMF; got != 0xff00000001 {
		t.Errorf("read %#x", got)
	}
	if got := valueOf(t, &UplinkNASTransport{down.IDs(), registrationComplete, testCell}, ie.ProtocolIEIDAMFUENGAPID); got != value {
		t.Errorf("echoed %s, want %s", got, value)
	}
}

func TestGNBIDIsAStringOfItsOwnLength(t *testing.T) {
	for id, want := range map[ident.GNBID]string{
		{Value: 1, Bits: 22}: "00" + "000004", {Value: 1, Bits: 28}: "30" + "00000010", {Value: 0xabcdef1, Bits: 28}: "30" + "abcdef10",
	} {
		if got := valueOf(t, setupRequestOf(testPLMN, id), ie.ProtocolIEIDGlobalRANNodeID); got != "0000f110"+want {
			t.Errorf("%v: got %s, want 0000f110%s", id, got, want)
		}
	}
}

func TestNodeNameWithAnUnderscoreComesBack(t *testing.T) {
	m := setupRequestOf(testPLMN, ident.GNBID{Value: 1, Bits: 24})
	m.Name = "lab_gnb"
	roundTrip(t, m)
}

func TestBitRateInTheExtensionRangeComesBack(t *testing.T) {
	for rate, want := range map[qos.BitRate]string{
		maxBitRate: "5003a352944000", maxBitRate + 1: "800603a352944001", 1e13: "800609184e72a000", 1 << 47: "800700800000000000",
		math.MaxInt64: "80087fffffffffffffff", math.MaxUint64: "800900ffffffffffffffff",
	} {
		if got := hex.EncodeToString(must(writeValue(&rate, bitRate))); got != want {
			t.Errorf("%d: got %s, want %s", rate, got, want)
		}
		both := qos.Rates{Uplink: rate, Downlink: rate}
		roundTrip(t, &SessionSetupRequest{UEIDs: testIDs, Sessions: toSetUp, AMBR: both})
		sent := ModifyRequestTransfer{AMBR: both, Add: []qos.Flow{{QFI: 1, ARP: dataFlow.ARP, Guaranteed: both, Maximum: both}}}
		if got, err := DecodeModifyRequestTransfer(must(sent.Encode())); err != nil || !reflect.DeepEqual(*got, sent) {
			t.Errorf("%+v came back as %+v, %v", sent, got, err)
		}
	}
}

func readHex[T any](text string, layout func(*coder, *T)) error {
	c := &coder{reading: true}
	c.start(unhex(text))
	layout(c, new(T))
	return c.err
}

func TestExtensionValueWithNoMeaningIsNotComprehended(t *testing.T) {
	for name, err := range map[string]error{
		"QFI 64": readHex("800140", qfi), "5QI 256": readHex("80020100", fiveQI),
		"rate -1": readHex("8001ff", bitRate), "rate 2^64": readHex("8009010000000000000000", bitRate),
		"establishment cause past 2^63": readHex("c0088000000000000000", establishmentCause),
	} {
		if !errors.Is(err, ap.ErrNotComprehended) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestBadFieldIsRefusedByName(t *testing.T) {
	named := setupRequestOf(testPLMN, ident.GNBID{Value: 1, Bits: 24})
	named.Name = "é"
	for want, m := range map[string]Message{
		"no NGAP message":                         (*Paging)(nil),
		"the cause is not set":                    &NGSetupFailure{},
		"time to wait 3ns is not one of":          &NGSetupFailure{Cause: CauseUnknownPLMN, TimeToWait: 3},
		"AMF UE NGAP ID 1099511627776 is not":     &DownlinkNASTransport{UEIDs: UEIDs{AMF: MaxAMFUEID + 1}},
		"the PLMN is not set":                     &UplinkNASTransport{},
		"there are 0 TAIs":                        &Paging{},
		"gNB ID length 21 is not within 22 to 32": setupRequestOf(testPLMN, ident.GNBID{Value: 1, Bits: 21}),
		"gNB ID 4194304 does not fit in 22 bits":  setupRequestOf(testPLMN, ident.GNBID{Value: 1 << 22, Bits: 22}),
		"visible ASCII":                           named,
	} {
		if _, err := Encode(m); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	if _, err := (ModifyResponseTransfer{Flows: []qos.QFI{64}}).Encode(); err == nil || !strings.Contains(err.Error(), "QFI 64 is not within 0 to 63") {
		t.Errorf("QFI 64: got %v", err)
	}
}

// BenchmarkRegistration codes the N2 messages of one registration with one session. The library's own messages are
// the yardstick.
func BenchmarkRegistration(b *testing.B) {
	nas := func(size int) []byte { return make([]byte, size) }
	messages := []Message{
		&InitialUEMessage{RAN: 1, NAS: nas(25), Location: testCell, Cause: EstablishmentMOSignalling, ContextRequested: true},
		&DownlinkNASTransport{testIDs, nas(42)}, &UplinkNASTransport{testIDs, nas(21), testCell}, // authentication
		&DownlinkNASTransport{testIDs, nas(21)}, &UplinkNASTransport{testIDs, nas(63), testCell}, // security mode
		&InitialContextSetupRequest{UEIDs: testIDs, GUAMI: testGUAMI, AllowedSlices: testSlices, NAS: nas(51)},
		&InitialContextSetupResponse{UEIDs: testIDs},
		&UplinkNASTransport{testIDs, nas(10), testCell}, // REGISTRATION COMPLETE
		&UplinkNASTransport{testIDs, nas(56), testCell}, // PDU SESSION ESTABLISHMENT REQUEST
		&SessionSetupRequest{UEIDs: testIDs, Sessions: toSetUp, AMBR: testAMBR},
		&SessionSetupResponse{UEIDs: testIDs, Done: setUp},
	}
	var pdus [][]byte
	var theirs []message.Message
	for i, m := range messages {
		pdus = append(pdus, roundTrip(b, m))
		theirs = append(theirs, must(message.Parse(pdus[i])))
	}
	run := func(name string, code func(i int)) {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				for i := range messages {
					code(i)
				}
			}
		})
	}
	run("encode", func(i int) { must(Encode(messages[i])) })
	run("encode-library", func(i int) { must(theirs[i].MarshalBinary()) })
	run("decode", func(i int) { must(Decode(pdus[i])) })
	run("decode-library", func(i int) { must(message.Parse(pdus[i])) })
}
