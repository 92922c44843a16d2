package gtpv2

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"net/netip"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/cellrig/cellrig/internal/testenv"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/internal/nasframe/nastest"
	"github.com/cellrig/cellrig/proto/naseps"
	"github.com/cellrig/cellrig/proto/nasie"
	"github.com/cellrig/cellrig/proto/qos"
)

// ie returns an IE in hex, around a value in hex.
func ie(kind IEType, instance uint8, value ...string) string {
	text := strings.ReplaceAll(strings.Join(value, ""), " ", "")
	return fmt.Sprintf("%02x%04x%02x%s", uint8(kind), len(text)/2, instance, text)
}

// message returns a message with TEID 0 and sequence number 9, around IEs in hex.
func message(t testing.TB, kind MessageType, ies ...string) []byte {
	body := strings.Join(ies, "")
	return nastest.Octets(t, fmt.Sprintf("48%02x%04x 00000000 00000900 %s", uint8(kind), 8+len(body)/2, body))
}

var (
	accepted  = ie(typeCause, 0, "1000")
	bearer    = []string{ie(typeEBI, 0, "05"), ie(typeBearerQoS, 0, "2009", strings.Repeat("00", 20))}
	pdnFields = []string{
		ie(typeAPN, 0, "03696d73"), ie(typeEBI, 0, "05"), ie(typeFTEID, 0, "87 00000001 c0000203"),
		ie(typeBearerContext, 0, bearer...), ie(typeAMBR, 0, "00000001 00000002"),
	}
)

func TestEveryExampleComesBackTheSameAndSharesNoMemory(t *testing.T) {
	for _, e := range examples(t) {
		b := encode(t, e.header, e.message)
		h, m, err := Decode(b)
		if clear(b); err != nil || h != e.header || !reflect.DeepEqual(m, e.message) {
			t.Errorf("%+v %+v came back as %+v %+v, %v", e.header, e.message, h, m, err)
		}
	}
}

func TestAThreeDigitMNCIsCodedAsInNAS(t *testing.T) {
	want := message(t, TypeContextRequest, ie(typeGUTI, 0, "873921 8001 41 c0ffee01"), ie(typeServingNetwork, 0, "873921"))
	if got := encode(t, Header{Sequence: 9}, &ContextRequest{GUTI: guti, TargetPLMN: plmn}); !bytes.Equal(got, want) {
		t.Errorf("got %x, want %x", got, want)
	}
}

// tshark 4.0 reads only the lower of the two bits, so it cannot be the judge of this.
func TestTheTypeOfAMappedContextIsTwoInTheLastOctetOfTheMMContext(t *testing.T) {
	b := encode(t, Header{}, &ContextResponse{Cause: CauseAccepted, MM: &MMContext{KSI: nasie.MappedKSI(1)}})
	if got := b[len(b)-1]; got != 0b10 {
		t.Errorf("got %#b", got)
	}
}

func TestEachRowOfTheCorpusIsDescribedAndIsDecodedOrRefusedByName(t *testing.T) {
	// tshark spells this name as an earlier release did.
	spelling := strings.NewReplacer("Acknowledgement", "Acknowledge")
	decoded := 0
	for _, row := range testenv.Corpus(t, "gtpv2") {
		b, want := nastest.Octets(t, row.Hex), spelling.Replace(row.Summary)
		// One sender gives an FQDN as dotted text, where §8.66 wants each label behind its length.
		malformed := bytes.Count(b, []byte("ofcs.mnc654"))
		if d, err := Describe(b); err != nil || d.Message != want || bytes.Count(d.Fields, []byte(`"malformed"`)) != malformed {
			t.Errorf("line %d, %s, is described as %s %s, %v", row.Line, want, d.Message, d.Fields, err)
		}
		_, m, err := Decode(b)
		if refusal, ok := errors.AsType[*proto.UnsupportedError](err); ok && refusal.Message == want {
			continue
		}
		if decoded++; err != nil || m.MessageName() != want {
			t.Errorf("line %d, %s: got %+v, %v", row.Line, want, m, err)
		}
	}
	if decoded == 0 {
		t.Error("no row was decoded")
	}
}

