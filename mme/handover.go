package mme

import (
	"errors"
	"slices"

	"github.com/cellrig/cellrig/internal/core"
	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/protect"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/naseps"
	"github.com/cellrig/cellrig/proto/s1ap"
)

// handover is one under way. An end that is in 5GS is nil, and so is the target of a path switch.
//
// The UE's connection lasts through a handover within EPS, with all its procedures. When the UE arrives it changes legs
// with the target's, which is then released.
type handover struct {
	core.Handover
	mme            *MME
	source, target *connection
}

func (m *MME) newHandover(ue string) *handover {
	return &handover{Handover: core.Handover{Scope: m.node.Scope(ue)}, mme: m}
}

// beginHandover has what is for the UE wait, until resume.
func (c *connection) beginHandover() *handover {
	c.handover = c.ran.mme.newHandover(c.UE)
	c.handover.source = c
	c.Outbox.Hold()
	return c.handover
}

func (c *connection) resume(moved bool) {
	c.handover = nil
	for _, m := range c.Outbox.Resume(moved) {
		c.send(m)
	}
}

func (c *connection) cancelHandover() {
	if h := c.handover; h != nil {
		h.Cancel()
	}
}

func (h *handover) run(procedure func(*sim.Proc) error, failed func(s1ap.Cause)) {
	core.RunHandover(&h.Handover, procedure, s1ap.CauseHandoverCancelled, s1ap.CauseHandoverFailureInTarget, func(cause s1ap.Cause) {
		if h.target != nil {
			h.target.handover = nil
			h.target.release(cause)
		}
		failed(cause)
	})
}

// onHandoverMessage reports whether a message was one for a handover.
func (c *connection) onHandoverMessage(m s1ap.UEMessage) bool {
	h := c.handover
	required, begins := m.(*s1ap.HandoverRequired)
	status, isStatus := m.(*s1ap.ENBStatusTransfer)
	switch {
	case begins:
		c.onHandoverRequired(required)
	case sim.Is[*s1ap.HandoverCancel](m):
		// TS 23.401 §5.5.1.2.4 and TS 23.502 §4.11.1.2.3.
		if c.tell(&s1ap.HandoverCancelAcknowledge{UEIDs: c.ids}); h != nil && h.source == c {
			h.Answered = true
			h.Cancel()
		}
	case h == nil:
		return false
	case h.source == c:
		if isStatus && h.target != nil && h.Answered {
			h.target.passStatus(status)
		}
		return isStatus
	case !h.Arrived:
		h.Deliver(m)
	case h.source == nil:
		h.Defer(func() { c.onS1(m) })
	default:
		h.source.onFormerLeg(m)
	}
	return true
}

// TS 36.413 §8.4.7.
func (c *connection) passStatus(m *s1ap.ENBStatusTransfer) {
	c.tell(&s1ap.MMEStatusTransfer{UEIDs: c.ids, Bearers: m.Bearers})
}

// onFormerLeg takes what the eNB that the UE has left still had to say. Its answers count for nothing, since the requests
// have gone again to the new one.
func (c *connection) onFormerLeg(m s1ap.UEMessage) {
	if u := c.ue; u != nil && !c.Releasing {
		switch m := m.(type) {
		case *s1ap.ENBStatusTransfer:
			c.passStatus(m)
		case *s1ap.UplinkNASTransport:
			u.receive(m.NAS)
		case *s1ap.NASNonDeliveryIndication:
			c.sendNAS(m.NAS)
		}
	}
}

// forHandover reports whether the eNB has turned something down only because the UE is leaving.
func forHandover(b s1ap.BearerCause) bool {
	return b.Cause == s1ap.CauseX2HandoverTriggered || b.Cause == s1ap.CauseIntraSystemHandoverTriggered
}

// mayMove reports whether the connection is in a state for a handover or a path switch.
func (c *connection) mayMove() bool {
	return c.ue != nil && c.handover == nil && c.HasContext && !c.Releasing
}

