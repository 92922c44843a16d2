package naseps

import (
	"github.com/cellrig/cellrig/proto/internal/nasframe"
	"github.com/cellrig/cellrig/proto/security"
)

// NetworkCapability is a UE network capability (TS 24.301 §9.9.3.34), which 5GS calls the S1 UE network capability.
// It keeps its octets, to be replayed and passed on exactly. The zero value is an absent IE.
type NetworkCapability struct {
	octets [13]byte
	length uint8
}

// NewNetworkCapability returns the capability of a UE that has the EEAs and EIAs of those numbers, and those features.
func NewNetworkCapability(ciphering []security.Ciphering, integrity []security.Integrity, features ...Feature) NetworkCapability {
	c := NetworkCapability{[13]byte{nasframe.AlgorithmBits(ciphering), nasframe.AlgorithmBits(integrity)}, 2}
	for _, f := range features {
		if octet, mask := f.place(); octet < len(c.octets) {
			c.octets[octet] |= mask
			c.length = max(c.length, uint8(octet+1))
		}
	}
	return c
}

// ParseNetworkCapability reads what Bytes returns.
func ParseNetworkCapability(b []byte) (c NetworkCapability, err error) {
	b = b[:min(len(b), len(c.octets))]
	if err = mustCapability.Check(b); err == nil {
		c.length = uint8(copy(c.octets[:], b))
	}
	return c, err
}

// Feature is a bit of a UE network capability, counted from the first on the wire.
type Feature uint8

// The features that bear on cellrig.
const (
	FeatureExtendedPCO    Feature = 5*8 + 0
	FeatureWithoutPDN     Feature = 5*8 + 2
	FeatureFifteenBearers Feature = 6*8 + 0
	FeatureN1Mode         Feature = 6*8 + 2
	FeatureDCNR           Feature = 6*8 + 3
)

func (f Feature) place() (octet int, mask byte) { return int(f / 8), 0x80 >> (f % 8) }

// IsZero reports whether the IE is absent.
func (c NetworkCapability) IsZero() bool { return c.length == 0 }

// Has reports whether the UE has that feature.
func (c NetworkCapability) Has(f Feature) bool {
	octet, mask := f.place()
	return octet < len(c.octets) && c.octets[octet]&mask != 0
}

// SupportsCiphering reports whether the UE has the EEA of that number.
func (c NetworkCapability) SupportsCiphering(a security.Ciphering) bool {
	return c.octets[0]&(0x80>>a) != 0
}

// SupportsIntegrity reports whether the UE has the EIA of that number.
func (c NetworkCapability) SupportsIntegrity(a security.Integrity) bool {
	return c.octets[1]&(0x80>>a) != 0
}

// Bytes returns the value of the IE.
func (c NetworkCapability) Bytes() []byte { return c.octets[:c.length] }

// Replay returns what a SECURITY MODE COMMAND must replay to a UE that sent c and that MS network capability, which
// may be nil. Phones check the algorithms of UMTS and GPRS too (TS 24.301 §9.9.3.36).
func (c NetworkCapability) Replay(msCapability []byte) SecurityCapability {
	const ucs2 = 0x80 // shares an octet with the UIAs
	var gea byte
	if len(msCapability) >= 2 { // TS 24.008 §10.5.5.12: GEA/1 starts the first octet, and the rest lie in the second
		gea = msCapability[0]&0x80>>1 | msCapability[1]&0x7e>>1
	}
	s := SecurityCapability{[5]byte{c.octets[0], c.octets[1], c.octets[2], c.octets[3] &^ ucs2, gea}, min(c.length, 2)}
	switch {
	case gea != 0:
		s.length = 5
	case s.octets[2]|s.octets[3] != 0:
		s.length = 4
	}
	return s
}

// SecurityCapability is a UE security capability (TS 24.301 §9.9.3.36).
type SecurityCapability struct {
	octets [5]byte
	length uint8
}

// parseSecurityCapability reads what Bytes returns.
func parseSecurityCapability(b []byte) (s SecurityCapability, err error) {
	b = b[:min(len(b), len(s.octets))]
	if err = mustReplayedCapability.Check(b); err == nil {
		s.length = uint8(copy(s.octets[:], b))
	}
	return s, err
}

// Equal reports whether both list the same algorithms. Unlike ==, it lets a network replay octets that are all zero.
func (s SecurityCapability) Equal(other SecurityCapability) bool { return s.octets == other.octets }

// Bytes returns the value of the IE.
func (s SecurityCapability) Bytes() []byte { return s.octets[:s.length] }

// AdditionalSecurityCapability is the UE additional security capability (TS 24.301 §9.9.3.53): the algorithms that
// a UE has in 5GS. The zero value is an absent IE.
type AdditionalSecurityCapability [4]byte

// NewAdditionalSecurityCapability returns the capability of a UE that has those algorithms.
func NewAdditionalSecurityCapability(ciphering []security.Ciphering, integrity []security.Integrity) AdditionalSecurityCapability {
	return AdditionalSecurityCapability{0: nasframe.AlgorithmBits(ciphering), 2: nasframe.AlgorithmBits(integrity)}
}

// SupportsCiphering reports whether the UE has that algorithm in 5GS.
func (c AdditionalSecurityCapability) SupportsCiphering(a security.Ciphering) bool {
	return c[0]&(0x80>>a) != 0
}

// SupportsIntegrity reports whether the UE has that algorithm in 5GS.
func (c AdditionalSecurityCapability) SupportsIntegrity(a security.Integrity) bool {
	return c[2]&(0x80>>a) != 0
}
