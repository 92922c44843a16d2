package mme

import (
	"errors"

	"github.com/cellrig/cellrig/internal/core"
	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/protect"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/internal/trace"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/naseps"
	"github.com/cellrig/cellrig/proto/nasie"
	"github.com/cellrig/cellrig/proto/s1ap"
	"github.com/cellrig/cellrig/proto/testloop"
)

// receive takes a NAS message on an open connection.
func (u *ueContext) receive(pdu []byte) {
	plain, genuine, err := u.verify(pdu)
	if err != nil {
		u.Problem("a NAS message is discarded: %v", err)
		return
	}
	m, err := protect.DecodeEPS(plain, nasie.FromUE)
	if err == nil && u.conn.Outside {
		u.mme.node.Heard(u.UE, u.UE, trace.NAS, m, plain)
	}
	switch {
	case err != nil:
		u.Problem("a NAS message is not understood: %v", err)
		if answer := complaint(plain, err); genuine && answer != nil {
			u.send(answer)
		}
	case genuine && !u.conn.Secured && !sim.Is[*naseps.SecurityModeComplete](m):
		u.Problem("%s is discarded: its keys are not yet in use", m.MessageName())
	case genuine || allowedUnprotected(m):
		if sim.Either[*naseps.AttachRequest, *naseps.TAURequest](m) {
			u.conn.opening = pdu
		}
		u.conn.Inbound(u.mme.node, m, u.handle, func(reject proto.Message) {
			if answer, ok := reject.(naseps.SMMessage); ok && sim.Is[naseps.SMMessage](m) {
				answer.Header().PTI = m.(naseps.SMMessage).Header().PTI
			}
			u.reject(reject)
		})
	default:
		u.Problem("%s is discarded: it is not integrity protected", m.MessageName())
	}
}

// complaint returns the answer to a message that cannot be decoded, if it gets one (TS 24.301 §7.3.1 f), §7.4 and §7.5).
func complaint(plain []byte, err error) naseps.Message {
	if invalid, ok := errors.AsType[*naseps.MandatoryError](err); ok && isRequest(invalid.Message) {
		return rejectOf(invalid.Message.(naseps.SMMessage), link.BearerOutcome{Cause: naseps.SMCauseInvalidMandatoryInformation})
	}
	if header, isSM := naseps.ParseSMHeader(plain); isSM && header.PTI > naseps.MaxPTI {
		return nil
	}
	return protect.EPSStatus(plain, err)
}

// verify returns a message plain, and whether it passed the integrity check (TS 24.301 §4.4.4.3, §4.4.5).
func (u *ueContext) verify(pdu []byte) (plain []byte, genuine bool, err error) {
	p, err := naseps.Unwrap(pdu)
	context := u.security
	switch {
	case err != nil:
		return nil, false, err
	case p.Header == naseps.IntegrityCipheredNewContext:
		context = u.candidate
	}
	if context != nil && u.conn.Expects(p.Header.Ciphered() || u.conn.Secured && neverCiphered(p.Payload)) {
		if plain, err = context.Open(p); err == nil {
			return plain, true, nil
		}
	}
	return u.conn.Unverified(p.Header.Ciphered(), p.Payload)
}

// neverCiphered reports whether a message is one of the two requests of TS 24.301 §4.4.5.
func neverCiphered(plain []byte) bool {
	return sim.Either[*naseps.AttachRequest, *naseps.TAURequest](contained(plain))
}

// allowedUnprotected lists what the MME needs to hear before it can have a security context (TS 24.301 §4.4.4.3).
func allowedUnprotected(m proto.Message) bool {
	switch m := m.(type) {
	case *naseps.IdentityResponse:
		return m.Identity.Type == naseps.IdentityIMSI
	case *naseps.AttachRequest, *naseps.TAURequest, *naseps.AuthenticationResponse, *naseps.AuthenticationFailure,
		*naseps.SecurityModeReject, *naseps.DetachRequest:
		return true
	}
	return false
}

