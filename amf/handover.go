package amf

import (
	"errors"
	"slices"

	"github.com/cellrig/cellrig/internal/core"
	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/protect"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/ngap"
)

// handover is one under way. An end that is in EPS is nil, and so is the target of a path switch.
//
// The UE's connection lasts through a handover within 5GS, with all its procedures. When the UE arrives it changes legs
// with the target's, which is then released.
type handover struct {
	core.Handover
	amf            *AMF
	source, target *connection
}

func (a *AMF) newHandover(ue string, source *connection) *handover {
	h := &handover{Handover: core.Handover{Scope: a.node.Scope(ue)}, amf: a, source: source}
	if source != nil {
		source.handover = h
		source.Outbox.Hold()
	}
	return h
}

func (h *handover) run(procedure func(*sim.Proc) error, failed func(ngap.Cause)) {
	core.RunHandover(&h.Handover, procedure, ngap.CauseHandoverCancelled, ngap.CauseHandoverFailureInTarget, func(cause ngap.Cause) {
		if t := h.target; t != nil {
			t.handover = nil
			t.release(cause)
		}
		failed(cause)
	})
}

func (c *connection) cancelHandover() {
	if c.handover != nil {
		c.handover.Cancel()
	}
}

// resume ends the connection's part in a handover.
func (c *connection) resume(moved bool) {
	c.handover = nil
	for _, m := range c.Outbox.Resume(moved) {
		c.send(m)
	}
}

// onHandoverMessage reports whether a message was one for a handover.
func (c *connection) onHandoverMessage(m ngap.UEMessage) bool {
	h := c.handover
	switch m := m.(type) {
	case *ngap.UEContextReleaseRequest, *ngap.UEContextReleaseComplete:
		return false
	case *ngap.HandoverRequired:
		c.onHandoverRequired(m)
		return true
	case *ngap.HandoverCancel:
		// TS 23.502 §4.9.1.4 and §4.11.1.2.3.
		if c.tell(&ngap.HandoverCancelAcknowledge{UEIDs: c.ids}); h != nil && h.source == c {
			h.Answered = true
			h.Cancel()
		}
		return true
	case *ngap.UplinkRANStatusTransfer:
		if h != nil && h.source == c && h.target != nil && h.Answered {
			h.target.passStatus(m)
		}
	}
	switch {
	case h == nil || h.target != c:
		return false
	case !h.Arrived:
		h.Deliver(m)
	case h.source != nil:
		h.source.onFormerLeg(m)
	default:
		h.Defer(func() { c.onN2(m) })
	}
	return true
}

// TS 38.413 §8.4.7.
func (c *connection) passStatus(m *ngap.UplinkRANStatusTransfer) {
	c.tell(&ngap.DownlinkRANStatusTransfer{UEIDs: c.ids, Bearers: m.Bearers})
}

// onFormerLeg takes what the node that the UE has left still had to say. Its answers count for nothing, since the requests
// have gone again to the new one.
func (c *connection) onFormerLeg(m ngap.UEMessage) {
	if c.ue == nil || c.Releasing {
		return
	}
	switch m := m.(type) {
	case *ngap.UplinkNASTransport:
		c.ue.receive(m.NAS)
	case *ngap.NASNonDeliveryIndication:
		c.sendNAS(m.NAS)
	case *ngap.UplinkRANStatusTransfer:
		c.passStatus(m)
	}
}

// forHandover reports whether the RAN has turned something down only because the UE is leaving.
func forHandover(cause ngap.Cause) bool {
	return cause == ngap.CauseXnHandoverTriggered || cause == ngap.CauseIntraSystemHandoverTriggered
}

func setupPostponed(failed []ngap.SessionTransfer) bool {
	return slices.ContainsFunc(failed, func(s ngap.SessionTransfer) bool {
		t, err := ngap.DecodeSetupUnsuccessfulTransfer(s.Transfer)
		return err == nil && forHandover(t.Cause)
	})
}

func modificationPostponed(failed []ngap.SessionTransfer) bool {
	return slices.ContainsFunc(failed, func(s ngap.SessionTransfer) bool {
		t, err := ngap.DecodeModifyUnsuccessfulTransfer(s.Transfer)
		return err == nil && forHandover(t.Cause)
	})
}

