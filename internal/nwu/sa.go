package nwu

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"net/netip"
	"slices"
	"sync/atomic"

	"github.com/cellrig/cellrig/internal/radio"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto/esp"
	"github.com/cellrig/cellrig/proto/ike"
)

// User is what sits on one end of a tunnel. Its methods run on the end's actor, never within a call of its own, and
// never after Close or Ended.
type User interface {
	// NAS takes a message of the other end.
	NAS(pdu []byte)
	// Ended says that the tunnel has gone: released by the other end, or else failed.
	Ended(released bool)
}

// role is what differs between the two ends.
type role interface {
	// serve answers a request other than INFORMATIONAL, at once or later.
	serve(*ike.Message)
	// proceed takes the next step of EAP-5G, if it is this end's turn.
	proceed()
	// childrenChanged follows the peer's deletion of child SAs.
	childrenChanged()
	// free gives back what the end holds.
	free()
}

type state uint8

const (
	opening state = iota
	inEAP
	authenticating // EAP has succeeded
	established
	deleting
	ended
)

// sa is an IKE SA. Each end has one request under way at a time (RFC 7296 §2.3).
type sa struct {
	sim.Scope
	host          *host
	role          role
	user          User // nil once it has left or been told of the end
	path          *radio.Path
	local, remote netip.AddrPort
	algorithms    Algorithms
	state         state
	closing       bool

	own          ike.SPI
	header       ike.Header // the SPIs and the role
	initRequest  []byte
	initResponse []byte
	keys         ike.Keys
	out, in      *esp.Cipher
	sealed       uint64

	requests []request // the first has been sent
	nextID   uint32

	asked      ike.Header // the peer's latest request
	askedBytes []byte
	answer     []byte // nil while it is owed
	expectedID uint32

	waiting  [][]byte // NAS messages for which there is no way yet
	stream   stream
	children atomic.Pointer[[]*Child] // replaced, never changed
	heard    atomic.Bool              // since the last liveness check
}

type request struct {
	exchange ike.Exchange
	message  *ike.Message
	then     func(*ike.Message)
}

const (
	nonceLen = 32
	// maxNAS leaves room for the headers of an IKE_AUTH within one IP packet.
	maxNAS = math.MaxUint16 - 256
)

func (s *sa) enrol(h *host, r role, path *radio.Path) {
	s.Scope, s.host, s.role, s.path, s.stream.sa = h.node.Scope(path.UE), h, r, path, s
	for s.own == 0 || h.sas[s.own] != nil {
		s.own = ike.SPI(h.node.Uint64())
	}
	h.sas[s.own] = s
}

func (h *host) random(n int) []byte {
	b := make([]byte, n)
	h.node.Fill(b)
	return b
}

// backOff is Scope.Repeat with a wait that doubles.
func (s *sa) backOff(id timer.ID, send, giveUp func()) {
	var attempt func(n int)
	attempt = func(n int) {
		if n > id.Row().Retries {
			giveUp()
			return
		}
		s.StartFor(id, s.host.node.Duration(id)<<n, func() { attempt(n + 1) })
		send()
	}
	attempt(0)
}

func (s *sa) encode(m *ike.Message, exchange ike.Exchange, response bool, id uint32) (b []byte) {
	m.Header = s.header
	m.Exchange, m.Response, m.ID = exchange, response, id
	var err error
	if exchange == ike.SAInit {
		b, err = ike.Encode(m)
	} else {
		s.sealed++
		b, err = ike.Seal(m, s.out, s.sealed)
	}
	if err != nil {
		s.Problem("cannot encode %s: %v", m.MessageName(), err)
	}
	return b
}

func (s *sa) transmit(h ike.Header, b []byte) {
	if b != nil {
		s.host.sendIKE(s.path, s.local, s.remote, h.MessageName(), b)
	}
}

// request sends a request after those before it, and hands its response to then. With no response, the SA ends.
func (s *sa) request(exchange ike.Exchange, m *ike.Message, then func(*ike.Message)) {
	if s.requests = append(s.requests, request{exchange, m, then}); len(s.requests) == 1 {
		s.sendRequest()
	}
}

