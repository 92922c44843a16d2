package ue

import (
	"cmp"

	"github.com/cellrig/cellrig/internal/protect"
	"github.com/cellrig/cellrig/internal/radio"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/internal/trace"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/naseps"
	"github.com/cellrig/cellrig/proto/nasie"
	"github.com/cellrig/cellrig/proto/testloop"
)

var systemEPS = &system{
	rat: radio.EUTRA, mm: "EMM", sm: "ESM", peer: "mme", link: trace.NAS, attach: Attach, update: AreaUpdate,
	attachGuard: timer.T3410, updateGuard: timer.T3430, retry: timer.T3411, longRetry: timer.T3402, periodic: timer.T3412,
	serviceGuard: timer.T3417, serviceHold: timer.T3325, detachGuard: timer.T3421, release: timer.T3440,
	keepResponse: timer.T3416, macWait: timer.T3418, syncWait: timer.T3420,
}

// emm is the EMM entity. In its files, and in those of ESM, clauses are of TS 24.301.
type emm struct {
	*access
	guti              ident.GUTI
	lastVisited       ident.TAI
	extendedService   bool // the network takes EXTENDED SERVICE REQUEST for packet services
	security, partial *protect.NASEPS
}

func (*emm) system() *system { return systemEPS }

func (e *emm) setGUTI(g ident.GUTI) {
	e.group.listen(e.UE, e.guti.TMSI, g.TMSI)
	e.guti = g
}

func (e *emm) identityText() (text string) {
	if !e.guti.IsZero() {
		text = e.guti.String()
	}
	return text
}

func (e *emm) forgetIdentity() {
	e.setGUTI(ident.GUTI{})
	e.lastVisited, e.security, e.partial = ident.TAI{}, nil, nil
}

// mmPriority is the low priority indicator of an EMM request (§4.2A).
func (e *emm) mmPriority(paged bool) naseps.Priority {
	return e.priority(paged || e.inEmergency() || e.overriding())
}

// §4.4.4.1: an initial message is never ciphered.
func (e *emm) protectInitial(r *request) []byte {
	if _, short := r.message.(*naseps.ServiceRequest); short && e.security != nil {
		message, pdu := e.security.SealServiceRequest()
		e.encode(message)
		return pdu
	}
	plain := e.encode(r.message)
	switch native := e.mm.security; {
	case plain == nil:
	case e.moving() && !e.handedOver() && native != nil && e.mm.epsAlgorithms != nil:
		// TS 33.501 §8.5.2.
		pdu := native.SealTAU(plain)
		e.security = native.ToEPS(*e.mm.epsAlgorithms)
		e.node().TapMappedKey(e.Name(), &e.security.KASME)
		e.security.Select(e.mm.epsAlgorithms.Ciphering, e.mm.epsAlgorithms.Integrity)
		return pdu
	case e.security != nil:
		return e.security.Seal(naseps.Integrity, plain)
	}
	return plain
}

func (e *emm) protect(message proto.Message) []byte {
	plain, h := e.encode(message), naseps.Integrity
	if plain == nil || e.security == nil {
		return plain
	}
	if _, newContext := message.(*naseps.SecurityModeComplete); newContext {
		h = naseps.IntegrityCipheredNewContext
	} else if e.conn.secureNAS && !sim.Either[*naseps.AttachRequest, *naseps.TAURequest](message) { // §4.4.5
		h = naseps.IntegrityCiphered
	}
	return e.security.Seal(h, plain)
}

func (e *emm) receive(pdu []byte) {
	p, err := naseps.Unwrap(pdu)
	if err != nil {
		e.Problem("a NAS message is discarded: %v", err)
		return
	}
	h := header{p.Header == naseps.Plain, p.Header.Ciphered(), p.Header == naseps.IntegrityNewContext}
	plain, genuine, err := verify(e.conn, e.security, p, h, p.Payload)
	if err != nil {
		e.Problem("a NAS message is discarded: %v", err)
		return
	}
	switch message, err := protect.DecodeEPS(plain, nasie.FromNetwork); {
	case err != nil:
		e.Problem("a NAS message is not understood: %v", err)
		if genuine && e.power == on {
			e.onUndecodable(plain, err)
		}
	case genuine || e.allowedUnprotected(message, h):
		admit(e.access, message, plain, func(message proto.Message) { e.handle(message, p, genuine) })
	default:
		e.Problem("%s is discarded: it is not integrity protected", message.MessageName())
	}
}

