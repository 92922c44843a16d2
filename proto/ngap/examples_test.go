package ngap

import (
	"bytes"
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
	testIDs    = UEIDs{AMF: 0xff00000001, RAN: 0xfffffffe}
	testTAI    = ident.TAI{PLMN: testPLMN, TAC: 0x010203}
	testGUAMI  = ident.GUAMI{PLMN: testPLMN, AMF: ident.AMFID{Region: 202, Set: 1021, Pointer: 33}}
	testSTMSI  = ident.STMSI5G{Set: 1021, Pointer: 33, TMSI: 0xc0000001}
	testSlices = []ident.SNSSAI{ident.Slice(1), ident.Slice(2).WithSD(0x00000a)}
	testCell   = Location{Cell: ident.NCGI{PLMN: testPLMN, Cell: 0x123456789}, TAI: testTAI}
	testAMBR   = qos.Rates{Uplink: 1_000_000, Downlink: maxBitRate}

	dataFlow  = qos.Flow{QFI: 5, Class: 9, ARP: qos.ARP{Priority: 8, Preemptable: true}}
	voiceFlow = qos.Flow{QFI: 63, Class: 1, ARP: qos.ARP{Priority: 15, MayPreempt: true},
		Guaranteed: qos.Rates{Uplink: 41_000, Downlink: 42_000}, Maximum: qos.Rates{Uplink: 43_000, Downlink: 44_000}}

	lackedIE = &Diagnostics{IEs: []IEDiagnosis{{CriticalityReject, 300, true}}}

	registrationComplete = unhex("7e0043")
	identityRequest      = unhex("7e005b01")
	radioCapability      = unhex("000800") // a UERadioAccessCapabilityInformation with no container

	setupRequest = SetupRequestTransfer{AMBR: qos.Rates{Uplink: 7, Downlink: 8}, Type: ident.IPv4v6,
		Uplink: ident.Tunnel{Addr: netip.MustParseAddr("127.0.0.8"), TEID: 0xfedcba98}, Flows: []qos.Flow{dataFlow, voiceFlow}}
	setupResponse = SetupResponseTransfer{Downlink: ident.Tunnel{Addr: netip.MustParseAddr("2001:db8::1"), TEID: 1},
		Flows: []qos.QFI{5, 6}, Failed: []FlowFailure{{63, CauseUnsupported5QI}}}
	modifyRequest = ModifyRequestTransfer{AMBR: qos.Rates{Uplink: 7, Downlink: 8}, Add: []qos.Flow{voiceFlow, {QFI: 2}},
		Release: []FlowFailure{{3, CauseNormalRelease}}}
	modifyResponse = ModifyResponseTransfer{Flows: []qos.QFI{2}, Failed: []FlowFailure{{63, CauseIMSVoiceFallback}}}

	toSetUp  = []SessionSetup{{PSI: 15, Slice: testSlices[1], NAS: identityRequest, Transfer: must(setupRequest.Encode())}}
	setUp    = []SessionTransfer{{1, must(setupResponse.Encode())}}
	notSetUp = []SessionTransfer{{2, must(SetupUnsuccessfulTransfer{CauseSliceNotSupported}.Encode())}}
)

func secured(s SecurityIndication) *SetupRequestTransfer {
	t := setupRequest
	t.Security = s
	return &t
}

func securedSession(s SecurityIndication) Message {
	return &SessionSetupRequest{UEIDs: testIDs, Sessions: []SessionSetup{{PSI: 1, Slice: testSlices[0], Transfer: must(secured(s).Encode())}}}
}

// example is a filled message and what tshark must read in it: "field=value" pairs, less the prefix "ngap.".
type example struct {
	m    Message
	want string
}

