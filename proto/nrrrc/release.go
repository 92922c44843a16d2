package nrrrc

import (
	"errors"

	"github.com/cellrig/cellrig/proto/internal/nrasn"
	"github.com/cellrig/cellrig/proto/internal/uper"
)

func (m *Release) encode() (uper.Value, error) {
	ies := new(nrasn.RRCReleaseIEs)
	switch {
	case m.RedirectEUTRA != nil && m.RedirectNR != nil:
		return nil, errors.New("RedirectEUTRA and RedirectNR are both set, and only one can be sent")
	case m.RedirectEUTRA != nil:
		carrier := &nrasn.RedirectedCarrierInfoEUTRA{EutraFrequency: int64(*m.RedirectEUTRA)}
		ies.RedirectedCarrierInfo = &nrasn.RedirectedCarrierInfo{Eutra: carrier}
	case m.RedirectNR != nil:
		carrier := &nrasn.CarrierInfoNR{CarrierFreq: int64(*m.RedirectNR), SsbSubcarrierSpacing: usualSpacing(*m.RedirectNR)}
		ies.RedirectedCarrierInfo = &nrasn.RedirectedCarrierInfo{Nr: carrier}
	}
	if len(m.EUTRAPriorities) > 0 {
		ies.CellReselectionPriorities = &nrasn.CellReselectionPriorities{
			FreqPriorityListEUTRA: each(m.EUTRAPriorities, func(p FrequencyPriority) nrasn.FreqPriorityEUTRA {
				return nrasn.FreqPriorityEUTRA{CarrierFreq: int64(p.Frequency), CellReselectionPriority: int64(p.Priority)}
			}),
		}
	}
	if m.WaitTime != 0 {
		ies.NonCriticalExtension = &nrasn.RRCReleaseV1540IEs{WaitTime: encodeWaitTime(m.WaitTime)}
	}
	v := &nrasn.RRCRelease{RrcTransactionIdentifier: int64(m.Transaction)}
	v.CriticalExtensions.RrcRelease = ies
	return onDLDCCH(nrasn.DLDCCHMessageType_C1{RrcRelease: v}), nil
}

func (m *Release) decode(v *nrasn.RRCRelease) error {
	ies := v.CriticalExtensions.RrcRelease
	if ies == nil {
		return errCriticalExtension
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
		m.EUTRAPriorities = each(priorities.FreqPriorityListEUTRA, func(p nrasn.FreqPriorityEUTRA) FrequencyPriority {
			return FrequencyPriority{Frequency: uint32(p.CarrierFreq), Priority: uint8(p.CellReselectionPriority)}
		})
	}
	if v1540 := ies.NonCriticalExtension; v1540 != nil {
		m.WaitTime = decodeWaitTime(v1540.WaitTime)
	}
	return nil
}

// usualSpacing gives the SSB subcarrier spacing of most bands in a carrier's range of the global frequency raster.
func usualSpacing(arfcn uint32) nrasn.SubcarrierSpacing {
	const from3GHz, from24GHz = 600_000, 2_016_667 // TS 38.104 §5.4.2.1
	switch {
	case arfcn < from3GHz:
		return nrasn.SubcarrierSpacing_KHz15
	case arfcn < from24GHz:
		return nrasn.SubcarrierSpacing_KHz30
	}
	return nrasn.SubcarrierSpacing_KHz120
}
