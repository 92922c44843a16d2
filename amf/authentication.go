package amf

import (
	"errors"
	"fmt"
	"slices"

	"github.com/cellrig/cellrig/internal/core"
	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/protect"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/security"
)

// abba is the only value defined so far (TS 33.501 §A.7.1).
var abba = []byte{0, 0}

// errForgotten is no fault of the UE's, so it must not end in AUTHENTICATION REJECT.
var errForgotten = errors.New("the home network no longer has the challenge")

// secure proves who the UE is and takes new keys into use. It returns the whole registration request, which the UE
// could not send in clear.
func (u *ueContext) secure(p *sim.Proc, req *nas5gs.RegistrationRequest) (*nas5gs.RegistrationRequest, error) {
	if !req.SecurityCapability.IsZero() {
		u.capability = req.SecurityCapability
	}
	request := link.AuthenticateRequest{IMSI: u.IMSI, Serving: u.conn.TAI.PLMN, Outside: u.conn.Outside}
	if u.IMSI == "" {
		var err error
		if request.SUCI, err = u.concealedIdentity(p, req.Identity); err != nil {
			return nil, err
		}
	}
	result, ksi, err := u.authenticate(p, request, core.NextKSI(req.KSI))
	if err != nil {
		return nil, err
	}
	u.IMSI = result.IMSI
	context := protect.NewNAS5GS(ksi, security.KAMF(result.KSEAF, u.IMSI, abba), security.Downlink).Over(u.access)
	return u.takeIntoUse(p, context, result.EAP, req)
}

func (u *ueContext) takeIntoUse(p *sim.Proc, context *protect.NAS5GS, eapSuccess []byte, req *nas5gs.RegistrationRequest) (*nas5gs.RegistrationRequest, error) {
	complete, err := u.securityMode(p, context, eapSuccess)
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
		return nil, core.Reject(nas5gs.CauseInvalidMandatoryInformation, "SECURITY MODE COMPLETE holds no registration request (%v)", err)
	}
	return whole, nil
}

// concealedIdentity returns the UE's SUCI, asking for it if need be. There is no roaming: its home is this core.
func (u *ueContext) concealedIdentity(p *sim.Proc, identity nas5gs.MobileIdentity) (suci ident.SUCI, err error) {
	if identity.Type != nas5gs.IdentitySUCI {
		if identity, err = u.identify(p, nas5gs.IdentitySUCI); err != nil {
			return suci, err
		}
	}
	switch served := u.amf.config.PLMNs; {
	case identity.Type != nas5gs.IdentitySUCI || identity.SUCI.Home.IsZero():
		return suci, core.Reject(nas5gs.CauseIllegalUE, "the UE gave no SUCI made from an IMSI")
	case !slices.Contains(served, identity.SUCI.Home):
		return suci, core.Reject(nas5gs.CausePLMNNotAllowed, "the UE's home is PLMN %v, the AMF serves %v", identity.SUCI.Home, served)
	}
	return identity.SUCI, nil
}

// TS 24.501 §5.4.3.
func (u *ueContext) identify(p *sim.Proc, kind nas5gs.IdentityType) (nas5gs.MobileIdentity, error) {
	answer, err := core.Exchange(p, timer.T3570, u.send, &nas5gs.IdentityRequest{Type: kind}, sim.Is[*nas5gs.IdentityResponse])
	if err != nil {
		return nas5gs.MobileIdentity{}, err
	}
	return answer.(*nas5gs.IdentityResponse).Identity, nil
}

