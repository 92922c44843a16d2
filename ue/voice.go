package ue

import (
	"cmp"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"time"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/radio"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/qos"
	"github.com/cellrig/cellrig/ue/imsclient"
)

// ringTime is how long the other end rings before Call returns with the call still alerting.
const ringTime = 2 * time.Second

// IMSSettings are those of a device's IMS client.
type IMSSettings struct {
	Off        bool
	AutoAnswer bool
	Reregister bool // after a change of system
}

// The state of the IMS client, as Status gives it.
type (
	IMSStatus = imsclient.Status
	Call      = imsclient.Call
)

var errNoIMS = errors.New("the UE has no IMS session")

// voice joins the IMS client to the modem. Its methods may be called on nil, which is a UE that has never had a P-CSCF.
type voice struct {
	ue           *UE
	client       *imsclient.Client
	session      *session
	local, pcscf netip.Addr
	hasBearer    bool
	cell         *systemInformation // that the client was last told of
}

// voiceOn returns the client that a session is to carry, or nil. IPv6 comes first, as in GSMA IR.92.
func (u *UE) voiceOn(s *session, e *edge) *imsclient.Client {
	local, i := e.ipv6, slices.IndexFunc(s.pcscf, netip.Addr.Is6)
	if !local.IsValid() || i < 0 {
		local, i = e.ipv4, slices.IndexFunc(s.pcscf, netip.Addr.Is4)
	}
	if i < 0 || !local.IsValid() || u.profile().IMS.Off || s.context.Emergency || u.voice != nil && u.voice.session != nil {
		return nil
	}
	if u.voice == nil {
		config := imsclient.Config{IMSI: u.usim.imsi, IMEI: u.imei(), Home: u.profile().Home, AutoAnswer: u.profile().IMS.AutoAnswer}
		u.voice = &voice{ue: u}
		u.voice.client = imsclient.New(u.node(), u.Name(), config, u.voice)
	}
	u.voice.session, u.voice.local, u.voice.pcscf = s, local, s.pcscf[i]
	return u.voice.client
}

func (v *voice) carriedBy(s *session) bool { return v != nil && v.session == s }

func (v *voice) register(s *session) {
	if v.carriedBy(s) {
		v.settle()
		v.client.Attach(v.local, v.pcscf)
	}
}

func (v *voice) onSessionEnd(s *session) {
	if v.carriedBy(s) {
		v.session = nil
		v.client.Detach()
	}
}

func (v *voice) onRegistered(a *access, moved bool) {
	if v != nil && moved && v.session != nil && v.session.access == a && v.ue.profile().IMS.Reregister {
		v.settle()
		v.client.Reregister()
	}
}

// settle tells the client what has changed below it.
func (v *voice) settle() {
	if v == nil || v.session == nil {
		return
	}
	if u := v.session.access; u.read != nil && u.read != v.cell && !u.isWLAN() {
		if v.cell = u.read; u.system().rat == radio.NR {
			v.client.SetAccess(imsclient.NR(u.tai, ident.NCI(u.read.identity)))
		} else {
			v.client.SetAccess(imsclient.EUTRA(u.tai, ident.ECI(u.read.identity)))
		}
	}
	if has := v.VoiceBearer(); has != v.hasBearer {
		v.hasBearer = has
		v.client.BearerChanged()
	}
}

// outcome says whether a session that can be used is all that it should be.
func (v *voice) outcome(s *session) (known bool, err error) {
	if !v.carriedBy(s) {
		return true, nil
	}
	status := v.client.Status()
	if status.Registration != imsclient.Registered && status.Failure != nil {
		return true, fmt.Errorf("IMS registration: %w", status.Failure)
	}
	return status.Registration == imsclient.Registered, nil
}

func (v *voice) call() Call {
	if v == nil {
		return Call{}
	}
	return v.client.Status().Call
}

func (v *voice) inCall() bool { return v.call().State != imsclient.Idle }

func (v *voice) dialling() bool { return v.call().State == imsclient.Dialing }

// Send is for the client.
func (v *voice) Send(p link.Packet) {
	if v.session != nil {
		v.session.uplink.Send(p)
	}
}

// Authenticate is for the client. With no ISIM, the USIM answers (TS 33.203 §8).
func (v *voice) Authenticate(rand, autn [16]byte) (res []byte, auts *[14]byte, err error) {
	r, err := v.ue.usim.authenticate(rand, autn, false)
	if errors.Is(err, errStale) {
		return nil, new(v.ue.usim.auts(rand)), nil
	}
	return r.RES[:], nil, err
}

// VoiceBearer is for the client.
func (v *voice) VoiceBearer() bool {
	s := v.session
	return s != nil && (len(s.rules) > 1 || len(s.bearers) > 1) && slices.ContainsFunc(s.access.origin.flows(s), func(f Flow) bool { return f.Class == qos.Voice })
}

// Changed is for the client.
func (v *voice) Changed() { v.ue.settle() }

func (u *UE) withClient(command func(*imsclient.Client) error) error {
	if u.voice == nil || u.voice.session == nil {
		return cmp.Or(u.main().unavailable(), errNoIMS)
	}
	return command(u.voice.client)
}

func (u *UE) dial(number string) error {
	return u.withClient(func(c *imsclient.Client) error { return c.Dial(number) })
}

// Call ends when the call is answered, has failed, or has rung for a while.
func (u *UE) Call(number string, done func(Call, error)) {
	if err := u.dial(number); err != nil {
		done(Call{}, err)
		return
	}
	ringing, rung := false, false
	u.awaitCall(func(err error) { done(u.voice.call(), err) }, func(c Call) bool {
		if c.State == imsclient.Alerting && !ringing {
			ringing = true
			u.node().After(ringTime, u.settling(func() { rung = true }))
		}
		return c.Answered || rung
	})
}

// Answer takes the call that rings.
func (u *UE) Answer(done func(error)) {
	if err := u.withClient((*imsclient.Client).Answer); err != nil {
		done(err)
		return
	}
	u.awaitCall(done, func(c Call) bool { return c.Answered })
}

// HangUp ends, cancels or declines the call.
func (u *UE) HangUp(done func(error)) {
	if err := u.withClient((*imsclient.Client).HangUp); err != nil {
		done(err)
		return
	}
	serial := u.voice.call().Serial
	u.await(done, func() (bool, error) { return !u.voice.inCall() || u.voice.call().Serial != serial, nil })
}

func (u *UE) awaitCall(done func(error), reached func(Call) bool) {
	serial := u.voice.call().Serial
	u.await(done, func() (bool, error) {
		switch c := u.voice.call(); {
		case c.Serial == serial && reached(c):
			return true, nil
		case c.Serial == serial && c.Failure != nil:
			return true, fmt.Errorf("call: %w", c.Failure)
		default:
			return c.Serial != serial || c.State == imsclient.Idle, errors.New("the call has ended")
		}
	})
}
