package lab_test

import (
	"context"
	"fmt"
	"log"
	"time"

	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/lab/config"
	"github.com/cellrig/cellrig/proto/nas5gs"
)

// A whole network in virtual time: the AMF takes three seconds over a SERVICE REQUEST, and the ping that caused it waits.
func Example() {
	ctx := context.Background()
	n, err := lab.New(config.Default(), lab.Options{Virtual: true})
	if err != nil {
		log.Fatal(err)
	}
	defer n.Close()
	ue, requests := n.UEs()[0], 0
	n.Intercept(func(c *lab.Crossing) {
		if _, ok := c.Message.(*nas5gs.ServiceRequest); ok && c.Node == "amf" {
			requests++
			c.Delay = 3 * time.Second
		}
	})
	fmt.Println(n.Start().Wait(ctx), ue.Idle().Wait(ctx))
	report, err := ue.Ping(lab.PingOptions{}).Wait(ctx)
	fmt.Println(requests, report.Replies[0].RTT.Round(time.Second), err)
	// Output:
	// <nil> <nil>
	// 1 3s <nil>
}
