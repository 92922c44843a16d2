package lterrc

import (
	"testing"

	"github.com/cellrig/cellrig/internal/testenv"
	"github.com/cellrig/cellrig/proto/internal/codectest"
)

func FuzzDecode(f *testing.F) {
	for _, s := range samples {
		f.Add(uint8(s.message.Channel()), must(Encode(s.message)))
	}
	f.Fuzz(func(t *testing.T, channel uint8, b []byte) {
		testenv.Parsing.Hold(t, len(b), func() { checkOctets(t, Channel(channel)%(MCCH+1), b) })
	})
}

// These come on no channel: capabilities, and what one station tells another.
func FuzzContainer(f *testing.F) {
	f.Add(must(EncodeEUTRACapability([]uint16{3, 66}, []uint16{78})))
	f.Add(must(EncodeRadioAccessCapability(preparation.Capabilities)))
	f.Add(must(EncodeHandoverPreparation(preparation)))
	f.Add(must(EncodeHandoverCommand(must(Encode(handover)))))
	f.Fuzz(func(t *testing.T, b []byte) {
		testenv.Parsing.Hold(t, len(b), func() {
			codectest.Stable(t, b, func(bands []uint16) ([]byte, error) { return EncodeEUTRACapability(bands, nil) }, DecodeEUTRACapability)
			codectest.Stable(t, b, EncodeRadioAccessCapability, DecodeRadioAccessCapability)
			codectest.Stable(t, b, EncodeHandoverPreparation, DecodeHandoverPreparation)
			codectest.Stable(t, b, EncodeHandoverCommand, DecodeHandoverCommand)
		})
	})
}
