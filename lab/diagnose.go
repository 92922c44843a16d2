package lab

import (
	"bytes"
	"errors"
	"fmt"
	"iter"
	"net/netip"
	"slices"

	"github.com/cellrig/cellrig/internal/ran"
	"github.com/cellrig/cellrig/lab/config"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/naseps"
	"github.com/cellrig/cellrig/proto/ngap"
	"github.com/cellrig/cellrig/proto/s1ap"
	"github.com/cellrig/cellrig/proto/security"
	"github.com/cellrig/cellrig/ue"
)

// A UE knows only the cause that it was sent. The lab has the config of both ends, so it can say which setting differs.

// Rejection is in the error of a command that the network refused. Its Cause is of the protocol's own type, such as
// nas5gs.Cause, or nil where the message has none.
type Rejection = ue.Rejection

// leaves yields the errors that errors.Join has put together.
func leaves(err error) iter.Seq[error] {
	return func(yield func(error) bool) {
		joined, ok := err.(interface{ Unwrap() []error })
		if !ok {
			_ = err != nil && yield(err)
			return
		}
		for _, part := range joined.Unwrap() {
			for leaf := range leaves(part) {
				if !yield(leaf) {
					return
				}
			}
		}
	}
}

// explain makes each failure a line with the UE's name and, if the config shows it, the cure.
func (u *UE) explain(err error) error {
	var lines []error
	for leaf := range leaves(err) {
		if cure := u.cure(leaf); cure != "" {
			leaf = fmt.Errorf("%w: %s", leaf, cure)
		}
		lines = append(lines, fmt.Errorf("%s: %w", u.name, leaf))
	}
	return errors.Join(lines...)
}

func (u *UE) cure(err error) string {
	rejection, _ := errors.AsType[*Rejection](err)
	session, _ := errors.AsType[*ue.SessionError](err)
	refused, _ := errors.AsType[*ue.SliceError](err)
	switch {
	case errors.Is(err, ue.ErrNoCell):
		return "those that it can hear (ues.cells) are off, barred, too weak or forbidden to it"
	case u.network.config.Core.Outside && rejection != nil:
		return u.outsideCure(in5GS(rejection.Cause))
	case u.network.config.Core.Outside:
		return ""
	case refused != nil:
		return u.sliceCure(refused.Refused)
	case rejection == nil:
		return ""
	case session != nil && rejection.Procedure == ue.Establishment:
		return u.sessionCure(session.Request, in5GS(rejection.Cause))
	}
	return u.registrationCure(in5GS(rejection.Cause))
}

// in5GS gives a cause of EPS the type of 5GS, which numbers alike those that a config can bring about.
func in5GS(cause fmt.Stringer) fmt.Stringer {
	switch c := cause.(type) {
	case naseps.Cause:
		return nas5gs.Cause(c)
	case naseps.SMCause:
		return nas5gs.SMCause(c)
	}
	return cause
}

func (u *UE) subscription() *config.Subscriber { return u.network.subscription(u.imsi) }

func (n *Network) subscription(imsi ident.IMSI) *config.Subscriber {
	for i, s := range n.config.Subscribers {
		if _, ok := s.Index(imsi); ok {
			return &n.config.Subscribers[i]
		}
	}
	return nil
}

// outsideCure can only say where to look, as the config of the other end is not ours.
func (u *UE) outsideCure(cause fmt.Stringer) string {
	switch cause {
	case nas5gs.CauseMACFailure:
		return fmt.Sprintf("the core has another K or OPc for %s; check ues.k and ues.opc, and put an OP under op", u.imsi)
	case nas5gs.CauseIllegalUE, nas5gs.CauseServicesNotAllowed, nas5gs.CausePLMNNotAllowed, nas5gs.CauseUEIdentityNotDerived, nas5gs.Cause(naseps.CauseAllServicesNotAllowed):
		return fmt.Sprintf("check that the core has the subscriber %s and serves PLMN %v", u.imsi, u.config.PLMN)
	case nas5gs.CauseNoSlicesAvailable:
		return "check ues.slices and gnbs.slices against the core's and the subscriber's"
	case nas5gs.CauseDNNNotInSlice, nas5gs.SMCauseUnknownDNN, nas5gs.SMCauseUnknownDNNInSlice, nas5gs.SMCauseServiceOptionNotSubscribed:
		return "check ues.sessions against the core's networks and the subscriber's"
	}
	return ""
}

