package lterrc

import (
	"errors"
	"fmt"

	"github.com/cellrig/cellrig/proto/internal/lteasn"
	"github.com/cellrig/cellrig/proto/internal/rrc"
	"github.com/cellrig/cellrig/proto/internal/uper"
	"github.com/cellrig/cellrig/proto/mobility"
	"github.com/cellrig/cellrig/proto/security"
)

// oneAntenna has the first item of antennaPortsCount.
var oneAntenna lteasn.AntennaInfoCommon

// targetRadioConfig is mandatory in a handover. It repeats what SIB2 and the MIB say.
var targetRadioConfig = lteasn.RadioResourceConfigCommon{
	RachConfigCommon:         &commonRadioConfig.RachConfigCommon,
	PrachConfig:              lteasn.PRACHConfig{PrachConfigInfo: &commonRadioConfig.PrachConfig.PrachConfigInfo},
	PdschConfigCommon:        &commonRadioConfig.PdschConfigCommon,
	PuschConfigCommon:        commonRadioConfig.PuschConfigCommon,
	PhichConfig:              &lteasn.PHICHConfig{PhichResource: lteasn.PHICHConfig_PhichResource_One},
	PucchConfigCommon:        &commonRadioConfig.PucchConfigCommon,
	SoundingRSULConfigCommon: &commonRadioConfig.SoundingRSULConfigCommon,
	UplinkPowerControlCommon: &commonRadioConfig.UplinkPowerControlCommon,
	AntennaInfoCommon:        &oneAntenna,
}

func encodeMobility(t *mobility.Target) (*lteasn.MobilityControlInfo, error) {
	t304, err := rrc.EncodeT304(t.T304)
	v := &lteasn.MobilityControlInfo{
		TargetPhysCellId: int64(t.PCI), T304: t304, NewUEIdentity: uint64(t.CRNTI), RadioResourceConfigCommon: targetRadioConfig,
		// A UE that comes from another radio must be told these two.
		CarrierBandwidth:           &lteasn.CarrierBandwidthEUTRA{DlBandwidth: lteasn.CarrierBandwidthEUTRA_DlBandwidth_N100},
		AdditionalSpectrumEmission: new(int64(1)),
	}
	switch {
	case t.Frequency == nil:
	case *t.Frequency > maxEARFCN: // unlike other extensions of an EARFCN, this one stands alone
		v.CarrierFreqV9e0 = &lteasn.CarrierFreqEUTRAV9e0{DlCarrierFreqV9e0: int64(*t.Frequency)}
	default:
		v.CarrierFreq = &lteasn.CarrierFreqEUTRA{DlCarrierFreq: int64(*t.Frequency)}
	}
	return v, err
}

func decodeMobility(v *lteasn.MobilityControlInfo) *mobility.Target {
	t := &mobility.Target{PCI: mobility.PCI(v.TargetPhysCellId), CRNTI: mobility.CRNTI(v.NewUEIdentity), T304: rrc.DecodeT304(v.T304)}
	switch {
	case v.CarrierFreqV9e0 != nil:
		t.Frequency = new(uint32(v.CarrierFreqV9e0.DlCarrierFreqV9e0))
	case v.CarrierFreq != nil:
		t.Frequency = new(uint32(v.CarrierFreq.DlCarrierFreq))
	}
	return t
}

func encodeAlgorithms(a mobility.Algorithms) lteasn.SecurityAlgorithmConfig {
	return lteasn.SecurityAlgorithmConfig{CipheringAlgorithm: uper.Enum(a.Ciphering), IntegrityProtAlgorithm: uper.Enum(a.Integrity)}
}

func decodeAlgorithms(v lteasn.SecurityAlgorithmConfig) mobility.Algorithms {
	return mobility.Algorithms{Ciphering: security.Ciphering(v.CipheringAlgorithm), Integrity: security.Integrity(v.IntegrityProtAlgorithm)}
}

