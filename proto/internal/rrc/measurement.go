package rrc

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/cellrig/cellrig/proto/internal/uper"
	"github.com/cellrig/cellrig/proto/mobility"
)

// The meaning of each item of an enumeration.
var (
	t304Values      = mobility.T304Values()
	timesToTrigger  = mobility.TimesToTrigger()
	reportAmounts   = []int{1, 2, 4, 8, 16, 32, 64, 0}
	reportIntervals = [...][]time.Duration{
		mobility.NR:    mobility.ReportIntervals(mobility.NR),
		mobility.EUTRA: mobility.ReportIntervals(mobility.EUTRA),
	}
)

func encodeItem[T comparable](field string, value T, values []T) (uper.Enum, error) {
	item := slices.Index(values, value)
	if item < 0 {
		return 0, fmt.Errorf("%s: %v is not one of %v", field, value, values)
	}
	return uper.Enum(item), nil
}

// EncodeT304 returns the item of t304 that is d.
func EncodeT304(d time.Duration) (uper.Enum, error) { return encodeItem("t304", d, t304Values) }

// DecodeT304 reads what EncodeT304 writes.
func DecodeT304(item uper.Enum) time.Duration { return t304Values[item] }

// rsrpRanges has, for the cells of each radio, the level in dBm at which the scale starts, and its last value. A
// threshold n is floor+n, while a result n is the step just below that (TS 38.331 §6.3.2, RSRP-Range, and TS 36.331
// §6.3.5, ThresholdEUTRA). NR's 127 is infinity.
var rsrpRanges = [...]struct{ floor, last int }{mobility.NR: {-156, 126}, mobility.EUTRA: {-140, 97}}

// EncodeRSRP returns the result for a cell's level in dBm, clamped.
func EncodeRSRP(cell mobility.RAT, dBm int) int64 {
	r := rsrpRanges[cell]
	below := r.floor - 1
	return int64(min(max(dBm, below), below+r.last) - below)
}

// DecodeRSRP reads what EncodeRSRP writes.
func DecodeRSRP(cell mobility.RAT, result int64) (dBm int) {
	r := rsrpRanges[cell]
	return r.floor - 1 + min(int(result), r.last)
}

// CheckRAT refuses a radio that does not exist.
func CheckRAT(r mobility.RAT) error {
	if r > mobility.EUTRA {
		return fmt.Errorf("there is no %v", r)
	}
	return nil
}

// MeasLists is a MeasConfig in the three lists of the ASN.1, with the values of the wire.
type MeasLists struct {
	Objects  []MeasObject
	Triggers []Trigger
	Links    []MeasLink
	Remove   []int64
}

// MeasObject is a carrier to measure.
type MeasObject struct {
	ID        int64
	RAT       mobility.RAT
	Frequency int64
}

// Trigger is a reportConfig for an event on RSRP.
type Trigger struct {
	ID                              int64
	Event                           mobility.Event
	Level                           int64 // the offset of A3, or the threshold of A2 or B1
	Hysteresis                      int64
	TimeToTrigger, Interval, Amount uper.Enum
}

// MeasLink is the shape of the generated MeasIdToAddMod.
type MeasLink = struct{ MeasId, MeasObjectId, ReportConfigId int64 }

// SplitMeasConfig returns the lists that a cell of the serving radio sends for c.
func SplitMeasConfig(serving mobility.RAT, c mobility.MeasConfig) (MeasLists, error) {
	l := MeasLists{Remove: Each(c.Remove, Widen)}
	for _, m := range c.Add {
		t, err := encodeTrigger(serving, m)
		if err != nil {
			return l, fmt.Errorf("measurement %d: %w", m.ID, err)
		}
		if slices.ContainsFunc(l.Triggers, func(other Trigger) bool { return other.ID == t.ID }) {
			return l, fmt.Errorf("measurement %d is added twice", m.ID)
		}
		object := MeasObject{ID: t.ID, RAT: m.RAT, Frequency: int64(m.Frequency)}
		if i := slices.IndexFunc(l.Objects, func(o MeasObject) bool { return o.RAT == object.RAT && o.Frequency == object.Frequency }); i >= 0 {
			object = l.Objects[i]
		} else {
			l.Objects = append(l.Objects, object)
		}
		l.Triggers = append(l.Triggers, t)
		l.Links = append(l.Links, MeasLink{MeasId: t.ID, MeasObjectId: object.ID, ReportConfigId: t.ID})
	}
	return l, nil
}

