package lterrc

import (
	"fmt"
	"slices"

	"github.com/cellrig/cellrig/proto/internal/lteasn"
	"github.com/cellrig/cellrig/proto/internal/rrc"
	"github.com/cellrig/cellrig/proto/internal/uper"
)

// releaseCauses has the item for each ReleaseCause.
var releaseCauses = []lteasn.ReleaseCause{
	ReleaseOther:                  lteasn.ReleaseCause_Other,
	ReleaseLoadBalancingTAU:       lteasn.ReleaseCause_LoadBalancingTAUrequired,
	ReleaseCSFallbackHighPriority: lteasn.ReleaseCause_CsFallbackHighPriorityV1020,
	ReleaseSuspend:                lteasn.ReleaseCause_RrcSuspendV1320,
}

// maxEARFCN is the highest EARFCN of Release 8. It stands in for a higher one, which follows in an extension.
const maxEARFCN = 65535

func (m *Release) encode() (_ uper.Value, err error) {
	if int(m.Cause) >= len(releaseCauses) {
		return nil, fmt.Errorf("releaseCause: there is no %v", m.Cause)
	}
	ies := &lteasn.RRCConnectionReleaseR8IEs{ReleaseCause: releaseCauses[m.Cause]}
	var v9e0 lteasn.RRCConnectionReleaseV9e0IEs
	switch {
	case m.RedirectEUTRA != nil && m.RedirectNR != nil:
		return nil, rrc.ErrTwoRedirections
	case m.RedirectEUTRA != nil:
		ies.RedirectedCarrierInfo = &lteasn.RedirectedCarrierInfo{Eutra: new(int64(min(*m.RedirectEUTRA, maxEARFCN)))}
		if *m.RedirectEUTRA > maxEARFCN {
			v9e0.RedirectedCarrierInfoV9e0 = &lteasn.RedirectedCarrierInfoV9e0{EutraV9e0: int64(*m.RedirectEUTRA)}
		}
	case m.RedirectNR != nil:
		carrier := &lteasn.CarrierInfoNRR15{CarrierFreqR15: int64(*m.RedirectNR), SubcarrierSpacingSSBR15: usualSpacing(*m.RedirectNR)}
		ies.RedirectedCarrierInfo = &lteasn.RedirectedCarrierInfo{NrR15: carrier}
	}
	if len(m.EUTRAPriorities)+len(m.NRPriorities) > 0 {
		ies.IdleModeMobilityControlInfo, v9e0.IdleModeMobilityControlInfoV9e0 = m.encodePriorities()
	}
	if v9e0 != (lteasn.RRCConnectionReleaseV9e0IEs{}) {
		uper.Make(&ies.NonCriticalExtension).LateNonCriticalExtension, err = uper.Marshal(&v9e0)
	}
	if m.ExtendedWaitTime != 0 {
		v890 := uper.Make(&ies.NonCriticalExtension)
		v920 := uper.Make(&v890.NonCriticalExtension)
		uper.Make(&v920.NonCriticalExtension).ExtendedWaitTimeR10 = rrc.EncodeWaitTime(m.ExtendedWaitTime)
	}
	v := &lteasn.RRCConnectionRelease{RrcTransactionIdentifier: int64(m.Transaction)}
	uper.Make(&v.CriticalExtensions.C1).RrcConnectionReleaseR8 = ies
	return onDLDCCH(lteasn.DLDCCHMessageType_C1{RrcConnectionRelease: v}), err
}