// TS 36.413 §8.4.1.
func (c *connection) onHandoverRequired(required *s1ap.HandoverRequired) {
	failure := &s1ap.HandoverPreparationFailure{UEIDs: c.ids, Cause: s1ap.CauseMessageNotCompatibleWithState}
	if !c.mayMove() {
		c.tell(failure)
		return
	}
	h := c.beginHandover()
	h.run(func(p *sim.Proc) error {
		if required.Type == s1ap.HandoverEPSTo5GS {
			return h.to5GS(p, required)
		}
		return h.withinEPS(p, required)
	}, func(cause s1ap.Cause) {
		if failure.Cause = cause; !h.Answered && !c.Releasing {
			c.tell(failure)
		}
		c.resume(false)
	})
}

// TS 23.401 §5.5.1.2.2, with one MME and one gateway.
func (h *handover) withinEPS(p *sim.Proc, required *s1ap.HandoverRequired) error {
	m, c, u := h.mme, h.source, h.source.ue
	to, err := m.findTarget(required.Target.PLMN, required.Target.ENB)
	if err != nil {
		return err
	}
	// 5 and 5a.
	request := &s1ap.HandoverRequest{Type: required.Type, Cause: required.Cause, Container: required.Container, Security: pair(c.Hops.Next())}
	ack, err := h.allocate(p, to, u, request, (*bearer).carried)
	if err != nil {
		return err
	}
	// 8 to 13.
	downlink, forwarding := endsIn(ack)
	if !required.DirectForwarding {
		if forwarding, err = u.forwardIndirectly(p, forwarding); err != nil {
			return err
		}
	}
	h.command(required, ack.Container, forwarding, ack.Failed)
	if err := h.awaitArrival(p); err != nil {
		return err
	}
	old := h.target
	from := c.leave()
	c.enter(old.leave())
	old.enter(from)
	c.TAI, c.former = old.TAI, nil
	c.Hops.Arrived()
	// 15 to 19.
	requests := u.moveBearers(downlink)
	c.resume(true)
	_, _ = m.gateway.Switch.CallAll(p, m.node, requests) // the source is let go whatever the gateway does
	old.release(s1ap.CauseSuccessfulHandover)
	return nil
}

func (m *MME) findTarget(plmn ident.PLMN, id ident.ENBID) (*ranNode, error) {
	to := m.ran.Find(enbName(plmn, id))
	if to == nil || id == (ident.ENBID{}) {
		return nil, core.Reject(s1ap.CauseUnknownTargetID, "%s has not joined the MME", enbName(plmn, id))
	}
	return to, nil
}

func pair(c protect.Chain) s1ap.SecurityContext {
	return s1ap.SecurityContext{NCC: uint8(c.NCC), NH: c.NH}
}

// carried reports whether the eNB has set the bearer up.
func (b *bearer) carried() bool { return b.inRAN && !b.downlink.IsZero() }

// allocate completes a request for the target with the bearers that move, and returns its acknowledgement
// (TS 36.413 §8.4.2).
func (h *handover) allocate(p *sim.Proc, to *ranNode, u *ueContext, request *s1ap.HandoverRequest, moves func(*bearer) bool) (*s1ap.HandoverRequestAcknowledge, error) {
	for _, b := range u.bearers() {
		if moves(b) {
			request.Bearers = append(request.Bearers, s1ap.BearerHandover{EBI: b.EBI, QoS: b.QoS, Uplink: b.Uplink})
		}
	}
	if request.Bearers == nil {
		return nil, errors.New("none of the UE's bearers can move")
	}
	if h.mme.ran.Crowded(to) {
		return nil, core.Reject(s1ap.CauseControlProcessingOverload, "%s: %v", to.Peer(), core.ErrCrowded)
	}
	t := to.newConnection(h.UE, nil)
	h.target, t.handover = t, h
	request.MME, request.AMBR, request.Capabilities = t.ids.MME, h.mme.config.AMBR, u.radioAlgorithms()
	answer, err := p.Exchange(timer.HandoverPreparation, func() { t.tell(request) }, sim.Either[*s1ap.HandoverRequestAcknowledge, *s1ap.HandoverFailure])
	switch answer := answer.(type) {
	case *s1ap.HandoverFailure:
		t.handover = nil
		t.releaseLocally()
		err = core.Reject(answer.Cause, "%s refuses the UE", to.Peer())
	case *s1ap.HandoverRequestAcknowledge:
		if downlink, _ := endsIn(answer); u.keepsDefault(downlink) {
			return answer, nil
		}
		err = errors.New("the target has admitted no default bearer") // TS 23.401 §5.5.1.2.3
	}
	return nil, err
}

