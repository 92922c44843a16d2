// Package nasie owns the information elements that 5GS and EPS NAS share, most of which TS 24.008 defines.
package nasie

import "time"

// Timer is a timer value that the network gives to a UE. The zero value is an absent IE, which differs both from
// Deactivated and from After(0).
type Timer struct {
	duration time.Duration
	state    timerState
}

type timerState uint8

const (
	timerAbsent timerState = iota
	timerDeactivated
	timerSet
)

// After returns a timer of that duration. On the wire it is rounded up to the next value that can be coded.
func After(d time.Duration) Timer { return Timer{max(d, 0), timerSet} }

// Deactivated returns the timer value "deactivated".
func Deactivated() Timer { return Timer{state: timerDeactivated} }

// IsZero reports whether the timer is absent.
func (t Timer) IsZero() bool { return t.state == timerAbsent }

// IsDeactivated reports whether the timer is present and deactivated.
func (t Timer) IsDeactivated() bool { return t.state == timerDeactivated }

// Duration returns the timer's value, and false if it is absent or deactivated.
func (t Timer) Duration() (time.Duration, bool) { return t.duration, t.state == timerSet }

func (t Timer) String() string {
	switch t.state {
	case timerAbsent:
		return "absent"
	case timerDeactivated:
		return "deactivated"
	}
	return t.duration.String()
}

// TimerFormat is one of the ways to put a timer in an octet: a unit in three bits and a count in five.
type TimerFormat uint8

// The formats. The first two differ only in how the IE is framed.
const (
	GPRSTimer  TimerFormat = 1 // TS 24.008 §10.5.7.3
	GPRSTimer2 TimerFormat = 2 // TS 24.008 §10.5.7.4
	GPRSTimer3 TimerFormat = 3 // TS 24.008 §10.5.7.4a
)

const (
	unitShift       = 5
	maxCount        = 1<<unitShift - 1
	unitDeactivated = 7
)

type timerUnit struct {
	code byte
	step time.Duration
}

// Both tables run from the shortest unit to the longest.
var (
	timer2Units = []timerUnit{{0, 2 * time.Second}, {1, time.Minute}, {2, 6 * time.Minute}}
	timer3Units = []timerUnit{
		{3, 2 * time.Second}, {4, 30 * time.Second}, {5, time.Minute}, {0, 10 * time.Minute},
		{1, time.Hour}, {2, 10 * time.Hour}, {6, 320 * time.Hour},
	}
)

func (f TimerFormat) units() []timerUnit {
	if f == GPRSTimer3 {
		return timer3Units
	}
	return timer2Units
}

// Encode returns the octet for the shortest value that is not below t, or for the longest value if t is beyond it.
// An absent timer is coded as deactivated.
func (f TimerFormat) Encode(t Timer) byte {
	if t.state != timerSet {
		return unitDeactivated << unitShift
	}
	units := f.units()
	for _, u := range units {
		if t.duration <= maxCount*u.step {
			return u.code<<unitShift | byte((t.duration+u.step-1)/u.step)
		}
	}
	return units[len(units)-1].code<<unitShift | maxCount
}

// Decode reads what Encode writes.
func (f TimerFormat) Decode(octet byte) Timer {
	code, count := octet>>unitShift, time.Duration(octet&maxCount)
	if code == unitDeactivated {
		return Deactivated()
	}
	for _, u := range f.units() {
		if u.code == code {
			return After(count * u.step)
		}
	}
	return After(count * time.Minute) // §10.5.7.3: any other unit is a minute
}

// Round returns the value that the UE will read when t is sent in this format.
func (f TimerFormat) Round(t Timer) Timer {
	if t.IsZero() {
		return t
	}
	return f.Decode(f.Encode(t))
}

// EncodeWhole gives the same value as Encode, but counts it in the longest unit that divides it, as the test cases
// of TS 36.523-1 do: five minutes are 5 × 1 min and not 10 × 30 s.
func (f TimerFormat) EncodeWhole(t Timer) byte {
	octet := f.Encode(t)
	d := f.Decode(octet).duration
	for _, u := range f.units() {
		if count := d / u.step; count > 0 && count <= maxCount && d%u.step == 0 {
			octet = u.code<<unitShift | byte(count)
		}
	}
	return octet
}
