package protect

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/cellrig/cellrig/internal/testenv"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/security"
)

// Both ends of these captures are other people's software. Each message is opened as its receiver would, and sealed
// again as its sender would.
func TestCaptured5GSMessagesAreOpenedAndSealedFromTheSubscribersKeys(t *testing.T) {
	k, _ := hex.DecodeString("465b5ce8b199b49faa5f0a2ee238a6bc")
	opc, _ := hex.DecodeString("e8ed289deba952e4283b54e88e6183ca")
	usim, plmn := security.Credentials{K: security.Key128(k), OPc: security.Key128(opc)}, ident.MustPLMN("999", "70")
	for n := 1; n <= 3; n++ {
		capture, err := os.ReadFile(testenv.Data(t, fmt.Sprintf("corpus/pcap/keyed-5g-nea%d.pcap", n)))
		if err != nil {
			t.Fatal(err)
		}
		var ends [2]*NAS5GS // by the direction in which each sends
		var opened []string
		for _, row := range testenv.Tshark(t, capture, "ngap", "sctp.srcport", "ngap.NAS_PDU", "ngap.pDUSessionNAS_PDU") {
			direction := security.Uplink
			if row[0] == "38412" {
				direction = security.Downlink
			}
			for _, text := range strings.FieldsFunc(row[1]+","+row[2], func(r rune) bool { return r == ',' }) {
				pdu, _ := hex.DecodeString(text)
				p, err := nas5gs.Unwrap(pdu)
				if err != nil {
					t.Fatal(err)
				}
				switch m, _ := nas5gs.Decode(p.Payload); m := m.(type) {
				case *nas5gs.AuthenticationRequest:
					r, _ := usim.Verify([16]byte(m.RAND), [16]byte(m.AUTN))
					kamf := security.KAMF(security.KSEAF(security.KAUSF(r.CK, r.IK, plmn, [16]byte(m.AUTN)), plmn), "999700000000001", m.ABBA)
					ends = [2]*NAS5GS{NewNAS5GS(m.KSI, kamf, security.Uplink), NewNAS5GS(m.KSI, kamf, security.Downlink)}
				case *nas5gs.SecurityModeCommand:
					ends[0].Select(m.Ciphering, m.Integrity)
					ends[1].Select(m.Ciphering, m.Integrity)
				}
				if p.Header == nas5gs.Plain {
					continue
				}
				plain, err := ends[opposite(direction)].Open(p)
				if err != nil {
					t.Fatalf("NEA%d, after %v: %v", n, opened, err)
				}
				m, err := nas5gs.Decode(plain)
				if err != nil || !bytes.Equal(ends[direction].Seal(p.Header, plain), pdu) {
					t.Fatalf("NEA%d, after %v: %x is not sealed as it was (%v)", n, opened, plain, err)
				}
				opened = append(opened, Named(m).MessageName())
				if _, err := ends[opposite(direction)].Open(p); err == nil {
					t.Errorf("NEA%d: a replay of %s passes", n, m.MessageName())
				}
			}
		}
		if !slices.Contains(opened, "REGISTRATION ACCEPT") || !slices.Contains(opened, "PDU SESSION ESTABLISHMENT ACCEPT") {
			t.Errorf("NEA%d: only %v were opened", n, opened)
		}
	}
}

func TestCountIsEstimatedAcrossLossAndWrap(t *testing.T) {
	ue, amf := NewNAS5GS(0, security.Key256{1}, security.Uplink), NewNAS5GS(0, security.Key256{1}, security.Downlink)
	ue.Select(security.NEA2, security.NIA2)
	amf.Select(security.NEA2, security.NIA2)
	for i := range 2000 {
		p, _ := nas5gs.Unwrap(ue.Seal(nas5gs.IntegrityCiphered, []byte{0x7e, 0, 0x43}))
		if i%200 != 0 {
			continue
		}
		if _, err := amf.Open(p); err != nil || amf.LastUplink() != security.Count(i) {
			t.Fatalf("message %d got COUNT %d (%v)", i, amf.LastUplink(), err)
		}
	}
}
