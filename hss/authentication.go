package hss

import (
	"crypto/subtle"
	"fmt"
	"time"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/security"
)

// indexBits is the length of IND, the low part of a sequence number (TS 33.102 §C.3.2).
const indexBits = 5

// The challenges of UEs in other processes are numbered apart, and only the latest of them are kept.
const (
	firstOutside link.AuthContext = 1 << 63
	maxOutside                    = 1 << 17
)

// challenge is what the AUSF keeps until the UE has answered.
type challenge struct {
	imsi     ident.IMSI
	xresStar [16]byte
	kseaf    security.Key256
	eap      *eapChallenge
	outside  bool
	keep     func() // cancels its expiry
}

// TS 33.501 §6.1.3.2 steps 1 to 5.
func (h *hss) authenticate(_ string, r link.AuthenticateRequest, answer func(link.AuthenticateResponse)) {
	imsi, err := h.reveal(r)
	var v security.Vector
	if err == nil {
		v, err = h.vector(imsi, r.Resync)
	}
	if err != nil {
		answer(link.AuthenticateResponse{Err: err})
		return
	}
	if h.find(imsi).EAP {
		answer(h.challengeByEAP(challenge{imsi: imsi, outside: r.Outside}, v, r.Serving))
		return
	}
	c := challenge{
		imsi:     imsi,
		outside:  r.Outside,
		xresStar: security.RESStar(v.CK, v.IK, r.Serving, v.RAND, v.XRES[:]),
		kseaf:    security.KSEAF(security.KAUSF(v.CK, v.IK, r.Serving, v.AUTN), r.Serving),
	}
	answer(link.AuthenticateResponse{Context: h.keep(c), RAND: v.RAND, AUTN: v.AUTN, HXRESStar: security.HRESStar(v.RAND, c.xresStar)})
}

// keep holds a challenge for as long as the AMF may send it.
func (h *hss) keep(c challenge) link.AuthContext {
	h.lastContext++
	id := h.lastContext
	if c.outside {
		h.lastOutside++
		id = firstOutside | h.lastOutside
		h.take(firstOutside | (h.lastOutside - maxOutside))
	}
	lifetime := h.node.Duration(timer.T3560) * time.Duration(timer.T3560.Row().Retries+2)
	c.keep = h.node.After(lifetime, func() { delete(h.challenges, id) })
	h.challenges[id] = c
	return id
}

// take returns a challenge, and forgets it.
func (h *hss) take(id link.AuthContext) (c challenge, known bool) {
	if c, known = h.challenges[id]; known {
		c.keep()
		delete(h.challenges, id)
	}
	return c, known
}

func (h *hss) reveal(r link.AuthenticateRequest) (ident.IMSI, error) {
	if r.IMSI != "" {
		return r.IMSI, nil
	}
	imsi, err := security.Reveal(r.SUCI, h.config.Keys)
	if err != nil {
		return "", fmt.Errorf("%w: %w", link.ErrNotRevealed, err)
	}
	return imsi, nil
}

// TS 33.401 §6.1.2.
func (h *hss) authenticateEPS(_ string, r link.AuthenticationInformation, answer func(link.EPSVector)) {
	v, err := h.vector(r.IMSI, r.Resync)
	answer(link.EPSVector{RAND: v.RAND, AUTN: v.AUTN, XRES: v.XRES, KASME: security.KASME(v.CK, v.IK, r.Serving, v.AUTN), Err: err})
}

func (h *hss) vector(imsi ident.IMSI, resync *link.Resync) (v security.Vector, err error) {
	s := h.find(imsi)
	if s == nil {
		return v, fmt.Errorf("IMSI %s is not a subscriber", imsi)
	}
	r, used := h.records[imsi]
	if !used {
		r.sqn = s.SQN
	}
	if resync != nil {
		// TS 33.102 §6.3.5.
		if r.sqn, err = s.Credentials.Resynchronise(resync.RAND, resync.AUTS); err != nil {
			return v, fmt.Errorf("AUTS of IMSI %s: %w", imsi, err)
		}
	}
	r.sqn = (r.sqn>>indexBits + 1) << indexBits & security.MaxSQN
	h.records[imsi] = r
	var rand [16]byte
	h.node.Fill(rand[:])
	return s.Credentials.Vector(rand, r.sqn, s.AMF), nil
}

// TS 33.501 §6.1.3.2 steps 11 and 12.
func (h *hss) confirm(_ string, r link.ConfirmRequest, answer func(link.ConfirmResponse)) {
	c, known := h.take(r.Context)
	if c.eap != nil {
		answer(h.confirmByEAP(c, r.EAP))
		return
	}
	if !known || subtle.ConstantTimeCompare(c.xresStar[:], r.RESStar[:]) != 1 {
		answer(link.ConfirmResponse{Forgotten: !known})
		return
	}
	answer(link.ConfirmResponse{Success: true, IMSI: c.imsi, KSEAF: c.kseaf})
}
