package cases

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cellrig/cellrig/conformance"
	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/lab/config"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/gtpu"
	"github.com/cellrig/cellrig/proto/gtpv2"
	"github.com/cellrig/cellrig/proto/naseps"
)

func reregistering(c conformance.Case) conformance.Case {
	rest := c.Config
	c.Config = func(settings *config.Config) {
		rest(settings)
		settings.UEs[0].IMS.Reregister = true
	}
	return c
}

// anywhere is a fault that is not confined to the UE.
func anywhere(install func(*lab.Network)) conformance.Options {
	return conformance.Options{Fault: conformance.Fault{Tap: func(n *lab.Network) func(*lab.Crossing) {
		install(n)
		return func(*lab.Crossing) {}
	}}}
}

func failsAt(t *testing.T, r conformance.Result, reason string) {
	t.Helper()
	if r.Verdict != conformance.Fail || !strings.HasPrefix(r.Reason, reason) {
		t.Errorf("%s is %s: %q; want FAIL: %q", r.ID, r.Verdict, r.Reason, reason)
	}
}

func TestFallbackPassesAndFailsDownEitherBranch(t *testing.T) {
	for _, branch := range []struct {
		of   conformance.Case
		want []string
	}{
		{epsFallback(), []string{"T3 1b1-6", "T3 1b7"}},
		{reregistering(epsFallback()), []string{"T3 1a1", "T3 1a2", "T3 1a3-8", "T3 1a9"}},
	} {
		r := run(t, branch.of, conformance.Options{})
		passes(t, r)
		var steps []string
		for _, row := range r.Steps {
			if strings.HasPrefix(row.Step, "T3") {
				steps = append(steps, row.Step)
			}
		}
		if steps = slices.Compact(steps); !slices.Equal(steps, branch.want) {
			t.Errorf("got %v, want %v", steps, branch.want)
		}
		failsAt(t, run(t, branch.of, conformance.Options{Fault: ignoresBarring}), "step 18: RRCConnectionRequest: node: wanted enb2, got enb1")
		failsAt(t, run(t, branch.of, conformance.Options{Fault: holdsLoopedData}), "step T2 2: no echo request")
		failsAt(t, run(t, branch.of, conformance.Options{Fault: noACK}), "step "+steps[len(steps)-1]+": no ACK")
	}
}

func TestOneLoopedPacketThatIsSpoiltOnLTEFailsTheFallback(t *testing.T) {
	for reason, spoil := range map[string]func(*lab.Frame){
		"echo request came only 199 times of 200": func(f *lab.Frame) { f.Dropped = true },
		"echo request: as it was sent": func(f *lab.Frame) {
			// The sequence number changes places with the last of the 56 octets of data, so the checksum stays right.
			tail := f.Bytes[len(f.Bytes)-58:]
			tail[1], tail[57] = tail[57], tail[1]
		},
		"echo request: on the Internet session": func(f *lab.Frame) { f.Bytes[7]++ }, // the TEID's last octet
	} {
		spoilt := false
		r := run(t, epsFallback(), anywhere(func(n *lab.Network) {
			moved := false
			n.Intercept(func(c *lab.Crossing) { moved = moved || is[*naseps.TAURequest](c) })
			n.InterceptWire(func(f *lab.Frame) {
				const protocolAt, icmp = 9, 1
				if _, ip, err := gtpu.Parse(f.Bytes); moved && !spoilt && f.From == "enb2" && f.To == "upf" && err == nil && ip[protocolAt] == icmp {
					spoilt = true
					spoil(f)
				}
			})
		}))
		failsAt(t, r, "step T2 2: "+reason)
	}
}

func is[M proto.Message](c *lab.Crossing) bool {
	_, ok := c.Message.(M)
	return ok
}

// In real time the order of two messages is certain only where one causes the other.
func TestSlowTrackingAreaUpdateUpsetsNoFallback(t *testing.T) {
	slow := conformance.Fault{Tap: func(*lab.Network) func(*lab.Crossing) {
		return func(c *lab.Crossing) {
			if is[*naseps.TAUComplete](c) {
				c.Delay = 50 * time.Millisecond
			}
		}
	}}
	for _, c := range []conformance.Case{epsFallback(), reregistering(epsFallback()), fallbackFromIdle(), terminatingCall()} {
		passes(t, run(t, c, conformance.Options{Fault: slow}))
	}
}

// The AMF maps the key in both directions: to EPS it sends the result over N26, and to 5GS it gets the input from there.
func TestWrongKeyMappingAtEitherEndFailsEitherDirection(t *testing.T) {
	inNetwork := anywhere(func(n *lab.Network) {
		n.Intercept(func(c *lab.Crossing) {
			if m, ok := c.Message.(*gtpv2.ContextResponse); ok && c.Node == "amf" {
				m.MM.KASME[0] ^= 1
			}
		})
	})
	for _, c := range []struct {
		of     conformance.Case
		reason string
	}{
		{toEPS.whenIdle(), "step 4: no TRACKING AREA UPDATE COMPLETE"},
		{to5GS.whenIdle(), "step 4: no SECURITY MODE COMPLETE"},
		{epsFallback(), "step 18: no TRACKING AREA UPDATE COMPLETE"},
	} {
		failsAt(t, run(t, c.of, inNetwork), c.reason)
		failsAt(t, run(t, c.of, conformance.Options{Fault: wrongKeyMapping}), c.reason)
	}
}
