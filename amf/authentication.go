package amf

import (
	"errors"
	"fmt"
	"slices"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/protect"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/security"
)

// errNotAuthentic ends a procedure with AUTHENTICATION REJECT.
var errNotAuthentic = errors.New("authentication failed")

// abba is the only value defined so far (TS 33.501 §A.7.1).
var abba = []byte{0, 0}

// secure proves who the UE is and takes new keys into use. It returns the whole registration request, which the UE
// could not send in clear.
func (u *ueContext) secure(p *sim.Proc, req *nas5gs.RegistrationRequest) (*nas5gs.RegistrationRequest, error) {
	if !req.SecurityCapability.IsZero() {
		u.capability = req.SecurityCapability
	}
	ksi := nas5gs.KSI(0)
	if req.KSI.HasKey() {
		ksi = nextKSI(req.KSI)
	}
	request := link.AuthenticateRequest{IMSI: u.imsi, Serving: u.conn.tai.PLMN}
	if u.imsi == "" {
		var err error
		if request.SUCI, err = u.concealedIdentity(p, req.Identity); err != nil {
			return nil, err
		}
	}
	context, err := u.authenticate(p, request, ksi)
	if err != nil {
		return nil, err
	}
	complete, err := u.securityMode(p, context)
	if err != nil {
		return nil, err
	}
	u.succeed()
	if complete.Container == nil {
		return req, nil
	}
	m, err := nas5gs.Decode(complete.Container)
	whole, ok := m.(*nas5gs.RegistrationRequest)
	if !ok {
		return nil, reject(nas5gs.CauseInvalidMandatoryInformation, "SECURITY MODE COMPLETE holds no registration request (%v)", err)
	}
	return whole, nil
}

func nextKSI(k nas5gs.KSI) nas5gs.KSI { return nas5gs.KSI((k.Value() + 1) % uint8(nas5gs.NoKey)) }

// concealedIdentity returns the UE's SUCI, asking for it if need be. There is no roaming: its home is this core.
func (u *ueContext) concealedIdentity(p *sim.Proc, identity nas5gs.MobileIdentity) (suci ident.SUCI, err error) {
	if identity.Type != nas5gs.IdentitySUCI {
		if identity, err = u.identify(p, nas5gs.IdentitySUCI); err != nil {
			return suci, err
		}
	}
	switch served := u.amf.config.PLMNs; {
	case identity.Type != nas5gs.IdentitySUCI || identity.SUCI.Home.IsZero():
		return suci, reject(nas5gs.CauseIllegalUE, "the UE gave no SUCI made from an IMSI")
	case !slices.Contains(served, identity.SUCI.Home):
		return suci, reject(nas5gs.CausePLMNNotAllowed, "the UE's home is PLMN %v, the AMF serves %v", identity.SUCI.Home, served)
	}
	return identity.SUCI, nil
}

// TS 24.501 §5.4.3.
func (u *ueContext) identify(p *sim.Proc, kind nas5gs.IdentityType) (nas5gs.MobileIdentity, error) {
	answer, err := u.exchange(p, timer.T3570, &nas5gs.IdentityRequest{Type: kind}, sim.Is[*nas5gs.IdentityResponse])
	if err != nil {
		return nas5gs.MobileIdentity{}, err
	}
	return answer.(*nas5gs.IdentityResponse).Identity, nil
}

