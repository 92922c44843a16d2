package lterrc

import (
	"fmt"
	"slices"

	"github.com/cellrig/cellrig/proto/internal/lteasn"
	"github.com/cellrig/cellrig/proto/internal/rrc"
	"github.com/cellrig/cellrig/proto/internal/uper"
)

func (m *CapabilityEnquiry) encode() (uper.Value, error) {
	v := &lteasn.UECapabilityEnquiry{RrcTransactionIdentifier: int64(m.Transaction)}
	uper.Make(&v.CriticalExtensions.C1).UeCapabilityEnquiryR8 = &lteasn.UECapabilityEnquiryR8IEs{
		UeCapabilityRequest: rrc.Each(m.RATs, func(r RAT) uper.Enum { return uper.Enum(r) }),
	}
	return onDLDCCH(lteasn.DLDCCHMessageType_C1{UeCapabilityEnquiry: v}), nil
}

func (m *CapabilityEnquiry) decode(v *lteasn.UECapabilityEnquiry) error {
	ies := orEmpty(v.CriticalExtensions.C1).UeCapabilityEnquiryR8
	if ies == nil {
		return rrc.ErrCriticalExtension
	}
	m.Transaction = Transaction(v.RrcTransactionIdentifier)
	m.RATs = rrc.Each(ies.UeCapabilityRequest, func(r uper.Enum) RAT { return RAT(r) })
	return nil
}

func (m *CapabilityInformation) encode() (uper.Value, error) {
	return onULDCCH(lteasn.ULDCCHMessageType_C1{UeCapabilityInformation: m.value()}), nil
}

func (m *CapabilityInformation) value() *lteasn.UECapabilityInformation {
	v := &lteasn.UECapabilityInformation{RrcTransactionIdentifier: int64(m.Transaction)}
	uper.Make(&v.CriticalExtensions.C1).UeCapabilityInformationR8 = &lteasn.UECapabilityInformationR8IEs{
		UeCapabilityRATContainerList: rrc.Each(m.Containers, encodeContainer),
	}
	return v
}

func (m *CapabilityInformation) decode(v *lteasn.UECapabilityInformation) error {
	ies := orEmpty(v.CriticalExtensions.C1).UeCapabilityInformationR8
	if ies == nil {
		return rrc.ErrCriticalExtension
	}
	m.Transaction = Transaction(v.RrcTransactionIdentifier)
	m.Containers = rrc.Each(ies.UeCapabilityRATContainerList, decodeContainer)
	return nil
}

func encodeContainer(c CapabilityContainer) lteasn.UECapabilityRATContainer {
	return lteasn.UECapabilityRATContainer{RatType: uper.Enum(c.RAT), UeCapabilityRATContainer: c.Value}
}

func decodeContainer(v lteasn.UECapabilityRATContainer) CapabilityContainer {
	return CapabilityContainer{RAT: RAT(v.RatType), Value: v.UeCapabilityRATContainer}
}

// EncodeEUTRACapability returns the Value of a container for RATEUTRA: the UE-EUTRA-Capability of a Release 16 UE
// of category 4 that has those bands. It can be handed over to nrBands of standalone NR, in FR1, and have voice there.
func EncodeEUTRACapability(bands, nrBands []uint16) (_ []byte, err error) {
	v := &lteasn.UEEUTRACapability{AccessStratumRelease: lteasn.AccessStratumRelease_Rel16, UeCategory: 4}
	gaps := slices.Repeat([]lteasn.InterFreqBandInfo{{InterFreqNeedForGaps: true}}, len(bands))
	v.MeasParameters.BandListEUTRA = slices.Repeat([]lteasn.BandInfoEUTRA{{InterFreqBandList: gaps}}, len(bands))
	v.RfParameters.SupportedBandListEUTRA = rrc.Each(bands, func(band uint16) lteasn.SupportedBandEUTRA {
		return lteasn.SupportedBandEUTRA{BandEUTRA: int64(min(band, maxFBI))}
	})
	if len(bands) > 0 && slices.Max(bands) > maxFBI {
		v920 := uper.Make(&v.NonCriticalExtension)
		uper.Make(&v920.NonCriticalExtension).LateNonCriticalExtension, err = uper.Marshal(highBands(bands))
	}
	if len(nrBands) > 0 {
		extendToV1540(v).IratParametersNRV1540 = &lteasn.IRATParametersNRV1540{
			EutraEPCHOToNRFDDFR1R15: true, EutraEPCHOToNRTDDFR1R15: true, ImsVoiceOverNRFR1R15: true, SaNRR15: true,
			SupportedBandListNRSAR15: rrc.Each(nrBands, func(band uint16) lteasn.SupportedBandNRR15 {
				return lteasn.SupportedBandNRR15{BandNRR15: int64(band)}
			}),
		}
	}
	return rrc.Marshal("UE-EUTRA-Capability", v, err)
}

