package nrrrc

import (
	"fmt"
	"slices"

	"github.com/cellrig/cellrig/proto/internal/nrasn"
	"github.com/cellrig/cellrig/proto/internal/rrc"
	"github.com/cellrig/cellrig/proto/internal/uper"
)

func (m *Reconfiguration) encode() (_ uper.Value, err error) {
	var b bearers
	if m.AddSRB2 {
		b.addSRB(2)
	}
	for _, id := range m.ReleaseDRBs {
		if err := b.releaseDRB(id); err != nil {
			return nil, err
		}
	}
	for _, drb := range m.AddDRBs {
		if err := b.addDRB(drb); err != nil {
			return nil, err
		}
	}
	ies, v1530 := new(nrasn.RRCReconfigurationIEs), new(nrasn.RRCReconfigurationV1530IEs)
	if m.AddSRB2 || len(m.AddDRBs) > 0 || len(m.ReleaseDRBs) > 0 {
		ies.RadioBearerConfig = &b.radio
	}
	if b.cellGroup.RlcBearerToAddModList != nil || b.cellGroup.RlcBearerToReleaseList != nil {
		v1530.MasterCellGroup, err = uper.Marshal(&b.cellGroup)
		ies.NonCriticalExtension = v1530
	}
	if len(m.NAS) > 0 {
		v1530.DedicatedNASMessageList = m.NAS
		ies.NonCriticalExtension = v1530
	}
	v := &nrasn.RRCReconfiguration{RrcTransactionIdentifier: int64(m.Transaction)}
	v.CriticalExtensions.RrcReconfiguration = ies
	return onDLDCCH(nrasn.DLDCCHMessageType_C1{RrcReconfiguration: v}), err
}

func (m *Reconfiguration) decode(v *nrasn.RRCReconfiguration) error {
	ies := v.CriticalExtensions.RrcReconfiguration
	if ies == nil {
		return rrc.ErrCriticalExtension
	}
	m.Transaction = Transaction(v.RrcTransactionIdentifier)
	var cellGroup nrasn.CellGroupConfig
	if v1530 := ies.NonCriticalExtension; v1530 != nil {
		m.NAS = v1530.DedicatedNASMessageList
		if v1530.MasterCellGroup != nil {
			if err := uper.Unmarshal(v1530.MasterCellGroup, &cellGroup); err != nil {
				return fmt.Errorf("masterCellGroup: %w", err)
			}
		}
	}
	radio := ies.RadioBearerConfig
	if radio == nil {
		return nil
	}
	m.AddSRB2 = slices.ContainsFunc(radio.SrbToAddModList, func(srb nrasn.SRBToAddMod) bool { return srb.SrbIdentity == 2 })
	m.ReleaseDRBs = rrc.Each(radio.DrbToReleaseList, rrc.Narrow[DRBID])
	for _, added := range radio.DrbToAddModList {
		drb, err := decodeDRB(added, cellGroup.RlcBearerToAddModList)
		if err != nil {
			return err
		}
		m.AddDRBs = append(m.AddDRBs, drb)
	}
	return nil
}

func (m *ReconfigurationComplete) encode() (uper.Value, error) {
	v := &nrasn.RRCReconfigurationComplete{RrcTransactionIdentifier: int64(m.Transaction)}
	v.CriticalExtensions.RrcReconfigurationComplete = new(nrasn.RRCReconfigurationCompleteIEs)
	return onULDCCH(nrasn.ULDCCHMessageType_C1{RrcReconfigurationComplete: v}), nil
}

func (m *ReconfigurationComplete) decode(v *nrasn.RRCReconfigurationComplete) error {
	if v.CriticalExtensions.RrcReconfigurationComplete == nil {
		return rrc.ErrCriticalExtension
	}
	m.Transaction = Transaction(v.RrcTransactionIdentifier)
	return nil
}