func TestUnknownRepeatedAndMalformedOptionalIEsAndExtraOctetsArePassedOver(t *testing.T) {
	_, m, err := Decode(message(t, TypeContextRequest,
		ie(240, 0, "cafe"), ie(typeRAT, 1, "01"), ie(typeRAT, 0xf0, "06ffff"), ie(typeRAT, 0, "00"), ie(typeServingNetwork, 0, "87"),
		ie(typeFTEID, 0, "cc 00000022 c0000202 20010db8000000000000000000000001 ff"), ie(typeIndication, 0, "ff"), ie(255, 0)))
	want := &ContextRequest{RAT: RATEUTRAN, Sender: FTEID{InterfaceN26MME, tunnel("192.0.2.2", 0x22)}}
	if err != nil || !reflect.DeepEqual(m, want) {
		t.Errorf("got %+v, %v", m, err)
	}
}

func TestAnInvalidMessageGivesItsHeaderTheCauseAndTheOffendingIE(t *testing.T) {
	type fault struct {
		message   []byte
		cause     Cause
		offending IE
	}
	request := func(ies ...string) []byte { return message(t, TypeContextRequest, ies...) }
	connection := func(ies ...string) []byte {
		return message(t, TypeContextResponse, accepted, ie(typePDNConnection, 0, ies...))
	}
	faults := []fault{
		{append(request(), 0), CauseInvalidLength, IE{}},
		{request(ie(typeRAT, 0, "06"))[:16], CauseInvalidLength, IE{}},
		{request("5200020106"), CauseInvalidLength, IE{typeRAT, 1}},
		{request(ie(typeGUTI, 0, "873921 8001 41 c0ffee")), CauseInvalidLength, ieGUTI},
		{request(ie(typeFTEID, 0, "cc 00000001 c0000202")), CauseInvalidLength, ieSender},
		{request(ie(typeFTEID, 0, "0c 00000001")), CauseMandatoryIEIncorrect, ieSender},
		{request(ie(typeGUTI, 0, "8a3921 8001 41 c0ffee01")), CauseMandatoryIEIncorrect, ieGUTI},
		{request(ie(typeIMSI, 0, "2143")), CauseMandatoryIEIncorrect, ieIMSI},
		{request(ie(typeRAT, 0, "00")), CauseMandatoryIEIncorrect, ieRAT},
		{request(ie(typeCompleteRequest, 0, "000741")), CauseMandatoryIEIncorrect, ieCompleteRequest},
		{message(t, TypeEchoRequest), CauseMandatoryIEMissing, ieRecovery},
		{message(t, TypeContextResponse), CauseMandatoryIEMissing, ieCause},
		{message(t, TypeContextAcknowledge, ie(typeCause, 0, "0000")), CauseMandatoryIEIncorrect, ieCause},
		{message(t, TypeContextResponse, accepted, ie(typeMMContextEPS, 0, "800000")), CauseInvalidLength, ieMMContext},
		{connection(append(pdnFields, ie(typeAddress, 1, "0a2d0002"))...), CauseMandatoryIEIncorrect, ieIPv6},
		{connection(append(pdnFields, ie(typeBearerContext, 0, bearer[0]))...), CauseConditionalIEMissing, ieBearerQoS},
		{connection(append([]string{ie(typeAPN, 0, "023c62")}, pdnFields...)...), CauseMandatoryIEIncorrect, ieAPN},
	}
	for i, missing := range []IE{ieAPN, ieEBI, iePGWControl, ieBearerContext, ieAMBR} {
		faults = append(faults, fault{connection(slices.Delete(slices.Clone(pdnFields), i, i+1)...), CauseConditionalIEMissing, missing})
	}
	for _, f := range faults {
		h, _, err := Decode(f.message)
		got, ok := errors.AsType[*InvalidError](err)
		if !ok || h.Sequence != 9 || got.Type != MessageType(f.message[1]) || got.Cause != f.cause || got.Offending != f.offending {
			t.Errorf("%x: %+v, %v; want %v for %v", f.message, h, err, f.cause, f.offending)
		}
	}
}

