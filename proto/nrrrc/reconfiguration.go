package nrrrc

import (
	"fmt"

	"github.com/cellrig/cellrig/proto/internal/nrasn"
	"github.com/cellrig/cellrig/proto/internal/rrc"
	"github.com/cellrig/cellrig/proto/internal/uper"
	"github.com/cellrig/cellrig/proto/mobility"
	"github.com/cellrig/cellrig/proto/security"
)

// EncodeReconfiguration returns a bare RRCReconfiguration, with no DL-DCCH-Message around it. That is its form in a
// HandoverCommand, a HandoverPreparation and an lterrc.MobilityFromEUTRACommand.
func EncodeReconfiguration(m *Reconfiguration) ([]byte, error) {
	v, err := m.value()
	return rrc.Marshal(m.MessageName(), v, err)
}

// DecodeReconfiguration reads what EncodeReconfiguration writes.
func DecodeReconfiguration(b []byte) (*Reconfiguration, error) {
	m := new(Reconfiguration)
	if err := rrc.Unmarshal(m.MessageName(), b, m.decode); err != nil {
		return nil, err
	}
	return m, nil
}

func (m *Reconfiguration) encode() (uper.Value, error) {
	v, err := m.value()
	return onDLDCCH(nrasn.DLDCCHMessageType_C1{RrcReconfiguration: v}), err
}

func (m *Reconfiguration) value() (_ *nrasn.RRCReconfiguration, err error) {
	var b bearers
	if err := m.encodeBearers(&b); err != nil {
		return nil, err
	}
	ies := new(nrasn.RRCReconfigurationIEs)
	if r := &b.radio; r.SrbToAddModList != nil || r.DrbToAddModList != nil || r.DrbToReleaseList != nil || r.SecurityConfig != nil {
		ies.RadioBearerConfig = r
	}
	if !m.Measurements.IsZero() {
		if ies.MeasConfig, err = encodeMeasConfig(m.Measurements); err != nil {
			return nil, err
		}
	}
	if m.Sync != nil {
		if b.cellGroup.SpCellConfig, err = encodeSync(m.Sync); err != nil {
			return nil, err
		}
	}
	if g := &b.cellGroup; g.RlcBearerToAddModList != nil || g.RlcBearerToReleaseList != nil || g.SpCellConfig != nil {
		v1530 := uper.Make(&ies.NonCriticalExtension)
		v1530.MasterCellGroup, err = uper.Marshal(g)
		v1530.FullConfig = m.FullConfig // which always comes with a cell group, for SRB1
	}
	if len(m.NAS) > 0 {
		uper.Make(&ies.NonCriticalExtension).DedicatedNASMessageList = m.NAS
	}
	if k := m.KeyUpdate; k != nil {
		update := &nrasn.MasterKeyUpdate{KeySetChangeIndicator: k.KeySetChange, NextHopChainingCount: int64(k.NCC), NasContainer: k.NAS}
		uper.Make(&ies.NonCriticalExtension).MasterKeyUpdate = update
	}
	v := &nrasn.RRCReconfiguration{RrcTransactionIdentifier: int64(m.Transaction)}
	v.CriticalExtensions.RrcReconfiguration = ies
	return v, err
}

func (m *Reconfiguration) encodeBearers(b *bearers) error {
	reestablish := m.ReestablishPDCP && !m.FullConfig
	switch {
	case m.FullConfig:
		b.addSRB(1)
	case reestablish && m.Sync != nil: // without Sync, a Reestablishment has just restarted SRB1
		b.reestablishSRB(1)
	}
	switch {
	case m.AddSRB2:
		b.addSRB(2)
	case reestablish:
		b.reestablishSRB(2)
	}
	for _, id := range m.ReleaseDRBs {
		if err := b.releaseDRB(id); err != nil {
			return err
		}
	}
	for _, drb := range m.AddDRBs {
		if err := b.addDRB(drb, reestablish); err != nil {
			return err
		}
	}
	if a := m.Algorithms; a != nil {
		b.radio.SecurityConfig = &nrasn.SecurityConfig{
			SecurityAlgorithmConfig: &nrasn.SecurityAlgorithmConfig{
				CipheringAlgorithm: uper.Enum(a.Ciphering), IntegrityProtAlgorithm: new(uper.Enum(a.Integrity)),
			},
			KeyToUse: new(nrasn.SecurityConfig_KeyToUse_Master),
		}
	}
	return nil
}

func (m *Reconfiguration) decode(v *nrasn.RRCReconfiguration) (err error) {
	ies := v.CriticalExtensions.RrcReconfiguration
	if ies == nil {
		return rrc.ErrCriticalExtension
	}
	m.Transaction = Transaction(v.RrcTransactionIdentifier)
	if ies.MeasConfig != nil {
		m.Measurements = decodeMeasConfig(ies.MeasConfig)
	}
	var cellGroup nrasn.CellGroupConfig
	if v1530 := ies.NonCriticalExtension; v1530 != nil {
		m.NAS, m.FullConfig = v1530.DedicatedNASMessageList, v1530.FullConfig
		if k := v1530.MasterKeyUpdate; k != nil {
			m.KeyUpdate = &KeyUpdate{KeySetChange: k.KeySetChangeIndicator, NCC: security.NCC(k.NextHopChainingCount), NAS: k.NasContainer}
		}
		if v1530.MasterCellGroup != nil {
			if err := uper.Unmarshal(v1530.MasterCellGroup, &cellGroup); err != nil {
				return fmt.Errorf("masterCellGroup: %w", err)
			}
		}
	}
	if cell := cellGroup.SpCellConfig; cell != nil && cell.ReconfigurationWithSync != nil {
		if m.Sync, err = decodeSync(cell.ReconfigurationWithSync); err != nil {
			return err
		}
	}
	if ies.RadioBearerConfig == nil {
		return nil
	}
	return m.decodeBearers(ies.RadioBearerConfig, cellGroup.RlcBearerToAddModList)
}

func (m *Reconfiguration) decodeBearers(radio *nrasn.RadioBearerConfig, rlcBearers []nrasn.RLCBearerConfig) error {
	var srb1, srb2, drbs bool // which of them are re-established
	for _, srb := range radio.SrbToAddModList {
		switch again := srb.ReestablishPDCP && !m.FullConfig; srb.SrbIdentity {
		case 1:
			srb1 = again && m.Sync != nil
		case 2:
			srb2, m.AddSRB2 = again, !again
		}
	}
	m.ReleaseDRBs = rrc.Each(radio.DrbToReleaseList, rrc.Narrow[DRBID])
	for _, added := range radio.DrbToAddModList {
		drb, err := decodeDRB(added, rlcBearers)
		if err != nil {
			return err
		}
		m.AddDRBs = append(m.AddDRBs, drb)
		drbs = drbs || added.ReestablishPDCP && drb.Existing && !m.FullConfig
	}
	m.ReestablishPDCP = srb1 || srb2 || drbs
	if c := radio.SecurityConfig; c != nil && c.SecurityAlgorithmConfig != nil {
		if a := c.SecurityAlgorithmConfig; a.IntegrityProtAlgorithm != nil {
			m.Algorithms = &mobility.Algorithms{
				Ciphering: security.Ciphering(a.CipheringAlgorithm), Integrity: security.Integrity(*a.IntegrityProtAlgorithm),
			}
		}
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