func (s *sa) sendRequest() {
	r := s.requests[0]
	b := s.encode(r.message, r.exchange, false, s.nextID)
	if r.exchange == ike.SAInit {
		s.initRequest = b
	}
	s.backOff(timer.IKERetransmission, func() { s.transmit(r.message.Header, b) }, func() {
		s.end(fmt.Errorf("%s does not answer %v", s.path.Peer(), r.exchange))
	})
}

func (s *sa) owes() bool { return s.askedBytes != nil && s.answer == nil }

func (s *sa) respond(m *ike.Message) {
	s.answer = s.encode(m, s.asked.Exchange, true, s.asked.ID)
	s.transmit(m.Header, s.answer)
}

// repeat answers a retransmitted request, which is the same to the bit (RFC 7296 §2.1), and reports whether b is one.
func (s *sa) repeat(b []byte) bool {
	if !bytes.Equal(b, s.askedBytes) {
		return false
	}
	s.transmit(ike.Header{Exchange: s.asked.Exchange, Response: true}, s.answer)
	return true
}

func (s *sa) receive(h ike.Header, b []byte) {
	switch {
	case s.repeat(b) || s.state == ended || h.FromInitiator == s.header.FromInitiator:
	case h.Response && len(s.requests) > 0 && h.ID == s.nextID && h.Exchange == s.requests[0].exchange:
		s.onResponse(b)
	case !h.Response && h.ID == s.expectedID && !s.owes() && (h.FromInitiator || s.state >= established):
		s.onRequest(b)
	}
}

func (s *sa) onResponse(b []byte) {
	r := s.requests[0]
	var m *ike.Message
	var err error
	if r.exchange == ike.SAInit {
		m, err = ike.Decode(b)
		s.initResponse = b
	} else {
		m, err = ike.Open(b, s.in)
	}
	if m == nil {
		s.Problem("an IKE response is discarded: %v", err)
		return
	}
	if err != nil {
		s.end(fmt.Errorf("%s: %w", m.MessageName(), err))
		return
	}
	s.heard.Store(true)
	s.Stop(timer.IKERetransmission)
	s.nextID++
	if s.requests = slices.Delete(s.requests, 0, 1); len(s.requests) > 0 {
		s.sendRequest()
	}
	r.then(m)
}

func (s *sa) onRequest(b []byte) {
	m, err := ike.Open(b, s.in)
	if m == nil {
		s.Problem("an IKE request is discarded: %v", err)
		return
	}
	s.heard.Store(true)
	s.asked, s.askedBytes, s.answer = m.Header, b, nil
	s.expectedID++
	switch critical, isCritical := errors.AsType[ike.CriticalError](err); {
	case isCritical:
		s.respond(new(ike.Message).Notify(ike.UnsupportedCriticalPayload, byte(critical)))
	case err != nil:
		s.refuse(ike.InvalidSyntax, err)
	case m.Exchange == ike.Informational:
		s.onInformational(m)
	default:
		s.role.serve(m)
	}
}

// refuse answers with an error that ends the SA at both ends (RFC 7296 §2.21).
func (s *sa) refuse(with ike.NotifyType, why error) {
	s.respond(new(ike.Message).Notify(with))
	s.end(fmt.Errorf("%v is refused with %v: %w", s.asked.Exchange, with, why))
}

// RFC 7296 §1.4.1 and §2.21.2.
func (s *sa) onInformational(m *ike.Message) {
	if m.Refusal() == ike.AuthenticationFailed {
		s.respond(&ike.Message{})
		s.end(fmt.Errorf("%s reports %v", s.path.Peer(), ike.AuthenticationFailed))
		return
	}
	var paired []esp.SPI
	for _, d := range m.Deletes {
		if d.Protocol == ike.ProtocolIKE {
			s.respond(&ike.Message{})
			s.end(nil)
			return
		}
		for _, c := range s.childSAs() {
			if d.Protocol == ike.ProtocolESP && c.peerSPI != 0 && slices.Contains(d.SPIs, c.peerSPI) {
				paired = append(paired, c.spi)
				c.remove()
			}
		}
	}
	if paired == nil {
		s.respond(&ike.Message{})
		return
	}
	s.respond(&ike.Message{Deletes: []ike.Delete{{Protocol: ike.ProtocolESP, SPIs: paired}}})
	if slices.ContainsFunc(s.childSAs(), (*Child).signalling) {
		s.role.childrenChanged()
	} else {
		s.fail(errors.New("the signalling SA has been deleted"))
	}
}

