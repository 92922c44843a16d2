package nrrrc

import (
	"errors"
	"slices"
	"testing"

	"github.com/cellrig/cellrig/proto/internal/codectest"
)

func TestRandomMessageIsRefusedOrComesBack(t *testing.T) {
	p := codectest.Property[Message]{
		Encode: func(m Message) ([]byte, error) {
			if r, ok := m.(*Reconfiguration); ok && addsTwice(r.AddDRBs) {
				return nil, errors.ErrUnsupported
			}
			return Encode(m)
		},
		Decode:      func(b []byte, sent Message) (Message, error) { return Decode(sent.Channel(), b) },
		Rounded:     "Neighbour.Level MeasurementReport.ServingLevel MeasurementReport.RAT Measurement.ReportInterval Reject.WaitTime Release.WaitTime SIB1.T300 SIB1.QRxLevMin",
		Conditional: "Measurement.Offset Measurement.Threshold DRB.Unacknowledged DRB.Existing Reconfiguration.ReestablishPDCP",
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
	}.Check(t)
}

// addsTwice reports whether two DRBs share an ID, so that there is no telling which RLC bearer is whose.
func addsTwice(drbs []DRB) bool {
	for i, d := range drbs {
		if slices.ContainsFunc(drbs[:i], func(other DRB) bool { return other.ID == d.ID }) {
			return true
		}
	}
	return false
}
