package gtpv2

import (
	"bytes"
	"net/netip"
	"strings"
	"testing"

	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/internal/nasframe/nastest"
	"github.com/cellrig/cellrig/proto/naseps"
	"github.com/cellrig/cellrig/proto/nasie"
	"github.com/cellrig/cellrig/proto/qos"
	"github.com/cellrig/cellrig/proto/security"
)

func tunnel(addr string, teid ident.TEID) ident.Tunnel {
	return ident.Tunnel{Addr: netip.MustParseAddr(addr), TEID: teid}
}

var (
	plmn     = ident.MustPLMN("789", "123")
	guti     = ident.GUTI{GUMMEI: ident.GUMMEI{PLMN: plmn, MME: ident.MMEID{Group: 0x8001, Code: 0x41}}, TMSI: 0xc0ffee01}
	kasme    = security.Key256(bytes.Repeat([]byte{0xa5}, 32))
	kasmeHex = strings.Repeat("a5", 32)
)

// acceptance has every field, as an AMF would send it but for the SGW.
func acceptance() *ContextResponse {
	ciphering, integrity := []security.Ciphering{security.NEA0, security.NEA2}, []security.Integrity{security.NIA2, security.NIA3}
	voice := qos.Filter{ID: 1, Direction: qos.Bidirectional, Protocol: qos.UDP, RemotePorts: qos.Port(40000)}
	return &ContextResponse{
		Cause: CauseAccepted, IMSI: "789123000000001", RAT: RATNR,
		Sender: FTEID{InterfaceN26AMF, tunnel("192.0.2.1", 0x11)}, SGW: tunnel("192.0.2.5", 0x55),
		MM: &MMContext{
			KSI: nasie.MappedKSI(3), Ciphering: security.NEA1, Integrity: security.NIA2,
			DownlinkCount: 0x010203, UplinkCount: 6, KASME: kasme, AMBR: qos.Rates{Uplink: 1e9, Downlink: 2e9},
			Capability:   naseps.NewNetworkCapability(ciphering, integrity, naseps.FeatureN1Mode),
			MSCapability: []byte{0xe5, 0xe0, 0x34}, IMEISV: "4370816125816151",
			AdditionalCapability: naseps.NewAdditionalSecurityCapability(ciphering, integrity),
		},
		Connections: []PDNConnection{{
			APN: NewAPN("internet", plmn), Type: ident.IPv4, IPv4: netip.MustParseAddr("10.45.0.2"), LinkedEBI: 5,
			PGW: tunnel("192.0.2.3", 0x33), PGWName: "smf.example", AMBR: qos.Rates{Uplink: 1e8, Downlink: 2e8}, LowPriority: true,
			Bearers: []BearerContext{{EBI: 5, PGW: tunnel("192.0.2.4", 0x44), QoS: qos.Bearer{Class: 9, ARP: qos.ARP{Priority: 8, Preemptable: true}}}},
		}, {
			APN: NewAPN("ims", ident.MustPLMN("001", "01")), Type: ident.IPv4v6, LinkedEBI: 6,
			IPv4: netip.MustParseAddr("10.46.0.2"), IPv6: netip.MustParseAddr("2001:db8:1::2"),
			PGW: tunnel("2001:db8::3", 0x34), AMBR: qos.Rates{Uplink: 1e6, Downlink: 2e6},
			Bearers: []BearerContext{{EBI: 6, QoS: qos.Bearer{Class: 5, ARP: qos.ARP{Priority: 1}}}, {
				EBI: 7, SGW: tunnel("192.0.2.6", 0x66),
				TFT: naseps.TFT{Operation: naseps.TFTCreate, Filters: []naseps.PacketFilter{{Filter: voice, Precedence: 10}}},
				QoS: qos.Bearer{
					Class: 1, ARP: qos.ARP{Priority: 2, MayPreempt: true},
					Maximum: qos.Rates{Uplink: 128e3, Downlink: 256e3}, Guaranteed: qos.Rates{Uplink: 41e3, Downlink: 64e3},
				},
			}},
		}},
	}
}

type example struct {
	header  Header
	message Message
	tshark  string // what it must read
}

