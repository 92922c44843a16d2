package smf

import (
	"cmp"
	"errors"
	"net/netip"
	"slices"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/pool"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/qos"
)

// state is the 5GSM state of a session in the network (TS 24.501 §6.1.3.3).
type state uint8

const (
	inactive state = iota
	active
	inactivePending
)

type session struct {
	sim.Scope
	smf *SMF
	// One of amf and mme is set, and context is its name for the session.
	amf     *link.AMF
	mme     *link.MME
	context link.SMContext
	seid    link.SEID
	imsi    ident.IMSI
	psi     ident.PSI // in EPS, zero unless the session can move to 5GS
	ebi     ident.EBI // of the default flow; in 5GS, zero unless the session can move to EPS
	state   state
	backlog link.Backlog // of the UE's requests for bearer resources
	// accepting is the PTI of the establishment until the RAN has confirmed that the UE got its answer.
	accepting    nas5gs.PTI
	slice        ident.SNSSAI
	sliced       bool      // in EPS: the subscriber has a slice in which the network is offered
	dnn          ident.DNN // as asked for
	emergency    bool
	interworking bool

	network *network
	ipv4    netip.Addr
	ipv6    netip.Prefix
	flows   []flow // the dedicated ones, in order of precedence; replaced and never changed

	up               upState
	uplink, downlink ident.Tunnel
}

// flow is a dedicated QoS flow, with the one QoS rule that leads packets into it. In EPS it is a dedicated bearer.
type flow struct {
	qos.Flow
	filters []qos.Filter

	ebi              ident.EBI
	call             link.CallKey // that it carries, if any
	caller           netip.Addr
	rank             uint8 // among the session's flows, for the precedence of its filters in EPS
	uplink, downlink ident.Tunnel
}

// newSession returns a session that nobody serves yet.
func (f *SMF) newSession(ue string, imsi ident.IMSI, dnn ident.DNN, emergency bool) *session {
	for f.lastSEID++; f.lastSEID == 0 || f.bySEID[f.lastSEID] != nil; {
		f.lastSEID++
	}
	s := &session{Scope: f.node.Scope(ue), smf: f, seid: f.lastSEID, imsi: imsi, dnn: dnn, emergency: emergency}
	f.bySEID[s.seid], f.byIMSI[imsi] = s, append(f.byIMSI[imsi], s)
	return s
}

// serveBy hands the session to an AMF or an MME. What the one before says of it is no longer heard.
func (s *session) serveBy(amf *link.AMF, mme *link.MME, context link.SMContext) {
	delete(s.smf.sessions, s.context)
	s.amf, s.mme, s.context, s.smf.sessions[context] = amf, mme, context, s
}

// The default rule is last in precedence. A dedicated flow's rule takes its QFI as its precedence, and one more
// than that as its identifier.
const (
	defaultRuleID     = 1
	defaultPrecedence = 255
)

func ruleID(qfi qos.QFI) uint8 { return defaultRuleID + uint8(qfi) }

func (s *session) sessionType() ident.SessionType {
	switch {
	case !s.ipv6.IsValid():
		return ident.IPv4
	case !s.ipv4.IsValid():
		return ident.IPv6
	}
	return ident.IPv4v6
}

func (f *SMF) update(_ string, u link.UpdateSMContext) {
	s := f.sessions[u.Context]
	switch {
	case s == nil:
	case u.Unreachable:
		s.onUnreachable()
	case u.N1 != nil:
		s.receive(u.N1)
	default:
		s.onN2(u.N2)
	}
}

// receive takes a 5GSM message past the clear tap.
func (s *session) receive(n1 []byte) {
	m, err := nas5gs.Decode(n1)
	message, isSM := m.(nas5gs.SMMessage)
	if !isSM {
		s.onUndecodable(err)
		return
	}
	at := link.Point{UE: s.UE, Way: link.Inbound}
	link.Tap(s.smf.node, at, message, s.handle, func(reject nas5gs.SMMessage) {
		*reject.Header() = *message.Header()
		s.refuse(reject)
	})
}

