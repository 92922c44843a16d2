// Package ue is the device: its USIM, its radio, the NAS above it, and the modem's edge towards an IP stack.
//
// It is written as TS 24.501 and TS 24.301 are: on this event, in this state, do that. A handler only records what has changed.
// After each, settle starts whatever is now wanted and allowed, so no trigger is lost while another procedure runs.
//
// Like every network function it is wired by package lab, and its API may change.
package ue

import (
	"slices"
	"sync/atomic"
	"time"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/ping"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/nasie"
	"github.com/cellrig/cellrig/proto/security"
)

// Profile is what a range of devices have in common. It is not changed once a UE has it.
type Profile struct {
	Home             ident.PLMN
	Credentials      security.Credentials
	SQN              security.SQN
	HomeKey          security.HomeKey
	RoutingIndicator string
	AccessIdentities []AccessIdentity
	Slices           []ident.SNSSAI
	Ciphering        []security.Ciphering
	Integrity        []security.Integrity
	Cells            []string // those that it can hear
	Sessions         []Request
	KeepNativeKeys   bool // of 5GS, while it is in EPS
	NASConfig
	IMS IMSSettings
}

// NASConfig is the USIM's EFNASCONFIG (TS 31.102 §4.2.94, TS 24.368 §5).
type NASConfig struct {
	LowPriority, OverrideLowPriority bool
	EAB, OverrideEAB                 bool
}

// Device describes one UE.
type Device struct {
	Name    string
	IMSI    ident.IMSI
	IMEISV  ident.IMEISV
	Profile *Profile
	Host    link.Host // nil leaves it with the built-in IP stack alone
}

// UE is one device. Its exported methods run on its group's actor.
type UE struct {
	sim.Scope
	group  *Group
	imeisv ident.IMEISV
	usim   usim
	host   link.Host

	power  power
	attach bool  // it is to be registered (+CGATT)
	failed error // why it is not registered, until it next tries
	selection
	conn *connection // nil in RRC_IDLE
	mobility
	mm  mm
	emm emm

	contexts []*dataContext
	backOffs []*backOff
	pinger   ping.Pinger
	voice    *voice // nil without a session that has a P-CSCF
	testMode bool
	loop     atomic.Pointer[testLoop] // while it is closed
	waiters  []*waiter
	at       atSettings
}

type power uint8

const (
	off power = iota
	on
	switchingOff
)

func (u *UE) node() *link.Node { return u.group.node }

func (u *UE) profile() *Profile { return u.usim.Profile }

// settle follows every event.
func (u *UE) settle() {
	if u.power == on {
		u.selectCell()
		u.proceed()
		u.voice.settle()
	}
	u.answerWaiters()
}

// settling makes a handler into an event.
func (u *UE) settling(handler func()) func() {
	return func() {
		handler()
		u.settle()
	}
}

// start starts a timer whose expiry is an event.
func (u *UE) start(id timer.ID, expired func()) { u.Start(id, u.settling(expired)) }

// hold starts a timer that does nothing but keep something from starting while it runs.
func (u *UE) hold(id timer.ID, d time.Duration) { u.StartFor(id, d, u.settle) }

// between draws a duration.
func (u *UE) between(least, most time.Duration) time.Duration {
	return least + time.Duration(u.node().Uint64()%uint64(most-least))
}

func (u *UE) powerOn() {
	u.power, u.attach, u.failed = on, true, nil
	for _, c := range u.contexts {
		c.wanted, c.failed = c.automatic, nil
	}
	u.enter(deregistered)
}

// powerOff keeps what TS 24.501 Annex C stores, and the back-off timers (§5.3.9, §6.2.7).
func (u *UE) powerOff() {
	u.power = off
	u.dropConnection()
	u.leave()
	u.enter(null)
	u.forgetChallenge()
	u.mm.forgetSUCI()
	u.leaveTestMode()
	sys := u.system()
	u.Stop(timer.T302, timer.Response, timer.Retry, sys.retry, sys.longRetry, sys.serviceHold, sys.release)
	u.attempts, u.areas, u.serviceArea, u.mm.refused, u.longRetry = 0, nil, nil, nil, nasie.Timer{}
	u.selection.powerOff(u.profile().Home)
	u.usim.invalid = false
	u.backOffs = slices.DeleteFunc(u.backOffs, func(b *backOff) bool { return b.forever })
}
