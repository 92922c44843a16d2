package nrrrc

import (
	"github.com/cellrig/cellrig/proto/internal/nrasn"
	"github.com/cellrig/cellrig/proto/internal/rrc"
	"github.com/cellrig/cellrig/proto/internal/uper"
)

func (m *Release) encode() (uper.Value, error) {
	ies := new(nrasn.RRCReleaseIEs)
	switch {
	case m.RedirectEUTRA != nil && m.RedirectNR != nil:
		return nil, rrc.ErrTwoRedirections
	case m.RedirectEUTRA != nil:
		carrier := &nrasn.RedirectedCarrierInfoEUTRA{EutraFrequency: int64(*m.RedirectEUTRA)}
		ies.RedirectedCarrierInfo = &nrasn.RedirectedCarrierInfo{Eutra: carrier}
	case m.RedirectNR != nil:
		carrier := &nrasn.CarrierInfoNR{CarrierFreq: int64(*m.RedirectNR), SsbSubcarrierSpacing: usualSpacing(*m.RedirectNR)}
		ies.RedirectedCarrierInfo = &nrasn.RedirectedCarrierInfo{Nr: carrier}
	}
	if len(m.EUTRAPriorities) > 0 {
		ies.CellReselectionPriorities = &nrasn.CellReselectionPriorities{
			FreqPriorityListEUTRA: rrc.Each(m.EUTRAPriorities, func(p FrequencyPriority) nrasn.FreqPriorityEUTRA {
				return nrasn.FreqPriorityEUTRA{CarrierFreq: int64(p.Frequency), CellReselectionPriority: int64(p.Priority)}
			}),
		}
	}
	if m.WaitTime != 0 {
		ies.NonCriticalExtension = &nrasn.RRCReleaseV1540IEs{WaitTime: rrc.EncodeWaitTime(m.WaitTime)}
	}
	v := &nrasn.RRCRelease{RrcTransactionIdentifier: int64(m.Transaction)}
	v.CriticalExtensions.RrcRelease = ies
	return onDLDCCH(nrasn.DLDCCHMessageType_C1{RrcRelease: v}), nil
}

func (m *Release) decode(v *nrasn.RRCRelease) error {
	ies := v.CriticalExtensions.RrcRelease
	if ies == nil {
		return rrc.ErrCriticalExtension
	}
	m.Transaction = Transaction(v.RrcTransactionIdentifier)
	switch carrier := ies.RedirectedCarrierInfo; {
	case carrier == nil:
	case carrier.Eutra != nil:
		m.RedirectEUTRA = new(uint32(carrier.Eutra.EutraFrequency))
	case carrier.Nr != nil:
		m.RedirectNR = new(uint32(carrier.Nr.CarrierFreq))
	}
	if priorities := ies.CellReselectionPriorities; priorities != nil {
		m.EUTRAPriorities = rrc.Each(priorities.FreqPriorityListEUTRA, func(p nrasn.FreqPriorityEUTRA) FrequencyPriority {
			return FrequencyPriority{Frequency: uint32(p.CarrierFreq), Priority: uint8(p.CellReselectionPriority)}
		})
	}
	if v1540 := ies.NonCriticalExtension; v1540 != nil {
		m.WaitTime = rrc.DecodeWaitTime(v1540.WaitTime)
	}
	return nil
}

func usualSpacing(arfcn uint32) nrasn.SubcarrierSpacing {
	return rrc.UsualSpacing(arfcn, nrasn.SubcarrierSpacing_KHz15, nrasn.SubcarrierSpacing_KHz30, nrasn.SubcarrierSpacing_KHz120)
}
