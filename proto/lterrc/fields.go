package lterrc

import (
	"fmt"

	"github.com/cellrig/cellrig/proto/internal/lteasn"
	"github.com/cellrig/cellrig/proto/internal/uper"
)

func encodeSTMSI(bits uint64) *lteasn.STMSI {
	return &lteasn.STMSI{Mmec: bits >> 32, MTMSI: uint64(uint32(bits))}
}

func decodeSTMSI(v *lteasn.STMSI) uint64 { return v.Mmec<<32 | v.MTMSI }

// decodeLate reads a lateNonCriticalExtension, and leaves v empty if there is none.
func decodeLate(b []byte, v uper.Value) error {
	if len(b) == 0 {
		return nil
	}
	if err := uper.Unmarshal(b, v); err != nil {
		return fmt.Errorf("lateNonCriticalExtension: %w", err)
	}
	return nil
}

// extended returns a band or EARFCN, which Release 9 gave a second field for the values that outgrew the first.
func extended[N ~uint16 | ~uint32](r8 int64, v9e0 *int64) N {
	if v9e0 != nil {
		return N(*v9e0)
	}
	return N(r8)
}

// orEmpty lets a walk down a chain of optional extensions go on past one that is absent.
func orEmpty[T any](p *T) *T {
	if p == nil {
		return new(T)
	}
	return p
}

// entry returns an entry of a list that extends another, or an empty one if the list is too short or absent.
func entry[T any](list []T, i int) (none T) {
	if i < len(list) {
		return list[i]
	}
	return none
}
