package ngap

import (
	"reflect"
	"testing"

	"github.com/cellrig/cellrig/proto/internal/codectest"
)

func TestRandomMessageIsRefusedOrComesBack(t *testing.T) {
	p := codectest.Property[Message]{
		Encode:      Encode,
		Decode:      func(b []byte, _ Message) (Message, error) { return Decode(b) },
		Rounded:     "NGSetupRequest.PagingDRX",
		Conditional: "NGSetupRequest.GNB UEContextReleaseCommand.UEIDs Location Target.NGENB",
	}
	for _, e := range examples {
		p.Examples = append(p.Examples, e.m)
	}
	p.Check(t)
}

func TestRandomTransferIsRefusedOrComesBack(t *testing.T) {
	codectest.Property[transfer]{
		Examples: transferExamples,
		Encode:   encodeTransfer,
		Decode: func(b []byte, sent transfer) (transfer, error) {
			got := reflect.New(reflect.TypeOf(sent).Elem()).Interface().(transfer)
			_, err := readTransfer(got, b, false)
			return got, err
		},
		Rounded: "VisitedCell.Stayed SetupRequestTransfer.EBIs ModifyRequestTransfer.EBIs",
	}.Check(t)
}
