package lterrc

import (
	"slices"

	"github.com/cellrig/cellrig/proto/internal/lteasn"
	"github.com/cellrig/cellrig/proto/internal/rrc"
	"github.com/cellrig/cellrig/proto/internal/uper"
	"github.com/cellrig/cellrig/proto/mobility"
)

// quantities has the coefficient fc0, which turns layer 3 filtering off (TS 36.331 §5.5.3.2). Encoding only reads it.
var quantities = &lteasn.QuantityConfig{
	QuantityConfigEUTRA: &lteasn.QuantityConfigEUTRA{FilterCoefficientRSRP: new(uper.Enum)},
	QuantityConfigNRListR15: []lteasn.QuantityConfigNRR15{
		{MeasQuantityCellNRR15: lteasn.QuantityConfigRSNRR15{FilterCoeffRSRPR15: new(uper.Enum)}},
	},
}

const (
	noMBSFN   = 0b01 // the NeighCellConfig that says that no neighbour has MBSFN subframes
	usualRSRQ = 20   // -10 dB: a report must have the serving cell's RSRQ, which is not modelled
)

func encodeMeasConfig(c mobility.MeasConfig) (*lteasn.MeasConfig, error) {
	l, err := rrc.SplitMeasConfig(mobility.EUTRA, c)
	v := &lteasn.MeasConfig{
		MeasObjectToAddModList:   rrc.Each(l.Objects, encodeMeasObject),
		ReportConfigToRemoveList: l.Remove,
		ReportConfigToAddModList: rrc.Each(l.Triggers, encodeTrigger),
		MeasIdToRemoveList:       l.Remove,
		MeasIdToAddModList:       rrc.Each(l.Links, func(link rrc.MeasLink) lteasn.MeasIdToAddMod { return link }),
	}
	if len(c.Add) > 0 {
		v.QuantityConfig = quantities
	}
	if slices.ContainsFunc(l.Objects, isHigh) {
		v.MeasObjectToAddModListV9e0 = rrc.Each(l.Objects, func(o rrc.MeasObject) (v9e0 lteasn.MeasObjectToAddModV9e0) {
			if isHigh(o) {
				v9e0.MeasObjectEUTRAV9e0 = &lteasn.MeasObjectEUTRAV9e0{CarrierFreqV9e0: o.Frequency}
			}
			return v9e0
		})
	}
	return v, err
}

func isHigh(o rrc.MeasObject) bool { return o.RAT == mobility.EUTRA && o.Frequency > maxEARFCN }

func decodeMeasConfig(v *lteasn.MeasConfig) mobility.MeasConfig {
	l := rrc.MeasLists{
		Triggers: rrc.Each(v.ReportConfigToAddModList, decodeTrigger),
		Links:    rrc.Each(v.MeasIdToAddModList, func(link lteasn.MeasIdToAddMod) rrc.MeasLink { return link }),
		Remove:   v.MeasIdToRemoveList,
	}
	for i, o := range v.MeasObjectToAddModList {
		switch eutra, nr := o.MeasObject.MeasObjectEUTRA, o.MeasObject.MeasObjectNRR15; {
		case eutra != nil:
			frequency := eutra.CarrierFreq
			if v9e0 := entry(v.MeasObjectToAddModListV9e0, i).MeasObjectEUTRAV9e0; v9e0 != nil {
				frequency = v9e0.CarrierFreqV9e0
			}
			l.Objects = append(l.Objects, rrc.MeasObject{ID: o.MeasObjectId, RAT: mobility.EUTRA, Frequency: frequency})
		case nr != nil:
			l.Objects = append(l.Objects, rrc.MeasObject{ID: o.MeasObjectId, RAT: mobility.NR, Frequency: nr.CarrierFreqR15})
		}
	}
	return l.Join(mobility.EUTRA)
}

