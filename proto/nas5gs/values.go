package nas5gs

import (
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/internal/nasframe"
	"github.com/cellrig/cellrig/proto/nasie"
	"github.com/cellrig/cellrig/proto/security"
)

// The values that are the same in EPS.
type (
	KSI      = nasie.KSI
	PTI      = nasie.PTI
	PSISet   = nasie.Set[ident.PSI]
	EBI      = ident.EBI
	EBISet   = nasie.Set[ident.EBI]
	UEStatus = nasie.UEStatus
	Address  = nasie.Address
)

// The limits of those values.
const (
	NoKey  = nasie.NoKey
	NoPTI  = nasie.NoPTI
	MaxPTI = nasie.MaxPTI
)

// SecurityCapability is a UE security capability (TS 24.501 §9.11.3.54). It keeps its octets, so == tells whether
// the network replayed it exactly. The zero value is an absent IE.
type SecurityCapability struct {
	octets [8]byte
	length uint8
}

// NewSecurityCapability returns the capability of a UE that has those algorithms in 5GS.
func NewSecurityCapability(ciphering []security.Ciphering, integrity []security.Integrity) SecurityCapability {
	return SecurityCapability{[8]byte{nasframe.AlgorithmBits(ciphering), nasframe.AlgorithmBits(integrity)}, 2}
}

// WithEPS returns the capability of a UE that also has S1 mode, and there the algorithms of those numbers.
func (c SecurityCapability) WithEPS(ciphering []security.Ciphering, integrity []security.Integrity) SecurityCapability {
	c.octets[2], c.octets[3], c.length = nasframe.AlgorithmBits(ciphering), nasframe.AlgorithmBits(integrity), max(c.length, 4)
	return c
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
