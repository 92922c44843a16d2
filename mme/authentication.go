package mme

import (
	"crypto/subtle"
	"fmt"
	"slices"

	"github.com/cellrig/cellrig/internal/core"
	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/protect"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/naseps"
	"github.com/cellrig/cellrig/proto/nasie"
	"github.com/cellrig/cellrig/proto/security"
)

// needsKeys reports whether the UE must be authenticated. Keys are bound to the serving network.
func (u *ueContext) needsKeys() bool {
	return !u.conn.Secured || u.security.Worn() || u.tai.PLMN != u.conn.TAI.PLMN
}

// secure proves who the UE is and takes new keys into use. It returns the request, or the one that the UE has sent
// again because the first was changed on its way (TS 33.401 §7.2.4.4).
func secure[Request naseps.Message](p *sim.Proc, u *ueContext, req Request, held naseps.KSI) (Request, error) {
	context, err := u.authenticate(p, core.NextKSI(held))
	if err != nil {
		return req, err
	}
	complete, err := u.securityMode(p, context)
	if err != nil {
		return req, err
	}
	if u.succeed(); complete.Container == nil {
		return req, nil
	}
	m, err := naseps.Decode(complete.Container, nasie.FromUE)
	if whole, ok := m.(Request); ok {
		return whole, nil
	}
	return req, core.Reject(naseps.CauseInvalidMandatoryInformation, "SECURITY MODE COMPLETE holds no %s (%v)", req.MessageName(), err)
}

// learnIMSI asks for the IMSI if need be. There is no roaming: the UE's home is this core.
func (u *ueContext) learnIMSI(p *sim.Proc, identity naseps.MobileIdentity) (err error) {
	if u.IMSI != "" {
		return nil
	}
	if identity.Type != naseps.IdentityIMSI {
		if identity, err = u.identify(p, naseps.IdentityIMSI); err != nil {
			return err
		}
	}
	served := u.mme.config.PLMNs
	if !slices.ContainsFunc(served, func(plmn ident.PLMN) bool { _, ok := identity.IMSI.MSIN(plmn); return ok }) {
		return core.Reject(naseps.CausePLMNNotAllowed, "IMSI %s is of none of the PLMNs that the MME serves, %v", identity.IMSI, served)
	}
	u.IMSI = identity.IMSI
	return nil
}

// TS 24.301 §5.4.4.
func (u *ueContext) identify(p *sim.Proc, kind naseps.IdentityType) (identity naseps.MobileIdentity, err error) {
	answer, err := core.Exchange(p, timer.T3470, u.send, &naseps.IdentityRequest{Type: kind}, sim.Is[*naseps.IdentityResponse])
	if response, ok := answer.(*naseps.IdentityResponse); ok {
		identity = response.Identity
	}
	return identity, err
}

// TS 33.401 §6.1 and TS 24.301 §5.4.2. A synchronisation failure is cured once. The same one again answers a copy of
// the earlier challenge, and is passed over.
func (u *ueContext) authenticate(p *sim.Proc, ksi naseps.KSI) (*protect.NASEPS, error) {
	m, request := u.mme, link.AuthenticationInformation{IMSI: u.IMSI, Serving: u.conn.TAI.PLMN}
	for {
		v, err := m.hss.Authenticate.Call(p, m.node, request)
		if err != nil {
			return nil, err
		}
		if v.Err != nil && request.Resync == nil {
			return nil, core.Reject(naseps.CauseAllServicesNotAllowed, "%v", v.Err) // TS 29.272 Annex A
		} else if v.Err != nil {
			return nil, fmt.Errorf("%w: %w", core.ErrNotAuthentic, v.Err)
		}
		challenge := &naseps.AuthenticationRequest{KSI: ksi, RAND: v.RAND, AUTN: v.AUTN}
		answer, err := core.Exchange(p, timer.T3460, u.send, challenge, func(m proto.Message) bool {
			failure, failed := m.(*naseps.AuthenticationFailure)
			return failed && !request.Resync.Has(failure.AUTS) || sim.Is[*naseps.AuthenticationResponse](m)
		})
		switch answer := answer.(type) {
		case *naseps.AuthenticationResponse:
			if subtle.ConstantTimeCompare(answer.RES, v.XRES[:]) != 1 {
				return nil, fmt.Errorf("%w: RES is wrong", core.ErrNotAuthentic)
			}
			return protect.NewNASEPS(ksi, v.KASME, security.Downlink), nil
		case *naseps.AuthenticationFailure:
			if answer.Cause != naseps.CauseSynchFailure || request.Resync != nil || len(answer.AUTS) != len(link.Resync{}.AUTS) {
				return nil, fmt.Errorf("%w: the UE answers %v", core.ErrNotAuthentic, answer.Cause)
			}
			request.Resync = &link.Resync{RAND: v.RAND, AUTS: [14]byte(answer.AUTS)}
		default:
			return nil, err
		}
	}
}

// TS 24.301 §5.4.3.
func (u *ueContext) securityMode(p *sim.Proc, context *protect.NASEPS) (*naseps.SecurityModeComplete, error) {
	c := u.conn
	command := &naseps.SecurityModeCommand{
		KSI: context.KSI, ReplayedCapability: u.network.Replay(u.ms), ReplayedAdditionalSecurity: u.additional, IMEISVRequest: true,
	}
	var err error
	if command.Ciphering, command.Integrity, err = u.mme.config.Choose(u.network.SupportsCiphering, u.network.SupportsIntegrity); err != nil {
		return nil, core.Reject(naseps.CauseSecurityCapabilitiesMismatch, "%v", err)
	}
	if opening, err := naseps.Unwrap(c.opening); err == nil && !c.Secured {
		command.HashMME = new(security.HashMME(opening.Payload))[:]
	}
	context.Select(command.Ciphering, command.Integrity)
	u.candidate = context
	answer, err := core.Exchange(p, timer.T3460, u.send, command, sim.Either[*naseps.SecurityModeComplete, *naseps.SecurityModeReject])
	u.candidate = nil
	switch answer := answer.(type) {
	case *naseps.SecurityModeComplete:
		u.security, c.Secured = context, true
		c.recount()
		return answer, nil
	case *naseps.SecurityModeReject:
		return nil, fmt.Errorf("the UE rejects the security mode: %v", answer.Cause)
	}
	return nil, err
}

// RequestIMEISV asks a UE which device it is.
func (m *MME) RequestIMEISV(imsi ident.IMSI, done func(ident.IMEISV, error)) {
	var imeisv ident.IMEISV
	m.ues.Command(imsi, func(err error) { done(imeisv, err) }, func(u *ueContext, p *sim.Proc) error {
		identity, err := u.identify(p, naseps.IdentityIMEISV)
		imeisv = identity.IMEISV
		return err
	})
}
