package link

import (
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/proto/gtpv2"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/s1ap"
)

// IncomingRelocation is the target's end of one handover over N26. It is open until Reject, Complete or Close is
// called or the source cancels it, and after that its methods do nothing. No timer here bounds the wait for the UE.
type IncomingRelocation struct {
	// OnCancel is called if the source cancels the handover, or begins another for the same UE. The entity has by then
	// closed the relocation and answered.
	OnCancel func()

	request *transaction
	subject subject
	sender  gtpv2.FTEID  // this end's
	remote  ident.Tunnel // the source's
}

// ServeRelocations has serve get each valid Forward Relocation Request once, to answer at once or later. It is called
// while the network is wired. Without it the entity rejects them.
func (e *ControlEndpoint) ServeRelocations(serve func(ue string, m *gtpv2.ForwardRelocationRequest, r *IncomingRelocation)) {
	e.serveRelocation = serve
}

// Accept sends the Forward Relocation Response, and fills in its Cause, Sender and SGWChanged. A response that is
// incomplete or cannot be encoded becomes a rejection, and the error says why. It is sim.ErrAborted if the request
// has had its answer.
func (r *IncomingRelocation) Accept(m gtpv2.ForwardRelocationResponse) error {
	if r.request.reply != nil {
		return sim.ErrAborted
	}
	m.Cause, m.Sender, m.SGWChanged = gtpv2.CauseAccepted, r.sender, true // TS 29.274 Table 7.3.2-1
	_, err := gtpv2.Encode(gtpv2.Header{}, &m)
	if err == nil {
		err = gtpv2.CheckN26(&m)
	}
	if err != nil {
		r.Reject(gtpv2.CauseSystemFailure, 0)
		return err
	}
	r.request.answer(&m)
	return nil
}

// Reject closes the relocation and, unless Accept came first, answers with a cause and the RAN's, which may be zero.
func (r *IncomingRelocation) Reject(cause gtpv2.Cause, ran s1ap.Cause) {
	if !r.open() {
		return
	}
	t := r.request
	delete(t.entity.incoming, t.local)
	delete(t.entity.incomingOf, r.subject)
	if t.reply == nil {
		t.answer(&gtpv2.ForwardRelocationResponse{Cause: cause, RANCause: ran})
	}
}

// Close frees the relocation's TEID. A request that has had no answer is rejected.
func (r *IncomingRelocation) Close() { r.Reject(gtpv2.CauseRelocationFailure, 0) }

// Complete tells the source that the UE has arrived, and closes the relocation. It follows Accept, and does not wait
// for the acknowledgement.
func (r *IncomingRelocation) Complete() {
	accepted := r.open() && r.request.reply != nil
	if r.Close(); !accepted {
		return
	}
	e := r.request.entity
	t := e.begin(r.request.ue, r.remote.Addr)
	t.local, t.remote = r.request.local, r.remote.TEID
	t.post(&gtpv2.ForwardRelocationCompleteNotification{}, gtpv2.TypeForwardRelocationCompleteAcknowledge, func(m gtpv2.Message, err error) {
		if ack, ok := m.(*gtpv2.ForwardRelocationCompleteAcknowledge); ok && !ack.Cause.Accepted() {
			err = Rejection{Cause: ack.Cause}
		}
		if err != nil {
			e.node.problem(t.ue, "%s has not confirmed that the handover is complete: %v", e.nameAt(t.key.peer), err)
		}
	})
}

func (r *IncomingRelocation) open() bool { return r.request.entity.incoming[r.request.local] == r }

func (r *IncomingRelocation) cancel() {
	if r.Close(); r.OnCancel != nil {
		r.OnCancel()
	}
}

func (e *ControlEndpoint) onRelocationRequest(t *transaction, m *gtpv2.ForwardRelocationRequest) {
	if e.serveRelocation == nil {
		t.answer(&gtpv2.ForwardRelocationResponse{Cause: gtpv2.CauseServiceNotSupported})
		return
	}
	r := &IncomingRelocation{request: t, subject: subject{t.key.peer, m.IMSI}, sender: t.openTunnel(), remote: m.Sender.Tunnel}
	if earlier := e.incomingOf[r.subject]; earlier != nil { // Its cancel was lost.
		earlier.cancel()
	}
	e.incoming[t.local], e.incomingOf[r.subject] = r, r
	e.serveRelocation(t.ue, m, r)
}

func (e *ControlEndpoint) onRelocationCancel(a arrival, m *gtpv2.RelocationCancelRequest) {
	t := e.admitFollowing(a, gtpv2.TypeRelocationCancelRequest)
	if t == nil {
		return
	}
	r, unknown := e.incoming[a.teid], gtpv2.CauseContextNotFound
	if a.teid == 0 {
		r, unknown = e.incomingOf[subject{a.peer, m.IMSI}], gtpv2.CauseIMSINotKnown
	}
	if r == nil {
		t.answer(&gtpv2.RelocationCancelResponse{Cause: unknown})
		return
	}
	t.remote = r.remote.TEID
	t.answer(&gtpv2.RelocationCancelResponse{Cause: gtpv2.CauseAccepted})
	r.cancel()
}
