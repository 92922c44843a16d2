package lterrc

import (
	"fmt"

	"github.com/cellrig/cellrig/proto/internal/lteasn"
	"github.com/cellrig/cellrig/proto/internal/rrc"
	"github.com/cellrig/cellrig/proto/internal/uper"
	"github.com/cellrig/cellrig/proto/mobility"
)

// HandoverPreparation is the HandoverPreparationInformation (TS 36.331 §10.2.2) that the source of a handover sends
// to a target eNB. A source on E-UTRA must give Source and Reestablishment, and one on another radio neither.
type HandoverPreparation struct {
	Capabilities    []CapabilityContainer
	Source          *SourceConfig
	Reestablishment *mobility.ReestablishmentInfo
}

// SourceConfig is the AS-Config: all that a UE has in the source cell. SRB1, the MIB and SIB2 are sent with their
// usual values.
type SourceConfig struct {
	Measurements mobility.MeasConfig
	SRB2         bool
	DRBs         []DRB
	Algorithms   mobility.Algorithms
	CRNTI        mobility.CRNTI
	Frequency    uint32 // EARFCN
	SIB1         SIB1
}

// EncodeHandoverPreparation returns the RRC container of a source to target transparent container.
func EncodeHandoverPreparation(p *HandoverPreparation) (_ []byte, err error) {
	ies := &lteasn.HandoverPreparationInformationR8IEs{UeRadioAccessCapabilityInfo: rrc.Each(p.Capabilities, encodeContainer)}
	if p.Source != nil {
		ies.AsConfig, err = p.Source.encode()
		v920 := uper.Make(&ies.NonCriticalExtension)
		v920.UeConfigReleaseR9 = new(lteasn.HandoverPreparationInformationV920IEs_UeConfigReleaseR9_Rel16)
		if p.Source.Frequency > maxEARFCN {
			v9e0 := uper.Make(&uper.Make(&v920.NonCriticalExtension).NonCriticalExtension)
			v9e0.AsConfigV9e0 = &lteasn.ASConfigV9e0{SourceDlCarrierFreqV9e0: int64(p.Source.Frequency)}
		}
	}
	if r := p.Reestablishment; r != nil {
		info := &lteasn.ReestablishmentInfo{SourcePhysCellId: int64(r.SourcePCI), TargetCellShortMACI: uint64(r.ShortMAC)}
		ies.AsContext = &lteasn.ASContext{ReestablishmentInfo: info}
	}
	var v lteasn.HandoverPreparationInformation
	uper.Make(&v.CriticalExtensions.C1).HandoverPreparationInformationR8 = ies
	return rrc.Marshal("HandoverPreparationInformation", &v, err)
}

// DecodeHandoverPreparation reads what EncodeHandoverPreparation writes.
func DecodeHandoverPreparation(b []byte) (*HandoverPreparation, error) {
	p := new(HandoverPreparation)
	if err := rrc.Unmarshal("HandoverPreparationInformation", b, p.decode); err != nil {
		return nil, err
	}
	return p, nil
}

func (p *HandoverPreparation) decode(v *lteasn.HandoverPreparationInformation) error {
	ies := orEmpty(v.CriticalExtensions.C1).HandoverPreparationInformationR8
	if ies == nil {
		return rrc.ErrCriticalExtension
	}
	p.Capabilities = rrc.Each(ies.UeRadioAccessCapabilityInfo, decodeContainer)
	if info := orEmpty(ies.AsContext).ReestablishmentInfo; info != nil {
		p.Reestablishment = &mobility.ReestablishmentInfo{
			SourcePCI: mobility.PCI(info.SourcePhysCellId), ShortMAC: mobility.ShortMAC(info.TargetCellShortMACI),
		}
	}
	if ies.AsConfig == nil {
		return nil
	}
	p.Source = &SourceConfig{Frequency: uint32(ies.AsConfig.SourceDlCarrierFreq)}
	v9d0 := orEmpty(orEmpty(ies.NonCriticalExtension).NonCriticalExtension)
	if v9e0 := orEmpty(v9d0.NonCriticalExtension).AsConfigV9e0; v9e0 != nil {
		p.Source.Frequency = uint32(v9e0.SourceDlCarrierFreqV9e0)
	}
	return p.Source.decode(ies.AsConfig)
}