func (u *ueContext) handle(m proto.Message) {
	c := u.conn
	if sm, ok := m.(naseps.SMMessage); ok && sm.Header().PTI > naseps.MaxPTI && !isRequest(m) {
		return // TS 24.301 §7.3.1 f)
	}
	if c.Deliver(m) {
		return
	}
	switch m := m.(type) {
	case *naseps.AttachRequest:
		if c.Restart(false) {
			u.run(func(p *sim.Proc) error { return u.attach(p, m) }, rejectAttach)
		}
	case *naseps.TAURequest:
		if c.Restart(true) {
			u.run(func(p *sim.Proc) error { return u.updateArea(p, m) }, rejectUpdate)
		}
	case *naseps.ServiceRequest:
		u.onServiceRequest(&naseps.ExtendedServiceRequest{Type: naseps.ServicePacket})
	case *naseps.ExtendedServiceRequest:
		u.onServiceRequest(m)
	case *naseps.DetachRequest:
		u.onDetachRequest(m)
	case naseps.SMMessage:
		u.onSM(m)
	case *naseps.MMStatus:
		u.Problem("the UE reports EMM status %v", m.Cause)
	case *naseps.AttachComplete, *naseps.TAUComplete, *naseps.GUTIReallocationComplete, *naseps.SecurityModeComplete,
		*naseps.AuthenticationResponse, *naseps.AuthenticationFailure, *naseps.IdentityResponse, testloop.Message:
		// A second answer to a retransmission.
	default:
		u.send(&naseps.MMStatus{Cause: naseps.CauseMessageTypeNotCompatible})
	}
}

// run starts a procedure that the UE asked for. If it fails, the UE is told why and its connection is released.
func (u *ueContext) run(procedure func(*sim.Proc) error, answer func(naseps.Cause) proto.Message) {
	core.Run(&u.conn.Connection, procedure, answer, &naseps.AuthenticationReject{}, u.reject)
}

// reject sends a reject. After one of EMM it takes the UE's view of the cause, and releases the connection.
func (u *ueContext) reject(m proto.Message) {
	cause, release := naseps.Cause(0), s1ap.CauseNormalRelease
	switch m := m.(type) {
	case nil:
		u.conn.release(s1ap.CauseNASUnspecified)
		return
	case link.Kept:
		u.send(m.Message)
		return
	case naseps.SMMessage:
		u.send(m)
		return
	case *naseps.AuthenticationReject:
		cause, release = naseps.CauseIllegalUE, s1ap.CauseAuthenticationFailure
	case *naseps.AttachReject:
		cause = naseps.CauseImplicitlyDetached // whatever the cause, a UE that asks to attach is not attached
	case *naseps.TAUReject:
		cause = m.Cause
	case *naseps.ServiceReject:
		cause = m.Cause
	}
	u.send(m)
	if detaches(cause) {
		u.detachWithConnection()
	}
	u.conn.release(release)
}

// detaches reports whether a cause has the UE leave EMM-REGISTERED (TS 24.301 §5.5.3.2.5, §5.6.1.5).
func detaches(cause naseps.Cause) bool {
	return cause >= naseps.CauseIllegalUE && cause <= naseps.CauseTrackingAreaNotAllowed ||
		cause == naseps.CauseServicesNotAllowedInPLMN || cause == naseps.CauseNoBearerActivated
}

func (u *ueContext) send(m proto.Message) { u.conn.sendNAS(u.outbound(m)) }

func (u *ueContext) outbound(m proto.Message) []byte {
	return u.conn.Outbound(u.mme.node, m, u.protect, u.conn.sendNAS)
}

func (u *ueContext) protect(m proto.Message) []byte {
	plain := u.mme.node.EncodeNAS(u.UE, u.UE, trace.NAS, m)
	if plain != nil && u.candidate != nil && sim.Is[*naseps.SecurityModeCommand](m) {
		return u.candidate.Seal(naseps.IntegrityNewContext, plain)
	}
	if plain == nil || !u.conn.Secured {
		return plain
	}
	u.conn.Answered = true
	return u.security.Seal(naseps.IntegrityCiphered, plain)
}

// contained returns the ESM message inside an EMM message, or nil.
func contained(esm []byte) naseps.Message {
	m, _ := naseps.Decode(esm, nasie.FromUE)
	return m
}

// contain takes an ESM message past the clear tap, for an EMM message to carry. A tap can only edit it.
func (u *ueContext) contain(m naseps.Message) (esm []byte) {
	link.Tap(u.mme.node, link.Point{UE: u.UE}, m, func(naseps.Message) {}, nil)
	esm, err := naseps.Encode(m)
	if err != nil {
		u.Problem("cannot encode %s: %v", m.MessageName(), err)
	}
	return esm
}
