package ue

import (
	"fmt"

	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto/nas5gs"
)

// TS 24.501 §6.4.3.2.
func (s *session) release() { s.releaseWith(nas5gs.SMCauseRegularDeactivation) }

func (s *session) releaseWith(cause nas5gs.SMCause) {
	s.ask(&transaction{procedure: Release, guard: timer.T3582, request: &nas5gs.SessionReleaseRequest{Cause: cause}})
}

// TS 24.501 §6.3.3.3. Only cause #39 has the UE ask for the session again.
func (s *session) onReleaseCommand(command *nas5gs.SessionReleaseCommand) nas5gs.SMCause {
	own := s.answers(Release, command)
	if command.PTI != nas5gs.NoPTI && !own {
		return nas5gs.SMCausePTIMismatch
	}
	u, c := s.ue, s.context
	if u.clearBackOff(c.Network); command.Cause == nas5gs.SMCauseInsufficientResources {
		u.setBackOff(c.Network, command.BackOff)
	}
	why := fmt.Errorf("released by the network (%v)", command.Cause)
	if !own && c.wanted && command.Cause != nas5gs.SMCauseReactivationRequested {
		s.giveUp(why)
	}
	s.end(why)
	u.mm.sendSM(&nas5gs.SessionReleaseComplete{SMHeader: command.SMHeader}, nil)
	return 0
}

// TS 24.501 §6.4.3.4. The session stays, unless the network does not have it.
func (s *session) onReleaseReject(reject *nas5gs.SessionReleaseReject) nas5gs.SMCause {
	if !s.answers(Release, reject) {
		return nas5gs.SMCausePTIMismatch
	}
	err := &Rejection{Release, reject.Cause}
	if reject.Cause == nas5gs.SMCauseInvalidPSI || !s.usable {
		s.end(err)
		return 0
	}
	s.finish(err)
	s.context.wanted, s.context.failed = true, err
	return 0
}
