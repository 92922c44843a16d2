package nas5gs

import (
	"fmt"
	"iter"

	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/security"
)

// KSI is a NAS key set identifier with its type of security context (TS 24.501 §9.11.3.32). KSI(n), for n from
// 0 to 6, is a native context.
type KSI uint8

// NoKey says that no key is available.
const NoKey KSI = 7

const ksiMapped KSI = 8

// MappedKSI returns the identifier of a context that was mapped from EPS.
func MappedKSI(value uint8) KSI { return KSI(value)&NoKey | ksiMapped }

// Value returns the identifier without its type.
func (k KSI) Value() uint8 { return uint8(k & NoKey) }

// Mapped reports whether the context was mapped from EPS.
func (k KSI) Mapped() bool { return k&ksiMapped != 0 }

// HasKey reports whether k names a context, of either type.
func (k KSI) HasKey() bool { return k&NoKey != NoKey }

func (k KSI) String() string {
	switch {
	case !k.HasKey():
		return "no key"
	case k.Mapped():
		return fmt.Sprintf("mapped %d", k.Value())
	}
	return fmt.Sprintf("native %d", k.Value())
}

// PSISet is a set of PDU session identities.
type PSISet uint16

// Has reports whether psi is in the set.
func (s PSISet) Has(psi ident.PSI) bool { return psi != 0 && s&(1<<psi) != 0 }

// With returns the set with psi in it.
func (s PSISet) With(psi ident.PSI) PSISet { return (s | 1<<psi) &^ 1 }

// Without returns the set with psi not in it.
func (s PSISet) Without(psi ident.PSI) PSISet { return s &^ (1 << psi) }

// All yields the members in rising order.
func (s PSISet) All() iter.Seq[ident.PSI] { return members[ident.PSI](uint16(s)) }

// EBI is an EPS bearer identity, 1 to 15. Zero is none.
type EBI uint8

// EBISet is a set of EPS bearer identities.
type EBISet uint16

// Has reports whether ebi is in the set.
func (s EBISet) Has(ebi EBI) bool { return ebi != 0 && s&(1<<ebi) != 0 }

// With returns the set with ebi in it.
func (s EBISet) With(ebi EBI) EBISet { return (s | 1<<ebi) &^ 1 }

// Without returns the set with ebi not in it.
func (s EBISet) Without(ebi EBI) EBISet { return s &^ (1 << ebi) }

// All yields the members in rising order.
func (s EBISet) All() iter.Seq[EBI] { return members[EBI](uint16(s)) }

func members[ID ~uint8](set uint16) iter.Seq[ID] {
	return func(yield func(ID) bool) {
		for id := ID(1); id < 16; id++ {
			if set&(1<<id) != 0 && !yield(id) {
				return
			}
		}
	}
}

// SecurityCapability is a UE security capability (TS 24.501 §9.11.3.54). It keeps its octets, so == tells whether
// the network replayed it exactly. The zero value is an absent IE.
type SecurityCapability struct {
	octets [8]byte
	length uint8
}

// NewSecurityCapability returns the capability of a UE that has those algorithms in 5GS.
func NewSecurityCapability(ciphering []security.Ciphering, integrity []security.Integrity) SecurityCapability {
	return SecurityCapability{[8]byte{algorithmBits(ciphering), algorithmBits(integrity)}, 2}
}

// WithEPS returns the capability of a UE that also has S1 mode, and there the algorithms of those numbers.
func (c SecurityCapability) WithEPS(ciphering []security.Ciphering, integrity []security.Integrity) SecurityCapability {
	c.octets[2], c.octets[3], c.length = algorithmBits(ciphering), algorithmBits(integrity), max(c.length, 4)
	return c
}

func algorithmBits[A ~uint8](algorithms []A) (bits byte) {
	for _, a := range algorithms {
		bits |= 0x80 >> a
	}
	return bits
}

// IsZero reports whether the IE is absent.
func (c SecurityCapability) IsZero() bool { return c.length == 0 }

// SupportsCiphering reports whether the UE has that algorithm in 5GS.
func (c SecurityCapability) SupportsCiphering(a security.Ciphering) bool {
	return c.octets[0]&(0x80>>a) != 0
}

// SupportsIntegrity reports whether the UE has that algorithm in 5GS.
func (c SecurityCapability) SupportsIntegrity(a security.Integrity) bool {
	return c.octets[1]&(0x80>>a) != 0
}

// SupportsEPSCiphering reports whether the UE has the EEA of that number.
func (c SecurityCapability) SupportsEPSCiphering(a security.Ciphering) bool {
	return c.octets[2]&(0x80>>a) != 0
}

// SupportsEPSIntegrity reports whether the UE has the EIA of that number.
func (c SecurityCapability) SupportsEPSIntegrity(a security.Integrity) bool {
	return c.octets[3]&(0x80>>a) != 0
}

// Bytes returns the value of the IE.
func (c SecurityCapability) Bytes() []byte { return c.octets[:c.length] }

// EPSAlgorithms is the EEA and EIA that a UE is to use after it moves to EPS (TS 24.501 §9.11.3.25).
type EPSAlgorithms struct {
	Ciphering security.Ciphering
	Integrity security.Integrity
}

// MobileIdentity is a 5GS mobile identity (TS 24.501 §9.11.3.4). Type says which other field holds it.
type MobileIdentity struct {
	Type   IdentityType
	SUCI   ident.SUCI
	GUTI   ident.GUTI5G
	STMSI  ident.STMSI5G
	IMEI   ident.IMEI
	IMEISV ident.IMEISV
	NAI    string // with IdentitySUCI, in place of SUCI: a network specific identifier
	Octets []byte // the whole value, for a form that no other field holds
}

// MMCapability is the 5GMM capability (TS 24.501 §9.11.3.1).
type MMCapability struct {
	S1Mode         bool
	HandoverAttach bool
	LPP            bool
}

// UEStatus says where a UE is registered (TS 24.501 §9.11.3.56).
type UEStatus struct {
	EMMRegistered bool // in S1 mode
	MMRegistered  bool // in N1 mode
}

// RegistrationResult is the 5GS registration result (TS 24.501 §9.11.3.6).
type RegistrationResult struct {
	Access       Access
	SMSAllowed   bool
	NSSAAPending bool
	Emergency    bool
}

// NetworkFeatures is the 5GS network feature support (TS 24.501 §9.11.3.5).
type NetworkFeatures struct {
	IMSVoice               bool // over 3GPP access
	IMSVoiceNon3GPP        bool
	Emergency              RATSupport
	EmergencyFallback      RATSupport
	InterworkingWithoutN26 bool
	MPS                    bool // access identity 1 is valid
	EmergencyNon3GPP       bool
	MCS                    bool // access identity 2 is valid
}

// RejectedSNSSAI is one entry of a rejected NSSAI (TS 24.501 §9.11.3.46).
type RejectedSNSSAI struct {
	SNSSAI ident.SNSSAI
	Cause  SliceCause
}

// ReactivationError says why a session's user plane was not set up (TS 24.501 §9.11.3.43).
type ReactivationError struct {
	PSI   ident.PSI
	Cause Cause
}

// ServiceArea is a service area list (TS 24.501 §9.11.3.49). It holds allowed or non-allowed areas, never both.
type ServiceArea struct {
	NonAllowed bool
	TAIs       []ident.TAI
	WholePLMN  ident.PLMN // if not zero, all areas of the registration area's PLMNs are allowed
}
