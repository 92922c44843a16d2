package nrrrc

import (
	"errors"
	"fmt"

	"github.com/cellrig/cellrig/proto/internal/nrasn"
	"github.com/cellrig/cellrig/proto/internal/rrc"
	"github.com/cellrig/cellrig/proto/internal/uper"
	"github.com/cellrig/cellrig/proto/mobility"
)

func encodeSync(t *mobility.Target) (*nrasn.SpCellConfig, error) {
	cell := &nrasn.ServingCellConfigCommon{PhysCellId: new(int64(t.PCI)), DownlinkConfigCommon: new(nrasn.DownlinkConfigCommon)}
	if t.Frequency != nil {
		cell.DownlinkConfigCommon.FrequencyInfoDL = carrierAround(*t.Frequency)
		cell.SsbSubcarrierSpacing = new(usualSpacing(*t.Frequency))
	}
	t304, err := rrc.EncodeT304(t.T304)
	sync := &nrasn.ReconfigurationWithSync{SpCellConfigCommon: cell, NewUEIdentity: int64(t.CRNTI), T304: t304}
	return &nrasn.SpCellConfig{ReconfigurationWithSync: sync}, err
}

func decodeSync(v *nrasn.ReconfigurationWithSync) (*mobility.Target, error) {
	cell := v.SpCellConfigCommon
	if cell == nil || cell.PhysCellId == nil {
		return nil, errors.New("reconfigurationWithSync names no cell")
	}
	t := &mobility.Target{PCI: mobility.PCI(*cell.PhysCellId), CRNTI: mobility.CRNTI(v.NewUEIdentity), T304: rrc.DecodeT304(v.T304)}
	if dl := cell.DownlinkConfigCommon; dl != nil && dl.FrequencyInfoDL != nil && dl.FrequencyInfoDL.AbsoluteFrequencySSB != nil {
		t.Frequency = new(uint32(*dl.FrequencyInfoDL.AbsoluteFrequencySSB))
	}
	return t, nil
}

// carrierAround returns the narrowest carrier that begins with an SSB. Nothing here acts on more than the SSB's
// frequency, but the rest is mandatory.
func carrierAround(ssb uint32) *nrasn.FrequencyInfoDL {
	// Half an SSB is 120 subcarriers, here in steps of the raster, which are 5, 15 and 60 kHz (TS 38.104 §5.4.2.1).
	half := 120 * int64(rrc.UsualSpacing[uint8](ssb, 15/5, 30/15, 120/60))
	blocks := int64(rrc.UsualSpacing[uint8](ssb, 25, 24, 32))
	return &nrasn.FrequencyInfoDL{
		AbsoluteFrequencySSB:    new(int64(ssb)),
		FrequencyBandList:       []int64{usualBand(ssb)},
		AbsoluteFrequencyPointA: max(int64(ssb)-half, 0),
		ScsSpecificCarrierList:  []nrasn.SCSSpecificCarrier{{SubcarrierSpacing: usualSpacing(ssb), CarrierBandwidth: blocks}},
	}
}

// commonBands has the downlink NR-ARFCNs of some bands (TS 38.104 §5.4.2.3). Where they overlap, the first is taken.
var commonBands = []struct{ band, first, last uint32 }{
	{1, 422000, 434000}, {3, 361000, 376000}, {5, 173800, 178800}, {7, 524000, 538000}, {8, 185000, 192000},
	{28, 151600, 160600}, {20, 158200, 164200}, {25, 386000, 399000}, {40, 460000, 480000}, {41, 499200, 537999},
	{66, 422000, 440000}, {71, 123400, 130400}, {78, 620000, 653333}, {77, 620000, 680000}, {79, 693334, 733333},
	{257, 2054166, 2104165}, {258, 2016667, 2070832}, {260, 2229166, 2279165},
}

// usualBand gives band 1 for a carrier in none of commonBands.
func usualBand(arfcn uint32) int64 {
	for _, b := range commonBands {
		if b.first <= arfcn && arfcn <= b.last {
			return int64(b.band)
		}
	}
	return 1
}

func (m *MobilityFromNRCommand) encode() (uper.Value, error) {
	v := &nrasn.MobilityFromNRCommand{RrcTransactionIdentifier: int64(m.Transaction)}
	ies := &nrasn.MobilityFromNRCommandIEs{
		TargetRATType:             nrasn.MobilityFromNRCommandIEs_TargetRATType_Eutra,
		TargetRATMessageContainer: m.Container,
		NasSecurityParamFromNR:    m.NASSecurity,
	}
	if m.VoiceFallback {
		ies.NonCriticalExtension = &nrasn.MobilityFromNRCommandV1610IEs{VoiceFallbackIndicationR16: true}
	}
	v.CriticalExtensions.MobilityFromNRCommand = ies
	return onDLDCCH(nrasn.DLDCCHMessageType_C1{MobilityFromNRCommand: v}), nil
}

