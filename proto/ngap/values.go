package ngap

import (
	"net/netip"

	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/internal/ap"
	"github.com/cellrig/cellrig/proto/internal/enum"
)

// AMFUEID is the AMF's number for a UE: 40 bits (TS 38.413 §9.3.3.1).
type AMFUEID uint64

// MaxAMFUEID is the highest AMF UE NGAP ID.
const MaxAMFUEID AMFUEID = 1<<40 - 1

// RANUEID is the RAN node's number for a UE (TS 38.413 §9.3.3.2).
type RANUEID uint32

// UEIDs names a UE-associated connection at both ends.
type UEIDs struct {
	AMF AMFUEID
	RAN RANUEID
}

// IDs returns u, so that a message that embeds it is a UEMessage.
func (u UEIDs) IDs() UEIDs { return u }

// Connection names a UE-associated connection by either end's identity, or both.
type Connection struct {
	AMF *AMFUEID
	RAN *RANUEID
}

// Location says where a UE is (TS 38.413 §9.3.1.16): in a cell and its tracking area, or behind an N3IWF.
// The zero value is no location.
type Location struct {
	Cell  ident.NCGI
	EUTRA bool // the cell is an ng-eNB's, and its identity has 28 bits
	TAI   ident.TAI
	N3IWF netip.AddrPort // the UE's outer address
}

// IsZero reports whether l is no location.
func (l Location) IsZero() bool { return l == Location{} }

// PLMNSlices is a PLMN and the slices supported in it.
type PLMNSlices struct {
	PLMN   ident.PLMN
	Slices []ident.SNSSAI
}

// SupportedTA is a tracking area that a RAN node serves.
type SupportedTA struct {
	TAC   ident.TAC
	PLMNs []PLMNSlices
}

// EstablishmentCause is why the UE set up its RRC connection, numbered as in NR RRC (TS 38.413 §9.3.1.111).
// RRC's spare values, from 10 up, must be passed on as EstablishmentNotAvailable.
type EstablishmentCause uint8

// The establishment causes.
const (
	EstablishmentEmergency EstablishmentCause = iota
	EstablishmentHighPriorityAccess
	EstablishmentMTAccess
	EstablishmentMOSignalling
	EstablishmentMOData
	EstablishmentMOVoiceCall
	EstablishmentMOVideoCall
	EstablishmentMOSMS
	EstablishmentMPSPriorityAccess
	EstablishmentMCSPriorityAccess
	EstablishmentNotAvailable
	EstablishmentMOExceptionData
)

func (c EstablishmentCause) String() string {
	return enum.Name(c, "cause", EstablishmentEmergency, "emergency", "highPriorityAccess", "mt-Access", "mo-Signalling",
		"mo-Data", "mo-VoiceCall", "mo-VideoCall", "mo-SMS", "mps-PriorityAccess", "mcs-PriorityAccess",
		"notAvailable", "mo-ExceptionData")
}

// PagingDRX is a paging cycle in radio frames (TS 38.413 §9.3.1.90). Zero is none.
type PagingDRX uint16

// The paging cycles.
const (
	DRX32  PagingDRX = 32
	DRX64  PagingDRX = 64
	DRX128 PagingDRX = 128
	DRX256 PagingDRX = 256
)

// Algorithms is a set of ciphering or integrity algorithms, laid out as NGAP's 16 bits: the highest is
// algorithm 1. Algorithm 0 has no bit, since every UE has it (TS 38.413 §9.3.1.86).
type Algorithms uint16

// Has reports whether the set holds algorithm n: 2 asks for NEA2 in a set of NR ciphers. It always holds 0.
func (a Algorithms) Has(n uint8) bool { return ap.Algorithms(a).Has(n) }

// With returns the set with algorithm n added.
func (a Algorithms) With(n uint8) Algorithms { return Algorithms(ap.Algorithms(a).With(n)) }

// String lists the algorithms' numbers, such as "0 1 2".
func (a Algorithms) String() string { return ap.Algorithms(a).String() }

// SecurityCapabilities is the algorithms that a UE has for the radio.
type SecurityCapabilities struct {
	NRCiphering, NRIntegrity       Algorithms
	EUTRACiphering, EUTRAIntegrity Algorithms
}