// §4.4.4.2.
func (e *emm) allowedUnprotected(message proto.Message, h header) bool {
	switch message := message.(type) {
	case *naseps.AuthenticationRequest, *naseps.DetachAccept:
		return h.plain
	case *naseps.AuthenticationReject:
		return h.plain && e.challenged()
	case *naseps.AttachReject:
		return h.plain && !needsProtectionInEPS(message.Cause)
	case *naseps.TAUReject:
		return h.plain && !needsProtectionInEPS(message.Cause)
	case *naseps.ServiceReject:
		return h.plain && !needsProtectionInEPS(message.Cause)
	case *naseps.IdentityRequest:
		return h.plain && message.Type == naseps.IdentityIMSI
	case *naseps.SecurityModeCommand:
		return h.newContext
	}
	return false
}

func needsProtectionInEPS(c naseps.Cause) bool {
	return c == naseps.CauseNotAuthorizedForCSG || c == naseps.CausePLMNNotAllowedAtLocation
}

func (e *emm) handle(message proto.Message, protected naseps.Protected, genuine bool) {
	expected := true
	switch message := message.(type) {
	case *naseps.AttachAccept:
		expected = e.onAttachAccept(message)
	case *naseps.AttachReject:
		expected = e.onAttachReject(message, genuine)
	case *naseps.TAUAccept:
		expected = e.onUpdateAccept(message)
	case *naseps.TAUReject:
		if expected = e.state == updateInitiated; expected {
			e.onRegistrationRejected(e.refusal(AreaUpdate, message.Cause, message.T3346, genuine))
		}
	case *naseps.ServiceReject:
		if expected = e.state == serviceRequestInitiated; expected {
			e.onServiceRejected(e.refusal(ServiceRequest, message.Cause, message.T3346, genuine))
		}
	case *naseps.DetachAccept:
		expected = e.onDeregistrationAccept()
	case *naseps.NetworkDetachRequest:
		e.onDetachRequest(message)
	case *naseps.SecurityModeCommand:
		e.onSecurityMode(message, protected)
	case *naseps.AuthenticationRequest:
		e.onAuthenticationRequest(message)
	case *naseps.AuthenticationReject:
		e.onAuthenticationReject()
	case *naseps.IdentityRequest:
		e.onIdentityRequest(message)
	case *naseps.GUTIReallocationCommand:
		e.onGUTIReallocation(message)
	case *naseps.MMInformation:
		e.name = cmp.Or(message.FullName, message.ShortName, e.name)
	case *naseps.MMStatus:
		e.Problem("the network reports EMM status %v", message.Cause)
	case naseps.SMMessage:
		e.onSM(message)
	case testloop.Message:
		e.onTestControl(message)
	default:
		e.send(&naseps.MMStatus{Cause: naseps.CauseUnknownMessageType})
	}
	if !expected && genuine {
		e.send(&naseps.MMStatus{Cause: naseps.CauseMessageTypeNotCompatible})
	}
}

// refusal gives an EMM cause the number of the 5GMM cause that has the UE do the same (§5.5.1.2.5, §5.5.3.2.5, §5.6.1.5).
func (e *emm) refusal(p Procedure, cause naseps.Cause, t3346 nasie.Timer, genuine bool) refusal {
	r := refusal{&Rejection{p, cause}, nas5gs.Cause(cause), t3346, genuine}
	switch {
	case cause == naseps.CauseAllServicesNotAllowed:
		r.cause = nas5gs.CauseIllegalUE
	case cause == naseps.CauseServicesNotAllowedInPLMN || cause == naseps.CauseServiceOptionNotAuthorized:
		r.cause = nas5gs.CausePLMNNotAllowed
	case cause == naseps.CauseNoBearerActivated:
		r.cause = nas5gs.CauseImplicitlyDeregistered
	case cause > naseps.CauseCongestion && cause < naseps.CauseSemanticallyIncorrect:
		r.cause = nas5gs.CauseMessageNotCompatible // an abnormal case like any other
	}
	return r
}