func (m *MobilityFromNRCommand) decode(v *nrasn.MobilityFromNRCommand) error {
	ies := v.CriticalExtensions.MobilityFromNRCommand
	if ies == nil {
		return rrc.ErrCriticalExtension
	}
	if ies.TargetRATType != nrasn.MobilityFromNRCommandIEs_TargetRATType_Eutra {
		return fmt.Errorf("targetRAT-Type is item %d, and only eutra is supported", ies.TargetRATType)
	}
	m.Transaction = Transaction(v.RrcTransactionIdentifier)
	m.Container, m.NASSecurity = ies.TargetRATMessageContainer, ies.NasSecurityParamFromNR
	m.VoiceFallback = ies.NonCriticalExtension != nil && ies.NonCriticalExtension.VoiceFallbackIndicationR16
	return nil
}

// HandoverPreparation is the HandoverPreparationInformation (TS 38.331 §11.2.2) that the source of a handover sends
// to a target gNB.
type HandoverPreparation struct {
	Capabilities    []CapabilityContainer
	Source          []byte // all that the UE has, as EncodeReconfiguration writes it; nil from another radio
	Reestablishment *mobility.ReestablishmentInfo
}

// EncodeHandoverPreparation returns the RRC container of a source to target transparent container.
func EncodeHandoverPreparation(p *HandoverPreparation) ([]byte, error) {
	ies := &nrasn.HandoverPreparationInformationIEs{UeCapabilityRATList: rrc.Each(p.Capabilities, encodeContainer)}
	if p.Source != nil {
		ies.SourceConfig = &nrasn.ASConfig{RrcReconfiguration: p.Source}
	}
	if r := p.Reestablishment; r != nil {
		info := &nrasn.ReestablishmentInfo{SourcePhysCellId: int64(r.SourcePCI), TargetCellShortMACI: uint64(r.ShortMAC)}
		ies.AsContext = &nrasn.ASContext{ReestablishmentInfo: info}
	}
	var v nrasn.HandoverPreparationInformation
	uper.Make(&v.CriticalExtensions.C1).HandoverPreparationInformation = ies
	return rrc.Marshal("HandoverPreparationInformation", &v, nil)
}

// DecodeHandoverPreparation reads what EncodeHandoverPreparation writes.
func DecodeHandoverPreparation(b []byte) (p *HandoverPreparation, err error) {
	err = rrc.Unmarshal("HandoverPreparationInformation", b, func(v *nrasn.HandoverPreparationInformation) error {
		ies := uper.Make(&v.CriticalExtensions.C1).HandoverPreparationInformation
		if ies == nil {
			return rrc.ErrCriticalExtension
		}
		p = &HandoverPreparation{Capabilities: rrc.Each(ies.UeCapabilityRATList, decodeContainer)}
		if ies.SourceConfig != nil {
			p.Source = ies.SourceConfig.RrcReconfiguration
		}
		if ies.AsContext != nil && ies.AsContext.ReestablishmentInfo != nil {
			info := ies.AsContext.ReestablishmentInfo
			p.Reestablishment = &mobility.ReestablishmentInfo{
				SourcePCI: mobility.PCI(info.SourcePhysCellId), ShortMAC: mobility.ShortMAC(info.TargetCellShortMACI),
			}
		}
		return nil
	})
	return p, err
}

// EncodeHandoverCommand returns the HandoverCommand (TS 38.331 §11.2.2) in which a target gNB gives the source what
// EncodeReconfiguration wrote for the UE.
func EncodeHandoverCommand(reconfiguration []byte) ([]byte, error) {
	var v nrasn.HandoverCommand
	uper.Make(&v.CriticalExtensions.C1).HandoverCommand = &nrasn.HandoverCommandIEs{HandoverCommandMessage: reconfiguration}
	return rrc.Marshal("HandoverCommand", &v, nil)
}

// DecodeHandoverCommand reads what EncodeHandoverCommand writes.
func DecodeHandoverCommand(b []byte) (reconfiguration []byte, err error) {
	err = rrc.Unmarshal("HandoverCommand", b, func(v *nrasn.HandoverCommand) error {
		ies := uper.Make(&v.CriticalExtensions.C1).HandoverCommand
		if ies == nil {
			return rrc.ErrCriticalExtension
		}
		reconfiguration = ies.HandoverCommandMessage
		return nil
	})
	return reconfiguration, err
}
