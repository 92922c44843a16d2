// Package mobility holds what NR RRC and LTE RRC say alike about measurement, handover and re-establishment, so
// that a procedure can be written once for both. Packages nrrrc and lterrc encode it.
package mobility

import (
	"time"

	"github.com/cellrig/cellrig/proto/internal/enum"
	"github.com/cellrig/cellrig/proto/security"
)

// RAT is the radio of a carrier or a cell.
type RAT uint8

// The radios.
const (
	NR RAT = iota
	EUTRA
)

func (r RAT) String() string { return enum.Name(r, "RAT", 0, "NR", "E-UTRA") }

// PCI is a physical cell identity: 0 to 1007 on NR, and 0 to 503 on E-UTRA.
type PCI uint16

// CRNTI identifies a connected UE within its cell.
type CRNTI uint16

// ShortMAC is a shortMAC-I: the low 16 bits of the MAC-I by which a UE proves that a connection was its own.
type ShortMAC uint16

// Target is the cell that a handover takes a UE to.
type Target struct {
	PCI       PCI
	Frequency *uint32       // the NR-ARFCN of its SSB, or its EARFCN; nil means that of the source cell
	CRNTI     CRNTI         // the UE's identity there
	T304      time.Duration // one of T304Values
}

// T304Values returns the values that T304 can have on either radio, in rising order.
func T304Values() []time.Duration { return milliseconds(50, 100, 150, 200, 500, 1000, 2000, 10000) }

// Algorithms protect the radio bearers. Spare ones pass both ways, for the UE to refuse.
type Algorithms struct {
	Ciphering security.Ciphering
	Integrity security.Integrity
}

// ReestablishmentCause says why a UE lost its connection.
type ReestablishmentCause uint8

// The re-establishment causes.
const (
	ReconfigurationFailure ReestablishmentCause = iota
	HandoverFailure
	OtherFailure // such as that of the radio link
)

// String returns the ASN.1 name, such as handoverFailure.
func (c ReestablishmentCause) String() string {
	return enum.Name(c, "cause", 0, "reconfigurationFailure", "handoverFailure", "otherFailure", "spare1")
}

// ReestablishmentRequest names a lost connection, by the cell that had it and the UE's identity there.
type ReestablishmentRequest struct {
	CRNTI    CRNTI
	PCI      PCI
	ShortMAC ShortMAC
	Cause    ReestablishmentCause
}

// ReestablishmentInfo lets the target of a handover know the UE, should that come with a ReestablishmentRequest.
type ReestablishmentInfo struct {
	SourcePCI PCI
	ShortMAC  ShortMAC // for the target cell
}

func milliseconds(values ...time.Duration) []time.Duration {
	for i := range values {
		values[i] *= time.Millisecond
	}
	return values
}
