package s1ap

import (
	"encoding/hex"
	"reflect"
	"strings"
	"sync"
	"testing"

	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/internal/ap"
	"github.com/cellrig/cellrig/proto/internal/s1asn"
	"github.com/cellrig/cellrig/proto/qos"
)

const idAMBR = 66

func TestEveryMessageHasAnExampleThatComesBack(t *testing.T) {
	seen := map[string]bool{}
	for _, e := range examples {
		roundTrip(t, e.m)
		seen[e.m.MessageName()] = true
	}
	for _, m := range s1asn.Messages {
		if generated := m.IEs != nil; seen[m.Name] != generated || messages.Has(m.Name) != generated {
			t.Errorf("%s: generated %v, typed %v, with an example %v", m.Name, generated, messages.Has(m.Name), seen[m.Name])
		}
	}
}

func TestDecodedMessageSharesNoMemoryWithItsPDU(t *testing.T) {
	for _, e := range examples {
		b := must(Encode(e.m))
		got := must(Decode(b))
		if clear(b); !reflect.DeepEqual(got, e.m) {
			t.Errorf("%s changed with its PDU", e.m.MessageName())
		}
	}
}

// The race detector fails this if a layout stores into the message.
func TestOneMessageCanBeEncodedFromSeveralGoroutines(t *testing.T) {
	var group sync.WaitGroup
	for _, e := range examples {
		want := string(must(Encode(e.m)))
		for range 2 {
			group.Go(func() {
				if got := string(must(Encode(e.m))); got != want {
					t.Errorf("%s: got %x, want %x", e.m.MessageName(), got, want)
				}
			})
		}
	}
	group.Wait()
}

// valueOf returns the octets of one IE of a message that comes back from them.
func valueOf(t *testing.T, m Message, id int64) string {
	t.Helper()
	for _, f := range fieldsOf(roundTrip(t, m)) {
		if f.ID == id {
			return hex.EncodeToString(f.Value)
		}
	}
	return "none"
}

// TS 36.413 §9.2.3.8. NAS would have 87 39 21.
func TestThreeDigitMNCKeepsItsDigitsInOrder(t *testing.T) {
	p := ident.MustPLMN("789", "123")
	setup := setupRequestOf(p, ident.ENBID{Value: 1, Bits: 20})
	up := &UplinkNASTransport{testIDs, detachAccept, Location{ident.ECGI{PLMN: p, Cell: 1}, ident.TAI{PLMN: p, TAC: 1}}}
	for _, c := range []struct{ got, want string }{
		{valueOf(t, setup, idGlobalENBID), "00" + "871932" + "00000010"},
		{valueOf(t, setup, idSupportedTAs), "00000040" + "871932"},
		{valueOf(t, up, idTAI), "00" + "871932" + "0001"},
		{valueOf(t, up, idCell), "00" + "871932" + "00000010"},
	} {
		if c.got != c.want {
			t.Errorf("got %s, want %s", c.got, c.want)
		}
	}
}

func TestMNC001IsNotMNC01(t *testing.T) {
	long := ident.MustPLMN("001", "001")
	for p, want := range map[ident.PLMN]string{long: "000110", testPLMN: "00f110"} {
		if got := valueOf(t, setupRequestOf(p, ident.ENBID{Bits: 20}), idGlobalENBID)[2:8]; got != want {
			t.Errorf("%v is sent as %s, want %s", p, got, want)
		}
	}
	served := ServedGUMMEIs{[]ident.PLMN{testPLMN}, []uint16{testGUMMEI.MME.Group}, []uint8{testGUMMEI.MME.Code}}
	if !served.Has(testGUMMEI) || served.Has(ident.GUMMEI{PLMN: long, MME: testGUMMEI.MME}) {
		t.Error("an MME on 001/01 must serve that, and not 001/001")
	}
}

func TestBitRateAbove10GbitMovesToAnExtensionIEOfTheFewestOctets(t *testing.T) {
	const top = "02540be400"
	for rate, want := range map[qos.BitRate]string{
		maxPlainBitRate:     "20" + top + "0000",
		maxPlainBitRate + 1: "60" + top + "0000" + "0000" + "010340" + "020000",
		maxBitRate:          "60" + top + "0000" + "0000" + "010340" + "075003a0fe885bff",
	} {
		m := &BearerReleaseCommand{UEIDs: testIDs, AMBR: qos.Rates{Downlink: rate}, Bearers: failed}
		if got := valueOf(t, m, idAMBR); got != want {
			t.Errorf("%d: got %s, want %s", rate, got, want)
		}
		gbr := qos.Bearer{Maximum: qos.Rates{Uplink: rate, Downlink: rate - 1}, Guaranteed: qos.Rates{Uplink: 1, Downlink: rate}}
		roundTrip(t, &BearerModifyRequest{UEIDs: testIDs, Bearers: []BearerModify{{5, gbr, identityRequest}}})
	}
}

func TestPagingIndexIsTheIMSIModulo1024(t *testing.T) {
	for imsi, want := range map[ident.IMSI]uint16{"001010000000001": 1010000000001 % 1024, "999700000012345": 999700000012345 % 1024} {
		if got := PagingIndex(imsi); got != want {
			t.Errorf("%s: got %d, want %d", imsi, got, want)
		}
	}
}

