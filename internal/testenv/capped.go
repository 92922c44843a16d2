package testenv

import (
	"fmt"
	"os"
	"runtime/debug"
	"runtime/metrics"
	"testing"
	"time"
)

const cappedVariable = "CELLRIG_CAPPED"

// Capped runs a test or a subtest again, in a process of its own that may take so many MiB, and reports whether this is
// that process. The test returns at once if it is not. What counts is all that Go has ever mapped there, for heap,
// stacks and itself, of which an empty test takes about 16 MiB.
//
// A limit of the kernel's would not do: Go reserves far more address space than it uses, and so does the race detector.
func Capped(t *testing.T, mebibytes int) bool {
	t.Helper()
	if os.Getenv(cappedVariable) == "" {
		cmd := again(t, cappedVariable)
		cmd.Env = append(cmd.Env, "GOMAXPROCS=2") // the runtime's own share grows with the cores
		out, err := cmd.CombinedOutput()
		adopt(t, out, err)
		return false
	}
	debug.SetMemoryLimit(int64(mebibytes) << 20 / 2) // so that garbage does not count
	ended, watched := make(chan struct{}), make(chan struct{})
	go func() {
		defer close(watched)
		for ticks := time.Tick(time.Millisecond); ; {
			select {
			case <-ticks:
				holdTo(mebibytes)
			case <-ended:
				return
			}
		}
	}()
	t.Cleanup(func() {
		close(ended)
		<-watched
		t.Logf("took %d of %d MiB", holdTo(mebibytes), mebibytes)
	})
	return true
}

// holdTo ends the process if it has passed the cap, since a test that only failed would go on to fill the machine.
func holdTo(mebibytes int) (taken int) {
	mapped := []metrics.Sample{{Name: "/memory/classes/total:bytes"}} // it never falls
	metrics.Read(mapped)
	if taken = int(mapped[0].Value.Uint64() >> 20); taken > mebibytes {
		fmt.Fprintf(os.Stderr, "the test has taken %d MiB, past its cap of %d\n", taken, mebibytes)
		os.Exit(1)
	}
	return taken
}
