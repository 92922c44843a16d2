package naseps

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
// semicolons. A field that starts with a dot is one of nas_eps, with gmm or sm one of gsm_a.gm, and with dtap one of
// gsm_a. tshark must also give the message its name.
type example struct {
	message Message
	fields  string
}

var (
	home    = ident.MustPLMN("001", "01")
	visited = ident.MustPLMN("789", "123")
	guti    = ident.GUTI{GUMMEI: ident.GUMMEI{PLMN: visited, MME: ident.MMEID{Group: 0x8001, Code: 33}}, TMSI: 0xc0000001}
	other   = ident.GUTI{GUMMEI: ident.GUMMEI{PLMN: home, MME: ident.MMEID{Group: 2, Code: 3}}, TMSI: 4}
	imsi    = MobileIdentity{Type: IdentityIMSI, IMSI: "001010000012345"}
	tais    = []ident.TAI{{PLMN: home, TAC: 1}, {PLMN: home, TAC: 0x0102}, {PLMN: visited, TAC: 7}}

	capability = NewNetworkCapability([]security.Ciphering{security.NEA0, security.NEA2}, []security.Integrity{security.NIA1},
		FeatureN1Mode, FeatureExtendedPCO)
	additional = NewAdditionalSecurityCapability([]security.Ciphering{security.NEA3}, []security.Integrity{security.NIA2})
	gprs       = []byte{0xe5, 0xe0, 0x34} // GEA/1 to GEA/3
	voice      = &VoicePreference{Domain: VoiceIMSOnly, DataCentric: true}
	bearers    = new(EBISet(0).With(5).With(9))

	twoMinutes, fiveMinutes, tenHours = nasie.After(2 * time.Minute), nasie.After(5 * time.Minute), nasie.After(10 * time.Hour)

	sm     = SMHeader{EBI: 6, PTI: 77}
	ask    = nasie.Ask(nasie.OptionDNSv4, nasie.OptionPCSCFv4)
	askMTU = nasie.Ask(nasie.OptionIPv4LinkMTU)
	answer = ask.Answer(nasie.Settings{DNS: []netip.Addr{netip.MustParseAddr("192.0.2.53")}})
	mtu    = askMTU.Answer(nasie.Settings{IPv4LinkMTU: 1400})

	call = qos.Bearer{Class: 1, Maximum: qos.Rates{Uplink: 43e3, Downlink: 128e3}, Guaranteed: qos.Rates{Uplink: 41e3, Downlink: 640e3}}
	fast = qos.Bearer{Class: 2, Maximum: qos.Rates{Uplink: 20e9, Downlink: 40e9}, Guaranteed: qos.Rates{Uplink: 20e6, Downlink: 11e9}}
	tft  = TFT{Operation: TFTCreate, Filters: []PacketFilter{{Precedence: 10, Filter: qos.Filter{
		ID: 2, Direction: qos.Uplink, Remote: netip.MustParsePrefix("192.0.2.0/25"), Local: netip.MustParsePrefix("10.45.0.2/32"),
		Protocol: qos.UDP, RemotePorts: qos.PortRange{Low: 5000, High: 5010}, LocalPorts: qos.Port(6000), TOS: 0xb8, TOSMask: 0xfc,
	}}, {Precedence: 11, Filter: qos.Filter{
		ID: 3, Direction: qos.Downlink, Remote: netip.MustParsePrefix("2001:db8::/33"), SPI: 0x1234, FlowLabel: 0xabcde,
	}}}}
	anything = TFT{Operation: TFTAddFilters, Filters: []PacketFilter{{Filter: qos.Filter{Direction: qos.Bidirectional, MatchAll: true}}}}

	connect = mustEncode(&PDNConnectivityRequest{SMHeader: SMHeader{PTI: 1}, RequestType: RequestInitial, Type: ident.IPv4})
	granted = mustEncode(&ActivateDefaultBearerRequest{SMHeader: SMHeader{EBI: 5, PTI: 1}, QoS: qos.Bearer{Class: 9}, APN: "internet",
		Type: ident.IPv4, Address: Address{IPv4: netip.MustParseAddr("10.45.0.2")}})
	taken = mustEncode(&ActivateDefaultBearerAccept{SMHeader: SMHeader{EBI: 5}})
)

func mustEncode(m Message) []byte {
	b, err := Encode(m)
	if err != nil {
		panic(err)
	}
	return b
}

