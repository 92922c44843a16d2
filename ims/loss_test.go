package ims_test

import (
	"errors"
	"fmt"
	"testing"
	"time"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/proto/sipmsg"
	"github.com/cellrig/cellrig/ue/imsclient"
)

// life takes two UEs through every procedure.
func life(r *rig) {
	const pause = 5 * time.Second
	r.a.sqn = 1 << 20
	r.a.attach()
	r.b.attach()
	r.run(pause)
	r.a.Reregister()
	for _, number := range []string{"100", r.b.number} {
		r.b.SetAutoAnswer(true)
		r.must(r.a.Dial(number))
		r.run(pause)
		if r.a.wantCall(imsclient.Active, ""); r.a.Status().Call.Received == 0 {
			r.Fatalf("the call to %s carried no speech", number)
		}
		r.must(r.a.HangUp())
		r.run(pause)
		r.a.wantCall(imsclient.Idle, "")
		r.b.wantCall(imsclient.Idle, "")
	}
	for _, p := range []*phone{r.b, r.a} {
		r.b.SetAutoAnswer(false)
		r.must(r.a.Dial(r.b.number))
		r.run(pause)
		r.b.wantCall(imsclient.Incoming, "")
		r.must(p.HangUp())
		r.run(pause)
		r.b.wantCall(imsclient.Idle, "")
	}
	r.a.wantCall(imsclient.Idle, "")
	r.a.Deregister()
	r.b.Deregister()
	if r.wantQuiet(); r.ims.Counts().Registrations != 0 {
		r.Fatalf("the IMS has %+v", r.ims.Counts())
	}
}

func TestEveryProcedureSurvivesTheLossOrDelayOfEachMessageInTurn(t *testing.T) {
	whole := newRig(t, setup{})
	if life(whole); len(whole.sent) != 96 {
		t.Fatalf("%d messages were sent", len(whole.sent))
	}
	for victim, name := range whole.sent {
		for _, delay := range []time.Duration{0, 1700 * time.Millisecond} {
			t.Run(fmt.Sprint(victim, name, delay), func(t *testing.T) {
				r, n := newRig(t, setup{}), 0
				r.tap(func(c *link.Crossing, _ *sipmsg.Message) {
					if n++; n == victim+1 {
						c.Dropped, c.Delay = delay == 0, delay
					}
				})
				life(r)
			})
		}
	}
}

// The times step through the whole of a call's setting up, so that each event crosses each message.
func TestWheneverACallIsEndedNothingIsLeftOfIt(t *testing.T) {
	lostSession := func(r *rig, p *phone) {
		p.Detach()
		r.ims.Lost().Send(r.devices, "", link.VoiceFlowLost{UE: p.addr})
	}
	for name, end := range map[string]func(*rig){
		"the caller hangs up":    func(r *rig) { r.must(r.a.HangUp()) },
		"both hang up":           func(r *rig) { r.must(r.a.HangUp()); _ = r.b.HangUp() },
		"the caller deregisters": func(r *rig) { r.a.Deregister() },
		"the callee deregisters": func(r *rig) { r.b.Deregister() },
		"the caller's session":   func(r *rig) { r.run(latency); lostSession(r, r.a) },
		"the callee's session":   func(r *rig) { lostSession(r, r.b) },
		"the callee hangs up": func(r *rig) {
			for errors.Is(r.b.HangUp(), imsclient.ErrNoCall) {
				r.run(time.Millisecond)
			}
		},
		"the caller dials anew": func(r *rig) {
			r.must(r.a.HangUp())
			r.must(r.a.Dial("100"))
			r.run(time.Second)
			r.a.wantCall(imsclient.Active, "")
			r.must(r.a.HangUp())
		},
	} {
		for at := time.Duration(0); at < 100*time.Millisecond; at += latency / 2 {
			t.Run(fmt.Sprint(name, at), func(t *testing.T) {
				r := registered(t, setup{})
				r.flowDelay = 4 * latency
				r.b.SetAutoAnswer(true)
				r.must(r.a.Dial(r.b.number))
				r.run(at)
				end(r)
				r.run(40 * time.Second)
				for _, p := range r.phones() {
					if state := p.Status().Call.State; state != imsclient.Idle {
						t.Errorf("the call of %s is still %v", p.name, state)
					}
				}
				r.wantQuiet()
			})
		}
	}
}

func TestAnAnswerThatCrossesACancelIsAcknowledgedAndEnded(t *testing.T) {
	r := registered(t, setup{})
	r.must(r.a.Dial(r.b.number))
	r.run(time.Second)
	r.sent = nil
	r.must(r.b.Answer())
	r.must(r.a.HangUp())
	r.wantQuiet()
	r.a.wantExchange(">CANCEL <200 <200 >ACK >BYE <200")
	r.b.wantExchange(">200 <ACK <BYE >200")
}

func TestAnAnswerThatCrossesTheNetworksRefusalIsEndedByTheProxy(t *testing.T) {
	r := registered(t, setup{})
	r.must(r.a.Dial(r.b.number))
	r.run(time.Second)
	r.sent = nil
	r.must(r.b.Answer())
	r.ims.Lost().Send(r.devices, "", link.VoiceFlowLost{Call: r.requests[0].Call, UE: r.a.addr})
	r.wantQuiet()
	r.a.wantExchange("<503 >ACK")
	r.b.wantExchange(">200 <CANCEL <ACK <BYE >200 >200")
}

func TestAnUpdateThatMeetsAnotherOfferIsTriedAgain(t *testing.T) {
	r := registered(t, setup{})
	refusals := 1
	r.fabric.Clear.Add(func(c *link.Crossing) {
		if c.Node == "ims" && c.Way == link.Inbound && c.Message.MessageName() == "UPDATE" && refusals > 0 {
			refusals--
			c.Refusal = &sipmsg.Message{Status: sipmsg.RequestPending}
		}
	})
	r.must(r.a.Dial("100"))
	r.run(4 * time.Second)
	r.a.wantExchange(">INVITE <100 <183 >PRACK <200 >UPDATE <491 >UPDATE <200 <180 <200 >ACK")
}

func TestACallerThatMissedTheRingingStillWaitsForTheAnswer(t *testing.T) {
	r := registered(t, setup{})
	r.edit("ims", "180 Ringing", lose)
	r.must(r.a.Dial(r.b.number))
	r.run(2 * time.Minute)
	r.must(r.b.Answer())
	r.run(time.Second)
	r.a.wantCall(imsclient.Active, "")
}

func TestACallWhoseBearerNeverReachesTheUEFails(t *testing.T) {
	r := registered(t, setup{})
	r.a.deaf = true
	r.must(r.a.Dial(r.b.number))
	r.wantQuiet()
	r.a.wantCall(imsclient.Idle, "580 Precondition Failure: no voice bearer was set up")
	r.b.wantCall(imsclient.Idle, "580 Precondition Failure: no voice bearer was set up")
}