// TS 38.413 §8.4.1.
func (c *connection) onHandoverRequired(m *ngap.HandoverRequired) {
	refuse := func(cause ngap.Cause) { c.tell(&ngap.HandoverPreparationFailure{UEIDs: c.ids, Cause: cause}) }
	if c.ue == nil || c.handover != nil || c.Releasing || !c.HasContext || c.ue.overWLAN() {
		refuse(ngap.CauseMessageNotCompatibleWithState)
		return
	}
	h := c.ran.amf.newHandover(c.UE, c)
	steps := h.within5GS
	if m.Type == ngap.Handover5GSToEPS {
		steps = h.toEPS
	}
	h.run(func(p *sim.Proc) error { return steps(p, m) }, func(cause ngap.Cause) {
		if !h.Answered && !c.Releasing {
			refuse(cause)
		}
		c.resume(false)
	})
}

// TS 23.502 §4.9.1.3.
func (h *handover) within5GS(p *sim.Proc, required *ngap.HandoverRequired) error {
	a, c, u := h.amf, h.source, h.source.ue
	to, err := a.findTarget(required.Target.PLMN, required.Target.GNB)
	if err != nil {
		return err
	}
	// Preparation, steps 4 to 7.
	var movers []*mover
	for _, item := range required.Sessions {
		if s := u.session(item.PSI); s != nil && s.up == up {
			movers = append(movers, &mover{session: s, update: link.HandoverUpdate{Context: s.context, Required: item.Transfer}})
		}
	}
	if movers, err = h.step(p, link.Preparing, movers); err != nil {
		return err
	}
	// 9 to 12.
	request := &ngap.HandoverRequest{Type: required.Type, Cause: required.Cause, Container: required.Container, Security: pair(c.Hops.Next())}
	container, movers, err := h.allocate(p, to, u, request, movers)
	if err != nil {
		return err
	}
	// Execution, steps 1 to 5.
	h.command(required, &ngap.HandoverCommand{Container: container}, movers)
	if err := h.awaitArrival(p); err != nil {
		return err
	}
	old := h.target
	from := c.leave()
	c.enter(old.leave())
	old.enter(from)
	c.TAI, c.former = old.TAI, nil
	c.Hops.Arrived()
	// 7 to 14.
	movers = u.keepActive(movers)
	c.resume(true)
	if _, err := h.step(p, link.Completed, movers); err != nil && movers != nil {
		h.Problem("after a handover: %v", err)
	}
	old.release(ngap.CauseSuccessfulHandover)
	return nil
}

func (a *AMF) findTarget(plmn ident.PLMN, id ident.GNBID) (*ranNode, error) {
	name := gnbName(plmn, id)
	if to := a.ran.Find(name); to != nil && id != (ident.GNBID{}) {
		return to, nil
	}
	return nil, core.Reject(ngap.CauseUnknownTargetID, "%s has not joined the AMF", name)
}

func pair(c protect.Chain) ngap.SecurityContext {
	return ngap.SecurityContext{NCC: uint8(c.NCC), NH: c.NH}
}

// mover is a session that is being handed over, with the last that was said of it to the SMF and by it.
type mover struct {
	*session
	update link.HandoverUpdate
	answer link.HandoverUpdated
}

// step takes the sessions through a step in the SMF, and returns those that it has accepted, if there are any.
func (h *handover) step(p *sim.Proc, state link.HandoverState, movers []*mover) (accepted []*mover, err error) {
	requests := make([]link.HandoverUpdate, len(movers))
	for i, m := range movers {
		m.update.State = state
		requests[i] = m.update
	}
	answers, err := h.amf.smf.Handover.CallAll(p, h.amf.node, requests)
	if err != nil {
		return nil, err
	}
	for i, m := range movers {
		if m.answer = answers[i]; m.answer.Accepted {
			accepted = append(accepted, m)
		}
	}
	if accepted == nil {
		return nil, errors.New("none of the UE's sessions can move")
	}
	return accepted, nil
}