func (u *UE) registrationCure(cause fmt.Stringer) string {
	c, own, s := u.network.config, u.config, u.subscription()
	switch {
	case cause == nas5gs.CausePLMNNotAllowed && !slices.Contains(c.Core.PLMNs, own.PLMN):
		return fmt.Sprintf("its home PLMN is %v and the core serves %v; change ues.imsi or plmn, or add it to core.plmns", own.PLMN, c.Core.PLMNs)
	case cause == nas5gs.CausePLMNNotAllowed:
		return u.network.foreignCell()
	case cause == nas5gs.CauseIllegalUE && own.SUCI.Scheme != ident.SchemeNull && !u.network.reveals(own.SUCI):
		return fmt.Sprintf("the network has no private key %d that fits its public key; change ues.suci or security.keys", own.SUCI.KeyID)
	case s == nil:
		return fmt.Sprintf("IMSI %s is not a subscriber; add it to subscribers, or change ues.imsi", u.imsi)
	case cause == nas5gs.CauseMACFailure && s.K != own.K:
		return fmt.Sprintf("its K is not that of subscriber %s; make ues.k and subscribers.k the same", u.imsi)
	case cause == nas5gs.CauseMACFailure && s.OPc != own.OPc:
		return fmt.Sprintf("its OPc is not that of subscriber %s; make ues.opc and subscribers.opc the same, and put an OP under op", u.imsi)
	case cause == nas5gs.CauseNon5GAuthentication:
		return "the separation bit is not set; make subscribers.amf 8000"
	case cause == nas5gs.CauseCongestion && c.Core.MME.Congestion > 0 && own.NASConfig.LowPriority:
		return "the MME refuses low-priority requests; unset core.mme.congestion or ues.nas_config.low_priority"
	case cause == nas5gs.CauseNoSlicesAvailable:
		return u.sliceCure(own.Slices)
	case cause == nas5gs.CauseSecurityCapabilitiesMismatch && (disjoint(own.Ciphering, c.Security.Ciphering) || disjoint(own.Integrity, c.Security.Integrity)):
		return fmt.Sprintf("it has %v and %v, and the network wants %v and %v; change ues.ciphering, ues.integrity or security",
			own.Ciphering, own.Integrity, c.Security.Ciphering, c.Security.Integrity)
	}
	return ""
}

func disjoint[T comparable](these, those []T) bool {
	return !slices.ContainsFunc(these, func(t T) bool { return slices.Contains(those, t) })
}

func (n *Network) foreignCell() string {
	for _, cell := range n.config.Cells {
		if !slices.Contains(n.config.Core.PLMNs, cell.PLMN) {
			return fmt.Sprintf("cell %s is of PLMN %v and the core serves %v; change cells.plmn or core.plmns", cell.Name, cell.PLMN, n.config.Core.PLMNs)
		}
	}
	return ""
}

func (n *Network) reveals(suci config.SUCI) bool {
	return slices.ContainsFunc(n.config.Security.Keys, func(private security.HomeKey) bool {
		public, err := security.PublicKey(private)
		// The first 32 octets after a point's format are the same whether or not it is compressed.
		return err == nil && private.ID == suci.KeyID && private.Scheme == suci.Scheme && bytes.Contains(suci.PublicKey, public.Key[len(public.Key)-32:])
	})
}

func (u *UE) sliceCure(asked []ident.SNSSAI) string {
	c, s := u.network.config, u.subscription()
	for _, slice := range asked {
		if !slices.Contains(c.Slices, slice) {
			return fmt.Sprintf("it asks for slice %v and the core serves %v; change the UE's slice, or add it to slices", slice, c.Slices)
		}
		if s != nil && !slices.Contains(s.Slices, slice) {
			return fmt.Sprintf("it asks for slice %v and subscribes to %v; change the UE's slice or subscribers.slices", slice, s.Slices)
		}
		for _, g := range c.GNBs {
			if !slices.Contains(g.Slices, slice) {
				return fmt.Sprintf("it asks for slice %v and %s has %v; change the UE's slice or gnbs.slices", slice, g.Name, g.Slices)
			}
		}
	}
	if len(asked) > 0 {
		return "it did not ask for that slice when it registered; add it to ues.slices"
	}
	return "it asks for no slice and has no default that is served here; set ues.slices or subscribers.default_slices"
}

