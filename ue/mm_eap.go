package ue

import (
	"fmt"
	"slices"

	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/eap"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/security"
)

// onEAP is the peer of EAP-AKA' (§5.4.1.2.2, RFC 9048 §3).
func (m *mm) onEAP(req *nas5gs.AuthenticationRequest) {
	packet, _ := eap.Decode(req.EAP)
	respond := func(message eap.Message) proto.Message {
		b, _ := eap.Encode(eap.Packet{ID: packet.ID, Message: message}) // none of them holds what cannot be encoded
		return &nas5gs.AuthenticationResponse{EAP: b}
	}
	switch request := packet.Message.(type) {
	case *eap.Challenge:
		switch {
		case !slices.Contains(request.KDFs, eap.KDFPrime) || request.NetworkName != m.tai.PLMN.ServingNetworkName():
			m.takeChallenge()
			m.refuseChallenge(m.eapChallenge(req, packet.ID, request, respond), nas5gs.CauseMACFailure, nil) // §5.4.1.2.2.4
		case request.KDFs[0] != eap.KDFPrime:
			m.send(respond(&eap.KDFChoice{KDF: eap.KDFPrime}))
		default:
			m.onChallenge(m.eapChallenge(req, packet.ID, request, respond))
		}
	case *eap.IdentityRequest:
		identity, _ := m.concealed()
		m.send(respond(&eap.IdentityResponse{Identity: identity.SUCI.String()}))
	case *eap.Notification:
		m.send(respond(&eap.NotificationResponse{}))
	default:
		m.send(respond(&eap.ClientError{}))
	}
}

func (m *mm) eapChallenge(req *nas5gs.AuthenticationRequest, id uint8, c *eap.Challenge, respond func(eap.Message) proto.Message) authentication {
	return authentication{
		rand: c.RAND, autn: c.AUTN, keyInUse: m.ksi() == req.KSI,
		accept: func(r security.Response) proto.Message {
			kaut, kausf := security.AKAPrimeKeys(r.CK, r.IK, m.tai.PLMN, c.AUTN, m.usim.imsi)
			signed, err := eap.Sign(eap.Packet{ID: id, Message: &eap.ChallengeResponse{RES: r.RES[:]}}, kaut)
			if err != nil || eap.Verify(req.EAP, kaut) != nil {
				return nil
			}
			m.deriveKeys(kausf, req)
			return &nas5gs.AuthenticationResponse{EAP: signed}
		},
		refuse: func(cause nas5gs.Cause, auts []byte) (proto.Message, fmt.Stringer) {
			switch cause {
			case nas5gs.CauseKSIAlreadyInUse:
				return &nas5gs.AuthenticationFailure{Cause: cause}, cause
			case nas5gs.CauseProtocolError:
				return respond(&eap.ClientError{}), cause
			case nas5gs.CauseSynchFailure:
				return respond(&eap.SynchronizationFailure{AUTS: [14]byte(auts), KDFs: c.KDFs}), cause
			}
			return respond(&eap.AuthenticationReject{}), cause
		},
	}
}

// onAuthenticationResult is §5.4.1.2.5.2. After a success, the keys wait for their SECURITY MODE COMMAND.
func (m *mm) onAuthenticationResult(result *nas5gs.AuthenticationResult) {
	if packet, _ := eap.Decode(result.EAP); !sim.Is[*eap.Success](packet.Message) {
		m.partial = nil
	}
}
