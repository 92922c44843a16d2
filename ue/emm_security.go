package ue

import (
	"bytes"
	"fmt"

	"github.com/cellrig/cellrig/internal/protect"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/naseps"
	"github.com/cellrig/cellrig/proto/security"
)

func (e *emm) ksi() naseps.KSI {
	if c := e.security; c != nil {
		return c.KSI
	}
	return naseps.NoKey
}

// radioKeys yields KeNB, if there is a context to derive it from.
func (e *emm) radioKeys(yield func(radioKeys) bool) {
	if c := e.security; c != nil {
		yield(firstKeys(&c.KASME, protect.NewChainEPS(c.KeNB())))
	}
}

// capability leaves out N1 mode while that is disabled (TS 24.501 §4.9.2).
func (e *emm) capability() naseps.NetworkCapability {
	p := e.profile()
	if e.noN1Mode {
		return naseps.NewNetworkCapability(p.Ciphering, p.Integrity, naseps.FeatureExtendedPCO)
	}
	return naseps.NewNetworkCapability(p.Ciphering, p.Integrity, naseps.FeatureExtendedPCO, naseps.FeatureN1Mode)
}

func (e *emm) additionalCapability() naseps.AdditionalSecurityCapability {
	return naseps.NewAdditionalSecurityCapability(e.profile().Ciphering, e.profile().Integrity)
}

// §5.4.2.3.
func (e *emm) onAuthenticationRequest(req *naseps.AuthenticationRequest) {
	e.onChallenge(authentication{
		rand: req.RAND, autn: req.AUTN,
		accept: func(r security.Response) proto.Message {
			e.partial = protect.NewNASEPS(req.KSI, security.KASME(r.CK, r.IK, e.tai.PLMN, req.AUTN), security.Uplink)
			return &naseps.AuthenticationResponse{RES: r.RES[:]}
		},
		refuse: func(cause nas5gs.Cause, auts []byte) (proto.Message, fmt.Stringer) {
			return &naseps.AuthenticationFailure{Cause: naseps.Cause(cause), AUTS: auts}, naseps.Cause(cause)
		},
	})
}

// §5.4.3.3. If the network's hash is not that of the request, the request was changed on its way, and goes again.
func (e *emm) onSecurityMode(command *naseps.SecurityModeCommand, protected naseps.Protected) {
	context, cause := e.checkSecurityMode(command, protected)
	if context == nil {
		e.refuseSecurityMode(&naseps.SecurityModeReject{Cause: cause}, cause)
		return
	}
	e.onSecured()
	e.security, e.partial = context, nil
	complete := &naseps.SecurityModeComplete{}
	if command.IMEISVRequest {
		complete.IMEISV = e.imeisv
	}
	if e.registering() && command.HashMME != nil {
		if sent, _, _, err := protect.Encode(e.request.message); err == nil && !bytes.Equal(command.HashMME, new(security.HashMME(sent))[:]) {
			complete.Container = sent
		}
	}
	e.send(complete)
}

func (e *emm) checkSecurityMode(command *naseps.SecurityModeCommand, protected naseps.Protected) (*protect.NASEPS, naseps.Cause) {
	for _, named := range []*protect.NASEPS{e.partial, e.security} {
		if named == nil || named.KSI != command.KSI || !e.supports(command.Ciphering, command.Integrity) {
			continue
		}
		context := new(*named)
		context.Select(command.Ciphering, command.Integrity)
		if _, err := context.Open(protected); err != nil {
			break
		}
		additional := command.ReplayedAdditionalSecurity
		if !command.ReplayedCapability.Equal(e.capability().Replay(nil)) || additional != e.additionalCapability() && additional != (naseps.AdditionalSecurityCapability{}) {
			return nil, naseps.CauseSecurityCapabilitiesMismatch
		}
		return context, 0
	}
	return nil, naseps.CauseSecurityModeRejected
}

// §5.4.4.3.
func (e *emm) onIdentityRequest(req *naseps.IdentityRequest) {
	identity := naseps.MobileIdentity{Type: req.Type}
	switch req.Type {
	case naseps.IdentityIMSI:
		identity.IMSI = e.usim.imsi
	case naseps.IdentityIMEI:
		identity.IMEI = e.imei()
	case naseps.IdentityIMEISV:
		identity.IMEISV = e.imeisv
	default:
		identity.Type = naseps.IdentityNone
	}
	e.send(&naseps.IdentityResponse{Identity: identity})
}