func (u *UE) sessionCure(r ue.Request, cause fmt.Stringer) string {
	dn, s := u.network.dataNetwork(r.Network), u.subscription()
	switch {
	case r.Emergency && cause == nas5gs.SMCauseServiceOptionNotSupported:
		return "no network serves emergency sessions; set networks.emergency"
	case r.Emergency:
	case dn == nil && cause == nas5gs.SMCauseUnknownDNN:
		var names []ident.DNN
		for _, other := range u.network.config.Networks {
			names = append(names, other.Name)
		}
		return fmt.Sprintf("the core has %q; ask for one of those in ues.sessions, or add it to networks", names)
	case dn == nil:
	case cause == nas5gs.SMCauseUnknownDNNInSlice:
		return fmt.Sprintf("that network is in slices %v; change networks.slices, or ask for one of them in ues.slices", dn.Slices)
	case cause == nas5gs.SMCauseServiceOptionNotSubscribed && s != nil:
		return fmt.Sprintf("it subscribes to %q; add the network to subscribers.networks", s.Networks)
	case cause == nas5gs.SMCauseInsufficientResources && dn.Congestion > 0 && u.config.NASConfig.LowPriority:
		return "that network refuses low-priority requests; unset networks.congestion, or ask at normal priority"
	case cause == nas5gs.SMCauseIPv4Only:
		return "that network has no IPv6; change the type in ues.sessions, or set networks.ipv6"
	case cause == nas5gs.SMCauseIPv6Only:
		return "that network has no IPv4; change the type in ues.sessions, or set networks.ipv4"
	}
	return ""
}

func (n *Network) explainSetup(s *station, err error) error {
	var lines []error
	for leaf := range leaves(err) {
		lines = append(lines, n.explainRefusal(s, leaf))
	}
	return errors.Join(lines...)
}

func (n *Network) explainRefusal(s *station, err error) error {
	var plmns []ident.PLMN
	var tacs []ident.TAC
	for _, cell := range s.f.Cells {
		plmns, tacs = append(plmns, cell.TAI.PLMN), append(tacs, cell.TAI.TAC)
	}
	const wrongPLMN = "%w: it broadcasts PLMN %v and the %s serves %v; change cells.plmn or core.plmns"
	switch refusal, ok := errors.AsType[*ran.SetupError](err); {
	case !ok:
	case n.config.Core.Outside && s.slices == nil:
		err = fmt.Errorf("%w: it offers PLMN %v and TAC %v; check plmn and cells against the core's", err, slices.Compact(plmns), slices.Compact(tacs))
	case n.config.Core.Outside:
		err = fmt.Errorf("%w: it offers PLMN %v, TAC %v and slices %v; check plmn, cells and slices against the core's", err, slices.Compact(plmns), slices.Compact(tacs), s.slices)
	case refusal.Cause == ngap.CauseUnknownPLMN:
		err = fmt.Errorf(wrongPLMN, err, slices.Compact(plmns), "AMF", n.config.Core.PLMNs)
	case refusal.Cause == s1ap.CauseUnknownPLMN:
		err = fmt.Errorf(wrongPLMN, err, slices.Compact(plmns), "MME", n.config.Core.PLMNs)
	case refusal.Cause == ngap.CauseSliceNotSupported:
		err = fmt.Errorf("%w: it has slices %v and the AMF serves %v; change gnbs.slices or slices", err, s.slices, n.config.Slices)
	}
	return fmt.Errorf("%s: %w", s.node.Name(), err)
}

func (n *Network) dataNetwork(name ident.DNN) *config.Network {
	return n.findNetwork(func(dn config.Network) bool { return dn.Name.Is(name) })
}

func (n *Network) networkOf(addr netip.Addr) *config.Network {
	return n.findNetwork(func(dn config.Network) bool { return dn.IPv4.Contains(addr) || dn.IPv6.Contains(addr) })
}

func (n *Network) findNetwork(match func(config.Network) bool) *config.Network {
	if i := slices.IndexFunc(n.config.Networks, match); i >= 0 {
		return &n.config.Networks[i]
	}
	return nil
}
