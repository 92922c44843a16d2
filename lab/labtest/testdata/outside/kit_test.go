package outside

import (
	"testing"
	"time"

	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/lab/labtest"
	"github.com/cellrig/cellrig/proto/nas5gs"
)

func TestLostServiceRequestIsSentAgain(t *testing.T) {
	n := labtest.Start(t, "timers: {inactivity: 1m}")
	ue, requests := n.UEs()[0], 0
	n.Intercept(func(c *lab.Crossing) {
		if _, ok := c.Message.(*nas5gs.ServiceRequest); ok && c.Way == lab.Inbound {
			requests++
			c.Dropped = requests == 1
		}
	})
	if err := ue.Idle().Wait(t.Context()); err != nil {
		t.Fatal(err)
	}
	report, err := ue.Ping(lab.PingOptions{Wait: time.Minute}).Wait(t.Context())
	if err != nil || len(report.Replies) != 1 || requests != 2 {
		t.Errorf("%d requests gave %+v, %v", requests, report, err)
	}
}
