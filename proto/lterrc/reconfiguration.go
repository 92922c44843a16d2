package lterrc

import (
	"slices"

	"github.com/cellrig/cellrig/proto/internal/lteasn"
	"github.com/cellrig/cellrig/proto/internal/rrc"
	"github.com/cellrig/cellrig/proto/internal/uper"
)

func (m *Reconfiguration) encode() (_ uper.Value, err error) {
	ies := new(lteasn.RRCConnectionReconfigurationR8IEs)
	if m.FullConfig || m.AddSRB2 || len(m.AddDRBs) > 0 || len(m.ReleaseDRBs) > 0 {
		if ies.RadioResourceConfigDedicated, err = m.encodeBearers(); err != nil {
			return nil, err
		}
	}
	if len(m.NAS) > 0 {
		ies.DedicatedInfoNASList = m.NAS
	}
	if !m.Measurements.IsZero() {
		if ies.MeasConfig, err = encodeMeasConfig(m.Measurements); err != nil {
			return nil, err
		}
	}
	if m.Mobility != nil {
		if ies.MobilityControlInfo, err = encodeMobility(m.Mobility); err != nil {
			return nil, err
		}
	}
	if m.FullConfig {
		v890 := uper.Make(&ies.NonCriticalExtension)
		uper.Make(&v890.NonCriticalExtension).FullConfigR9 = true
	}
	if m.Security != nil {
		err = m.Security.encode(ies)
	}
	v := &lteasn.RRCConnectionReconfiguration{RrcTransactionIdentifier: int64(m.Transaction)}
	uper.Make(&v.CriticalExtensions.C1).RrcConnectionReconfigurationR8 = ies
	return onDLDCCH(lteasn.DLDCCHMessageType_C1{RrcConnectionReconfiguration: v}), err
}

func (m *Reconfiguration) encodeBearers() (*lteasn.RadioResourceConfigDedicated, error) {
	radio := new(lteasn.RadioResourceConfigDedicated)
	if m.FullConfig {
		*radio = firstResources()
	}
	if m.AddSRB2 {
		radio.SrbToAddModList = append(radio.SrbToAddModList, defaultSRB(2))
	}
	radio.DrbToReleaseList = rrc.Each(m.ReleaseDRBs, rrc.Widen)
	for _, drb := range m.AddDRBs {
		added, err := encodeDRB(drb)
		if err != nil {
			return nil, err
		}
		radio.DrbToAddModList = append(radio.DrbToAddModList, added)
	}
	return radio, nil
}

func (m *Reconfiguration) decode(v *lteasn.RRCConnectionReconfiguration) error {
	ies := orEmpty(v.CriticalExtensions.C1).RrcConnectionReconfigurationR8
	if ies == nil {
		return rrc.ErrCriticalExtension
	}
	m.Transaction, m.NAS = Transaction(v.RrcTransactionIdentifier), ies.DedicatedInfoNASList
	if ies.MeasConfig != nil {
		m.Measurements = decodeMeasConfig(ies.MeasConfig)
	}
	if ies.MobilityControlInfo != nil {
		m.Mobility = decodeMobility(ies.MobilityControlInfo)
	}
	if ies.SecurityConfigHO != nil || ies.NonCriticalExtension != nil {
		m.Security = decodeHandoverSecurity(ies)
		m.FullConfig = orEmpty(orEmpty(ies.NonCriticalExtension).NonCriticalExtension).FullConfigR9
	}
	return m.decodeBearers(orEmpty(ies.RadioResourceConfigDedicated))
}

func (m *Reconfiguration) decodeBearers(radio *lteasn.RadioResourceConfigDedicated) error {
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