// encodePriorities gives the second result only if a frequency needs it. Its list then matches the first's, entry
// for entry.
func (m *Release) encodePriorities() (*lteasn.IdleModeMobilityControlInfo, *lteasn.IdleModeMobilityControlInfoV9e0) {
	info := &lteasn.IdleModeMobilityControlInfo{
		FreqPriorityListEUTRA: rrc.Each(m.EUTRAPriorities, func(p FrequencyPriority) lteasn.FreqPriorityEUTRA {
			return lteasn.FreqPriorityEUTRA{CarrierFreq: int64(min(p.Frequency, maxEARFCN)), CellReselectionPriority: int64(p.Priority)}
		}),
		FreqPriorityListNRR15: rrc.Each(m.NRPriorities, func(p FrequencyPriority) lteasn.FreqPriorityNRR15 {
			return lteasn.FreqPriorityNRR15{CarrierFreqR15: int64(p.Frequency), CellReselectionPriorityR15: int64(p.Priority)}
		}),
	}
	var v9e0 *lteasn.IdleModeMobilityControlInfoV9e0
	for i, p := range m.EUTRAPriorities {
		if p.Frequency <= maxEARFCN {
			continue
		}
		if v9e0 == nil {
			v9e0 = &lteasn.IdleModeMobilityControlInfoV9e0{FreqPriorityListEUTRAV9e0: make([]lteasn.FreqPriorityEUTRAV9e0, len(m.EUTRAPriorities))}
		}
		v9e0.FreqPriorityListEUTRAV9e0[i].CarrierFreqV9e0 = new(int64(p.Frequency))
	}
	return info, v9e0
}

func (m *Release) decode(v *lteasn.RRCConnectionRelease) error {
	ies := orEmpty(v.CriticalExtensions.C1).RrcConnectionReleaseR8
	if ies == nil {
		return rrc.ErrCriticalExtension
	}
	m.Transaction = Transaction(v.RrcTransactionIdentifier)
	m.Cause = ReleaseCause(slices.Index(releaseCauses, ies.ReleaseCause))
	v890 := orEmpty(ies.NonCriticalExtension)
	v1020 := orEmpty(orEmpty(v890.NonCriticalExtension).NonCriticalExtension)
	m.ExtendedWaitTime = rrc.DecodeWaitTime(v1020.ExtendedWaitTimeR10)
	var v9e0 lteasn.RRCConnectionReleaseV9e0IEs
	if err := decodeLate(v890.LateNonCriticalExtension, &v9e0); err != nil {
		return err
	}
	switch carrier := orEmpty(ies.RedirectedCarrierInfo); {
	case carrier.Eutra != nil && v9e0.RedirectedCarrierInfoV9e0 != nil:
		m.RedirectEUTRA = new(uint32(v9e0.RedirectedCarrierInfoV9e0.EutraV9e0))
	case carrier.Eutra != nil:
		m.RedirectEUTRA = new(uint32(*carrier.Eutra))
	case carrier.NrR15 != nil:
		m.RedirectNR = new(uint32(carrier.NrR15.CarrierFreqR15))
	}
	m.decodePriorities(orEmpty(ies.IdleModeMobilityControlInfo), orEmpty(v9e0.IdleModeMobilityControlInfoV9e0))
	return nil
}

func (m *Release) decodePriorities(info *lteasn.IdleModeMobilityControlInfo, v9e0 *lteasn.IdleModeMobilityControlInfoV9e0) {
	for i, p := range info.FreqPriorityListEUTRA {
		frequency := extended[uint32](p.CarrierFreq, entry(v9e0.FreqPriorityListEUTRAV9e0, i).CarrierFreqV9e0)
		m.EUTRAPriorities = append(m.EUTRAPriorities, FrequencyPriority{Frequency: frequency, Priority: uint8(p.CellReselectionPriority)})
	}
	m.NRPriorities = rrc.Each(info.FreqPriorityListNRR15, func(p lteasn.FreqPriorityNRR15) FrequencyPriority {
		return FrequencyPriority{Frequency: uint32(p.CarrierFreqR15), Priority: uint8(p.CellReselectionPriorityR15)}
	})
}

func usualSpacing(arfcn uint32) lteasn.CarrierInfoNRR15_SubcarrierSpacingSSBR15 {
	return rrc.UsualSpacing(arfcn, lteasn.CarrierInfoNRR15_SubcarrierSpacingSSBR15_KHz15,
		lteasn.CarrierInfoNRR15_SubcarrierSpacingSSBR15_KHz30, lteasn.CarrierInfoNRR15_SubcarrierSpacingSSBR15_KHz120)
}
