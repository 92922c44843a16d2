package nrrrc

import (
	"fmt"

	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/internal/nrasn"
)

// checkAMF refuses what packing the set and pointer into their bits would silently cut.
func checkAMF(set uint16, pointer uint8) error {
	if set >= 1<<10 || pointer >= 1<<6 {
		return fmt.Errorf("AMF set %d and pointer %d do not fit in 10 and 6 bits", set, pointer)
	}
	return nil
}

func encodeSTMSI(s ident.STMSI5G) (*uint64, error) {
	return new(s.Uint48()), checkAMF(s.Set, s.Pointer)
}

func encodeSlice(s ident.SNSSAI) nrasn.SNSSAI {
	if sd, ok := s.SD(); ok {
		return nrasn.SNSSAI{SstSD: new(uint64(s.SST())<<24 | uint64(sd))}
	}
	return nrasn.SNSSAI{Sst: new(uint64(s.SST()))}
}

func decodeSlice(v nrasn.SNSSAI) ident.SNSSAI {
	if v.SstSD != nil {
		return ident.Slice(uint8(*v.SstSD >> 24)).WithSD(uint32(*v.SstSD))
	}
	return ident.Slice(uint8(*v.Sst))
}
