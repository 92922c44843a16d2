package mme

import (
	"errors"
	"slices"

	"github.com/cellrig/cellrig/internal/core"
	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/proto/s1ap"
)

// TS 23.401 §5.5.1.1.2 and TS 36.413 §8.4.4. The connection keeps its identity in the MME.
func (r *ranNode) onPathSwitch(ue string, req *s1ap.PathSwitchRequest) {
	m, c := r.mme, r.mme.connections[req.SourceMME]
	failure := &s1ap.PathSwitchRequestFailure{UEIDs: s1ap.UEIDs{MME: req.SourceMME, ENB: req.ENB}, Cause: s1ap.CauseUnknownMMEUEID}
	// A request that is plainly wrong leaves alone the UE that it names, which may be another station's.
	if c != nil && c.ue != nil {
		if cause := c.faultIn(r, req); !cause.IsZero() {
			failure.Cause = cause
			r.Send(ue, failure)
			return
		}
		if !r.claim(ue, req.ENB) {
			return
		}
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
	c.former, c.TAI = new(c.leg), req.Location.TAI
	c.move(leg{ran: r, ids: ack.UEIDs})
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
		c.move(*c.former)
		c.handover, c.former, c.Outbox = nil, nil, core.Outbox{}
		c.release(cause)
	})
}

// faultIn returns why a request cannot be one for this connection, or zero (TS 36.413 §8.4.4.4).
func (c *connection) faultIn(from *ranNode, req *s1ap.PathSwitchRequest) s1ap.Cause {
	if from.named(req.ENB) == c {
		return s1ap.CauseMessageNotCompatibleWithState
	}
	cause := s1ap.CauseUnknownBearerID
	for i, item := range req.Bearers {
		if slices.ContainsFunc(req.Bearers[:i], func(other s1ap.BearerTunnel) bool { return other.EBI == item.EBI }) {
			return s1ap.CauseMultipleBearerIDs
		}
		if c.ue.bearer(item.EBI) != nil {
			cause = 0
		}
	}
	return cause
}
