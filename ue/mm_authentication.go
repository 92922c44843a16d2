package ue

import (
	"fmt"

	"github.com/cellrig/cellrig/internal/protect"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/security"
)

// §5.4.1.3.3.
func (m *mm) onAuthenticationRequest(req *nas5gs.AuthenticationRequest) {
	if req.EAP != nil {
		m.onEAP(req)
		return
	}
	if len(req.RAND) != 16 || len(req.AUTN) != 16 {
		m.send(&nas5gs.MMStatus{Cause: nas5gs.CauseConditionalIEError})
		return
	}
	rand, autn, serving := [16]byte(req.RAND), [16]byte(req.AUTN), m.tai.PLMN
	m.onChallenge(authentication{
		rand: rand, autn: autn, keyInUse: m.ksi() == req.KSI,
		accept: func(r security.Response) proto.Message {
			m.deriveKeys(security.KAUSF(r.CK, r.IK, serving, autn), req)
			return &nas5gs.AuthenticationResponse{RES: new(security.RESStar(r.CK, r.IK, serving, rand, r.RES[:]))[:]}
		},
		refuse: func(cause nas5gs.Cause, auts []byte) (proto.Message, fmt.Stringer) {
			return &nas5gs.AuthenticationFailure{Cause: cause, AUTS: auts}, cause
		},
	})
}

func (m *mm) deriveKeys(kausf security.Key256, req *nas5gs.AuthenticationRequest) {
	kamf := security.KAMF(security.KSEAF(kausf, m.tai.PLMN), m.usim.imsi, req.ABBA)
	m.partial = protect.NewNAS5GS(req.KSI, kamf, security.Uplink).Over(m.accessType())
}

// §5.4.3.3.
func (m *mm) onIdentityRequest(req *nas5gs.IdentityRequest) {
	m.onActivity()
	identity := nas5gs.MobileIdentity{Type: req.Type}
	switch {
	case req.Type == nas5gs.IdentitySUCI:
		identity, _ = m.concealed() // with no identity, the answer says so
	case req.Type == nas5gs.IdentityGUTI && !m.guti5G.IsZero():
		identity.GUTI = m.guti5G
	case req.Type == nas5gs.IdentitySTMSI && !m.guti5G.IsZero():
		identity.STMSI = m.guti5G.STMSI()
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
	if m.guti5G.IsZero() {
		return m.concealed()
	}
	return nas5gs.MobileIdentity{Type: nas5gs.IdentityGUTI, GUTI: m.guti5G}, nil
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
