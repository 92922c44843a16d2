package ike

import (
	"slices"

	"github.com/cellrig/cellrig/proto/esp"
)

// Proposal is one choice of algorithms for an SA (RFC 7296 §3.3.1).
type Proposal struct {
	Number     uint8
	Protocol   Protocol
	SPI        Octets
	Transforms []Transform
}

// Transform is one algorithm, by IANA's numbers (RFC 7296 §3.3.2).
type Transform struct {
	Type    uint8
	ID      uint16
	KeyBits uint16 `json:",omitzero"`
	// Unknown marks one with an attribute other than the key length, which cannot be chosen (§3.3.6).
	Unknown bool `json:",omitzero"`
}

const (
	typeEncryption = 1
	typePRF        = 2
	typeIntegrity  = 3
	typeGroup      = 4
	typeESN        = 5

	encryptionCBC   = 12
	encryptionGCM16 = 20
	prfSHA256       = 5
	integritySHA256 = 12

	moreProposals  = 2
	moreTransforms = 3
	shortAttribute = 0x8000
	keyLength      = shortAttribute | 14
)

// Suite is what an SA uses. The PRF is always HMAC-SHA-256. A child SA has no group, and 32-bit sequence numbers.
type Suite struct {
	Algorithm esp.Algorithm
	Group     Group
}

func (s Suite) protocol() Protocol {
	if s.Group == 0 {
		return ProtocolESP
	}
	return ProtocolIKE
}

func (s Suite) transforms() []Transform {
	list := []Transform{{Type: typeEncryption, ID: encryptionGCM16, KeyBits: uint16(s.Algorithm.Bits())}}
	if !s.Algorithm.Combined() {
		list[0].ID = encryptionCBC
		list = append(list, Transform{Type: typeIntegrity, ID: integritySHA256})
	}
	if s.protocol() == ProtocolESP {
		return append(list, Transform{Type: typeESN})
	}
	return append(list, Transform{Type: typePRF, ID: prfSHA256}, Transform{Type: typeGroup, ID: uint16(s.Group)})
}

// Propose returns a proposal for each suite. The SPI is a child SA's, and zero for an IKE SA.
func Propose(suites []Suite, spi esp.SPI) (list []Proposal) {
	for i, s := range suites {
		list = append(list, s.Proposal(uint8(i+1), spi))
	}
	return list
}

// Proposal returns the suite as the proposal of that number.
func (s Suite) Proposal(number uint8, spi esp.SPI) Proposal {
	p := Proposal{Number: number, Protocol: s.protocol(), Transforms: s.transforms()}
	if p.Protocol == ProtocolESP {
		p.SPI = be.AppendUint32(nil, uint32(spi))
	}
	return p
}

// ChildSPI returns the SPI of a proposal for a child SA, or zero.
func (p Proposal) ChildSPI() esp.SPI {
	if len(p.SPI) != childSPILen {
		return 0
	}
	return esp.SPI(be.Uint32(p.SPI))
}

// Choose returns the first of the suites that one of the proposals allows, with that proposal (RFC 7296 §2.7).
func Choose(suites []Suite, proposals []Proposal) (Suite, Proposal, bool) {
	for _, s := range suites {
		if i := slices.IndexFunc(proposals, s.fits); i >= 0 {
			return s, proposals[i], true
		}
	}
	return Suite{}, Proposal{}, false
}

// fits wants each of the suite's transforms offered, and "none" offered for any other type that is named.
func (s Suite) fits(p Proposal) bool {
	own := s.transforms()
	lacks := func(t Transform) bool { return !slices.Contains(p.Transforms, t) }
	demands := func(t Transform) bool {
		return !slices.ContainsFunc(own, func(o Transform) bool { return o.Type == t.Type }) && lacks(Transform{Type: t.Type})
	}
	return p.Protocol == s.protocol() && (p.Protocol == ProtocolIKE || p.ChildSPI() >= esp.MinSPI) &&
		!slices.ContainsFunc(own, lacks) && !slices.ContainsFunc(p.Transforms, demands)
}

func encodeProposals(list []Proposal) (b []byte) {
	unlessLast := func(more uint8, i, count int) uint8 {
		if i == count-1 {
			return 0
		}
		return more
	}
	for i, p := range list {
		body := append([]byte{p.Number, byte(p.Protocol), byte(len(p.SPI)), byte(len(p.Transforms))}, p.SPI...)
		for j, t := range p.Transforms {
			transform := be.AppendUint16([]byte{t.Type, 0}, t.ID)
			if t.KeyBits != 0 {
				transform = be.AppendUint16(be.AppendUint16(transform, keyLength), t.KeyBits)
			}
			body = appendElement(body, unlessLast(moreTransforms, j, len(p.Transforms)), 0, transform)
		}
		b = appendElement(b, unlessLast(moreProposals, i, len(list)), 0, body)
	}
	return b
}

func readProposals(r *reader) (list []Proposal) {
	for r.more() {
		_, _, body := r.element()
		p := Proposal{Number: body.u8(), Protocol: Protocol(body.u8())}
		size, count := int(body.u8()), int(body.u8())
		for p.SPI = body.take(size); body.more(); {
			_, _, transform := body.element()
			p.Transforms = append(p.Transforms, readTransform(transform))
		}
		r.require(len(p.Transforms) == count)
		list = append(list, p)
	}
	return list
}

func readTransform(r *reader) Transform {
	t := Transform{Type: uint8(r.u16() >> 8), ID: r.u16()}
	for r.more() {
		kind, value := r.u16(), r.u16()
		if kind == keyLength {
			t.KeyBits = value
			continue
		}
		if t.Unknown = true; kind&shortAttribute == 0 {
			r.take(int(value))
		}
	}
	return t
}
