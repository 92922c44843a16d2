package ngap

import "github.com/cellrig/cellrig/proto/internal/enum"

// SecurityIndication is the SMF's policy for a session's user plane on the radio (TS 38.413 §9.3.1.27).
// The zero value is no policy. Any other sets both Integrity and Confidentiality.
type SecurityIndication struct {
	Integrity, Confidentiality Protection
	LowRate                    bool // the UE protects the integrity of 64 kbit/s of uplink, and not of its full rate
}

// Protection says how much a kind of protection is wanted.
type Protection uint8

// A RAN node that cannot give what is required refuses the session.
const (
	ProtectionRequired Protection = iota + 1
	ProtectionPreferred
	ProtectionNotNeeded
)

func (p Protection) String() string {
	return enum.Name(p, "protection", 0, "none", "required", "preferred", "not-needed")
}

func securityIndication(c *coder, v *SecurityIndication) {
	hasRate := v.Integrity != ProtectionNotNeeded || v.LowRate // the IE's condition
	t := c.sequence(&hasRate)
	oneOf(c, &v.Integrity, "integrity protection", ProtectionRequired, ProtectionPreferred, ProtectionNotNeeded)
	oneOf(c, &v.Confidentiality, "confidentiality protection", ProtectionRequired, ProtectionPreferred, ProtectionNotNeeded)
	if hasRate {
		oneOf(c, &v.LowRate, "integrity protected data rate", true, false)
	}
	c.end(t)
}
