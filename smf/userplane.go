package smf

import (
	"errors"
	"slices"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/ngap"
)

// upState is the state of a session's user plane connection (TS 29.502 §6.1.6.3.2).
type upState uint8

const (
	deactivated upState = iota
	activating
	activated
)

// rules returns the N4 rules for the session as it stands.
func (s *session) rules() link.Rules {
	r := link.Rules{Bearers: s.mme != nil, Uplinks: s.Running(timer.HandoverOverall), Loopback: s.smf.looped[s.imsi], Detection: make([]link.DetectionRule, 0, len(s.flows)+1)}
	for _, f := range s.flows {
		if !r.Bearers {
			f.downlink = s.downlink
		}
		r.Detection = append(r.Detection, link.DetectionRule{Filters: f.filters, QFI: f.QFI, Forward: f.downlink})
	}
	r.Detection = append(r.Detection, link.DetectionRule{QFI: s.network.Flow.QFI, Forward: s.downlink})
	return r
}

// program gives the UPF the session's rules, and calls then once they are in force.
func (s *session) program(dropBuffered bool, then func()) {
	if s.network == nil {
		s.smf.node.Post(func() { runIfSet(then) })
		return
	}
	change := link.SessionModification{SEID: s.seid, Rules: s.rules(), DropBuffered: dropBuffered}
	s.smf.upf.Modify.Ask(s.smf.node, s.UE, change, func(answer link.SessionModified) {
		for _, end := range answer.Uplinks {
			s.editFlows(func(f *flow) {
				if f.QFI == end.QFI {
					f.uplink = end.Tunnel
				}
			})
		}
		runIfSet(then)
	})
}

func runIfSet(f func()) {
	if f != nil {
		f()
	}
}

func (s *session) editFlows(edit func(*flow)) {
	s.flows = slices.Clone(s.flows)
	for i := range s.flows {
		edit(&s.flows[i])
	}
}

// activate returns what the RAN needs to set up the user plane.
func (s *session) activate() link.N2Info {
	s.up = activating
	return s.setupRequest()
}

func (s *session) setupRequest() link.N2Info {
	transfer := ngap.SetupRequestTransfer{AMBR: s.network.AMBR, Uplink: s.uplink, Type: s.sessionType()}
	for _, f := range s.allFlows() {
		transfer.Flows, transfer.EBIs = append(transfer.Flows, f.Flow), f.appendEBI(transfer.EBIs)
	}
	return s.n2(link.SetupRequest, transfer)
}

// allFlows has the default one first.
func (s *session) allFlows() []flow { return append([]flow{s.defaultFlow()}, s.flows...) }

// appendEBI tells the RAN what the flow becomes in a handover to EPS, if anything.
func (f flow) appendEBI(list []ngap.FlowEBI) []ngap.FlowEBI {
	if f.ebi == 0 {
		return list
	}
	return append(list, ngap.FlowEBI{QFI: f.QFI, EBI: f.ebi})
}

// deactivate has the UPF buffer.
func (s *session) deactivate(dropBuffered bool, then func()) {
	s.forgetTunnels()
	s.program(dropBuffered, then)
}

func (s *session) forgetTunnels() {
	s.up, s.downlink = deactivated, ident.Tunnel{}
	s.editFlows(func(f *flow) { f.downlink = ident.Tunnel{} })
}

// TS 23.502 §4.2.3.2 steps 4 and 11, and §4.2.6 steps 5 to 7.
func (f *SMF) switchUserPlane(_ string, r link.UserPlaneRequest, answer func(link.UserPlaneResponse)) {
	s := f.sessions[r.Context]
	switch {
	case s == nil || s.state != active:
		answer(link.UserPlaneResponse{})
	case r.Activate:
		answer(link.UserPlaneResponse{Transfer: s.activate().Transfer})
	default:
		s.deactivate(false, func() { answer(link.UserPlaneResponse{}) })
	}
}

