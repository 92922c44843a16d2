package load

import (
	"encoding/json"
	"errors"
	"maps"
	"math"
	"math/bits"
	"slices"
	"time"
)

// precision is how many leading bits of a latency in microseconds are kept, so that a percentile is within 1.6%.
const precision = 7

// Latency is a histogram. Its buckets are the same everywhere, so histograms add up exactly.
type Latency struct {
	count, sum, most int64           // the last two in microseconds
	buckets          map[int64]int64 // by their highest value
}

func bucketOf(micros int64) int64 {
	dropped := max(bits.Len64(uint64(micros))-precision, 0)
	return micros | (1<<dropped - 1)
}

func (l *Latency) add(d time.Duration) {
	micros := max(d.Microseconds(), 0)
	if l.buckets == nil {
		l.buckets = map[int64]int64{}
	}
	l.count, l.sum, l.most = l.count+1, l.sum+micros, max(l.most, micros)
	l.buckets[bucketOf(micros)]++
}

func (l *Latency) merge(other Latency) {
	if l.buckets == nil {
		l.buckets = map[int64]int64{}
	}
	l.count, l.sum, l.most = l.count+other.count, l.sum+other.sum, max(l.most, other.most)
	for top, n := range other.buckets {
		l.buckets[top] += n
	}
}

// Count returns how many latencies there are.
func (l Latency) Count() int64 { return l.count }

// Percentile returns the latency that so many in a hundred did not exceed, rounded up to its bucket's end.
func (l Latency) Percentile(percent float64) time.Duration {
	left := int64(math.Ceil(float64(l.count) * percent / 100))
	for _, top := range slices.Sorted(maps.Keys(l.buckets)) {
		if left -= l.buckets[top]; left <= 0 {
			return time.Duration(min(top, l.most)) * time.Microsecond
		}
	}
	return 0
}

// upTo counts the latencies in the buckets that end by a limit.
func (l Latency) upTo(limit time.Duration) (n int64) {
	for top, count := range l.buckets {
		if top <= limit.Microseconds() {
			n += count
		}
	}
	return n
}

type latencyJSON struct {
	Count   int64      `json:"count"`
	P50     float64    `json:"p50_ms"`
	P90     float64    `json:"p90_ms"`
	P99     float64    `json:"p99_ms"`
	P999    float64    `json:"p999_ms"`
	Max     float64    `json:"max_ms"`
	Sum     int64      `json:"sum_us"`
	Buckets [][2]int64 `json:"buckets_us"` // the highest value and the count of each
}

// MarshalJSON writes the percentiles for people, and the buckets for merging.
func (l Latency) MarshalJSON() ([]byte, error) {
	ms := func(percent float64) float64 { return float64(l.Percentile(percent).Microseconds()) / 1000 }
	out := latencyJSON{l.count, ms(50), ms(90), ms(99), ms(99.9), ms(100), l.sum, [][2]int64{}}
	for _, top := range slices.Sorted(maps.Keys(l.buckets)) {
		out.Buckets = append(out.Buckets, [2]int64{top, l.buckets[top]})
	}
	return json.Marshal(out)
}

// UnmarshalJSON reads what MarshalJSON wrote.
func (l *Latency) UnmarshalJSON(b []byte) error {
	var in latencyJSON
	if err := json.Unmarshal(b, &in); err != nil {
		return err
	}
	*l = Latency{sum: in.Sum, most: int64(math.Round(in.Max * 1000)), buckets: map[int64]int64{}}
	for _, b := range in.Buckets {
		if b[0] < 0 || b[1] < 0 || bucketOf(b[0]) != b[0] {
			return errors.New("a latency's buckets are not cellrig's")
		}
		l.buckets[b[0]], l.count = l.buckets[b[0]]+b[1], l.count+b[1]
	}
	if l.count != in.Count {
		return errors.New("a latency's buckets do not add up to its count")
	}
	return nil
}
