package nas5gs

import (
	"errors"
	"slices"

	"github.com/free5gc/nas/nasType"

	"github.com/cellrig/cellrig/proto/ident"
)

// The IEs here are optional wherever they occur, so each parser returns the zero value for a malformed one (§7.7.1).
// A receiver keeps this many entries of a list, and ignores the rest.
const (
	maxTAIs             = 16
	maxSlices           = 8
	maxConfiguredSlices = 16
)

func append24(dst []byte, v uint32) []byte { return append(dst, byte(v>>16), byte(v>>8), byte(v)) }

func uint24(b []byte) uint32 { return uint32(b[0])<<16 | uint32(b[1])<<8 | uint32(b[2]) }

func (e *encoder) plmns(list []ident.PLMN) (b []byte) {
	for _, p := range list {
		b = e.plmn(b, p)
	}
	return b
}

func parsePLMNs(b []byte) (list []ident.PLMN) {
	if len(b)%3 != 0 {
		return nil
	}
	for octets := range slices.Chunk(b, 3) {
		p, err := ident.PLMNFromNAS([3]byte(octets))
		if err != nil {
			return nil
		}
		list = append(list, p)
	}
	return list
}

const maxTAC = 1<<24 - 1

func (e *encoder) tac(dst []byte, tac ident.TAC) []byte {
	within(e, "TAC", tac, maxTAC)
	return append24(dst, uint32(tac))
}

func parseTAI(plmn, tac []byte) (ident.TAI, bool) {
	p, err := ident.PLMNFromNAS([3]byte(plmn))
	if err != nil {
		return ident.TAI{}, false
	}
	return ident.TAI{PLMN: p, TAC: ident.TAC(uint24(tac))}, true
}

// The first octet of a partial list of TAIs (§9.11.3.9, §9.11.3.49).
const (
	listOfTACs      = 0x00
	listOfRun       = 0x20
	listOfTAIs      = 0x40
	listOfWholePLMN = 0x60
	listTypeMask    = 0x60
	listCountMask   = 0x1f
	listNonAllowed  = 0x80
)

// tais writes a partial list for each stretch of TAIs that share a PLMN.
func (e *encoder) tais(list []ident.TAI, flags byte) (b []byte) {
	if len(list) > 0 {
		within(e, "the number of TAIs", len(list), maxTAIs)
		b = make([]byte, 0, 7*len(list))
	}
	head := 0
	for i, tai := range list {
		if i > 0 && tai.PLMN == list[i-1].PLMN {
			b[head]++
		} else {
			head, b = len(b), e.plmn(append(b, flags|listOfTACs), tai.PLMN)
		}
		b = e.tac(b, tai.TAC)
	}
	return b
}

// parseAreas reads partial lists of any type. A TAI list is a service area list with fewer choices.
func parseAreas(b []byte) (area ServiceArea, ok bool) {
	for len(b) > 0 && len(area.TAIs) < maxTAIs {
		kind, count := b[0]&listTypeMask, min(int(b[0]&listCountMask)+1, maxTAIs)
		// Entry i has its PLMN at 1+i*plmnStep and its TAC at 4+i*tacStep.
		plmnStep, tacStep, size := 0, 0, 7
		switch kind {
		case listOfTACs:
			tacStep, size = 3, 4+3*count
		case listOfTAIs:
			plmnStep, tacStep, size = 6, 6, 1+6*count
		case listOfWholePLMN:
			count, size = 0, 4
		}
		if size > len(b) {
			return area, false
		}
		if kind == listOfWholePLMN {
			var err error
			if area.WholePLMN, err = ident.PLMNFromNAS([3]byte(b[1:])); err != nil {
				return area, false
			}
		} else {
			area.NonAllowed = b[0]&listNonAllowed != 0
		}
		for i := range min(count, maxTAIs-len(area.TAIs)) {
			tai, ok := parseTAI(b[1+i*plmnStep:], b[4+i*tacStep:])
			if kind == listOfRun {
				tai.TAC += ident.TAC(i)
			}
			if !ok || tai.TAC > maxTAC {
				return area, false
			}
			area.TAIs = append(area.TAIs, tai)
		}
		b = b[size:]
	}
	return area, true
}

