package lterrc

import (
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/internal/lteasn"
	"github.com/cellrig/cellrig/proto/internal/rrc"
	"github.com/cellrig/cellrig/proto/internal/uper"
	"github.com/cellrig/cellrig/proto/mobility"
	"github.com/cellrig/cellrig/proto/security"
)

// ShortMACInput returns the VarShortMAC-Input over which a shortMAC-I is computed (TS 36.331 §5.3.7.4).
func ShortMACInput(source mobility.PCI, target ident.ECI, crnti mobility.CRNTI) ([]byte, error) {
	v := &lteasn.VarShortMACInput{CellIdentity: uint64(target), PhysCellId: int64(source), CRNTI: uint64(crnti)}
	return rrc.Marshal("VarShortMAC-Input", v, nil)
}

func (m *ReestablishmentRequest) encode() (uper.Value, error) {
	v := new(lteasn.RRCConnectionReestablishmentRequest)
	v.CriticalExtensions.RrcConnectionReestablishmentRequestR8 = &lteasn.RRCConnectionReestablishmentRequestR8IEs{
		UeIdentity:           lteasn.ReestabUEIdentity{CRNTI: uint64(m.CRNTI), PhysCellId: int64(m.PCI), ShortMACI: uint64(m.ShortMAC)},
		ReestablishmentCause: uper.Enum(m.Cause),
	}
	c1 := &lteasn.ULCCCHMessageType_C1{RrcConnectionReestablishmentRequest: v}
	return &lteasn.ULCCCHMessage{Message: lteasn.ULCCCHMessageType{C1: c1}}, nil
}

func (m *ReestablishmentRequest) decode(v *lteasn.RRCConnectionReestablishmentRequest) error {
	ies := v.CriticalExtensions.RrcConnectionReestablishmentRequestR8
	if ies == nil {
		return rrc.ErrCriticalExtension
	}
	ue := ies.UeIdentity
	m.CRNTI, m.PCI, m.ShortMAC = mobility.CRNTI(ue.CRNTI), mobility.PCI(ue.PhysCellId), mobility.ShortMAC(ue.ShortMACI)
	m.Cause = mobility.ReestablishmentCause(ies.ReestablishmentCause)
	return nil
}

func (m *Reestablishment) encode() (uper.Value, error) {
	v := &lteasn.RRCConnectionReestablishment{RrcTransactionIdentifier: int64(m.Transaction)}
	uper.Make(&v.CriticalExtensions.C1).RrcConnectionReestablishmentR8 = &lteasn.RRCConnectionReestablishmentR8IEs{
		RadioResourceConfigDedicated: firstResources(),
		NextHopChainingCount:         int64(m.NCC),
	}
	return onDLCCCH(lteasn.DLCCCHMessageType_C1{RrcConnectionReestablishment: v}), nil
}

func (m *Reestablishment) decode(v *lteasn.RRCConnectionReestablishment) error {
	ies := orEmpty(v.CriticalExtensions.C1).RrcConnectionReestablishmentR8
	if ies == nil {
		return rrc.ErrCriticalExtension
	}
	m.Transaction, m.NCC = Transaction(v.RrcTransactionIdentifier), security.NCC(ies.NextHopChainingCount)
	return nil
}

func (m *ReestablishmentComplete) encode() (uper.Value, error) {
	v := &lteasn.RRCConnectionReestablishmentComplete{RrcTransactionIdentifier: int64(m.Transaction)}
	v.CriticalExtensions.RrcConnectionReestablishmentCompleteR8 = new(lteasn.RRCConnectionReestablishmentCompleteR8IEs)
	return onULDCCH(lteasn.ULDCCHMessageType_C1{RrcConnectionReestablishmentComplete: v}), nil
}

func (m *ReestablishmentComplete) decode(v *lteasn.RRCConnectionReestablishmentComplete) error {
	if v.CriticalExtensions.RrcConnectionReestablishmentCompleteR8 == nil {
		return rrc.ErrCriticalExtension
	}
	m.Transaction = Transaction(v.RrcTransactionIdentifier)
	return nil
}

func (m *ReestablishmentReject) encode() (uper.Value, error) {
	v := new(lteasn.RRCConnectionReestablishmentReject)
	v.CriticalExtensions.RrcConnectionReestablishmentRejectR8 = new(lteasn.RRCConnectionReestablishmentRejectR8IEs)
	return onDLCCCH(lteasn.DLCCCHMessageType_C1{RrcConnectionReestablishmentReject: v}), nil
}

func (m *ReestablishmentReject) decode(v *lteasn.RRCConnectionReestablishmentReject) error {
	if v.CriticalExtensions.RrcConnectionReestablishmentRejectR8 == nil {
		return rrc.ErrCriticalExtension
	}
	return nil
}
