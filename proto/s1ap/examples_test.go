package s1ap

import (
	"encoding/hex"
	"net/netip"
	"time"

	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/qos"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func unhex(s string) []byte { return must(hex.DecodeString(s)) }

var (
	testPLMN   = ident.MustPLMN("001", "01")
	otherPLMN  = ident.MustPLMN("999", "70")
	testIDs    = UEIDs{MME: 0xff000001, ENB: 0xfffffe}
	testTAI    = ident.TAI{PLMN: testPLMN, TAC: 0xf102}
	testGUMMEI = ident.GUMMEI{PLMN: testPLMN, MME: ident.MMEID{Group: 0x8001, Code: 200}}
	testSTMSI  = ident.STMSI{Code: 200, TMSI: 0xc0000001}
	testCell   = Location{Cell: ident.ECGI{PLMN: testPLMN, Cell: 0xf234567}, TAI: testTAI}
	testAMBR   = qos.Rates{Uplink: 1_000_000, Downlink: maxPlainBitRate}

	lackedIE = &Diagnostics{IEs: []IEDiagnosis{{CriticalityReject, 300, true}}}

	identityRequest = unhex("075501")
	detachAccept    = unhex("0746")
	radioCapability = unhex("00100000") // a UERadioAccessCapabilityInformation with no container

	v4Tunnel = ident.Tunnel{Addr: netip.MustParseAddr("127.0.0.8"), TEID: 0xfedcba98}
	v6Tunnel = ident.Tunnel{Addr: netip.MustParseAddr("2001:db8::1"), TEID: 1}
	data     = qos.Bearer{Class: 9, ARP: qos.ARP{Priority: 8, Preemptable: true}}
	voice    = qos.Bearer{Class: 1, ARP: qos.ARP{Priority: 15, MayPreempt: true},
		Guaranteed: qos.Rates{Uplink: 41_000, Downlink: 42_000}, Maximum: qos.Rates{Uplink: 43_000, Downlink: 44_000}}
	setUp  = []BearerTunnel{{5, v4Tunnel}, {15, v6Tunnel}}
	failed = []BearerCause{{7, CauseUnsupportedQCI}}
)

const (
	bothIDs    = "MME_UE_S1AP_ID=4278190081+ ENB_UE_S1AP_ID=16777214+ "
	whereabout = "tAC=61698 CellIdentity=0x0f234567 "
	voiceQoS   = "e_RAB_GuaranteedBitrateUL=41000 e_RAB_GuaranteedBitrateDL=42000 e_RAB_MaximumBitrateUL=43000 e_RAB_MaximumBitrateDL=44000 "
	tunnels    = "transportLayerAddressIPv4=127.0.0.8 transportLayerAddressIPv6=2001:db8::1 gTP_TEID=fedcba98,00000001 "
	bothRates  = "uEaggregateMaximumBitRateUL=1000000 uEaggregateMaximumBitRateDL=10000000000 "
)

func setupRequestOf(p ident.PLMN, id ident.ENBID) *S1SetupRequest {
	return &S1SetupRequest{PLMN: p, ENB: id, PagingDRX: DRX128, Areas: []SupportedTA{{1, []ident.PLMN{p}}}}
}

// example is a filled message, with what tshark must find in it.
type example struct {
	m    Message
	want string
}

// examples has every message.
var examples = append([]example{
	{
		&S1SetupRequest{testPLMN, ident.ENBID{Value: 0xf019b, Bits: 20}, "lab_enb", []SupportedTA{{7, []ident.PLMN{testPLMN, otherPLMN}}, {65535, []ident.PLMN{testPLMN}}}, DRX64},
		"macroENB_ID=f019b0 ENBname=lab_enb tAC=7,65535 PLMNidentity=00f110,99f907,00f110,00f110 PagingDRX=1",
	},
	{setupRequestOf(testPLMN, ident.ENBID{Value: 0xabcdef1, Bits: 28}), "homeENB_ID=abcdef10 ENBname="},
	{setupRequestOf(testPLMN, ident.ENBID{Value: 1<<17 | 1, Bits: 18}), "short_macroENB_ID=800040 tAC=1"},
	{setupRequestOf(testPLMN, ident.ENBID{Value: 1<<20 | 1, Bits: 21}), "long_macroENB_ID=800008 tAC=1"},
	{
		&S1SetupResponse{"mme1", []ServedGUMMEIs{{[]ident.PLMN{testPLMN, otherPLMN}, []uint16{2, 0x8001}, []uint8{1, 200}}}, 255},
		"MMEname=mme1 PLMNidentity=00f110,99f907 MME_Group_ID=2,32769 MME_Code=1,200 RelativeMMECapacity=255",
	},
	{setupRequestOf(ident.MustPLMN("789", "123"), ident.ENBID{Bits: 20}), "PLMNidentity=871932+ e212.mcc=789+ e212.mnc=123+"},
	{&S1SetupFailure{CauseUnknownPLMN, 20 * time.Second, nil}, "misc=5 TimeToWait=4"},
	{&Reset{Cause: CauseOMIntervention}, "misc=3 s1_Interface=0"},
	{
		&Reset{CauseTransportUnspecified, []Connection{{&testIDs.MME, nil}, {nil, &testIDs.ENB}}},
		"transport=1 partOfS1_Interface=2 criticality=0,1,0,0,0 " + bothIDs,
	},
	{&ResetAcknowledge{[]Connection{{&testIDs.MME, &testIDs.ENB}}}, "criticality=0,1,1 " + bothIDs},
	{&ResetAcknowledge{}, "protocolIEs=0"},
	{&ErrorIndication{&testIDs.MME, &testIDs.ENB, CauseSemanticError, nil}, bothIDs + "protocol=4"},
	{
		&Paging{Index: 0x201, STMSI: testSTMSI, DRX: DRX256, TAIs: []ident.TAI{testTAI, {PLMN: otherPLMN, TAC: 2}}},
		"UEIdentityIndexValue=8040 mMEC=200 m_TMSI=3221225473 PagingDRX=3 CNDomain=0 tAC=61698,2",
	},
	{&Paging{IMSI: "001010000012345", CSDomain: true, TAIs: []ident.TAI{testTAI}}, "e212.imsi=001010000012345 CNDomain=1 PagingDRX="},
	{
		&InitialUEMessage{testIDs.ENB, detachAccept, testCell, EstablishmentDelayTolerantAccess, &testSTMSI, &testGUMMEI, GUMMEIMappedFrom5G},
		"ENB_UE_S1AP_ID=16777214 NAS_PDU=0746 RRC_Establishment_Cause=5 mMEC=200 m_TMSI=3221225473 mME_Group_ID=32769 mME_Code=200 " +
			"GUMMEIType=2 id=8,26,67,100,134,96,75,170 criticality=1,0,0,0,1,1,0,0,1 " + whereabout,
	},
	{&InitialUEMessage{NAS: detachAccept, Location: testCell, Cause: EstablishmentMOData}, "RRC_Establishment_Cause=4 id=8,26,67,100,134"},
	{&DownlinkNASTransport{testIDs, identityRequest}, bothIDs + "NAS_PDU=075501"},
	{&UplinkNASTransport{testIDs, detachAccept, testCell}, bothIDs + whereabout + "NAS_PDU=0746"},
	{&NASNonDeliveryIndication{testIDs, identityRequest, CauseRadioConnectionLost}, bothIDs + "NAS_PDU=075501 radioNetwork=21"},
	{
		&InitialContextSetupRequest{
			testIDs, testAMBR, []BearerSetup{{5, data, v4Tunnel, identityRequest}, {15, voice, v6Tunnel, nil}},
			SecurityCapabilities{Algorithms(0).With(1).With(2), Algorithms(0).With(3)}, [32]byte{1, 31: 2}, radioCapability,
		},
		bothIDs + bothRates + voiceQoS + tunnels + "e_RAB_ID=5,15 qCI=9,1 priorityLevel=8,15 pre_emptionCapability=0,1 " +
			"pre_emptionVulnerability=1,0 nAS_PDU=075501 encryptionAlgorithms=c000 integrityProtectionAlgorithms=2000 " +
			"SecurityKey=0100000000000000000000000000000000000000000000000000000000000002 UERadioCapability=00100000",
	},
	{&InitialContextSetupResponse{testIDs, setUp, failed}, bothIDs + tunnels + "e_RAB_ID=5,15,7 radioNetwork=37"},
	{&InitialContextSetupFailure{testIDs, CauseAlgorithmsNotSupported, nil}, bothIDs + "radioNetwork=32"},
	{&UECapabilityInfoIndication{testIDs, radioCapability}, bothIDs + "UERadioCapability=00100000"},
	{&UEContextReleaseRequest{testIDs, CauseUserInactivity}, bothIDs + "radioNetwork=20"},
	{&UEContextReleaseCommand{testIDs, false, CauseDetach}, bothIDs + "nas=2"},
	{&UEContextReleaseCommand{UEIDs{MME: 7}, true, CauseNormalRelease}, "UE_S1AP_IDs=1 MME_UE_S1AP_ID=7+ ENB_UE_S1AP_ID= nas=0"},
	{&UEContextReleaseComplete{testIDs, testCell}, bothIDs + whereabout},
	{
		&BearerSetupRequest{testIDs, qos.Rates{Uplink: maxPlainBitRate + 1, Downlink: maxBitRate}, []BearerSetup{{6, voice, v4Tunnel, identityRequest}}},
		bothIDs + voiceQoS + "e_RAB_ID=6 qCI=1 gTP_TEID=fedcba98 nAS_PDU=075501 uEaggregateMaximumBitRateUL=10000000000 " +
			"id=0,8,66,259,260,16,17 ExtendedBitRate=4000000000000,10000000001",
	},
	{&BearerSetupResponse{testIDs, setUp, failed}, bothIDs + tunnels + "e_RAB_ID=5,15,7 radioNetwork=37"},
	{&BearerModifyRequest{testIDs, testAMBR, []BearerModify{{6, voice, identityRequest}}}, bothIDs + bothRates + voiceQoS + "e_RAB_ID=6 nAS_PDU=075501"},
	{&BearerModifyResponse{testIDs, []ident.EBI{5, 6}, failed}, bothIDs + "e_RAB_ID=5,6,7 radioNetwork=37"},
	{
		&BearerReleaseCommand{testIDs, testAMBR, []BearerCause{{6, CauseNormalRelease}}, identityRequest},
		bothIDs + bothRates + "e_RAB_ID=6 nas=0 NAS_PDU=075501",
	},
	{
		&BearerReleaseResponse{testIDs, []ident.EBI{6}, []BearerCause{{9, CauseUnknownBearerID}}, testCell},
		bothIDs + whereabout + "e_RAB_ID=6,9 radioNetwork=30",
	},
	{&BearerReleaseIndication{testIDs, []BearerCause{{6, CausePreemption}}, testCell}, bothIDs + whereabout + "e_RAB_ID=6 radioNetwork=39"},

	{
		&ErrorIndication{Diagnostics: &Diagnostics{new(uint8(250)), TriggerUnsuccessful, CriticalityNotify, []IEDiagnosis{{CriticalityReject, 60000, false}, {CriticalityNotify, 7, true}}}},
		"procedureCode=15,250 procedureCriticality=2 triggeringMessage=2 iECriticality=0,2 iE_ID=60000,7 typeOfError=0,1",
	},
	{&S1SetupFailure{Cause: CauseAbstractSyntaxErrorReject, Diagnostics: lackedIE}, "protocol=1 iE_ID=300 typeOfError=1 triggeringMessage="},
	{&InitialContextSetupFailure{testIDs, CauseAbstractSyntaxErrorReject, lackedIE}, bothIDs + "protocol=1 iE_ID=300"},
	{&OverloadStart{OverloadRejectData, 1}, "overloadAction=0 TrafficLoadReductionIndication=1 id=101,161 criticality=1,0,1"},
	{&OverloadStart{OverloadPermitEmergency, 99}, "overloadAction=2 TrafficLoadReductionIndication=99"},
	{&OverloadStart{Action: OverloadPermitHighPriority}, "overloadAction=3 TrafficLoadReductionIndication="},
	{&OverloadStart{Action: OverloadRejectControlPlaneData}, "overloadAction=6"},
	{&OverloadStop{}, "protocolIEs=0"},
	{&ENBConfigurationUpdate{"enb2", []SupportedTA{{7, []ident.PLMN{otherPLMN}}}, DRX32}, "ENBname=enb2 tAC=7 PLMNidentity=99f907 PagingDRX=0"},
	{&ENBConfigurationUpdateAcknowledge{}, "protocolIEs=0"},
	{&ENBConfigurationUpdateFailure{CauseUnknownPLMN, time.Minute, lackedIE}, "misc=5 TimeToWait=5 iE_ID=300"},
	{
		&MMEConfigurationUpdate{"mme2", []ServedGUMMEIs{{[]ident.PLMN{testPLMN}, []uint16{2}, []uint8{200}}}, new(uint8(0))},
		"MMEname=mme2 MME_Group_ID=2 MME_Code=200 RelativeMMECapacity=0",
	},
	{&MMEConfigurationUpdate{}, "protocolIEs=0"},
	{&MMEConfigurationUpdateAcknowledge{}, "protocolIEs=0"},
	{&MMEConfigurationUpdateFailure{CauseOMIntervention, time.Second, lackedIE}, "misc=3 TimeToWait=0 iE_ID=300"},
	{
		&UEContextModificationRequest{testIDs, &[32]byte{1, 31: 2}, testAMBR, &SecurityCapabilities{Algorithms(0).With(1), Algorithms(0).With(2)}},
		bothIDs + bothRates + "encryptionAlgorithms=8000 integrityProtectionAlgorithms=4000 " +
			"SecurityKey=0100000000000000000000000000000000000000000000000000000000000002",
	},
	{&UEContextModificationResponse{testIDs}, bothIDs},
	{&UEContextModificationFailure{testIDs, CauseAlgorithmsNotSupported, lackedIE}, bothIDs + "radioNetwork=32 iE_ID=300"},
}, handoverExamples...)