func TestWhatIsNotAMessageOfGTPv2IsRefusedWithItsCause(t *testing.T) {
	for text, want := range map[string]string{
		"":                           errShort.Error(),
		"48820008 00000000 000009":   errShort.Error(),
		"32010004 00000000 01020000": errOlderVersion.Error(),
		"60010004 00000900":          ErrNewerVersion.Error(),
		"40fa0004 00000900":          "message type 250 is not part of GTPv2-C",
		"40000004 00000900":          "message type 0 is not part of GTPv2-C",
	} {
		_, _, err := Decode(nastest.Octets(t, text))
		if _, described := Describe(nastest.Octets(t, text)); fmt.Sprint(err) != want || fmt.Sprint(described) != want {
			t.Errorf("%s: %v and %v, want %s", text, err, described, want)
		}
	}
}

func TestCheckN26NamesTheConditionalIEThatIsMissing(t *testing.T) {
	without := func(edit func(*ContextResponse)) Message { m := acceptance(); edit(m); return m }
	sender := acceptance().Sender
	for m, want := range map[Message]IE{
		&ContextRequest{Sender: sender}:                           ieGUTI,
		&ContextRequest{GUTI: guti}:                               ieSender,
		&ContextRequest{GUTI: guti, Sender: sender}:               {},
		&ContextRequest{IMSI: "001010000000001", Sender: sender}:  {},
		&ContextResponse{Cause: CauseIMSINotKnown}:                {},
		without(func(m *ContextResponse) { m.Connections = nil }): {},
		without(func(m *ContextResponse) { m.IMSI = "" }):         ieIMSI,
		without(func(m *ContextResponse) { m.MM = nil }):          ieMMContext,
		without(func(m *ContextResponse) { m.Sender = FTEID{} }):  ieSender,
	} {
		err := CheckN26(m)
		got, invalid := errors.AsType[*InvalidError](err)
		if invalid != (want != IE{}) || invalid && (got.Offending != want || got.Cause != CauseConditionalIEMissing) {
			t.Errorf("%+v: %v, want %v", m, err, want)
		}
	}
}

func TestAnMMContextWithEveryOptionalPartIsReadAsTsharkReadsIt(t *testing.T) {
	filler := func(n int) string { return strings.Repeat("11", n) }
	early := "9a 27 a1 000002 000001" + kasmeHex +
		filler(16) + "08" + filler(8) + "10" + filler(16) + filler(32) + // a quadruplet
		filler(16) + "04" + filler(4) + filler(32) + "10" + filler(16) + // a quintuplet
		"0a00" + filler(32) + "01" + "00000003 00000004" + filler(8) + "02f070 00 00 00" + "81" + filler(64)
	later := "0103 0000 0100 04f0007000 04f070f070 0000 0400000000 00 02"
	want := MMContext{
		KSI: 2, Ciphering: 1, Integrity: 2, DownlinkCount: 2, UplinkCount: 1, KASME: kasme, AMBR: qos.Rates{Uplink: 3000, Downlink: 4000},
		NH: [32]byte(nastest.Octets(t, filler(32))), NCC: 1,
	}
	want.Capability, _ = naseps.ParseNetworkCapability([]byte{0xf0, 0x70})
	check := func(value string) []byte {
		b := message(t, TypeContextResponse, accepted, ie(typeMMContextEPS, 0, value))
		if _, m, err := Decode(b); err != nil || !reflect.DeepEqual(*m.(*ContextResponse).MM, want) {
			t.Errorf("%s: got %+v, %v", value, m, err)
		}
		return b
	}
	check(early)
	want.KSI, want.AdditionalCapability = nasie.MappedKSI(2), naseps.AdditionalSecurityCapability{0xf0, 0, 0x70, 0}
	check(early + later)
	later = strings.Replace(later, "04f070f070", "00", 1) // tshark remarks on every NR security capability
	nastest.Dissect(t, "gtpv2", [][]byte{check(early + later)})[0].Check(t, "the MM context",
		"g.uplink_subscribed_ue_ambr=3;g.mm_context_ue_net_cap_len=2;g.mm_context.ue_add_sec_cap_len=4;g.mm_context.cnr_len=4",
		map[string]string{"g": "gtpv2"})
}

