package hss

import (
	"crypto/subtle"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/proto/eap"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/security"
)

// eapChallenge is what the EAP server keeps besides a challenge.
type eapChallenge struct {
	id       uint8
	vector   security.Vector
	kaut     security.Key256
	serving  ident.PLMN
	resynced bool
}

// TS 33.501 §6.1.3.1 steps 1 to 3.
func (h *hss) challengeByEAP(c challenge, v security.Vector, serving ident.PLMN) link.AuthenticateResponse {
	e := &eapChallenge{id: uint8(h.node.Uint64()), vector: v, serving: serving, resynced: c.eap != nil}
	if e.resynced {
		e.id = c.eap.id + 1 // each request has another (RFC 3748 §4.1)
	}
	var kausf security.Key256
	e.kaut, kausf = security.AKAPrimeKeys(v.CK, v.IK, serving, v.AUTN, c.imsi)
	c.kseaf, c.eap = security.KSEAF(kausf, serving), e
	request, err := eap.Sign(eap.Packet{ID: e.id, Message: &eap.Challenge{
		RAND: v.RAND, AUTN: v.AUTN, KDFs: []eap.KDF{eap.KDFPrime}, NetworkName: serving.ServingNetworkName(),
	}}, e.kaut)
	return link.AuthenticateResponse{Context: h.keep(c), EAP: request, Err: err}
}

// TS 33.501 §6.1.3.1 steps 8 to 10. A synchronisation failure is cured once.
func (h *hss) confirmByEAP(c challenge, response []byte) (result link.ConfirmResponse) {
	e := c.eap
	p, err := eap.Decode(response)
	if err != nil || p.ID != e.id {
		p.Message = nil
	}
	var outcome eap.Message = &eap.Failure{}
	switch m := p.Message.(type) {
	case *eap.ChallengeResponse:
		if eap.Verify(response, e.kaut) == nil && subtle.ConstantTimeCompare(m.RES, e.vector.XRES[:]) == 1 {
			outcome, result = &eap.Success{}, link.ConfirmResponse{Success: true, IMSI: c.imsi, KSEAF: c.kseaf}
		}
	case *eap.SynchronizationFailure:
		if v, err := h.vector(c.imsi, &link.Resync{RAND: e.vector.RAND, AUTS: m.AUTS}); err == nil && !e.resynced {
			return link.ConfirmResponse{Next: new(h.challengeByEAP(c, v, e.serving))}
		}
	}
	result.EAP, _ = eap.Encode(eap.Packet{ID: e.id, Message: outcome}) // it is a header and no more
	return result
}