// TS 33.501 §6.1.3.2 and TS 24.501 §5.4.1.3. Each of the UE's two curable complaints is cured once.
func (u *ueContext) authenticate(p *sim.Proc, request link.AuthenticateRequest, ksi nas5gs.KSI) (*protect.NAS5GS, error) {
	a, firstKSI := u.amf, ksi
	for {
		v, err := a.hss.Authenticate.Call(p, a.node, request)
		switch {
		case err != nil:
			return nil, err
		case v.Err != nil && request.Resync != nil:
			return nil, fmt.Errorf("%w: %w", errNotAuthentic, v.Err)
		case errors.Is(v.Err, link.ErrNotRevealed):
			return nil, reject(nas5gs.CauseIllegalUE, "%v", v.Err)
		case v.Err != nil:
			return nil, reject(nas5gs.CauseServicesNotAllowed, "%v", v.Err) // TS 29.524 §4.2.2
		}
		challenge := &nas5gs.AuthenticationRequest{KSI: ksi, ABBA: abba, RAND: v.RAND[:], AUTN: v.AUTN[:]}
		answer, err := u.exchange(p, timer.T3560, challenge, sim.Either[*nas5gs.AuthenticationResponse, *nas5gs.AuthenticationFailure])
		if err != nil {
			return nil, err
		}
		failure, failed := answer.(*nas5gs.AuthenticationFailure)
		switch {
		case !failed:
			return u.confirm(p, v, answer.(*nas5gs.AuthenticationResponse).RES, ksi)
		case failure.Cause == nas5gs.CauseSynchFailure && request.Resync == nil && len(failure.AUTS) == len(link.Resync{}.AUTS):
			request.Resync = &link.Resync{RAND: v.RAND, AUTS: [14]byte(failure.AUTS)}
		case failure.Cause == nas5gs.CauseKSIAlreadyInUse && ksi == firstKSI:
			ksi = nextKSI(ksi)
		default:
			return nil, fmt.Errorf("%w: the UE answers %v", errNotAuthentic, failure.Cause)
		}
	}
}

// TS 33.501 §6.1.3.2 steps 9 to 12.
func (u *ueContext) confirm(p *sim.Proc, v link.AuthenticateResponse, res []byte, ksi nas5gs.KSI) (*protect.NAS5GS, error) {
	a := u.amf
	wrong := fmt.Errorf("%w: RES* is wrong", errNotAuthentic)
	if len(res) != len(v.HXRESStar) || security.HRESStar(v.RAND, [16]byte(res)) != v.HXRESStar {
		return nil, wrong
	}
	result, err := a.hss.Confirm.Call(p, a.node, link.ConfirmRequest{Context: v.Context, RESStar: [16]byte(res)})
	if err != nil {
		return nil, err
	}
	if !result.Success {
		return nil, wrong
	}
	u.imsi = result.IMSI
	return protect.NewNAS5GS(ksi, security.KAMF(result.KSEAF, u.imsi, abba), security.Downlink), nil
}

// TS 24.501 §5.4.2 and TS 33.501 §6.7.2.
func (u *ueContext) securityMode(p *sim.Proc, context *protect.NAS5GS) (*nas5gs.SecurityModeComplete, error) {
	c, config := u.conn, &u.amf.config
	ciphering := slices.IndexFunc(config.Ciphering, u.capability.SupportsCiphering)
	integrity := slices.IndexFunc(config.Integrity, u.capability.SupportsIntegrity)
	if ciphering < 0 || integrity < 0 {
		return nil, reject(nas5gs.CauseSecurityCapabilitiesMismatch, "the UE lacks all of %v or all of %v", config.Ciphering, config.Integrity)
	}
	context.Select(config.Ciphering[ciphering], config.Integrity[integrity])
	u.candidate = context
	defer func() { u.candidate = nil }()
	answer, err := u.exchange(p, timer.T3560, &nas5gs.SecurityModeCommand{
		Ciphering: context.Keys.Ciphering, Integrity: context.Keys.Integrity, KSI: context.KSI,
		ReplayedCapability: u.capability, IMEISVRequest: true, RetransmitInitial: !c.secured,
	}, sim.Either[*nas5gs.SecurityModeComplete, *nas5gs.SecurityModeReject])
	if err != nil {
		return nil, err
	}
	complete, ok := answer.(*nas5gs.SecurityModeComplete)
	if !ok {
		return nil, fmt.Errorf("the UE rejects the security mode: %v", answer.(*nas5gs.SecurityModeReject).Cause)
	}
	u.security = context
	c.secured, c.keyCount = true, context.LastUplink()
	return complete, nil
}

// Identify asks a UE for one of its identities.
func (a *AMF) Identify(imsi ident.IMSI, kind nas5gs.IdentityType, done func(nas5gs.MobileIdentity, error)) {
	var identity nas5gs.MobileIdentity
	a.command(imsi, func(err error) { done(identity, err) }, func(u *ueContext, p *sim.Proc) (err error) {
		identity, err = u.identify(p, kind)
		return err
	})
}
