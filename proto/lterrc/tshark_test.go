package lterrc

import (
	"fmt"
	"strings"
	"testing"

	"github.com/cellrig/cellrig/internal/asn1gen/tshark"
	"github.com/cellrig/cellrig/internal/testenv"
	"github.com/cellrig/cellrig/proto/internal/rrc"
	"github.com/cellrig/cellrig/proto/mobility"
)

func frameOf(c Channel, pdu []byte, fields string) tshark.Frame {
	return tshark.Frame{Dissector: "lte-rrc." + c.String(), PDU: pdu, Fields: fields}
}

func TestTsharkFindsWhatWasEncoded(t *testing.T) {
	var frames []tshark.Frame
	for _, s := range samples {
		frames = append(frames, frameOf(s.message.Channel(), must(Encode(s.message)), s.fields))
	}
	for i, name := range tshark.Names(t, frames) {
		if want := samples[i].message.MessageName(); name != want {
			t.Errorf("%s: tshark calls it %q", want, name)
		}
	}
	wrapped := must(EncodeRadioAccessCapability([]CapabilityContainer{{RATEUTRA, must(EncodeEUTRACapability([]uint16{20}, nil))}}))
	tshark.Check(t, append(frames, preparationFrame(), tshark.Frame{Dissector: "lte-rrc.ue_radio_access_cap_info", PDU: wrapped, Fields: "bandEUTRA=20+"}))
}

func TestTsharkFindsInTheCorpusWhatWasDecoded(t *testing.T) {
	var frames []tshark.Frame
	for _, row := range testenv.Corpus(t, "lte-rrc") {
		channel, b := rowPDU(row)
		m, _ := Decode(channel, b)
		var fields string
		switch m := m.(type) {
		case *SIB1:
			fields = fmt.Sprintf("trackingAreaCode=%04x cellIdentity=%08x q_RxLevMin=%d freqBandIndicator=%d", m.TAC, m.Cell<<4, m.QRxLevMin/2, m.Band)
		case *SystemInformation:
			fields = fmt.Sprint("t300=", must(rrc.EncodeT300[uint8](m.SIB2.T300)))
		case *SecurityModeCommand:
			fields = fmt.Sprintf("cipheringAlgorithm=%d integrityProtAlgorithm=%d", m.Ciphering, m.Integrity)
		case *Reconfiguration:
			var bearers []string
			for _, d := range m.AddDRBs {
				if !d.Existing {
					bearers = append(bearers, fmt.Sprint(d.EBI))
				}
			}
			fields = "eps_BearerIdentity=" + strings.Join(bearers, ",")
			if to := m.Mobility; to != nil {
				fields += fmt.Sprintf(" targetPhysCellId=%d newUE_Identity=%04x t304=%d nextHopChainingCount=%d",
					to.PCI, to.CRNTI, must(rrc.EncodeT304(to.T304)), m.Security.NCC)
			}
			if added := m.Measurements.Add; len(added) > 0 && added[0].Event == mobility.A3 {
				fields += fmt.Sprintf(" a3_Offset=%v+", 2*added[0].Offset)
			} else if len(added) > 0 {
				fields += fmt.Sprintf(" carrierFreq_r15=%d nr_RSRP_r15=%d", added[0].Frequency, added[0].Threshold+156)
			}
		case *MeasurementReport:
			fields = fmt.Sprintf("measId=%d physCellId=%d rsrpResult=%d,%d", m.ID, m.Neighbours[0].PCI, m.ServingLevel+141, m.Neighbours[0].Level+141)
		case *Release:
			fields = fmt.Sprint("releaseCause=", releaseCauses[m.Cause])
		case *CapabilityInformation:
			if len(m.Containers) == 0 || m.Containers[0].RAT != RATEUTRA {
				continue
			}
			fields = fmt.Sprint("supportedBandListEUTRA=", len(must(DecodeEUTRACapability(m.Containers[0].Value))))
		default:
			continue
		}
		frames = append(frames, frameOf(channel, b, fields))
	}
	tshark.Check(t, frames)
}
