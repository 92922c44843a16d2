package nrrrc

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/pcapgo"

	"github.com/cellrig/cellrig/internal/testenv"
	"github.com/cellrig/cellrig/proto/internal/rrc"
)

// frame is a PDU, with what tshark must find in it, in the form of samples.
type frame struct {
	dissector string
	pdu       []byte
	fields    string
}

func exportedPDUs(frames []frame) *bytes.Buffer {
	const linkType, tagDissector = 252, 12
	var capture bytes.Buffer
	w := pcapgo.NewWriter(&capture)
	must(0, w.WriteFileHeader(1<<18, linkType))
	for _, f := range frames {
		name := "nr-rrc." + f.dissector
		name += strings.Repeat("\x00", -len(name)&3)
		data := binary.BigEndian.AppendUint16([]byte{0, tagDissector}, uint16(len(name)))
		data = slices.Concat(data, []byte(name), make([]byte, 4), f.pdu)
		must(0, w.WritePacket(gopacket.CaptureInfo{CaptureLength: len(data), Length: len(data)}, data))
	}
	return &capture
}

// checkWithTshark wants each frame to have its fields, and to draw no complaint.
func checkWithTshark(t *testing.T, frames []frame) {
	columns := []string{"_ws.malformed", "_ws.expert.message"}
	for _, f := range frames {
		for field := range strings.FieldsSeq(f.fields) {
			if name, _, _ := strings.Cut(field, "="); !slices.Contains(columns, "nr-rrc."+name) {
				columns = append(columns, "nr-rrc."+name)
			}
		}
	}
	cmd := exec.Command(testenv.Tool(t, "tshark"), "-n", "-r", "-", "-T", "fields")
	for _, column := range columns {
		cmd.Args = append(cmd.Args, "-e", column)
	}
	var complaints bytes.Buffer
	cmd.Stdin, cmd.Stderr = exportedPDUs(frames), &complaints
	out, err := cmd.Output()
	lines := strings.Split(strings.TrimSuffix(strings.ReplaceAll(string(out), "\r", ""), "\n"), "\n")
	if err != nil || len(lines) != len(frames) {
		t.Fatalf("tshark read %d of %d frames: %v\n%s", len(lines), len(frames), err, &complaints)
	}
	// Later versions of tshark spell booleans out.
	digits := strings.NewReplacer("True", "1", "False", "0")
	for i, f := range frames {
		cells := strings.Split(digits.Replace(lines[i]), "\t")
		if cells[0]+cells[1] != "" {
			t.Errorf("%s %.40x: %s %s", f.dissector, f.pdu, cells[0], cells[1])
		}
		for field := range strings.FieldsSeq(f.fields) {
			name, want, _ := strings.Cut(field, "=")
			if got := cells[slices.Index(columns, "nr-rrc."+name)]; got != want {
				t.Errorf("%s %.40x: tshark has %s=%s, want %s", f.dissector, f.pdu, name, got, want)
			}
		}
	}
}

func TestTsharkFindsWhatWasEncoded(t *testing.T) {
	var frames []frame
	for _, s := range samples {
		frames = append(frames, frame{s.message.Channel().String(), must(Encode(s.message)), s.fields})
	}
	nr := CapabilityContainer{RATNR, must(EncodeNRCapability([]uint16{78}))}
	frames = append(frames, frame{"ue_radio_access_cap_info", must(EncodeRadioAccessCapability([]CapabilityContainer{nr})), "bandNR=78"})
	// The second container can only be found behind the fragments of the first.
	padded := CapabilityContainer{RATNR, append(must(EncodeNRCapability([]uint16{3})), make([]byte, 40000)...)}
	frames = append(frames, frame{"ul.dcch", must(Encode(&CapabilityInformation{Containers: []CapabilityContainer{padded, nr}})), "bandNR=3,78"})
	checkWithTshark(t, frames)
}

func TestTsharkFindsInTheCorpusWhatWasDecoded(t *testing.T) {
	var frames []frame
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
		frames = append(frames, frame{channel.String(), b, fields})
	}
	checkWithTshark(t, frames)
}
