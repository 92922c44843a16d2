package lterrc

import (
	"slices"

	"github.com/cellrig/cellrig/proto/internal/lteasn"
	"github.com/cellrig/cellrig/proto/internal/rrc"
	"github.com/cellrig/cellrig/proto/internal/uper"
)

func (m *Reconfiguration) encode() (uper.Value, error) {
	radio := &lteasn.RadioResourceConfigDedicated{DrbToReleaseList: rrc.Each(m.ReleaseDRBs, rrc.Widen)}
	if m.AddSRB2 {
		radio.SrbToAddModList = defaultSRB(2)
	}
	for _, drb := range m.AddDRBs {
		added, err := encodeDRB(drb)
		if err != nil {
			return nil, err
		}
		radio.DrbToAddModList = append(radio.DrbToAddModList, added)
	}
	ies := new(lteasn.RRCConnectionReconfigurationR8IEs)
	if m.AddSRB2 || len(m.AddDRBs) > 0 || len(m.ReleaseDRBs) > 0 {
		ies.RadioResourceConfigDedicated = radio
	}
	if len(m.NAS) > 0 {
		ies.DedicatedInfoNASList = m.NAS
	}
	v := &lteasn.RRCConnectionReconfiguration{RrcTransactionIdentifier: int64(m.Transaction)}
	uper.Make(&v.CriticalExtensions.C1).RrcConnectionReconfigurationR8 = ies
	return onDLDCCH(lteasn.DLDCCHMessageType_C1{RrcConnectionReconfiguration: v}), nil
}

func (m *Reconfiguration) decode(v *lteasn.RRCConnectionReconfiguration) error {
	ies := orEmpty(v.CriticalExtensions.C1).RrcConnectionReconfigurationR8
	if ies == nil {
		return rrc.ErrCriticalExtension
	}
	m.Transaction, m.NAS = Transaction(v.RrcTransactionIdentifier), ies.DedicatedInfoNASList
	radio := orEmpty(ies.RadioResourceConfigDedicated)
	m.AddSRB2 = slices.ContainsFunc(radio.SrbToAddModList, func(srb lteasn.SRBToAddMod) bool { return srb.SrbIdentity == 2 })
	m.ReleaseDRBs = rrc.Each(radio.DrbToReleaseList, rrc.Narrow[DRBID])
	for _, added := range radio.DrbToAddModList {
		drb, err := decodeDRB(added)
		if err != nil {
			return err
		}
		m.AddDRBs = append(m.AddDRBs, drb)
	}
	return nil
}

func (m *ReconfigurationComplete) encode() (uper.Value, error) {
	v := &lteasn.RRCConnectionReconfigurationComplete{RrcTransactionIdentifier: int64(m.Transaction)}
	v.CriticalExtensions.RrcConnectionReconfigurationCompleteR8 = new(lteasn.RRCConnectionReconfigurationCompleteR8IEs)
	return onULDCCH(lteasn.ULDCCHMessageType_C1{RrcConnectionReconfigurationComplete: v}), nil
}

func (m *ReconfigurationComplete) decode(v *lteasn.RRCConnectionReconfigurationComplete) error {
	if v.CriticalExtensions.RrcConnectionReconfigurationCompleteR8 == nil {
		return rrc.ErrCriticalExtension
	}
	m.Transaction = Transaction(v.RrcTransactionIdentifier)
	return nil
}
