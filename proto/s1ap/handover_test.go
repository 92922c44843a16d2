package s1ap

import (
	"bytes"
	"math"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/cellrig/cellrig/proto/ident"
)

var (
	testSecurity     = SecurityContext{NCC: 7, NH: [32]byte(bytes.Repeat([]byte{0x5a, 0xc3}, 16))}
	testCapabilities = SecurityCapabilities{Algorithms(0).With(1), Algorithms(0).With(2)}
	targetMacro      = Target{PLMN: testPLMN, ENB: ident.ENBID{Value: 0xabcde, Bits: 20}, TAI: testTAI}
	fiveGSTAI        = ident.TAI{PLMN: testPLMN, TAC: 0x010203}

	preparationInformation = unhex("0000")                                                                               // a HandoverPreparationInformation with no capability
	rrcHandoverCommand     = unhex("0019000000")                                                                         // a HandoverCommand with an empty RRCConnectionReconfiguration
	gNBSourceToTarget      = unhex("00020000" + "0000f110" + "1234567890" + "0000" + "00f110" + "123456789000" + "0001") // NGAP's

	fromENB = SourceToTarget{preparationInformation, []BearerInformation{{5, true}, {15, false}}, testCell.Cell,
		[]VisitedCell{{EUTRA: ident.ECGI{PLMN: testPLMN, Cell: 0x7654321}, Size: CellSmall, Stayed: time.Minute}}}
	fromGNB = SourceToTarget{preparationInformation, nil, testCell.Cell,
		[]VisitedCell{{NR: ident.NCGI{PLMN: testPLMN, Cell: 0xfedcba987}, Size: CellLarge, Stayed: 4095 * time.Second}}}
	toSource = TargetToSource{rrcHandoverCommand}

	transparentExamples = []transparent{&fromENB, &fromGNB, &toSource}

	statuses = []BearerStatus{{5, 0, math.MaxUint32}, {15, 255<<12 | 256, 65536<<12 | 1}}

	handoverRequest = &HandoverRequest{testIDs.MME, Handover5GSToEPS, CauseResourceOptimisationHandover, testAMBR,
		[]BearerHandover{{5, data, v4Tunnel, true}, {15, voice, v6Tunnel, false}}, must(fromGNB.Encode()), testCapabilities, testSecurity}
	pathSwitchRequest = &PathSwitchRequest{testIDs.ENB, testIDs.MME, setUp, testCell, testCapabilities}
)

func requiredTo(handover HandoverType, to Target, container []byte) *HandoverRequired {
	return &HandoverRequired{UEIDs: testIDs, Type: handover, Cause: CauseHandoverForRadioReason, Target: to, Container: container}
}

var (
	wantSecurity = "nextHopChainingCount=7 nextHopParameter=" + strings.Repeat("5ac3", 16) + " "
	wantStatuses = "e_RAB_ID=5,15 pDCP_SN=0,4095,256,1 hFN=0,1048575,255,65536"
)