const (
	wantIDs      = "AMF_UE_NGAP_ID=1095216660481 RAN_UE_NGAP_ID=4294967294 "
	wantCell     = "NRCellIdentity=0x0000000123456789 tAC=66051 pLMNIdentity=00f110,00f110 "
	wantSTMSI    = "aMFSetID=ff40 aMFPointer=84 fiveG_TMSI=3221225473 "
	wantVoice    = "guaranteedFlowBitRateUL=41000 guaranteedFlowBitRateDL=42000 maximumFlowBitRateUL=43000 maximumFlowBitRateDL=44000 "
	wantAMBR     = "uEAggregateMaximumBitRateUL=1000000 uEAggregateMaximumBitRateDL=4000000000000 "
	wantSessAMBR = "pDUSessionAggregateMaximumBitRateUL=7 pDUSessionAggregateMaximumBitRateDL=8 "
	wantToSetUp  = wantVoice + wantSessAMBR + "pDUSessionID=15 TransportLayerAddressIPv4=127.0.0.8 gTP_TEID=fedcba98 PDUSessionType=2 " +
		"qosFlowIdentifier=5,63 fiveQI=9,1 priorityLevelARP=8,15 pre_emptionCapability=0,1 pre_emptionVulnerability=1,0 "
	wantSetUp = "pDUSessionID=1,2 TransportLayerAddressIPv6=2001:db8::1 gTP_TEID=00000001 qosFlowIdentifier=5,6,63 radioNetwork=34,39 "
)

