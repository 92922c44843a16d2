package gtpv2

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/internal/nasframe/nastest"
	"github.com/cellrig/cellrig/proto/s1ap"
	"github.com/cellrig/cellrig/proto/security"
)

// The least that S1AP's transparent containers can hold, around an RRC message that is as bare. They stand in for
// NGAP's too, since tshark 4.0 reads the container as S1AP whatever the target is.
const (
	toTargetENB = "00 020000 00 00f110 00001010 00 00f110 00002010 00 0001"
	toSourceENB = "00 05 0019000000"
)

func relocation(t testing.TB, target Target) *ForwardRelocationRequest {
	context := acceptance()
	context.MM.NH, context.MM.NCC = security.Key256(bytes.Repeat([]byte{0x5a}, 32)), 2
	target.TAI.PLMN = plmn
	return &ForwardRelocationRequest{
		IMSI: context.IMSI, Sender: context.Sender, Connections: context.Connections[:1], MM: context.MM,
		Container: nastest.Octets(t, toTargetENB), Target: target, RANCause: s1ap.NewCause(s1ap.GroupRadioNetwork, 16),
	}
}

func toENB(id uint32, bits uint8) Target {
	return Target{TAI: ident.TAI{TAC: 0x1234}, ENB: ident.ENBID{Value: id, Bits: bits}}
}

func prepared(t testing.TB) *ForwardRelocationResponse {
	return &ForwardRelocationResponse{
		Cause: CauseAccepted, Sender: FTEID{InterfaceN26MME, tunnel("192.0.2.2", 0x22)}, SGWChanged: true,
		Bearers:   []SetUpBearer{{EBI: 5, Direct: tunnel("192.0.2.7", 0x77)}, {EBI: 6, Indirect: tunnel("192.0.2.8", 0x88)}, {EBI: 7}},
		Container: nastest.Octets(t, toSourceENB),
	}
}

func relocationExamples(t testing.TB) []example {
	toEPS := relocation(t, toENB(0xabcde, 20))
	toEPS.DirectForwarding, toEPS.SelectedPLMN, toEPS.ServingNetwork = true, ident.MustPLMN("001", "01"), ident.MustPLMN("002", "02")
	to5GS := relocation(t, Target{TAI: ident.TAI{TAC: 0x123456}, GNB: ident.GNBID{Value: 0x2abcde, Bits: 22}})
	to5GS.Sender.Interface, to5GS.SGW = InterfaceN26MME, tunnel("192.0.2.5", 0x55)
	return []example{
		{Header{Sequence: 5}, toEPS, "g.message_type=133;e212.imsi=789123000000001;g.apn=internet.mnc123.mcc789.gprs;" +
			"g.f_teid_interface_type=40,7,1,5,11;g.f_teid_ipv4=192.0.2.1,192.0.2.3,0.0.0.0,192.0.2.4,0.0.0.0;" +
			"g.mm_context_nhi=1;g.mm_context_nh=" + strings.Repeat("5a", 32) + ";g.mm_context_ncc=2;g.uplink_subscribed_ue_ambr=1000000;" +
			"g.dfi=1;g.container_type=3;g.target_type=1;g.macro_enodeb_id=0x0abcde;g.tai_tac=0x1234;" +
			"g.cause_type=0;g.CauseRadioNetwork=16;e212.mcc=789,789,1,2;e212.mnc=123,123,1,2"},
		{Header{Sequence: 5}, to5GS, "g.f_teid_interface_type=12,7,1,5,11;g.f_teid_ipv4=192.0.2.1,192.0.2.3,0.0.0.0,192.0.2.4,192.0.2.5;" +
			"g.dfi=;g.target_type=5;g.gnodeb_id_len=22;g.gnodeb_id=2800862;g.5gs_tac=1193046"},
		{Header{Sequence: 5}, relocation(t, toENB(0xabcdef1, 28)), "g.target_type=3;g.home_enodeb_id=0x0abcdef1;g.tac=4660"},
		{Header{Sequence: 5}, relocation(t, toENB(0x1abcde, 21)), "g.target_type=4;g.smenb=0;g.ext_macro_enodeb_id=0x1abcde"},
		{Header{Sequence: 5}, relocation(t, toENB(0x2bcde, 18)), "g.target_type=4;g.smenb=1;g.ext_macro_enodeb_id=0x02bcde"},
		{Header{0x11, 5}, prepared(t), "g.message_type=134;g.cause=16;g.sgwci=1;g.ebi=5,6,7;g.f_teid_interface_type=12,19,23;" +
			"g.f_teid_gre_key=0x00000022,0x00000077,0x00000088;g.instance=0,0,0,0,0,0,0,0,2,0,0,0;g.container_type=3"},
		{Header{0x11, 5}, &ForwardRelocationResponse{Cause: CauseRelocationFailure, RANCause: s1ap.NewCause(s1ap.GroupMisc, 3)},
			"g.cause=81;g.cause_type=4;g.CauseMisc=3"},
		{Header{0x11, 6}, &ForwardRelocationCompleteNotification{}, "g.message_type=135;g.msg_length=8"},
		{Header{0x22, 6}, &ForwardRelocationCompleteAcknowledge{Cause: CauseAccepted}, "g.message_type=136;g.cause=16"},
		{Header{Sequence: 7}, &RelocationCancelRequest{IMSI: "789123000000001"}, "g.message_type=139;e212.imsi=789123000000001"},
		{Header{Sequence: 7}, &RelocationCancelResponse{Cause: CauseIMSINotKnown}, "g.message_type=140;g.cause=96"},
	}
}

