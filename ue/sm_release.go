package ue

import (
	"fmt"

	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto/nas5gs"
)

// TS 24.501 §6.4.3.2.
func (m *mm) release(s *session) *transaction {
	return m.newTransaction(s, Release, timer.T3582, &nas5gs.SessionReleaseRequest{Cause: nas5gs.SMCauseRegularDeactivation})
}

// TS 24.501 §6.3.3.3.
func (s *session) onReleaseCommand(command *nas5gs.SessionReleaseCommand) nas5gs.SMCause {
	if command.PTI != nas5gs.NoPTI && !s.answers(Release, command.PTI) {
		return nas5gs.SMCausePTIMismatch
	}
	s.onReleased(fmt.Errorf("released by the network (%v)", command.Cause), command.Cause, command.BackOff)
	s.access.mm.sendSM(&nas5gs.SessionReleaseComplete{SMHeader: command.SMHeader}, nil)
	return 0
}
