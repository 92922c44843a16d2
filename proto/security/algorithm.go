// Package security owns the cryptography of 5GS and EPS: Milenage, the key hierarchy,
// the ciphering and integrity algorithms, and the concealment of the IMSI.
package security

import (
	"fmt"
	"strings"
)

// Ciphering is a ciphering algorithm, numbered as in TS 33.501 §5.11.1.1.
// The EEA algorithms of EPS are the same under the same numbers.
type Ciphering uint8

// The ciphering algorithms.
const (
	NEA0 Ciphering = iota // null
	NEA1                  // SNOW 3G
	NEA2                  // AES
	NEA3                  // ZUC
)

// Supported reports whether the algorithm is one that this package can run.
func (c Ciphering) Supported() bool { return c <= NEA3 }

func (c Ciphering) String() string { return fmt.Sprintf("NEA%d", uint8(c)) }

// MarshalText writes the form that String returns.
func (c Ciphering) MarshalText() ([]byte, error) { return []byte(c.String()), nil }

// UnmarshalText reads NEA0 to NEA3 or EEA0 to EEA3, in either case.
func (c *Ciphering) UnmarshalText(text []byte) error {
	n, ok := algorithmNumber(text, "NEA", "EEA")
	if !ok {
		return fmt.Errorf("ciphering algorithm %q is not NEA0, NEA1, NEA2 or NEA3", text)
	}
	*c = Ciphering(n)
	return nil
}

// Integrity is an integrity algorithm, numbered as in TS 33.501 §5.11.1.2.
// The EIA algorithms of EPS are the same under the same numbers.
type Integrity uint8

// The integrity algorithms.
const (
	NIA0 Integrity = iota // null
	NIA1                  // SNOW 3G
	NIA2                  // AES
	NIA3                  // ZUC
)

// Supported reports whether the algorithm is one that this package can run.
func (i Integrity) Supported() bool { return i <= NIA3 }

func (i Integrity) String() string { return fmt.Sprintf("NIA%d", uint8(i)) }

// MarshalText writes the form that String returns.
func (i Integrity) MarshalText() ([]byte, error) { return []byte(i.String()), nil }

// UnmarshalText reads NIA0 to NIA3 or EIA0 to EIA3, in either case.
func (i *Integrity) UnmarshalText(text []byte) error {
	n, ok := algorithmNumber(text, "NIA", "EIA")
	if !ok {
		return fmt.Errorf("integrity algorithm %q is not NIA0, NIA1, NIA2 or NIA3", text)
	}
	*i = Integrity(n)
	return nil
}

func algorithmNumber(text []byte, name5G, nameEPS string) (uint8, bool) {
	if len(text) != 4 {
		return 0, false
	}
	name, n := string(text[:3]), text[3]-'0'
	return n, n <= 3 && (strings.EqualFold(name, name5G) || strings.EqualFold(name, nameEPS))
}

// Direction is the DIRECTION input of the algorithms (TS 33.501 §D.2.1.1).
type Direction uint8

// The two directions.
const (
	Uplink   Direction = 0
	Downlink Direction = 1
)

func (d Direction) String() string {
	if d == Uplink {
		return "uplink"
	}
	return "downlink"
}

// Count is the COUNT input of the algorithms: a NAS COUNT of 24 bits or a PDCP COUNT of 32.
type Count uint32

// Bearer is the BEARER input of the algorithms. Only its low five bits count.
type Bearer uint8

// SQN is a sequence number of AKA: 48 bits (TS 33.102 §6.3.7).
type SQN uint64

// MaxSQN is the highest sequence number.
const MaxSQN SQN = 1<<48 - 1
