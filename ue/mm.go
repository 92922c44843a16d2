package ue

import (
	"github.com/cellrig/cellrig/internal/protect"
	"github.com/cellrig/cellrig/internal/radio"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/internal/trace"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/security"
	"github.com/cellrig/cellrig/proto/testloop"
)

var system5GS = &system{
	rat: radio.NR, mm: "5GMM", sm: "5GSM", peer: "amf", link: trace.N1, attach: Registration, update: Registration,
	attachGuard: timer.T3510, updateGuard: timer.T3510, retry: timer.T3511, longRetry: timer.T3502, periodic: timer.T3512,
	serviceGuard: timer.T3517, serviceHold: timer.T3525, detachGuard: timer.T3521, release: timer.T3540,
	keepResponse: timer.T3516, macWait: timer.T3520, syncWait: timer.T3520,
}

// mm is the 5GMM entity (TS 24.501).
type mm struct {
	*access
	suci        *ident.SUCI // while T3519 runs
	lastVisited ident.TAI
	allowed     []ident.SNSSAI
	refused     []ident.SNSSAI

	security, partial *protect.NAS5GS
	keySerial         uint32 // of security, among the device's
	epsAlgorithms     *nas5gs.EPSAlgorithms
	keyCount          security.Count // the uplink NAS COUNT from which KgNB is derived (TS 33.501 §6.8.1.2)
	requestCount      security.Count // of the last request that was sent while connected
}

// systemWLAN is 5GS over non-3GPP access, which has a deregistration timer in place of the periodic update (§5.3.7).
var systemWLAN = func() *system {
	sys := *system5GS
	sys.rat, sys.mm, sys.periodic = radio.WLAN, "5GMM (non-3GPP)", timer.Non3GPPDeregistration
	return &sys
}()

func (m *mm) system() *system {
	if m.isWLAN() {
		return systemWLAN
	}
	return system5GS
}

func (m *mm) accessType() nas5gs.Access {
	if m.isWLAN() {
		return nas5gs.AccessNon3GPP
	}
	return nas5gs.Access3GPP
}

func (m *mm) setGUTI(g ident.GUTI5G) {
	m.group.listen(m.UE, m.guti5G.TMSI, g.TMSI)
	m.guti5G = g
}

func (m *mm) identityText() string {
	if m.guti5G.IsZero() {
		return ""
	}
	return m.guti5G.String()
}

func (m *mm) forgetIdentity() {
	m.setGUTI(ident.GUTI5G{})
	m.forgetSUCI()
	m.lastVisited, m.security, m.partial = ident.TAI{}, nil, nil
}

// protectInitial is §4.4.6. The trace shows the whole message where the container holds it.
func (m *mm) protectInitial(r *request) []byte {
	outer, container := cleartext(r.message)
	if r.inClear = m.security == nil; r.inClear {
		return m.encode(outer)
	}
	plain := m.encode(r.message)
	if container != nil {
		*container = m.security.SealContainer(plain)
		plain, _, _, _ = protect.Encode(outer) // it holds nothing that the whole did not
	}
	pdu := m.security.Seal(nas5gs.Integrity, plain)
	m.keyCount = m.security.LastUplink()
	return pdu
}

// cleartext returns a message with only the IEs that may go in clear and, if it had others, its container.
func cleartext(whole proto.Message) (proto.Message, *[]byte) {
	switch w := whole.(type) {
	case *nas5gs.RegistrationRequest:
		outer := &nas5gs.RegistrationRequest{
			Type: w.Type, FollowOn: w.FollowOn, KSI: w.KSI, Identity: w.Identity, SecurityCapability: w.SecurityCapability,
			AdditionalGUTI: w.AdditionalGUTI, UEStatus: w.UEStatus, EPSContainer: w.EPSContainer,
		}
		return outer, &outer.Container
	case *nas5gs.ServiceRequest:
		outer := &nas5gs.ServiceRequest{KSI: w.KSI, Type: w.Type, STMSI: w.STMSI}
		if w.UplinkDataStatus != nil || w.SessionStatus != nil {
			return outer, &outer.Container
		}
	}
	return whole, nil
}

// §4.4.4.1 and §4.4.5.
func (m *mm) protect(message proto.Message) []byte {
	plain := m.encode(message)
	_, newContext := message.(*nas5gs.SecurityModeComplete)
	switch {
	case plain == nil || m.security == nil:
		return plain
	case newContext:
		defer func() { m.keyCount = m.security.LastUplink() }()
		return m.security.Seal(nas5gs.IntegrityCipheredNewContext, plain)
	case m.conn.secureNAS:
		if m.request != nil && m.request.message == message {
			defer func() { m.requestCount = m.security.LastUplink() }()
		}
		return m.security.Seal(nas5gs.IntegrityCiphered, plain)
	}
	return m.security.Seal(nas5gs.Integrity, plain)
}

