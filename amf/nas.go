package amf

import (
	"errors"
	"fmt"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/protect"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/internal/trace"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/ngap"
)

// receive takes a NAS message on an open connection.
func (u *ueContext) receive(pdu []byte) {
	c := u.conn
	plain, genuine, err := u.verify(pdu)
	if err != nil {
		u.Problem("a NAS message is discarded: %v", err)
		return
	}
	m, err := nas5gs.Decode(plain)
	switch {
	case err != nil:
		u.Problem("a NAS message is not understood: %v", err)
		if cause := protect.StatusCause(err); genuine && cause != 0 {
			u.send(&nas5gs.MMStatus{Cause: cause})
		}
	case !genuine && !allowedUnprotected(m):
		u.Problem("%s is discarded: it is not integrity protected", m.MessageName())
	default:
		current := func(then func(nas5gs.Message)) func(nas5gs.Message) {
			return func(m nas5gs.Message) {
				if u.conn == c {
					then(m)
				}
			}
		}
		link.Tap(u.amf.node, link.Point{UE: u.UE, Way: link.Inbound}, m, current(u.handle), current(u.reject))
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
	// The UE ciphers only once it has heard from the AMF under the context.
	if context != nil && (p.Header.Ciphered() || p.Header == nas5gs.Integrity && u.conn.secured && !u.conn.answered) {
		if plain, err = context.Open(p); err == nil {
			return plain, true, nil
		}
	}
	if u.conn.secured || p.Header.Ciphered() {
		return nil, false, protect.ErrIntegrity
	}
	return p.Payload, false, nil
}

// allowedUnprotected lists what the AMF needs to hear before it can have a security context (TS 24.501 §4.4.4.3).
func allowedUnprotected(m nas5gs.Message) bool {
	switch m := m.(type) {
	case *nas5gs.IdentityResponse:
		return m.Identity.Type == nas5gs.IdentitySUCI
	case *nas5gs.RegistrationRequest, *nas5gs.AuthenticationResponse, *nas5gs.AuthenticationFailure,
		*nas5gs.SecurityModeReject, *nas5gs.DeregistrationRequest:
		return true
	}
	return false
}

func (u *ueContext) handle(m nas5gs.Message) {
	c := u.conn
	if c.Deliver(m) {
		return
	}
	switch m := m.(type) {
	case *nas5gs.RegistrationRequest:
		// A new request ends whatever the last one began (TS 24.501 §5.5.1.2.8, §5.5.1.3.8).
		if !c.releasing {
			c.serving = false
			c.Abort()
			u.run(func(p *sim.Proc) error { return u.register(p, m) }, rejectRegistration)
		}
	case *nas5gs.ServiceRequest:
		if !c.releasing {
			u.run(func(p *sim.Proc) error { return u.serviceRequest(p, m) }, rejectService)
		}
	case *nas5gs.DeregistrationRequest:
		u.onDeregistrationRequest(m)
	case *nas5gs.ULNASTransport:
		u.onTransport(m)
	case *nas5gs.MMStatus:
		u.Problem("the UE reports 5GMM status %v", m.Cause)
	case *nas5gs.RegistrationComplete, *nas5gs.ConfigurationUpdateComplete, *nas5gs.SecurityModeComplete,
		*nas5gs.AuthenticationResponse, *nas5gs.AuthenticationFailure, *nas5gs.IdentityResponse:
		// A second answer to a retransmission.
	default:
		u.send(&nas5gs.MMStatus{Cause: nas5gs.CauseMessageTypeNotCompatible})
	}
}

// rejection ends a procedure with a 5GMM cause for the UE and a reason for the operator.
type rejection struct {
	cause  nas5gs.Cause
	reason string
	slices []nas5gs.RejectedSNSSAI
}

func (r *rejection) Error() string { return fmt.Sprintf("%v: %s", r.cause, r.reason) }

func reject(cause nas5gs.Cause, format string, args ...any) error {
	return &rejection{cause: cause, reason: fmt.Sprintf(format, args...)}
}

// run starts a procedure that the UE asked for. If it fails, the UE is told why and its connection is released.
func (u *ueContext) run(procedure func(*sim.Proc) error, answer func(*rejection) nas5gs.Message) {
	c := u.conn
	c.Go(func(p *sim.Proc) {
		err := procedure(p)
		if err == nil || p.Aborted() {
			return
		}
		u.Problem("%v", err)
		if r, ok := errors.AsType[*rejection](err); ok {
			u.reject(answer(r))
		} else if errors.Is(err, errNotAuthentic) {
			u.reject(&nas5gs.AuthenticationReject{})
		} else {
			c.release(ngap.CauseNASUnspecified)
		}
	})
}

// reject sends a reject, takes the UE's view of its cause, and releases the connection.
func (u *ueContext) reject(m nas5gs.Message) {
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

// exchange sends a message until it is answered, as often as its timer allows.
func (u *ueContext) exchange(p *sim.Proc, id timer.ID, m nas5gs.Message, accept func(proto.Message) bool) (proto.Message, error) {
	answer, err := p.Exchange(id, func() { u.send(m) }, accept)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", m.MessageName(), err)
	}
	return answer, nil
}

func (u *ueContext) send(m nas5gs.Message) { u.conn.sendNAS(u.outbound(m)) }

// outbound takes a message past the clear tap and protects it. It returns nil for one that the tap has dropped, or
// has delayed: that one follows in a transport of its own.
func (u *ueContext) outbound(m nas5gs.Message) (pdu []byte) {
	c, late := u.conn, false
	link.Tap(u.amf.node, link.Point{UE: u.UE}, m, func(m nas5gs.Message) {
		if !late {
			pdu = u.protect(m)
		} else if u.conn == c {
			c.sendNAS(u.protect(m))
		}
	}, nil)
	late = true
	return pdu
}

func (u *ueContext) protect(m nas5gs.Message) []byte {
	plain, err := nas5gs.Encode(m)
	if err != nil {
		u.Problem("cannot encode %s: %v", m.MessageName(), err)
		return nil
	}
	u.amf.node.Sent(u.UE, u.UE, trace.N1, trace.NAS5GS, protect.Named(m), plain)
	switch {
	case sim.Is[*nas5gs.SecurityModeCommand](m) && u.candidate != nil:
		return u.candidate.Seal(nas5gs.IntegrityNewContext, plain)
	case u.conn.secured:
		u.conn.answered = true
		return u.security.Seal(nas5gs.IntegrityCiphered, plain)
	}
	return plain
}
