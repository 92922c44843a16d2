package security

import (
	"fmt"
	"io"
)

// Key128 is a secret of 128 bits. It prints and marshals as [redacted]; slice it for its octets.
type Key128 [16]byte

// Key256 is a secret of 256 bits. It prints and marshals as [redacted]; slice it for its octets.
type Key256 [32]byte

const redacted = "[redacted]"

func (Key128) String() string { return redacted }

// Format hides the key from every verb, %x and %#v included.
func (Key128) Format(f fmt.State, _ rune) { io.WriteString(f, redacted) }

// MarshalText hides the key from JSON, YAML and logs.
func (Key128) MarshalText() ([]byte, error) { return []byte(redacted), nil }

func (Key256) String() string { return redacted }

// Format hides the key from every verb, %x and %#v included.
func (Key256) Format(f fmt.State, _ rune) { io.WriteString(f, redacted) }

// MarshalText hides the key from JSON, YAML and logs.
func (Key256) MarshalText() ([]byte, error) { return []byte(redacted), nil }
