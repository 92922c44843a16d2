package nasie

import (
	"fmt"
	"iter"
	"net/netip"
)

// KSI is a NAS key set identifier with its type of security context (TS 24.301 §9.9.3.21, TS 24.501 §9.11.3.32).
// KSI(n), for n from 0 to 6, is a native context.
type KSI uint8

// NoKey says that no key is available.
const NoKey KSI = 7

const ksiMapped KSI = 8

// MappedKSI returns the identifier of a context that was mapped from another system's.
func MappedKSI(value uint8) KSI { return KSI(value)&NoKey | ksiMapped }

// Value returns the identifier without its type.
func (k KSI) Value() uint8 { return uint8(k & NoKey) }

// Mapped reports whether the context was mapped from another system's.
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

// PTI is a procedure transaction identity (TS 24.007 §11.2.3.1a).
type PTI uint8

// A UE picks its PTIs from 1 to MaxPTI. A procedure that the network starts has none.
const (
	NoPTI  PTI = 0
	MaxPTI PTI = 254
)

// Set is a set of identities from 1 to 15: those of PDU sessions or of EPS bearers.
type Set[ID ~uint8] uint16

// Has reports whether id is in the set.
func (s Set[ID]) Has(id ID) bool { return id != 0 && s&(1<<id) != 0 }

// With returns the set with id in it.
func (s Set[ID]) With(id ID) Set[ID] { return (s | 1<<id) &^ 1 }

// Without returns the set with id not in it.
func (s Set[ID]) Without(id ID) Set[ID] { return s &^ (1 << id) }

// All yields the members in rising order.
func (s Set[ID]) All() iter.Seq[ID] {
	return func(yield func(ID) bool) {
		for id := ID(1); id < 16; id++ {
			if s.Has(id) && !yield(id) {
				return
			}
		}
	}
}

// UEStatus says where a UE is registered (TS 24.501 §9.11.3.56).
type UEStatus struct {
	EMMRegistered bool // in S1 mode
	MMRegistered  bool // in N1 mode
}

// Address is a PDU address or a PDN address (TS 24.501 §9.11.4.10, TS 24.301 §9.9.4.9). A part that the session
// does not have is zero.
type Address struct {
	IPv4        netip.Addr
	InterfaceID [8]byte // for the IPv6 link-local address
}