func TestCauseIsPutInWords(t *testing.T) {
	for c, want := range map[Cause]string{
		0:                                "no cause",
		CauseRedirection:                 "radioNetwork: interrat-redirection",
		CauseN26NotAvailable:             "radioNetwork: n26-interface-not-available",
		CauseTransportUnspecified:        "transport: unspecified",
		CauseCSGSubscriptionExpiry:       "nas: csg-subscription-expiry",
		CauseProtocolUnspecified:         "protocol: unspecified",
		CauseUnknownPLMN:                 "misc: unknown-PLMN",
		NewCause(GroupRadioNetwork, 100): "radioNetwork: value 100",
	} {
		if c.String() != want {
			t.Errorf("got %q, want %q", c, want)
		}
		roundTrip(t, &ErrorIndication{Cause: c})
	}
}

func TestDescriptionHasTheTypedFields(t *testing.T) {
	for m, want := range map[Message]string{
		&UEContextReleaseCommand{UEIDs{MME: 7}, true, CauseDetach}: `{"mme_ue_s1ap_id":7,"only_mmeid":true,"cause":"nas: detach"}`,
		&Paging{IMSI: "001010000000001", TAIs: []ident.TAI{testTAI}}: `{"index":0,"imsi":"001010000000001",` +
			`"tais":[{"plmn":"001/01","tac":61698}]}`,
		&BearerSetupRequest{UEIDs: UEIDs{1, 2}, Bearers: []BearerSetup{{5, data, v4Tunnel, detachAccept}}}: `{"mme_ue_s1ap_id":1,` +
			`"enb_ue_s1ap_id":2,"bearers":[{"ebi":5,"qos":{"class":9,"arp":{"priority":8,"preemptable":true}},` +
			`"uplink":{"addr":"127.0.0.8","teid":4275878552},"nas":"0746"}]}`,
	} {
		if d := must(Describe(must(Encode(m)))); d.Message != m.MessageName() || string(d.Fields) != want {
			t.Errorf("got %s %s\nwant %s", d.Message, d.Fields, want)
		}
	}
}

func TestBadFieldIsRefusedByName(t *testing.T) {
	named := setupRequestOf(testPLMN, ident.ENBID{Bits: 20})
	named.Name = "é"
	bearer := func(b BearerSetup) Message { return &BearerSetupRequest{Bearers: []BearerSetup{b}} }
	for want, m := range map[string]Message{
		"no S1AP message": (*Paging)(nil),
		"IE 2 (Cause) is invalid: the cause is not": &S1SetupFailure{},
		"there is no cause in group 9":              &S1SetupFailure{Cause: NewCause(9, 0)},
		"time to wait 3ns is not one of":            &S1SetupFailure{Cause: CauseUnknownPLMN, TimeToWait: 3},
		"eNB UE S1AP ID 16777216 is not":            &DownlinkNASTransport{UEIDs: UEIDs{ENB: MaxENBUEID + 1}},
		"the PLMN is not set":                       &UplinkNASTransport{},
		"establishment cause 255":                   &InitialUEMessage{Location: testCell, Cause: EstablishmentNotAvailable},
		"there are 0 TAIs":                          &Paging{},
		"TAC 65536 does not fit in 16 bits":         &Paging{TAIs: []ident.TAI{{PLMN: testPLMN, TAC: 1 << 16}}},
		`IMSI "12x456"`:                             &Paging{IMSI: "12x456"},
		"there are 0 bearers":                       &InitialContextSetupRequest{},
		"eNB ID length 22 is not 18, 20, 21 or 28":  setupRequestOf(testPLMN, ident.ENBID{Bits: 22}),
		"eNB ID 262144 does not fit in 18 bits":     setupRequestOf(testPLMN, ident.ENBID{Value: 1 << 18, Bits: 18}),
		"visible ASCII":                             named,
		"E-RAB ID 16 is not within 0 to 15":         bearer(BearerSetup{EBI: 16}),
		"the IP address is not set":                 bearer(BearerSetup{EBI: 5}),
		"bit rate 4000000000001 is not":             &BearerSetupRequest{AMBR: qos.Rates{Uplink: maxBitRate + 1}},
		"16384 octets are too many":                 bearer(BearerSetup{Uplink: v4Tunnel, NAS: make([]byte, ap.Fragment)}),
		"16397 octets are too many":                 bearer(BearerSetup{Uplink: v4Tunnel, NAS: make([]byte, ap.Fragment-3)}),
	} {
		if _, err := Encode(m); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

// BenchmarkAttach codes the S1 messages of one attach with one bearer.
func BenchmarkAttach(b *testing.B) {
	nas := func(size int) []byte { return make([]byte, size) }
	attach := []Message{
		&InitialUEMessage{ENB: 1, NAS: nas(70), Location: testCell, Cause: EstablishmentMOSignalling},
		&DownlinkNASTransport{testIDs, nas(36)}, &UplinkNASTransport{testIDs, nas(11), testCell}, // authentication
		&DownlinkNASTransport{testIDs, nas(17)}, &UplinkNASTransport{testIDs, nas(19), testCell}, // security mode
		&DownlinkNASTransport{testIDs, nas(9)}, &UplinkNASTransport{testIDs, nas(20), testCell}, // ESM information
		&InitialContextSetupRequest{UEIDs: testIDs, AMBR: testAMBR, Bearers: []BearerSetup{{5, data, v4Tunnel, nas(90)}}},
		&UECapabilityInfoIndication{testIDs, nas(20)},
		&InitialContextSetupResponse{UEIDs: testIDs, Done: setUp[:1]},
		&UplinkNASTransport{testIDs, nas(13), testCell}, // ATTACH COMPLETE
	}
	var pdus [][]byte
	for _, m := range attach {
		pdus = append(pdus, roundTrip(b, m))
	}
	run := func(name string, code func(i int)) {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				for i := range attach {
					code(i)
				}
			}
		})
	}
	run("encode", func(i int) { must(Encode(attach[i])) })
	run("decode", func(i int) { must(Decode(pdus[i])) })
}
