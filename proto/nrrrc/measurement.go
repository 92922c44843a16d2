package nrrrc

import (
	"github.com/cellrig/cellrig/proto/internal/nrasn"
	"github.com/cellrig/cellrig/proto/internal/rrc"
	"github.com/cellrig/cellrig/proto/internal/uper"
	"github.com/cellrig/cellrig/proto/mobility"
)

// What a measurement must be given. Encoding only reads them.
var (
	// unfiltered has the coefficient fc0, which turns layer 3 filtering off (TS 38.331 §5.5.3.2).
	unfiltered = nrasn.FilterConfig{FilterCoefficientRSRP: new(uper.Enum)}
	quantities = &nrasn.QuantityConfig{
		QuantityConfigNRList: []nrasn.QuantityConfigNR{{QuantityConfigCell: nrasn.QuantityConfigRS{SsbFilterConfig: unfiltered}}},
		QuantityConfigEUTRA:  &unfiltered,
	}
	ssbTiming = &nrasn.SSBMTC{PeriodicityAndOffset: nrasn.SSBMTC_PeriodicityAndOffset{Sf20: new(int64)}, Duration: nrasn.SSBMTC_Duration_Sf5}
)

// rsTypeSSB is the first item of NR-RS-Type.
const rsTypeSSB uper.Enum = 0

func encodeMeasConfig(c mobility.MeasConfig) (*nrasn.MeasConfig, error) {
	l, err := rrc.SplitMeasConfig(mobility.NR, c)
	v := &nrasn.MeasConfig{
		MeasObjectToAddModList:   rrc.Each(l.Objects, encodeMeasObject),
		ReportConfigToRemoveList: l.Remove,
		ReportConfigToAddModList: rrc.Each(l.Triggers, encodeTrigger),
		MeasIdToRemoveList:       l.Remove,
		MeasIdToAddModList:       rrc.Each(l.Links, func(link rrc.MeasLink) nrasn.MeasIdToAddMod { return link }),
	}
	if len(c.Add) > 0 {
		v.QuantityConfig = quantities
	}
	return v, err
}

func decodeMeasConfig(v *nrasn.MeasConfig) mobility.MeasConfig {
	l := rrc.MeasLists{
		Links:  rrc.Each(v.MeasIdToAddModList, func(link nrasn.MeasIdToAddMod) rrc.MeasLink { return link }),
		Remove: v.MeasIdToRemoveList,
	}
	for _, o := range v.MeasObjectToAddModList {
		switch nr, eutra := o.MeasObject.MeasObjectNR, o.MeasObject.MeasObjectEUTRA; {
		case nr != nil && nr.SsbFrequency != nil:
			l.Objects = append(l.Objects, rrc.MeasObject{ID: o.MeasObjectId, RAT: mobility.NR, Frequency: *nr.SsbFrequency})
		case eutra != nil:
			l.Objects = append(l.Objects, rrc.MeasObject{ID: o.MeasObjectId, RAT: mobility.EUTRA, Frequency: eutra.CarrierFreq})
		}
	}
	l.Triggers = rrc.Each(v.ReportConfigToAddModList, decodeTrigger)
	return l.Join(mobility.NR)
}

func encodeMeasObject(o rrc.MeasObject) nrasn.MeasObjectToAddMod {
	v := nrasn.MeasObjectToAddMod{MeasObjectId: o.ID}
	if o.RAT == mobility.EUTRA {
		v.MeasObject.MeasObjectEUTRA = &nrasn.MeasObjectEUTRA{CarrierFreq: o.Frequency, AllowedMeasBandwidth: nrasn.EUTRAAllowedMeasBandwidth_Mbw6}
		return v
	}
	v.MeasObject.MeasObjectNR = &nrasn.MeasObjectNR{
		SsbFrequency:          &o.Frequency,
		SsbSubcarrierSpacing:  new(usualSpacing(uint32(o.Frequency))),
		Smtc1:                 ssbTiming,
		ReferenceSignalConfig: nrasn.ReferenceSignalConfig{SsbConfigMobility: new(nrasn.SSBConfigMobility)},
		QuantityConfigIndex:   1,
	}
	return v
}

