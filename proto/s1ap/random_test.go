package s1ap

import (
	"reflect"
	"testing"

	"github.com/cellrig/cellrig/proto/internal/codectest"
)

func TestRandomMessageIsRefusedOrComesBack(t *testing.T) {
	p := codectest.Property[Message]{
		Encode:      Encode,
		Decode:      func(b []byte, _ Message) (Message, error) { return Decode(b) },
		Rounded:     "S1SetupRequest.PagingDRX",
		Conditional: "Target.NGENB STMSI UEContextReleaseCommand.UEIDs",
	}
	for _, e := range examples {
		p.Examples = append(p.Examples, e.m)
	}
	p.Check(t)
}

func TestRandomTransparentContainerIsRefusedOrComesBack(t *testing.T) {
	codectest.Property[transparent]{
		Examples: transparentExamples,
		Encode:   encodeTransparent,
		Decode: func(b []byte, sent transparent) (transparent, error) {
			got := reflect.New(reflect.TypeOf(sent).Elem()).Interface().(transparent)
			return got, readTransparent(got, b)
		},
		Rounded: "VisitedCell.Stayed",
	}.Check(t)
}
