package gtpv2

import (
	"errors"
	"fmt"

	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/internal/nasframe"
	"github.com/cellrig/cellrig/proto/s1ap"
)

// Target is the eNB or the gNB to which a UE is handed over (TS 29.274 §8.51). The IE has one PLMN, for the node and
// for the tracking area.
type Target struct {
	TAI ident.TAI
	ENB ident.ENBID // one of the two
	GNB ident.GNBID
}

func (v Target) String() string {
	if v.GNB.Bits != 0 {
		return fmt.Sprintf("gNB %d of %d bits in %v", v.GNB.Value, v.GNB.Bits, v.TAI)
	}
	return fmt.Sprintf("eNB %d of %d bits in %v", v.ENB.Value, v.ENB.Bits, v.TAI)
}

// The target types of Table 8.51-1, and the lengths of their identities in bits.
const (
	targetMacroENB    = 1
	targetHomeENB     = 3
	targetExtendedENB = 4
	targetGNB         = 5

	macroBits, homeBits           = 20, 28
	shortMacroBits, longMacroBits = 18, 21
	minGNBBits, maxGNBBits        = 22, 32

	isShortMacro = 1 << 23 // SMeNB
	gnbBitsMask  = 0x3f
)

func appendTarget(t *table, dst []byte, v Target) []byte {
	write := func(kind byte, id uint64, idLen, tacLen int) []byte {
		dst = t.appendNumber(appendPLMN(t, append(dst, kind), v.TAI.PLMN), "the target's ID", id, idLen)
		return t.appendNumber(dst, "the target's TAC", uint64(v.TAI.TAC), tacLen)
	}
	switch enb, gnb := uint64(v.ENB.Value), uint64(v.GNB.Value); {
	case enb>>v.ENB.Bits != 0 || gnb>>v.GNB.Bits != 0 || v.ENB.Bits != 0 && v.GNB.Bits != 0:
	case v.GNB.Bits >= minGNBBits && v.GNB.Bits <= maxGNBBits:
		return write(targetGNB, uint64(v.GNB.Bits)<<maxGNBBits|gnb, 5, 3)
	case v.ENB.Bits == macroBits:
		return write(targetMacroENB, enb, 3, 2)
	case v.ENB.Bits == homeBits:
		return write(targetHomeENB, enb, 4, 2)
	case v.ENB.Bits == longMacroBits:
		return write(targetExtendedENB, enb, 3, 2)
	case v.ENB.Bits == shortMacroBits:
		return write(targetExtendedENB, isShortMacro|enb, 3, 2)
	}
	t.Fail(errors.New("the target is not one eNB or one gNB with an ID of a length that exists"))
	return dst
}

var errTargetType = errors.New("the target is neither an eNB nor a gNB")

func parseTarget(b []byte) (v Target, err error) {
	r := reader{rest: b}
	kind, plmn, tacLen := r.octet(), r.take(plmnLen), 2
	low := func(n uint64, bits uint8) uint32 { return uint32(n & (1<<bits - 1)) }
	enb := func(n uint64, bits uint8) ident.ENBID { return ident.ENBID{Value: low(n, bits), Bits: bits} }
	switch kind {
	case targetMacroENB:
		v.ENB = enb(number(r.take(3)), macroBits)
	case targetHomeENB:
		v.ENB = enb(number(r.take(4)), homeBits)
	case targetExtendedENB:
		n := number(r.take(3))
		if v.ENB = enb(n, longMacroBits); n&isShortMacro != 0 {
			v.ENB = enb(n, shortMacroBits)
		}
	case targetGNB:
		bits := r.octet() & gnbBitsMask
		if v.GNB, tacLen = (ident.GNBID{Value: low(number(r.take(4)), bits), Bits: bits}), 3; r.err == nil && (bits < minGNBBits || bits > maxGNBBits) {
			return Target{}, fmt.Errorf("no gNB ID has %d bits", bits)
		}
	default:
		if r.err == nil {
			return Target{}, errTargetType
		}
	}
	if v.TAI.TAC = ident.TAC(number(r.take(tacLen))); r.err != nil {
		return Target{}, r.err
	}
	v.TAI.PLMN, err = parsePLMN(plmn)
	return v, err
}

// The cause types of an F-Cause are S1AP's groups, counted from zero (§8.49).
const causeTypeMask = 0x0f

func appendRANCause(t *table, dst []byte, v s1ap.Cause) []byte {
	kind := nasframe.Within(&t.Checker, "the type of the S1AP cause", v.Group()-s1ap.GroupRadioNetwork, s1ap.GroupMisc-s1ap.GroupRadioNetwork)
	return append(dst, kind, v.Value())
}

func parseRANCause(b []byte) (s1ap.Cause, error) {
	if len(b) < 2 {
		return 0, errValueShort
	}
	group := s1ap.GroupRadioNetwork + s1ap.CauseGroup(b[0]&causeTypeMask)
	if group > s1ap.GroupMisc {
		return 0, fmt.Errorf("cause type %d is spare", b[0]&causeTypeMask)
	}
	return s1ap.NewCause(group, b[1]), nil
}

// A PLMN ID has its digits in the order of S1AP, unlike every other PLMN here (§8.50).
func appendSelectedPLMN(_ *table, dst []byte, v ident.PLMN) []byte {
	return append(dst, new(v.AP())[:]...)
}

func parseSelectedPLMN(b []byte) (ident.PLMN, error) {
	if len(b) < plmnLen {
		return ident.PLMN{}, errValueShort
	}
	return ident.PLMNFromAP([plmnLen]byte(b))
}
