package lterrc

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/internal/lteasn"
	"github.com/cellrig/cellrig/proto/internal/rrc"
	"github.com/cellrig/cellrig/proto/internal/uper"
)

// bandwidths has the meaning of each item of dl-Bandwidth.
var bandwidths = []uint8{6, 15, 25, 50, 75, 100}

func (m *MIB) encode() (uper.Value, error) {
	item := slices.Index(bandwidths, cmp.Or(m.Bandwidth, 100))
	if item < 0 {
		return nil, fmt.Errorf("dl-Bandwidth: %d resource blocks is not one of %v", m.Bandwidth, bandwidths)
	}
	return &lteasn.BCCHBCHMessage{Message: masterBlock(item)}, nil
}

// masterBlock returns the MIB with that item of dl-Bandwidth.
func masterBlock(bandwidth int) lteasn.MasterInformationBlock {
	v := lteasn.MasterInformationBlock{DlBandwidth: uper.Enum(bandwidth)}
	v.PhichConfig.PhichResource = lteasn.PHICHConfig_PhichResource_One
	return v
}

func (m *MIB) decode(v *lteasn.MasterInformationBlock) error {
	m.Bandwidth = bandwidths[v.DlBandwidth]
	return nil
}

// maxFBI is the highest band of Release 8. It stands in for a higher one, which follows in an extension.
const maxFBI = 64

func (m *SIB1) encode() (uper.Value, error) {
	v, err := m.value()
	return onBCCH(lteasn.BCCHDLSCHMessageType_C1{SystemInformationBlockType1: v}), err
}

func (m *SIB1) value() (_ *lteasn.SystemInformationBlockType1, err error) {
	v := &lteasn.SystemInformationBlockType1{
		FreqBandIndicator: int64(min(cmp.Or(m.Band, 1), maxFBI)),
		// SIB2 is never listed: it is always in the first message (TS 36.331 §5.2.1.1).
		SchedulingInfoList: []lteasn.SchedulingInfo{{SiPeriodicity: lteasn.SIPeriodicityR12_Rf16}},
		SiWindowLength:     lteasn.SystemInformationBlockType1_SiWindowLength_Ms20,
	}
	if m.SchedulesSIB14 {
		v.SchedulingInfoList[0].SibMappingInfo = []lteasn.SIBType{lteasn.SIBType_SibType14V1130}
	}
	if v.CellAccessRelatedInfo, err = m.encodeAccess(); err != nil {
		return nil, err
	}
	if v.CellSelectionInfo.QRxLevMin, err = rrc.EncodeRxLevel(cmp.Or(m.QRxLevMin, -140)); err != nil {
		return nil, err
	}
	if m.Band > maxFBI {
		var v8h0 lteasn.SystemInformationBlockType1V8h0IEs
		uper.Make(&v8h0.NonCriticalExtension).FreqBandIndicatorV9e0 = new(int64(m.Band))
		uper.Make(&v.NonCriticalExtension).LateNonCriticalExtension, err = uper.Marshal(&v8h0)
	}
	if m.EmergencySupport {
		v890 := uper.Make(&v.NonCriticalExtension)
		uper.Make(&v890.NonCriticalExtension).ImsEmergencySupportR9 = true
	}
	return v, err
}

func (m *SIB1) encodeAccess() (v lteasn.SystemInformationBlockType1_CellAccessRelatedInfo, _ error) {
	v.TrackingAreaCode, v.CellIdentity = uint64(m.TAC), uint64(m.Cell)
	v.IntraFreqReselection = lteasn.SystemInformationBlockType1_CellAccessRelatedInfo_IntraFreqReselection_Allowed
	v.CellBarred = lteasn.SystemInformationBlockType1_CellAccessRelatedInfo_CellBarred_NotBarred
	if m.Barred {
		v.CellBarred = lteasn.SystemInformationBlockType1_CellAccessRelatedInfo_CellBarred_Barred
	}
	reserved := lteasn.PLMNIdentityInfo_CellReservedForOperatorUse_NotReserved
	if m.ReservedForOperator {
		reserved = lteasn.PLMNIdentityInfo_CellReservedForOperatorUse_Reserved
	}
	for _, p := range m.PLMNs {
		plmn, err := rrc.EncodePLMN(p)
		if err != nil {
			return v, err
		}
		v.PlmnIdentityList = append(v.PlmnIdentityList, lteasn.PLMNIdentityInfo{PlmnIdentity: plmn, CellReservedForOperatorUse: reserved})
	}
	return v, nil
}

