package protect

import "github.com/cellrig/cellrig/proto/security"

// Chain is a place in a chain of next hop keys (TS 33.501 §6.9.2.1.1, TS 33.401 §7.2.8.1.1). The core's is the last
// that it gave to the RAN, and the UE's the one from which its current key stems. Each method takes the root, KAMF
// or KASME, from which the initial key was derived, and leaves its receiver as it was.
type Chain struct {
	NCC security.NCC
	NH  security.Key256 // at the start, the initial KgNB or KeNB

	eps, initial bool
}

// NewChain5GS returns the start of the chain, at NCC 0, for the AMF and the UE alike.
func NewChain5GS(kgnb security.Key256) Chain { return Chain{NH: kgnb, initial: true} }

// NewChainEPS returns the start of the chain, at NCC 0, for the MME and the UE alike.
func NewChainEPS(kenb security.Key256) Chain { return Chain{NH: kenb, eps: true, initial: true} }

// Next returns the fresh pair that the core gives out in a handover or a path switch. The first has NCC 2, since the
// one with NCC 1 belongs to the initial set-up and is never sent.
func (c Chain) Next(root security.Key256) Chain {
	if c.initial {
		c = c.step(root)
	}
	return c.step(root)
}

// Advance takes the UE to the NCC that it was sent. It also returns the key from which that of the target cell is
// derived: the current KgNB or KeNB if the NCC is unchanged, and otherwise the next hop key (TS 38.331 §5.3.5.7).
func (c Chain) Advance(root, current security.Key256, to security.NCC) (Chain, security.Key256) {
	for c.NCC != to&security.MaxNCC {
		c = c.step(root)
		current = c.NH
	}
	return c, current
}

func (c Chain) step(root security.Key256) Chain {
	derive := security.NH
	if c.eps {
		derive = security.EPSNH
	}
	return Chain{NCC: (c.NCC + 1) & security.MaxNCC, NH: derive(root, c.NH), eps: c.eps}
}
