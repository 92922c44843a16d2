package lterrc

import (
	"testing"

	"github.com/cellrig/cellrig/proto/internal/codectest"
)

func TestRandomMessageIsRefusedOrComesBack(t *testing.T) {
	p := codectest.Property[Message]{
		Encode:      Encode,
		Decode:      func(b []byte, sent Message) (Message, error) { return Decode(sent.Channel(), b) },
		Rounded:     "Neighbour.Level MeasurementReport.ServingLevel MeasurementReport.RAT Measurement.ReportInterval Reject.WaitTime Reject.ExtendedWaitTime Release.ExtendedWaitTime SIB2.T300 SIB1.QRxLevMin SIB1.Band MIB.Bandwidth",
		Conditional: "Measurement.Offset Measurement.Threshold DRB.Unacknowledged DRB.EBI MeasurementReport.ServingPCI",
	}
	for _, e := range samples {
		p.Examples = append(p.Examples, e.message)
	}
	p.Check(t)
}

func TestRandomHandoverPreparationIsRefusedOrComesBack(t *testing.T) {
	codectest.Property[*HandoverPreparation]{
		Examples: []*HandoverPreparation{preparation},
		Encode:   EncodeHandoverPreparation,
		Decode: func(b []byte, _ *HandoverPreparation) (*HandoverPreparation, error) {
			return DecodeHandoverPreparation(b)
		},
		Rounded:     "Measurement.ReportInterval SIB1.QRxLevMin SIB1.Band",
		Conditional: "Measurement.Offset Measurement.Threshold DRB.EBI DRB.Unacknowledged",
	}.Check(t)
}