// TS 33.501 §6.1.3.2 and TS 24.501 §5.4.1.3. Each of the UE's two curable complaints is cured once. The same one
// again answers a copy of the earlier challenge, and is passed over.
func (u *ueContext) authenticate(p *sim.Proc, request link.AuthenticateRequest, ksi nas5gs.KSI) (result link.ConfirmResponse, _ nas5gs.KSI, _ error) {
	a, firstKSI := u.amf, ksi
	for {
		v, err := a.hss.Authenticate.Call(p, a.node, request)
		switch {
		case err != nil:
			return result, 0, err
		case v.Err != nil && request.Resync != nil:
			return result, 0, fmt.Errorf("%w: %w", core.ErrNotAuthentic, v.Err)
		case errors.Is(v.Err, link.ErrNotRevealed):
			return result, 0, core.Reject(nas5gs.CauseIllegalUE, "%v", v.Err)
		case v.Err != nil:
			return result, 0, core.Reject(nas5gs.CauseServicesNotAllowed, "%v", v.Err) // TS 29.524 §4.2.2
		case v.EAP != nil:
			result, err = u.relayEAP(p, &v, ksi)
			return result, ksi, err
		}
		challenge := &nas5gs.AuthenticationRequest{KSI: ksi, ABBA: abba, RAND: v.RAND[:], AUTN: v.AUTN[:]}
		answer, err := core.Exchange(p, timer.T3560, u.send, challenge, func(m proto.Message) bool {
			if failure, failed := m.(*nas5gs.AuthenticationFailure); failed {
				return !request.Resync.Has(failure.AUTS) && (failure.Cause != nas5gs.CauseKSIAlreadyInUse || ksi == firstKSI)
			}
			return sim.Is[*nas5gs.AuthenticationResponse](m)
		})
		if err != nil {
			return result, 0, err
		}
		failure, failed := answer.(*nas5gs.AuthenticationFailure)
		switch {
		case !failed:
			result, err = u.confirm(p, v, answer.(*nas5gs.AuthenticationResponse).RES)
			return result, ksi, err
		case failure.Cause == nas5gs.CauseSynchFailure && request.Resync == nil && len(failure.AUTS) == len(link.Resync{}.AUTS):
			request.Resync = &link.Resync{RAND: v.RAND, AUTS: [14]byte(failure.AUTS)}
		case failure.Cause == nas5gs.CauseKSIAlreadyInUse:
			ksi = core.NextKSI(ksi)
		default:
			return result, 0, fmt.Errorf("%w: the UE answers %v", core.ErrNotAuthentic, failure.Cause)
		}
	}
}

// TS 33.501 §6.1.3.2 steps 9 to 12.
func (u *ueContext) confirm(p *sim.Proc, v link.AuthenticateResponse, res []byte) (result link.ConfirmResponse, err error) {
	if a := u.amf; len(res) == len(v.HXRESStar) && security.HRESStar(v.RAND, [16]byte(res)) == v.HXRESStar {
		result, err = a.hss.Confirm.Call(p, a.node, link.ConfirmRequest{Context: v.Context, RESStar: [16]byte(res)})
	}
	switch {
	case err != nil:
	case result.Forgotten:
		err = errForgotten
	case !result.Success:
		err = fmt.Errorf("%w: RES* is wrong", core.ErrNotAuthentic)
	}
	return result, err
}

// TS 24.501 §5.4.2 and TS 33.501 §6.7.2.
func (u *ueContext) securityMode(p *sim.Proc, context *protect.NAS5GS, eapSuccess []byte) (*nas5gs.SecurityModeComplete, error) {
	c, forEPS := u.conn, u.chooseEPSAlgorithms()
	ciphering, integrity, err := u.amf.config.Choose(u.capability.SupportsCiphering, u.capability.SupportsIntegrity)
	if err != nil {
		return nil, core.Reject(nas5gs.CauseSecurityCapabilitiesMismatch, "%v", err)
	}
	context.Select(ciphering, integrity)
	u.candidate = context
	defer func() { u.candidate = nil }()
	command := &nas5gs.SecurityModeCommand{
		Ciphering: ciphering, Integrity: integrity, KSI: context.KSI, EPSAlgorithms: forEPS,
		ReplayedCapability: u.capability, IMEISVRequest: true, RetransmitInitial: !c.Secured,
	}
	if eapSuccess != nil {
		command.EAP, command.ABBA = eapSuccess, abba
	}
	answer, err := core.Exchange(p, timer.T3560, u.send, command, sim.Either[*nas5gs.SecurityModeComplete, *nas5gs.SecurityModeReject])
	if err != nil {
		return nil, err
	}
	complete, ok := answer.(*nas5gs.SecurityModeComplete)
	if !ok {
		return nil, fmt.Errorf("the UE rejects the security mode: %v", answer.(*nas5gs.SecurityModeReject).Cause)
	}
	u.takeKeys(context)
	u.epsAlgorithms = forEPS
	c.Secured, c.KeyCount = true, context.LastUplink()
	c.recount()
	return complete, nil
}

// RequestIMEISV asks a UE which device it is.
func (a *AMF) RequestIMEISV(imsi ident.IMSI, done func(ident.IMEISV, error)) {
	var identity nas5gs.MobileIdentity
	a.tableOf(imsi).Command(imsi, func(err error) { done(identity.IMEISV, err) }, func(u *ueContext, p *sim.Proc) (err error) {
		identity, err = u.identify(p, nas5gs.IdentityIMEISV)
		return err
	})
}
