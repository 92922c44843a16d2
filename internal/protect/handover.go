package protect

import (
	"errors"
	"fmt"

	"github.com/cellrig/cellrig/proto/gtpv2"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/nasie"
	"github.com/cellrig/cellrig/proto/security"
)

// ErrReplayed is for a NAS transparent container whose COUNT has been used.
var ErrReplayed = errors.New("the downlink NAS COUNT of the container has been used before")

// HandOverToEPS is the AMF's part of TS 33.501 §8.3.2, step 2. It returns the mapped context, the pair for the target
// eNB and the container for the UE, which uses up a downlink COUNT. A message that is sealed after it must not reach
// the UE before it.
func (c *NAS5GS) HandOverToEPS(algorithms nas5gs.EPSAlgorithms) (*NASEPS, Chain, []byte) {
	count := c.sent.take()
	mapped, start := c.handOverToEPS(count, algorithms)
	return mapped, start.Next(mapped.KASME), nas5gs.ContainerToS1{Sequence: uint8(count)}.Bytes()
}

// FollowToEPS is the UE's part, steps 8 and 9. The chain is at its start, so its NH is the initial KeNB. After an
// error nothing has changed.
func (c *NAS5GS) FollowToEPS(container []byte, algorithms nas5gs.EPSAlgorithms) (*NASEPS, Chain, error) {
	parsed, err := nas5gs.ParseContainerToS1(container)
	if err != nil {
		return nil, Chain{}, err
	}
	// No MAC would show a wrong estimate, so half of the sequence numbers are taken to lie in the past.
	const bits = 8
	count := c.received.estimate(uint16(parsed.Sequence), bits)
	if count-security.Count(c.received) >= 1<<(bits-1) {
		return nil, Chain{}, ErrReplayed
	}
	c.received.accept(count)
	mapped, start := c.handOverToEPS(count, algorithms)
	return mapped, start, nil
}

func (c *NAS5GS) handOverToEPS(downlink security.Count, algorithms nas5gs.EPSAlgorithms) (*NASEPS, Chain) {
	mapped := c.mapToEPS(security.HandoverKASME(c.KAMF, downlink), algorithms)
	return mapped, NewChainEPS(security.KeNB(mapped.KASME, security.MaxCount))
}

// HandOverTo5GS is the AMF's part of TS 33.501 §8.4.2, step 3, given the MME's context and pair. It returns the
// mapped context, the pair for the target gNB, which is the start of a new chain, and the NASC.
func (c *NASEPS) HandOverTo5GS(from Chain, ciphering security.Ciphering, integrity security.Integrity) (*NAS5GS, Chain, []byte) {
	container := nas5gs.ContainerToN1{Ciphering: ciphering, Integrity: integrity, NCC: from.NCC, KSI: nasie.MappedKSI(c.KSI.Value())}
	mapped, start := c.handOverTo5GS(from, container)
	container.MAC = mapped.Keys.MAC(security.MaxCount, bearer3GPP, security.Downlink, container.Bytes()[macLen:])
	mapped.sent.take() // the container counts as a SECURITY MODE COMMAND (TS 24.501 §4.4.3.1)
	return mapped, start, container.Bytes()
}

// FollowTo5GS is the UE's part, step 8, given its chain in EPS. The new chain is at its start, so its NH is the
// temporary KgNB. Whether the algorithms are among those that the UE offered is for the caller to check.
func (c *NASEPS) FollowTo5GS(nasc []byte, from Chain) (*NAS5GS, Chain, error) {
	container, err := nas5gs.ParseContainerToN1(nasc)
	if err != nil {
		return nil, Chain{}, err
	}
	// Null integrity would let any container pass, so it may only go on from a context that had it.
	if !container.Ciphering.Supported() || container.Integrity == security.NIA0 && c.Keys.Integrity != security.NIA0 {
		return nil, Chain{}, fmt.Errorf("the container selects %v and %v, which cannot be used", container.Ciphering, container.Integrity)
	}
	from, _ = from.Advance(c.KASME, from.NH, container.NCC)
	mapped, start := c.handOverTo5GS(from, container)
	if !mapped.Keys.Verify(security.MaxCount, bearer3GPP, security.Downlink, nasc[macLen:], container.MAC) {
		return nil, Chain{}, ErrIntegrity
	}
	return mapped, start, nil
}

func (c *NASEPS) handOverTo5GS(from Chain, container nas5gs.ContainerToN1) (*NAS5GS, Chain) {
	mapped := NewNAS5GS(container.KSI, security.HandoverKAMF(c.KASME, from.NH), c.sends)
	mapped.Select(container.Ciphering, container.Integrity)
	return mapped, NewChain5GS(security.KgNB(mapped.KAMF, security.MaxCount))
}

// ExportWith is Export for a handover, with the fresh pair for the target.
func (c *NASEPS) ExportWith(chain Chain) *gtpv2.MMContext {
	mm := c.Export()
	mm.NH, mm.NCC = chain.NH, chain.NCC
	return mm
}

// ImportChain returns the pair that ExportWith added.
func ImportChain(mm *gtpv2.MMContext) Chain { return Chain{NCC: mm.NCC, NH: mm.NH, eps: true} }
