package rrc

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/cellrig/cellrig/proto/ident"
)

// Each converts a list. An empty one becomes nil, which is how an optional list is left out.
func Each[From, To any](list []From, convert func(From) To) []To {
	if len(list) == 0 {
		return nil
	}
	converted := make([]To, len(list))
	for i, item := range list {
		converted[i] = convert(item)
	}
	return converted
}

// Widen turns a small number into a generated INTEGER.
func Widen[N ~uint8](n N) int64 { return int64(n) }

// Narrow turns a generated INTEGER into a small number whose type holds its whole range.
func Narrow[N ~uint8](n int64) N { return N(n) }

// EncodeDigits returns a list of decimal digits. Any other character is out of range for the generated code.
func EncodeDigits(s string) []int64 {
	return Each([]byte(s), func(char byte) int64 { return int64(char) - '0' })
}

// DecodeDigits reads what EncodeDigits writes.
func DecodeDigits(digits []int64) string {
	return string(Each(digits, func(digit int64) byte { return '0' + byte(digit) }))
}

// PLMN is the shape of the generated PLMN-Identity.
type PLMN = struct{ Mcc, Mnc []int64 }

// EncodePLMN returns a PLMN-Identity.
func EncodePLMN(p ident.PLMN) (PLMN, error) {
	if p.IsZero() {
		return PLMN{}, errors.New("a PLMN is not set")
	}
	return PLMN{EncodeDigits(p.MCC()), EncodeDigits(p.MNC())}, nil
}

// DecodePLMN takes a missing MCC from the PLMN that came before in its list (TS 38.331 §6.3.2, TS 36.331 §6.3.4).
func DecodePLMN(v PLMN, previous ident.PLMN) (ident.PLMN, error) {
	mcc := DecodeDigits(v.Mcc)
	if v.Mcc == nil {
		if previous.IsZero() {
			return ident.PLMN{}, errors.New("a PLMN has no MCC, and follows none that has")
		}
		mcc = previous.MCC()
	}
	return ident.NewPLMN(mcc, DecodeDigits(v.Mnc))
}

// EncodeWaitTime returns whole seconds, rounded up, or nil for no time.
func EncodeWaitTime(d time.Duration) *int64 {
	if d == 0 {
		return nil
	}
	seconds := int64(d / time.Second)
	if d%time.Second > 0 {
		seconds++
	}
	return &seconds
}

// DecodeWaitTime reads what EncodeWaitTime writes.
func DecodeWaitTime(seconds *int64) time.Duration {
	if seconds == nil {
		return 0
	}
	return time.Duration(*seconds) * time.Second
}

// t300Values has the meaning of each item of t300.
var t300Values = []time.Duration{
	100 * time.Millisecond, 200 * time.Millisecond, 300 * time.Millisecond, 400 * time.Millisecond,
	600 * time.Millisecond, time.Second, 1500 * time.Millisecond, 2 * time.Second,
}

// EncodeT300 returns the item of t300 at or above d.
func EncodeT300[E ~uint8](d time.Duration) (E, error) {
	item, _ := slices.BinarySearch(t300Values, d)
	if d < 0 || item == len(t300Values) {
		return 0, fmt.Errorf("t300: %v is outside 0s..2s", d)
	}
	return E(item), nil
}

// DecodeT300 reads what EncodeT300 writes.
func DecodeT300[E ~uint8](item E) time.Duration { return t300Values[item] }

// EncodeRxLevel returns the Q-RxLevMin at or above a level in dBm.
func EncodeRxLevel(dBm int) (int64, error) {
	if dBm < -140 || dBm > -44 {
		return 0, fmt.Errorf("q-RxLevMin: %d dBm is outside -140..-44", dBm)
	}
	return int64(dBm / 2), nil
}

// DecodeRxLevel reads what EncodeRxLevel writes.
func DecodeRxLevel(v int64) (dBm int) { return 2 * int(v) }

// UsualSpacing chooses, among three items, the SSB subcarrier spacing of most bands in an NR carrier's range of the
// global frequency raster.
func UsualSpacing[E ~uint8](arfcn uint32, kHz15, kHz30, kHz120 E) E {
	const from3GHz, from24GHz = 600_000, 2_016_667 // TS 38.104 §5.4.2.1
	switch {
	case arfcn < from3GHz:
		return kHz15
	case arfcn < from24GHz:
		return kHz30
	}
	return kHz120
}

// ErrTwoRedirections refuses a release that names both an E-UTRA and an NR carrier.
var ErrTwoRedirections = errors.New("RedirectEUTRA and RedirectNR are both set, and only one can be sent")
