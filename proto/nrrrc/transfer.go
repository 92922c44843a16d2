package nrrrc

import (
	"github.com/cellrig/cellrig/proto/internal/nrasn"
	"github.com/cellrig/cellrig/proto/internal/rrc"
	"github.com/cellrig/cellrig/proto/internal/uper"
)

func (m *DLInformationTransfer) encode() (uper.Value, error) {
	v := &nrasn.DLInformationTransfer{RrcTransactionIdentifier: int64(m.Transaction)}
	v.CriticalExtensions.DlInformationTransfer = &nrasn.DLInformationTransferIEs{DedicatedNASMessage: m.NAS}
	return onDLDCCH(nrasn.DLDCCHMessageType_C1{DlInformationTransfer: v}), nil
}

func (m *DLInformationTransfer) decode(v *nrasn.DLInformationTransfer) error {
	ies := v.CriticalExtensions.DlInformationTransfer
	if ies == nil {
		return rrc.ErrCriticalExtension
	}
	m.Transaction, m.NAS = Transaction(v.RrcTransactionIdentifier), ies.DedicatedNASMessage
	return nil
}

func (m *ULInformationTransfer) encode() (uper.Value, error) {
	v := new(nrasn.ULInformationTransfer)
	v.CriticalExtensions.UlInformationTransfer = &nrasn.ULInformationTransferIEs{DedicatedNASMessage: m.NAS}
	return onULDCCH(nrasn.ULDCCHMessageType_C1{UlInformationTransfer: v}), nil
}

func (m *ULInformationTransfer) decode(v *nrasn.ULInformationTransfer) error {
	ies := v.CriticalExtensions.UlInformationTransfer
	if ies == nil {
		return rrc.ErrCriticalExtension
	}
	m.NAS = ies.DedicatedNASMessage
	return nil
}