// TS 23.502 §4.2.3.3 steps 2a to 3a.
func (f *SMF) onDownlinkData(_ string, r link.DownlinkDataReport) {
	switch s := f.bySEID[r.SEID]; {
	case s == nil || s.state != active:
	case !r.Unknown.IsZero():
		s.onTunnelLost(r.Unknown)
	case s.up != deactivated:
	case s.mme != nil:
		s.notify()
	default:
		s.transfer(nil, s.activate())
	}
}

// onTunnelLost takes the user plane down, so that the next packet has it set up afresh (TS 23.527 §5.3.2.1).
func (s *session) onTunnelLost(t ident.Tunnel) {
	if t != s.downlink {
		return
	}
	s.Problem("the base station at %v does not have the tunnel of the session on %q", t.Addr, s.network.Name)
	if s.mme != nil {
		s.mme.Notify.Ask(s.smf.node, s.UE, link.DownlinkDataNotification{IMSI: s.imsi, ErrorIndication: true}, func(link.BearerOutcome) {})
	} else {
		s.releaseInRAN(ngap.CauseTransportResourceUnavailable)
	}
}

func (s *session) releaseInRAN(cause ngap.Cause) {
	s.deactivate(false, nil)
	s.transfer(nil, s.n2(link.ReleaseCommand, ngap.ReleaseCommandTransfer{Cause: cause}))
}

// TS 23.502 §4.2.3.3 step 5.
func (s *session) onUnreachable() {
	switch {
	case s.state != active || s.accepting != nas5gs.NoPTI:
		s.end()
	default:
		s.deactivate(true, nil)
		s.Deliver(refused{errors.New("the UE does not answer paging")})
	}
}

// refused tells a procedure that its command did not reach the UE.
type refused struct{ err error }

func (refused) MessageName() string { return "transfer failure" }

// released tells a procedure that the RAN has given up the session's resources.
type released struct{}

func (released) MessageName() string { return "PDUSessionResourceReleaseResponseTransfer" }

func (s *session) onN2(info link.N2Info) {
	switch {
	case info.Type == link.ReleaseResponse:
		s.Deliver(released{})
	case info.Type == link.ModifyResponse || info.Type == link.ModifyFailure:
		if err := modifyOutcome(info); err != nil {
			s.Deliver(refused{err})
		}
	case s.up != activating:
	case info.Type == link.SetupResponse:
		// TS 23.502 §4.2.3.2 steps 15 to 18.
		response, err := ngap.DecodeSetupResponseTransfer(info.Transfer)
		if err != nil {
			s.onSetupFailure(err.Error())
			return
		}
		s.up, s.downlink, s.accepting = activated, response.Downlink, nas5gs.NoPTI
		s.program(false, nil)
	case info.Type == link.SetupFailure:
		reason := "no cause given"
		if failure, err := ngap.DecodeSetupUnsuccessfulTransfer(info.Transfer); err == nil {
			reason = failure.Cause.String()
		}
		s.onSetupFailure(reason)
	}
}

// TS 23.502 §4.3.2.2.1 step 15: without its user plane, a new session is rejected.
func (s *session) onSetupFailure(reason string) {
	s.Problem("the RAN did not set up session %d: %s", s.psi, reason)
	if s.accepting == nas5gs.NoPTI {
		s.deactivate(true, nil)
		return
	}
	s.state = inactive
	s.refuse(&nas5gs.SessionEstablishmentReject{SMHeader: s.header(s.accepting), Cause: nas5gs.SMCauseInsufficientResources})
}

// Deactivate releases a session's user plane and leaves the UE connected (TS 23.502 §4.3.7).
func (f *SMF) Deactivate(t Target, done func(error)) {
	f.with(t, done, func(s *session) {
		s.Enqueue(func(p *sim.Proc) {
			if s.mme != nil {
				done(errors.New("in EPS, a connected UE has the user plane of every session"))
				return
			}
			if s.up == deactivated {
				done(nil)
				return
			}
			s.releaseInRAN(ngap.CauseUserInactivity)
			_, err := p.Wait(timer.Response, sim.Is[released])
			done(err)
		})
	})
}
