//go:build unix

package conformance

import (
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"
)

func TestTriggerHasItsPlaceholdersFilledAndStaysWords(t *testing.T) {
	r := &run{imsi: "001010000000001"}
	words := []string{"echo", "imsi-{imsi}; $HOME", "{ue_ip}"}
	if _, err := r.fillIn(words); err == nil {
		t.Error("{ue_ip} was filled before the UE had an address")
	}
	r.address = netip.MustParseAddr("10.45.0.2")
	if got, err := r.fillIn(words); err != nil || !slices.Equal(got, []string{"echo", "imsi-001010000000001; $HOME", "10.45.0.2"}) {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestTriggerThatFailsOrHangsSaysSo(t *testing.T) {
	for _, c := range []struct {
		words []string
		limit time.Duration
		want  string
	}{
		{[]string{"sh", "-c", "echo first; echo no modem >&2; exit 3"}, time.Minute, "exit status 3: no modem"},
		{[]string{"sleep", "60"}, 50 * time.Millisecond, "sleep was killed after 0.05 s"},
		{[]string{"./no-such-program"}, time.Minute, "no such file"},
	} {
		if err := execute(t.Context(), c.words, c.limit); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q: %v", c.words, err)
		}
	}
}