func TestEncodeRefusesAValueThatItsIECannotHold(t *testing.T) {
	for want, edit := range map[string]func(*ContextResponse){
		"cause 0":          func(m *ContextResponse) { m.Cause = 0 },
		"IMSI":             func(m *ContextResponse) { m.IMSI = "00101x" },
		"uplink NAS COUNT": func(m *ContextResponse) { m.MM.UplinkCount = 1 << 24 },
		"integrity":        func(m *ContextResponse) { m.MM.Integrity = 8 },
		"MEI":              func(m *ContextResponse) { m.MM.IMEISV = "123" },
		"MS network":       func(m *ContextResponse) { m.MM.MSCapability = make([]byte, 256) },
		"bit rate":         func(m *ContextResponse) { m.MM.AMBR.Uplink = 1 << 63 },
		"labels":           func(m *ContextResponse) { m.Connections[0].APN = "" },
		"32 bits":          func(m *ContextResponse) { m.Connections[0].IPv4 = netip.IPv6Loopback() },
		"no address":       func(m *ContextResponse) { m.Connections[0].PGW = ident.Tunnel{} },
		"Bearer Context":   func(m *ContextResponse) { m.Connections[0].Bearers = nil },
		"bearer ID 0":      func(m *ContextResponse) { m.Connections[0].LinkedEBI = 0 },
		"ARP":              func(m *ContextResponse) { m.Connections[0].Bearers[0].QoS.ARP.Priority = 16 },
		"TFT":              func(m *ContextResponse) { m.Connections[1].Bearers[1].TFT.Filters = nil },
		"in a message":     func(m *ContextResponse) { m.Connections = slices.Repeat(m.Connections, 200) },
	} {
		m := acceptance()
		edit(m)
		if _, err := Encode(Header{}, m); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want a word of %q", err, want)
		}
	}
	if _, err := Encode(Header{Sequence: 1 << 24}, &EchoRequest{}); err == nil {
		t.Error("a sequence number of 25 bits was encoded")
	}
}

