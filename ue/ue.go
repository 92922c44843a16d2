// Package ue is the device: its USIM, its radio, the NAS above it, and the modem's edge towards an IP stack.
//
// It is written as TS 24.501 and TS 24.301 are: on this event, in this state, do that. A handler only records what has changed.
// After each, settle starts whatever is now wanted and allowed, so no trigger is lost while another procedure runs.
//
// Like every network function it is wired by package lab, and its API may change.
package ue

import (
	"crypto/x509"
	"slices"
	"sync/atomic"
	"time"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/ping"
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
	Cellular, WLAN   bool     // it has such cells among them
	N3IWFs           Trust
	EagerUpdate      bool // after cause #28 it registers without waiting for the release
	OutsideCore      bool // the core is in another process
	AccessClass      *uint8
	Sessions         []Request
	KeepNativeKeys   bool // of 5GS, while it is in EPS
	NASConfig
	IMS IMSSettings
}

// Trust is how a UE knows an N3IWF.
type Trust struct {
	Certificates map[string]*x509.Certificate // by the name of the access point
	Epoch        time.Time                    // the date at which the network's clock read zero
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
	group  *Group
	imeisv ident.IMEISV
	usim   usim
	host   link.Host
	power  power

	cellular access
	wlan     *access // nil unless it can hear Wi-Fi
	// Both accesses have one 5G-GUTI and one set of keys (TS 24.501 §4.7.1).
	guti5G   ident.GUTI5G
	keysMade uint32
	lastPTI  nasie.PTI

	backOffs []*backOff
	pinger   ping.Pinger
	voice    *voice // nil without a session that has a P-CSCF
	testMode bool
	loop     atomic.Pointer[testLoop] // while it is closed
	waiters  []*waiter
	at       atState
}

// Name returns the UE's name.
func (u *UE) Name() string { return u.cellular.Scope.UE }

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
		for a := range u.accesses() {
			a.selectCell()
			a.proceed()
		}
		u.voice.settle()
	}
	u.at.port.report()
	u.answerWaiters()
}

// settling makes a handler into an event.
func (u *UE) settling(handler func()) func() {
	return func() {
		handler()
		u.settle()
	}
}

// between draws a duration.
func (u *UE) between(least, most time.Duration) time.Duration {
	return least + time.Duration(u.node().Uint64()%uint64(most-least))
}

func (u *UE) powerOn() {
	u.power = on
	for a := range u.accesses() {
		a.attach, a.failed = true, nil
		for _, c := range a.contexts {
			c.wanted, c.failed = c.automatic, nil
		}
		a.enter(deregistered)
	}
}

// powerOff follows the last of the accesses. The back-off timers run on (TS 24.501 §5.3.9, §6.2.7).
func (u *UE) powerOff() {
	u.power, u.usim.invalid = off, false
	u.leaveTestMode()
	u.backOffs = slices.DeleteFunc(u.backOffs, func(b *backOff) bool { return b.forever })
}