// allocate completes a request for the target, and has the SMF prepare the sessions that are admitted (TS 38.413 §8.4.2).
// It returns those, and the target's container.
func (h *handover) allocate(p *sim.Proc, to *ranNode, u *ueContext, request *ngap.HandoverRequest, movers []*mover) ([]byte, []*mover, error) {
	if h.amf.ran.Crowded(to) {
		return nil, nil, core.Reject(ngap.CauseControlProcessingOverload, "%s: %v", to.Peer(), core.ErrCrowded)
	}
	t := to.newConnection(h.UE, nil)
	h.target, t.handover = t, h
	request.AMF, request.AMBR, request.Capabilities, request.AllowedSlices = t.ids.AMF, h.amf.config.AMBR, u.radioAlgorithms(), u.allowed
	request.GUAMI = ident.GUAMI{PLMN: u.tai.PLMN, AMF: h.amf.config.ID}
	for _, m := range movers {
		request.Sessions = append(request.Sessions, ngap.SessionHandover{PSI: m.psi, Slice: m.slice, Transfer: m.answer.Transfer})
	}
	answer, err := p.Exchange(timer.HandoverPreparation, func() { t.tell(request) }, sim.Either[*ngap.HandoverRequestAcknowledge, *ngap.HandoverFailure])
	if failure, failed := answer.(*ngap.HandoverFailure); failed {
		t.handover = nil
		t.releaseLocally()
		return nil, nil, core.Reject(failure.Cause, "%s refuses the UE", to.Peer())
	} else if err != nil {
		return nil, nil, err
	}
	ack := answer.(*ngap.HandoverRequestAcknowledge)
	movers, err = h.step(p, link.Prepared, slices.DeleteFunc(movers, func(m *mover) bool {
		m.update.Transfer = transferOf(m.psi, ack.Admitted)
		return m.update.Transfer == nil
	}))
	return ack.Container, movers, err
}

func transferOf(psi ident.PSI, list []ngap.SessionTransfer) []byte {
	if i := slices.IndexFunc(list, func(s ngap.SessionTransfer) bool { return s.PSI == psi }); i >= 0 {
		return list[i].Transfer
	}
	return nil
}

// TS 38.413 §8.4.2.3.
func (r *ranNode) onHandoverFailure(m *ngap.HandoverFailure) {
	if t := r.connection(m.AMF); t != nil && t.unnamed && (t.handover == nil || !t.handover.Deliver(m)) {
		t.releaseLocally()
	}
}

// command completes the answer to the source with what becomes of each of its sessions, and sends it.
func (h *handover) command(required *ngap.HandoverRequired, command *ngap.HandoverCommand, movers []*mover) {
	left, _ := ngap.HandoverPreparationUnsuccessfulTransfer{Cause: ngap.CauseHandoverFailureInTarget}.Encode() // it is a constant
	for _, item := range required.Sessions {
		if i := slices.IndexFunc(movers, func(m *mover) bool { return m.psi == item.PSI }); i >= 0 {
			command.Sessions = append(command.Sessions, ngap.SessionTransfer{PSI: item.PSI, Transfer: movers[i].answer.Transfer})
		} else {
			command.Released = append(command.Released, ngap.SessionTransfer{PSI: item.PSI, Transfer: left})
		}
	}
	command.UEIDs, command.Type, h.Answered = h.source.ids, required.Type, true
	h.source.tell(command)
}

// TS 38.413 §8.4.3.
func (h *handover) awaitArrival(p *sim.Proc) error {
	notify, err := p.Wait(timer.HandoverOverall, sim.Is[*ngap.HandoverNotify])
	if err != nil {
		return core.Reject(ngap.CauseTNGRelocOverallExpiry, "the UE has not arrived")
	}
	h.Arrived, h.target.TAI = true, notify.(*ngap.HandoverNotify).Location.TAI
	return nil
}

// keepActive takes down the user plane of the sessions that have not come with the UE. It returns those of the movers
// that still have theirs.
func (u *ueContext) keepActive(movers []*mover) (kept []*mover) {
	for _, s := range u.sessions {
		switch i := slices.IndexFunc(movers, func(m *mover) bool { return m.session == s }); {
		case s.up != up:
		case i >= 0:
			kept = append(kept, movers[i])
		default:
			s.up = down
			u.amf.smf.UserPlane.Ask(u.amf.node, u.UE, link.UserPlaneRequest{Context: s.context}, func(link.UserPlaneResponse) {})
		}
	}
	return kept
}