func (s *SourceConfig) encode() (*lteasn.ASConfig, error) {
	measurements, err := encodeMeasConfig(s.Measurements)
	if err != nil {
		return nil, err
	}
	radio, err := (&Reconfiguration{FullConfig: true, AddSRB2: s.SRB2, AddDRBs: s.DRBs}).encodeBearers()
	if err != nil {
		return nil, err
	}
	sib1, err := s.SIB1.value()
	if err != nil {
		return nil, err
	}
	sib2, err := new(SIB2).encode()
	if err != nil {
		return nil, err
	}
	v := &lteasn.ASConfig{
		SourceMeasConfig:                  *measurements,
		SourceRadioResourceConfig:         *radio,
		SourceSecurityAlgorithmConfig:     encodeAlgorithms(s.Algorithms),
		SourceUEIdentity:                  uint64(s.CRNTI),
		SourceMasterInformationBlock:      masterBlock(len(bandwidths) - 1),
		SourceSystemInformationBlockType1: *sib1,
		SourceSystemInformationBlockType2: *sib2,
		AntennaInfoCommon:                 oneAntenna,
		SourceDlCarrierFreq:               int64(min(s.Frequency, maxEARFCN)),
	}
	// Here the extensions of SIB1 travel apart from it, in a group that must also have an OtherConfig.
	if sib1.NonCriticalExtension != nil {
		v.SourceSystemInformationBlockType1.NonCriticalExtension = nil
		v.SourceOtherConfigR9 = new(lteasn.OtherConfigR9)
		v.SourceSystemInformationBlockType1Ext, err = uper.Marshal(sib1.NonCriticalExtension)
	}
	return v, err
}

func (s *SourceConfig) decode(v *lteasn.ASConfig) error {
	var radio Reconfiguration
	if err := radio.decodeBearers(&v.SourceRadioResourceConfig); err != nil {
		return err
	}
	s.SRB2, s.DRBs = radio.AddSRB2, radio.AddDRBs
	s.Measurements = decodeMeasConfig(&v.SourceMeasConfig)
	s.Algorithms, s.CRNTI = decodeAlgorithms(v.SourceSecurityAlgorithmConfig), mobility.CRNTI(v.SourceUEIdentity)
	sib1 := &v.SourceSystemInformationBlockType1
	if ext := v.SourceSystemInformationBlockType1Ext; ext != nil {
		if err := uper.Unmarshal(ext, uper.Make(&sib1.NonCriticalExtension)); err != nil {
			return fmt.Errorf("sourceSystemInformationBlockType1Ext: %w", err)
		}
	}
	return s.SIB1.decode(sib1)
}

// EncodeHandoverCommand returns the HandoverCommand (TS 36.331 §10.2.2) in which a target eNB gives the source a
// Reconfiguration for the UE, as Encode writes it.
func EncodeHandoverCommand(reconfiguration []byte) ([]byte, error) {
	var v lteasn.HandoverCommand
	uper.Make(&v.CriticalExtensions.C1).HandoverCommandR8 = &lteasn.HandoverCommandR8IEs{HandoverCommandMessage: reconfiguration}
	return rrc.Marshal("HandoverCommand", &v, nil)
}

// DecodeHandoverCommand reads what EncodeHandoverCommand writes.
func DecodeHandoverCommand(b []byte) (reconfiguration []byte, err error) {
	err = rrc.Unmarshal("HandoverCommand", b, func(v *lteasn.HandoverCommand) error {
		ies := orEmpty(v.CriticalExtensions.C1).HandoverCommandR8
		if ies == nil {
			return rrc.ErrCriticalExtension
		}
		reconfiguration = ies.HandoverCommandMessage
		return nil
	})
	return reconfiguration, err
}