func (m *SIB1) decode(v *lteasn.SystemInformationBlockType1) error {
	access := &v.CellAccessRelatedInfo
	var previous ident.PLMN
	for _, info := range access.PlmnIdentityList {
		plmn, err := rrc.DecodePLMN(info.PlmnIdentity, previous)
		if err != nil {
			return err
		}
		m.PLMNs, previous = append(m.PLMNs, plmn), plmn
	}
	m.TAC, m.Cell = ident.TAC(access.TrackingAreaCode), ident.ECI(access.CellIdentity)
	m.Barred = access.CellBarred == lteasn.SystemInformationBlockType1_CellAccessRelatedInfo_CellBarred_Barred
	m.ReservedForOperator = access.PlmnIdentityList[0].CellReservedForOperatorUse == lteasn.PLMNIdentityInfo_CellReservedForOperatorUse_Reserved
	m.QRxLevMin = rrc.DecodeRxLevel(v.CellSelectionInfo.QRxLevMin)
	m.SchedulesSIB14 = slices.ContainsFunc(v.SchedulingInfoList, func(info lteasn.SchedulingInfo) bool {
		return slices.Contains(info.SibMappingInfo, lteasn.SIBType_SibType14V1130)
	})
	v890 := orEmpty(v.NonCriticalExtension)
	m.EmergencySupport = orEmpty(v890.NonCriticalExtension).ImsEmergencySupportR9
	var v8h0 lteasn.SystemInformationBlockType1V8h0IEs
	err := decodeLate(v890.LateNonCriticalExtension, &v8h0)
	m.Band = extended[uint16](v.FreqBandIndicator, orEmpty(v8h0.NonCriticalExtension).FreqBandIndicatorV9e0)
	return err
}

func (m *Paging) encode() (uper.Value, error) {
	v := &lteasn.Paging{SystemInfoModification: m.SystemInfoModified}
	page := func(identity lteasn.PagingUEIdentity) {
		v.PagingRecordList = append(v.PagingRecordList, lteasn.PagingRecord{UeIdentity: identity, CnDomain: lteasn.PagingRecord_CnDomain_Ps})
	}
	for _, ue := range m.UEs {
		page(lteasn.PagingUEIdentity{STMSI: encodeSTMSI(ue.Uint40())})
	}
	for _, imsi := range m.IMSIs {
		if _, err := ident.ParseIMSI(string(imsi)); err != nil {
			return nil, err
		}
		page(lteasn.PagingUEIdentity{Imsi: rrc.EncodeDigits(string(imsi))})
	}
	if m.EABModified {
		v890 := uper.Make(&v.NonCriticalExtension)
		v920 := uper.Make(&v890.NonCriticalExtension)
		uper.Make(&v920.NonCriticalExtension).EabParamModificationR11 = true
	}
	return &lteasn.PCCHMessage{Message: lteasn.PCCHMessageType{C1: &lteasn.PCCHMessageType_C1{Paging: v}}}, nil
}

func (m *Paging) decode(v *lteasn.Paging) error {
	for _, record := range v.PagingRecordList {
		switch identity := record.UeIdentity; {
		case record.CnDomain != lteasn.PagingRecord_CnDomain_Ps:
		case identity.STMSI != nil:
			m.UEs = append(m.UEs, ident.STMSIFromUint40(decodeSTMSI(identity.STMSI)))
		case identity.Imsi != nil:
			// RRC has room for 21 digits. A record that long is nobody's, and must not cost the others theirs.
			if imsi, err := ident.ParseIMSI(rrc.DecodeDigits(identity.Imsi)); err == nil {
				m.IMSIs = append(m.IMSIs, imsi)
			}
		}
	}
	m.SystemInfoModified = v.SystemInfoModification
	v920 := orEmpty(orEmpty(v.NonCriticalExtension).NonCriticalExtension)
	m.EABModified = orEmpty(v920.NonCriticalExtension).EabParamModificationR11
	return nil
}
