package smf

import (
	"slices"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/ngap"
	"github.com/cellrig/cellrig/proto/qos"
)

// A session does not change until its UE has arrived, and what is prepared for it ends by itself. So a handover that is
// cancelled needs no word to the SMF.

// onHandover is the SMF's part of TS 23.502 §4.9.1.2.2, §4.9.1.3 and §4.11.1.2.
func (f *SMF) onHandover(_ string, r link.HandoverUpdate, answer func(link.HandoverUpdated)) {
	s := f.sessions[r.Context]
	if r.FromEPS != nil {
		s = f.movable(r.FromEPS.TEID, r.FromEPS.IMSI)
	}
	var err error
	switch {
	case s == nil || s.state != active || r.FromEPS == nil && s.up != activated:
		answer(link.HandoverUpdated{})
	case r.State == link.Preparing:
		answer(link.HandoverUpdated{Accepted: true, Transfer: s.setupRequest().Transfer, Session: s.in5GS()})
	case r.State == link.PathSwitch:
		err = s.switchPath(r.Transfer, answer)
	case r.Transfer == nil:
		s.forwardToEPS(r.ToEPS, answer)
	default:
		var ack *ngap.HandoverRequestAcknowledgeTransfer
		if ack, err = ngap.DecodeHandoverRequestAcknowledgeTransfer(r.Transfer); err == nil && r.State == link.Prepared {
			s.forwardTo5GS(r, ack, answer)
		} else if err == nil {
			s.arrive(r, ack, answer)
		}
	}
	if err != nil {
		s.Problem("session %d is not handed over: %v", s.psi, err)
		answer(link.HandoverUpdated{})
	}
}

// relay has the UPF make forwarding tunnels, if there is anything to forward.
func (s *session) relay(r link.RelayRequest, then func(from []link.FlowEnd)) {
	if len(r.To) == 0 {
		then(nil)
		return
	}
	s.smf.upf.Relay.Ask(s.smf.node, s.UE, r, func(created link.RelayCreated) { then(created.From) })
}

// asFlows and asBearers give the same ends their other names. Those that have none are left out.
func (s *session) asFlows(ends []link.BearerEnd) (flows []link.FlowEnd) {
	for _, f := range s.allFlows() {
		if i := slices.IndexFunc(ends, func(end link.BearerEnd) bool { return end.EBI == f.ebi }); i >= 0 {
			flows = append(flows, link.FlowEnd{QFI: f.QFI, Tunnel: ends[i].Tunnel})
		}
	}
	return flows
}

func asBearers(flows []flow, ends []link.FlowEnd) (bearers []link.BearerEnd) {
	for _, end := range ends {
		if i := find(flows, end.QFI); i >= 0 && flows[i].ebi != 0 {
			bearers = append(bearers, link.BearerEnd{EBI: flows[i].ebi, Tunnel: end.Tunnel})
		}
	}
	return bearers
}

// command tells a source in 5GS where to forward.
func command(to []link.FlowEnd) link.HandoverUpdated {
	var transfer ngap.HandoverCommandTransfer
	for _, end := range to {
		transfer.Forwarding, transfer.Flows = end.Tunnel, append(transfer.Flows, end.QFI)
	}
	b, err := transfer.Encode()
	return link.HandoverUpdated{Accepted: err == nil, Transfer: b}
}

// TS 23.502 §4.9.1.3.2 step 11, and §4.11.1.2.2.2 steps 11 to 13.
func (s *session) forwardTo5GS(r link.HandoverUpdate, ack *ngap.HandoverRequestAcknowledgeTransfer, answer func(link.HandoverUpdated)) {
	request, flows := link.RelayRequest{FromBearers: r.FromEPS != nil}, s.allFlows()
	for _, f := range ack.Flows {
		if f.Forward && !ack.Forwarding.IsZero() {
			request.To = append(request.To, link.FlowEnd{QFI: f.QFI, Tunnel: ack.Forwarding})
		}
	}
	if r.FromEPS != nil {
		s.relay(request, func(from []link.FlowEnd) {
			answer(link.HandoverUpdated{Accepted: true, Forwarding: asBearers(flows, from)})
		})
	} else if source, err := ngap.DecodeHandoverRequiredTransfer(r.Required); err == nil && source.DirectForwarding {
		answer(command(request.To))
	} else {
		s.relay(request, func(from []link.FlowEnd) { answer(command(from)) })
	}
}