func (s *session) handle(m nas5gs.SMMessage) {
	if s.smf.sessions[s.context] != s || s.amf == nil || !s.checkHeader(m) || s.Deliver(m) {
		return
	}
	cause := nas5gs.SMCauseMessageTypeNotCompatible
	switch m := m.(type) {
	case *nas5gs.SessionEstablishmentRequest:
		if s.state == inactive && !s.Busy() {
			s.Go(func(p *sim.Proc) { s.onEstablishmentRequest(p, m) })
			return
		}
	case *nas5gs.SessionModificationRequest:
		if s.state != inactive {
			s.onModificationRequest(m)
			return
		}
	case *nas5gs.SessionReleaseRequest:
		if s.state != inactive {
			s.onReleaseRequest(m)
			return
		}
	case *nas5gs.SMStatus:
		s.Problem("the UE reports 5GSM status %v for session %d", m.Cause, s.psi)
		if m.Cause == nas5gs.SMCauseInvalidPSI || s.state == inactive {
			s.end() // TS 24.501 §6.5.3
		}
		return
	case *nas5gs.SessionModificationComplete, *nas5gs.SessionModificationCommandReject, *nas5gs.SessionReleaseComplete:
		cause = nas5gs.SMCausePTIMismatch // §7.3.1 a)
	default:
		cause = nas5gs.SMCauseUnknownMessageType // in this direction (§7.4)
	}
	s.refuse(&nas5gs.SMStatus{SMHeader: *m.Header(), Cause: cause})
}

// checkHeader reports whether a message has identities that allow it to be handled, and otherwise deals with it
// (TS 24.501 §7.3).
func (s *session) checkHeader(m nas5gs.SMMessage) bool {
	h := *m.Header()
	var answer nas5gs.SMMessage
	switch invalidPSI := rejectOf(m, nas5gs.SMCauseInvalidPSI); {
	case h.PTI > nas5gs.MaxPTI:
	case h.PSI != s.psi:
		answer = invalidPSI
	case h.PTI == nas5gs.NoPTI && invalidPSI != nil:
		answer = &nas5gs.SMStatus{SMHeader: h, Cause: nas5gs.SMCauseInvalidPTI}
	default:
		return true
	}
	s.Problem("%s for session %d is not taken: it has PDU session identity %d and PTI %d", m.MessageName(), s.psi, h.PSI, h.PTI)
	s.refuse(answer)
	return false
}

// rejectOf returns the reject of one of the UE's three requests, and nil for any other message.
func rejectOf(m nas5gs.Message, cause nas5gs.SMCause) nas5gs.SMMessage {
	switch m := m.(type) {
	case *nas5gs.SessionEstablishmentRequest:
		return &nas5gs.SessionEstablishmentReject{SMHeader: m.SMHeader, Cause: cause}
	case *nas5gs.SessionModificationRequest:
		return &nas5gs.SessionModificationReject{SMHeader: m.SMHeader, Cause: cause}
	case *nas5gs.SessionReleaseRequest:
		return &nas5gs.SessionReleaseReject{SMHeader: m.SMHeader, Cause: cause}
	}
	return nil
}

// answers accepts the UE's answer of that type in a procedure.
func answers[M nas5gs.SMMessage](m proto.Message, pti nas5gs.PTI) bool {
	answer, ok := m.(M)
	return ok && answer.Header().PTI == pti
}