func encodeMeasObject(o rrc.MeasObject) lteasn.MeasObjectToAddMod {
	v := lteasn.MeasObjectToAddMod{MeasObjectId: o.ID}
	if o.RAT == mobility.EUTRA {
		v.MeasObject.MeasObjectEUTRA = &lteasn.MeasObjectEUTRA{
			CarrierFreq: min(o.Frequency, maxEARFCN), AllowedMeasBandwidth: lteasn.AllowedMeasBandwidth_Mbw6, NeighCellConfig: noMBSFN,
		}
		return v
	}
	nr := &lteasn.MeasObjectNRR15{CarrierFreqR15: o.Frequency, QuantityConfigSetR15: 1}
	nr.RsConfigSSBR15.MeasTimingConfigR15.PeriodicityAndOffsetR15.Sf20R15 = new(int64)
	nr.RsConfigSSBR15.SubcarrierSpacingSSBR15 = rrc.UsualSpacing(uint32(o.Frequency), lteasn.RSConfigSSBNRR15_SubcarrierSpacingSSBR15_KHz15,
		lteasn.RSConfigSSBNRR15_SubcarrierSpacingSSBR15_KHz30, lteasn.RSConfigSSBNRR15_SubcarrierSpacingSSBR15_KHz120)
	v.MeasObject.MeasObjectNRR15 = nr
	return v
}

func encodeTrigger(t rrc.Trigger) lteasn.ReportConfigToAddMod {
	v := lteasn.ReportConfigToAddMod{ReportConfigId: t.ID}
	if t.Event != mobility.B1 {
		event := &lteasn.ReportConfigEUTRA_TriggerType_Event{Hysteresis: t.Hysteresis, TimeToTrigger: t.TimeToTrigger}
		if t.Event == mobility.A2 {
			uper.Make(&event.EventId.EventA2).A2Threshold.ThresholdRSRP = &t.Level
		} else {
			uper.Make(&event.EventId.EventA3).A3Offset = t.Level
		}
		v.ReportConfig.ReportConfigEUTRA = &lteasn.ReportConfigEUTRA{
			TriggerType:     lteasn.ReportConfigEUTRA_TriggerType{Event: event},
			TriggerQuantity: lteasn.ReportConfigEUTRA_TriggerQuantity_Rsrp,
			ReportQuantity:  lteasn.ReportConfigEUTRA_ReportQuantity_SameAsTriggerQuantity,
			MaxReportCells:  mobility.MaxNeighbours, ReportInterval: t.Interval, ReportAmount: lteasn.ReportConfigEUTRA_ReportAmount(t.Amount),
		}
		return v
	}
	event := &lteasn.ReportConfigInterRAT_TriggerType_Event{Hysteresis: t.Hysteresis, TimeToTrigger: t.TimeToTrigger}
	uper.Make(&event.EventId.EventB1NRR15).B1ThresholdNRR15.NrRSRPR15 = &t.Level
	v.ReportConfig.ReportConfigInterRAT = &lteasn.ReportConfigInterRAT{
		TriggerType:             lteasn.ReportConfigInterRAT_TriggerType{Event: event},
		ReportQuantityCellNRR15: &lteasn.ReportQuantityNRR15{SsRsrp: true},
		MaxReportCells:          mobility.MaxNeighbours, ReportInterval: t.Interval, ReportAmount: t.Amount,
	}
	return v
}