// TS 23.502 §4.11.1.2.1 step 10.
func (s *session) forwardToEPS(to []link.BearerEnd, answer func(link.HandoverUpdated)) {
	s.relay(link.RelayRequest{To: s.asFlows(to), ToBearers: true}, func(from []link.FlowEnd) { answer(command(from)) })
}

// TS 23.502 §4.9.1.3.3 steps 7 to 11, and §4.11.1.2.2.3 steps 7 to 9.
func (s *session) arrive(r link.HandoverUpdate, ack *ngap.HandoverRequestAcknowledgeTransfer, answer func(link.HandoverUpdated)) {
	done := func() { answer(link.HandoverUpdated{Accepted: true}) }
	if from := r.FromEPS; from != nil {
		s.move(from.AMF, nil, from.Context, func() { s.up, s.downlink = activated, ack.Downlink }, done)
	} else {
		s.downlink = ack.Downlink
		s.program(false, done)
	}
	for _, f := range ack.Failed {
		s.dropFlow(f.QFI)
	}
}

// dropFlow takes from the UE a flow that the target has not admitted.
func (s *session) dropFlow(qfi qos.QFI) {
	if find(s.flows, qfi) >= 0 {
		s.enqueue(removal(qfi), func(qos.QFI, error) {})
	}
}

// TS 23.502 §4.9.1.2.2 steps 2 to 6.
func (s *session) switchPath(transfer []byte, answer func(link.HandoverUpdated)) error {
	request, err := ngap.DecodePathSwitchRequestTransfer(transfer)
	if err != nil {
		return err
	}
	ack, err := ngap.PathSwitchRequestAcknowledgeTransfer{}.Encode()
	if err != nil {
		return err
	}
	s.downlink = request.Downlink
	s.program(false, func() { answer(link.HandoverUpdated{Accepted: true, Transfer: ack}) })
	if !s.Busy() { // or else the RAN may be yet to hear of a flow
		for _, f := range s.flows {
			if !slices.Contains(request.Flows, f.QFI) {
				s.dropFlow(f.QFI)
			}
		}
	}
	return nil
}

// prepareForEPS is TS 23.502 §4.11.1.2.1 steps 2b, 4 and 5: each flow gets the uplink tunnel of its bearer, for as long
// as the handover can last.
func (f *SMF) prepareForEPS(r link.CreateSession, answer func(link.SessionCreated)) {
	s := f.movable(r.Existing, r.IMSI)
	if s == nil {
		answer(noSuchSession)
		return
	}
	s.StartFor(timer.HandoverOverall, f.node.Duration(timer.HandoverPreparation)+f.node.Duration(timer.HandoverOverall), func() { s.program(false, nil) })
	s.program(false, s.describe(answer))
}

// TS 23.401 §5.5.1.2.2 step 8.
func (f *SMF) createForwarding(_ string, r link.CreateForwarding, answer func(link.ForwardingCreated)) {
	s := f.sessions[r.Context]
	if s == nil || s.state != active {
		answer(link.ForwardingCreated{})
		return
	}
	flows := s.allFlows()
	s.relay(link.RelayRequest{To: s.asFlows(r.To), FromBearers: true, ToBearers: true}, func(from []link.FlowEnd) {
		answer(link.ForwardingCreated{From: asBearers(flows, from)})
	})
}

// TS 23.401 §5.5.1.1.2 steps 2 to 5 and §5.5.1.2.2 steps 15 to 17; TS 23.502 §4.11.1.2.1 steps 13 to 17.
func (f *SMF) switchBearers(_ string, r link.SwitchBearers, answer func(link.BearersSwitched)) {
	done := func() { answer(link.BearersSwitched{Accepted: true}) }
	s, from := f.sessions[r.Context], r.From5GS
	if from != nil {
		s = f.movable(from.Existing, from.IMSI)
	}
	switch {
	case s == nil || s.state != active:
		answer(link.BearersSwitched{})
	case from != nil:
		admitted := func(ebi ident.EBI) bool {
			return slices.ContainsFunc(r.Downlink, func(end link.BearerEnd) bool { return end.EBI == ebi })
		}
		s.loseFlows(func(f flow) bool { return !admitted(f.ebi) })
		s.move(nil, from.MME, from.Context, func() { s.takeTunnels(r.Downlink) }, done)
	default:
		s.forgetTunnels()
		s.takeTunnels(r.Downlink)
		s.program(false, done)
	}
}
