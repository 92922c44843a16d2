package nas5gs

import (
	"errors"
	"slices"

	"github.com/free5gc/nas/nasType"

	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/internal/nasframe"
)

// The IEs here are optional wherever they occur, so each parser returns the zero value for a malformed one (§7.7.1).
// A receiver keeps this many entries of a list, and ignores the rest.
const (
	maxSlices           = 8
	maxConfiguredSlices = 16
)

func append24(dst []byte, v uint32) []byte { return append(dst, byte(v>>16), byte(v>>8), byte(v)) }

func uint24(b []byte) uint32 { return uint32(b[0])<<16 | uint32(b[1])<<8 | uint32(b[2]) }

// tais writes a TAI list, or the TAIs of a service area list.
func (e *encoder) tais(list []ident.TAI, flags byte) []byte {
	return nasframe.FiveGS.AppendTAIs(&e.Checker, make([]byte, 0, 7*len(list)), list, flags)
}

func (e *encoder) serviceArea(a *ServiceArea) (b []byte) {
	switch {
	case a == nil:
		return nil
	case !a.WholePLMN.IsZero():
		b = e.AppendPLMNs([]byte{nasframe.ListOfWholePLMN}, a.WholePLMN)
	case len(a.TAIs) == 0:
		e.Fail(errors.New("the service area list is empty"))
	}
	return append(b, e.tais(a.TAIs, nasframe.Bit(a.NonAllowed)*nasframe.ListNonAllowed)...)
}

func parseServiceArea(b []byte) *ServiceArea {
	if area, ok := nasframe.FiveGS.ParseAreas(b); ok && b != nil {
		return new(ServiceArea(area))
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
