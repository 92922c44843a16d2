package core

import (
	"errors"
	"fmt"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto/gtpv2"
	"github.com/cellrig/cellrig/proto/ngap"
	"github.com/cellrig/cellrig/proto/s1ap"
)

// Handover is a handover or a path switch at a core. It has a scope of its own, since it goes on through a new request of
// the UE's, and joins two connections.
type Handover struct {
	sim.Scope
	Answered bool // the source has had its command, or wants none any longer
	Arrived  bool // the UE is at the target, so there is no way back

	early []func()
}

// Cancel ends the handover, if it still can be.
func (h *Handover) Cancel() {
	if !h.Arrived {
		h.Abort()
	}
}

// RunHandover runs a handover's procedure, and then failed if that has not succeeded. A procedure that fails by a Rejection
// gives that cause; cancelled is the cause for one that was aborted, and otherwise for any other.
func RunHandover[Cause fmt.Stringer](h *Handover, procedure func(*sim.Proc) error, cancelled, otherwise Cause, failed func(Cause)) {
	h.Go(func(p *sim.Proc) {
		err := procedure(p)
		switch r, rejected := errors.AsType[*Rejection[Cause]](err); {
		case err == nil:
			return
		case p.Aborted():
			failed(cancelled)
			return
		case rejected:
			otherwise = r.Cause
		}
		h.Problem("a handover fails: %v", err)
		failed(otherwise)
	})
}

// Defer keeps a NAS message of a UE that has come from the other system, until its sessions have followed it.
func (h *Handover) Defer(receive func()) {
	if len(h.early) < outboxLimit {
		h.early = append(h.early, receive)
	}
}

// Replay passes on what Defer has kept.
func (h *Handover) Replay() {
	for _, receive := range h.early {
		receive()
	}
}

// relocated tells the source that the other system has the UE.
type relocated struct{}

func (relocated) MessageName() string { return "Forward Relocation Complete Notification" }

// Relocate is the source's part on N26 (TS 23.502 §4.11.1.2). It calls command with the target's acceptance, and returns
// once the UE has arrived there. A refusal is a link.Rejection.
func (h *Handover) Relocate(p *sim.Proc, n26 *link.ControlEndpoint, to Peer, request gtpv2.ForwardRelocationRequest, command func(*gtpv2.ForwardRelocationResponse) error) error {
	r := n26.NewRelocation(&h.Scope, to.Addr, func() { h.Deliver(relocated{}) })
	defer r.Cancel()
	response, err := r.Request(p, request)
	if err == nil {
		err = command(response)
	}
	if err == nil {
		_, err = p.Wait(timer.HandoverOverall, sim.Is[relocated])
	}
	h.Arrived = err == nil
	return err
}

// causes pairs those of a handover that mean the same in both systems. N26 carries S1AP's.
var causes = [...]struct {
	ng ngap.Cause
	s1 s1ap.Cause
}{
	{ngap.CauseHandoverForRadioReason, s1ap.CauseHandoverForRadioReason},
	{ngap.CauseTimeCriticalHandover, s1ap.CauseTimeCriticalHandover},
	{ngap.CauseResourceOptimisationHandover, s1ap.CauseResourceOptimisationHandover},
	{ngap.CauseReduceLoadInServingCell, s1ap.CauseReduceLoadInServingCell},
	{ngap.CauseHandoverCancelled, s1ap.CauseHandoverCancelled},
	{ngap.CauseHandoverTargetNotAllowed, s1ap.CauseHandoverTargetNotAllowed},
	{ngap.CauseCellNotAvailable, s1ap.CauseCellNotAvailable},
	{ngap.CauseUnknownTargetID, s1ap.CauseUnknownTargetID},
	{ngap.CauseNoRadioResourcesInTargetCell, s1ap.CauseNoRadioResourcesInTargetCell},
	{ngap.CauseAlgorithmsNotSupported, s1ap.CauseAlgorithmsNotSupported},
}

// CauseInEPS returns the like of a cause of NGAP, or else otherwise.
func CauseInEPS(c ngap.Cause, otherwise s1ap.Cause) s1ap.Cause {
	for _, pair := range causes {
		if pair.ng == c {
			return pair.s1
		}
	}
	return otherwise
}

// CauseIn5GS is the reverse of CauseInEPS.
func CauseIn5GS(c s1ap.Cause, otherwise ngap.Cause) ngap.Cause {
	for _, pair := range causes {
		if pair.s1 == c {
			return pair.ng
		}
	}
	return otherwise
}
