package naseps

import (
	"fmt"
	"time"
)

// Times are pairs of decimal digits, the first in the low half of its octet (TS 23.040 §9.2.3.11).
const (
	zoneStep   = 15 * time.Minute
	maxZone    = 79 * zoneStep
	zoneBehind = 0x08 // the sign, which takes the top bit of the first digit
	century    = 2000
)

func digitPair(n int) byte { return byte(n%10<<4 | n/10) }

func parseDigitPair(octet byte) (n int, ok bool) {
	return 10*int(octet&lowHalf) + int(octet>>4), octet&lowHalf <= 9 && octet>>4 <= 9
}

func (t *table) zoneOctet(offset time.Duration) byte {
	if offset%zoneStep != 0 || offset.Abs() > maxZone {
		t.Fail(fmt.Errorf("the time zone is %v, not quarters of an hour up to %v", offset, maxZone))
	}
	octet := digitPair(int(offset.Abs() / zoneStep))
	if offset < 0 {
		octet |= zoneBehind
	}
	return octet
}

func parseZone(octet byte) (time.Duration, bool) {
	n, ok := parseDigitPair(octet &^ zoneBehind)
	if octet&zoneBehind != 0 {
		n = -n
	}
	return time.Duration(n) * zoneStep, ok
}

// timeZone is TS 24.008 §10.5.3.8.
func (t *table) timeZone(v **time.Duration) {
	var value byte
	if *v != nil {
		value = t.zoneOctet(**v)
	}
	t.small(ieTimeZone, *v != nil, value, func(octet byte) {
		if offset, ok := parseZone(octet); ok {
			*v = &offset
		}
	})
}

// daylightSaving is TS 24.008 §10.5.3.12.
func (t *table) daylightSaving(v **time.Duration) {
	const hoursMask, maxHours = 0x03, 2
	var value byte
	if d := *v; d != nil {
		if value = byte(*d / time.Hour); value > maxHours || *d != time.Duration(value)*time.Hour {
			t.Fail(fmt.Errorf("daylight saving is %v, not 0, 1 or 2 hours", *d))
		}
	}
	t.small(ieDaylightSaving, *v != nil, value, func(octet byte) {
		if hours := octet & hoursMask; hours <= maxHours {
			*v = new(time.Duration(hours) * time.Hour)
		}
	})
}

// timeParts returns the numbers that are sent for an instant.
func timeParts(v time.Time) [6]int {
	v = v.UTC()
	return [...]int{v.Year() - century, int(v.Month()), v.Day(), v.Hour(), v.Minute(), v.Second()}
}

// time is TS 24.008 §10.5.3.9.
func (t *table) time(v *time.Time) {
	t.row(ieTime, func(dst []byte) []byte {
		if v.IsZero() {
			return dst
		}
		parts := timeParts(*v)
		if parts[0] < 0 || parts[0] > 99 {
			t.Fail(fmt.Errorf("the year is %d, not %d to %d", century+parts[0], century, century+99))
		}
		for _, n := range parts {
			dst = append(dst, digitPair(n))
		}
		_, seconds := v.Zone()
		return append(dst, t.zoneOctet(time.Duration(seconds)*time.Second))
	}, func(b []byte) error {
		var p [6]int
		offset, valid := parseZone(b[len(p)])
		for i := range p {
			n, ok := parseDigitPair(b[i])
			p[i], valid = n, valid && ok
		}
		utc := time.Date(century+p[0], time.Month(p[1]), p[2], p[3], p[4], p[5], 0, time.UTC)
		if !valid || timeParts(utc) != p {
			return fmt.Errorf("%x is not a time", b)
		}
		*v = utc.In(time.FixedZone("", int(offset/time.Second)))
		return nil
	})
}
