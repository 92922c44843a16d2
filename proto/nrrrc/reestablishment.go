package nrrrc

import (
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/internal/nrasn"
	"github.com/cellrig/cellrig/proto/internal/rrc"
	"github.com/cellrig/cellrig/proto/internal/uper"
	"github.com/cellrig/cellrig/proto/mobility"
	"github.com/cellrig/cellrig/proto/security"
)

// ShortMACInput returns the VarShortMAC-Input over which a shortMAC-I is computed (TS 38.331 §5.3.7.4).
func ShortMACInput(source mobility.PCI, target ident.NCI, crnti mobility.CRNTI) ([]byte, error) {
	v := &nrasn.VarShortMACInput{SourcePhysCellId: int64(source), TargetCellIdentity: uint64(target), SourceCRNTI: int64(crnti)}
	return rrc.Marshal("VarShortMAC-Input", v, nil)
}

func (m *ReestablishmentRequest) encode() (uper.Value, error) {
	v := &nrasn.RRCReestablishmentRequest{RrcReestablishmentRequest: nrasn.RRCReestablishmentRequestIEs{
		UeIdentity:           nrasn.ReestabUEIdentity{CRNTI: int64(m.CRNTI), PhysCellId: int64(m.PCI), ShortMACI: uint64(m.ShortMAC)},
		ReestablishmentCause: uper.Enum(m.Cause),
	}}
	return &nrasn.ULCCCHMessage{Message: nrasn.ULCCCHMessageType{C1: &nrasn.ULCCCHMessageType_C1{RrcReestablishmentRequest: v}}}, nil
}

func (m *ReestablishmentRequest) decode(v *nrasn.RRCReestablishmentRequest) error {
	ue := v.RrcReestablishmentRequest.UeIdentity
	m.CRNTI, m.PCI, m.ShortMAC = mobility.CRNTI(ue.CRNTI), mobility.PCI(ue.PhysCellId), mobility.ShortMAC(ue.ShortMACI)
	m.Cause = mobility.ReestablishmentCause(v.RrcReestablishmentRequest.ReestablishmentCause)
	return nil
}

func (m *Reestablishment) encode() (uper.Value, error) {
	v := &nrasn.RRCReestablishment{RrcTransactionIdentifier: int64(m.Transaction)}
	v.CriticalExtensions.RrcReestablishment = &nrasn.RRCReestablishmentIEs{NextHopChainingCount: int64(m.NCC)}
	return onDLDCCH(nrasn.DLDCCHMessageType_C1{RrcReestablishment: v}), nil
}

func (m *Reestablishment) decode(v *nrasn.RRCReestablishment) error {
	ies := v.CriticalExtensions.RrcReestablishment
	if ies == nil {
		return rrc.ErrCriticalExtension
	}
	m.Transaction, m.NCC = Transaction(v.RrcTransactionIdentifier), security.NCC(ies.NextHopChainingCount)
	return nil
}

func (m *ReestablishmentComplete) encode() (uper.Value, error) {
	v := &nrasn.RRCReestablishmentComplete{RrcTransactionIdentifier: int64(m.Transaction)}
	v.CriticalExtensions.RrcReestablishmentComplete = new(nrasn.RRCReestablishmentCompleteIEs)
	return onULDCCH(nrasn.ULDCCHMessageType_C1{RrcReestablishmentComplete: v}), nil
}

func (m *ReestablishmentComplete) decode(v *nrasn.RRCReestablishmentComplete) error {
	if v.CriticalExtensions.RrcReestablishmentComplete == nil {
		return rrc.ErrCriticalExtension
	}
	m.Transaction = Transaction(v.RrcTransactionIdentifier)
	return nil
}
