package nas5gs

import (
	"fmt"

	"github.com/cellrig/cellrig/proto/security"
)

// ContainerToS1 is the N1 mode to S1 mode NAS transparent container (TS 24.501 §9.11.2.7). Its value part travels in
// NGAP's NAS Security Parameters from NG-RAN and in RRC's nas-SecurityParamFromNR.
type ContainerToS1 struct {
	Sequence uint8 // of the downlink NAS COUNT from which KASME' is derived
}

// Bytes returns the value part.
func (c ContainerToS1) Bytes() []byte { return []byte{c.Sequence} }

// ParseContainerToS1 reads a value part.
func ParseContainerToS1(b []byte) (ContainerToS1, error) {
	if len(b) != 1 {
		return ContainerToS1{}, fmt.Errorf("the N1 mode to S1 mode NAS transparent container has %d octets, not 1", len(b))
	}
	return ContainerToS1{b[0]}, nil
}

// ContainerToN1 is the S1 mode to N1 mode NAS transparent container (TS 24.501 §9.11.2.9). Its value part travels in
// NGAP's NASC and in RRC's nas-Container.
type ContainerToN1 struct {
	MAC       [4]byte
	Ciphering security.Ciphering
	Integrity security.Integrity
	NCC       security.NCC // of the next hop key from which KAMF' is derived
	KSI       KSI
}

// Bytes returns the value part, with each field cut to its width.
func (c ContainerToN1) Bytes() []byte {
	return append(c.MAC[:], byte(c.Ciphering)<<4|byte(c.Integrity)&0xf, byte(c.NCC&security.MaxNCC)<<4|byte(c.KSI)&0xf, 0, 0)
}

// ParseContainerToN1 reads a value part. It passes over the spare octets and any after them, though the MAC covers
// all that follows it (§4.4.3.3).
func ParseContainerToN1(b []byte) (ContainerToN1, error) {
	const length = 8
	if len(b) < length {
		return ContainerToN1{}, fmt.Errorf("the S1 mode to N1 mode NAS transparent container has %d octets, not %d", len(b), length)
	}
	return ContainerToN1{
		MAC: [4]byte(b), Ciphering: security.Ciphering(b[4] >> 4), Integrity: security.Integrity(b[4] & 0xf),
		NCC: security.NCC(b[5]>>4) & security.MaxNCC, KSI: KSI(b[5] & 0xf),
	}, nil
}
