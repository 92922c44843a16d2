package amf

import (
	"slices"

	"github.com/cellrig/cellrig/internal/core"
	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/nasie"
	"github.com/cellrig/cellrig/proto/ngap"
)

// maxAllowedSlices is the length of an allowed NSSAI (TS 24.501 §9.11.3.37).
const maxAllowedSlices = 8

func rejectRegistration(cause nas5gs.Cause) proto.Message {
	return &nas5gs.RegistrationReject{Cause: cause}
}

// TS 23.502 §4.2.2.2.2.
func (u *ueContext) register(p *sim.Proc, req *nas5gs.RegistrationRequest) error {
	a, c := u.amf, u.conn
	update := req.Type == nas5gs.MobilityRegistration || req.Type == nas5gs.PeriodicRegistration
	switch {
	case !slices.Contains(a.config.PLMNs, c.TAI.PLMN):
		return core.Reject(nas5gs.CausePLMNNotAllowed, "the cell is of PLMN %v, the AMF serves %v", c.TAI.PLMN, a.config.PLMNs)
	case req.Type == nas5gs.EmergencyRegistration:
		return core.Reject(nas5gs.CauseServicesNotAllowed, "emergency registration is not offered")
	case update && req.EPSContainer != nil && !u.overWLAN():
		var err error
		if req, err = u.arrive(p, req); err != nil {
			return err
		}
	case update && u.IMSI == "":
		return core.Reject(nas5gs.CauseUEIdentityNotDerived, "%v is unknown", req.Identity.GUTI)
	}
	// 6 to 9. Keys are bound to the serving network, so a new PLMN needs new ones.
	if !c.Secured || u.security.Worn() || u.tai.PLMN != c.TAI.PLMN {
		var err error
		if req, err = u.secure(p, req); err != nil {
			return err
		}
	}
	if update && !u.Registered() {
		return core.Reject(nas5gs.CauseImplicitlyDeregistered, "IMSI %s is no longer registered", u.IMSI)
	}
	if !update {
		u.deregisterLocally()
		u.radioCapability = nil
	}
	// 14b.
	request := link.SubscriptionRequest{IMSI: u.IMSI, Serving: &a.ues.Cancel}
	accept := &nas5gs.RegistrationAccept{Features: a.features(), T3512: nasie.After(a.node.Duration(timer.T3512)), TAIs: []ident.TAI{c.TAI}}
	if u.overWLAN() {
		// A registration here stands beside one in EPS, and has no periodic update (TS 24.501 §5.3.7).
		request.Serving, accept.T3512, accept.Non3GPPTimer = nil, nasie.Timer{}, nasie.After(a.node.Duration(timer.Non3GPPDeregistration))
	}
	subscription, err := a.hss.Subscription.Call(p, a.node, request)
	if err != nil {
		return err
	}
	u.subscription = subscription
	if req.Type != nas5gs.PeriodicRegistration || u.allowed == nil {
		u.s1Capability = s1Capability(req)
		if accept.RejectedNSSAI, err = u.selectSlices(req); err != nil {
			return err
		}
	}
	// 17.
	accept.SessionStatus = u.synchronise(req.SessionStatus)
	sessions, failed, err := u.activateSessions(p, req.UplinkDataStatus)
	if err != nil {
		return err
	}
	// 21 and 22.
	u.tai = c.TAI
	u.holder().AssignTMSI()
	accept.GUTI, accept.AllowedNSSAI, accept.ReactivationResult = u.guti(), u.allowed, failed
	accept.Result.Access = u.registeredOn()
	u.Register()
	keep := req.FollowOn || len(sessions) > 0 || c.HasContext || u.overWLAN()
	if err := u.accept(p, accept, sessions, keep || c.wantsContext); err != nil {
		return err
	}
	if !update {
		u.send(&nas5gs.ConfigurationUpdateCommand{FullName: a.config.NetworkName})
	}
	// 23a.
	if !keep && !u.Awaited() {
		c.release(ngap.CauseNormalRelease)
		return nil
	}
	u.Serve()
	return nil
}

// accept sends REGISTRATION ACCEPT until the UE confirms its new identity. Both identities stay valid if it never
// does (TS 24.501 §5.5.1.2.8).
func (u *ueContext) accept(p *sim.Proc, accept *nas5gs.RegistrationAccept, sessions []ngap.SessionSetup, withContext bool) error {
	_, err := p.Exchange(timer.T3550, func() {
		if withContext {
			u.conn.setUp(u.outbound(accept), sessions)
			sessions = nil
		} else {
			u.send(accept)
		}
	}, sim.Is[*nas5gs.RegistrationComplete])
	if err == nil {
		u.holder().SettleTMSI(u.guti().TMSI)
	}
	return err
}

func (a *AMF) features() *nas5gs.NetworkFeatures {
	features := &nas5gs.NetworkFeatures{IMSVoice: a.config.Voice, IMSVoiceNon3GPP: a.config.Voice}
	if a.config.Emergency {
		features.Emergency = nas5gs.SupportedInNR
	}
	return features
}

// selectSlices sets the allowed NSSAI and returns the rejected one (TS 23.501 §5.15.5.2.1, TS 24.501 §5.5.1.2.4).
func (u *ueContext) selectSlices(req *nas5gs.RegistrationRequest) (rejected []nas5gs.RejectedSNSSAI, err error) {
	inPLMN := common(u.subscription.Slices, u.amf.config.Slices)
	here := common(inPLMN, u.conn.ran.slicesIn(u.conn.TAI))
	for _, s := range req.RequestedNSSAI {
		if !slices.Contains(inPLMN, s) {
			rejected = append(rejected, nas5gs.RejectedSNSSAI{SNSSAI: s, Cause: nas5gs.SliceNotInPLMN})
		} else if !slices.Contains(here, s) {
			rejected = append(rejected, nas5gs.RejectedSNSSAI{SNSSAI: s, Cause: nas5gs.SliceNotInArea})
		}
	}
	rejected = rejected[:min(len(rejected), maxAllowedSlices)]
	allowed := common(req.RequestedNSSAI, here)
	if len(allowed) == 0 {
		allowed = common(u.subscription.DefaultSlices, here)
	}
	if len(allowed) == 0 {
		return nil, core.Reject(nas5gs.CauseNoSlicesAvailable, "no slice that the UE asks for, and no default one, is available").
			With(&nas5gs.RegistrationReject{Cause: nas5gs.CauseNoSlicesAvailable, RejectedNSSAI: rejected})
	}
	u.allowed = allowed[:min(len(allowed), maxAllowedSlices)]
	u.releaseSessions(func(s *session) bool { return !s.emergency && !slices.Contains(u.allowed, s.slice) })
	return rejected, nil
}