func (m *mm) receive(pdu []byte) {
	p, err := nas5gs.Unwrap(pdu)
	var plain []byte
	var genuine bool
	if err == nil {
		h := header{p.Header == nas5gs.Plain, p.Header.Ciphered(), p.Header == nas5gs.IntegrityNewContext}
		plain, genuine, err = verify(m.conn, m.security, p, h, p.Payload)
	}
	if err != nil {
		m.Problem("a NAS message is discarded: %v", err)
		return
	}
	message, err := protect.Decode5GS(plain)
	switch {
	case err != nil:
		m.Problem("a NAS message is not understood: %v", err)
		if cause := protect.StatusCause(err); genuine && cause != 0 && !testloop.Is(plain) {
			m.send(&nas5gs.MMStatus{Cause: cause})
		}
	case !genuine && !m.allowedUnprotected(message, p.Header):
		m.Problem("%s is discarded: it is not integrity protected", message.MessageName())
	default:
		admit(m.access, message, plain, func(message proto.Message) { m.handle(message, p, genuine) })
	}
}

// §4.4.4.2.
func (m *mm) allowedUnprotected(message proto.Message, header nas5gs.SecurityHeader) bool {
	switch message := message.(type) {
	case *nas5gs.SecurityModeCommand:
		return header == nas5gs.IntegrityNewContext
	case *nas5gs.IdentityRequest:
		return header == nas5gs.Plain && message.Type == nas5gs.IdentitySUCI
	case *nas5gs.AuthenticationReject:
		return header == nas5gs.Plain && m.challenged()
	case *nas5gs.RegistrationReject:
		return header == nas5gs.Plain && !needsProtection(message.Cause)
	case *nas5gs.ServiceReject:
		return header == nas5gs.Plain && !needsProtection(message.Cause)
	case *nas5gs.AuthenticationRequest, *nas5gs.AuthenticationResult, *nas5gs.DeregistrationAccept:
		return header == nas5gs.Plain
	}
	return false
}

func needsProtection(c nas5gs.Cause) bool {
	return c == nas5gs.CauseNotAuthorizedForCAG || c == nas5gs.CausePLMNNotAllowedAtLocation
}

func (m *mm) handle(message proto.Message, protected nas5gs.Protected, genuine bool) {
	expected := true
	switch message := message.(type) {
	case *nas5gs.AuthenticationRequest:
		m.onAuthenticationRequest(message)
	case *nas5gs.AuthenticationResult:
		m.onAuthenticationResult(message)
	case *nas5gs.AuthenticationReject:
		m.onAuthenticationReject()
	case *nas5gs.SecurityModeCommand:
		m.onSecurityMode(message, protected)
	case *nas5gs.IdentityRequest:
		m.onIdentityRequest(message)
	case *nas5gs.RegistrationAccept:
		expected = m.onRegistrationAccept(message)
	case *nas5gs.RegistrationReject:
		expected = m.onRegistrationReject(message, genuine)
	case *nas5gs.ServiceAccept:
		expected = m.onServiceAccept(message)
	case *nas5gs.ServiceReject:
		expected = m.onServiceReject(message, genuine)
	case *nas5gs.DeregistrationAccept:
		expected = m.onDeregistrationAccept()
	case *nas5gs.NetworkDeregistrationRequest:
		m.onDeregistrationRequest(message)
	case *nas5gs.ConfigurationUpdateCommand:
		m.onConfigurationUpdate(message)
	case *nas5gs.DLNASTransport:
		m.onTransport(message)
		m.placeRefusals()
	case *nas5gs.MMStatus:
		m.Problem("the network reports 5GMM status %v", message.Cause)
		if message.Cause == nas5gs.CauseDNNNotInSlice && genuine {
			m.conn.unplaced++
			m.placeRefusals()
		}
	case testloop.Message:
		m.onTestControl(message)
	default:
		m.send(&nas5gs.MMStatus{Cause: nas5gs.CauseUnknownMessageType}) // §7.4: not defined for this direction
	}
	if !expected && genuine {
		m.send(&nas5gs.MMStatus{Cause: nas5gs.CauseMessageTypeNotCompatible})
	}
}
