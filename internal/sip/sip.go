// Package sip owns what the two ends of the IMS share: SIP over UDP with its transactions and dialogs, the calls of a
// user agent, digest authentication, SDP and RTP. All of it runs on its owner's actor.
package sip

import (
	"fmt"
	"time"

	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/proto/ident"
)

// Port is where a P-CSCF listens.
const Port = 5060

// The timers of RFC 3261 §17 and table 4.
const (
	t1 = 500 * time.Millisecond // the first retransmission
	t2 = 4 * time.Second        // the longest gap between retransmissions, but for an INVITE's
	t4 = 5 * time.Second        // how long a message may stay in the network: timer I

	// patience is timers B, D, F, H and J, and timers L and M of RFC 6026.
	patience = 64 * t1

	// TimerC is how long a proxy lets an INVITE go without news. It must exceed three minutes (§16.6 step 11).
	TimerC = 3*time.Minute + time.Second
)

// HomeDomain returns the domain that a UE with no ISIM derives for its home network (TS 23.003 §13.2).
func HomeDomain(home ident.PLMN) string {
	return fmt.Sprintf("ims.mnc%03s.mcc%s.3gppnetwork.org", home.MNC(), home.MCC())
}

// Token draws a tag, a branch or the like from the actor's random stream.
func Token(a *sim.Actor) string { return fmt.Sprintf("%016x", a.Uint64()) }

// Timer is one delay at a time. Its zero value is stopped.
type Timer struct {
	cancel func()
}

// Start starts the timer, in place of whatever it was running for.
func (t *Timer) Start(a *sim.Actor, d time.Duration, expired func()) {
	t.Stop()
	t.cancel = a.After(d, func() {
		t.cancel = nil
		expired()
	})
}

// Stop stops the timer, if it runs.
func (t *Timer) Stop() {
	if t.cancel != nil {
		t.cancel()
		t.cancel = nil
	}
}

// Running reports whether the timer runs.
func (t *Timer) Running() bool { return t.cancel != nil }

// repeat calls send after a gap, and again after gaps that double up to longest, until the timer is stopped.
func (t *Timer) repeat(a *sim.Actor, gap, longest time.Duration, send func()) {
	t.Start(a, gap, func() {
		t.repeat(a, min(2*gap, longest), longest, send)
		send()
	})
}
