package mme

import (
	"fmt"
	"slices"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/trace"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/naseps"
	"github.com/cellrig/cellrig/proto/nasie"
	"github.com/cellrig/cellrig/proto/s1ap"
)

// initial is a NAS message that opens a connection, with what could be made of it.
type initial struct {
	message naseps.Message
	plain   []byte
	tmsi    ident.TMSI
	claimed *ueContext // whose identity it bears, if anybody's
	genuine bool       // it passed the integrity check with that context
}

// TS 36.413 §8.6.2.1.
func (r *ranNode) onInitialMessage(ue string, message *s1ap.InitialUEMessage) {
	m := r.mme
	if !r.claim(ue, message.ENB) {
		return
	}
	open := func() *connection {
		r.forget(nil, &message.ENB) // a tap may have held the message back
		c := r.newConnection(ue, &message.ENB)
		c.TAI, c.opening = message.Location.TAI, message.NAS
		return c
	}
	in, err := m.readInitial(message)
	if m.ran.Crowded(r) {
		r.turnAway(ue, message.ENB, in.message)
		return
	}
	if err != nil {
		c := open()
		c.Problem("an initial NAS message is discarded: %v", err)
		c.release(s1ap.CauseNASUnspecified)
		return
	}
	if in.claimed != nil && r.Outside() {
		ue = in.claimed.UE
	}
	if r.Outside() {
		m.node.Heard(ue, ue, trace.NAS, in.message, in.plain)
	}
	link.Tap(m.node, link.Point{UE: ue, Way: link.Inbound, Initial: true}, proto.Message(in.message),
		func(request proto.Message) { in.contextFor(open()).handle(request) },
		func(reject proto.Message) { in.contextFor(open()).reject(reject) })
}

// turnAway refuses a connection and keeps nothing of it. The reject has no T3346, for which a UE would take a quarter of
// an hour or more from a message that is not protected (TS 24.301 §5.5.1.2.5).
func (r *ranNode) turnAway(ue string, id s1ap.ENBUEID, request naseps.Message) {
	var reject proto.Message
	switch request.(type) {
	case *naseps.AttachRequest:
		reject = rejectAttach(naseps.CauseCongestion)
	case *naseps.TAURequest:
		reject = rejectUpdate(naseps.CauseCongestion)
	case *naseps.ServiceRequest, *naseps.ExtendedServiceRequest:
		reject = rejectService(naseps.CauseCongestion)
	}
	ids := s1ap.UEIDs{MME: r.mme.newID(), ENB: id}
	if reject != nil {
		r.Send(ue, &s1ap.DownlinkNASTransport{UEIDs: ids, NAS: r.mme.node.EncodeNAS(ue, ue, trace.NAS, reject)})
	}
	r.Send(ue, &s1ap.UEContextReleaseCommand{UEIDs: ids, Cause: s1ap.CauseControlProcessingOverload})
}

// contextFor joins a new connection to the UE's context, or to a fresh one if the message proved nothing.
func (in initial) contextFor(c *connection) *ueContext {
	u := in.claimed
	if c.Secured = in.genuine && u.Current(); c.Secured {
		u.SettleTMSI(in.tmsi)
	} else if u = c.ran.mme.newContext(c.UE); in.claimed != nil {
		u.IMSI = in.claimed.IMSI
	}
	u.bind(c)
	return u
}

// readInitial verifies an initial message (TS 24.301 §4.4.4.3). A SERVICE REQUEST names nobody: the eNB does.
func (m *MME) readInitial(message *s1ap.InitialUEMessage) (in initial, err error) {
	protected, err := naseps.Unwrap(message.NAS)
	if err == nil {
		in.plain = protected.Payload
		in.message, err = naseps.Decode(in.plain, nasie.FromUE)
	}
	if err != nil {
		return in, err
	}
	var ksi naseps.KSI
	switch request := in.message.(type) {
	case *naseps.AttachRequest:
		in.tmsi, ksi = m.ownTMSI(request.Identity.GUTI), request.KSI
	case *naseps.TAURequest:
		in.tmsi, ksi = m.ownTMSI(request.OldGUTI), request.KSI
	case *naseps.DetachRequest:
		in.tmsi, ksi = m.ownTMSI(request.Identity.GUTI), request.KSI
	case *naseps.ExtendedServiceRequest:
		in.tmsi, ksi = request.TMSI, request.KSI
	case *naseps.ServiceRequest:
		if ksi = request.KSI; message.STMSI != nil && message.STMSI.Code == m.config.ID.Code {
			in.tmsi = message.STMSI.TMSI
		}
	default:
		return in, fmt.Errorf("%s cannot open a connection", request.MessageName())
	}
	u := m.ues.ByTMSI(in.tmsi)
	if in.claimed = u; u != nil && u.security != nil && u.security.KSI.Value() == ksi.Value() {
		_, err := u.security.Open(protected)
		if in.genuine = err == nil; err != nil {
			u.Problem("%s: %v", in.message.MessageName(), err)
		}
	}
	return in, nil
}

// ownTMSI returns the TMSI of a GUTI that this MME may have given, and otherwise zero.
func (m *MME) ownTMSI(g ident.GUTI) ident.TMSI {
	if g.GUMMEI.MME != m.config.ID || !slices.Contains(m.config.PLMNs, g.GUMMEI.PLMN) {
		return 0
	}
	return g.TMSI
}
