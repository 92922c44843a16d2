package smf

import (
	"fmt"
	"net/netip"
	"slices"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/internal/trace"
	"github.com/cellrig/cellrig/proto/qos"
)

// voiceARP ranks a call above the default flows, and keeps others from taking its place.
var voiceARP = qos.ARP{Priority: 2, MayPreempt: true}

// Policy returns the services for the IMS. There is no PCF: the SMF grants what the P-CSCF asks for.
func (f *SMF) Policy() link.Policy {
	return link.Policy{
		Reserve: link.NewService(f.node, trace.Rx, f.reserve),
		Release: link.NewPort(f.node, trace.Rx, f.releaseVoice),
	}
}

// ReportTo says where the loss of a call's flow, or of a session with a P-CSCF, is reported. It is called while the
// network is wired.
func (f *SMF) ReportTo(lost link.Port[link.VoiceFlowLost]) { f.lost = &lost }

// voiceKey names the session that has an address: by all of an IPv4 one, and by the /64 of an IPv6 one.
func voiceKey(addr netip.Addr) netip.Prefix {
	prefix, _ := addr.Prefix(min(addr.BitLen(), 64))
	return prefix
}

// listForVoice lets the IMS find the session, or takes it off the list and tells the IMS so.
func (s *session) listForVoice(listed bool) {
	f := s.smf
	if f.lost == nil || s.network.Settings.PCSCF == nil {
		return
	}
	for _, addr := range []netip.Addr{s.ipv4, s.ipv6.Addr()} {
		switch {
		case !addr.IsValid():
		case listed:
			f.forVoice[voiceKey(addr)] = s
		default:
			delete(f.forVoice, voiceKey(addr))
			f.lost.Send(f.node, s.UE, link.VoiceFlowLost{UE: addr})
		}
	}
}

// TS 23.502 §4.13.6.1 step 2, and TS 23.401 §5.4.1 step 1.
func (f *SMF) reserve(_ string, r link.VoiceFlowRequest, answer func(link.VoiceFlowAnswer)) {
	s := f.forVoice[voiceKey(r.UE)]
	if s == nil || s.state != active {
		answer(link.VoiceFlowAnswer{Err: fmt.Errorf("no session has the address %v", r.UE)})
		return
	}
	voice := flow{Flow: qos.Flow{Class: qos.Voice, ARP: voiceARP, Guaranteed: r.Rates}, filters: r.Filters, call: r.Call, caller: r.UE}
	s.enqueue(change{operation: link.CreateBearer, flow: voice}, func(_ qos.QFI, err error) {
		if err != nil {
			s.Problem("the call gets no flow: %v", err)
		}
		answer(link.VoiceFlowAnswer{Err: err})
	})
}

// releaseVoice takes its turn behind the request for the flow.
func (f *SMF) releaseVoice(_ string, r link.VoiceFlowRelease) {
	s := f.forVoice[voiceKey(r.UE)]
	if s == nil {
		return
	}
	s.Enqueue(func(p *sim.Proc) {
		i := slices.IndexFunc(s.flows, func(f flow) bool { return f.call == r.Call })
		if i < 0 {
			return
		}
		s.editFlows(func(f *flow) {
			if f.call == r.Call {
				f.call = 0 // its end is no news
			}
		})
		c := removal(s.flows[i].QFI)
		if err := s.change(p, &c); err != nil && !p.Aborted() {
			s.Problem("the flow of a call that has ended is dropped locally: %v", err)
			s.put(c.QFI)
			s.program(false, nil)
		}
	})
}

// loseFlows drops flows with no word to the UE.
func (s *session) loseFlows(lost func(flow) bool) {
	s.flows = slices.DeleteFunc(slices.Clone(s.flows), func(f flow) bool {
		if lost(f) {
			s.reportLoss(f)
		}
		return lost(f)
	})
}

func (s *session) reportLoss(f flow) {
	if f.call != 0 {
		s.smf.lost.Send(s.smf.node, s.UE, link.VoiceFlowLost{Call: f.call, UE: f.caller})
	}
}
