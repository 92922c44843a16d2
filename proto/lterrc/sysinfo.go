package lterrc

import (
	"cmp"
	"errors"
	"fmt"
	"math/bits"
	"time"

	"github.com/cellrig/cellrig/proto/internal/lteasn"
	"github.com/cellrig/cellrig/proto/internal/rrc"
	"github.com/cellrig/cellrig/proto/internal/uper"
)

func (m *SystemInformation) encode() (uper.Value, error) {
	ies := new(lteasn.SystemInformationR8IEs)
	if m.SIB2 != nil {
		sib, err := m.SIB2.encode()
		if err != nil {
			return nil, err
		}
		ies.SibTypeAndInfo = append(ies.SibTypeAndInfo, lteasn.SystemInformationR8IEs_SibTypeAndInfo_Item{Sib2: sib})
	}
	if m.SIB14 != nil {
		sib, err := m.SIB14.encode()
		if err != nil {
			return nil, err
		}
		ies.SibTypeAndInfo = append(ies.SibTypeAndInfo, lteasn.SystemInformationR8IEs_SibTypeAndInfo_Item{Sib14V1130: sib})
	}
	v := new(lteasn.SystemInformation)
	v.CriticalExtensions.SystemInformationR8 = ies
	return onBCCH(lteasn.BCCHDLSCHMessageType_C1{SystemInformation: v}), nil
}

func (m *SystemInformation) decode(v *lteasn.SystemInformation) error {
	// The other alternative that is defined holds only positioning blocks.
	if later := v.CriticalExtensions.CriticalExtensionsFutureR15; later != nil && later.CriticalExtensionsFuture {
		return rrc.ErrCriticalExtension
	}
	for _, block := range orEmpty(v.CriticalExtensions.SystemInformationR8).SibTypeAndInfo {
		if sib := block.Sib2; sib != nil {
			m.SIB2 = &SIB2{T300: rrc.DecodeT300(sib.UeTimersAndConstants.T300), VoiceCause: sib.VoiceServiceCauseIndicationR12}
		}
		if sib := block.Sib14V1130; sib != nil {
			m.SIB14 = decodeSIB14(sib)
		}
	}
	return nil
}

func (s *SIB2) encode() (*lteasn.SystemInformationBlockType2, error) {
	t300, err := rrc.EncodeT300[lteasn.UETimersAndConstants_T300](cmp.Or(s.T300, time.Second))
	return &lteasn.SystemInformationBlockType2{
		RadioResourceConfigCommon: commonRadioConfig,
		// The others have their default values (TS 36.331 §9.2.5), or a second where there is none.
		UeTimersAndConstants: lteasn.UETimersAndConstants{
			T300: t300,
			T301: lteasn.UETimersAndConstants_T301_Ms1000,
			T310: lteasn.UETimersAndConstants_T310_Ms1000,
			N310: lteasn.UETimersAndConstants_N310_N1,
			T311: lteasn.UETimersAndConstants_T311_Ms1000,
			N311: lteasn.UETimersAndConstants_N311_N1,
		},
		FreqInfo:                       lteasn.SystemInformationBlockType2_FreqInfo{AdditionalSpectrumEmission: 1},
		TimeAlignmentTimerCommon:       lteasn.TimeAlignmentTimer_Infinity,
		VoiceServiceCauseIndicationR12: s.VoiceCause,
	}, err
}

// commonRadioConfig is mandatory in SIB2. Nothing here acts on it: the paging cycle is the usual one, and the rest
// is merely in range.
var commonRadioConfig = lteasn.RadioResourceConfigCommonSIB{
	RachConfigCommon:         lteasn.RACHConfigCommon{MaxHARQMsg3Tx: 4},
	PcchConfig:               lteasn.PCCHConfig{DefaultPagingCycle: lteasn.PCCHConfig_DefaultPagingCycle_Rf128, NB: lteasn.PCCHConfig_NB_OneT},
	PuschConfigCommon:        lteasn.PUSCHConfigCommon{PuschConfigBasic: lteasn.PUSCHConfigCommon_PuschConfigBasic{NSB: 1}},
	SoundingRSULConfigCommon: lteasn.SoundingRSULConfigCommon{Release: true},
	UplinkPowerControlCommon: lteasn.UplinkPowerControlCommon{P0NominalPUSCH: -85, P0NominalPUCCH: -117},
}

func (s *SIB14) encode() (_ *lteasn.SystemInformationBlockType14R11, err error) {
	var param lteasn.SystemInformationBlockType14R11_EabParamR11
	switch {
	case s.Common != nil && len(s.PerPLMN) > 0:
		return nil, errors.New("SIB14 has both Common and PerPLMN, and only one can be sent")
	case s.Common == nil && len(s.PerPLMN) == 0:
		return new(lteasn.SystemInformationBlockType14R11), nil
	}
	if param.EabCommonR11, err = encodeEAB(s.Common); err != nil {
		return nil, err
	}
	for _, eab := range s.PerPLMN {
		config, err := encodeEAB(eab)
		if err != nil {
			return nil, err
		}
		param.EabPerPLMNListR11 = append(param.EabPerPLMNListR11, lteasn.EABConfigPLMNR11{EabConfigR11: config})
	}
	return &lteasn.SystemInformationBlockType14R11{EabParamR11: &param}, nil
}

func decodeSIB14(v *lteasn.SystemInformationBlockType14R11) *SIB14 {
	param := orEmpty(v.EabParamR11)
	return &SIB14{
		Common:  decodeEAB(param.EabCommonR11),
		PerPLMN: rrc.Each(param.EabPerPLMNListR11, func(p lteasn.EABConfigPLMNR11) *EAB { return decodeEAB(p.EabConfigR11) }),
	}
}

// accessClasses is how many access classes can be barred.
const accessClasses = 10

// mirror turns EAB.Classes into the bitmap, whose first bit is access class 0, and back.
func mirror(classes uint16) uint16 { return bits.Reverse16(classes) >> (16 - accessClasses) }

func encodeEAB(e *EAB) (*lteasn.EABConfigR11, error) {
	switch {
	case e == nil:
		return nil, nil
	case e.Classes>>accessClasses != 0:
		return nil, fmt.Errorf("eab-BarringBitmap-r11: access class %d is outside 0..9", bits.Len16(e.Classes)-1)
	}
	return &lteasn.EABConfigR11{EabCategoryR11: uper.Enum(e.Category), EabBarringBitmapR11: uint64(mirror(e.Classes))}, nil
}

func decodeEAB(v *lteasn.EABConfigR11) *EAB {
	if v == nil {
		return nil
	}
	return &EAB{Category: EABCategory(v.EabCategoryR11), Classes: mirror(uint16(v.EabBarringBitmapR11))}
}