// TS 36.413 §8.4.2.3.
func (r *ranNode) onHandoverFailure(m *s1ap.HandoverFailure) {
	if t := r.connection(m.MME); t != nil && t.unnamed && (t.handover == nil || !t.handover.Deliver(m)) {
		t.releaseLocally()
	}
}

func endsIn(ack *s1ap.HandoverRequestAcknowledge) (downlink, forwarding []link.BearerEnd) {
	for _, b := range ack.Admitted {
		if downlink = append(downlink, link.BearerEnd{EBI: b.EBI, Tunnel: b.Downlink}); !b.Forwarding.IsZero() {
			forwarding = append(forwarding, link.BearerEnd{EBI: b.EBI, Tunnel: b.Forwarding})
		}
	}
	return downlink, forwarding
}

// keepsDefault reports whether a default bearer is among the ends.
func (u *ueContext) keepsDefault(ends []link.BearerEnd) bool {
	return u.findPDN(func(c *pdn) bool { return len(c.bearers) > 0 && !link.EndOf(c.bearers[0].EBI, ends).IsZero() }) != nil
}

// own returns those of the ends that are of the connection's bearers.
func (c *pdn) own(ends []link.BearerEnd) []link.BearerEnd {
	return slices.DeleteFunc(slices.Clone(ends), func(end link.BearerEnd) bool {
		return !slices.ContainsFunc(c.bearers, func(b *bearer) bool { return b.EBI == end.EBI })
	})
}

// forwardIndirectly returns the gateway's tunnels that lead to those of the target.
func (u *ueContext) forwardIndirectly(p *sim.Proc, to []link.BearerEnd) (from []link.BearerEnd, err error) {
	var requests []link.CreateForwarding
	for _, c := range u.pdns {
		if own := c.own(to); len(own) > 0 {
			requests = append(requests, link.CreateForwarding{Context: c.context, To: own})
		}
	}
	answers, err := u.mme.gateway.Forward.CallAll(p, u.mme.node, requests)
	for _, answer := range answers {
		from = append(from, answer.From...)
	}
	return from, err
}

func (h *handover) command(required *s1ap.HandoverRequired, container []byte, forwarding []link.BearerEnd, released []s1ap.BearerCause) {
	command := &s1ap.HandoverCommand{UEIDs: h.source.ids, Type: required.Type, Container: container, Released: released}
	for _, end := range forwarding {
		command.Bearers = append(command.Bearers, s1ap.BearerForwarding{EBI: end.EBI, Forwarding: end.Tunnel})
	}
	h.Answered = true
	h.source.tell(command)
}

// TS 36.413 §8.4.3.
func (h *handover) awaitArrival(p *sim.Proc) error {
	m, _ := p.Wait(timer.HandoverOverall, sim.Is[*s1ap.HandoverNotify])
	if notify, ok := m.(*s1ap.HandoverNotify); ok {
		h.Arrived, h.target.TAI = true, notify.Location.TAI
		return nil
	}
	return core.Reject(s1ap.CauseTS1RelocOverallExpiry, "the UE has not arrived")
}

// moveBearers gives the bearers their ends in the UE's new eNB, and returns what the gateway is to be told. One that has
// not come with the UE is lost.
func (u *ueContext) moveBearers(ends []link.BearerEnd) (requests []link.SwitchBearers) {
	var lost naseps.EBISet
	for _, b := range u.bearers() {
		if b.carried() {
			if b.downlink = link.EndOf(b.EBI, ends); b.downlink.IsZero() {
				b.inRAN, lost = false, lost.With(b.EBI)
			}
		}
	}
	u.loseBearers(lost)
	for _, c := range u.pdns {
		if downlink := c.downlink(); downlink != nil {
			requests = append(requests, link.SwitchBearers{Context: c.context, Downlink: downlink})
		}
	}
	return requests
}
