package naseps

import (
	"encoding/binary"
	"math"

	"github.com/cellrig/cellrig/proto/internal/nasframe"
	"github.com/cellrig/cellrig/proto/qos"
)

const (
	kbps qos.BitRate = 1e3
	mbps qos.BitRate = 1e6

	zeroRate = 0xff // in the first octet, where 0 asks for the subscribed rate

	// An APN-AMBR's third octet adds that many blocks to what the first two say (TS 24.301 §9.9.4.2).
	ambrBlock = 256 * mbps
	maxBlocks = 0xfe

	// A rate above these needs an extended IE.
	maxAMBR       = (maxBlocks + 1) * ambrBlock
	maxBearerRate = 10000 * mbps
)

// scale is the meaning of one octet of a bit rate: stretches of codes, in each of which the rate rises evenly.
type scale [3]struct {
	first, last byte
	start, step qos.BitRate
}

// Each octet of a rate takes over where the one before it ends (TS 24.301 §9.9.4.3).
var scales = [...]scale{
	{{0x01, 0x3f, 1 * kbps, 1 * kbps}, {0x40, 0x7f, 64 * kbps, 8 * kbps}, {0x80, 0xfe, 576 * kbps, 64 * kbps}},
	{{0x01, 0x4a, 8700 * kbps, 100 * kbps}, {0x4b, 0xba, 17 * mbps, 1 * mbps}, {0xbb, 0xfa, 130 * mbps, 2 * mbps}},
	{{0x01, 0x3d, 260 * mbps, 4 * mbps}, {0x3e, 0xa1, 510 * mbps, 10 * mbps}, {0xa2, 0xf6, 1600 * mbps, 100 * mbps}},
}

// code returns the lowest code that is not below rate or, with false, the highest that there is.
func (s *scale) code(rate qos.BitRate) (code byte, reached bool) {
	for _, r := range s {
		if code = r.last; rate <= s.rate(code) {
			return r.first + byte(stepsIn(rate-min(rate, r.start), r.step)), true
		}
	}
	return code, false
}

// rate reads a code other than 0. One above the highest stands for the highest.
func (s *scale) rate(code byte) (rate qos.BitRate) {
	for _, r := range s {
		if code >= r.first {
			rate = r.start + qos.BitRate(min(code, r.last)-r.first)*r.step
		}
	}
	return rate
}

// stepsIn divides, rounding up.
func stepsIn(rate, step qos.BitRate) qos.BitRate {
	return rate/step + qos.BitRate(nasframe.Bit(rate%step != 0))
}

// rateOctets is a rate's first octet, its extended one and its extended-2 one.
type rateOctets [3]byte

func bearerRateOctets(rate qos.BitRate) (octets rateOctets) {
	if rate == 0 {
		return rateOctets{zeroRate}
	}
	for i, reached := 0, false; i < len(scales) && !reached; i++ {
		octets[i], reached = scales[i].code(rate)
	}
	return octets
}

func (o rateOctets) bearerRate() (rate qos.BitRate) {
	for i, code := range o {
		if code != 0 && (i > 0 || code != zeroRate) {
			rate = scales[i].rate(code)
		}
	}
	return rate
}

func ambrOctets(rate qos.BitRate) rateOctets {
	rate = min(rate, maxAMBR)
	blocks := (max(rate, 1) - 1) / ambrBlock
	octets := bearerRateOctets(rate - blocks*ambrBlock)
	octets[2] = byte(blocks)
	return octets
}

func (o rateOctets) ambr() qos.BitRate {
	rate := rateOctets{o[0], o[1]}.bearerRate()
	if o[2] <= maxBlocks {
		rate += qos.BitRate(o[2]) * ambrBlock
	}
	return rate
}

// appendRates appends the first octet of each rate, then the extended ones if any is used, and so on.
func appendRates(dst []byte, rates ...rateOctets) []byte {
	for i := range len(scales) {
		start, used := len(dst), false
		for _, r := range rates {
			dst, used = append(dst, r[i]), used || r[i] != 0 || r[len(r)-1] != 0
		}
		if !used {
			return dst[:start]
		}
	}
	return dst
}

// rateAt returns rate i of the count that appendRates wrote. Octets that b lacks are zero.
func rateAt(b []byte, i, count int) (octets rateOctets) {
	for n := range octets {
		if at := n*count + i; at < len(b) {
			octets[n] = b[at]
		}
	}
	return octets
}

// The units of the extended IEs (TS 24.301 §9.9.4.29, §9.9.4.30). From the second on, they are those of 5GS under
// other numbers.
const (
	firstBearerUnit = 1
	firstAMBRUnit   = 3
	unitOffset      = 4
	lastUnit        = nasframe.LastRateUnit - unitOffset
	firstUnitStep   = 200 * kbps
)

func unitStep(unit int) qos.BitRate {
	if unit == firstBearerUnit {
		return firstUnitStep
	}
	return nasframe.RateStep(unit + unitOffset)
}

// extendedRates is the coding of those rates of one IE that are above its limit.
type extendedRates struct {
	limit     qos.BitRate
	firstUnit int
}

var (
	extendedBearerRates = extendedRates{maxBearerRate, firstBearerUnit}
	extendedAMBRRates   = extendedRates{maxAMBR, firstAMBRUnit}
)

// append appends a unit and each rate's count of it: exact if it can be, else rounded up. A rate within the limit is
// sent as zero.
func (e extendedRates) append(dst []byte, rates ...qos.BitRate) []byte {
	best := 0
	for unit := e.firstUnit; unit <= lastUnit; unit++ {
		step, fits, exact := unitStep(unit), true, true
		for _, rate := range rates {
			fits = fits && stepsIn(e.above(rate), step) <= math.MaxUint16
			exact = exact && (e.above(rate)%step == 0 || rate == math.MaxUint64) // the highest stands for any overflow
		}
		if fits && (best == 0 || exact) {
			if best = unit; exact {
				break
			}
		}
	}
	dst = append(dst, byte(best))
	for _, rate := range rates {
		dst = binary.BigEndian.AppendUint16(dst, uint16(stepsIn(e.above(rate), unitStep(best))))
	}
	return dst
}

func (e extendedRates) above(rate qos.BitRate) qos.BitRate {
	if rate > e.limit {
		return rate
	}
	return 0
}

// parse reads what append writes. It leaves a rate as it is unless the new one is above the limit.
func (e extendedRates) parse(b []byte, rates ...*qos.BitRate) {
	for i, v := range rates {
		unit, count := max(int(b[0]), e.firstUnit), b[1+2*i:]
		rate := nasframe.ParseRate(unit+unitOffset, count)
		if unit == firstBearerUnit {
			rate = firstUnitStep * qos.BitRate(binary.BigEndian.Uint16(count))
		}
		if rate > e.limit {
			*v = rate
		}
	}
}
