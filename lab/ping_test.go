package lab_test

import (
	"errors"
	"testing"

	"github.com/cellrig/cellrig/lab"
)

func TestPingReportsProgressAfterEachRequestAndReply(t *testing.T) {
	for _, downlink := range []bool{false, true} {
		var steps [][2]int
		idle(t, "").pings(lab.PingOptions{Count: 2, Downlink: downlink, Progress: func(r lab.PingReport) {
			steps = append(steps, [2]int{r.Sent, len(r.Replies)})
		}})
		equal(t, steps, [][2]int{{1, 0}, {1, 1}, {2, 1}, {2, 2}})
	}
}

func TestArgumentOutOfRangeIsInvalidAndAFailedProcedureIsNot(t *testing.T) {
	r := started(t, "")
	equal(t, errors.Is(r.try(r.cell("nr1").SetLevel(0)), lab.ErrInvalid), true)
	equal(t, errors.Is(failure(r, r.ue.Ping(lab.PingOptions{Size: 1}).Result), lab.ErrInvalid), true)
	equal(t, errors.Is(failure(r, r.ue.Ping(lab.PingOptions{IPv6: true}).Result), lab.ErrInvalid), false)
}
