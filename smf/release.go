package smf

import (
	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/ngap"
)

// Release ends a session from the network's side.
func (f *SMF) Release(t Target, cause nas5gs.SMCause, done func(error)) {
	f.with(t, done, func(s *session) {
		s.Abort()
		s.Go(func(p *sim.Proc) {
			if s.mme != nil {
				done(s.deletePDN(p, cause))
			} else {
				done(s.release(p, nas5gs.NoPTI, cause))
			}
		})
	})
}

// TS 24.501 §6.4.3.3. A request that crosses the network's own release is ignored (§6.3.3.5).
func (s *session) onReleaseRequest(req *nas5gs.SessionReleaseRequest) {
	if s.state == active {
		s.Abort()
		s.Go(func(p *sim.Proc) { _ = s.release(p, req.PTI, nas5gs.SMCauseRegularDeactivation) })
	}
}

// TS 23.502 §4.3.4.2.
func (s *session) release(p *sim.Proc, pti nas5gs.PTI, cause nas5gs.SMCause) error {
	var n2 link.N2Info
	if s.up != deactivated {
		n2 = s.n2(link.ReleaseCommand, ngap.ReleaseCommandTransfer{Cause: ngap.CauseNormalRelease})
	}
	// 2.
	s.state = inactivePending
	s.freeResources()
	// 3 to 10.
	_, err := p.Exchange(timer.T3592, func() {
		s.transfer(&nas5gs.SessionReleaseCommand{SMHeader: s.header(pti), Cause: cause}, n2)
		n2 = link.N2Info{}
	}, func(m proto.Message) bool { return answers[*nas5gs.SessionReleaseComplete](m, pti) })
	// 11. The session ends whether or not the UE answered (TS 24.501 §6.3.3.5).
	s.end()
	return err
}

// TS 23.502 §4.3.4.2 step 1c.
func (f *SMF) onRelease(_ string, r link.ReleaseSMContext) {
	if s := f.sessions[r.Context]; s != nil {
		s.forget()
	}
}
