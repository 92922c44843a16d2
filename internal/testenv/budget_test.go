package testenv

import "testing"

// verdict is a test that only notes that it has failed.
type verdict struct {
	testing.TB
	failed bool
}

func (v *verdict) Fatalf(string, ...any) { v.failed = true }

func TestBudgetGrowsWithTheInputAndSparesWhatIsAllocatedOnce(t *testing.T) {
	always := func() { kept = make([]byte, 4<<20) }
	var cache []byte
	once := func() {
		if cache == nil {
			cache = make([]byte, 4<<20)
		}
	}
	for name, c := range map[string]struct {
		size int
		work func()
		over bool
	}{"a short input": {10, always, true}, "a long input": {4 << 10, always, false}, "a cache": {10, once, false}} {
		v := &verdict{TB: t}
		if Parsing.Hold(v, c.size, c.work); v.failed != (c.over && !raced()) {
			t.Errorf("%s: over the budget is %v", name, v.failed)
		}
	}
}
