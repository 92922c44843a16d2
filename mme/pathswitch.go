package mme

import (
	"errors"

	"github.com/cellrig/cellrig/internal/core"
	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/proto/s1ap"
)

// TS 23.401 §5.5.1.1.2 and TS 36.413 §8.4.4. The connection keeps its identity in the MME.
func (r *ranNode) onPathSwitch(ue string, req *s1ap.PathSwitchRequest) {
	m, c := r.mme, r.mme.connections[req.SourceMME]
	failure := &s1ap.PathSwitchRequestFailure{UEIDs: s1ap.UEIDs{MME: req.SourceMME, ENB: req.ENB}, Cause: s1ap.CauseUnknownMMEUEID}
	if c != nil && c.ue != nil {
		c.cancelHandover()
	}
	if c == nil || !c.mayMove() {
		r.Send(ue, failure)
		return
	}
	u, h, ack := c.ue, c.beginHandover(), &s1ap.PathSwitchRequestAcknowledge{UEIDs: failure.UEIDs}
	var ends []link.BearerEnd
	for _, item := range req.Bearers {
		if b := u.bearer(item.EBI); b != nil && b.carried() {
			ends = append(ends, link.BearerEnd{EBI: item.EBI, Tunnel: item.Downlink})
		} else {
			ack.Released = append(ack.Released, s1ap.BearerCause{EBI: item.EBI, Cause: s1ap.CauseUnknownBearerID})
		}
	}
	if req.Capabilities != u.radioAlgorithms() {
		h.Problem("%s has other security capabilities for the UE than the MME has", r.Peer()) // TS 33.401 §7.2.4.2.2
	}
	c.former, c.leg, c.TAI = new(c.leg), leg{ran: r, ids: ack.UEIDs}, req.Location.TAI
	h.run(func(p *sim.Proc) error {
		if !u.keepsDefault(ends) {
			return errors.New("the target has no default bearer")
		}
		if _, err := m.gateway.Switch.CallAll(p, m.node, u.moveBearers(ends)); err != nil {
			return err
		}
		ack.Security = pair(c.Hops.Switch())
		c.tell(ack)
		c.resume(true)
		return nil
	}, func(cause s1ap.Cause) {
		// The target lets the UE go when it is refused, and the source is yet to be told to.
		failure.Cause = cause
		c.tell(failure)
		c.handover, c.leg, c.former, c.Outbox = nil, *c.former, nil, core.Outbox{}
		c.release(cause)
	})
}
