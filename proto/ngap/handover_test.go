package ngap

import (
	"bytes"
	"math"
	"net/netip"
	"strings"
	"time"

	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/qos"
)

func tunnelTo(addr string, teid ident.TEID) ident.Tunnel {
	return ident.Tunnel{Addr: netip.MustParseAddr(addr), TEID: teid}
}

func sessionWith(psi ident.PSI, t transfer) []SessionTransfer {
	return []SessionTransfer{{psi, must(encodeTransfer(t))}}
}

var (
	testSecurity     = SecurityContext{NCC: 7, NH: [32]byte(bytes.Repeat([]byte{0x5a, 0xc3}, 16))}
	testCapabilities = SecurityCapabilities{NRIntegrity: Algorithms(0).With(2)}
	targetGNB        = Target{PLMN: testPLMN, GNB: ident.GNBID{Value: 0x2bcdef, Bits: 22}, TAI: testTAI}

	preparationInformation = unhex("0000")                                                                    // an NR HandoverPreparationInformation with no capability
	rrcHandoverCommand     = unhex("00100000")                                                                // an NR HandoverCommand with an empty RRCReconfiguration
	eNBSourceToTarget      = unhex("00020000" + "0000f110" + "12345670" + "0000f110" + "12345670" + "800001") // S1AP's
	eNBTargetToSource      = unhex("0002" + "0800")                                                           // S1AP's

	fromGNB = SourceToTarget{RRC: preparationInformation, Cell: testCell.Cell,
		Sessions: []SessionInformation{{1, []FlowForwarding{{5, true}, {6, false}}, []DRBFlows{{32, []qos.QFI{5, 6}}}}, {2, []FlowForwarding{{7, false}}, nil}},
		History:  []VisitedCell{{NR: ident.NCGI{PLMN: testPLMN, Cell: 0xfedcba987}, Size: CellLarge, Stayed: 4095 * time.Second}}}
	fromENB = SourceToTarget{RRC: preparationInformation, Cell: testCell.Cell, Bearers: []BearerInformation{{5, true}, {15, false}},
		History: []VisitedCell{{EUTRA: ident.ECGI{PLMN: testPLMN, Cell: 0x7654321}, Size: CellSmall, Stayed: time.Minute}}}
	toSource = TargetToSource{rrcHandoverCommand}

	drbTunnels   = []DRBForwarding{{1, tunnelTo("127.0.0.3", 3), ident.Tunnel{}}, {2, ident.Tunnel{}, tunnelTo("127.0.0.4", 4)}}
	forwardTo    = HandoverCommandTransfer{tunnelTo("127.0.0.2", 2), []qos.QFI{5, 6}, drbTunnels}
	admitted     = HandoverRequestAcknowledgeTransfer{tunnelTo("127.0.0.1", 1), tunnelTo("127.0.0.2", 2), []FlowForwarding{{5, true}, {6, false}}, []FlowFailure{{63, CauseUnsupported5QI}}, drbTunnels}
	toSwitch     = PathSwitchRequestTransfer{tunnelTo("127.0.0.1", 1), []qos.QFI{5, 6}}
	switched     = PathSwitchRequestAcknowledgeTransfer{tunnelTo("127.0.0.8", 8), SecurityIndication{ProtectionNotNeeded, ProtectionPreferred, false}}
	notSwitched  = PathSwitchRequestUnsuccessfulTransfer{CauseUnknownSessionID}
	mappedSetup  = SetupRequestTransfer{Uplink: setupRequest.Uplink, Type: ident.IPv4, Flows: setupRequest.Flows, EBIs: []FlowEBI{{63, 15}}, DataForwardingNotPossible: true}
	mappedModify = ModifyRequestTransfer{Add: modifyRequest.Add, EBIs: []FlowEBI{{63, 6}, {2, 7}}}

	statuses = []BearerStatus{{1, 0, math.MaxUint32}, {32, 3<<18 | 255, 256<<18 | 65536}}
)

