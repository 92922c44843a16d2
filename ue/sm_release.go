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

// disown asks for the release of a session whose accept is of no use.
func (s *session) disown(why error, cause nas5gs.SMCause) {
	s.giveUp(why)
	s.ask(s.access.mm.newTransaction(s, Release, timer.T3582, &nas5gs.SessionReleaseRequest{Cause: cause}))
}

// onReleaseCommand is TS 24.501 §6.3.3.3. flaw is what the UE has to say of the command, if anything.
func (s *session) onReleaseCommand(command *nas5gs.SessionReleaseCommand, flaw nas5gs.SMCause) nas5gs.SMCause {
	if !s.active {
		return 0 // §6.4.1.6 c)
	}
	if command.PTI != nas5gs.NoPTI && !s.answers(Release, command.PTI) {
		return nas5gs.SMCausePTIMismatch
	}
	s.onReleased(fmt.Errorf("released by the network (%v)", command.Cause), command.Cause, command.BackOff)
	s.access.mm.sendSM(&nas5gs.SessionReleaseComplete{SMHeader: command.SMHeader, Cause: flaw}, nil)
	return 0
}
