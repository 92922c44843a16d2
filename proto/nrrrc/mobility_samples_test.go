package nrrrc

import (
	"time"

	"github.com/cellrig/cellrig/proto/lterrc"
	"github.com/cellrig/cellrig/proto/mobility"
	"github.com/cellrig/cellrig/proto/qos"
	"github.com/cellrig/cellrig/proto/security"
)

var (
	a2 = mobility.Measurement{
		ID: 3, RAT: mobility.NR, Frequency: 632628, Event: mobility.A2, Threshold: -105, Hysteresis: 1.5,
		TimeToTrigger: 100 * time.Millisecond, ReportInterval: 1024 * time.Millisecond, ReportAmount: 1,
	}
	a3 = mobility.Measurement{
		ID: 1, RAT: mobility.NR, Frequency: 632628, Event: mobility.A3, Offset: -2.5, Hysteresis: 1,
		TimeToTrigger: 320 * time.Millisecond, ReportInterval: 20480 * time.Millisecond, ReportAmount: 4,
	}
	b1 = mobility.Measurement{
		ID: 64, RAT: mobility.EUTRA, Frequency: 66886, Event: mobility.B1, Threshold: -110, Hysteresis: 15, ReportInterval: time.Minute,
	}
	secondA3 = mobility.Measurement{ID: 2, RAT: mobility.NR, Frequency: 632628, Event: mobility.A3, Offset: 15, ReportInterval: 120 * time.Millisecond}

	algorithms = &mobility.Algorithms{Ciphering: security.NEA1, Integrity: security.NIA2}
	handover   = &Reconfiguration{
		Sync:      &mobility.Target{PCI: 1007, Frequency: new(uint32(632628)), CRNTI: 0x4601, T304: time.Second},
		KeyUpdate: &KeyUpdate{NCC: 7}, ReestablishPDCP: true, AddDRBs: []DRB{{ID: 2, Existing: true}},
	}
	toEUTRA = must(lterrc.Encode(&lterrc.Reconfiguration{Mobility: &mobility.Target{PCI: 503, T304: time.Second}}))
)

var mobilitySamples = []sample{
	{
		&Reconfiguration{Measurements: mobility.MeasConfig{Add: []mobility.Measurement{a2}}},
		"eventId=1 a2_Threshold=0 measTriggerQuantity.rsrp=51 reportOnLeave=0 hysteresis=3 timeToTrigger=4 reportInterval=4 reportAmount=0",
	},
	{
		&Reconfiguration{Measurements: mobility.MeasConfig{Add: []mobility.Measurement{a3, b1, secondA3}}},
		"measId=1,64,2 measObjectId=1,64,1,64,1 reportConfigId=1,64,2,1,64,2 ssbFrequency=632628 ssbSubcarrierSpacing=1 " +
			"carrierFreq=66886 a3_Offset=0,0 b1_ThresholdEUTRA=0 measTriggerQuantityOffset.rsrp=-5,30 measTriggerQuantityEUTRA.rsrp=30 hysteresis=2,30,0 timeToTrigger=8,0,0 " +
			"reportInterval=8,10,0 reportAmount=2,7,7 maxReportCells=8,8,8 filterCoefficientRSRP=0,0 cellGroupId=",
	},
	{
		&Reconfiguration{Measurements: mobility.MeasConfig{Remove: []mobility.MeasID{1, 64}}},
		"MeasId=1,64 ReportConfigId=1,64 measObjectToRemoveList= quantityConfig_element=",
	},
	{
		handover,
		"physCellId=1007 absoluteFrequencySSB=632628 FreqBandIndicatorNR=78 absoluteFrequencyPointA=632388 newUE_Identity=17921 t304=5 " +
			"keySetChangeIndicator=0 nextHopChainingCount=7 nas_Container= srb_Identity=1,2 drb_Identity=2 reestablishPDCP=0,0,0 " +
			"logicalChannelIdentity=1,2,5 reestablishRLC=0,0,0 fullConfig=",
	},
	{
		&Reconfiguration{
			Sync:       &mobility.Target{PCI: 1, Frequency: new(uint32(428000)), CRNTI: 0xffef, T304: 10 * time.Second},
			KeyUpdate:  &KeyUpdate{KeySetChange: true, NAS: []byte{1, 2, 3, 4, 0x22, 0x09, 0, 0}},
			Algorithms: algorithms, FullConfig: true, AddSRB2: true, AddDRBs: []DRB{{ID: 1, Session: 5, AddFlows: []qos.QFI{1}}},
		},
		"FreqBandIndicatorNR=1 absoluteFrequencyPointA=427640 t304=7 keySetChangeIndicator=1 nas_Container=0102030422090000 fullConfig=0 " +
			"cipheringAlgorithm=1 integrityProtAlgorithm=2 keyToUse=0 srb_Identity=1,2,1,2 logicalChannelIdentity=1,2,4 reestablishPDCP=",
	},
	{&Reconfiguration{Sync: &mobility.Target{PCI: 2, T304: 50 * time.Millisecond}}, "physCellId=2 t304=0 absoluteFrequencySSB= srb_Identity="},
	{&Reconfiguration{ReestablishPDCP: true, AddDRBs: []DRB{{ID: 1, Existing: true}}}, "srb_Identity=2 drb_Identity=1 reestablishPDCP=0,0 t304="},
	{
		&MeasurementReport{ID: 64, ServingPCI: 1, ServingLevel: -100, Neighbours: []mobility.Neighbour{{PCI: 1007, Level: -31}, {PCI: 0, Level: -157}}},
		"measId=64 servCellId=0 physCellId=1,1007,0 measQuantityResults.rsrp=57,126,0",
	},
	{
		&MeasurementReport{ID: 2, ServingLevel: -156, RAT: mobility.EUTRA, Neighbours: []mobility.Neighbour{{PCI: 503, Level: -90}}},
		"eutra_PhysCellId=503 measQuantityResults.rsrp=1 measQuantityResultsEUTRA.rsrp=51",
	},
	{&MeasurementReport{ID: 1, ServingLevel: -80}, "measQuantityResults.rsrp=77 measResultNeighCells="},
	{
		&MobilityFromNRCommand{Transaction: 2, Container: toEUTRA, NASSecurity: []byte{9}, VoiceFallback: true},
		"rrc_TransactionIdentifier=2 targetRAT_Type=0 nas_SecurityParamFromNR=09 voiceFallbackIndication_r16=0 lte-rrc.targetPhysCellId=503",
	},
	{
		&ReestablishmentRequest{CRNTI: 0x4601, PCI: 1007, ShortMAC: 0xbeef, Cause: mobility.HandoverFailure},
		"c_RNTI=17921 physCellId=1007 shortMAC_I=beef reestablishmentCause=1",
	},
	{&Reestablishment{Transaction: 1, NCC: 5}, "rrc_TransactionIdentifier=1 nextHopChainingCount=5"},
	{&ReestablishmentComplete{Transaction: 2}, "c1=3 rrc_TransactionIdentifier=2"},
	{
		&CapabilityInformation{Containers: []CapabilityContainer{{RATNR, must(EncodeNRCapability([]uint16{78}, []uint16{3, 66}))}}},
		"bandNR=78 FreqBandIndicatorEUTRA=3,66 handoverLTE_EPC=0,0 handoverInterF=0,0 eventA_MeasAndReport=0 eventB_MeasAndReport=0",
	},
}