func encodeTrigger(t rrc.Trigger) nrasn.ReportConfigToAddMod {
	v := nrasn.ReportConfigToAddMod{ReportConfigId: t.ID}
	rsrp := nrasn.MeasReportQuantity{Rsrp: true}
	if t.Event != mobility.B1 {
		var event nrasn.EventTriggerConfig_EventId
		if t.Event == mobility.A2 {
			event.EventA2 = &nrasn.EventTriggerConfig_EventId_EventA2{Hysteresis: t.Hysteresis, TimeToTrigger: t.TimeToTrigger}
			event.EventA2.A2Threshold.Rsrp = &t.Level
		} else {
			event.EventA3 = &nrasn.EventTriggerConfig_EventId_EventA3{Hysteresis: t.Hysteresis, TimeToTrigger: t.TimeToTrigger}
			event.EventA3.A3Offset.Rsrp = &t.Level
		}
		uper.Make(&v.ReportConfig.ReportConfigNR).ReportType.EventTriggered = &nrasn.EventTriggerConfig{
			EventId: event, RsType: rsTypeSSB,
			ReportInterval: t.Interval, ReportAmount: t.Amount, ReportQuantityCell: rsrp, MaxReportCells: mobility.MaxNeighbours,
		}
		return v
	}
	b1 := &nrasn.EventTriggerConfigInterRAT_EventId_EventB1{Hysteresis: t.Hysteresis, TimeToTrigger: t.TimeToTrigger}
	b1.B1ThresholdEUTRA.Rsrp = &t.Level
	uper.Make(&v.ReportConfig.ReportConfigInterRAT).ReportType.EventTriggered = &nrasn.EventTriggerConfigInterRAT{
		EventId: nrasn.EventTriggerConfigInterRAT_EventId{EventB1: b1}, RsType: rsTypeSSB,
		ReportInterval: t.Interval, ReportAmount: t.Amount, ReportQuantity: rsrp, MaxReportCells: mobility.MaxNeighbours,
	}
	return v
}

// decodeTrigger gives no event for a kind that is not modelled.
func decodeTrigger(v nrasn.ReportConfigToAddMod) rrc.Trigger {
	t := rrc.Trigger{ID: v.ReportConfigId}
	if nr := v.ReportConfig.ReportConfigNR; nr != nil && nr.ReportType.EventTriggered != nil {
		c := nr.ReportType.EventTriggered
		t.Interval, t.Amount = c.ReportInterval, c.ReportAmount
		if a2 := c.EventId.EventA2; a2 != nil && a2.A2Threshold.Rsrp != nil && c.RsType == rsTypeSSB {
			t.Event, t.Level, t.Hysteresis, t.TimeToTrigger = mobility.A2, *a2.A2Threshold.Rsrp, a2.Hysteresis, a2.TimeToTrigger
		}
		if a3 := c.EventId.EventA3; a3 != nil && a3.A3Offset.Rsrp != nil && c.RsType == rsTypeSSB {
			t.Event, t.Level, t.Hysteresis, t.TimeToTrigger = mobility.A3, *a3.A3Offset.Rsrp, a3.Hysteresis, a3.TimeToTrigger
		}
	}
	if other := v.ReportConfig.ReportConfigInterRAT; other != nil && other.ReportType.EventTriggered != nil {
		c := other.ReportType.EventTriggered
		if b1 := c.EventId.EventB1; b1 != nil && b1.B1ThresholdEUTRA.Rsrp != nil {
			t.Event, t.Level, t.Hysteresis, t.TimeToTrigger = mobility.B1, *b1.B1ThresholdEUTRA.Rsrp, b1.Hysteresis, b1.TimeToTrigger
			t.Interval, t.Amount = c.ReportInterval, c.ReportAmount
		}
	}
	return t
}