func (s *HandoverSecurity) encode(ies *lteasn.RRCConnectionReconfigurationR8IEs) error {
	if !s.From5GS {
		intra := uper.Make(&uper.Make(&ies.SecurityConfigHO).HandoverType.IntraLTE)
		intra.KeyChangeIndicator, intra.NextHopChainingCount = s.KeyChange, int64(s.NCC)
		if s.Algorithms != nil {
			intra.SecurityAlgorithmConfig = new(encodeAlgorithms(*s.Algorithms))
		}
		return nil
	}
	if s.Algorithms == nil || s.KeyChange {
		return errors.New("fivegc-ToEPC-r15: a handover from 5GS must have Algorithms, and cannot have KeyChange")
	}
	v920 := uper.Make(&uper.Make(&ies.NonCriticalExtension).NonCriticalExtension)
	v1130 := uper.Make(&uper.Make(&v920.NonCriticalExtension).NonCriticalExtension)
	v1310 := uper.Make(&uper.Make(&v1130.NonCriticalExtension).NonCriticalExtension)
	v1510 := uper.Make(&uper.Make(&v1310.NonCriticalExtension).NonCriticalExtension)
	config := uper.Make(&uper.Make(&v1510.NonCriticalExtension).SecurityConfigHOV1530)
	toEPC := uper.Make(&config.HandoverTypeV1530.FivegcToEPCR15)
	toEPC.SecurityAlgorithmConfigR15, toEPC.NextHopChainingCountR15 = encodeAlgorithms(*s.Algorithms), int64(s.NCC)
	return nil
}

func decodeHandoverSecurity(ies *lteasn.RRCConnectionReconfigurationR8IEs) *HandoverSecurity {
	if intra := orEmpty(ies.SecurityConfigHO).HandoverType.IntraLTE; intra != nil {
		s := &HandoverSecurity{KeyChange: intra.KeyChangeIndicator, NCC: security.NCC(intra.NextHopChainingCount)}
		if intra.SecurityAlgorithmConfig != nil {
			s.Algorithms = new(decodeAlgorithms(*intra.SecurityAlgorithmConfig))
		}
		return s
	}
	v920 := orEmpty(orEmpty(ies.NonCriticalExtension).NonCriticalExtension)
	v1130 := orEmpty(orEmpty(v920.NonCriticalExtension).NonCriticalExtension)
	v1310 := orEmpty(orEmpty(v1130.NonCriticalExtension).NonCriticalExtension)
	v1510 := orEmpty(orEmpty(v1310.NonCriticalExtension).NonCriticalExtension)
	toEPC := orEmpty(orEmpty(v1510.NonCriticalExtension).SecurityConfigHOV1530).HandoverTypeV1530.FivegcToEPCR15
	if toEPC == nil {
		return nil
	}
	algorithms := decodeAlgorithms(toEPC.SecurityAlgorithmConfigR15)
	return &HandoverSecurity{From5GS: true, Algorithms: &algorithms, NCC: security.NCC(toEPC.NextHopChainingCountR15)}
}

// encode uses the form of Release 9, which alone has the extensions for NR.
func (m *MobilityFromEUTRACommand) encode() (uper.Value, error) {
	ies := new(lteasn.MobilityFromEUTRACommandR9IEs)
	ies.Purpose.Handover = &lteasn.Handover{TargetRATType: lteasn.Handover_TargetRATType_Nr, TargetRATMessageContainer: m.Container}
	v := &lteasn.MobilityFromEUTRACommand{RrcTransactionIdentifier: int64(m.Transaction)}
	uper.Make(&v.CriticalExtensions.C1).MobilityFromEUTRACommandR9 = ies
	return onDLDCCH(lteasn.DLDCCHMessageType_C1{MobilityFromEUTRACommand: v}), nil
}

func (m *MobilityFromEUTRACommand) decode(v *lteasn.MobilityFromEUTRACommand) error {
	var handover *lteasn.Handover
	switch c1 := orEmpty(v.CriticalExtensions.C1); {
	case c1.MobilityFromEUTRACommandR8 != nil:
		handover = c1.MobilityFromEUTRACommandR8.Purpose.Handover
	case c1.MobilityFromEUTRACommandR9 != nil:
		handover = c1.MobilityFromEUTRACommandR9.Purpose.Handover
	default:
		return rrc.ErrCriticalExtension
	}
	if handover == nil {
		return errors.New("its purpose is not handover, and no other is supported")
	}
	if handover.TargetRATType != lteasn.Handover_TargetRATType_Nr {
		return fmt.Errorf("targetRAT-Type is item %d, and only nr is supported", handover.TargetRATType)
	}
	m.Transaction, m.Container = Transaction(v.RrcTransactionIdentifier), handover.TargetRATMessageContainer
	return nil
}