func TestBitRatesAreRoundedUpToWholeKbps(t *testing.T) {
	m := acceptance()
	m.MM.AMBR = qos.Rates{Uplink: 1, Downlink: 1001}
	_, got, err := Decode(encode(t, Header{}, m))
	if err != nil || got.(*ContextResponse).MM.AMBR != (qos.Rates{Uplink: 1000, Downlink: 2000}) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestNetworkLeavesOutTheOperatorOfAnAPN(t *testing.T) {
	for apn, want := range map[APN]ident.DNN{"ims": "ims", "a.b.c.d": "a.b.c.d", "a.b.MNC001.MCC001.GPRS": "a.b", NewAPN("ims", plmn): "ims"} {
		if got := apn.Network(); got != want {
			t.Errorf("%s: got %s, want %s", apn, got, want)
		}
	}
}

func TestDescribeShowsNoKey(t *testing.T) {
	b := encode(t, Header{}, acceptance())
	for _, b := range [][]byte{
		b, message(t, TypeContextResponse, ie(106, 0, kasmeHex)), message(t, TypeContextResponse, ie(typeMMContextEPS, 0, kasmeHex)),
		append(nastest.Octets(t, "50010004 00000100"), b...),
	} {
		hidden, _ := Describe(b)
		if bytes.Contains(hidden.Fields, []byte("a5a5")) || !bytes.Contains(hidden.Fields, []byte("[redacted]")) || !bytes.Contains(b, nastest.Octets(t, kasmeHex)) {
			t.Errorf("%x is described as %s", b, hidden.Fields)
		}
	}
	if text := fmt.Sprintf("%+v %#v %x", acceptance().MM, acceptance().MM, acceptance().MM); strings.Contains(text, "a5") || strings.Contains(text, "165") {
		t.Errorf("the key is printed in %s", text)
	}
}

func TestDescribeOpensGroupsAndShowsWhatDecodePassesOver(t *testing.T) {
	b := message(t, 33, ie(typeCause, 0, "4600 57000001"), ie(240, 2, "cafe"),
		ie(typeBearerContext, 0, ie(typeEBI, 0, "05"), ie(typeFTEID, 1, "85 00000007 c0000204"), ie(typeAMBR, 0, "00")))
	b[0], b[11] = b[0]|flagPriority|flagPiggyback, 0x30
	d, err := Describe(append(b, message(t, 95)...))
	const want = `{"teid":0,"sequence":9,"priority":3,"information_elements":[` +
		`{"type":2,"name":"Cause","instance":0,"text":"#70 (mandatory IE missing)","offending_ie":"F-TEID, instance 1","value":"460057000001"},` +
		`{"type":240,"instance":2,"value":"cafe"},{"type":93,"name":"Bearer Context","instance":0,"information_elements":[` +
		`{"type":73,"name":"EBI","instance":0,"number":5,"value":"05"},` +
		`{"type":87,"name":"F-TEID","instance":1,"interface":"S5/S8 PGW GTP-U","teid":7,"address":"192.0.2.4","value":"8500000007c0000204"},` +
		`{"type":72,"name":"AMBR","instance":0,"malformed":"it ends before its last field","value":"00"}]}],` +
		`"piggybacked":{"message":"Create Bearer Request","fields":{"teid":0,"sequence":9}}}`
	if err != nil || d.Message != "Create Session Response" || string(d.Fields) != want {
		t.Errorf("got %s %s, %v", d.Message, d.Fields, err)
	}
}

func TestDescribeStopsOpeningGroupsThatNestWithoutEnd(t *testing.T) {
	nested := ""
	for range 1000 {
		nested = ie(typeBearerContext, 0, nested)
	}
	if d, err := Describe(message(t, 32, nested)); err != nil || bytes.Count(d.Fields, []byte("Bearer Context")) != maxDepth+1 {
		t.Errorf("got %s, %v", d.Fields, err)
	}
}

// survives holds any bytes to this: they are described as JSON if they decode, and what is encoded of them is stable.
func survives(t *testing.T, b []byte) {
	d, described := Describe(b)
	if described == nil && !json.Valid(d.Fields) {
		t.Errorf("%x is described as %s", b, d.Fields)
	}
	h, m, err := Decode(b)
	if err != nil {
		return
	}
	if described != nil && b[0]&flagPiggyback == 0 {
		t.Errorf("%x decodes but is not described: %v", b, described)
	}
	again, err := Encode(h, m)
	if err != nil {
		// NAS bounds the length of a TFT, and GTP's length field does not.
		if !strings.Contains(err.Error(), "TFT") {
			t.Errorf("%x decodes but is not encoded: %v", b, err)
		}
		return
	}
	if h, m, err = Decode(again); err != nil || !bytes.Equal(encode(t, h, m), again) {
		t.Errorf("%x is encoded as %x, which gives %+v, %v", b, again, m, err)
	}
}

func TestCutAndMutatedMessagesAreRefusedOrSurvive(t *testing.T) {
	for _, e := range examples(t) {
		b := encode(t, e.header, e.message)
		for i := range b {
			cut := slices.Clone(b[:i])
			if _, _, err := Decode(cut); err == nil {
				t.Errorf("%x was accepted", cut)
			}
			if i >= uncountedLen {
				cut[2], cut[3] = byte((i-uncountedLen)>>8), byte(i-uncountedLen)
			}
			survives(t, cut)
			for _, octet := range []byte{0, 0xff, b[i] + 1, b[i] - 1, b[i] ^ 0x10, b[i] ^ 0x80} {
				mutated := slices.Clone(b)
				mutated[i] = octet
				survives(t, mutated)
			}
		}
	}
}

func FuzzWhatIsDecodedIsDescribedAndEncodedStably(f *testing.F) {
	for _, e := range examples(f) {
		f.Add(encode(f, e.header, e.message))
	}
	f.Fuzz(func(t *testing.T, b []byte) { testenv.Parsing.Hold(t, len(b), func() { survives(t, b) }) })
}
