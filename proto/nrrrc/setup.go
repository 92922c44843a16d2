package nrrrc

import (
	"errors"

	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/internal/nrasn"
	"github.com/cellrig/cellrig/proto/internal/rrc"
	"github.com/cellrig/cellrig/proto/internal/uper"
)

func (m *SetupRequest) encode() (uper.Value, error) {
	ies := nrasn.RRCSetupRequestIEs{EstablishmentCause: uper.Enum(m.Cause)}
	if m.Random {
		ies.UeIdentity.RandomValue = &m.Identity
	} else {
		ies.UeIdentity.Ng5GSTMSIPart1 = &m.Identity
	}
	c1 := &nrasn.ULCCCHMessageType_C1{RrcSetupRequest: &nrasn.RRCSetupRequest{RrcSetupRequest: ies}}
	return &nrasn.ULCCCHMessage{Message: nrasn.ULCCCHMessageType{C1: c1}}, nil
}

func (m *SetupRequest) decode(v *nrasn.RRCSetupRequest) error {
	m.Cause = EstablishmentCause(v.RrcSetupRequest.EstablishmentCause)
	if identity := v.RrcSetupRequest.UeIdentity; identity.RandomValue != nil {
		m.Identity, m.Random = *identity.RandomValue, true
	} else {
		m.Identity = *identity.Ng5GSTMSIPart1
	}
	return nil
}

func (m *Setup) encode() (uper.Value, error) {
	var b bearers
	b.addSRB(1)
	cellGroup, err := uper.Marshal(&b.cellGroup)
	v := &nrasn.RRCSetup{RrcTransactionIdentifier: int64(m.Transaction)}
	v.CriticalExtensions.RrcSetup = &nrasn.RRCSetupIEs{RadioBearerConfig: b.radio, MasterCellGroup: cellGroup}
	return onDLCCCH(nrasn.DLCCCHMessageType_C1{RrcSetup: v}), err
}

func (m *Setup) decode(v *nrasn.RRCSetup) error {
	if v.CriticalExtensions.RrcSetup == nil {
		return rrc.ErrCriticalExtension
	}
	m.Transaction = Transaction(v.RrcTransactionIdentifier)
	return nil
}

func (m *Reject) encode() (uper.Value, error) {
	v := new(nrasn.RRCReject)
	v.CriticalExtensions.RrcReject = &nrasn.RRCRejectIEs{WaitTime: rrc.EncodeWaitTime(m.WaitTime)}
	return onDLCCCH(nrasn.DLCCCHMessageType_C1{RrcReject: v}), nil
}

func (m *Reject) decode(v *nrasn.RRCReject) error {
	ies := v.CriticalExtensions.RrcReject
	if ies == nil {
		return rrc.ErrCriticalExtension
	}
	m.WaitTime = rrc.DecodeWaitTime(ies.WaitTime)
	return nil
}

func (m *SetupComplete) encode() (_ uper.Value, err error) {
	ies := &nrasn.RRCSetupCompleteIEs{
		SelectedPLMNIdentity: int64(m.SelectedPLMN) + 1,
		SNSSAIList:           rrc.Each(m.Slices, encodeSlice),
		DedicatedNASMessage:  m.NAS,
	}
	if m.RegisteredAMF != nil {
		if ies.RegisteredAMF, err = encodeRegisteredAMF(*m.RegisteredAMF); err != nil {
			return nil, err
		}
	}
	switch {
	case m.STMSI != nil && m.STMSIPart2 != nil:
		return nil, errors.New("STMSI and STMSIPart2 are both set, and only one can be sent")
	case m.STMSI != nil:
		stmsi, err := encodeSTMSI(*m.STMSI)
		if err != nil {
			return nil, err
		}
		ies.Ng5GSTMSIValue = &nrasn.RRCSetupCompleteIEs_Ng5GSTMSIValue{Ng5GSTMSI: stmsi}
	case m.STMSIPart2 != nil:
		ies.Ng5GSTMSIValue = &nrasn.RRCSetupCompleteIEs_Ng5GSTMSIValue{Ng5GSTMSIPart2: new(uint64(*m.STMSIPart2))}
	}
	v := &nrasn.RRCSetupComplete{RrcTransactionIdentifier: int64(m.Transaction)}
	v.CriticalExtensions.RrcSetupComplete = ies
	return onULDCCH(nrasn.ULDCCHMessageType_C1{RrcSetupComplete: v}), nil
}

func (m *SetupComplete) decode(v *nrasn.RRCSetupComplete) (err error) {
	ies := v.CriticalExtensions.RrcSetupComplete
	if ies == nil {
		return rrc.ErrCriticalExtension
	}
	m.Transaction = Transaction(v.RrcTransactionIdentifier)
	m.SelectedPLMN = int(ies.SelectedPLMNIdentity - 1)
	m.Slices = rrc.Each(ies.SNSSAIList, decodeSlice)
	m.NAS = ies.DedicatedNASMessage
	switch stmsi := ies.Ng5GSTMSIValue; {
	case stmsi == nil:
	case stmsi.Ng5GSTMSI != nil:
		m.STMSI = new(ident.STMSI5GFromUint48(*stmsi.Ng5GSTMSI))
	default:
		m.STMSIPart2 = new(uint16(*stmsi.Ng5GSTMSIPart2))
	}
	if ies.RegisteredAMF != nil {
		m.RegisteredAMF, err = decodeRegisteredAMF(ies.RegisteredAMF)
	}
	return err
}

func encodeRegisteredAMF(g ident.GUAMI) (*nrasn.RegisteredAMF, error) {
	v := &nrasn.RegisteredAMF{AmfIdentifier: uint64(g.AMF.Region)<<16 | uint64(g.AMF.Set)<<6 | uint64(g.AMF.Pointer)}
	if !g.PLMN.IsZero() {
		plmn, err := rrc.EncodePLMN(g.PLMN)
		if err != nil {
			return nil, err
		}
		v.PlmnIdentity = new(nrasn.PLMNIdentity(plmn))
	}
	return v, checkAMF(g.AMF.Set, g.AMF.Pointer)
}

func decodeRegisteredAMF(v *nrasn.RegisteredAMF) (g *ident.GUAMI, err error) {
	id := v.AmfIdentifier
	g = &ident.GUAMI{AMF: ident.AMFID{Region: uint8(id >> 16), Set: uint16(id >> 6 & 0x3ff), Pointer: uint8(id & 0x3f)}}
	if v.PlmnIdentity != nil {
		g.PLMN, err = rrc.DecodePLMN(*v.PlmnIdentity, ident.PLMN{})
	}
	return g, err
}
