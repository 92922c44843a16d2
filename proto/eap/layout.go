package eap

import (
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/cellrig/cellrig/proto"
)

// This file says which attributes each message has (RFC 4187 §9, §10.1; RFC 9048 §3.5).

type code uint8

const (
	request code = iota + 1
	response
	success
	failure
)

type subtype uint8

const (
	subChallenge              subtype = 1
	subAuthenticationReject   subtype = 2
	subSynchronizationFailure subtype = 4
	subIdentity               subtype = 5
	subNotification           subtype = 12
	subReauthentication       subtype = 13
	subClientError            subtype = 14
)

type macRule uint8

const (
	neverSigned macRule = iota
	alwaysSigned
	maybeSigned
)

type kind struct {
	code    code
	subtype subtype
	mac     macRule
}

func newMessage(r *reader) (Message, error) {
	if r.code == response && r.subtype == subChallenge && r.has(atKDF) && !r.has(atRES) {
		return new(KDFChoice), nil
	}
	for _, m := range []Message{
		new(Success), new(Failure), new(Challenge), new(ChallengeResponse), new(SynchronizationFailure),
		new(AuthenticationReject), new(ClientError), new(IdentityRequest), new(IdentityResponse),
		new(Notification), new(NotificationResponse),
	} {
		if k := m.kind(); k.code == r.code && k.subtype == r.subtype {
			return m, nil
		}
	}
	if r.subtype == subReauthentication {
		return nil, &proto.UnsupportedError{Message: "AKA'-Reauthentication"}
	}
	return nil, fmt.Errorf("EAP-AKA' has no message of code %d and subtype %d", r.code, r.subtype)
}

func (*Success) kind() kind    { return kind{code: success} }
func (*Success) write(*writer) {}
func (*Success) read(*reader)  {}

func (*Failure) kind() kind    { return kind{code: failure} }
func (*Failure) write(*writer) {}
func (*Failure) read(*reader)  {}

func (*Challenge) kind() kind { return kind{request, subChallenge, alwaysSigned} }

func (m *Challenge) write(w *writer) {
	w.put(atRAND, 0, m.RAND[:])
	w.put(atAUTN, 0, m.AUTN[:])
	w.kdfs(m.KDFs)
	if m.NetworkName != "" {
		w.text(atKDFInput, m.NetworkName)
	}
}

func (m *Challenge) read(r *reader) {
	copy(m.RAND[:], r.need(atRAND, 2+len(m.RAND))[2:])
	copy(m.AUTN[:], r.need(atAUTN, 2+len(m.AUTN))[2:])
	m.KDFs = r.kdfs()
	if r.has(atKDFInput) {
		m.NetworkName = string(r.counted(atKDFInput, 1))
	}
}

func (*ChallengeResponse) kind() kind { return kind{response, subChallenge, alwaysSigned} }

func (m *ChallengeResponse) write(w *writer) {
	m.check(&w.fault)
	w.put(atRES, uint16(8*len(m.RES)), m.RES)
}

func (m *ChallengeResponse) read(r *reader) {
	m.RES = r.counted(atRES, 8)
	m.check(&r.fault)
	r.kdfs() // UERANSIM repeats the one that it used
}

func (m *ChallengeResponse) check(f *fault) {
	if len(m.RES) < 4 || len(m.RES) > 16 {
		f.fail("has a RES of %d octets, not 4 to 16", len(m.RES))
	}
}

func (*KDFChoice) kind() kind        { return kind{response, subChallenge, neverSigned} }
func (m *KDFChoice) write(w *writer) { w.put(atKDF, uint16(m.KDF), nil) }
func (m *KDFChoice) read(r *reader)  { m.KDF = KDF(r.number(atKDF)) }

func (*SynchronizationFailure) kind() kind {
	return kind{response, subSynchronizationFailure, neverSigned}
}

func (m *SynchronizationFailure) write(w *writer) {
	w.put(atAUTS, binary.BigEndian.Uint16(m.AUTS[:]), m.AUTS[2:]) // it has no reserved octets
	w.kdfs(m.KDFs)
}

func (m *SynchronizationFailure) read(r *reader) {
	copy(m.AUTS[:], r.need(atAUTS, len(m.AUTS)))
	m.KDFs = r.kdfs()
}

func (*AuthenticationReject) kind() kind    { return kind{response, subAuthenticationReject, neverSigned} }
func (*AuthenticationReject) write(*writer) {}
func (*AuthenticationReject) read(*reader)  {}

func (*ClientError) kind() kind        { return kind{response, subClientError, neverSigned} }
func (m *ClientError) write(w *writer) { w.put(atClientErrorCode, uint16(m.Code), nil) }
func (m *ClientError) read(r *reader)  { m.Code = ClientErrorCode(r.number(atClientErrorCode)) }

var identityKinds = []IdentityKind{AnyIdentity, FullAuthIdentity, PermanentIdentity}

const oneIdentityKind = "must ask for exactly one kind of identity"

func (*IdentityRequest) kind() kind { return kind{request, subIdentity, neverSigned} }

func (m *IdentityRequest) write(w *writer) {
	if !slices.Contains(identityKinds, m.Kind) {
		w.fail(oneIdentityKind)
	}
	w.put(attributeKind(m.Kind), 0, nil)
}

func (m *IdentityRequest) read(r *reader) {
	asked := 0
	for _, k := range identityKinds {
		if r.take(attributeKind(k), 2) != nil {
			m.Kind = k
			asked++
		}
	}
	if asked != 1 {
		r.fail(oneIdentityKind)
	}
}

func (*IdentityResponse) kind() kind        { return kind{response, subIdentity, neverSigned} }
func (m *IdentityResponse) write(w *writer) { w.text(atIdentity, m.Identity) }
func (m *IdentityResponse) read(r *reader)  { m.Identity = string(r.counted(atIdentity, 1)) }

func (m *Notification) kind() kind {
	if m.Code.AfterAuthentication() {
		return kind{request, subNotification, alwaysSigned}
	}
	return kind{request, subNotification, neverSigned}
}

func (m *Notification) write(w *writer) {
	m.check(&w.fault)
	w.put(atNotification, uint16(m.Code), nil)
}

func (m *Notification) read(r *reader) {
	m.Code = NotificationCode(r.number(atNotification))
	m.check(&r.fault)
}

// RFC 4187 §6.1.
func (m *Notification) check(f *fault) {
	if !m.Code.Failed() && !m.Code.AfterAuthentication() {
		f.fail("has code %d, which claims success before authentication", m.Code)
	}
}

func (*NotificationResponse) kind() kind    { return kind{response, subNotification, maybeSigned} }
func (*NotificationResponse) write(*writer) {}
func (*NotificationResponse) read(*reader)  {}
