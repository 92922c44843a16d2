package cases

import (
	"time"

	"github.com/cellrig/cellrig/conformance"
	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/nas5gs"
)

// exemption is why TS 24.501 §5.6.1.7 a) spares a request the counter or T3525. An ordinary request has none.
type exemption uint8

const (
	paged exemption = iota + 1
	forEmergency
	inEmergency
	highPriority
	inNewPLMN
)

// reset is an event that resets the counter (TS 24.501 §5.6.1.1).
type reset uint8

const (
	onAccept reset = iota + 1
	onReject
	onRegistration
	onDeregistration
)

// flaw is the rule that a faulty UE gets wrong. The zero value is none.
type flaw struct {
	counts, bars exemption
	skips        reset
}

func (f flaw) fault(name, text string) conformance.Fault {
	return conformance.Fault{Name: name, Text: text, Tap: func(n *lab.Network) func(*lab.Crossing) {
		return (&flawedCounter{flaw: f, network: n}).tap
	}}
}

// flawedCounter is a second attempt counter and T3525 on the UE's side, right in all but its flaw. It swallows the
// requests that a UE with that flaw would not have made.
type flawedCounter struct {
	flaw
	network *lab.Network

	attempts  int
	counting  bool          // a request that counts is unanswered
	sent      time.Duration // that request
	expiry    time.Duration // of T3525
	barredIn  ident.PLMN
	plmn      ident.PLMN
	updating  bool // the latest registration is not an initial one
	emergency bool
}

func (f *flawedCounter) tap(c *lab.Crossing) {
	// The UE's own timers decide a tie.
	now := f.network.Now() + conformance.Tolerance/2
	if f.counting && now >= f.sent+t3517 {
		f.counting = false
		if f.attempts++; f.attempts >= maxAttempts {
			f.expiry, f.barredIn = f.sent+t3517+t3525, f.plmn
		}
	}
	switch m := c.Message.(type) {
	case *nas5gs.ServiceRequest:
		why := f.exemption(m, now < f.expiry)
		c.Dropped = now < f.expiry && (why == 0 || why == f.bars)
		f.counting, f.sent = !c.Dropped && c.Initial && (why == 0 || why == inNewPLMN || why == f.counts), f.network.Now()
	case *nas5gs.ServiceAccept:
		f.reset(onAccept)
	case *nas5gs.ServiceReject:
		f.reset(onReject)
	case *nas5gs.DeregistrationRequest:
		f.reset(onDeregistration)
	case *nas5gs.RegistrationRequest:
		f.updating = m.Type != nas5gs.InitialRegistration
	case *nas5gs.RegistrationAccept:
		if f.plmn = m.GUTI.GUAMI.PLMN; f.updating {
			f.reset(onRegistration)
		}
	case *nas5gs.ULNASTransport:
		f.emergency = f.emergency || m.RequestType == nas5gs.RequestInitialEmergency
	case *nas5gs.SessionReleaseComplete:
		f.emergency = false
	}
}

func (f *flawedCounter) exemption(m *nas5gs.ServiceRequest, barred bool) exemption {
	switch {
	case m.Type == nas5gs.ServiceMobileTerminated:
		return paged
	case m.Type == nas5gs.ServiceHighPriority:
		return highPriority
	case f.emergency:
		return inEmergency
	case m.Type == nas5gs.ServiceEmergency:
		return forEmergency
	case barred && f.plmn != f.barredIn:
		return inNewPLMN
	}
	return 0
}

func (f *flawedCounter) reset(by reset) {
	if f.counting = false; by != f.skips {
		f.attempts = 0
	}
}
