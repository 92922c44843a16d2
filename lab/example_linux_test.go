package lab_test

import (
	"context"
	"fmt"
	"log"

	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/lab/config"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/naseps"
)

// realTime wires a network that speaks SCTP over UDP. In a test, labtest.New does as much.
func realTime(yaml string) *lab.Network {
	c, err := config.Parse("example", []byte("sctp: {mode: udp}\n"+yaml))
	if err != nil {
		log.Fatal(err)
	}
	n, err := lab.New(c, lab.Options{})
	if err != nil {
		log.Fatal(err)
	}
	return n
}

// Our UE and gNB against your core, for which a second network stands in. The UE sends a wrong RES*, and the core must
// refuse it.
func Example_yourCore() {
	yours := realTime(`core: {amf: {address: 127.37.1.1, listen: true}, upf: {address: 127.37.1.1}}`)
	defer yours.Close()
	yours.Start()

	n := realTime("core: {amfs: [127.37.1.1]}\ngnbs: [{address: 127.37.1.2}]")
	defer n.Close()
	n.Intercept(func(c *lab.Crossing) {
		switch m := c.Message.(type) {
		case *nas5gs.AuthenticationResponse:
			m.RES[0] ^= 1
		case *nas5gs.AuthenticationReject, *nas5gs.RegistrationAccept:
			fmt.Println(c.Node, "got", m.MessageName())
		}
	})
	fmt.Println("refused:", n.Start().Wait(context.Background()) != nil)
	// Output:
	// ue1 got AUTHENTICATION REJECT
	// refused: true
}

// Our core under your eNB and UE, for which a second network stands in. The MME refuses the attach, and your UE must
// report the cause.
func Example_yourRAN() {
	n := realTime(`core: {mme: {address: 127.37.2.1, listen: true}, upf: {address: 127.37.2.1}}`)
	defer n.Close()
	n.Intercept(func(c *lab.Crossing) {
		if _, ok := c.Message.(*naseps.AttachRequest); ok {
			c.Refusal = &naseps.AttachReject{Cause: naseps.CausePLMNNotAllowed}
		}
	})
	if err := n.Start().Wait(context.Background()); err != nil {
		log.Fatal(err)
	}

	yours := realTime("core: {mmes: [127.37.2.1]}\nenbs: [{address: 127.37.2.2}]")
	defer yours.Close()
	fmt.Println(yours.Start().Wait(context.Background()))
	// Output:
	// ue1: attach rejected (#11 (PLMN not allowed)): check that the core has the subscriber 001010000000001 and serves PLMN 001/01
}

// The core's commands reach a UE of another process by its IMSI: this one is released, and then paged for a ping.
func ExampleNetwork_Subscriber() {
	ctx := context.Background()
	n := realTime(`core: {amf: {address: 127.37.3.1, listen: true}, upf: {address: 127.37.3.1}}`)
	defer n.Close()
	n.Start()
	yours := realTime("core: {amfs: [127.37.3.1]}\ngnbs: [{address: 127.37.3.2}]")
	defer yours.Close()
	fmt.Println(yours.Start().Wait(ctx))

	ue, err := n.Subscriber("imsi-001010000000001")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(ue.Release().Wait(ctx))
	report, err := ue.Ping(lab.PingOptions{}).Wait(ctx)
	fmt.Println(len(report.Replies), "reply from", report.To, err)
	// Output:
	// <nil>
	// <nil>
	// 1 reply from 10.45.0.2 <nil>
}