// decodeTrigger gives no event for a kind that is not modelled.
func decodeTrigger(v lteasn.ReportConfigToAddMod) rrc.Trigger {
	t := rrc.Trigger{ID: v.ReportConfigId}
	if c := v.ReportConfig.ReportConfigEUTRA; c != nil && c.TriggerQuantity == lteasn.ReportConfigEUTRA_TriggerQuantity_Rsrp {
		e := orEmpty(c.TriggerType.Event)
		t.Hysteresis, t.TimeToTrigger, t.Interval, t.Amount = e.Hysteresis, e.TimeToTrigger, c.ReportInterval, uper.Enum(c.ReportAmount)
		if rsrp := orEmpty(e.EventId.EventA2).A2Threshold.ThresholdRSRP; rsrp != nil {
			t.Event, t.Level = mobility.A2, *rsrp
		}
		if a3 := e.EventId.EventA3; a3 != nil {
			t.Event, t.Level = mobility.A3, a3.A3Offset
		}
	}
	if c := v.ReportConfig.ReportConfigInterRAT; c != nil {
		e := orEmpty(c.TriggerType.Event)
		if rsrp := orEmpty(e.EventId.EventB1NRR15).B1ThresholdNRR15.NrRSRPR15; rsrp != nil {
			t.Event, t.Level, t.Hysteresis, t.TimeToTrigger = mobility.B1, *rsrp, e.Hysteresis, e.TimeToTrigger
			t.Interval, t.Amount = c.ReportInterval, c.ReportAmount
		}
	}
	return t
}

func (m *MeasurementReport) encode() (uper.Value, error) {
	ies := new(lteasn.MeasurementReportR8IEs)
	results := &ies.MeasResults
	results.MeasId = int64(m.ID)
	results.MeasResultPCell = lteasn.MeasResults_MeasResultPCell{RsrpResult: rrc.EncodeRSRP(mobility.EUTRA, m.ServingLevel), RsrqResult: usualRSRQ}
	switch {
	case len(m.Neighbours) == 0:
	case m.RAT == mobility.EUTRA:
		uper.Make(&results.MeasResultNeighCells).MeasResultListEUTRA = rrc.Each(m.Neighbours, func(n mobility.Neighbour) (v lteasn.MeasResultEUTRA) {
			v.PhysCellId, v.MeasResult.RsrpResult = int64(n.PCI), new(rrc.EncodeRSRP(mobility.EUTRA, n.Level))
			return v
		})
	default:
		uper.Make(&results.MeasResultNeighCells).MeasResultNeighCellListNRR15 = rrc.Each(m.Neighbours, func(n mobility.Neighbour) (v lteasn.MeasResultCellNRR15) {
			v.PciR15, v.MeasResultCellR15.RsrpResultR15 = int64(n.PCI), new(rrc.EncodeRSRP(mobility.NR, n.Level))
			return v
		})
	}
	v := new(lteasn.MeasurementReport)
	uper.Make(&v.CriticalExtensions.C1).MeasurementReportR8 = ies
	return onULDCCH(lteasn.ULDCCHMessageType_C1{MeasurementReport: v}), rrc.CheckRAT(m.RAT)
}

func (m *MeasurementReport) decode(v *lteasn.MeasurementReport) error {
	ies := orEmpty(v.CriticalExtensions.C1).MeasurementReportR8
	if ies == nil {
		return rrc.ErrCriticalExtension
	}
	results := &ies.MeasResults
	m.ID, m.RAT = mobility.MeasID(results.MeasId), mobility.EUTRA
	m.ServingLevel = rrc.DecodeRSRP(mobility.EUTRA, results.MeasResultPCell.RsrpResult)
	add := func(rat mobility.RAT, pci int64, rsrp *int64) {
		if rsrp != nil {
			m.RAT, m.Neighbours = rat, append(m.Neighbours, mobility.Neighbour{PCI: mobility.PCI(pci), Level: rrc.DecodeRSRP(rat, *rsrp)})
		}
	}
	neighbours := orEmpty(results.MeasResultNeighCells)
	for _, cell := range neighbours.MeasResultListEUTRA {
		add(mobility.EUTRA, cell.PhysCellId, cell.MeasResult.RsrpResult)
	}
	for _, cell := range neighbours.MeasResultNeighCellListNRR15 {
		add(mobility.NR, cell.PciR15, cell.MeasResultCellR15.RsrpResultR15)
	}
	return nil
}
