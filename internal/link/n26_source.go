package link

import (
	"errors"
	"net/netip"

	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/proto/gtpv2"
	"github.com/cellrig/cellrig/proto/ident"
)

// Relocation is the source's end of one handover over N26 (TS 29.274 §7.3.1 to §7.3.4, §7.3.16). It is open from
// Request until that fails, the UE has arrived, or Cancel or Close is called.
type Relocation struct {
	entity    *ControlEndpoint
	scope     *sim.Scope
	completed func()

	subject subject
	request *transaction
	remote  ident.Tunnel // the target's, once it has accepted
	missed  bool         // a cancel by IMSI found nothing at the target, which its request may have reached later
}

// subject is how a handover is named without a TEID.
type subject struct {
	peer netip.Addr
	imsi ident.IMSI
}

// NewRelocation returns a handover to the entity at an address, whose Request waits in that scope. completed is
// called once if the target says that the UE has arrived, which the entity has by then acknowledged.
func (e *ControlEndpoint) NewRelocation(s *sim.Scope, to netip.Addr, completed func()) *Relocation {
	return &Relocation{entity: e, scope: s, completed: completed, subject: subject{peer: to}}
}

// OpenRelocations counts the handovers that are open at this entity, as source or as target.
func (e *ControlEndpoint) OpenRelocations() int { return len(e.outgoing) + len(e.incoming) }

// Request sends the Forward Relocation Request, whose Sender it fills in, and returns the response if that accepts.
// It is called once. The errors are those of RequestContext, with sim.ErrAborted also for a Cancel or a Close during
// the wait. After one the relocation is closed, and cancelled if the target may have begun on it.
func (r *Relocation) Request(p *sim.Proc, m gtpv2.ForwardRelocationRequest) (*gtpv2.ForwardRelocationResponse, error) {
	e, t := r.entity, r.entity.begin(p.UE(), r.subject.peer)
	r.subject.imsi, r.request, m.Sender = m.IMSI, t, t.openTunnel()
	e.outgoing[t.local] = r
	if earlier := e.cancelling[r.subject]; earlier != nil { // Sent again, it would hit this handover.
		earlier.conclude(earlier.awaited, nil, sim.ErrAborted)
	}
	response, err := exchange[*gtpv2.ForwardRelocationResponse](t, p, r.scope, &m, gtpv2.TypeForwardRelocationResponse)
	t.keep()
	switch {
	case err == nil && response.Cause.Accepted():
		r.remote = response.Sender.Tunnel
		return response, nil
	case err == nil:
		r.Close()
		return nil, Rejection{Cause: response.Cause, RANCause: response.RANCause}
	case t.reply == nil: // nothing was sent
		r.Close()
	default:
		r.Cancel()
	}
	return nil, err
}

// Cancel closes the relocation and, if it was open, has the target give it up. It does not wait for the answer.
func (r *Relocation) Cancel() {
	if !r.release() {
		return
	}
	r.sendCancel()
	if t := r.request; r.remote.IsZero() {
		t.conclude(gtpv2.TypeForwardRelocationResponse, nil, sim.ErrAborted)
		t.await(gtpv2.TypeForwardRelocationResponse, func(m gtpv2.Message, _ error) {
			if late, ok := m.(*gtpv2.ForwardRelocationResponse); ok && late.Cause.Accepted() {
				r.remote = late.Sender.Tunnel
				r.cancelAgain()
			}
		})
	}
}

// Close frees the relocation's TEID. The target is told only if it has yet to answer, by a cancel.
func (r *Relocation) Close() {
	if r.request != nil && r.request.scope != nil {
		r.Cancel()
	}
	r.release()
}

// release reports whether the relocation was open.
func (r *Relocation) release() bool {
	open := r.request != nil && r.entity.outgoing[r.request.local] == r
	if open {
		delete(r.entity.outgoing, r.request.local)
	}
	return open
}

// sendCancel goes by IMSI, with TEID 0, until the target's TEID is known (TS 29.274 §5.5.2).
func (r *Relocation) sendCancel() {
	e, byIMSI, to := r.entity, r.remote.IsZero(), r.remote.Addr
	if byIMSI {
		to = r.subject.peer
	}
	t := e.begin(r.request.ue, to)
	if t.local, t.remote = r.request.local, r.remote.TEID; byIMSI {
		e.cancelling[r.subject] = t
	}
	t.post(&gtpv2.RelocationCancelRequest{IMSI: r.subject.imsi}, gtpv2.TypeRelocationCancelResponse, func(m gtpv2.Message, err error) {
		if e.cancelling[r.subject] == t {
			delete(e.cancelling, r.subject)
		}
		if err != nil && !errors.Is(err, sim.ErrAborted) {
			e.node.problem(t.ue, "%s has not confirmed that the handover is cancelled: %v", e.nameAt(to), err)
		}
		if response, ok := m.(*gtpv2.RelocationCancelResponse); byIMSI && (!ok || !response.Cause.Accepted()) {
			r.missed = true
			r.cancelAgain()
		}
	})
}

// cancelAgain makes up for a cancel that overtook its request, once the response to that has given a TEID.
func (r *Relocation) cancelAgain() {
	if r.missed && !r.remote.IsZero() {
		r.missed = false
		r.sendCancel()
	}
}

func (e *ControlEndpoint) onRelocationComplete(a arrival) {
	t := e.admitFollowing(a, gtpv2.TypeForwardRelocationCompleteNotification)
	if t == nil {
		return
	}
	r := e.outgoing[a.teid]
	if r == nil || r.remote.IsZero() {
		t.answer(&gtpv2.ForwardRelocationCompleteAcknowledge{Cause: gtpv2.CauseContextNotFound})
		return
	}
	r.release()
	t.remote = r.remote.TEID
	t.answer(&gtpv2.ForwardRelocationCompleteAcknowledge{Cause: gtpv2.CauseAccepted})
	r.completed()
}
