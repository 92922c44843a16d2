package ident

import (
	"errors"
	"fmt"
	"net/netip"
	"strings"
)

// DNN is a data network name or, in EPS, an access point name (TS 23.003 §9.1, §9A).
type DNN string

// ParseDNN accepts labels of letters, digits and hyphens, joined by dots.
func ParseDNN(s string) (DNN, error) {
	if len(s) > 99 {
		return "", fmt.Errorf("network name %q is longer than 99 characters", s)
	}
	for label := range strings.SplitSeq(s, ".") {
		if label == "" || len(label) > 63 || strings.ContainsFunc(label, notInLabel) {
			return "", fmt.Errorf("network name %q is not labels of letters, digits and hyphens, joined by dots", s)
		}
	}
	return DNN(s), nil
}

func notInLabel(r rune) bool {
	return r != '-' && (r < '0' || r > '9') && (r < 'a' || r > 'z') && (r < 'A' || r > 'Z')
}

// Is reports whether two names mean the same network: case does not count.
func (d DNN) Is(other DNN) bool { return strings.EqualFold(string(d), string(other)) }

// AppendLabels appends the wire form, in which each label follows its length.
func (d DNN) AppendLabels(dst []byte) []byte {
	for label := range strings.SplitSeq(string(d), ".") {
		dst = append(append(dst, byte(len(label))), label...)
	}
	return dst
}

// DNNFromLabels reads what AppendLabels writes.
func DNNFromLabels(b []byte) (DNN, error) {
	var labels []string
	for len(b) > 0 {
		end := 1 + int(b[0])
		if end > len(b) {
			return "", errors.New("a label runs past the end of the network name")
		}
		labels, b = append(labels, string(b[1:end])), b[end:]
	}
	return DNN(strings.Join(labels, ".")), nil
}

// PSI is a PDU session identity, 1 to 15. Zero is none.
type PSI uint8

// MaxPSI is the highest PDU session identity.
const MaxPSI PSI = 15

// SessionType is the type of a PDU session or PDN connection, numbered as in NAS.
type SessionType uint8

// The session types. cellrig carries the three IP types.
const (
	IPv4         SessionType = 1
	IPv6         SessionType = 2
	IPv4v6       SessionType = 3
	Unstructured SessionType = 4
	Ethernet     SessionType = 5
)

var sessionTypeNames = [...]string{IPv4: "ipv4", IPv6: "ipv6", IPv4v6: "ipv4v6", Unstructured: "unstructured", Ethernet: "ethernet"}

// HasIPv4 reports whether the session has an IPv4 address.
func (t SessionType) HasIPv4() bool { return t == IPv4 || t == IPv4v6 }

// HasIPv6 reports whether the session has an IPv6 prefix.
func (t SessionType) HasIPv6() bool { return t == IPv6 || t == IPv4v6 }

func (t SessionType) String() string {
	if t >= IPv4 && t <= Ethernet {
		return sessionTypeNames[t]
	}
	return fmt.Sprintf("type %d", uint8(t))
}

// MarshalText writes the form that String returns.
func (t SessionType) MarshalText() ([]byte, error) { return []byte(t.String()), nil }

// UnmarshalText reads a type's name in either case.
func (t *SessionType) UnmarshalText(text []byte) error {
	for known := IPv4; known <= Ethernet; known++ {
		if strings.EqualFold(known.String(), string(text)) {
			*t = known
			return nil
		}
	}
	return fmt.Errorf("session type %q is not ipv4, ipv6 or ipv4v6", text)
}

// TEID is a GTP tunnel endpoint identifier.
type TEID uint32

// Tunnel is the receiving end of a GTP tunnel. The zero value is no tunnel.
type Tunnel struct {
	Addr netip.Addr
	TEID TEID
}

// IsZero reports whether t is no tunnel.
func (t Tunnel) IsZero() bool { return t == Tunnel{} }
