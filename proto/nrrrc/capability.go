package nrrrc

import (
	"fmt"

	"github.com/cellrig/cellrig/proto/internal/nrasn"
	"github.com/cellrig/cellrig/proto/internal/rrc"
	"github.com/cellrig/cellrig/proto/internal/uper"
)

func (m *CapabilityEnquiry) encode() (uper.Value, error) {
	v := &nrasn.UECapabilityEnquiry{RrcTransactionIdentifier: int64(m.Transaction)}
	v.CriticalExtensions.UeCapabilityEnquiry = &nrasn.UECapabilityEnquiryIEs{
		UeCapabilityRATRequestList: rrc.Each(m.RATs, func(r RAT) nrasn.UECapabilityRATRequest {
			return nrasn.UECapabilityRATRequest{RatType: uper.Enum(r)}
		}),
	}
	return onDLDCCH(nrasn.DLDCCHMessageType_C1{UeCapabilityEnquiry: v}), nil
}

func (m *CapabilityEnquiry) decode(v *nrasn.UECapabilityEnquiry) error {
	ies := v.CriticalExtensions.UeCapabilityEnquiry
	if ies == nil {
		return rrc.ErrCriticalExtension
	}
	m.Transaction = Transaction(v.RrcTransactionIdentifier)
	m.RATs = rrc.Each(ies.UeCapabilityRATRequestList, func(r nrasn.UECapabilityRATRequest) RAT { return RAT(r.RatType) })
	return nil
}

func (m *CapabilityInformation) encode() (uper.Value, error) {
	v := &nrasn.UECapabilityInformation{RrcTransactionIdentifier: int64(m.Transaction)}
	v.CriticalExtensions.UeCapabilityInformation = &nrasn.UECapabilityInformationIEs{
		UeCapabilityRATContainerList: rrc.Each(m.Containers, encodeContainer),
	}
	return onULDCCH(nrasn.ULDCCHMessageType_C1{UeCapabilityInformation: v}), nil
}

func (m *CapabilityInformation) decode(v *nrasn.UECapabilityInformation) error {
	ies := v.CriticalExtensions.UeCapabilityInformation
	if ies == nil {
		return rrc.ErrCriticalExtension
	}
	m.Transaction = Transaction(v.RrcTransactionIdentifier)
	m.Containers = rrc.Each(ies.UeCapabilityRATContainerList, decodeContainer)
	return nil
}

func encodeContainer(c CapabilityContainer) nrasn.UECapabilityRATContainer {
	return nrasn.UECapabilityRATContainer{RatType: uper.Enum(c.RAT), UeCapabilityRATContainer: c.Value}
}

func decodeContainer(v nrasn.UECapabilityRATContainer) CapabilityContainer {
	return CapabilityContainer{RAT: RAT(v.RatType), Value: v.UeCapabilityRATContainer}
}

// EncodeNRCapability returns the Value of a container for RATNR: the UE-NR-Capability of a Release 16 UE that has
// those bands, such as 78 for n78. It can run the bearers that Reconfiguration sets up, reports events A and B, and can
// be handed over between NR carriers and to eutraBands with an EPC.
func EncodeNRCapability(bands, eutraBands []uint16) ([]byte, error) {
	v := capability(bands)
	v.MeasAndMobParameters = &nrasn.MeasAndMobParameters{
		MeasAndMobParametersCommon: &nrasn.MeasAndMobParametersCommon{EventBMeasAndReport: true, HandoverFDDTDD: true},
		MeasAndMobParametersXDDDiff: &nrasn.MeasAndMobParametersXDDDiff{
			IntraAndInterFMeasAndReport: true, EventAMeasAndReport: true, HandoverInterF: true, HandoverLTEEPC: true,
		},
		MeasAndMobParametersFRXDiff: &nrasn.MeasAndMobParametersFRXDiff{HandoverInterF: true, HandoverLTEEPC: true},
	}
	if len(eutraBands) > 0 {
		eutra := &nrasn.EUTRAParameters{SupportedBandListEUTRA: rrc.Each(eutraBands, func(band uint16) int64 { return int64(band) })}
		uper.Make(&v.NonCriticalExtension).InterRATParameters = &nrasn.InterRATParameters{Eutra: eutra}
	}
	return rrc.Marshal("UE-NR-Capability", v, nil)
}

func capability(bands []uint16) *nrasn.UENRCapability {
	v := &nrasn.UENRCapability{
		AccessStratumRelease: nrasn.AccessStratumRelease_Rel16,
		RlcParameters:        &nrasn.RLCParameters{UmWithLongSN: true},
	}
	v.RfParameters.SupportedBandListNR = rrc.Each(bands, func(band uint16) nrasn.BandNR { return nrasn.BandNR{BandNR: int64(band)} })
	return v
}

// DecodeNRCapability reads a UE-NR-Capability and returns its bands.
func DecodeNRCapability(b []byte) (bands []uint16, err error) {
	var v nrasn.UENRCapability
	if err := uper.Unmarshal(b, &v); err != nil {
		return nil, fmt.Errorf("decoding UE-NR-Capability: %w", err)
	}
	return rrc.Each(v.RfParameters.SupportedBandListNR, func(band nrasn.BandNR) uint16 { return uint16(band.BandNR) }), nil
}

// EncodeRadioAccessCapability returns the UERadioAccessCapabilityInformation (TS 38.331 §11.2.2) that NGAP carries
// as the UE Radio Capability.
func EncodeRadioAccessCapability(containers []CapabilityContainer) ([]byte, error) {
	b, err := uper.Marshal(&nrasn.UECapabilityRATContainerList{Value: rrc.Each(containers, encodeContainer)})
	var v nrasn.UERadioAccessCapabilityInformation
	v.CriticalExtensions.C1 = &nrasn.UERadioAccessCapabilityInformation_CriticalExtensions_C1{
		UeRadioAccessCapabilityInformation: &nrasn.UERadioAccessCapabilityInformationIEs{UeRadioAccessCapabilityInfo: b},
	}
	return rrc.Marshal("UERadioAccessCapabilityInformation", &v, err)
}

// DecodeRadioAccessCapability reads what EncodeRadioAccessCapability writes.
func DecodeRadioAccessCapability(b []byte) ([]CapabilityContainer, error) {
	var v nrasn.UERadioAccessCapabilityInformation
	var list nrasn.UECapabilityRATContainerList
	err := uper.Unmarshal(b, &v)
	switch c1 := v.CriticalExtensions.C1; {
	case err != nil:
	case c1 == nil || c1.UeRadioAccessCapabilityInformation == nil:
		err = rrc.ErrCriticalExtension
	default:
		err = uper.Unmarshal(c1.UeRadioAccessCapabilityInformation.UeRadioAccessCapabilityInfo, &list)
	}
	if err != nil {
		return nil, fmt.Errorf("decoding UERadioAccessCapabilityInformation: %w", err)
	}
	return rrc.Each(list.Value, decodeContainer), nil
}
