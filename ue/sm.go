package ue

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/nasie"
	"github.com/cellrig/cellrig/proto/qos"
)

func (*mm) carries(s *session) bool { return s.rules != nil }

func (m *mm) sendTransaction(s *session) {
	m.sendSM(s.transaction.request.(nas5gs.SMMessage), s.context)
}

// newTransaction gives a request its header.
func (m *mm) newTransaction(s *session, p Procedure, guard timer.ID, request nas5gs.SMMessage) *transaction {
	t := &transaction{procedure: p, guard: guard, request: request, pti: m.nextPTI()}
	*request.Header() = nas5gs.SMHeader{PSI: s.psi(), PTI: t.pti}
	return t
}

func (m *mm) uplinkRules(s *session) (rules []uplinkRule) {
	for _, rule := range s.rules {
		if bearer := m.conn.bearerOf(s.psi(), rule.QFI); bearer != 0 {
			filters := rule.Filters
			if rule.Default && (len(filters) == 0 || filters[0].MatchAll) {
				filters = nil
			}
			rules = append(rules, uplinkRule{filters, rule.QFI, bearer})
		}
	}
	return rules
}

func (*mm) flows(s *session) (flows []Flow) {
	for _, rule := range s.rules {
		// With no description, the QFI is the 5QI (TS 24.501 §6.2.5.1.1.4).
		flow := Flow{QFI: rule.QFI, Class: qos.Class(rule.QFI)}
		for _, f := range s.flows {
			if f.QFI == rule.QFI {
				flow.Class, flow.EBI = cmp.Or(f.Class, flow.Class), f.EBI
			}
		}
		flows = append(flows, flow)
	}
	slices.SortFunc(flows, func(a, b Flow) int { return cmp.Compare(a.QFI, b.QFI) })
	return slices.Compact(flows)
}

