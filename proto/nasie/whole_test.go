package nasie

import (
	"testing"
	"time"
)

func TestEncodeWholeKeepsTheValueAndTakesTheLongestUnit(t *testing.T) {
	for _, f := range []TimerFormat{GPRSTimer, GPRSTimer3} {
		for octet := range 256 {
			if timer := f.Decode(byte(octet)); f.Decode(f.EncodeWhole(timer)) != timer {
				t.Errorf("%v is coded %#02x", timer, f.EncodeWhole(timer))
			}
		}
	}
	for d, want := range map[time.Duration]byte{5 * time.Minute: 0xa5, time.Hour: 0x21, 90 * time.Second: 0x83, 3 * time.Second: 0x62} {
		if got := GPRSTimer3.EncodeWhole(After(d)); got != want {
			t.Errorf("%v is coded %#02x, want %#02x", d, got, want)
		}
	}
}