func (m *MeasurementReport) encode() (uper.Value, error) {
	v := new(nrasn.MeasurementReport)
	results := &uper.Make(&v.CriticalExtensions.MeasurementReport).MeasResults
	results.MeasId = int64(m.ID)
	serving := encodeResult(mobility.Neighbour{PCI: m.ServingPCI, Level: m.ServingLevel})
	results.MeasResultServingMOList = []nrasn.MeasResultServMO{{MeasResultServingCell: serving}}
	switch {
	case len(m.Neighbours) == 0:
	case m.RAT == mobility.NR:
		uper.Make(&results.MeasResultNeighCells).MeasResultListNR = rrc.Each(m.Neighbours, encodeResult)
	default:
		uper.Make(&results.MeasResultNeighCells).MeasResultListEUTRA = rrc.Each(m.Neighbours, func(n mobility.Neighbour) nrasn.MeasResultEUTRA {
			rsrp := rrc.EncodeRSRP(mobility.EUTRA, n.Level)
			return nrasn.MeasResultEUTRA{EutraPhysCellId: int64(n.PCI), MeasResult: nrasn.MeasQuantityResultsEUTRA{Rsrp: &rsrp}}
		})
	}
	return onULDCCH(nrasn.ULDCCHMessageType_C1{MeasurementReport: v}), rrc.CheckRAT(m.RAT)
}

func (m *MeasurementReport) decode(v *nrasn.MeasurementReport) error {
	ies := v.CriticalExtensions.MeasurementReport
	if ies == nil {
		return rrc.ErrCriticalExtension
	}
	results := &ies.MeasResults
	serving := results.MeasResultServingMOList[0]
	for _, cell := range results.MeasResultServingMOList {
		if cell.ServCellId == 0 { // the PCell
			serving = cell
		}
	}
	cell, _ := decodeResult(serving.MeasResultServingCell)
	m.ID, m.ServingPCI, m.ServingLevel = mobility.MeasID(results.MeasId), cell.PCI, cell.Level
	neighbours := results.MeasResultNeighCells
	if neighbours == nil {
		return nil
	}
	for _, result := range neighbours.MeasResultListNR {
		if n, whole := decodeResult(result); whole {
			m.Neighbours = append(m.Neighbours, n)
		}
	}
	for _, result := range neighbours.MeasResultListEUTRA {
		if rsrp := result.MeasResult.Rsrp; rsrp != nil {
			n := mobility.Neighbour{PCI: mobility.PCI(result.EutraPhysCellId), Level: rrc.DecodeRSRP(mobility.EUTRA, *rsrp)}
			m.RAT, m.Neighbours = mobility.EUTRA, append(m.Neighbours, n)
		}
	}
	return nil
}

func encodeResult(n mobility.Neighbour) nrasn.MeasResultNR {
	v := nrasn.MeasResultNR{PhysCellId: new(int64(n.PCI))}
	v.MeasResult.CellResults.ResultsSSBCell = &nrasn.MeasQuantityResults{Rsrp: new(rrc.EncodeRSRP(mobility.NR, n.Level))}
	return v
}

// decodeResult gives the lowest PCI or level for one that is absent, and the result is then not whole.
func decodeResult(v nrasn.MeasResultNR) (n mobility.Neighbour, whole bool) {
	if v.PhysCellId != nil {
		n.PCI = mobility.PCI(*v.PhysCellId)
	}
	var rsrp int64
	if ssb := v.MeasResult.CellResults.ResultsSSBCell; ssb != nil && ssb.Rsrp != nil {
		rsrp, whole = *ssb.Rsrp, v.PhysCellId != nil
	}
	n.Level = rrc.DecodeRSRP(mobility.NR, rsrp)
	return n, whole
}
