package ue

import (
	"errors"

	"github.com/cellrig/cellrig/internal/protect"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/security"
)

// maxFailedChallenges in a row make a network false (TS 24.501 §5.4.1.3.7).
const maxFailedChallenges = 3

// challenge is how authentication stands on this connection.
type challenge struct {
	rand     [16]byte
	res      []byte // while T3516 runs
	failures int
	cause    nas5gs.Cause // of the last
}

func (m *mm) forgetChallenge() {
	m.challenge = nil
	m.Stop(timer.T3516, timer.T3520)
}

// TS 24.501 §5.4.1.3.3.
func (m *mm) onAuthenticationRequest(req *nas5gs.AuthenticationRequest) {
	m.onActivity()
	if len(req.RAND) != 16 || len(req.AUTN) != 16 {
		m.send(&nas5gs.MMStatus{Cause: nas5gs.CauseConditionalIEError})
		return
	}
	if m.challenge == nil {
		m.challenge = &challenge{}
	}
	c, rand, autn := m.challenge, [16]byte(req.RAND), [16]byte(req.AUTN)
	m.Stop(timer.T3520)
	if c.res != nil && c.rand == rand {
		// A repeat, which the USIM would find stale.
		m.send(&nas5gs.AuthenticationResponse{RES: c.res})
		return
	}
	if m.security != nil && m.security.KSI == req.KSI {
		m.refuseChallenge(&nas5gs.AuthenticationFailure{Cause: nas5gs.CauseKSIAlreadyInUse})
		return
	}
	r, err := m.usim.authenticate(rand, autn)
	switch {
	case errors.Is(err, errStale):
		auts := m.usim.Credentials.AUTS(rand, m.usim.sqn)
		m.refuseChallenge(&nas5gs.AuthenticationFailure{Cause: nas5gs.CauseSynchFailure, AUTS: auts[:]})
	case errors.Is(err, errNoSeparation):
		m.refuseChallenge(&nas5gs.AuthenticationFailure{Cause: nas5gs.CauseNon5GAuthentication})
	case err != nil:
		m.refuseChallenge(&nas5gs.AuthenticationFailure{Cause: nas5gs.CauseMACFailure})
	default:
		serving := m.tai.PLMN
		kseaf := security.KSEAF(security.KAUSF(r.CK, r.IK, serving, autn), serving)
		m.partial = protect.NewNAS5GS(req.KSI, security.KAMF(kseaf, m.usim.imsi, req.ABBA), security.Uplink)
		res := security.RESStar(r.CK, r.IK, serving, rand, r.RES[:])
		*c = challenge{rand: rand, res: res[:]}
		m.Start(timer.T3516, func() { c.res = nil })
		m.resumeGuard()
		m.send(&nas5gs.AuthenticationResponse{RES: c.res})
	}
}

// TS 24.501 §5.4.1.3.7 c) to f).
func (m *mm) refuseChallenge(failure *nas5gs.AuthenticationFailure) {
	c := m.challenge
	c.res, c.cause = nil, failure.Cause
	m.Stop(timer.T3516)
	if c.failures++; c.failures == maxFailedChallenges {
		m.onFalseNetwork()
		return
	}
	m.pauseGuard()
	m.start(timer.T3520, m.onFalseNetwork)
	m.send(failure)
}

// TS 24.501 §5.4.1.3.7 g).
func (m *mm) onFalseNetwork() {
	m.failed = &Rejection{Authentication, m.challenge.cause}
	m.shun()
	m.resumeGuard()
	m.endConnection(givenUp)
}

// TS 24.501 §5.4.1.3.5.
func (m *mm) onAuthenticationReject() {
	err := &Rejection{Procedure: Authentication}
	if c := m.challenge; c != nil && c.failures > 0 {
		err.Cause = c.cause
	}
	m.forgetChallenge()
	m.forgetSUCI()
	m.obey(err, nas5gs.CauseIllegalUE)
	m.awaitRelease(false)
}

// TS 24.501 §5.4.3.3.
func (m *mm) onIdentityRequest(req *nas5gs.IdentityRequest) {
	m.onActivity()
	identity := nas5gs.MobileIdentity{Type: req.Type}
	switch {
	case req.Type == nas5gs.IdentitySUCI:
		identity, _ = m.concealed() // with no identity, the answer says so
	case req.Type == nas5gs.IdentityGUTI && !m.guti.IsZero():
		identity.GUTI = m.guti
	case req.Type == nas5gs.IdentitySTMSI && !m.guti.IsZero():
		identity.STMSI = m.guti.STMSI()
	case req.Type == nas5gs.IdentityIMEISV:
		identity.IMEISV = m.imeisv
	case req.Type == nas5gs.IdentityIMEI:
		identity.IMEI = m.imei()
	default:
		identity.Type = nas5gs.IdentityNone
	}
	m.send(&nas5gs.IdentityResponse{Identity: identity})
}

// imei is as a device sends it, with zero for the check digit (TS 23.003 §6.2.1).
func (u *UE) imei() ident.IMEI {
	const serialEnd = 14
	return ident.IMEI(u.imeisv[:min(len(u.imeisv), serialEnd)] + "0")
}

// identity returns the 5G-GUTI or, with none, a SUCI.
func (m *mm) identity() (nas5gs.MobileIdentity, error) {
	if m.guti.IsZero() {
		return m.concealed()
	}
	return nas5gs.MobileIdentity{Type: nas5gs.IdentityGUTI, GUTI: m.guti}, nil
}

// concealed makes a SUCI at most once in T3519, so that asking for it gains a watcher nothing (§5.4.3.3).
func (m *mm) concealed() (nas5gs.MobileIdentity, error) {
	if m.suci == nil {
		p := m.profile()
		suci, err := security.Conceal(m.usim.imsi, p.Home, p.RoutingIndicator, p.HomeKey, m.node().Random())
		if err != nil {
			return nas5gs.MobileIdentity{}, err
		}
		m.suci = &suci
		m.Start(timer.T3519, m.forgetSUCI)
	}
	return nas5gs.MobileIdentity{Type: nas5gs.IdentitySUCI, SUCI: *m.suci}, nil
}

func (m *mm) forgetSUCI() {
	m.suci = nil
	m.Stop(timer.T3519)
}