var handoverTransfers = []transfer{
	&HandoverRequiredTransfer{true}, &forwardTo, &admitted, &HandoverResourceAllocationUnsuccessfulTransfer{CauseSliceNotSupported},
	&HandoverPreparationUnsuccessfulTransfer{CauseSliceNotSupported}, &toSwitch, &switched, &notSwitched,
	&PathSwitchRequestSetupFailedTransfer{CauseSliceNotSupported}, &mappedSetup, &mappedModify, &fromGNB, &fromENB, &toSource,
}

func requiredTo(handover HandoverType, to Target, container []byte) *HandoverRequired {
	return &HandoverRequired{UEIDs: testIDs, Type: handover, Cause: CauseHandoverForRadioReason, Target: to,
		Sessions: sessionWith(1, &HandoverRequiredTransfer{}), Container: container}
}

func targetENB(value uint32, bits uint8) Target {
	return Target{PLMN: testPLMN, ENB: ident.ENBID{Value: value, Bits: bits}, TAI: ident.TAI{PLMN: testPLMN, TAC: 0xfffe}}
}

var handoverRequest = &HandoverRequest{AMF: testIDs.AMF, Type: HandoverEPSTo5GS, Cause: CauseResourceOptimisationHandover, AMBR: testAMBR,
	Capabilities: testCapabilities, Security: testSecurity, NewSecurityContext: true, NASC: unhex("0102030422090000"),
	Sessions: []SessionHandover{{15, testSlices[1], must(mappedSetup.Encode())}}, AllowedSlices: testSlices,
	Container: must(fromENB.Encode()), GUAMI: testGUAMI}

var (
	wantSecurity = "nextHopChainingCount=7 nextHopNH=" + strings.Repeat("5ac3", 16) + " "
	wantStatuses = "dRB_ID=1,32 pDCP_SN18=0,262143,255,65536 hFN_PDCP_SN18=0,16383,3,256"
)