func examples(t testing.TB) []example {
	return append(relocationExamples(t), []example{
		{Header{Sequence: 0x010203}, &EchoRequest{7}, "g.message_type=1;g.t=0;g.seq=0x010203;g.rec=7"},
		{Header{Sequence: 1}, &EchoResponse{}, "g.message_type=2;g.t=0;g.rec=0"},
		{Header{}, &VersionNotSupported{}, "g.message_type=3;g.t=0;g.msg_length=4"},
		{Header{Sequence: 2}, &ContextRequest{
			GUTI: guti, Sender: FTEID{InterfaceN26MME, tunnel("192.0.2.2", 0x22)}, RAT: RATEUTRAN,
			TAURequest: nastest.Octets(t, "17ae17d1eb060748880bf600f11081004195af38045802f07057022000e06d0102"),
		}, "g.message_type=130;g.teid=0x00000000;e212.mcc=789;e212.mnc=123;g.mme_grp_id=32769;g.mme_code=65;g.m_tmsi=c0ffee01;" +
			"g.complete_req_msg_type=1;nas_eps.nas_msg_emm_type=0x48;g.f_teid_interface_type=12;g.f_teid_gre_key=0x00000022;" +
			"g.f_teid_ipv4=192.0.2.2;g.rat_type=6;g.msv="},
		{Header{Sequence: MaxSequence}, &ContextRequest{
			IMSI: "00101000000001", Sender: FTEID{InterfaceN26AMF, tunnel("2001:db8::1", 1)}, RAT: RATNR,
			MSValidated: true, TargetPLMN: plmn, WithoutPDN: true,
		}, "g.seq=0x7fffff;e212.imsi=00101000000001;g.f_teid_interface_type=40;g.f_teid_ipv6=2001:db8::1;g.rat_type=10;" +
			"g.msv=1;g.sgwci=0;g.ciot_support_ind.awopdn=1"},
		{Header{0x22, 2}, acceptance(), "g.message_type=131;g.teid=0x00000022;g.cause=16;e212.imsi=789123000000001;g.rat_type=10;" +
			"g.mm_context_sm=4;g.mm_context_ksi_a=3;g.mm_context_unc=1;g.mm_context_unipa=2;" +
			"g.mm_context_nas_dl_cnt=66051;g.mm_context_nas_ul_cnt=6;g.mm_context_kasme=" + kasmeHex + ";" +
			"g.uplink_subscribed_ue_ambr=1000000;g.downlink_subscribed_ue_ambr=2000000;g.mei=4370816125816151;" +
			"nas_eps.emm.128eea2=1;nas_eps.emm.128eea1=0;nas_eps.emm.n1mode_cap=1;gsm_a.gm.gmm.net_cap.gea1=1;" +
			"nas_eps.emm.128_5g_ia3=1;nas_eps.emm.128_5g_ia1=0;" +
			"g.apn=internet.mnc123.mcc789.gprs,ims.mnc001.mcc001.gprs;g.fqdn=smf.example;g.lapi=1;g.pdn_type=;" +
			"g.ip_address_ipv4=10.45.0.2,10.46.0.2;g.ip_address_ipv6=2001:db8:1::2;g.ebi=5,5,6,6,7;" +
			"g.ambr_up=100000,1000;g.ambr_down=200000,2000;g.f_teid_interface_type=7,1,5,7,1,1,40,11;g.f_teid_ipv6=2001:db8::3;" +
			"g.f_teid_ipv4=192.0.2.3,0.0.0.0,192.0.2.4,0.0.0.0,192.0.2.6,192.0.2.1,192.0.2.5;" +
			"g.f_teid_gre_key=0x00000033,0x00000000,0x00000044,0x00000034,0x00000000,0x00000066,0x00000011,0x00000055;" +
			"g.bearer_qos_label_qci=9,5,1;g.bearer_qos_pl=8,1,2;g.bearer_qos_pci=1,1,0;g.bearer_qos_pvi=0,1,1;" +
			"g.bearer_qos_mbr_up=0,0,128;g.bearer_qos_mbr_down=0,0,256;g.bearer_qos_gbr_up=0,0,41;g.bearer_qos_gbr_down=0,0,64;" +
			"gsm_a.gm.sm.tft.port=40000"},
		{Header{1, 3}, &ContextResponse{
			Cause: CauseAccepted, MM: &MMContext{KSI: 1, IMEI: "490154203237518"},
			Connections: []PDNConnection{{APN: "lan", Type: ident.Ethernet, LinkedEBI: 15, PGW: tunnel("192.0.2.3", 1), Bearers: []BearerContext{{EBI: 15}}}},
		}, "g.mm_context_ksi_a=1;g.mm_context_ensct=1;g.mm_context_samb_ri=0;g.mei=490154203237518;g.pdn_type=5;g.ebi=15,15"},
		{Header{Sequence: 4}, &ContextResponse{Cause: CauseConditionalIEMissing, Offending: IE{typeFTEID, 1}}, "g.cause=103;g.cause_off_ie_t=87;g.instance=0,1"},
		{Header{0x11, 2}, &ContextAcknowledge{Cause: CauseAccepted, SGWChanged: true}, "g.message_type=132;g.cause=16;g.sgwci=1;g.msv=0"},
		{Header{0x11, 2}, &ContextAcknowledge{Cause: CauseAuthenticationFailed}, "g.cause=92"},
	}...)
}

func encode(t testing.TB, h Header, m Message) []byte {
	t.Helper()
	b, err := Encode(h, m)
	if err != nil {
		t.Fatal(err)
	}
	return b
}

func TestTsharkReadsEveryMessageWithTheFieldsAsMeant(t *testing.T) {
	var messages [][]byte
	for _, e := range examples(t) {
		messages = append(messages, encode(t, e.header, e.message))
	}
	for i, packet := range nastest.Dissect(t, "gtpv2", messages) {
		e := examples(t)[i]
		packet.Check(t, e.message.MessageName(), e.tshark, map[string]string{"g": "gtpv2"})
		if !packet.Says(e.message.MessageName(), "gtpv2.message_type") {
			t.Errorf("tshark calls %s %s", e.message.MessageName(), packet.Labels["gtpv2.message_type"])
		}
	}
}
