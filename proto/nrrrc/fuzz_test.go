package nrrrc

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
		testenv.Parsing.Hold(t, len(b), func() { checkOctets(t, Channel(channel)%(BCCHBCH+1), b) })
	})
}

// These come on no channel: capabilities, and what one station tells another.
func FuzzContainer(f *testing.F) {
	f.Add(must(EncodeNRCapability([]uint16{78}, []uint16{3, 66})))
	f.Add(must(EncodeRadioAccessCapability(preparation.Capabilities)))
	for _, container := range containerFrames() {
		f.Add(container.PDU)
	}
	f.Fuzz(func(t *testing.T, b []byte) {
		testenv.Parsing.Hold(t, len(b), func() {
			codectest.Stable(t, b, func(bands []uint16) ([]byte, error) { return EncodeNRCapability(bands, nil) }, DecodeNRCapability)
			codectest.Stable(t, b, EncodeReconfiguration, DecodeReconfiguration)
			codectest.Stable(t, b, EncodeRadioAccessCapability, DecodeRadioAccessCapability)
			codectest.Stable(t, b, EncodeHandoverPreparation, DecodeHandoverPreparation)
			codectest.Stable(t, b, EncodeHandoverCommand, DecodeHandoverCommand)
		})
	})
}
