package core

import (
	"github.com/cellrig/cellrig/internal/protect"
	"github.com/cellrig/cellrig/proto/security"
)

// Hops is the core's end of a connection's chain of next hop keys (TS 33.501 §6.9.2, TS 33.401 §7.2.8).
type Hops struct {
	root  *security.Key256 // from which the radio's first key came, whatever authentication has followed
	chain protect.Chain
	taken security.NCC // the UE has come at least this far
	lent  security.NCC // the station has this for its next handover
}

// NewHops returns the chain of a UE that has reached its last pair.
func NewHops(root *security.Key256, chain protect.Chain) Hops {
	return Hops{root: root, chain: chain, taken: chain.NCC, lent: chain.NCC}
}

// Next returns a fresh pair for a target. An NCC has three bits, so a UE could not follow one that is eight ahead: after
// that many failed handovers, the last pair is given again.
func (h *Hops) Next() protect.Chain {
	if (h.chain.NCC-h.taken)&security.MaxNCC < security.MaxNCC {
		h.chain = h.chain.Next(*h.root)
	}
	return h.chain
}

// Arrived says that the UE has reached the target to which the last pair went.
func (h *Hops) Arrived() { h.taken, h.lent = h.chain.NCC, h.chain.NCC }

// Switch returns the pair for a path switch, whose source has used up the one that it had.
func (h *Hops) Switch() protect.Chain {
	h.taken = h.lent
	h.lent = h.Next().NCC
	return h.chain
}