var handoverExamples = []example{
	{&HandoverRequired{testIDs, HandoverIntraLTE, CauseHandoverForRadioReason, targetMacro, true, must(fromENB.Encode())},
		bothIDs + "HandoverType=0 radioNetwork=16 macroENB_ID=abcde0 tAC=61698 Direct_Forwarding_Path_Availability=0 rRC_Container=0000 " +
			"e_RAB_ID=5,15 dL_Forwarding=0 CellIdentity=0x0f234567,0x07654321 cell_Size=1 time_UE_StayedInCell=60"},
	{requiredTo(HandoverEPSTo5GS, Target{PLMN: testPLMN, GNB: ident.GNBID{Value: 0x2bcdef, Bits: 22}, TAI: fiveGSTAI}, gNBSourceToTarget),
		"HandoverType=5 gNB_ID=0,af37bc fiveGSTAC=66051 Direct_Forwarding_Path_Availability= ngap.timeUEStayedInCell=1"},
	{requiredTo(HandoverEPSTo5GS, Target{PLMN: testPLMN, GNB: ident.GNBID{Value: 0xfedcba98, Bits: 32}, TAI: fiveGSTAI}, gNBSourceToTarget),
		"gNB_ID=0,fedcba98 fiveGSTAC=66051"}, // the CHOICE and its one alternative share a name
	{requiredTo(HandoverEPSTo5GS, Target{PLMN: testPLMN, ENB: ident.ENBID{Value: 1, Bits: 21}, NGENB: true, TAI: fiveGSTAI}, gNBSourceToTarget),
		"long_macroENB_ID=000008 fiveGSTAC=66051"},
	{&HandoverCommand{testIDs, HandoverIntraLTE, []BearerForwarding{{5, v4Tunnel}, {6, ident.Tunnel{}}}, failed, must(toSource.Encode())},
		bothIDs + "HandoverType=0 e_RAB_ID=5,6,7 transportLayerAddressIPv4=127.0.0.8 dL_gTP_TEID=fedcba98 radioNetwork=37 rRC_Container=0019000000"},
	{&HandoverPreparationFailure{testIDs, CauseUnknownTargetID, lackedIE}, bothIDs + "radioNetwork=11 iE_ID=300"},
	{handoverRequest, bothRates + voiceQoS + tunnels + wantSecurity + "MME_UE_S1AP_ID=4278190081+ ENB_UE_S1AP_ID= HandoverType=6 radioNetwork=18 " +
		"e_RAB_ID=5,15 qCI=9,1 Data_Forwarding_Not_Possible=0 encryptionAlgorithms=8000 integrityProtectionAlgorithms=4000 " +
		"ngap.NRCellIdentity=0x0000000fedcba987 ngap.cellSize=3 ngap.timeUEStayedInCell=4095"},
	{&HandoverRequestAcknowledge{testIDs, []BearerAdmitted{{5, v4Tunnel, v6Tunnel}, {6, v4Tunnel, ident.Tunnel{}}}, failed, must(toSource.Encode())},
		bothIDs + "e_RAB_ID=5,6,7 gTP_TEID=fedcba98,fedcba98 transportLayerAddressIPv6=2001:db8::1 dL_gTP_TEID=00000001 radioNetwork=37"},
	{&HandoverFailure{testIDs.MME, CauseNoRadioResourcesInTargetCell, lackedIE}, "MME_UE_S1AP_ID=4278190081+ ENB_UE_S1AP_ID= radioNetwork=12 iE_ID=300"},
	{&HandoverNotify{testIDs, testCell}, bothIDs + whereabout},
	{&HandoverCancel{testIDs, CauseTS1RelocPrepExpiry}, bothIDs + "radioNetwork=9"},
	{&HandoverCancelAcknowledge{testIDs}, bothIDs},
	{&ENBStatusTransfer{testIDs, statuses}, bothIDs + wantStatuses},
	{&MMEStatusTransfer{testIDs, statuses}, bothIDs + wantStatuses},
	{pathSwitchRequest, bothIDs + whereabout + tunnels + "e_RAB_ID=5,15 encryptionAlgorithms=8000"},
	{&PathSwitchRequestAcknowledge{testIDs, testAMBR, []BearerUplink{{5, v4Tunnel}, {15, v6Tunnel}}, failed, testSecurity},
		bothIDs + bothRates + tunnels + wantSecurity + "e_RAB_ID=5,15,7 radioNetwork=37"},
	{&PathSwitchRequestFailure{testIDs, CauseUnknownMMEUEID, lackedIE}, bothIDs + "radioNetwork=13 iE_ID=300"},
}

func TestTransparentContainersComeBackAndAreRefusedByNameWhenCutShort(t *testing.T) {
	for _, sent := range transparentExamples {
		b := must(encodeTransparent(sent))
		got := reflect.New(reflect.TypeOf(sent).Elem()).Interface().(transparent)
		if err := readTransparent(got, b); err != nil || !reflect.DeepEqual(got, sent) {
			t.Errorf("%+v came back as %+v, %v", sent, got, err)
		}
		for n := range b {
			if err := readTransparent(got, b[:n]); err == nil || !strings.HasPrefix(err.Error(), sent.name()) {
				t.Errorf("%s of %d octets: error is %v", sent.name(), n, err)
			}
		}
	}
}