var examples = append([]example{
	{&NGSetupRequest{PLMN: ident.MustPLMN("789", "123"), GNB: ident.GNBID{Value: 0xabcdef1, Bits: 28}, Name: "gNB-1", PagingDRX: DRX256,
		Areas: []SupportedTA{{TAC: 7, PLMNs: []PLMNSlices{{testPLMN, testSlices}}}}},
		"pLMNIdentity=871932,00f110 e212.mcc=789,1 e212.mnc=123,1 gNB_ID=abcdef10 RANNodeName=gNB-1 tAC=7 sST=01,02 sD=00000a PagingDRX=3"},
	{&NGSetupRequest{PLMN: testPLMN, N3IWF: new(uint16(0x8001)), PagingDRX: DRX32,
		Areas: []SupportedTA{{TAC: 7, PLMNs: []PLMNSlices{{testPLMN, testSlices}}}}}, "n3IWF_ID=8001 PagingDRX=0"},
	{&NGSetupResponse{Name: "amf-1", GUAMIs: []ident.GUAMI{testGUAMI}, Capacity: 255, PLMNs: []PLMNSlices{{testPLMN, testSlices}}},
		"AMFName=amf-1 aMFRegionID=ca aMFSetID=ff40 aMFPointer=84 RelativeAMFCapacity=255 sST=01,02"},
	{&NGSetupFailure{Cause: CauseUnknownPLMN, TimeToWait: 20 * time.Second}, "misc=4 TimeToWait=4"},
	{&NGReset{Cause: CauseTransportUnspecified}, "transport=1 nG_Interface=0"},
	{&NGReset{Cause: CauseOMIntervention, Connections: []Connection{{AMF: new(AMFUEID(1))}, {AMF: new(AMFUEID(2)), RAN: new(RANUEID(3))}}},
		"misc=3 AMF_UE_NGAP_ID=1,2 RAN_UE_NGAP_ID=3"},
	{&NGResetAcknowledge{Connections: []Connection{{RAN: new(RANUEID(0))}}}, "RAN_UE_NGAP_ID=0"},
	{&ErrorIndication{AMF: &testIDs.AMF, RAN: &testIDs.RAN, Cause: CauseSemanticError}, wantIDs + "protocol=4"},
	{&Paging{STMSI: testSTMSI, DRX: DRX64, TAIs: []ident.TAI{testTAI, {PLMN: testPLMN, TAC: 2}}}, wantSTMSI + "PagingDRX=1 tAC=66051,2"},

	{&InitialUEMessage{RAN: 9, NAS: registrationComplete, Location: testCell, Cause: EstablishmentMOData, STMSI: &testSTMSI, ContextRequested: true},
		wantCell + wantSTMSI + "RAN_UE_NGAP_ID=9 NAS_PDU=7e0043 RRCEstablishmentCause=4 UEContextRequest=0"},
	{&InitialUEMessage{NAS: registrationComplete, Location: Location{N3IWF: netip.MustParseAddrPort("192.0.2.1:4500")}, Cause: EstablishmentNotAvailable},
		"TransportLayerAddressIPv4=192.0.2.1 portNumber=4500 RRCEstablishmentCause=10"},
	{&DownlinkNASTransport{testIDs, identityRequest}, wantIDs + "NAS_PDU=7e005b01"},
	{&UplinkNASTransport{testIDs, registrationComplete, testCell}, wantIDs + wantCell + "NAS_PDU=7e0043"},
	{&UplinkNASTransport{testIDs, registrationComplete, Location{Cell: ident.NCGI{PLMN: testPLMN, Cell: 0x1234567}, EUTRA: true, TAI: testTAI}},
		"EUTRACellIdentity=0x01234567 tAC=66051"},
	{&NASNonDeliveryIndication{testIDs, identityRequest, CauseRadioConnectionLost}, wantIDs + "NAS_PDU=7e005b01 radioNetwork=21"},

	{&InitialContextSetupRequest{UEIDs: testIDs, GUAMI: testGUAMI, AMBR: testAMBR, AllowedSlices: testSlices,
		Capabilities: SecurityCapabilities{Algorithms(0).With(1), Algorithms(0).With(2), Algorithms(0).With(3), Algorithms(0).With(1).With(2)},
		Key:          [32]byte(bytes.Repeat([]byte{0x5a, 0xc3}, 16)), RadioCapability: radioCapability, NAS: identityRequest, Sessions: toSetUp},
		wantIDs + wantAMBR + wantToSetUp + "aMFRegionID=ca sST=02,01,02 NAS_PDU=7e005b01,7e005b01 " +
			"NrencryptionAlgorithms.nea1=1 NrencryptionAlgorithms.nea2=0 NrintegrityProtectionAlgorithms.nia2=1 " +
			"EUTRAencryptionAlgorithms.eea3=1 eUTRAintegrityProtectionAlgorithms=c000 " +
			"SecurityKey=5ac35ac35ac35ac35ac35ac35ac35ac35ac35ac35ac35ac35ac35ac35ac35ac3"},
	{&InitialContextSetupResponse{testIDs, setUp, notSetUp}, wantIDs + wantSetUp},
	{&InitialContextSetupFailure{testIDs, notSetUp, CauseAlgorithmsNotSupported, nil}, wantIDs + "pDUSessionID=2 radioNetwork=39,30"},
	{&UERadioCapabilityInfoIndication{testIDs, radioCapability}, wantIDs + "UERadioCapability=000800"},
	{&UEContextReleaseRequest{testIDs, []ident.PSI{1, 15}, CauseUserInactivity}, wantIDs + "pDUSessionID=1,15 radioNetwork=20"},
	{&UEContextReleaseCommand{UEIDs: testIDs, Cause: CauseDeregister}, "AMF_UE_NGAP_ID=1095216660481 RAN_UE_NGAP_ID=4294967294 nas=2"},
	{&UEContextReleaseCommand{UEIDs: UEIDs{AMF: 6}, OnlyAMFID: true, Cause: CausePreemption}, "AMF_UE_NGAP_ID=6 RAN_UE_NGAP_ID= radioNetwork=46"},
	{&UEContextReleaseComplete{testIDs, testCell, []ident.PSI{1, 15}}, wantIDs + wantCell + "pDUSessionID=1,15"},

	{&SessionSetupRequest{testIDs, identityRequest, toSetUp, testAMBR}, wantIDs + wantAMBR + wantToSetUp + "NAS_PDU=7e005b01 pDUSessionNAS_PDU=7e005b01"},
	{&SessionSetupResponse{testIDs, setUp, notSetUp}, wantIDs + wantSetUp},
	{&SessionModifyRequest{testIDs, []SessionModify{{4, identityRequest, must(modifyRequest.Encode())}}},
		wantIDs + wantVoice + wantSessAMBR + "pDUSessionID=4 NAS_PDU=7e005b01 qosFlowIdentifier=63,2,3 fiveQI=1 nas=0"},
	{&SessionModifyResponse{testIDs, []SessionTransfer{{4, must(modifyResponse.Encode())}},
		[]SessionTransfer{{5, must(ModifyUnsuccessfulTransfer{CauseUnknownSessionID}.Encode())}}},
		wantIDs + "pDUSessionID=4,5 qosFlowIdentifier=2,63 radioNetwork=36,26"},
	{&SessionReleaseCommand{testIDs, identityRequest, []SessionTransfer{{4, must(ReleaseCommandTransfer{CauseNormalRelease}.Encode())}}},
		wantIDs + "NAS_PDU=7e005b01 pDUSessionID=4 nas=0"},
	{&SessionReleaseResponse{testIDs, []SessionTransfer{{4, must(ReleaseResponseTransfer{}.Encode())}}},
		wantIDs + "pDUSessionID=4 pDUSessionResourceReleaseResponseTransfer=00"},

	{&ErrorIndication{Diagnostics: &Diagnostics{new(uint8(250)), TriggerUnsuccessful, CriticalityNotify, []IEDiagnosis{{CriticalityReject, 60000, false}, {CriticalityNotify, 7, true}}}},
		"procedureCode=9,250 procedureCriticality=2 triggeringMessage=2 iECriticality=0,2 iE_ID=60000,7 typeOfError=0,1"},
	{&NGSetupFailure{Cause: CauseAbstractSyntaxErrorReject, Diagnostics: lackedIE}, "protocol=1 iE_ID=300 typeOfError=1 triggeringMessage="},
	{&InitialContextSetupFailure{testIDs, nil, CauseAbstractSyntaxErrorReject, lackedIE}, wantIDs + "protocol=1 iE_ID=300"},
	{&OverloadStart{OverloadRejectData, 1}, "overloadAction=0 TrafficLoadReductionIndication=1"},
	{&OverloadStart{Action: OverloadPermitHighPriority}, "overloadAction=3 TrafficLoadReductionIndication="},
	{&OverloadStart{Reduction: 99}, "overloadAction= TrafficLoadReductionIndication=99"},
	{&OverloadStop{}, "protocolIEs=0"},
	{&AMFStatusIndication{[]ident.GUAMI{testGUAMI, {PLMN: testPLMN}}}, "aMFRegionID=ca,00 aMFSetID=ff40,0000 aMFPointer=84,00"},
	{&RANConfigurationUpdate{"gNB-2", []SupportedTA{{7, []PLMNSlices{{testPLMN, testSlices}}}}, DRX32}, "RANNodeName=gNB-2 tAC=7 sST=01,02 PagingDRX=0"},
	{&RANConfigurationUpdateAcknowledge{}, "protocolIEs=0"},
	{&RANConfigurationUpdateFailure{CauseUnknownPLMN, time.Minute, lackedIE}, "misc=4 TimeToWait=5 iE_ID=300"},
	{&AMFConfigurationUpdate{"amf-2", []ident.GUAMI{testGUAMI}, new(uint8(0)), []PLMNSlices{{testPLMN, testSlices}}},
		"AMFName=amf-2 aMFRegionID=ca RelativeAMFCapacity=0 sST=01,02"},
	{&AMFConfigurationUpdate{}, "protocolIEs=0"},
	{&AMFConfigurationUpdateAcknowledge{}, "protocolIEs=0"},
	{&AMFConfigurationUpdateFailure{CauseOMIntervention, time.Second, lackedIE}, "misc=3 TimeToWait=0 iE_ID=300"},
	{&UEContextModificationRequest{testIDs, &[32]byte{1, 31: 2}, testAMBR, &SecurityCapabilities{NRIntegrity: Algorithms(0).With(2)}, new(AMFUEID(5))},
		wantAMBR + "AMF_UE_NGAP_ID=1095216660481,5 NrintegrityProtectionAlgorithms.nia2=1 " +
			"SecurityKey=0100000000000000000000000000000000000000000000000000000000000002"},
	{&UEContextModificationResponse{testIDs}, wantIDs},
	{&UEContextModificationFailure{testIDs, CauseAlgorithmsNotSupported, lackedIE}, wantIDs + "radioNetwork=30 iE_ID=300"},
	{securedSession(SecurityIndication{ProtectionRequired, ProtectionPreferred, true}),
		"integrityProtectionIndication=0 confidentialityProtectionIndication=1 maximumIntegrityProtectedDataRate_UL=0"},
	{securedSession(SecurityIndication{ProtectionPreferred, ProtectionNotNeeded, false}),
		"integrityProtectionIndication=1 confidentialityProtectionIndication=2 maximumIntegrityProtectedDataRate_UL=1"},
	{securedSession(SecurityIndication{ProtectionNotNeeded, ProtectionRequired, false}),
		"integrityProtectionIndication=2 confidentialityProtectionIndication=0 maximumIntegrityProtectedDataRate_UL="},
}, handoverExamples...)
