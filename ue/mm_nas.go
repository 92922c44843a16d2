package ue

import (
	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/protect"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/internal/trace"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/security"
)

// amfName is the far end of N1 in the trace.
const amfName = "amf"

// begin enters the state of a procedure, starts its timer and sends its request, opening a connection if need be.
func (m *mm) begin(state mmState, p purpose, r *request) {
	m.enter(state)
	m.request, r.fromIdle = r, m.conn == nil
	m.start(r.guard, r.expired)
	m.sendRequest(p)
}

func (m *mm) sendRequest(p purpose) {
	r := m.request
	if m.conn != nil && m.conn.secureNAS {
		m.send(r.message)
		return
	}
	link.Tap(m.node(), link.Point{UE: m.UE.UE, Initial: true}, r.message, func(message nas5gs.Message) {
		r.message = message
		switch {
		case m.request != r || m.cell == nil:
		case m.conn == nil:
			m.connectNR(p, func() []byte { return m.protectInitial(r) })
		case m.connected():
			m.conn.rrc.sendNAS(m.protectInitial(r))
		}
	}, nil)
}

// protectInitial is TS 24.501 §4.4.6. The trace shows the whole message where the container holds it.
func (m *mm) protectInitial(r *request) []byte {
	outer, container := cleartext(r.message)
	if r.inClear = m.security == nil; r.inClear {
		return m.encode(outer)
	}
	plain := m.encode(r.message)
	if container != nil {
		*container = m.security.SealContainer(plain)
		plain, _ = nas5gs.Encode(outer) // it holds nothing that the whole did not
	}
	pdu := m.security.Seal(nas5gs.Integrity, plain)
	m.keyCount = m.security.LastUplink()
	return pdu
}

// cleartext returns a message with only the IEs that may go in clear and, if it had others, its container.
func cleartext(whole nas5gs.Message) (nas5gs.Message, *[]byte) {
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

// send sends a message on the open connection.
func (m *mm) send(message nas5gs.Message) {
	c := m.conn
	link.Tap(m.node(), link.Point{UE: m.UE.UE}, message, func(message nas5gs.Message) {
		if m.conn == c && m.connected() {
			m.transmit(message)
		}
	}, nil)
}

// TS 24.501 §4.4.4.1 and §4.4.5.
func (m *mm) transmit(message nas5gs.Message) {
	pdu := m.encode(message)
	_, newContext := message.(*nas5gs.SecurityModeComplete)
	switch {
	case pdu == nil:
		return
	case m.security == nil:
	case newContext:
		pdu = m.security.Seal(nas5gs.IntegrityCipheredNewContext, pdu)
		m.keyCount = m.security.LastUplink()
	case m.conn.secureNAS:
		pdu = m.security.Seal(nas5gs.IntegrityCiphered, pdu)
	default:
		pdu = m.security.Seal(nas5gs.Integrity, pdu)
	}
	m.conn.rrc.sendNAS(pdu)
}

func (m *mm) encode(message nas5gs.Message) []byte {
	plain, err := nas5gs.Encode(message)
	if err != nil {
		m.Problem("cannot encode %s: %v", message.MessageName(), err)
		return nil
	}
	m.node().Sent(m.UE.UE, amfName, trace.N1, trace.NAS5GS, protect.Named(message), plain)
	return plain
}

func (m *mm) radioKey() (key security.Key256, ok bool) {
	if m.security == nil {
		return key, false
	}
	return security.KgNB(m.security.KAMF, m.keyCount), true
}

// receive takes a NAS message from the connection.
func (m *mm) receive(pdu []byte) {
	c := m.conn
	protected, err := nas5gs.Unwrap(pdu)
	var plain []byte
	var genuine bool
	if err == nil {
		plain, genuine, err = m.verify(protected)
	}
	if err != nil {
		m.Problem("a NAS message is discarded: %v", err)
		return
	}
	message, err := nas5gs.Decode(plain)
	switch {
	case err != nil:
		m.Problem("a NAS message is not understood: %v", err)
		if cause := protect.StatusCause(err); genuine && cause != 0 {
			m.send(&nas5gs.MMStatus{Cause: cause})
		}
	case !genuine && !allowedUnprotected(message, protected.Header):
		m.Problem("%s is discarded: it is not integrity protected", message.MessageName())
	default:
		late := false
		link.Tap(m.node(), link.Point{UE: m.UE.UE, Way: link.Inbound}, message, func(message nas5gs.Message) {
			if m.conn == c {
				m.handle(message, protected, genuine)
			}
			if late {
				m.settle()
			}
		}, nil)
		late = true
	}
}

// verify returns a message plain, and whether it passed the integrity check (TS 24.501 §4.4.4.2). One under a new
// context has to be read before it can be checked.
func (m *mm) verify(p nas5gs.Protected) (plain []byte, genuine bool, err error) {
	switch {
	case p.Header == nas5gs.IntegrityNewContext, p.Header == nas5gs.Plain && !m.conn.secureNAS:
		return p.Payload, false, nil
	case m.security == nil || m.conn.secureNAS && !p.Header.Ciphered():
		return nil, false, protect.ErrIntegrity
	}
	if plain, err = m.security.Open(p); err != nil {
		return nil, false, err
	}
	m.conn.secureNAS = true
	return plain, true, nil
}

// TS 24.501 §4.4.4.2.
func allowedUnprotected(message nas5gs.Message, header nas5gs.SecurityHeader) bool {
	switch message := message.(type) {
	case *nas5gs.SecurityModeCommand:
		return header == nas5gs.IntegrityNewContext
	case *nas5gs.IdentityRequest:
		return header == nas5gs.Plain && message.Type == nas5gs.IdentitySUCI
	case *nas5gs.AuthenticationRequest, *nas5gs.AuthenticationReject, *nas5gs.RegistrationReject,
		*nas5gs.DeregistrationAccept, *nas5gs.ServiceReject:
		return header == nas5gs.Plain
	}
	return false
}

func (m *mm) handle(message nas5gs.Message, protected nas5gs.Protected, genuine bool) {
	if m.power == switchingOff {
		return // §5.5.2.2.6 d), e)
	}
	expected := true
	switch message := message.(type) {
	case *nas5gs.AuthenticationRequest:
		m.onAuthenticationRequest(message)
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
	case *nas5gs.MMStatus:
		m.Problem("the network reports 5GMM status %v", message.Cause)
	default:
		m.send(&nas5gs.MMStatus{Cause: nas5gs.CauseUnknownMessageType}) // §7.4: not defined for this direction
	}
	if !expected && genuine {
		m.send(&nas5gs.MMStatus{Cause: nas5gs.CauseMessageTypeNotCompatible})
	}
}

// pauseGuard and resumeGuard keep a procedure from timing out while a failed challenge is put right (§5.4.1.3.7).
func (m *mm) pauseGuard() { m.Stop(timer.T3510, timer.T3517, timer.T3521) }

func (m *mm) resumeGuard() {
	if r := m.request; r != nil && !m.Running(r.guard) {
		m.start(r.guard, r.expired)
	}
}
