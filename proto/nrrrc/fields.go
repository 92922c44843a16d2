package nrrrc

import (
	"errors"
	"fmt"
	"time"

	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/internal/nrasn"
)

// each converts a list. An empty one becomes nil, which is how an optional list is left out.
func each[From, To any](list []From, convert func(From) To) []To {
	if len(list) == 0 {
		return nil
	}
	converted := make([]To, len(list))
	for i, item := range list {
		converted[i] = convert(item)
	}
	return converted
}

func widen[N ~uint8](n N) int64  { return int64(n) }
func narrow[N ~uint8](n int64) N { return N(n) }

func encodePLMN(p ident.PLMN) (nrasn.PLMNIdentity, error) {
	if p.IsZero() {
		return nrasn.PLMNIdentity{}, errors.New("a PLMN is not set")
	}
	digit := func(char byte) int64 { return int64(char - '0') }
	return nrasn.PLMNIdentity{Mcc: each([]byte(p.MCC()), digit), Mnc: each([]byte(p.MNC()), digit)}, nil
}

// decodePLMN takes a missing MCC from the PLMN that came before in its list (TS 38.331 §6.3.2, PLMN-Identity).
func decodePLMN(v nrasn.PLMNIdentity, previous ident.PLMN) (ident.PLMN, error) {
	char := func(digit int64) byte { return '0' + byte(digit) }
	mcc := string(each(v.Mcc, char))
	if v.Mcc == nil {
		if previous.IsZero() {
			return ident.PLMN{}, errors.New("a PLMN has no MCC, and follows none that has")
		}
		mcc = previous.MCC()
	}
	return ident.NewPLMN(mcc, string(each(v.Mnc, char)))
}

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

func encodeWaitTime(d time.Duration) *int64 {
	if d == 0 {
		return nil
	}
	seconds := int64(d / time.Second)
	if d%time.Second > 0 {
		seconds++
	}
	return &seconds
}

func decodeWaitTime(seconds *int64) time.Duration {
	if seconds == nil {
		return 0
	}
	return time.Duration(*seconds) * time.Second
}
