package lab_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/naseps"
	"github.com/cellrig/cellrig/proto/nrrrc"
	"github.com/cellrig/cellrig/proto/qos"
)

// Each test here holds a fault that the simulation found, in a form that no change of its seeds can hide.

func TestNewIdentitySurvivesARequestUnderTheOldOneOnTheOtherAccess(t *testing.T) {
	r := idle(t, both)
	on(r, "amf", func(c *lab.Crossing, _ *nas5gs.RegistrationComplete) { c.Delay = 5 * time.Millisecond })
	on(r, "gnb1", func(c *lab.Crossing, _ *nrrrc.SetupComplete) { c.Delay = 2 * time.Millisecond })
	refuseOnce[*nas5gs.ServiceRequest](r, "amf", &nas5gs.ServiceReject{Cause: nas5gs.CauseImplicitlyDeregistered})
	r.ue.Ping(lab.PingOptions{Network: "internet"}) // has it register anew on Wi-Fi
	r.pings(lab.PingOptions{Network: "ims"})
	r.sleep(time.Minute)
	r.forget()
	r.pings(lab.PingOptions{Network: "ims"})
	r.count("SERVICE REJECT", 0)
}

func TestFlowIsRefusedOnASessionThatHasNotComeAlongToEPS(t *testing.T) {
	r := started(t, "networks: [{name: internet, eps: false}, {name: ims}]")
	drop[*naseps.TAURequest](r, "mme")
	r.do(r.cell("nr1").Switch(false))
	says(t, r.try(r.ue.RequestFlow("internet", qos.Flow{Class: 7}, icmp)), "released")
}

func TestUnknownDedicatedBearerDoesNotTakeItsSessionWithIt(t *testing.T) {
	r := started(t, lte)
	r.do(r.ue.RequestFlow("internet", qos.Flow{Class: 7}, icmp))
	flows := r.status().Sessions[0].Flows
	refuseOnce[*naseps.ResourceModificationRequest](r, "mme", &naseps.ResourceModificationReject{Cause: naseps.SMCauseInvalidEBI})
	says(t, r.try(r.ue.ReleaseFlow("internet", flows[1].QFI)), "#43")
	equal(t, r.status().Sessions[0].Flows, flows[:1])
	r.count("PDN CONNECTIVITY REQUEST", 0)
}

func TestConnectionThatTheUEAsksForAgainReplacesOneThatCameFrom5GS(t *testing.T) {
	r := started(t, "")
	r.handOver("lte1")
	r.do(r.ue.Subscriber().Inject(&naseps.DeactivateBearerRequest{SMHeader: naseps.SMHeader{EBI: 6}, Cause: naseps.SMCauseReactivationRequested}))
	r.count("PDN CONNECTIVITY REQUEST", 1)
	equal(t, get(r, r.Status()).Held.Sessions, 2)
	r.handOver("nr1")
	r.pings(lab.PingOptions{Network: "ims"})
}

func TestCoreLetsGoOfAUEThatIsHandedOverAndNeverRegisters(t *testing.T) {
	for _, h := range hops[4:] {
		r := h.start(t, "")
		r.Intercept(func(c *lab.Crossing) {
			name := c.Message.MessageName()
			c.Dropped = name == "UplinkNASTransport" || name == "UEContextReleaseRequest"
		})
		r.ue.Handover(h.to, "")
		r.sleep(time.Second)
		r.do(r.ue.Off())
		r.sleep(2 * time.Hour)
		r.holds(lab.Held{})
	}
}

func TestUEThatReturnsToACoreWhichNeverHeardItLeaveGetsSessionsThatWork(t *testing.T) {
	for _, h := range hops[4:] {
		r := h.start(t, "")
		heal := r.Intercept(func(c *lab.Crossing) {
			name := c.Message.MessageName()
			c.Dropped = name == "Forward Relocation Complete Notification" || name == "UplinkNASTransport"
		})
		r.ue.Handover(h.to, "")
		r.sleep(time.Second)
		for _, cell := range []string{"nr1", "nr2", "lte1", "lte2"} {
			r.cell(cell).Switch(cell == h.from())
		}
		heal()
		r.sleep(time.Minute)
		r.pings(lab.PingOptions{})
	}
}

func TestSecondAnswerToAStaleChallengeIsNotTakenForAnAnswerToTheNext(t *testing.T) {
	for _, way := range [][2]string{{"nr", "5g-aka"}, {"nr", "eap-aka-prime"}, {"eutra", "5g-aka"}} {
		r := wired(t, fmt.Sprintf("cells: [{rat: %s, delay: 5ms}]\nsubscribers: [{method: %s}]\nues: [{sqn: ffff00}]", way[0], way[1]))
		copied := false
		r.InterceptWire(func(f *lab.Frame) {
			if f.Name == "DownlinkNASTransport" && !copied {
				copied, f.Replays = true, []time.Duration{time.Millisecond}
			}
		})
		r.do(r.Start())
		r.count("AUTHENTICATION REJECT", 0)
		equal(t, len(r.named("AUTHENTICATION FAILURE"))+len(r.named("AUTHENTICATION RESPONSE")), 3)
		r.pings(lab.PingOptions{})
	}
}
