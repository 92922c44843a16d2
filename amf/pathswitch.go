package amf

import (
	"github.com/cellrig/cellrig/internal/core"
	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/ngap"
)

// TS 23.502 §4.9.1.2.2 and TS 38.413 §8.4.4. The connection keeps its identity in the AMF.
func (r *ranNode) onPathSwitch(ue string, req *ngap.PathSwitchRequest) {
	a, c, ids := r.amf, r.amf.connections[req.SourceAMF], ngap.UEIDs{AMF: req.SourceAMF, RAN: req.RAN}
	refuse := func(cause ngap.Cause) {
		r.Send(ue, &ngap.PathSwitchRequestFailure{UEIDs: ids, Released: notSwitched(req, nil, cause)})
	}
	// A request that is plainly wrong leaves alone the UE that it names, which may be another station's.
	if c != nil && c.ue != nil {
		if cause := c.faultIn(r, req); !cause.IsZero() {
			refuse(cause)
			return
		}
		r.reclaim(req.RAN)
		c.cancelHandover()
	}
	if c == nil || c.ue == nil || c.handover != nil || c.Releasing || !c.HasContext || c.ue.overWLAN() || r.access != nas5gs.Access3GPP {
		refuse(ngap.CauseUnknownLocalUEID)
		return
	}
	u := c.ue
	var movers []*mover
	for _, item := range req.Sessions {
		if s := u.session(item.PSI); s != nil && s.up == up {
			movers = append(movers, &mover{session: s, update: link.HandoverUpdate{Context: s.context, Transfer: item.Transfer}})
		}
	}
	h := a.newHandover(c.UE, c)
	c.former, c.TAI = new(c.leg), req.Location.TAI
	c.move(leg{ran: r, ids: ids})
	h.run(func(p *sim.Proc) error {
		switched, err := h.step(p, link.PathSwitch, u.keepActive(movers))
		if err != nil {
			return err
		}
		u.keepActive(switched)
		ack := &ngap.PathSwitchRequestAcknowledge{UEIDs: ids, Security: pair(c.Hops.Switch()), AllowedSlices: u.allowed}
		for _, m := range switched {
			ack.Switched = append(ack.Switched, ngap.SessionTransfer{PSI: m.psi, Transfer: m.answer.Transfer})
		}
		ack.Released = notSwitched(req, ack.Switched, ngap.CauseUnknownSessionID)
		if own := u.radioAlgorithms(); own != req.Capabilities {
			h.Problem("%s has other security capabilities for the UE than the AMF has", r.Peer()) // TS 33.501 §6.7.3.1
			ack.Capabilities = &own
		}
		c.tell(ack)
		c.resume(true)
		return nil
	}, func(cause ngap.Cause) {
		// The target lets the UE go when it is refused, and the source is yet to be told to.
		refuse(cause)
		c.move(*c.former)
		c.handover, c.former, c.Outbox = nil, nil, core.Outbox{}
		c.release(cause)
	})
}

// faultIn returns why a request cannot be one for this connection, or zero (TS 38.413 §8.4.4.4).
func (c *connection) faultIn(from *ranNode, req *ngap.PathSwitchRequest) ngap.Cause {
	if from.named(req.RAN) == c {
		return ngap.CauseMessageNotCompatibleWithState
	}
	cause := ngap.CauseUnknownSessionID
	for i, item := range req.Sessions {
		if transferOf(item.PSI, req.Sessions[:i]) != nil {
			return ngap.CauseMultipleSessionIDs
		}
		if _, err := ngap.DecodePathSwitchRequestTransfer(item.Transfer); err == nil && c.ue.session(item.PSI) != nil {
			cause = 0
		}
	}
	return cause
}

func notSwitched(req *ngap.PathSwitchRequest, switched []ngap.SessionTransfer, cause ngap.Cause) (list []ngap.SessionTransfer) {
	transfer, _ := ngap.PathSwitchRequestUnsuccessfulTransfer{Cause: cause}.Encode() // the cause is one of ours
	for _, item := range req.Sessions {
		if transferOf(item.PSI, switched) == nil {
			list = append(list, ngap.SessionTransfer{PSI: item.PSI, Transfer: transfer})
		}
	}
	return list
}
