package amf

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/internal/trace"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/ngap"
)

var errNoKeys = errors.New("the AMF does not have the keys that the message names")

// initial is a NAS message that opens a connection, with what could be made of it.
type initial struct {
	message nas5gs.Message
	plain   []byte
	tmsi    ident.TMSI
	claimed *ueContext // whose identity it bears, if anybody's
	genuine bool       // it passed the integrity check with that context
}

// TS 38.413 §8.6.1.
func (r *ranNode) onInitialMessage(ue string, m *ngap.InitialUEMessage) {
	a := r.amf
	in, err := a.readInitial(m.NAS, r.access)
	if r.reclaim(m.RAN); a.ran.Crowded(r) {
		r.turnAway(ue, m.RAN, in.message)
		return
	}
	open := func() *connection {
		r.reclaim(m.RAN) // a tap may have held the message back
		c := r.newConnection(ue, &m.RAN)
		c.TAI, c.wantsContext = r.areaOf(m.Location), m.ContextRequested || r.access == nas5gs.AccessNon3GPP
		return c
	}
	if err != nil {
		c := open()
		c.Problem("an initial NAS message is discarded: %v", err)
		c.release(ngap.CauseNASUnspecified)
		return
	}
	if r.Outside() {
		if in.claimed != nil {
			ue = in.claimed.UE
		}
		a.node.Heard(ue, ue, trace.N1, in.message, in.plain)
	}
	link.Tap(a.node, link.Point{UE: ue, Way: link.Inbound, Initial: true}, proto.Message(in.message),
		func(message proto.Message) { in.contextFor(open()).handle(message) },
		func(reject proto.Message) { in.contextFor(open()).reject(reject) })
}

// turnAway refuses a connection and keeps nothing of it. The reject has no T3346, for which a UE would take a quarter of
// an hour or more from a message that is not protected (TS 24.501 §5.5.1.2.5).
func (r *ranNode) turnAway(ue string, id ngap.RANUEID, request nas5gs.Message) {
	ids := ngap.UEIDs{AMF: r.amf.newID(), RAN: id}
	reject := rejectRegistration
	if sim.Is[*nas5gs.ServiceRequest](request) {
		reject = rejectService
	}
	if sim.Either[*nas5gs.RegistrationRequest, *nas5gs.ServiceRequest](request) {
		r.Send(ue, &ngap.DownlinkNASTransport{UEIDs: ids, NAS: r.amf.node.EncodeNAS(ue, ue, trace.N1, reject(nas5gs.CauseCongestion))})
	}
	r.Send(ue, &ngap.UEContextReleaseCommand{UEIDs: ids, Cause: ngap.CauseControlProcessingOverload})
}

// contextFor joins a new connection to the UE's context, or to a fresh one if the message proved nothing.
func (in initial) contextFor(c *connection) *ueContext {
	a := c.ran.amf
	if u := in.claimed; in.genuine && u.Current() && u.security != nil {
		c.Secured, c.KeyCount = true, u.security.LastUplink()
		u.bind(c)
		if other := u.other(); other == nil || other.conn == nil { // or else a new identity may be on its way over there
			u.holder().SettleTMSI(in.tmsi)
		}
		return u
	}
	u := a.newContext(c.UE, c.ran.access)
	if in.claimed != nil {
		u.IMSI = in.claimed.IMSI
	}
	u.bind(c)
	return u
}

// readInitial verifies an initial message and opens its container (TS 24.501 §4.4.4.3, §4.4.6).
func (a *AMF) readInitial(pdu []byte, access nas5gs.Access) (in initial, err error) {
	protected, err := nas5gs.Unwrap(pdu)
	if err != nil {
		return in, err
	}
	in.plain = protected.Payload
	if in.message, err = nas5gs.Decode(in.plain); err != nil {
		return in, err
	}
	var container []byte
	var ksi nas5gs.KSI
	switch m := in.message.(type) {
	case *nas5gs.RegistrationRequest:
		in.tmsi, ksi, container = cmp.Or(a.ownTMSI(m.Identity.GUTI), a.ownTMSI(m.AdditionalGUTI)), m.KSI, m.Container
	case *nas5gs.DeregistrationRequest:
		in.tmsi, ksi = a.ownTMSI(m.Identity.GUTI), m.KSI
	case *nas5gs.ServiceRequest:
		if m.STMSI.Set == a.config.ID.Set && m.STMSI.Pointer == a.config.ID.Pointer {
			in.tmsi = m.STMSI.TMSI
		}
		ksi, container = m.KSI, m.Container
	default:
		return in, fmt.Errorf("%s cannot open a connection", m.MessageName())
	}
	u := a.ues.ByTMSI(in.tmsi)
	if u == nil {
		return in, nil
	}
	u = u.on(access)
	in.claimed = u
	if err := u.open(ksi, protected); err != nil {
		if err != errNoKeys {
			u.Problem("%s: %v", in.message.MessageName(), err)
		}
		return in, nil
	}
	if in.genuine = true; container != nil {
		in.message, in.plain, err = u.openContainer(in.message, container)
	}
	return in, err
}

// openContainer returns the whole of a message that has just been verified.
func (u *ueContext) openContainer(outer proto.Message, container []byte) (nas5gs.Message, []byte, error) {
	plain := u.security.OpenContainer(container)
	whole, err := nas5gs.Decode(plain)
	if err != nil || whole.MessageName() != outer.MessageName() {
		return nil, plain, errors.Join(errors.New("its container does not hold the same message"), err)
	}
	return whole, plain, nil
}

// ownTMSI returns the TMSI of a GUTI that this AMF may have given, and otherwise zero, which it never gives.
func (a *AMF) ownTMSI(g ident.GUTI5G) ident.TMSI {
	if g.GUAMI.AMF == a.config.ID && slices.Contains(a.config.PLMNs, g.GUAMI.PLMN) {
		return g.TMSI
	}
	return 0
}