const (
	gutiFields = ".emm.mme_grp_id=32769;.emm.mme_code=33;.emm.m_tmsi=3221225473;e212.gummei.mcc=789;e212.gummei.mnc=123"
	taiFields  = ".emm.tai_tac=1,258,7;e212.tai.mcc=1,789;e212.tai.mnc=1,123"
	ueFields   = ".emm.eea0=1;.emm.128eea1=0;.emm.128eea2=1;.emm.128eia1=1;.emm.128eia2=0;.emm.n1mode_cap=1;.emm.epco_cap=1;" +
		".emm.dcnr_cap=0;.emm.128_5g_ea3=1;.emm.128_5g_ia2=1;.emm.128_5g_ia3=0;gmm.voice_domain_pref_for_eutran=1;" +
		"gmm.ue_usage_setting=1;gmm.net_cap.gea1=1;gsm_a.ext_periodic_timers=1;.emm.tai_tac=7"
	smFields      = ".bearer_id=6;.esm.proc_trans_id=77"
	askFields     = smFields + ";sm.pco_pid=0x000d,0x000c,0x0010"
	answerFields  = smFields + ";sm.pco.dns.ipv4=192.0.2.53;sm.pco.ipv4_link_mtu_size=1400"
	backOffFields = answerFields + ";.esm.cause=26;gmm.gprs_timer3_unit=5;gmm.gprs_timer3_value=5"
	t3346Fields   = ".emm.cause=22;gmm.gprs_timer2_unit=1;gmm.gprs_timer2_value=5"
	callFields    = ".esm.qci=1;.esm.mbr_ul=43;.esm.mbr_dl=72;.esm.gbr_ul=41;.esm.gbr_dl=129"
)