// TS 24.501 §5.4.5.2.2.
func (m *mm) sendSM(message nas5gs.SMMessage, c *dataContext) {
	link.Tap(m.node(), link.Point{UE: m.Name()}, message, func(message nas5gs.SMMessage) {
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
	m.Stop(timer.T3346)
	if transport.PayloadType != nas5gs.PayloadSM {
		return
	}
	if transport.Cause != 0 {
		m.onNotForwarded(transport)
		return
	}
	decoded, err := nas5gs.Decode(transport.Payload)
	message, ok := decoded.(nas5gs.SMMessage)
	if !ok {
		m.onUndecodable(transport, err)
		return
	}
	admit(m.access, message, nil, m.handleSM)
}

// onNotForwarded takes back a message that the AMF did not pass to an SMF (§6.4.1.4.2, §6.4.1.6 b)).
func (m *mm) onNotForwarded(transport *nas5gs.DLNASTransport) {
	s := m.session(transport.PSI)
	if s == nil || s.transaction == nil {
		return
	}
	if transport.Cause == nas5gs.CauseCongestion {
		m.setBackOff(s.context, transport.BackOff)
	}
	s.abort(&Rejection{s.transaction.procedure, transport.Cause})
}

// placeRefusals is the local action for a 5GMM STATUS with cause #91 (§5.4.6.2), by which some cores refuse a DNN.
// It names no session, so it is taken to mean those that are left once the others have been answered.
func (m *mm) placeRefusals() {
	if m.conn == nil || m.conn.unplaced == 0 {
		return
	}
	var waiting []*session
	for s := range m.sessions() {
		if t := s.transaction; t != nil && t.procedure == Establishment && t.sent > 0 {
			waiting = append(waiting, s)
		}
	}
	if len(waiting) > m.conn.unplaced {
		return
	}
	m.conn.unplaced = 0
	for _, s := range waiting {
		s.abort(&Rejection{Establishment, nas5gs.CauseDNNNotInSlice})
	}
}

// TS 24.501 §7.2 to §7.5.
func (m *mm) onUndecodable(transport *nas5gs.DLNASTransport, err error) {
	m.Problem("a 5GSM message for session %d is not understood: %v", transport.PSI, err)
	status := &nas5gs.SMStatus{SMHeader: nas5gs.SMHeader{PSI: transport.PSI}, Cause: nas5gs.SMCauseUnknownMessageType}
	if unknown, ok := errors.AsType[*nas5gs.UnknownMessageError](err); ok && unknown.SM != nil {
		status.SMHeader = *unknown.SM
	}
	if invalid, ok := errors.AsType[*nas5gs.MandatoryError](err); ok {
		if message, ok := invalid.Message.(nas5gs.SMMessage); ok {
			m.onInvalid(message)
			return
		}
	}
	if !ignored(status) && !errors.Is(err, nas5gs.ErrTooShort) {
		m.sendSM(status, nil)
	}
}

// onInvalid takes a message of which only the header could be read (TS 24.501 §7.5.3).
func (m *mm) onInvalid(message nas5gs.SMMessage) {
	const invalid = nas5gs.SMCauseInvalidMandatoryInformation
	s, cause := m.session(message.Header().PSI), invalid
	switch command, release := message.(*nas5gs.SessionReleaseCommand); {
	case ignored(message):
		return
	case s == nil:
		cause = nas5gs.SMCauseInvalidPSI
	case release:
		command.Cause = invalid
		cause = s.onReleaseCommand(command, invalid)
	case !sim.Is[*nas5gs.SessionEstablishmentAccept](message):
	case !s.answers(Establishment, message.Header().PTI):
		cause = nas5gs.SMCausePTIMismatch
	default:
		s.onAccepted(0, "")
		s.disown(fmt.Errorf("its accept cannot be read (%v)", invalid), invalid)
		return
	}
	if cause != 0 {
		m.sendSM(&nas5gs.SMStatus{SMHeader: *message.Header(), Cause: cause}, nil)
	}
}

// ignored reports whether a message has an identity that is reserved, or lacks one that it needs (TS 24.501 §7.3.1 e), f)
// and §7.3.2 a)).
func ignored(message nas5gs.SMMessage) bool {
	h := message.Header()
	switch message.(type) {
	case *nas5gs.SessionEstablishmentAccept, *nas5gs.SessionEstablishmentReject, *nas5gs.SessionModificationReject, *nas5gs.SessionReleaseReject:
		if h.PTI == nas5gs.NoPTI {
			return true
		}
	}
	return h.PTI > nas5gs.MaxPTI || h.PSI == 0 || h.PSI > ident.MaxPSI
}

// handleSM answers a message that fits no session or transaction as TS 24.501 §7.3 says.
func (m *mm) handleSM(message nas5gs.SMMessage) {
	if h := message.Header(); ignored(message) {
		m.Problem("%s is ignored: it has session %d and PTI %d", message.MessageName(), h.PSI, h.PTI)
		return
	}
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
		return s.onReleaseCommand(message, 0)
	case *nas5gs.SessionReleaseReject:
		return s.onReject(Release, message, message.Cause, nasie.Timer{})
	}
	return nas5gs.SMCauseUnknownMessageType
}

// onStatus is TS 24.501 §6.5.2. Any cause ends the transaction that it names, as some cores refuse a request so.
func (s *session) onStatus(status *nas5gs.SMStatus) {
	switch t := s.transaction; {
	case t != nil && (t.pti == status.PTI || status.Cause == nas5gs.SMCauseUnknownMessageType):
		s.abort(&Rejection{t.procedure, status.Cause})
	case status.Cause == nas5gs.SMCauseInvalidPSI && s.active:
		s.end(errSessionGone)
	}
}

func (s *session) onReject(p Procedure, reject nas5gs.SMMessage, cause nas5gs.SMCause, backOff nasie.Timer) nas5gs.SMCause {
	if !s.answers(p, reject.Header().PTI) {
		return nas5gs.SMCausePTIMismatch
	}
	s.onRejected(&Rejection{p, cause}, cause, backOff)
	return 0
}