// TS 24.501 §7.2, §7.4 and §7.5.
func (s *session) onUndecodable(err error) {
	s.Problem("a 5GSM message for session %d is not understood: %v", s.psi, err)
	status := &nas5gs.SMStatus{SMHeader: s.header(nas5gs.NoPTI), Cause: nas5gs.SMCauseUnknownMessageType}
	if unknown, ok := errors.AsType[*nas5gs.UnknownMessageError](err); ok && unknown.SM != nil {
		status.PTI = unknown.SM.PTI
	}
	var answer nas5gs.SMMessage = status
	if invalid, ok := errors.AsType[*nas5gs.MandatoryError](err); ok {
		if m, isSM := invalid.Message.(nas5gs.SMMessage); isSM {
			status.PTI = m.Header().PTI
		}
		status.Cause = nas5gs.SMCauseInvalidMandatoryInformation
		answer = cmp.Or(rejectOf(invalid.Message, status.Cause), answer)
	}
	if errors.Is(err, nas5gs.ErrTooShort) || status.PTI > nas5gs.MaxPTI {
		answer = nil
	}
	s.refuse(answer)
}

// refuse sends a negative answer, if there is one. A session that never came to be ends with it.
func (s *session) refuse(answer nas5gs.SMMessage) {
	if answer != nil {
		s.transfer(answer, link.N2Info{})
	}
	if s.state == inactive {
		s.end()
	}
}

func (s *session) header(pti nas5gs.PTI) nas5gs.SMHeader {
	return nas5gs.SMHeader{PSI: s.psi, PTI: pti}
}

// transfer has the AMF pass on a 5GSM message, an N2 transfer or both.
func (s *session) transfer(m nas5gs.SMMessage, n2 link.N2Info) {
	amf, t := s.amf, link.N1N2Transfer{Context: s.context, IMSI: s.imsi, N2: n2}
	if amf == nil {
		return // the session has moved to EPS meanwhile
	}
	if m == nil {
		amf.Transfer.Send(s.smf.node, s.UE, t)
		return
	}
	link.Tap(s.smf.node, link.Point{UE: s.UE}, m, func(m nas5gs.SMMessage) {
		var err error
		if t.N1, err = nas5gs.Encode(m); err != nil {
			s.Problem("cannot encode %s: %v", m.MessageName(), err)
			return
		}
		amf.Transfer.Send(s.smf.node, s.UE, t)
	}, nil)
}

// n2 encodes a transfer for the RAN.
func (s *session) n2(kind link.N2Type, transfer interface{ Encode() ([]byte, error) }) link.N2Info {
	b, err := transfer.Encode()
	if err != nil {
		s.Problem("cannot encode an N2 transfer: %v", err)
		return link.N2Info{}
	}
	return link.N2Info{Type: kind, Transfer: b}
}

// freeResources gives back the session's addresses and its place in the UPF.
func (s *session) freeResources() {
	if s.network == nil {
		return
	}
	s.listForVoice(false)
	s.smf.upf.Delete.Send(s.smf.node, s.UE, link.SessionDeletion{SEID: s.seid})
	if number, ok := pool.Number(s.network.IPv4, s.ipv4); ok {
		s.network.freeIPv4.Return(number)
	}
	if number, ok := pool.Number(s.network.IPv6, s.ipv6.Addr()); ok {
		s.network.freeIPv6.Return(number)
	}
	s.network, s.up, s.downlink = nil, deactivated, ident.Tunnel{}
}

// forget removes every trace of the session, and reports whether there was any.
func (s *session) forget() bool {
	f := s.smf
	if f.sessions[s.context] != s {
		return false
	}
	delete(f.sessions, s.context)
	delete(f.bySEID, s.seid)
	if others := slices.DeleteFunc(f.byIMSI[s.imsi], func(o *session) bool { return o == s }); len(others) > 0 {
		f.byIMSI[s.imsi] = others
	} else {
		delete(f.byIMSI, s.imsi)
	}
	s.state = inactive
	s.Close()
	s.freeResources()
	return true
}

// end forgets the session and tells the AMF so.
func (s *session) end() {
	if s.forget() && s.amf != nil {
		s.amf.Released.Send(s.smf.node, s.UE, link.SMContextReleased{Context: s.context, IMSI: s.imsi})
	}
}
