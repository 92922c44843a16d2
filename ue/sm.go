package ue

import (
	"errors"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto/nas5gs"
)

// transaction is a procedure that the UE has requested (TS 24.501 §6.4). Its request waits until 5GMM can carry it.
type transaction struct {
	procedure Procedure
	request   nas5gs.SMMessage
	guard     timer.ID
	due       bool
	sent      int
	done      func(error) // may be nil
}

// ask starts a transaction in place of the one that the session had.
func (s *session) ask(t *transaction) {
	s.finish(errors.New("a later request took its place"))
	m := &s.ue.mm
	m.lastPTI = m.lastPTI%nas5gs.MaxPTI + 1
	*t.request.Header() = nas5gs.SMHeader{PSI: s.psi(), PTI: m.lastPTI}
	s.transaction, t.due = t, true
}

// answers reports whether a message belongs to the transaction under way, if that is of the given procedure.
func (s *session) answers(p Procedure, m nas5gs.SMMessage) bool {
	t := s.transaction
	return t != nil && t.procedure == p && t.request.Header().PTI == m.Header().PTI
}

func (s *session) finish(err error) {
	if t := s.transaction; t != nil {
		s.transaction = nil
		if s.Stop(t.guard); t.done != nil {
			t.done(err)
		}
	}
}

// abort ends a transaction that has failed (§6.4.1.6, §6.4.2.5, §6.4.3.5).
func (s *session) abort(err error) {
	switch s.transaction.procedure {
	case Establishment:
		s.end(err)
		s.ue.fail(s.context, err)
	case Release:
		// The network learns of it from the next PDU session status.
		s.end(err)
	default:
		s.finish(err)
	}
}

func (s *session) signallingDue() bool { return s.transaction != nil && s.transaction.due }

// openSessions brings the sessions into line with what is wanted.
func (m *mm) openSessions() {
	for _, c := range m.contexts {
		switch s := c.session; {
		case c.wanted && s == nil && (c.failed == nil || !m.Running(timer.Retry)):
			m.establish(c)
		case !c.wanted && s != nil && s.active && (s.transaction == nil || s.transaction.procedure != Release):
			s.release()
		}
	}
}

func (m *mm) sendSignalling() {
	for s := range m.sessions() {
		if t := s.transaction; m.connected() && s.signallingDue() {
			t.due = false
			t.sent++
			s.Start(t.guard, m.settling(func() {
				if t.due = t.sent <= t.guard.Row().Retries; !t.due {
					s.abort(noAnswer(t.procedure, t.guard))
				}
			}))
			m.sendSM(t.request, s.context)
		}
	}
}

// failSignalling aborts the transactions that wait for a connection which they will not get.
func (m *mm) failSignalling(why error) {
	for s := range m.sessions() {
		if s.signallingDue() {
			s.abort(why)
		}
	}
}

// TS 24.501 §5.4.5.2.2.
func (m *mm) sendSM(message nas5gs.SMMessage, c *dataContext) {
	link.Tap(m.node(), link.Point{UE: m.UE.UE}, message, func(message nas5gs.SMMessage) {
		payload, err := nas5gs.Encode(message)
		if err != nil {
			m.Problem("cannot encode %s: %v", message.MessageName(), err)
			return
		}
		transport := &nas5gs.ULNASTransport{PayloadType: nas5gs.PayloadSM, Payload: payload, PSI: message.Header().PSI}
		switch message.(type) {
		case *nas5gs.SessionEstablishmentRequest:
			if transport.RequestType = nas5gs.RequestInitialEmergency; c == nil || !c.Emergency {
				transport.RequestType = nas5gs.RequestInitial
			}
			if c != nil && !c.Emergency {
				transport.SNSSAI, transport.DNN = c.Slice, c.Network
			}
		case *nas5gs.SessionModificationRequest:
			transport.RequestType = nas5gs.RequestModification
		}
		m.send(transport)
	}, nil)
}

