package testenv

import (
	"os"
	"strings"
	"testing"
)

var kept []byte

func TestGarbageDoesNotCountAgainstTheCap(t *testing.T) {
	t.Run("in a subtest", func(t *testing.T) {
		if !Capped(t, 64) {
			return
		}
		for range 256 {
			kept = make([]byte, 1<<20)
		}
	})
}

func TestOneAllocationPastTheCapFailsTheTest(t *testing.T) {
	if os.Getenv(cappedVariable) != "" && Capped(t, 64) {
		kept = make([]byte, 64<<20)
		return
	}
	if out, err := again(t, cappedVariable).CombinedOutput(); err == nil || !strings.Contains(string(out), "past its cap of 64") {
		t.Errorf("%v\n%s", err, out)
	}
}
