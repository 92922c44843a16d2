package lterrc

import (
	"time"

	"github.com/cellrig/cellrig/proto/mobility"
	"github.com/cellrig/cellrig/proto/nrrrc"
	"github.com/cellrig/cellrig/proto/security"
)

var (
	a2 = mobility.Measurement{
		ID: 3, RAT: mobility.EUTRA, Frequency: 1575, Event: mobility.A2, Threshold: -105, Hysteresis: 1.5,
		TimeToTrigger: 100 * time.Millisecond, ReportInterval: 1024 * time.Millisecond, ReportAmount: 1,
	}
	a3 = mobility.Measurement{
		ID: 1, RAT: mobility.EUTRA, Frequency: 1575, Event: mobility.A3, Offset: -2.5, Hysteresis: 1,
		TimeToTrigger: 320 * time.Millisecond, ReportInterval: time.Hour, ReportAmount: 4,
	}
	b1 = mobility.Measurement{
		ID: 32, RAT: mobility.NR, Frequency: 632628, Event: mobility.B1, Threshold: -110, Hysteresis: 15, ReportInterval: time.Minute,
	}
	highA3 = mobility.Measurement{ID: 2, RAT: mobility.EUTRA, Frequency: 66886, Event: mobility.A3, Offset: 15, ReportInterval: 120 * time.Millisecond}

	algorithms = &mobility.Algorithms{Ciphering: security.NEA1, Integrity: security.NIA2}
	handover   = &Reconfiguration{
		Mobility: &mobility.Target{PCI: 503, Frequency: new(uint32(65535)), CRNTI: 0x4601, T304: time.Second},
		Security: &HandoverSecurity{NCC: 7},
	}
	toNR = must(nrrrc.EncodeReconfiguration(&nrrrc.Reconfiguration{Sync: &mobility.Target{PCI: 1007, T304: time.Second}}))
)

var mobilitySamples = []sample{
	{
		&Reconfiguration{Measurements: mobility.MeasConfig{Add: []mobility.Measurement{a2}}},
		"eventId=1 a2_Threshold=0 threshold_RSRP=35 triggerQuantity=0 hysteresis=3 timeToTrigger=4 reportInterval=4 reportAmount=0",
	},
	{
		&Reconfiguration{Measurements: mobility.MeasConfig{Add: []mobility.Measurement{a3, b1}}},
		"measId=1,32 measObjectId=1,32,1,32 reportConfigId=1,32,1,32 carrierFreq=1575 carrierFreq_r15=632628 subcarrierSpacingSSB_r15=1 " +
			"a3_Offset=-5 triggerQuantity=0 nr_RSRP_r15=46 ss_rsrp=1 hysteresis=2,30 timeToTrigger=8,0 reportInterval=12,8 reportAmount=2,7 " +
			"filterCoefficientRSRP=0 filterCoeff_RSRP_r15=0 measObjectToAddModList_v9e0= radioResourceConfigDedicated_element=",
	},
	{
		&Reconfiguration{Measurements: mobility.MeasConfig{Add: []mobility.Measurement{b1, highA3}, Remove: []mobility.MeasID{1}}},
		"carrierFreq=65535 measObjectToAddModList_v9e0=2 carrierFreq_v9e0=66886 a3_Offset=30 measIdToRemoveList=1 reportConfigToRemoveList=1",
	},
	{
		handover,
		"targetPhysCellId=503 dl_CarrierFreq=65535 dl_CarrierFreq_v9e0= newUE_Identity=4601 t304=5 handoverType=0 keyChangeIndicator=0 " +
			"nextHopChainingCount=7 cipheringAlgorithm= fullConfig_r9=",
	},
	{
		&Reconfiguration{Mobility: &mobility.Target{T304: 50 * time.Millisecond}, Security: &HandoverSecurity{Algorithms: algorithms, KeyChange: true}},
		"dl_CarrierFreq= t304=0 keyChangeIndicator=1 cipheringAlgorithm=1 integrityProtAlgorithm=2",
	},
	{
		&Reconfiguration{
			Mobility:   &mobility.Target{PCI: 1, Frequency: new(uint32(66886)), CRNTI: 0xffef, T304: 10 * time.Second},
			Security:   &HandoverSecurity{From5GS: true, Algorithms: algorithms, NCC: 2},
			FullConfig: true, AddSRB2: true, AddDRBs: []DRB{{ID: 1, EBI: 5}},
		},
		"dl_CarrierFreq= dl_CarrierFreq_v9e0=66886 t304=7 handoverType= handoverType_v1530=1 nextHopChainingCount_r15=2 " +
			"cipheringAlgorithm=1 integrityProtAlgorithm=2 fullConfig_r9=0 srb_Identity=1,2 eps_BearerIdentity=5",
	},
	{
		&MeasurementReport{ID: 32, ServingLevel: -100, RAT: mobility.EUTRA, Neighbours: []mobility.Neighbour{{PCI: 503, Level: -44}, {PCI: 0, Level: -141}}},
		"measId=32 physCellId=503,0 rsrpResult=41,97,0",
	},
	{
		&MeasurementReport{ID: 2, ServingLevel: -140, RAT: mobility.NR, Neighbours: []mobility.Neighbour{{PCI: 1007, Level: -90}}},
		"rsrpResult=1 pci_r15=1007 rsrpResult_r15=67",
	},
	{&MeasurementReport{ID: 1, ServingLevel: -80, RAT: mobility.EUTRA}, "rsrpResult=61 measResultNeighCells="},
	{
		&MobilityFromEUTRACommand{Transaction: 2, Container: toNR},
		"rrc_TransactionIdentifier=2 cs_FallbackIndicator=0 targetRAT_Type=4 nas_SecurityParamFromEUTRA= nr-rrc.physCellId=1007",
	},
	{
		&ReestablishmentRequest{CRNTI: 0x4601, PCI: 503, ShortMAC: 0xbeef, Cause: mobility.OtherFailure},
		"c_RNTI=4601 physCellId=503 shortMAC_I=beef reestablishmentCause=2",
	},
	{&Reestablishment{Transaction: 1, NCC: 5}, "rrc_TransactionIdentifier=1 nextHopChainingCount=5 srb_Identity=1"},
	{&ReestablishmentComplete{Transaction: 2}, "rrc_TransactionIdentifier=2"},
	{&ReestablishmentReject{}, "c1=1"},
	{
		&CapabilityInformation{Containers: []CapabilityContainer{{RATEUTRA, must(EncodeEUTRACapability([]uint16{66}, []uint16{1, 78}))}}},
		"bandEUTRA_v9e0=66 sa_NR_r15=0 eutra_EPC_HO_ToNR_FDD_FR1_r15=0 eutra_EPC_HO_ToNR_TDD_FR1_r15=0 bandNR_r15=1,78",
	},
}
