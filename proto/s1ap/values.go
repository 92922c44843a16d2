package s1ap

import (
	"slices"

	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/internal/ap"
	"github.com/cellrig/cellrig/proto/internal/enum"
)

// MMEUEID is the MME's number for a UE (TS 36.413 §9.2.3.3).
type MMEUEID uint32

// ENBUEID is the eNB's number for a UE: 24 bits (TS 36.413 §9.2.3.4).
type ENBUEID uint32

// MaxENBUEID is the highest eNB UE S1AP ID.
const MaxENBUEID ENBUEID = 1<<24 - 1

// UEIDs names a UE-associated connection at both ends.
type UEIDs struct {
	MME MMEUEID
	ENB ENBUEID
}

// IDs returns u, so that a message that embeds it is a UEMessage.
func (u UEIDs) IDs() UEIDs { return u }

// Connection names a UE-associated connection by either end's identity, or both.
type Connection struct {
	MME *MMEUEID
	ENB *ENBUEID
}

// Location says where a UE is: in a cell and its tracking area. The zero value is no location.
type Location struct {
	Cell ident.ECGI
	TAI  ident.TAI
}

// IsZero reports whether l is no location.
func (l Location) IsZero() bool { return l == Location{} }

// SupportedTA is a tracking area that an eNB serves.
type SupportedTA struct {
	TAC   ident.TAC
	PLMNs []ident.PLMN // 1 to 6
}

// ServedGUMMEIs stands for every GUMMEI made of one of its PLMNs, one of its groups and one of its codes.
type ServedGUMMEIs struct {
	PLMNs  []ident.PLMN
	Groups []uint16
	Codes  []uint8
}

// Has reports whether g is among them.
func (s ServedGUMMEIs) Has(g ident.GUMMEI) bool {
	return slices.Contains(s.PLMNs, g.PLMN) && slices.Contains(s.Groups, g.MME.Group) && slices.Contains(s.Codes, g.MME.Code)
}

// EstablishmentCause is why the UE set up its RRC connection, numbered as in LTE RRC (TS 36.413 §9.2.1.3a).
type EstablishmentCause uint8

// The establishment causes.
const (
	EstablishmentEmergency EstablishmentCause = iota
	EstablishmentHighPriorityAccess
	EstablishmentMTAccess
	EstablishmentMOSignalling
	EstablishmentMOData
	EstablishmentDelayTolerantAccess
	EstablishmentMOVoiceCall
	EstablishmentMOExceptionData

	// EstablishmentNotAvailable is what Decode gives when the eNB left the cause out. It cannot be sent.
	EstablishmentNotAvailable EstablishmentCause = 255
)

func (c EstablishmentCause) String() string {
	if c == EstablishmentNotAvailable {
		return "notAvailable"
	}
	return enum.Name(c, "cause", EstablishmentEmergency, "emergency", "highPriorityAccess", "mt-Access", "mo-Signalling",
		"mo-Data", "delay-TolerantAccess", "mo-VoiceCall", "mo-ExceptionData")
}

// GUMMEIType says where a registered MME's identity comes from. Zero is not to say. Package lterrc numbers these alike.
type GUMMEIType uint8

// The types of GUMMEI.
const (
	GUMMEINative GUMMEIType = iota + 1
	GUMMEIMapped            // from 2G or 3G
	GUMMEIMappedFrom5G
)

func (t GUMMEIType) String() string {
	return enum.Name(t, "type", 0, "none", "native", "mapped", "mappedFrom5G")
}

// PagingDRX is a paging cycle in radio frames (TS 36.413 §9.2.1.16). Zero is none.
type PagingDRX uint16

// The paging cycles.
const (
	DRX32  PagingDRX = 32
	DRX64  PagingDRX = 64
	DRX128 PagingDRX = 128
	DRX256 PagingDRX = 256
)

// PagingIndex returns the UE identity index value of a subscriber: the IMSI modulo 1024 (TS 36.304 §7.1).
func PagingIndex(imsi ident.IMSI) (index uint16) {
	for _, digit := range []byte(imsi) {
		index = (10*index + uint16(digit-'0')) % 1024
	}
	return index
}

// Algorithms is a set of ciphering or integrity algorithms, laid out as S1AP's 16 bits: the highest is
// algorithm 1. Algorithm 0 has no bit, since every UE has it (TS 36.413 §9.2.1.40).
type Algorithms uint16

// Has reports whether the set holds algorithm n: 2 asks for EEA2 in a set of ciphers. It always holds 0.
func (a Algorithms) Has(n uint8) bool { return ap.Algorithms(a).Has(n) }

// With returns the set with algorithm n added.
func (a Algorithms) With(n uint8) Algorithms { return Algorithms(ap.Algorithms(a).With(n)) }

// String lists the algorithms' numbers, such as "0 1 2".
func (a Algorithms) String() string { return ap.Algorithms(a).String() }

// SecurityCapabilities is the algorithms that a UE has for the radio.
type SecurityCapabilities struct {
	Ciphering, Integrity Algorithms
}
