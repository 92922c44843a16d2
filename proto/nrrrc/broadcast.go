package nrrrc

import (
	"fmt"

	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/internal/nrasn"
	"github.com/cellrig/cellrig/proto/internal/rrc"
	"github.com/cellrig/cellrig/proto/internal/uper"
)

func (m *MIB) encode() (uper.Value, error) {
	v := &nrasn.MIB{CellBarred: nrasn.MIB_CellBarred_NotBarred, IntraFreqReselection: nrasn.MIB_IntraFreqReselection_Allowed}
	if m.Barred {
		v.CellBarred = nrasn.MIB_CellBarred_Barred
	}
	return &nrasn.BCCHBCHMessage{Message: nrasn.BCCHBCHMessageType{Mib: v}}, nil
}

func (m *MIB) decode(v *nrasn.MIB) error {
	m.Barred = v.CellBarred == nrasn.MIB_CellBarred_Barred
	return nil
}

// maxPLMNs is how many networks may share a cell.
const maxPLMNs = 12

func (m *SIB1) encode() (uper.Value, error) {
	info := nrasn.PLMNIdentityInfo{
		TrackingAreaCode:           new(uint64(m.TAC)),
		CellIdentity:               uint64(m.Cell),
		CellReservedForOperatorUse: nrasn.PLMNIdentityInfo_CellReservedForOperatorUse_NotReserved,
	}
	if m.ReservedForOperator {
		info.CellReservedForOperatorUse = nrasn.PLMNIdentityInfo_CellReservedForOperatorUse_Reserved
	}
	for _, p := range m.PLMNs {
		plmn, err := rrc.EncodePLMN(p)
		if err != nil {
			return nil, err
		}
		info.PlmnIdentityList = append(info.PlmnIdentityList, plmn)
	}
	v := &nrasn.SIB1{ImsEmergencySupport: m.EmergencySupport}
	v.CellAccessRelatedInfo.PlmnIdentityList = []nrasn.PLMNIdentityInfo{info}
	if m.QRxLevMin != 0 {
		level, err := rrc.EncodeRxLevel(m.QRxLevMin)
		if err != nil {
			return nil, err
		}
		v.CellSelectionInfo = &nrasn.SIB1_CellSelectionInfo{QRxLevMin: level}
	}
	if m.T300 != 0 {
		t300, err := rrc.EncodeT300[nrasn.UETimersAndConstants_T300](m.T300)
		if err != nil {
			return nil, err
		}
		// The others have their default values (TS 38.331 §9.2.3), or a second where there is none.
		v.UeTimersAndConstants = &nrasn.UETimersAndConstants{
			T300: t300,
			T301: nrasn.UETimersAndConstants_T301_Ms1000,
			T310: nrasn.UETimersAndConstants_T310_Ms1000,
			N310: nrasn.UETimersAndConstants_N310_N1,
			T311: nrasn.UETimersAndConstants_T311_Ms30000,
			N311: nrasn.UETimersAndConstants_N311_N1,
			T319: nrasn.UETimersAndConstants_T319_Ms1000,
		}
	}
	c1 := &nrasn.BCCHDLSCHMessageType_C1{SystemInformationBlockType1: v}
	return &nrasn.BCCHDLSCHMessage{Message: nrasn.BCCHDLSCHMessageType{C1: c1}}, nil
}

func (m *SIB1) decode(v *nrasn.SIB1) error {
	var previous ident.PLMN
	for _, info := range v.CellAccessRelatedInfo.PlmnIdentityList {
		for _, identity := range info.PlmnIdentityList {
			plmn, err := rrc.DecodePLMN(identity, previous)
			if err != nil {
				return err
			}
			m.PLMNs, previous = append(m.PLMNs, plmn), plmn
		}
	}
	if len(m.PLMNs) > maxPLMNs {
		return fmt.Errorf("%d PLMNs share the cell, where %d may", len(m.PLMNs), maxPLMNs)
	}
	first := v.CellAccessRelatedInfo.PlmnIdentityList[0]
	if first.TrackingAreaCode != nil {
		m.TAC = ident.TAC(*first.TrackingAreaCode)
	}
	m.Cell = ident.NCI(first.CellIdentity)
	m.ReservedForOperator = first.CellReservedForOperatorUse == nrasn.PLMNIdentityInfo_CellReservedForOperatorUse_Reserved
	m.EmergencySupport = v.ImsEmergencySupport
	if v.CellSelectionInfo != nil {
		m.QRxLevMin = rrc.DecodeRxLevel(v.CellSelectionInfo.QRxLevMin)
	}
	if v.UeTimersAndConstants != nil {
		m.T300 = rrc.DecodeT300(v.UeTimersAndConstants.T300)
	}
	return nil
}

func (m *Paging) encode() (uper.Value, error) {
	v := new(nrasn.Paging)
	for _, ue := range m.UEs {
		stmsi, err := encodeSTMSI(ue)
		if err != nil {
			return nil, err
		}
		v.PagingRecordList = append(v.PagingRecordList, nrasn.PagingRecord{UeIdentity: nrasn.PagingUEIdentity{Ng5GSTMSI: stmsi}})
	}
	return &nrasn.PCCHMessage{Message: nrasn.PCCHMessageType{C1: &nrasn.PCCHMessageType_C1{Paging: v}}}, nil
}

func (m *Paging) decode(v *nrasn.Paging) error {
	for _, record := range v.PagingRecordList {
		if stmsi := record.UeIdentity.Ng5GSTMSI; stmsi != nil {
			m.UEs = append(m.UEs, ident.STMSI5GFromUint48(*stmsi))
		}
	}
	return nil
}
