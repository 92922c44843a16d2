package lterrc

import (
	"time"

	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/security"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

var (
	home, shared = ident.MustPLMN("001", "01"), ident.MustPLMN("789", "123")
	stmsi        = ident.STMSI{Code: 0xfe, TMSI: 0xc0000002}
	mme          = ident.MMEID{Group: 0x8001, Code: 0xfe}
	// A plain Detach Accept and Identity Request.
	uplinkNAS, downlinkNAS = []byte{0x07, 0x46}, []byte{0x07, 0x55, 1}
)

type sample struct {
	message Message
	fields  string
}

// samples has every message, with what tshark must find in it.
var samples = append([]sample{
	{&MIB{Bandwidth: 25}, "dl_Bandwidth=2"},
	{
		&SIB1{PLMNs: []ident.PLMN{home, shared}, TAC: 0xf102, Cell: 0xf000011, QRxLevMin: -120, Band: 7, EmergencySupport: true, SchedulesSIB14: true},
		"MCC_MNC_Digit=0,0,1,0,1,7,8,9,1,2,3 trackingAreaCode=f102 cellIdentity=f0000110 q_RxLevMin=-60 cellBarred=1 " +
			"cellReservedForOperatorUse=1,1 ims_EmergencySupport_r9=0 freqBandIndicator=7 SIB_Type=11",
	},
	{
		&SIB1{PLMNs: []ident.PLMN{ident.MustPLMN("001", "001")}, Barred: true, ReservedForOperator: true, QRxLevMin: -44, Band: 66},
		"MCC_MNC_Digit=0,0,1,0,0,1 cellBarred=0 cellReservedForOperatorUse=0 ims_EmergencySupport_r9= SIB_Type= " +
			"freqBandIndicator=64 freqBandIndicator_v9e0=66",
	},
	{
		&SystemInformation{&SIB2{T300: 400 * time.Millisecond, VoiceCause: true}, &SIB14{Common: &EAB{EABRoaming, 1<<0 | 1<<8}}},
		"t300=3 voiceServiceCauseIndication_r12=0 defaultPagingCycle=2 eab_Param_r11=0 eab_Category_r11=1 eab_BarringBitmap_r11=8080",
	},
	{
		&SystemInformation{SIB14: &SIB14{PerPLMN: []*EAB{nil, {EABNotPreferred, 1 << 9}}}},
		"t300= eab_PerPLMN_List_r11=2 eab_Category_r11=2 eab_BarringBitmap_r11=0040",
	},
	{&SystemInformation{&SIB2{T300: 2 * time.Second}, &SIB14{}}, "t300=7 voiceServiceCauseIndication_r12= sib_TypeAndInfo=2 eab_Param_r11="},
	{
		&Paging{UEs: []ident.STMSI{stmsi, {TMSI: 1}}, IMSIs: []ident.IMSI{"001019"}},
		"mmec=fe,00 m_TMSI=c0000002,00000001 IMSI_Digit=0,0,1,0,1,9 cn_Domain=0,0,0 eab_ParamModification_r11=",
	},
	{&Paging{EABModified: true}, "eab_ParamModification_r11=0 systemInfoModification= pagingRecordList="},
	{&Paging{SystemInfoModified: true}, "systemInfoModification=0 _ws.expert.message=*"}, // tshark remarks on it
	{&SetupRequest{Identity: 1<<39 | 1, Random: true, Cause: CauseMOSignalling}, "randomValue=8000000001 establishmentCause=3"},
	{&SetupRequest{Identity: stmsi.Uint40(), Cause: CauseDelayTolerantAccess}, "mmec=fe m_TMSI=c0000002 establishmentCause=5"},
	{&Setup{Transaction: 3}, "rrc_TransactionIdentifier=3 srb_Identity=1"},
	{&Reject{WaitTime: 16 * time.Second}, "waitTime=16 extendedWaitTime_r10="},
	{&Reject{time.Second, 30 * time.Minute}, "waitTime=1 extendedWaitTime_r10=1800"},
	{
		&SetupComplete{1, 1, &ident.GUMMEI{PLMN: shared, MME: mme}, GUMMEIMappedFrom5G, uplinkNAS},
		"selectedPLMN_Identity=2 MCC_MNC_Digit=7,8,9,1,2,3 mmegi=8001 mmec=fe gummei_Type_r10=0 gummei_Type_v1540=0 dedicatedInfoNAS=0746",
	},
	{
		&SetupComplete{RegisteredMME: &ident.GUMMEI{MME: mme}, GUMMEIType: GUMMEINative, NAS: uplinkNAS},
		"selectedPLMN_Identity=1 MCC_MNC_Digit= mmegi=8001 gummei_Type_r10=0 gummei_Type_v1540=",
	},
	{&SetupComplete{GUMMEIType: GUMMEIMapped, NAS: uplinkNAS}, "gummei_Type_r10=1 mmegi="},
	{&SetupComplete{NAS: uplinkNAS}, "gummei_Type_r10= dedicatedInfoNAS=0746"},
	{&SecurityModeCommand{Ciphering: security.NEA3, Integrity: security.NIA2}, "cipheringAlgorithm=3 integrityProtAlgorithm=2"},
	{&SecurityModeComplete{Transaction: 1}, "rrc_TransactionIdentifier=1"},
	{&SecurityModeFailure{Transaction: 2}, "rrc_TransactionIdentifier=2"},
	{&CapabilityEnquiry{Transaction: 2, RATs: []RAT{RATEUTRA, RATNR}}, "rrc_TransactionIdentifier=2 RAT_Type=0,5"},
	{
		&CapabilityInformation{Containers: []CapabilityContainer{{RATEUTRA, must(EncodeEUTRACapability([]uint16{3, 66}, nil))}}},
		"rat_Type=0 accessStratumRelease=8 ue_Category=4 supportedBandListEUTRA=2 bandEUTRA_v9e0=66",
	},
	{
		&Reconfiguration{Transaction: 1, AddSRB2: true, NAS: [][]byte{downlinkNAS, downlinkNAS}, AddDRBs: []DRB{
			{ID: 1, EBI: 5}, {ID: MaxDRB, EBI: 15, Unacknowledged: true},
		}},
		"srb_Identity=2 drb_Identity=1,8 eps_BearerIdentity=5,15 logicalChannelIdentity=3,10 statusReportRequired=1 " +
			"maxRetxThreshold=7 pdcp_SN_Size=1 sn_FieldLength=1,1 DedicatedInfoNAS=075501,075501",
	},
	{&Reconfiguration{ReleaseDRBs: []DRBID{2, 32}}, "DRB_Identity=2,32 drb_ToReleaseList=2 drb_ToAddModList="},
	{&Reconfiguration{AddDRBs: []DRB{{ID: 3, Existing: true}}}, "drb_Identity=3 eps_BearerIdentity= logicalChannelIdentity="},
	{&Reconfiguration{NAS: [][]byte{downlinkNAS}}, "DedicatedInfoNAS=075501 radioResourceConfigDedicated_element="},
	{&ReconfigurationComplete{Transaction: 3}, "rrc_TransactionIdentifier=3"},
	{&Release{}, "releaseCause=1 extendedWaitTime_r10="},
	{&Release{ExtendedWaitTime: 120 * time.Second}, "releaseCause=1 extendedWaitTime_r10=120 lateNonCriticalExtension= cellInfoList_r9="},
	{
		&Release{Cause: ReleaseLoadBalancingTAU, RedirectEUTRA: new(uint32(1575)), EUTRAPriorities: []FrequencyPriority{{1575, 1}, {65535, 0}}},
		"releaseCause=0 eutra=1575 carrierFreq=1575,65535 cellReselectionPriority=1,0 eutra_v9e0= carrierFreq_v9e0=",
	},
	{
		&Release{RedirectEUTRA: new(uint32(66886)), EUTRAPriorities: []FrequencyPriority{{300, 7}, {262143, 2}}},
		"eutra=65535 eutra_v9e0=66886 carrierFreq=300,65535 freqPriorityListEUTRA_v9e0=2 carrierFreq_v9e0=262143",
	},
	{
		&Release{RedirectNR: new(uint32(632628)), NRPriorities: []FrequencyPriority{{428000, 7}}},
		"carrierFreq_r15=632628,428000 subcarrierSpacingSSB_r15=1 cellReselectionPriority_r15=7",
	},
	{&DLInformationTransfer{Transaction: 2, NAS: downlinkNAS}, "rrc_TransactionIdentifier=2 dedicatedInfoNAS=075501"},
	{&ULInformationTransfer{NAS: uplinkNAS}, "dedicatedInfoNAS=0746"},
}, mobilitySamples...)
