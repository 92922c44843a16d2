package nrrrc

import (
	"fmt"
	"strings"
	"testing"

	"github.com/cellrig/cellrig/internal/asn1gen/tshark"
	"github.com/cellrig/cellrig/internal/testenv"
	"github.com/cellrig/cellrig/proto/internal/rrc"
)

func frameOf(dissector string, pdu []byte, fields string) tshark.Frame {
	return tshark.Frame{Dissector: "nr-rrc." + dissector, PDU: pdu, Fields: fields}
}

func TestTsharkFindsWhatWasEncoded(t *testing.T) {
	var frames []tshark.Frame
	for _, s := range samples {
		frames = append(frames, frameOf(s.message.Channel().String(), must(Encode(s.message)), s.fields))
	}
	nr := CapabilityContainer{RATNR, must(EncodeNRCapability([]uint16{78}, nil))}
	frames = append(frames, frameOf("ue_radio_access_cap_info", must(EncodeRadioAccessCapability([]CapabilityContainer{nr})), "bandNR=78"))
	// The second container can only be found behind the fragments of the first.
	padded := CapabilityContainer{RATNR, append(must(EncodeNRCapability([]uint16{3}, nil)), make([]byte, 40000)...)}
	frames = append(frames, frameOf("ul.dcch", must(Encode(&CapabilityInformation{Containers: []CapabilityContainer{padded, nr}})), "bandNR=3,78"))
	tshark.Check(t, append(frames, containerFrames()...))
}

func TestTsharkFindsInTheCorpusWhatWasDecoded(t *testing.T) {
	var frames []tshark.Frame
	for _, row := range testenv.Corpus(t, "nr-rrc") {
		channel, b := rowPDU(row)
		m, _ := Decode(channel, b)
		var fields string
		switch m := m.(type) {
		case *SetupRequest:
			fields = fmt.Sprintf("establishmentCause=%d randomValue=%010x", m.Cause, m.Identity<<1)
		case *SecurityModeCommand:
			fields = fmt.Sprintf("cipheringAlgorithm=%d integrityProtAlgorithm=%d", m.Ciphering, m.Integrity)
		case *Reconfiguration:
			fields = "pdu_Session=" + strings.Join(rrc.Each(m.AddDRBs, func(d DRB) string { return fmt.Sprint(d.Session) }), ",")
		case *CapabilityInformation:
			// Only the count: tshark's bandNR also covers the bands within combinations.
			fields = fmt.Sprint("supportedBandListNR=", len(must(DecodeNRCapability(m.Containers[0].Value))))
		default:
			continue
		}
		frames = append(frames, frameOf(channel.String(), b, fields))
	}
	tshark.Check(t, frames)
}
