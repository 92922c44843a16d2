package ident

import (
	"fmt"
	"strings"
)

// IMSI is a subscriber's permanent identity, as decimal digits (TS 23.003 §2.2).
type IMSI string

// ParseIMSI accepts 6 to 15 digits.
func ParseIMSI(s string) (IMSI, error) {
	if len(s) < 6 || len(s) > 15 || !isDigits(s) {
		return "", fmt.Errorf("IMSI %q is not 6 to 15 digits", s)
	}
	return IMSI(s), nil
}

// MSIN returns the digits after the home network's, and whether the IMSI belongs to that network.
func (i IMSI) MSIN(home PLMN) (string, bool) {
	return strings.CutPrefix(string(i), home.MCC()+home.MNC())
}

// IMEI is a device's identity: 15 digits (TS 23.003 §6.2.1).
type IMEI string

// IMEISV is a device's identity with its software version: 16 digits (TS 23.003 §6.2.2).
type IMEISV string

// ProtectionScheme says how a SUCI hides the MSIN (TS 33.501 Annex C).
type ProtectionScheme uint8

// The standard protection schemes.
const (
	SchemeNull     ProtectionScheme = 0
	SchemeProfileA ProtectionScheme = 1 // Curve25519
	SchemeProfileB ProtectionScheme = 2 // secp256r1
)

func (s ProtectionScheme) String() string {
	switch s {
	case SchemeNull:
		return "null"
	case SchemeProfileA:
		return "A"
	case SchemeProfileB:
		return "B"
	}
	return fmt.Sprintf("scheme %d", uint8(s))
}

// SUCI is a concealed IMSI (TS 23.003 §2.2B).
type SUCI struct {
	Home             PLMN
	RoutingIndicator string // one to four digits
	Scheme           ProtectionScheme
	KeyID            uint8
	Output           []byte // under the null scheme, the MSIN in TBCD
}

// String returns the form of TS 29.503, such as suci-0-001-01-0-0-0-0000000001.
func (s SUCI) String() string {
	output := fmt.Sprintf("%x", s.Output)
	if s.Scheme == SchemeNull {
		if msin, err := ParseTBCD(s.Output); err == nil {
			output = msin
		}
	}
	return fmt.Sprintf("suci-0-%s-%s-%s-%d-%d-%s", s.Home.MCC(), s.Home.MNC(), s.RoutingIndicator, s.Scheme, s.KeyID, output)
}

// MarshalText writes the form that String returns.
func (s SUCI) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// AppendTBCD appends decimal digits two to an octet, low half first, padded with 0xf.
func AppendTBCD(dst []byte, digits string) []byte {
	for i := 0; i < len(digits); i += 2 {
		high := byte(filler)
		if i+1 < len(digits) {
			high = digits[i+1] & 0xf
		}
		dst = append(dst, high<<4|digits[i]&0xf)
	}
	return dst
}

// ParseTBCD reads what AppendTBCD writes. Padding may only end the string.
func ParseTBCD(b []byte) (string, error) {
	digits := make([]byte, 0, 2*len(b))
	for _, octet := range b {
		digits = append(digits, '0'+octet&0xf, '0'+octet>>4)
	}
	s := strings.TrimRight(string(digits), string(rune('0'+filler)))
	if !isDigits(s) {
		return "", fmt.Errorf("%x is not a string of decimal digits", b)
	}
	return s, nil
}

func isDigits(s string) bool {
	return !strings.ContainsFunc(s, func(r rune) bool { return r < '0' || r > '9' })
}
