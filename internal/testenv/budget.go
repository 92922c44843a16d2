package testenv

import (
	"fmt"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"slices"
	"testing"
	"time"
)

// Budget is how many bytes the work on one input of a fuzz target may allocate, garbage included.
type Budget struct{ Fixed, PerByte uint64 }

var (
	// Parsing is for a target that reads its input, describes it, writes it again and compares.
	Parsing = Budget{Fixed: 256 << 10, PerByte: 2 << 10}
	// Running is for a target that starts a network or an association, to give it the input.
	Running = Budget{Fixed: 16 << 20, PerByte: 16 << 10}
)

// hang is far beyond any honest run. While it fuzzes, Go gives up sooner, but does not say where the work was.
const hang = time.Minute

// Hold runs the work on an input of that size. It fails the test if the work goes over the budget, and ends the
// process with every stack if it hangs. The whole process is counted, so no other test may run meanwhile.
//
// The quick count lags, and takes in caches that are filled once. So work that seems to be over is run again, and
// counted exactly. Under the race detector, which empties pools at random, nothing is counted.
func (b Budget) Hold(t testing.TB, size int, work func()) {
	t.Helper()
	name := t.Name()
	defer time.AfterFunc(hang, func() {
		debug.SetTraceback("all")
		panic(fmt.Sprintf("%s has hung on an input of %d bytes", name, size))
	}).Stop()
	allowed := b.Fixed + b.PerByte*uint64(size)
	if during(work, roughlyAllocated) <= allowed || t.Failed() || raced() {
		return
	}
	if taken := during(work, exactlyAllocated); taken > allowed {
		t.Fatalf("an input of %d bytes allocated %d, where %d are allowed", size, taken, allowed)
	}
}

// raced reports whether this binary has the race detector.
func raced() bool {
	info, ok := debug.ReadBuildInfo()
	return ok && slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"})
}

func during(work func(), count func() uint64) uint64 {
	before := count()
	work()
	return count() - before
}

func roughlyAllocated() uint64 {
	sample := []metrics.Sample{{Name: "/gc/heap/allocs:bytes"}}
	metrics.Read(sample)
	return sample[0].Value.Uint64()
}

func exactlyAllocated() uint64 {
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return stats.TotalAlloc
}
