package lterrc

import (
	"errors"

	"github.com/cellrig/cellrig/proto/internal/lteasn"
	"github.com/cellrig/cellrig/proto/internal/rrc"
	"github.com/cellrig/cellrig/proto/internal/uper"
)

var errNoNAS = errors.New("it carries something other than a NAS message")

// present keeps an empty NAS message from being taken for an alternative that is not chosen.
func present(nas []byte) []byte {
	if nas == nil {
		return []byte{}
	}
	return nas
}

func (m *DLInformationTransfer) encode() (uper.Value, error) {
	ies := new(lteasn.DLInformationTransferR8IEs)
	ies.DedicatedInfoType.DedicatedInfoNAS = present(m.NAS)
	v := &lteasn.DLInformationTransfer{RrcTransactionIdentifier: int64(m.Transaction)}
	uper.Make(&v.CriticalExtensions.C1).DlInformationTransferR8 = ies
	return onDLDCCH(lteasn.DLDCCHMessageType_C1{DlInformationTransfer: v}), nil
}

func (m *DLInformationTransfer) decode(v *lteasn.DLInformationTransfer) error {
	switch c1 := orEmpty(v.CriticalExtensions.C1); {
	case c1.DlInformationTransferR8 != nil:
		m.NAS = c1.DlInformationTransferR8.DedicatedInfoType.DedicatedInfoNAS
	case c1.DlInformationTransferR15 != nil:
		m.NAS = orEmpty(c1.DlInformationTransferR15.DedicatedInfoTypeR15).DedicatedInfoNASR15
	default:
		return rrc.ErrCriticalExtension
	}
	if m.NAS == nil {
		return errNoNAS
	}
	m.Transaction = Transaction(v.RrcTransactionIdentifier)
	return nil
}

func (m *ULInformationTransfer) encode() (uper.Value, error) {
	ies := new(lteasn.ULInformationTransferR8IEs)
	ies.DedicatedInfoType.DedicatedInfoNAS = present(m.NAS)
	v := new(lteasn.ULInformationTransfer)
	uper.Make(&v.CriticalExtensions.C1).UlInformationTransferR8 = ies
	return onULDCCH(lteasn.ULDCCHMessageType_C1{UlInformationTransfer: v}), nil
}

func (m *ULInformationTransfer) decode(v *lteasn.ULInformationTransfer) error {
	switch c1 := orEmpty(v.CriticalExtensions.C1); {
	case c1.UlInformationTransferR8 != nil:
		m.NAS = c1.UlInformationTransferR8.DedicatedInfoType.DedicatedInfoNAS
	case c1.UlInformationTransferR16 != nil:
		m.NAS = orEmpty(c1.UlInformationTransferR16.DedicatedInfoTypeR16).DedicatedInfoNASR16
	default:
		return rrc.ErrCriticalExtension
	}
	if m.NAS == nil {
		return errNoNAS
	}
	return nil
}
