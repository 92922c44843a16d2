package nas5gs

import (
	"math"

	"github.com/cellrig/cellrig/proto/internal/nasframe"
	"github.com/cellrig/cellrig/proto/qos"
)

// rateOctets codes a rate exactly if it can, by choice in whole Mbps, Gbps and so on. Otherwise it rounds up.
func rateOctets(rate qos.BitRate) (best [3]byte) {
	exact := false
	for unit := 1; unit <= nasframe.LastRateUnit; unit++ {
		step := nasframe.RateStep(unit)
		count, whole := rate/step, rate%step == 0
		if !whole {
			count++
		}
		if count <= math.MaxUint16 && (best[0] == 0 || whole && (!exact || unit%nasframe.UnitsPerThousand == 1)) {
			best, exact = [3]byte{byte(unit), byte(count >> 8), byte(count)}, whole
		}
		if step >= rate {
			break
		}
	}
	return best
}

func parseRate(b []byte) qos.BitRate { return nasframe.ParseRate(int(b[0]), b[1:]) }

func ambrOctets(r qos.Rates) [6]byte {
	down, up := rateOctets(r.Downlink), rateOctets(r.Uplink)
	return [...]byte{down[0], down[1], down[2], up[0], up[1], up[2]}
}

func parseAMBR(b [6]byte) qos.Rates {
	return qos.Rates{Downlink: parseRate(b[:3]), Uplink: parseRate(b[3:])}
}
