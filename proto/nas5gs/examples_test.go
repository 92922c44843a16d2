package nas5gs

import (
	"bytes"
	"net/netip"
	"time"

	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/nasie"
	"github.com/cellrig/cellrig/proto/qos"
	"github.com/cellrig/cellrig/proto/security"
)

// example is a message with every field filled in, and what tshark must find in it: field=value, joined by
// semicolons. A field that starts with a dot is one of nas_5gs.
type example struct {
	message Message
	fields  string
}

var (
	home    = ident.MustPLMN("001", "01")
	visited = ident.MustPLMN("789", "123")
	guti    = ident.GUTI5G{GUAMI: ident.GUAMI{PLMN: visited, AMF: ident.AMFID{Region: 202, Set: 1021, Pointer: 33}}, TMSI: 0xc0000001}
	suci    = MobileIdentity{Type: IdentitySUCI, SUCI: ident.SUCI{Home: home, RoutingIndicator: "123", Output: ident.AppendTBCD(nil, "0000012345")}}
	tais    = []ident.TAI{{PLMN: home, TAC: 1}, {PLMN: home, TAC: 0x010203}, {PLMN: visited, TAC: 7}}
	nssai   = []ident.SNSSAI{ident.Slice(1), ident.Slice(2).WithSD(10)}
	refused = []RejectedSNSSAI{{ident.Slice(3).WithSD(11), SliceNotInArea}}

	capability = NewSecurityCapability([]security.Ciphering{security.NEA0, security.NEA2}, []security.Integrity{security.NIA2}).
			WithEPS([]security.Ciphering{security.NEA1}, []security.Integrity{security.NIA3})
	one, nine = new(PSISet(0).With(1)), new(PSISet(0).With(9))
	bearers   = new(EBISet(0).With(5))
	eap       = []byte{3, 42, 0, 4} // EAP-Success
	abba      = []byte{0, 1}
	minute    = nasie.After(time.Minute)

	sm       = SMHeader{PSI: 5, PTI: 77}
	ask      = nasie.Ask(nasie.OptionDNSv4, nasie.OptionDNSv6, nasie.OptionPCSCFv4, nasie.OptionIPv4LinkMTU)
	answer   = ask.Answer(nasie.Settings{DNS: addrs("192.0.2.53", "2001:db8::53"), PCSCF: addrs("192.0.2.60"), IPv4LinkMTU: 1400})
	matchAll = QoSRule{ID: 1, Operation: RuleCreate, Default: true, Precedence: 255, QFI: 1,
		Filters: []qos.Filter{{ID: 1, Direction: qos.Bidirectional, MatchAll: true}}}
	voiceRule = QoSRule{ID: 2, Operation: RuleCreate, Precedence: 10, QFI: 5, Filters: []qos.Filter{{
		ID: 2, Direction: qos.Uplink, Remote: netip.MustParsePrefix("192.0.2.0/25"), Local: netip.MustParsePrefix("10.45.0.2/32"),
		Protocol: qos.UDP, RemotePorts: qos.PortRange{Low: 5000, High: 5010}, LocalPorts: qos.Port(6000), TOS: 0xb8, TOSMask: 0xfc,
	}, {
		ID: 3, Direction: qos.Downlink, Remote: netip.MustParsePrefix("2001:db8::/32"), SPI: 0x1234, FlowLabel: 0xabcde,
	}}}
	voiceFlow = []FlowDescription{{QFI: 5, Operation: FlowCreate, Class: 1, Window: 2000, EBI: 6,
		Guaranteed: qos.Rates{Uplink: 41e3, Downlink: 42e3}, Maximum: qos.Rates{Uplink: 43e3, Downlink: 44e6}}}
	mapped = []MappedEPSBearer{{EBI: 6, Operation: FlowCreate, QoS: []byte{9}, ExtendedQoS: make([]byte, 10),
		TFT: []byte{0x21, 0x31, 0, 2, 0x30, 17}, APNAMBR: []byte{1, 2}, ExtendedAPNAMBR: []byte{3, 0, 1, 3, 0, 2}}}
	ambr = qos.Rates{Uplink: 100e6, Downlink: 2e9}
)

func addrs(texts ...string) (list []netip.Addr) {
	for _, text := range texts {
		list = append(list, netip.MustParseAddr(text))
	}
	return list
}

func mustEncode(m Message) []byte {
	b, err := Encode(m)
	if err != nil {
		panic(err)
	}
	return b
}

