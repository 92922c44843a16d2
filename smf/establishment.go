package smf

import (
	"encoding/binary"
	"errors"
	"fmt"
	"net/netip"
	"slices"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/pool"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/nasie"
	"github.com/cellrig/cellrig/proto/qos"
)

// rejection ends a procedure with a 5GSM cause for the UE and a reason for the operator. ESM numbers the
// causes alike.
type rejection struct {
	cause  nas5gs.SMCause
	reason string
}

func (r *rejection) Error() string { return fmt.Sprintf("%v: %s", r.cause, r.reason) }

func reject(cause nas5gs.SMCause, format string, args ...any) error {
	return &rejection{cause, fmt.Sprintf(format, args...)}
}

func causeOf(err error) nas5gs.SMCause {
	if r, ok := errors.AsType[*rejection](err); ok {
		return r.cause
	}
	return nas5gs.SMCauseNetworkFailure
}

func (f *SMF) create(ue string, c link.CreateSMContext) {
	s := f.newSession(ue, c.IMSI, c.DNN, c.Emergency)
	s.psi, s.slice, s.interworking = c.PSI, c.Slice, c.Interworking
	s.serveBy(c.AMF, nil, c.Context)
	s.receive(c.N1)
}

func (s *session) onEstablishmentRequest(p *sim.Proc, req *nas5gs.SessionEstablishmentRequest) {
	if err := s.establish(p, req); err != nil && !p.Aborted() {
		s.Problem("session %d is rejected: %v", s.psi, err)
		s.refuse(&nas5gs.SessionEstablishmentReject{SMHeader: req.SMHeader, Cause: causeOf(err)})
	}
}

// TS 23.502 §4.3.2.2.1. The RAN's answer, steps 14 to 16, is that of any activation.
func (s *session) establish(p *sim.Proc, req *nas5gs.SessionEstablishmentRequest) error {
	if req.SSCMode > nas5gs.SSCMode1 {
		return reject(nas5gs.SMCauseUnsupportedSSCMode, "only SSC mode 1 is offered")
	}
	// 4.
	n, err := s.authorise(p)
	if err != nil {
		return err
	}
	if !s.emergency && !slices.Contains(n.Slices, s.slice) {
		return reject(nas5gs.SMCauseUnknownDNNInSlice, "%q is not in slice %v", n.Name, s.slice)
	}
	// 8 to 10.
	cause, err := s.provide(p, n, req.Type)
	if err != nil {
		return err
	}
	// TS 23.502 §4.11.1.4.1.
	if s.interworking && n.Interworking {
		if s.ebi, err = s.assignEBI(p); err != nil {
			return err
		}
	}
	// 11.
	s.state, s.accepting = active, req.PTI
	s.transfer(s.accept(req, cause), s.activate())
	return nil
}

// provide gives the session its addresses and its place in the UPF. The cause is set if it gets less than it asked for.
func (s *session) provide(p *sim.Proc, n *network, asked ident.SessionType) (nas5gs.SMCause, error) {
	f := s.smf
	kind, cause, err := n.selectType(asked)
	if err == nil {
		err = s.allocate(n, kind)
	}
	if err != nil {
		return 0, err
	}
	s.listForVoice(true)
	established, err := f.upf.Establish.Call(p, f.node, link.SessionEstablishment{
		SEID: s.seid, Reports: f.reports, Network: n.Name, IPv4: s.ipv4, IPv6: s.ipv6, Rules: s.rules(),
	})
	if s.uplink = established.Uplink; err == nil && s.uplink.IsZero() {
		err = reject(nas5gs.SMCauseInsufficientResources, "the UPF has no tunnel left")
	}
	return cause, err
}