var handoverExamples = []example{
	{&HandoverRequired{testIDs, HandoverIntra5GS, CauseHandoverForRadioReason, targetGNB, true, sessionWith(1, &HandoverRequiredTransfer{true}), must(fromGNB.Encode())},
		wantIDs + "HandoverType=0 radioNetwork=16 gNB_ID=af37bc tAC=66051 DirectForwardingPathAvailability=0 directForwardingPathAvailability=0 " +
			"pDUSessionID=1,1,2 rRCContainer=0000 qosFlowIdentifier=5,6,5,6,7 dLForwarding=0 dRB_ID=32 " +
			"NRCellIdentity=0x0000000123456789,0x0000000fedcba987 cellSize=3 timeUEStayedInCell=4095"},
	{requiredTo(Handover5GSToEPS, targetENB(0xabcde, 20), eNBSourceToTarget), "HandoverType=1 macroNgENB_ID=abcde0 ePS_TAC=65534 directForwardingPathAvailability="},
	{requiredTo(Handover5GSToEPS, targetENB(1, 18), eNBSourceToTarget), "shortMacroNgENB_ID=000040"},
	{requiredTo(HandoverIntra5GS, Target{PLMN: testPLMN, ENB: ident.ENBID{Value: 1, Bits: 21}, NGENB: true, TAI: testTAI},
		must(SourceToTarget{RRC: unhex("0000"), Cell: ident.NCGI{PLMN: testPLMN, Cell: 0x1234567}, EUTRA: true, History: fromGNB.History}.Encode())),
		"longMacroNgENB_ID=000008 tAC=66051 EUTRACellIdentity=0x01234567"},
	{&HandoverCommand{testIDs, HandoverIntra5GS, nil, sessionWith(1, &forwardTo), sessionWith(2, &HandoverPreparationUnsuccessfulTransfer{CauseSliceNotSupported}), must(toSource.Encode())},
		wantIDs + "HandoverType=0 pDUSessionID=1,2 TransportLayerAddressIPv4=127.0.0.2,127.0.0.3,127.0.0.4 gTP_TEID=00000002,00000003,00000004 " +
			"qosFlowIdentifier=5,6 dRB_ID=1,2 uLForwardingUP_TNLInformation=0 radioNetwork=39 rRCContainer=00100000"},
	{&HandoverCommand{UEIDs: testIDs, Type: Handover5GSToEPS, NASSecurity: []byte{9}, Container: eNBTargetToSource}, "HandoverType=1 NASSecurityParametersFromNGRAN=09"},
	{&HandoverPreparationFailure{testIDs, CauseUnknownTargetID, lackedIE}, wantIDs + "radioNetwork=12 iE_ID=300"},
	{handoverRequest, wantAMBR + wantSecurity + "AMF_UE_NGAP_ID=1095216660481 RAN_UE_NGAP_ID= HandoverType=2 radioNetwork=18 NewSecurityContextInd=0 " +
		"NrintegrityProtectionAlgorithms.nia2=1 pDUSessionID=15 sST=02,01,02 DataForwardingNotPossible=0 qosFlowIdentifier=5,63 " +
		"e_RAB_ID=15,5,15 dLForwarding=0 aMFRegionID=ca s1ap.CellIdentity=0x07654321 s1ap.cell_Size=1 s1ap.time_UE_StayedInCell=60"},
	{&HandoverRequestAcknowledge{testIDs, sessionWith(1, &admitted), sessionWith(2, &HandoverResourceAllocationUnsuccessfulTransfer{CauseSliceNotSupported}), must(toSource.Encode())},
		wantIDs + "pDUSessionID=1,2 gTP_TEID=00000001,00000002,00000003,00000004 qosFlowIdentifier=5,6,63 dataForwardingAccepted=0 dRB_ID=1,2 radioNetwork=34,39"},
	{&HandoverFailure{testIDs.AMF, CauseNoRadioResourcesInTargetCell, lackedIE}, "AMF_UE_NGAP_ID=1095216660481 RAN_UE_NGAP_ID= radioNetwork=13 iE_ID=300"},
	{&HandoverNotify{testIDs, testCell}, wantIDs + wantCell},
	{&HandoverCancel{testIDs, CauseTNGRelocPrepExpiry}, wantIDs + "radioNetwork=10"},
	{&HandoverCancelAcknowledge{testIDs}, wantIDs},
	{&UplinkRANStatusTransfer{testIDs, statuses}, wantIDs + wantStatuses},
	{&DownlinkRANStatusTransfer{testIDs, statuses}, wantIDs + wantStatuses},
	{&PathSwitchRequest{testIDs.RAN, testIDs.AMF, testCell, testCapabilities, sessionWith(1, &toSwitch), sessionWith(2, &PathSwitchRequestSetupFailedTransfer{CauseSliceNotSupported})},
		wantIDs + wantCell + "NrintegrityProtectionAlgorithms.nia2=1 pDUSessionID=1,2 gTP_TEID=00000001 qosFlowIdentifier=5,6 radioNetwork=39"},
	{&PathSwitchRequestAcknowledge{testIDs, &testCapabilities, testSecurity, true, sessionWith(1, &switched), sessionWith(2, &notSwitched), testSlices},
		wantIDs + wantSecurity + "NewSecurityContextInd=0 pDUSessionID=1,2 gTP_TEID=00000008 confidentialityProtectionIndication=1 radioNetwork=26 sST=01,02"},
	{&PathSwitchRequestFailure{testIDs, sessionWith(2, &notSwitched), lackedIE}, wantIDs + "pDUSessionID=2 radioNetwork=26 iE_ID=300"},
	{&SessionModifyRequest{testIDs, []SessionModify{{PSI: 4, Transfer: must(mappedModify.Encode())}}}, "qosFlowIdentifier=63,2 e_RAB_ID=6,7"},
}