var examples = []example{
	{&AttachRequest{Type: CombinedAttach, KSI: 3, Identity: imsi, Capability: capability, ESM: connect, AdditionalGUTI: guti,
		LastVisitedTAI: tais[2], MSCapability: gprs, Voice: voice, Priority: LowPriority, OldGUTIType: MappedGUTI, ExtendedTimers: true,
		AdditionalSecurity: additional, UEStatus: &UEStatus{EMMRegistered: true}},
		".emm.eps_att_type=2;.emm.nas_key_set_id=3;e212.imsi=001010000012345;.nas_msg_esm_type=0xd0;gmm.device_prop_low_prio=1;" +
			".emm.guti_type=1;nas_5gs.mm.s1_mode_reg_b0=1;nas_5gs.mm.n1_mode_reg_b1=0;" + gutiFields + ";" + ueFields},
	{&AttachAccept{Result: AttachedEPSOnly, T3412: nasie.After(54 * time.Minute), TAIs: tais, ESM: granted, GUTI: guti,
		Cause: CauseCSDomainNotAvailable, T3402: twoMinutes, EquivalentPLMNs: []ident.PLMN{visited, home}, T3412Extended: tenHours,
		Features: &NetworkFeatures{IMSVoice: true, Location: true, ExtendedServiceRequest: true, ExtendedPCO: true, InterworkingWithoutN26: true}},
		".emm.EPS_attach_result=1;gmm.gprs_timer_unit=2,1;gmm.gprs_timer_value=9,2;.esm.pdn_ipv4=10.45.0.2;.emm.cause=18;e212.mcc=789,1;" +
			"gmm.gprs_timer3_unit=2;gmm.gprs_timer3_value=1;.emm.ims_vops=1;.emm.emc_bs=0;.emm.epc_lcs=1;.emm.esr_ps=1;.emm.er_wo_pdn=0;" +
			".emm.epco=1;.emm.restrict_dcnr=0;.emm.iwkn26=1;.emm.15_bearers=0;" + gutiFields + ";" + taiFields},
	{&AttachComplete{ESM: taken}, ".nas_msg_esm_type=0xc2;.bearer_id=5"},
	{&AttachReject{Cause: CauseESMFailure, ESM: mustEncode(&PDNConnectivityReject{Cause: SMCauseUnknownAPN}), T3346: fiveMinutes, T3402: twoMinutes},
		".emm.cause=19;.esm.cause=27;gmm.gprs_timer2_value=5,2"},
	{&DetachRequest{Type: EPSDetach, SwitchOff: true, KSI: nasie.MappedKSI(2), Identity: MobileIdentity{Type: IdentityGUTI, GUTI: guti}},
		".emm.detach_type_ul=1;.emm.switch_off=1;.emm.tsc=1;.emm.nas_key_set_id=2;" + gutiFields},
	{&DetachRequest{Type: CombinedDetach, SwitchOff: true, KSI: NoKey, Identity: MobileIdentity{Type: IdentityIMEI, IMEI: "437081612581610"}},
		".emm.detach_type_ul=3;.emm.imei=437081612581610"},
	{&DetachAccept{}, ""},
	{&NetworkDetachRequest{Type: ReattachNotRequired, Cause: CauseIllegalUE}, ".emm.detach_type_dl=2;.emm.cause=3"},
	{&NetworkDetachAccept{}, ""},
	{&TAURequest{Type: PeriodicUpdate, Active: true, KSI: nasie.MappedKSI(1), OldGUTI: guti, NonCurrentKSI: new(KSI(4)), AdditionalGUTI: other,
		NonceUE: []byte{1, 2, 3, 4}, Capability: capability, LastVisitedTAI: tais[2], RadioCapabilityUpdate: true, BearerStatus: bearers,
		MSCapability: gprs, Voice: voice, OldGUTIType: NativeGUTI, Priority: NormalPriority, ExtendedTimers: true,
		AdditionalSecurity: additional, UEStatus: &UEStatus{MMRegistered: true}},
		".emm.update_type_value=3;.emm.active_flg=1;.emm.tsc=1,0;.emm.nas_key_set_id=1,4;.emm.mme_grp_id=32769,2;.emm.nonce=0x01020304;" +
			".emm.ue_ra_cap_inf_upd_need_flg=1;.emm.ebi5=1;.emm.ebi6=0;.emm.ebi9=1;.emm.guti_type=0;gmm.device_prop_low_prio=0;" +
			"nas_5gs.mm.s1_mode_reg_b0=0;nas_5gs.mm.n1_mode_reg_b1=1;" + ueFields},
	{&TAUAccept{Result: UpdatedCombined, T3412: fiveMinutes, GUTI: guti, TAIs: tais, BearerStatus: bearers, Cause: CauseNetworkFailure,
		T3402: twoMinutes, EquivalentPLMNs: []ident.PLMN{visited}, T3412Extended: tenHours,
		Features: &NetworkFeatures{Emergency: true, WithoutPDN: true, RestrictDCNR: true, FifteenBearers: true}},
		".emm.eps_update_result_value=1;gmm.gprs_timer_value=5,2;.emm.ebi9=1;.emm.cause=17;e212.mnc=123;gmm.gprs_timer3_unit=2;" +
			".emm.ims_vops=0;.emm.emc_bs=1;.emm.er_wo_pdn=1;.emm.restrict_dcnr=1;.emm.15_bearers=1;" + gutiFields + ";" + taiFields},
	{&TAUComplete{}, ""},
	{&TAUReject{Cause: CauseCongestion, T3346: fiveMinutes}, t3346Fields},
	{&ServiceRequest{KSI: 5, Sequence: 19, ShortMAC: [2]byte{0xab, 0xcd}}, ".emm.nas_key_set_id=5;.seq_no_short=19;.emm.short_mac=0xabcd"},
	{&ExtendedServiceRequest{Type: ServicePacket, KSI: 2, TMSI: 0xc0000001, BearerStatus: bearers, Priority: LowPriority},
		".emm.service_type=8;.emm.nas_key_set_id=2;3gpp.tmsi=3221225473;.emm.ebi5=1;gmm.device_prop_low_prio=1"},
	{&ServiceAccept{BearerStatus: bearers}, ".emm.ebi5=1;.emm.ebi8=0;.emm.ebi9=1"},
	{&ServiceReject{Cause: CauseCongestion, T3442: twoMinutes, T3346: fiveMinutes}, "gmm.gprs_timer_value=2;" + t3346Fields},
	{&GUTIReallocationCommand{GUTI: guti, TAIs: tais}, gutiFields + ";" + taiFields},
	{&GUTIReallocationComplete{}, ""},
	{&AuthenticationRequest{KSI: 6, RAND: [16]byte{0: 1, 15: 2}, AUTN: [16]byte{0: 3, 15: 4}},
		".emm.nas_key_set_id=6;dtap.rand=01000000000000000000000000000002;dtap.autn=03000000000000000000000000000004"},
	{&AuthenticationResponse{RES: []byte{1, 2, 3, 4, 5, 6, 7, 8}}, ".emm.res=0102030405060708"},
	{&AuthenticationFailure{Cause: CauseSynchFailure, AUTS: bytes.Repeat([]byte{7}, 14)}, ".emm.cause=21;dtap.auts=0707070707070707070707070707"},
	{&AuthenticationReject{}, ""},
	{&IdentityRequest{Type: IdentityIMEISV}, ".emm.id_type2=3"},
	{&IdentityResponse{Identity: MobileIdentity{Type: IdentityIMSI, IMSI: "00101000001234"}}, "e212.imsi=00101000001234"},
	{&IdentityResponse{Identity: MobileIdentity{Type: IdentityIMEI, IMEI: "437081612581610"}}, "gsm_a.imei=437081612581610"},
	{&IdentityResponse{Identity: MobileIdentity{Type: IdentityTMSI, TMSI: 9}}, "3gpp.tmsi=9"},
	{&SecurityModeCommand{Ciphering: security.NEA3, Integrity: security.NIA1, KSI: 4, ReplayedCapability: capability.Replay(gprs),
		IMEISVRequest: true, ReplayedNonceUE: []byte{1, 2, 3, 4}, NonceMME: []byte{5, 6, 7, 8}, HashMME: []byte{1, 2, 3, 4, 5, 6, 7, 8},
		ReplayedAdditionalSecurity: additional},
		".emm.toc=3;.emm.toi=1;.emm.nas_key_set_id=4;.emm.128eea2=1;.emm.128eia1=1;.emm.gea1=1;.emm.gea3=1;.emm.gea4=0;.emm.imeisv_req=1;" +
			".emm.nonce=0x01020304,0x05060708;.emm.hash_mme=0102030405060708;.emm.128_5g_ea3=1"},
	{&SecurityModeComplete{IMEISV: "4370816125816151", Container: mustEncode(&TAURequest{OldGUTI: guti})},
		"gsm_a.imeisv=4370816125816151;.nas_msg_emm_type=0x5e,0x48"},
	{&SecurityModeReject{Cause: CauseSecurityCapabilitiesMismatch}, ".emm.cause=23"},
	{&MMStatus{Cause: CauseUnknownMessageType}, ".emm.cause=97"},
	{&MMInformation{FullName: "cellrig lab", ShortName: "rig", TimeZone: new(-210 * time.Minute), DaylightSaving: new(time.Hour),
		Time: time.Date(2031, 12, 31, 22, 45, 59, 0, time.FixedZone("", -210*60))},
		"dtap.text_string=cellrig lab,rig;dtap.timezone=0x0e,0x0e;dtap.dst_adjustment=1;dtap.time_zone_time=Jan  1, 2032 02:15:59.000000000 UTC"},

	{&ActivateDefaultBearerRequest{SMHeader: sm, QoS: qos.Bearer{Class: 5}, APN: "ims.example", Type: ident.IPv4v6,
		Address: Address{IPv4: netip.MustParseAddr("10.45.0.2"), InterfaceID: [8]byte{7: 9}}, AMBR: qos.Rates{Uplink: 100e6, Downlink: 2e9},
		Cause: SMCauseSingleAddressOnly, PCO: answer, ExtendedPCO: mtu},
		".esm.qci=5;sm.apn=ims.example;.esm_pdn_type=3;.esm.pdn_ipv4=10.45.0.2;.esm.pdn_ipv6_if_id=0000000000000009;" +
			".esm.apn_ambr_ul_total=100000;.esm.apn_ambr_dl_total=2000000;.esm.cause=52;" + answerFields},
	{&ActivateDefaultBearerAccept{sm, ask, askMTU}, askFields},
	{&ActivateDefaultBearerReject{sm, SMCauseInvalidEBI, ask, askMTU}, askFields + ";.esm.cause=43"},
	{&ActivateDedicatedBearerRequest{SMHeader: sm, LinkedEBI: 5, QoS: call, TFT: tft, PCO: answer, ExtendedPCO: mtu},
		".esm.linked_bearer_id=5;sm.tft.op_code=1;sm.tft.pkt_flt_dir=2,1;sm.tft.packet_evaluation_precedence=0x0a,0x0b;" +
			"sm.ip4_address=192.0.2.0,10.45.0.2;sm.ip4_mask=255.255.255.128,255.255.255.255;sm.tft.protocol_header=0x11;sm.tft.port=6000;" +
			"sm.tft.port_low=5000;sm.tft.port_high=5010;sm.tft.traffic_class=0xb8;sm.ip6_address=2001:db8::;sm.ip6_mask=ffff:ffff:8000::;" +
			"sm.tft.security=0x00001234;sm.tft.flow_label_type=0x0abcde;" + callFields + ";" + answerFields},
	{&ActivateDedicatedBearerAccept{sm, ask, askMTU}, askFields},
	{&ActivateDedicatedBearerReject{sm, SMCauseSemanticErrorInTFT, ask, askMTU}, askFields + ";.esm.cause=41"},
	{&ModifyBearerRequest{SMHeader: sm, QoS: &fast, AMBR: qos.Rates{Uplink: 70e9, Downlink: 1e12}, PCO: answer, ExtendedPCO: mtu,
		TFT: TFT{Operation: TFTDeleteFilters, Filters: []PacketFilter{{Filter: qos.Filter{ID: 2}}, {Filter: qos.Filter{ID: 3}}}}},
		".esm.qci=2;.esm.embr_ul=250,246;.esm.egbr_ul=78,0;.esm.ext_mbr_unit=2;.esm.ext_mbr_ul=20000;.esm.ext_mbr_dl=40000;" +
			".esm.ext_gbr_unit=1;.esm.ext_gbr_ul=0;.esm.ext_gbr_dl=55000;.esm.apn_ambr_dl_total=65280000;.esm.ext_apn_ambr_dl_unit=4;" +
			".esm.ext_apn_ambr_dl=62500;.esm.ext_apn_ambr_ul_unit=3;.esm.ext_apn_ambr_ul=17500;sm.tft.op_code=5;sm.tft.pkt_flt=2;" + answerFields},
	{&ModifyBearerAccept{sm, ask, askMTU}, askFields},
	{&ModifyBearerReject{sm, SMCauseSemanticErrorInFilter, ask, askMTU}, askFields + ";.esm.cause=44"},
	{&DeactivateBearerRequest{sm, SMCauseInsufficientResources, fiveMinutes, answer, mtu}, backOffFields},
	{&DeactivateBearerAccept{sm, ask, askMTU}, askFields},
	{&PDNConnectivityRequest{SMHeader: sm, RequestType: RequestHandover, Type: ident.Unstructured, InformationTransfer: true, APN: "ims",
		Priority: LowPriority, PCO: ask, ExtendedPCO: askMTU},
		".esm_request_type=2;.esm_pdn_type=5;.esm.eit=1;sm.apn=ims;gmm.device_prop_low_prio=1;" + askFields},
	{&PDNConnectivityReject{sm, SMCauseInsufficientResources, fiveMinutes, answer, mtu}, backOffFields},
	{&PDNDisconnectRequest{sm, 7, ask, askMTU}, askFields + ";.esm.linked_bearer_id=7"},
	{&PDNDisconnectReject{sm, SMCauseLastPDNDisconnection, answer, mtu}, answerFields + ";.esm.cause=49"},
	{&ResourceAllocationRequest{SMHeader: sm, LinkedEBI: 5, TFT: anything, QoS: call, Priority: NormalPriority, PCO: ask, ExtendedPCO: askMTU},
		".esm.linked_bearer_id=5;sm.tft.op_code=3;sm.tft.pkt_flt_dir=3;sm.tft.traffic_mask=0x00;gmm.device_prop_low_prio=0;" +
			callFields + ";" + askFields},
	{&ResourceAllocationReject{sm, SMCauseInsufficientResources, fiveMinutes, answer, mtu}, backOffFields},
	{&ResourceModificationRequest{SMHeader: sm, FilterEBI: 7, QoS: &call, Cause: SMCauseRegularDeactivation, Priority: LowPriority,
		TFT: TFT{Operation: TFTKeepFilters, Parameters: []TFTParameter{{ParameterFilterIDs, []byte{2, 3}}}}, PCO: ask, ExtendedPCO: askMTU},
		".esm.linked_bearer_id=7;sm.tft.op_code=6;sm.tft.e_bit=1;sm.tft.param_id=3;.esm.cause=36;gmm.device_prop_low_prio=1;" +
			callFields + ";" + askFields},
	{&ResourceModificationReject{sm, SMCauseInsufficientResources, fiveMinutes, answer, mtu}, backOffFields},
	{&SMInformationRequest{sm}, smFields},
	{&SMInformationResponse{sm, "internet", ask, askMTU}, askFields + ";sm.apn=internet"},
	{&SMStatus{sm, SMCauseInvalidPTI}, smFields + ";.esm.cause=81"},
}
