package nas5gs

import (
	"encoding/binary"
	"math"
	"math/bits"

	"github.com/cellrig/cellrig/proto/qos"
)

// A bit rate is a unit and a count of 16 bits (TS 24.501 §9.11.4.14). From 1 Kbps the units grow by four, and each
// fifth is the next power of a thousand.
const (
	lastRateUnit     = 25
	unitsPerThousand = 5
)

func rateStep(unit int) qos.BitRate {
	step := qos.BitRate(1000)
	for range (unit - 1) / unitsPerThousand {
		step *= 1000
	}
	return step << (2 * ((unit - 1) % unitsPerThousand))
}

// rateOctets codes a rate exactly if it can, by choice in whole Mbps, Gbps and so on. Otherwise it rounds up.
func rateOctets(rate qos.BitRate) (best [3]byte) {
	exact := false
	for unit := 1; unit <= lastRateUnit; unit++ {
		step := rateStep(unit)
		count, whole := rate/step, rate%step == 0
		if !whole {
			count++
		}
		if count <= math.MaxUint16 && (best[0] == 0 || whole && (!exact || unit%unitsPerThousand == 1)) {
			best, exact = [3]byte{byte(unit), byte(count >> 8), byte(count)}, whole
		}
		if step >= rate {
			break
		}
	}
	return best
}

func parseRate(b []byte) qos.BitRate {
	step := rateStep(min(max(int(b[0]), 1), lastRateUnit))
	overflow, rate := bits.Mul64(uint64(step), uint64(binary.BigEndian.Uint16(b[1:])))
	if overflow != 0 {
		return math.MaxUint64
	}
	return qos.BitRate(rate)
}

func ambrOctets(r qos.Rates) [6]byte {
	down, up := rateOctets(r.Downlink), rateOctets(r.Uplink)
	return [...]byte{down[0], down[1], down[2], up[0], up[1], up[2]}
}

func parseAMBR(b [6]byte) qos.Rates {
	return qos.Rates{Downlink: parseRate(b[:3]), Uplink: parseRate(b[3:])}
}