// eventsFor returns the events that are modelled for cells of a radio.
func eventsFor(serving, measured mobility.RAT) []mobility.Event {
	if measured == serving {
		return []mobility.Event{mobility.A2, mobility.A3}
	}
	return []mobility.Event{mobility.B1}
}

func encodeTrigger(serving mobility.RAT, m mobility.Measurement) (Trigger, error) {
	t := Trigger{ID: int64(m.ID), Event: m.Event}
	if err := CheckRAT(m.RAT); err != nil {
		return t, err
	}
	if want := eventsFor(serving, m.RAT); !slices.Contains(want, m.Event) {
		return t, fmt.Errorf("the event is %v, where a cell on %v measures %v by one of %v", m.Event, serving, m.RAT, want)
	}
	var errs [5]error
	if m.Event == mobility.A3 {
		t.Level, errs[0] = encodeHalves("a3-Offset", m.Offset, -15)
	} else {
		t.Level, errs[0] = encodeThreshold(m.Event, m.RAT, m.Threshold)
	}
	intervals := reportIntervals[serving]
	t.Hysteresis, errs[1] = encodeHalves("hysteresis", m.Hysteresis, 0)
	t.TimeToTrigger, errs[2] = encodeItem("timeToTrigger", m.TimeToTrigger, timesToTrigger)
	t.Interval, errs[3] = encodeItem("reportInterval", cmp.Or(m.ReportInterval, intervals[0]), intervals)
	t.Amount, errs[4] = encodeItem("reportAmount", m.ReportAmount, reportAmounts)
	return t, cmp.Or(errs[:]...)
}

func encodeHalves(field string, dB, lowest float64) (int64, error) {
	if dB < lowest || dB > 15 || 2*dB != math.Trunc(2*dB) {
		return 0, fmt.Errorf("%s: %v dB is not a multiple of 0.5 in %v..15", field, dB, lowest)
	}
	return int64(2 * dB), nil
}

func encodeThreshold(event mobility.Event, cell mobility.RAT, dBm int) (int64, error) {
	r := rsrpRanges[cell]
	if dBm < r.floor || dBm > r.floor+r.last {
		return 0, fmt.Errorf("%s-Threshold: %d dBm is outside %d..%d", strings.ToLower(event.String()), dBm, r.floor, r.floor+r.last)
	}
	return int64(dBm - r.floor), nil
}

// Join returns the measurements whose three parts are all in the lists, and of a kind that is modelled.
func (l *MeasLists) Join(serving mobility.RAT) mobility.MeasConfig {
	c := mobility.MeasConfig{Remove: Each(l.Remove, Narrow[mobility.MeasID])}
	for _, link := range l.Links {
		id := mobility.MeasID(link.MeasId)
		c.Add = slices.DeleteFunc(c.Add, func(m mobility.Measurement) bool { return m.ID == id })
		object := slices.IndexFunc(l.Objects, func(o MeasObject) bool { return o.ID == link.MeasObjectId })
		trigger := slices.IndexFunc(l.Triggers, func(t Trigger) bool { return t.ID == link.ReportConfigId })
		if object < 0 || trigger < 0 {
			continue
		}
		if m, ok := decodeMeasurement(serving, l.Objects[object], l.Triggers[trigger]); ok {
			m.ID = id
			c.Add = append(c.Add, m)
		}
	}
	if len(c.Add) == 0 {
		c.Add = nil
	}
	return c
}

func decodeMeasurement(serving mobility.RAT, o MeasObject, t Trigger) (m mobility.Measurement, ok bool) {
	intervals := reportIntervals[serving]
	if !slices.Contains(eventsFor(serving, o.RAT), t.Event) || int(t.Interval) >= len(intervals) {
		return m, false
	}
	m = mobility.Measurement{
		RAT: o.RAT, Frequency: uint32(o.Frequency), Event: t.Event, Hysteresis: float64(t.Hysteresis) / 2,
		TimeToTrigger: timesToTrigger[t.TimeToTrigger], ReportInterval: intervals[t.Interval], ReportAmount: reportAmounts[t.Amount],
	}
	if t.Event == mobility.A3 {
		m.Offset = float64(t.Level) / 2
		return m, true
	}
	r := rsrpRanges[o.RAT]
	m.Threshold = r.floor + int(t.Level)
	return m, int(t.Level) <= r.last
}