// eap returns a message that holds an EAP packet.
func (s *sa) eap(e ike.EAP) *ike.Message {
	b, err := e.Encode()
	if err != nil {
		s.Problem("cannot encode EAP: %v", err)
	}
	return &ike.Message{EAP: b}
}

// SendNAS sends a message as soon as it can go.
func (s *sa) SendNAS(pdu []byte) {
	switch {
	case s.closing || s.state == ended:
	case len(pdu) == 0 || len(pdu) > maxNAS:
		s.Problem("a NAS message of %d octets cannot be sent", len(pdu))
	case s.state == established:
		s.stream.write(pdu)
	default:
		s.waiting = append(s.waiting, pdu)
		s.role.proceed()
	}
}

func (s *sa) nextNAS() (pdu []byte) {
	pdu, s.waiting = s.waiting[0], s.waiting[1:]
	return pdu
}

func (s *sa) deliver(pdu []byte) {
	if s.user != nil && len(pdu) > 0 {
		s.user.NAS(pdu)
	}
}

// establish follows the last IKE_AUTH.
func (s *sa) establish() {
	s.state, s.initRequest, s.initResponse = established, nil, nil
	s.Entered("IKE", "ESTABLISHED")
	for len(s.waiting) > 0 {
		s.stream.write(s.nextNAS())
	}
	s.watch()
	s.finishClosing()
}

// watch checks a peer that has been silent for a whole period (RFC 7296 §2.4). Packets restart no timer.
func (s *sa) watch() {
	s.heard.Store(false)
	s.Start(timer.IKELiveness, func() {
		if s.heard.Load() {
			s.watch()
		} else {
			s.request(ike.Informational, &ike.Message{}, func(*ike.Message) { s.watch() })
		}
	})
}

// Close ends the tunnel for its user. The SA stays until the NAS that was sent has arrived and the peer knows.
func (s *sa) Close() {
	if s.closing || s.state == ended {
		return
	}
	s.leave()
	s.role.proceed()
	s.finishClosing()
}

func (s *sa) leave() {
	s.user, s.closing = nil, true
	for _, c := range s.childSAs() {
		c.usable.Store(false)
	}
}

func (s *sa) finishClosing() {
	if s.closing && s.state == established && len(s.stream.unacknowledged) == 0 {
		s.delete(&ike.Message{})
	}
}

// TS 24.502 §7.4.
func (s *sa) delete(m *ike.Message) {
	s.state, m.Deletes = deleting, []ike.Delete{{Protocol: ike.ProtocolIKE}}
	s.Stop(timer.IKELiveness, timer.IKESetup, timer.NASTCP, timer.Response)
	s.request(ike.Informational, m, func(*ike.Message) { s.end(nil) })
}

// fail gives up an SA whose peer can still be told.
func (s *sa) fail(why error) {
	if s.state >= deleting {
		return
	}
	s.Problem("the tunnel fails: %v", why)
	user, m := s.user, &ike.Message{}
	if s.state < established {
		m.Notify(ike.AuthenticationFailed)
	}
	s.leave()
	if s.delete(m); user != nil {
		user.Ended(false)
	}
}

// end frees the SA. No error means that it was released. If this end had the last word, it stays a little longer to
// repeat it.
func (s *sa) end(why error) {
	if s.state == ended {
		return
	}
	user := s.user
	if why != nil && !s.closing {
		s.Problem("the tunnel fails: %v", why)
	}
	s.leave()
	s.Scope.Close()
	s.Entered("IKE", "DELETED")
	s.state, s.requests, s.waiting = ended, nil, nil
	for _, c := range s.childSAs() {
		c.remove()
	}
	s.role.free()
	if forget := func() { delete(s.host.sas, s.own) }; s.answer == nil {
		forget()
	} else {
		s.host.node.After(s.host.node.Duration(timer.Response), forget)
	}
	if user != nil {
		user.Ended(why == nil)
	}
}