func TestASelectedPLMNOfSixDigitsIsCodedAsInS1AP(t *testing.T) {
	m := relocation(t, toENB(1, 20))
	m.SelectedPLMN = plmn
	want := nastest.Octets(t, ie(typeTarget, 0, "01 873921 000001 1234")+ie(typeFCause, 0, "0010")+ie(typePLMNID, 0, "871932"))
	if b := encode(t, Header{}, m); !bytes.HasSuffix(b, want) {
		t.Errorf("%x does not end in %x", b, want)
	}
}

func TestCheckN26NamesWhatAHandoverCannotDoWithout(t *testing.T) {
	request := func(edit func(*ForwardRelocationRequest)) Message {
		m := relocation(t, toENB(1, 20))
		edit(m)
		return m
	}
	response := func(edit func(*ForwardRelocationResponse)) Message { m := prepared(t); edit(m); return m }
	for m, want := range map[Message]IE{
		request(func(m *ForwardRelocationRequest) { m.RANCause = 0 }):       {},
		request(func(m *ForwardRelocationRequest) { m.IMSI = "" }):          ieIMSI,
		request(func(m *ForwardRelocationRequest) { m.Connections = nil }):  iePDNConnection,
		request(func(m *ForwardRelocationRequest) { m.Container = nil }):    ieContainer,
		request(func(m *ForwardRelocationRequest) { m.Target = Target{} }):  ieTarget,
		request(func(m *ForwardRelocationRequest) { clear(m.MM.NH[:]) }):    ieMMContext,
		response(func(m *ForwardRelocationResponse) { m.Sender = FTEID{} }): ieSender,
		response(func(m *ForwardRelocationResponse) { m.Bearers = nil }):    ieBearerContext,
		response(func(m *ForwardRelocationResponse) { m.Container = nil }):  ieContainer,
		&ForwardRelocationResponse{Cause: CauseRelocationFailure}:           {},
	} {
		err := CheckN26(m)
		if got, invalid := errors.AsType[*InvalidError](err); invalid != (want != IE{}) || invalid && got.Offending != want {
			t.Errorf("%+v: %v, want %v", m, err, want)
		}
	}
}

func TestEncodeRefusesARelocationThatItsIEsCannotHold(t *testing.T) {
	for want, edit := range map[string]func(*ForwardRelocationRequest){
		"absent":     func(m *ForwardRelocationRequest) { m.MM = nil },
		"NCC":        func(m *ForwardRelocationRequest) { m.MM.NCC = 8 },
		"TAC":        func(m *ForwardRelocationRequest) { m.Target.TAI.TAC = 1 << 16 },
		"an ID":      func(m *ForwardRelocationRequest) { m.Target.ENB.Value = 1 << 20 },
		"a length":   func(m *ForwardRelocationRequest) { m.Target.ENB.Bits = 19 },
		"one gNB":    func(m *ForwardRelocationRequest) { m.Target.GNB.Bits = 22 },
		"S1AP cause": func(m *ForwardRelocationRequest) { m.RANCause = 1 },
	} {
		m := relocation(t, toENB(1, 20))
		edit(m)
		if _, err := Encode(Header{}, m); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want a word of %q", err, want)
		}
	}
}

func TestDescribeShowsTheTargetAndHidesTheNextHopKey(t *testing.T) {
	d, err := Describe(encode(t, Header{}, relocation(t, toENB(7, 20))))
	if text := string(d.Fields); err != nil || !strings.Contains(text, `"nh":"[redacted]","ncc":2`) || strings.Contains(text, "5a5a") || !strings.Contains(text, "eNB 7 of 20 bits") {
		t.Errorf("got %s, %v", text, err)
	}
}