func (s *session) authorise(p *sim.Proc) (*network, error) {
	f := s.smf
	if s.emergency {
		// An emergency session needs no subscription (TS 23.501 §5.16.4.1).
		if i := slices.IndexFunc(f.networks, func(n *network) bool { return n.Emergency }); i >= 0 {
			return f.networks[i], nil
		}
		return nil, reject(nas5gs.SMCauseServiceOptionNotSupported, "no data network serves emergency sessions")
	}
	i := slices.IndexFunc(f.networks, func(n *network) bool { return n.Name.Is(s.dnn) })
	if i < 0 {
		return nil, reject(nas5gs.SMCauseUnknownDNN, "there is no data network %q", s.dnn)
	}
	n := f.networks[i]
	subscription, err := f.hss.Subscription.Call(p, f.node, link.SubscriptionRequest{IMSI: s.imsi})
	if err == nil && !slices.ContainsFunc(subscription.Networks, n.Name.Is) {
		err = reject(nas5gs.SMCauseServiceOptionNotSubscribed, "IMSI %s does not subscribe to %q", s.imsi, n.Name)
	}
	if i := slices.IndexFunc(n.Slices, func(slice ident.SNSSAI) bool { return slices.Contains(subscription.Slices, slice) }); s.mme != nil && i >= 0 {
		s.slice, s.sliced = n.Slices[i], true
	}
	return n, err
}

// selectType returns the session's type and, if that is less than was asked for, why (TS 24.501 §6.4.1.3).
func (n *network) selectType(asked ident.SessionType) (ident.SessionType, nas5gs.SMCause, error) {
	offered, only := ident.IPv4v6, nas5gs.SMCause(0)
	if !n.IPv6.IsValid() {
		offered, only = ident.IPv4, nas5gs.SMCauseIPv4Only
	} else if !n.IPv4.IsValid() {
		offered, only = ident.IPv6, nas5gs.SMCauseIPv6Only
	}
	switch {
	case asked == 0:
		return offered, 0, nil
	case asked == ident.IPv4v6:
		return offered, only, nil
	case !asked.HasIPv4() && !asked.HasIPv6():
		return 0, 0, reject(nas5gs.SMCauseUnknownSessionType, "sessions of type %v are not offered", asked)
	case offered != ident.IPv4v6 && offered != asked:
		return 0, 0, reject(only, "%q has no %v", n.Name, asked)
	}
	return asked, 0, nil
}

func (s *session) allocate(n *network, kind ident.SessionType) error {
	s.network = n
	if kind.HasIPv4() {
		number, ok := n.freeIPv4.Take()
		if !ok {
			return reject(nas5gs.SMCauseInsufficientResources, "every address of %v is in use", n.IPv4)
		}
		s.ipv4 = pool.Address(n.IPv4, number)
	}
	if kind.HasIPv6() {
		number, ok := n.freeIPv6.Take()
		if !ok {
			return reject(nas5gs.SMCauseInsufficientResources, "every /64 of %v is in use", n.IPv6)
		}
		s.ipv6 = netip.PrefixFrom(pool.Address(n.IPv6, number), 64)
	}
	return nil
}

func (s *session) accept(req *nas5gs.SessionEstablishmentRequest, cause nas5gs.SMCause) *nas5gs.SessionEstablishmentAccept {
	n := s.network
	accept := &nas5gs.SessionEstablishmentAccept{
		SMHeader: req.SMHeader, Type: s.sessionType(), SSCMode: nas5gs.SSCMode1, AMBR: n.AMBR, Cause: cause, Address: s.address(),
		Rules: []nas5gs.QoSRule{s.defaultRule()}, Flows: []nas5gs.FlowDescription{s.defaultFlow().describe(nas5gs.FlowCreate)},
		EPSBearers: s.mapped(s.defaultFlow(), nas5gs.FlowCreate), PCO: req.PCO.Answer(n.Settings),
	}
	if !s.emergency {
		accept.SNSSAI, accept.DNN = new(s.slice), n.Name
	}
	return accept
}

func (s *session) address() nasie.Address {
	address := nasie.Address{IPv4: s.ipv4}
	if s.ipv6.IsValid() {
		// Any identifier but the router's will do, as the session has its prefix to itself.
		binary.BigEndian.PutUint64(address.InterfaceID[:], 2)
	}
	return address
}

func (s *session) defaultFlow() flow {
	return flow{Flow: s.network.Flow, ebi: s.ebi, uplink: s.uplink, downlink: s.downlink}
}

func (s *session) defaultRule() nas5gs.QoSRule {
	return nas5gs.QoSRule{
		ID: defaultRuleID, Operation: nas5gs.RuleCreate, Default: true, Precedence: defaultPrecedence, QFI: s.network.Flow.QFI,
		Filters: []qos.Filter{{ID: 1, Direction: qos.Bidirectional, MatchAll: true}},
	}
}