// TS 24.501 §5.4.5.3.3.
func (m *mm) onTransport(transport *nas5gs.DLNASTransport) {
	m.onActivity()
	if transport.PayloadType != nas5gs.PayloadSM {
		return
	}
	if transport.Cause != 0 {
		m.onNotForwarded(transport)
		return
	}
	m.Stop(timer.T3346)
	decoded, err := nas5gs.Decode(transport.Payload)
	message, ok := decoded.(nas5gs.SMMessage)
	if !ok {
		m.onUndecodable(transport, err)
		return
	}
	c, late := m.conn, false
	link.Tap(m.node(), link.Point{UE: m.UE.UE, Way: link.Inbound}, message, func(message nas5gs.SMMessage) {
		if m.conn == c {
			m.handleSM(message)
		}
		if late {
			m.settle()
		}
	}, nil)
	late = true
}

// onNotForwarded takes back a message that the AMF did not pass to an SMF (§6.4.1.4.2, §6.4.1.6 b)).
func (m *mm) onNotForwarded(transport *nas5gs.DLNASTransport) {
	s := m.session(transport.PSI)
	if s == nil || s.transaction == nil {
		return
	}
	if transport.Cause == nas5gs.CauseCongestion {
		m.setBackOff(s.context.Network, transport.BackOff)
	}
	s.abort(&Rejection{s.transaction.procedure, transport.Cause})
}

// TS 24.501 §7.4 and §7.5.
func (m *mm) onUndecodable(transport *nas5gs.DLNASTransport, err error) {
	m.Problem("a 5GSM message for session %d is not understood: %v", transport.PSI, err)
	status := &nas5gs.SMStatus{SMHeader: nas5gs.SMHeader{PSI: transport.PSI}, Cause: nas5gs.SMCauseUnknownMessageType}
	if _, mandatory := errors.AsType[*nas5gs.MandatoryError](err); mandatory {
		status.Cause = nas5gs.SMCauseInvalidMandatoryInformation
	}
	if transport.PSI != 0 && !errors.Is(err, nas5gs.ErrTooShort) {
		m.sendSM(status, nil)
	}
}

// handleSM answers a message that fits no session or transaction as TS 24.501 §7.3 says.
func (m *mm) handleSM(message nas5gs.SMMessage) {
	s := m.session(message.Header().PSI)
	if status, ok := message.(*nas5gs.SMStatus); ok {
		m.Problem("the network reports 5GSM status %v for session %d", status.Cause, status.PSI)
		if s != nil {
			s.onStatus(status)
		}
		return
	}
	cause := nas5gs.SMCauseInvalidPSI
	if s != nil {
		cause = s.handle(message)
	}
	if cause != 0 {
		m.sendSM(&nas5gs.SMStatus{SMHeader: *message.Header(), Cause: cause}, nil)
	}
}

// handle returns the cause for a 5GSM STATUS, or zero.
func (s *session) handle(message nas5gs.SMMessage) nas5gs.SMCause {
	switch message := message.(type) {
	case *nas5gs.SessionEstablishmentAccept:
		return s.onEstablishmentAccept(message)
	case *nas5gs.SessionEstablishmentReject:
		return s.onReject(Establishment, message, message.Cause, message.BackOff)
	case *nas5gs.SessionModificationCommand:
		return s.onModificationCommand(message)
	case *nas5gs.SessionModificationReject:
		return s.onReject(Modification, message, message.Cause, message.BackOff)
	case *nas5gs.SessionReleaseCommand:
		return s.onReleaseCommand(message)
	case *nas5gs.SessionReleaseReject:
		return s.onReleaseReject(message)
	}
	return nas5gs.SMCauseUnknownMessageType
}

// TS 24.501 §6.5.3.
func (s *session) onStatus(status *nas5gs.SMStatus) {
	switch t := s.transaction; {
	case t != nil && t.request.Header().PTI == status.PTI:
		s.abort(&Rejection{t.procedure, status.Cause})
	case status.Cause == nas5gs.SMCauseInvalidPSI && s.active:
		s.end(errSessionGone)
	}
}
