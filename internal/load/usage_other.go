//go:build !unix

package load

import "time"

// Neither is measured here.
func cpuTime() time.Duration { return 0 }
func peakMemory() int64      { return 0 }
