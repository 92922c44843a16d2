package amf

import (
	"github.com/cellrig/cellrig/internal/core"
	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/protect"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/internal/trace"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/ngap"
	"github.com/cellrig/cellrig/proto/testloop"
)

// receive takes a NAS message on an open connection.
func (u *ueContext) receive(pdu []byte) {
	plain, genuine, err := u.verify(pdu)
	if err != nil {
		u.Problem("a NAS message is discarded: %v", err)
		return
	}
	m, err := protect.Decode5GS(plain)
	if req, ok := m.(*nas5gs.RegistrationRequest); ok && genuine && u.conn.Secured && req.Container != nil {
		m, plain, err = u.openContainer(req, req.Container) // after a handover from EPS (TS 24.501 §4.4.6)
	}
	if err == nil && u.conn.Outside {
		u.amf.node.Heard(u.UE, u.UE, trace.N1, m, plain)
	}
	switch {
	case err != nil:
		u.Problem("a NAS message is not understood: %v", err)
		if cause := protect.StatusCause(err); genuine && cause != 0 {
			u.send(&nas5gs.MMStatus{Cause: cause})
		}
	case genuine && !u.conn.Secured && !sim.Is[*nas5gs.SecurityModeComplete](m):
		u.Problem("%s is discarded: its keys are not yet in use", m.MessageName())
	case !genuine && !allowedUnprotected(m):
		u.Problem("%s is discarded: it is not integrity protected", m.MessageName())
	default:
		u.conn.Inbound(u.amf.node, m, u.handle, u.reject)
	}
}

// verify returns a message plain, and whether it passed the integrity check (TS 24.501 §4.4.4.3, §4.4.5).
func (u *ueContext) verify(pdu []byte) (plain []byte, genuine bool, err error) {
	p, err := nas5gs.Unwrap(pdu)
	if err != nil {
		return nil, false, err
	}
	context := u.security
	if p.Header == nas5gs.IntegrityCipheredNewContext {
		context = u.candidate
	}
	if context != nil && u.conn.Expects(p.Header.Ciphered()) {
		if plain, err = context.Open(p); err == nil {
			return plain, true, nil
		}
	}
	return u.conn.Unverified(p.Header.Ciphered(), p.Payload)
}

// allowedUnprotected lists what the AMF needs to hear before it can have a security context (TS 24.501 §4.4.4.3).
func allowedUnprotected(m proto.Message) bool {
	switch m := m.(type) {
	case *nas5gs.IdentityResponse:
		return m.Identity.Type == nas5gs.IdentitySUCI
	case *nas5gs.RegistrationRequest, *nas5gs.AuthenticationResponse, *nas5gs.AuthenticationFailure,
		*nas5gs.SecurityModeReject, *nas5gs.DeregistrationRequest:
		return true
	}
	return false
}

func (u *ueContext) handle(m proto.Message) {
	c := u.conn
	if c.Deliver(m) {
		return
	}
	switch m := m.(type) {
	case *nas5gs.RegistrationRequest:
		if c.Restart(m.Type == nas5gs.MobilityRegistration) {
			u.run(func(p *sim.Proc) error { return u.register(p, m) }, rejectRegistration)
		}
	case *nas5gs.ServiceRequest:
		if !c.Releasing {
			u.run(func(p *sim.Proc) error { return u.serviceRequest(p, m) }, rejectService)
		}
	case *nas5gs.DeregistrationRequest:
		u.onDeregistrationRequest(m)
	case *nas5gs.ULNASTransport:
		u.onTransport(m)
	case *nas5gs.MMStatus:
		u.Problem("the UE reports 5GMM status %v", m.Cause)
	case *nas5gs.RegistrationComplete, *nas5gs.ConfigurationUpdateComplete, *nas5gs.SecurityModeComplete,
		*nas5gs.AuthenticationResponse, *nas5gs.AuthenticationFailure, *nas5gs.IdentityResponse, testloop.Message:
		// A second answer to a retransmission.
	case *nas5gs.SecurityModeReject, *nas5gs.NetworkDeregistrationAccept:
		u.send(&nas5gs.MMStatus{Cause: nas5gs.CauseMessageTypeNotCompatible})
	default:
		u.send(&nas5gs.MMStatus{Cause: nas5gs.CauseUnknownMessageType}) // in this direction (TS 24.501 §7.4)
	}
}

// run starts a procedure that the UE asked for. If it fails, the UE is told why and its connection is released.
func (u *ueContext) run(procedure func(*sim.Proc) error, answer func(nas5gs.Cause) proto.Message) {
	core.Run(&u.conn.Connection, procedure, answer, &nas5gs.AuthenticationReject{}, u.reject)
}

// reject sends a reject, takes the UE's view of its cause, and releases the connection.
func (u *ueContext) reject(m proto.Message) {
	switch m := m.(type) {
	case nil:
		u.conn.release(ngap.CauseNASUnspecified)
		return
	case link.Kept:
		u.send(m.Message)
		return
	}
	u.send(m)
	cause := ngap.CauseNormalRelease
	switch m := m.(type) {
	case *nas5gs.AuthenticationReject:
		cause = ngap.CauseAuthenticationFailure
		u.deregisterLocally()
	case *nas5gs.RegistrationReject:
		u.onRejected(m.Cause)
	case *nas5gs.ServiceReject:
		u.onRejected(m.Cause)
	}
	u.conn.release(cause)
}

// onRejected deregisters the UE if that is what the cause makes it do (TS 24.501 §5.5.1.3.5, §5.6.1.5).
func (u *ueContext) onRejected(cause nas5gs.Cause) {
	switch cause {
	case nas5gs.CauseIllegalUE, nas5gs.CauseIllegalME, nas5gs.CauseServicesNotAllowed, nas5gs.CauseUEIdentityNotDerived,
		nas5gs.CauseImplicitlyDeregistered, nas5gs.CausePLMNNotAllowed, nas5gs.CauseTrackingAreaNotAllowed,
		nas5gs.CauseServingNetworkNotAuthorized:
		u.deregisterLocally()
	}
}

func (u *ueContext) send(m proto.Message) { u.conn.sendNAS(u.outbound(m)) }

func (u *ueContext) outbound(m proto.Message) []byte {
	return u.conn.Outbound(u.amf.node, m, u.protect, u.conn.sendNAS)
}

func (u *ueContext) protect(m proto.Message) []byte {
	plain := u.amf.node.EncodeNAS(u.UE, u.UE, trace.N1, m)
	switch {
	case plain == nil:
	case sim.Is[*nas5gs.SecurityModeCommand](m) && u.candidate != nil:
		return u.candidate.Seal(nas5gs.IntegrityNewContext, plain)
	case u.conn.Secured:
		u.conn.Answered = true
		return u.security.Seal(nas5gs.IntegrityCiphered, plain)
	}
	return plain
}