func parseTAIs(b []byte) []ident.TAI {
	if area, ok := parseAreas(b); ok && area.WholePLMN.IsZero() {
		return area.TAIs
	}
	return nil
}

func (e *encoder) serviceArea(a *ServiceArea) (b []byte) {
	switch {
	case a == nil:
		return nil
	case !a.WholePLMN.IsZero():
		b = e.plmn([]byte{listOfWholePLMN}, a.WholePLMN)
	case len(a.TAIs) == 0:
		e.fail(errors.New("the service area list is empty"))
	}
	return append(b, e.tais(a.TAIs, bit(a.NonAllowed)*listNonAllowed)...)
}

func parseServiceArea(b []byte) *ServiceArea {
	if area, ok := parseAreas(b); ok && b != nil {
		return new(area)
	}
	return nil
}

// appendSlice appends an S-NSSAI after its length (§9.11.2.8).
func appendSlice(dst []byte, s ident.SNSSAI) []byte {
	if sd, ok := s.SD(); ok {
		return append24(append(dst, 4, s.SST()), sd)
	}
	return append(dst, 1, s.SST())
}

// parseSlice reads an S-NSSAI, less the home network's slice that it may map to.
func parseSlice(b []byte) (ident.SNSSAI, bool) {
	switch len(b) {
	case 1, 2:
		return ident.Slice(b[0]), true
	case 4, 5, 8:
		return ident.Slice(b[0]).WithSD(uint24(b[1:])), true
	}
	return ident.SNSSAI{}, false
}

func wireSlice(s *ident.SNSSAI) *nasType.SNSSAI {
	if s == nil {
		return nil
	}
	ie := nasType.NewSNSSAI(ieSNSSAI.IEI)
	ie.Len = uint8(copy(ie.Octet[:], appendSlice(make([]byte, 0, 5), *s)[1:]))
	return ie
}

func getSlice(ie *nasType.SNSSAI) *ident.SNSSAI {
	if ie != nil {
		if s, ok := parseSlice(ie.Octet[:ie.Len]); ok {
			return new(s)
		}
	}
	return nil
}

func (e *encoder) nssai(list []ident.SNSSAI, limit int) (b []byte) {
	within(e, "the number of slices in an NSSAI", len(list), limit)
	for _, s := range list {
		b = appendSlice(b, s)
	}
	return b
}

func parseNSSAI(b []byte, limit int) (list []ident.SNSSAI) {
	for len(b) > 0 && len(list) < limit {
		end := 1 + int(b[0])
		if end > len(b) {
			return nil
		}
		s, ok := parseSlice(b[1:end])
		if !ok {
			return nil
		}
		list, b = append(list, s), b[end:]
	}
	return list
}

func (e *encoder) rejectedNSSAI(list []RejectedSNSSAI) (b []byte) {
	within(e, "the number of rejected slices", len(list), maxSlices)
	for _, r := range list {
		head := len(b)
		b = appendSlice(b, r.SNSSAI)
		b[head] = b[head]<<4 | within(e, "a rejected slice's cause", r.Cause, 0xf)
	}
	return b
}

func parseRejectedNSSAI(b []byte) (list []RejectedSNSSAI) {
	for len(b) > 0 && len(list) < maxSlices {
		end := 1 + int(b[0]>>4)
		if end > len(b) {
			return nil
		}
		s, ok := parseSlice(b[1:end])
		if !ok {
			return nil
		}
		list, b = append(list, RejectedSNSSAI{s, SliceCause(b[0] & 0xf)}), b[end:]
	}
	return list
}

func reactivationErrorOctets(list []ReactivationError) (b []byte) {
	for _, r := range list {
		b = append(b, byte(r.PSI), byte(r.Cause))
	}
	return b
}

func parseReactivationErrors(b []byte) (list []ReactivationError) {
	if len(b)%2 != 0 {
		return nil
	}
	for pair := range slices.Chunk(b, 2) {
		list = append(list, ReactivationError{ident.PSI(pair[0]), Cause(pair[1])})
	}
	return list
}

func dnnOctets(dnn ident.DNN) []byte {
	if dnn == "" {
		return nil
	}
	return dnn.AppendLabels(make([]byte, 0, 1+len(dnn)))
}

func parseDNN(b []byte) ident.DNN {
	dnn, _ := ident.DNNFromLabels(b)
	return dnn
}
