package amf

import (
	"github.com/cellrig/cellrig/internal/core"
	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/ngap"
)

func rejectService(cause nas5gs.Cause) proto.Message { return &nas5gs.ServiceReject{Cause: cause} }

// TS 23.502 §4.2.3.2.
func (u *ueContext) serviceRequest(p *sim.Proc, req *nas5gs.ServiceRequest) error {
	c := u.conn
	switch {
	case !c.Secured:
		return core.Reject(nas5gs.CauseUEIdentityNotDerived, "the service request cannot be verified") // TS 24.501 §4.4.4.3
	case !u.Registered():
		return core.Reject(nas5gs.CauseImplicitlyDeregistered, "IMSI %s is no longer registered", u.IMSI)
	case u.security.Worn():
		return core.Reject(nas5gs.CauseImplicitlyDeregistered, "the NAS COUNT is nearly used up, so the UE must register for new keys")
	}
	// 4 to 11.
	accept := &nas5gs.ServiceAccept{SessionStatus: u.synchronise(req.SessionStatus)}
	sessions, failed, err := u.activateSessions(p, req.UplinkDataStatus)
	if err != nil {
		return err
	}
	// 12. The RAN's answer, step 14, is relayed to the SMF as it comes.
	accept.ReactivationResult = failed
	c.setUp(u.outbound(accept), sessions)
	u.Serve()
	if req.Type == nas5gs.ServiceMobileTerminated && u.conn == c {
		// An identity that was paged has been on the air in clear (TS 33.501 §6.12.3).
		c.Queue(func(p *sim.Proc) { _ = u.reallocateGUTI(p) })
	}
	return nil
}

// activateSessions gets from the SMF what the RAN needs for the sessions in which the UE or the network has data
// waiting. It also returns those of the UE's that will have no user plane.
func (u *ueContext) activateSessions(p *sim.Proc, uplink *nas5gs.PSISet) ([]ngap.SessionSetup, *nas5gs.PSISet, error) {
	var failed nas5gs.PSISet
	if uplink != nil {
		failed = *uplink
	}
	var wanted []*session
	var requests []link.UserPlaneRequest
	for _, s := range u.sessions {
		switch {
		case s.up != down:
			failed = failed.Without(s.psi)
		case s.downlinkWaits || failed.Has(s.psi):
			s.up, s.downlinkWaits = comingUp, false
			wanted, requests = append(wanted, s), append(requests, link.UserPlaneRequest{Context: s.context, Activate: true})
		}
	}
	answers, err := u.amf.smf.UserPlane.CallAll(p, u.amf.node, requests)
	if err != nil {
		return nil, nil, err
	}
	var sessions []ngap.SessionSetup
	for i, s := range wanted {
		if answers[i].Transfer == nil {
			s.up = down
			continue
		}
		failed = failed.Without(s.psi)
		sessions = append(sessions, ngap.SessionSetup{PSI: s.psi, Slice: s.slice, Transfer: answers[i].Transfer})
	}
	if uplink == nil {
		return sessions, nil, nil
	}
	return sessions, &failed, nil
}

// synchronise releases the sessions that the UE no longer has, and returns those that remain (TS 24.501 §5.6.1.4).
func (u *ueContext) synchronise(inUE *nas5gs.PSISet) *nas5gs.PSISet {
	if inUE == nil {
		return nil
	}
	u.releaseSessions(func(s *session) bool { return !inUE.Has(s.psi) && !s.announcing })
	var remaining nas5gs.PSISet
	for _, s := range u.sessions {
		remaining = remaining.With(s.psi)
	}
	return &remaining
}
