package ran

import (
	"errors"
	"slices"

	"github.com/cellrig/cellrig/internal/radio"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/security"
)

// Hop is a KgNB, a KeNB or a next hop key, with its place in the UE's chain of them.
type Hop struct {
	Key security.Key256
	NCC security.NCC
}

// For returns the key of a cell, derived from this one (TS 33.501 §6.9.2.3, TS 33.401 §7.2.8.4).
func (h Hop) For(n *Neighbour) Hop {
	return Hop{radio.CellKey(n.RAT, h.Key, n.PCI, n.Frequency), h.NCC}
}

// keyFor prefers the core's fresh key, which no earlier station knows.
func (c *Connection) keyFor(n *Neighbour) Hop {
	if c.Fresh != nil {
		return c.Fresh.For(n)
	}
	return c.key.For(n)
}

// keysFrom derives those of RRC, for the first algorithms of the network's that the UE has (TS 33.501 §6.7.3.0).
func (c *Connection) keysFrom(key security.Key256) (security.Keys, error) {
	s, ciphering, integrity := c.station, c.Algorithms.NRCiphering, c.Algorithms.NRIntegrity
	if s.kind.RAT == radio.EUTRA {
		ciphering, integrity = c.Algorithms.EUTRACiphering, c.Algorithms.EUTRAIntegrity
	}
	i := slices.IndexFunc(s.Ciphering, func(a security.Ciphering) bool { return ciphering.Has(uint8(a)) })
	j := slices.IndexFunc(s.Integrity, func(a security.Integrity) bool { return integrity.Has(uint8(a)) })
	if i < 0 || j < 0 {
		return security.Keys{}, ErrNoAlgorithm
	}
	return radio.RRCKeys(s.kind.RAT, key, s.Ciphering[i], s.Integrity[j]), nil
}

// StartSecurity runs the security mode procedure (TS 38.331 and TS 36.331 §5.3.4), with the first key of the chain.
func StartSecurity[Complete, Failure proto.Message](p *sim.Proc, c *Connection, key security.Key256, command func(security.Keys) proto.Message) error {
	if c.SRB.Secure() {
		return errors.New("security has already been started")
	}
	keys, err := c.keysFrom(key)
	if err != nil {
		return err
	}
	c.key = Hop{Key: key}
	c.SRB.Offer(keys)
	answer, err := c.Exchange(p, command(keys), sim.Either[Complete, Failure])
	if sim.Is[Failure](answer) {
		c.SRB.Withdraw()
		return errors.New("the UE could not verify the SecurityModeCommand")
	}
	return err
}
