package nas5gs

import (
	"fmt"
	"strings"
	"testing"

	"github.com/cellrig/cellrig/proto/internal/nasframe/nastest"
	"github.com/cellrig/cellrig/proto/nasie"
	"github.com/cellrig/cellrig/proto/security"
)

var (
	toS1 = ContainerToS1{Sequence: 100}
	toN1 = ContainerToN1{MAC: [4]byte{1, 2, 3, 4}, Ciphering: security.NEA1, Integrity: security.NIA2, NCC: 5, KSI: nasie.MappedKSI(3)}
)

// unaligned returns the bits before an OCTET STRING of unaligned PER, and then that string.
func unaligned(bits string, value []byte) []byte {
	bits = strings.ReplaceAll(bits, " ", "")
	for _, octet := range append([]byte{byte(len(value))}, value...) {
		bits += fmt.Sprintf("%08b", octet)
	}
	b := make([]byte, (len(bits)+7)/8)
	for i, bit := range bits {
		b[i/8] |= byte(bit-'0') << (7 - i%8)
	}
	return b
}

func TestTsharkReadsTheTransparentContainersWhereNGAPAndRRCCarryThem(t *testing.T) {
	const s1, n1 = ".seq_no=100", ".msg_auth_code=0x01020304;.mm.nas_sec_algo_enc=1;.mm.nas_sec_algo_ip=2;.ncc=5;.mm.tsc=1;.mm.nas_key_set_id=3"
	for dissector, messages := range map[string][][]byte{
		"ngap": { // Handover Command and Handover Request, each with its handover type
			append(nastest.Octets(t, "200c000e 000002 001d000120 0027000201"), toS1.Bytes()...),
			append(nastest.Octets(t, "000d0015 000002 001d000140 0025000908"), toN1.Bytes()...),
		},
		"nr-rrc.dl.dcch": { // MobilityFromNRCommand, and RRCReconfiguration with a masterKeyUpdate
			unaligned("0 1000 00 0 100 000 00000011 00100000 00000000 00000000", toS1.Bytes()),
			unaligned("0 0000 00 0 00001 00010000 0 1 1 000", toN1.Bytes()),
		},
	} {
		for i, packet := range nastest.Dissect(t, dissector, messages) {
			packet.Check(t, dissector, []string{s1, n1}[i], map[string]string{"": "nas_5gs"})
		}
	}
}

func TestTheTransparentContainersReadBackAndAreRefusedIfCut(t *testing.T) {
	if got, err := ParseContainerToS1(toS1.Bytes()); err != nil || got != toS1 {
		t.Errorf("got %+v, %v", got, err)
	}
	if got, err := ParseContainerToN1(append(toN1.Bytes(), 0xff)); err != nil || got != toN1 {
		t.Errorf("got %+v, %v", got, err)
	}
	if _, err := ParseContainerToS1(nil); err == nil {
		t.Error("an empty container was read")
	}
	if _, err := ParseContainerToN1(toN1.Bytes()[:7]); err == nil {
		t.Error("a cut container was read")
	}
}