// extendToV1540 adds the chain of extensions, all empty, that leads to the one for standalone NR.
func extendToV1540(v *lteasn.UEEUTRACapability) *lteasn.UEEUTRACapabilityV1540IEs {
	v940 := uper.Make(&uper.Make(&v.NonCriticalExtension).NonCriticalExtension)
	v1060 := uper.Make(&uper.Make(&v940.NonCriticalExtension).NonCriticalExtension)
	v1130 := uper.Make(&uper.Make(&v1060.NonCriticalExtension).NonCriticalExtension)
	v1180 := uper.Make(&uper.Make(&v1130.NonCriticalExtension).NonCriticalExtension)
	v1250 := uper.Make(&uper.Make(&v1180.NonCriticalExtension).NonCriticalExtension)
	v1270 := uper.Make(&uper.Make(&v1250.NonCriticalExtension).NonCriticalExtension)
	v1310 := uper.Make(&uper.Make(&v1270.NonCriticalExtension).NonCriticalExtension)
	v1330 := uper.Make(&uper.Make(&v1310.NonCriticalExtension).NonCriticalExtension)
	v1350 := uper.Make(&uper.Make(&v1330.NonCriticalExtension).NonCriticalExtension)
	v1430 := uper.Make(&uper.Make(&v1350.NonCriticalExtension).NonCriticalExtension)
	v1450 := uper.Make(&uper.Make(&v1430.NonCriticalExtension).NonCriticalExtension)
	v1510 := uper.Make(&uper.Make(&v1450.NonCriticalExtension).NonCriticalExtension)
	v1530 := uper.Make(&uper.Make(&v1510.NonCriticalExtension).NonCriticalExtension)
	return uper.Make(&v1530.NonCriticalExtension)
}

func highBands(bands []uint16) *lteasn.UEEUTRACapabilityV9a0IEs {
	v9a0 := new(lteasn.UEEUTRACapabilityV9a0IEs)
	v9c0 := uper.Make(&v9a0.NonCriticalExtension)
	v9d0 := uper.Make(&v9c0.NonCriticalExtension)
	v9e0 := uper.Make(&v9d0.NonCriticalExtension)
	uper.Make(&v9e0.RfParametersV9e0).SupportedBandListEUTRAV9e0 = rrc.Each(bands, func(band uint16) (v lteasn.SupportedBandEUTRAV9e0) {
		if band > maxFBI {
			v.BandEUTRAV9e0 = new(int64(band))
		}
		return v
	})
	return v9a0
}

// DecodeEUTRACapability reads a UE-EUTRA-Capability and returns its bands.
func DecodeEUTRACapability(b []byte) (bands []uint16, err error) {
	var v lteasn.UEEUTRACapability
	var v9a0 lteasn.UEEUTRACapabilityV9a0IEs
	if err = uper.Unmarshal(b, &v); err == nil {
		v940 := orEmpty(orEmpty(v.NonCriticalExtension).NonCriticalExtension)
		err = decodeLate(v940.LateNonCriticalExtension, &v9a0)
	}
	if err != nil {
		return nil, fmt.Errorf("decoding UE-EUTRA-Capability: %w", err)
	}
	v9d0 := orEmpty(orEmpty(v9a0.NonCriticalExtension).NonCriticalExtension)
	high := orEmpty(orEmpty(v9d0.NonCriticalExtension).RfParametersV9e0).SupportedBandListEUTRAV9e0
	for i, band := range v.RfParameters.SupportedBandListEUTRA {
		bands = append(bands, extended[uint16](band.BandEUTRA, entry(high, i).BandEUTRAV9e0))
	}
	return bands, nil
}

// EncodeRadioAccessCapability returns the UERadioAccessCapabilityInformation (TS 36.331 §10.2.2) that S1AP carries
// as the UE Radio Capability.
func EncodeRadioAccessCapability(containers []CapabilityContainer) ([]byte, error) {
	b, err := uper.Marshal((&CapabilityInformation{Containers: containers}).value())
	var v lteasn.UERadioAccessCapabilityInformation
	uper.Make(&v.CriticalExtensions.C1).UeRadioAccessCapabilityInformationR8 = &lteasn.UERadioAccessCapabilityInformationR8IEs{
		UeRadioAccessCapabilityInfo: b,
	}
	return rrc.Marshal("UERadioAccessCapabilityInformation", &v, err)
}

// DecodeRadioAccessCapability reads what EncodeRadioAccessCapability writes.
func DecodeRadioAccessCapability(b []byte) ([]CapabilityContainer, error) {
	var m CapabilityInformation
	if err := m.unwrap(b); err != nil {
		return nil, fmt.Errorf("decoding UERadioAccessCapabilityInformation: %w", err)
	}
	return m.Containers, nil
}

func (m *CapabilityInformation) unwrap(b []byte) error {
	var outer lteasn.UERadioAccessCapabilityInformation
	if err := uper.Unmarshal(b, &outer); err != nil {
		return err
	}
	ies := orEmpty(outer.CriticalExtensions.C1).UeRadioAccessCapabilityInformationR8
	if ies == nil {
		return rrc.ErrCriticalExtension
	}
	var inner lteasn.UECapabilityInformation
	if err := uper.Unmarshal(ies.UeRadioAccessCapabilityInfo, &inner); err != nil {
		return err
	}
	return m.decode(&inner)
}