const (
	gutiFields   = ".amf_region_id=202;.amf_set_id=1021;.amf_pointer=33;.5g_tmsi=3221225473;e212.guami.mcc=789;e212.guami.mnc=123;"
	smFields     = ".pdu_session_id=5;.proc_trans_id=77;"
	askFields    = smFields + "gsm_a.gm.sm.pco_pid=0x000d,0x0003,0x000c,0x0010;"
	answerFields = smFields + "gsm_a.gm.sm.pco.dns.ipv4=192.0.2.53;gsm_a.gm.sm.pco.dns.ipv6=2001:db8::53;" +
		"gsm_a.gm.sm.pco.pcscf.ipv4=192.0.2.60;gsm_a.gm.sm.pco.ipv4_link_mtu_size=1400;"
	backOffFields = "gsm_a.gm.gmm.gprs_timer3_unit=3;gsm_a.gm.gmm.gprs_timer3_value=30;"
	t3346Fields   = "gsm_a.gm.gmm.gprs_timer2_unit=0;gsm_a.gm.gmm.gprs_timer2_value=30;"
)

var examples = []example{
	{&RegistrationRequest{
		Type: MobilityRegistration, FollowOn: true, KSI: nasie.MappedKSI(3), Identity: suci, NonCurrentKSI: new(KSI(2)),
		Capability: &MMCapability{S1Mode: true, LPP: true}, SecurityCapability: capability, RequestedNSSAI: nssai,
		LastVisitedTAI: tais[1], S1Capability: []byte{0xe0, 0x60}, UplinkDataStatus: one, SessionStatus: nine,
		UEStatus: &UEStatus{EMMRegistered: true}, AdditionalGUTI: guti, UsageSetting: DataCentric,
		EPSContainer: []byte{0x07, 0x4a}, Container: mustEncode(&RegistrationComplete{}), EPSBearerStatus: bearers,
	}, gutiFields + ".mm.5gs_reg_type=2;.mm.for=1;.mm.tsc.h1=1;.mm.nas_key_set_id.h1=3;.mm.nas_key_set_id=2;" +
		".mm.suci.routing_indicator=123;.mm.suci.msin=0000012345;.mm.s1_mode_b0=1;.mm.ho_attach_b1=0;.mm.lpp_cap_b2=1;" +
		".mm.128_5g_ea1=0;.mm.128_5g_ea2=1;.mm.5g_128_ia2=1;.mm.128eea1=1;.mm.eia3=1;.mm.sst=1,2;.mm.mm_sd=10;.tac=66051;" +
		".ul_data_sts_psi_1_b1=1;.pdu_ses_sts_psi_9_b1=1;.mm.s1_mode_reg_b0=1;.mm.n1_mode_reg_b1=0;.mm.ue_usage_setting=1;" +
		"nas_eps.nas_msg_emm_type=0x4a;nas_eps.emm.ebi5=1;.mm.message_type=0x41,0x43"},
	{&RegistrationAccept{
		Result: RegistrationResult{Access: Access3GPP, SMSAllowed: true, Emergency: true}, GUTI: guti,
		EquivalentPLMNs: []ident.PLMN{visited}, TAIs: tais, AllowedNSSAI: nssai[:1], RejectedNSSAI: refused, ConfiguredNSSAI: nssai,
		Features:      &NetworkFeatures{IMSVoice: true, Emergency: SupportedInNR, EmergencyFallback: SupportedInEUTRA, MPS: true, MCS: true},
		SessionStatus: one, ReactivationResult: nine, ReactivationErrors: []ReactivationError{{9, CauseInsufficientUserPlaneResources}},
		ServiceArea: &ServiceArea{NonAllowed: true, TAIs: tais[:1]},
		T3512:       nasie.After(time.Hour), Non3GPPTimer: nasie.After(54 * time.Minute), T3502: nasie.After(12 * time.Minute), EPSBearerStatus: bearers,
	}, gutiFields + ".mm.reg_res.res=1;.mm.reg_res.sms_all=1;.mm.reg_res.emergency_reg=1;.mm.reg_res.nssaa_perf=0;.tac=1,66051,7,1;" +
		".mm.sst=1,3,1,2;.mm.mm_sd=11,10;.nw_feat_sup.vops_3gpp=1;.nw_feat_sup.emc=1;.nw_feat_sup.emf=2;.nw_feat_sup.iwk_n26=0;" +
		".nw_feat_sup.mpsi=1;.nw_feat_sup.mcsi=1;.pdu_ses_rect_res_psi_9_b1=1;.mm.5gmm_cause=92;.mm.sal_al_t=1;nas_eps.emm.ebi5=1;" +
		"gsm_a.gm.gmm.gprs_timer3_unit=0;gsm_a.gm.gmm.gprs_timer3_value=6;gsm_a.gm.gmm.gprs_timer2_unit=2,1;gsm_a.gm.gmm.gprs_timer2_value=9,12"},
	{&RegistrationComplete{}, ".mm.message_type=0x43"},
	{&RegistrationReject{Cause: CauseNoSlicesAvailable, T3346: minute, T3502: nasie.Deactivated(), RejectedNSSAI: refused},
		".mm.5gmm_cause=62;gsm_a.gm.gmm.gprs_timer2_unit=0,7;.mm.sst=3;.mm.mm_sd=11;.mm.rej_s_nssai.cause=1"},
	{&DeregistrationRequest{SwitchOff: true, Access: AccessNon3GPP, KSI: 4, Identity: MobileIdentity{Type: IdentityGUTI, GUTI: guti}},
		gutiFields + ".mm.switch_off=1;.mm.acc_type=2;.mm.nas_key_set_id.h1=4"},
	{&DeregistrationAccept{}, ".mm.message_type=0x46"},
	{&NetworkDeregistrationRequest{ReregistrationRequired: true, Access: AccessBoth, Cause: CauseCongestion, T3346: minute},
		t3346Fields + ".mm.re_reg_req=1;.mm.acc_type=3;.mm.5gmm_cause=22"},
	{&NetworkDeregistrationAccept{}, ".mm.message_type=0x48"},
	{&ServiceRequest{KSI: 2, Type: ServiceHighPriority, STMSI: guti.STMSI(), UplinkDataStatus: one, SessionStatus: nine,
		Container: mustEncode(&RegistrationComplete{})},
		".mm.serv_type=5;.mm.nas_key_set_id=2;.amf_set_id=1021;.amf_pointer=33;.5g_tmsi=3221225473;.ul_data_sts_psi_1_b1=1;.pdu_ses_sts_psi_9_b1=1"},
	{&ServiceAccept{SessionStatus: one, ReactivationResult: nine, ReactivationErrors: []ReactivationError{{9, CauseLADNNotAvailable}}},
		".pdu_ses_sts_psi_1_b1=1;.pdu_ses_rect_res_psi_9_b1=1;.pdu_session_id=9;.mm.5gmm_cause=43"},
	{&ServiceReject{Cause: CauseCongestion, SessionStatus: one, T3346: minute}, t3346Fields + ".mm.5gmm_cause=22;.pdu_ses_sts_psi_1_b1=1"},
	{&ConfigurationUpdateCommand{Acknowledge: true, RegistrationRequested: true, GUTI: guti, TAIs: tais, AllowedNSSAI: nssai,
		ServiceArea: &ServiceArea{WholePLMN: home}, FullName: "Réseau [lab] €5", ShortName: "网络", ConfiguredNSSAI: nssai[:1], RejectedNSSAI: refused},
		gutiFields + ".mm.conf_upd_ind.ack=1;.mm.conf_upd_ind.red=1;.tac=1,66051,7;.mm.sal_t_li=3;.mm.sst=1,2,1,3;gsm_a.dtap.text_string=Réseau [lab] €5,网络"},
	{&ConfigurationUpdateComplete{}, ".mm.message_type=0x55"},
	{&AuthenticationRequest{KSI: 1, ABBA: abba, RAND: bytes.Repeat([]byte{0x11}, 16), AUTN: bytes.Repeat([]byte{0x22}, 16), EAP: eap},
		".mm.nas_key_set_id=1;.mm.abba_contents=0001;gsm_a.dtap.rand=11111111111111111111111111111111;gsm_a.dtap.autn.amf=2222;eap.id=42"},
	{&AuthenticationResponse{RES: bytes.Repeat([]byte{0x33}, 16), EAP: eap}, "nas_eps.emm.res=33333333333333333333333333333333;eap.id=42"},
	{&AuthenticationResult{KSI: 6, EAP: eap, ABBA: abba}, ".mm.nas_key_set_id=6;eap.id=42;.mm.abba_contents=0001"},
	{&AuthenticationFailure{Cause: CauseSynchFailure, AUTS: bytes.Repeat([]byte{0x44}, 14)}, ".mm.5gmm_cause=21;gsm_a.dtap.auts.mac_s=4444444444444444"},
	{&AuthenticationReject{EAP: eap}, ".mm.message_type=0x58;eap.id=42"},
	{&IdentityRequest{Type: IdentityIMEI}, ".mm.type_id=3"},
	{&IdentityResponse{Identity: MobileIdentity{Type: IdentityIMEI, IMEI: "490154203237518"}}, ".mm.imei=490154203237518;.mm.odd_even=1"},
	{&IdentityResponse{Identity: MobileIdentity{Type: IdentitySUCI, NAI: "type1.rid0.schid0.userid1@lab.example"}},
		".mm.suci.nai=type1.rid0.schid0.userid1@lab.example"},
	{&SecurityModeCommand{Ciphering: security.NEA1, Integrity: security.NIA2, KSI: 3, ReplayedCapability: capability, IMEISVRequest: true,
		EPSAlgorithms: &EPSAlgorithms{security.NEA3, security.NIA1}, RetransmitInitial: true, HorizontalDerivation: true,
		EAP: eap, ABBA: abba, ReplayedS1Capability: []byte{0xe0, 0x60}},
		".mm.nas_sec_algo_enc=1;.mm.nas_sec_algo_ip=2;.mm.nas_key_set_id=3;.mm.128_5g_ea2=1;nas_eps.emm.imeisv_req=1;nas_eps.emm.toc=3;" +
			"nas_eps.emm.toi=1;.mm.rinmr=1;.mm.hdp=1;eap.id=42;nas_eps.emm.128eia2=1"},
	{&SecurityModeComplete{IMEISV: "4370816125816151", Container: mustEncode(&RegistrationRequest{Type: InitialRegistration, Identity: suci})},
		".mm.imeisv=4370816125816151;.mm.message_type=0x5e,0x41"},
	{&SecurityModeReject{Cause: CauseSecurityCapabilitiesMismatch}, ".mm.message_type=0x5f;.mm.5gmm_cause=23"},
	{&MMStatus{Cause: CauseUnknownMessageType}, ".mm.message_type=0x64;.mm.5gmm_cause=97"},
	{&ULNASTransport{PayloadType: PayloadSM, Payload: mustEncode(&SessionReleaseRequest{SMHeader: sm}), PSI: 5, OldPSI: 4,
		RequestType: RequestInitialEmergency, SNSSAI: &nssai[1], DNN: "ims.lab"},
		".sm.message_type=0xd1;.pdu_session_id=5,5,4;.mm.req_type=3;.mm.sst=2;.mm.mm_sd=10;.cmn.dnn=ims.lab"},
	{&DLNASTransport{PayloadType: PayloadSM, Payload: mustEncode(&SessionReleaseRequest{SMHeader: sm}), PSI: 5, Cause: CauseCongestion, BackOff: minute},
		backOffFields + ".mm.pld_cont_type=1;.pdu_session_id=5,5;.mm.5gmm_cause=22"},

	{&SessionEstablishmentRequest{SMHeader: sm, IntegrityRateUplink: IntegrityRateFull, Type: ident.IPv4v6, SSCMode: SSCMode2, AlwaysOn: true, PCO: ask},
		askFields + ".sm.int_prot_max_data_rate_ul=255;.sm.int_prot_max_data_rate_dl=0;.sm.pdu_session_type=3;.sm.sc_mode=2;.sm.apsr=1"},
	{&SessionEstablishmentAccept{SMHeader: sm, Type: ident.IPv4v6, SSCMode: SSCMode1, Rules: []QoSRule{matchAll, voiceRule}, AMBR: ambr,
		Cause: SMCauseIPv4v6Only, Address: Address{IPv4: netip.MustParseAddr("10.45.0.2"), InterfaceID: [8]byte{7: 9}}, SNSSAI: &nssai[1], AlwaysOn: new(true),
		EPSBearers: mapped, Flows: voiceFlow, PCO: answer, DNN: "internet"},
		answerFields + ".sm.sel_sc_mode=1;.sm.pdu_session_type=3;.sm.dqr=1,0;.sm.qos_rule_precedence=255,10;.sm.qfi=1,5,5;.sm.pkt_flt_dir=3,2,1;" +
			".sm.pf_type=1,16,17,48,64,81,112,33,96,128;.ipv4_address_mask=255.255.255.128,255.255.255.255;.single_port_number=6000;" +
			".port_range_high_limit=5010;.tos_tc_mask=0xfc;.ipv6_prefix_len=32;.security_parameter_index=0x00001234;.flow_label=0x0abcde;" +
			".sm.unit_for_session_ambr_dl=11;.sm.session_ambr_dl=2;.sm.unit_for_session_ambr_ul=6;.sm.session_ambr_ul=100;.sm.5gsm_cause=57;" +
			".sm.pdu_addr_inf_ipv4=192.0.2.0,10.45.0.2,10.45.0.2;.sm.pdu_addr_inf_ipv6=0000000000000009;.sm.apsi=1;.sm.mapd_eps_b_cont_id=6;nas_eps.esm.qci=9;" +
			".sm.5qi=1;.sm.gfbr_ul=41;.sm.gfbr_dl=42;.sm.mfbr_ul=43;.sm.mfbr_dl=44;.sm.unit_for_mfbr_dl=6;.sm.averaging_window=2000;" +
			".sm.eps_bearer_id=6;.cmn.dnn=internet"},
	{&SessionEstablishmentReject{SMHeader: sm, Cause: SMCauseUnknownDNN, BackOff: minute, PCO: answer}, answerFields + backOffFields + ".sm.5gsm_cause=27"},
	{&SessionModificationRequest{SMHeader: sm, Cause: SMCauseRegularDeactivation, PCO: ask,
		Rules: []QoSRule{{ID: 2, Operation: RuleDelete}, {ID: 3, Operation: RuleKeepFilters, Precedence: 7, QFI: 2, Segregation: true}},
		Flows: []FlowDescription{{QFI: 5, Operation: FlowDelete}}, EPSBearers: []MappedEPSBearer{{EBI: 6, Operation: FlowDelete}}},
		askFields + ".sm.5gsm_cause=36;.sm.rop=2,6;.sm.hf_nas_5gs_sm_qos_des_flow_opt_code=2;.sm.mapd_eps_b_cont_opt_code=2"},
	{&SessionModificationReject{SMHeader: sm, Cause: SMCauseUnsupported5QI, BackOff: minute, PCO: answer}, answerFields + backOffFields + ".sm.5gsm_cause=59"},
	{&SessionModificationCommand{SMHeader: sm, Cause: SMCauseReactivationRequested, AMBR: ambr, EPSBearers: mapped, PCO: answer,
		Rules: []QoSRule{{ID: 2, Operation: RuleDeleteFilters, Filters: []qos.Filter{{ID: 2}, {ID: 3}}, Precedence: 9, QFI: 5}},
		Flows: []FlowDescription{{QFI: 5, Operation: FlowExtend, EBI: 6}, {QFI: 6, Operation: FlowModify, Class: 9}}},
		answerFields + ".sm.5gsm_cause=39;.sm.session_ambr_dl=2;.sm.rop=5;.sm.pkt_flt_id=2,3;.sm.hf_nas_5gs_sm_qos_des_flow_opt_code=3,3;.sm.e=0,1"},
	{&SessionModificationComplete{SMHeader: sm, PCO: ask}, askFields + ".sm.message_type=0xcc"},
	{&SessionModificationCommandReject{SMHeader: sm, Cause: SMCauseSemanticErrorInQoS, PCO: ask}, askFields + ".sm.5gsm_cause=83"},
	{&SessionReleaseRequest{SMHeader: sm, Cause: SMCauseRegularDeactivation, PCO: ask}, askFields + ".sm.5gsm_cause=36"},
	{&SessionReleaseReject{SMHeader: sm, Cause: SMCauseInvalidPSI, PCO: answer}, answerFields + ".sm.5gsm_cause=43"},
	{&SessionReleaseCommand{SMHeader: sm, Cause: SMCauseInsufficientResources, BackOff: minute, PCO: answer}, answerFields + backOffFields + ".sm.5gsm_cause=26"},
	{&SessionReleaseComplete{SMHeader: sm, Cause: SMCauseProtocolError, PCO: ask}, askFields + ".sm.5gsm_cause=111"},
	{&SMStatus{SMHeader: sm, Cause: SMCauseInvalidPTI}, smFields + ".sm.5gsm_cause=81"},
}
