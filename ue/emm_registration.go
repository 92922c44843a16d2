package ue

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/naseps"
	"github.com/cellrig/cellrig/proto/nasie"
)

func (e *emm) registration(kind registrationKind, paged bool) (proto.Message, error) {
	if kind == initial {
		return e.attachRequest()
	}
	return e.updateRequest(kind, paged), nil
}

func (e *emm) identity() naseps.MobileIdentity {
	if e.guti.IsZero() {
		return naseps.MobileIdentity{Type: naseps.IdentityIMSI, IMSI: e.usim.imsi}
	}
	return naseps.MobileIdentity{Type: naseps.IdentityGUTI, GUTI: e.guti}
}

// §5.5.1.2.2. An APN waits until it can be ciphered, and the options go with it (§6.5.1.2).
func (e *emm) attachRequest() (proto.Message, error) {
	c, err := e.firstContext()
	if err != nil {
		return nil, err
	}
	s := e.newSession(c)
	s.transaction = e.establishment(s)
	connect := *s.transaction.request.(*naseps.PDNConnectivityRequest)
	if connect.APN != "" {
		connect.InformationTransfer, connect.APN, connect.PCO = true, "", nil
	}
	req := &naseps.AttachRequest{
		Type: naseps.EPSAttach, KSI: e.ksi(), Identity: e.identity(), Capability: e.capability(), AdditionalSecurity: e.additionalCapability(),
		LastVisitedTAI: e.lastVisited, Priority: e.mmPriority(false), Voice: voicePreference(),
	}
	if !e.guti.IsZero() {
		req.OldGUTIType = naseps.NativeGUTI
	}
	req.ESM, err = naseps.Encode(&connect)
	return req, err
}

func voicePreference() *naseps.VoicePreference {
	return &naseps.VoicePreference{Domain: naseps.VoiceIMSOnly, DataCentric: true}
}

// firstContext returns the context whose session comes with the attach. A UE that wants none takes the network's default.
func (e *emm) firstContext() (c *dataContext, err error) {
	for _, c := range e.contexts {
		if !c.Emergency && (!e.overriding() || e.overrides(c)) && e.mayAskFor(c) {
			return c, nil
		}
	}
	if c = e.findContext(func(c *dataContext) bool { return c.implicit }); c == nil {
		if c, err = e.define(0, Request{}); err != nil {
			return nil, err
		}
	}
	c.implicit, err = true, e.sessionBar(c)
	c.wanted = err == nil
	return c, err
}

// §5.5.1.2.4.
func (e *emm) onAttachAccept(accept *naseps.AttachAccept) (expected bool) {
	activate, ok := containedIn(accept.ESM).(*naseps.ActivateDefaultBearerRequest)
	if !ok || e.state != registeredInitiated && (!e.isRegistered() || accept.GUTI != e.guti) {
		return false
	}
	if e.state == registeredInitiated {
		e.onAccept(accept.GUTI, accept.TAIs, cmp.Or(accept.T3412Extended, accept.T3412), accept.T3402, accept.Features)
	}
	answer := e.activateDefault(activate)
	if _, accepted := answer.(*naseps.ActivateDefaultBearerAccept); !accepted {
		e.failAttempt(errors.New("the default bearer of the attach cannot be used"))
		e.deregister() // §5.5.1.2.6 j)
		return true
	}
	esm, _ := naseps.Encode(answer) // it is a header and no more
	e.send(&naseps.AttachComplete{ESM: esm})
	return true
}

func containedIn(esm []byte) naseps.Message {
	m, _ := naseps.Decode(esm, nasie.FromNetwork)
	return m
}

func (e *emm) onAccept(guti ident.GUTI, areas []ident.TAI, periodic, longRetry nasie.Timer, features *naseps.NetworkFeatures) {
	e.onRegistered(areas, periodic, longRetry)
	e.lastVisited, e.extendedService = e.tai, features != nil && features.ExtendedServiceRequest
	e.setGUTI(cmp.Or(guti, e.guti))
}

// §5.5.1.2.5 and §5.5.1.2.6 d). The session's own reject is the better explanation.
func (e *emm) onAttachReject(reject *naseps.AttachReject, genuine bool) (expected bool) {
	if e.state != registeredInitiated {
		return false
	}
	r := e.refusal(Attach, reject.Cause, reject.T3346, genuine)
	if genuine {
		e.longRetry = reject.T3402
	}
	if refused, ok := containedIn(reject.ESM).(*naseps.PDNConnectivityReject); ok && genuine {
		if s := e.transactionOf(refused.PTI); s != nil {
			err := &Rejection{Establishment, refused.Cause}
			s.onRejected(err, nas5gs.SMCause(refused.Cause), refused.BackOff)
			r.err = &SessionError{s.context.Request, err}
		}
	}
	e.onRegistrationRejected(r)
	return true
}

// §5.5.3.2.2.
func (e *emm) updateRequest(kind registrationKind, paged bool) *naseps.TAURequest {
	req := &naseps.TAURequest{
		Type: naseps.PeriodicUpdate, Active: e.hasUplink() || e.hasSignalling() || e.voice.inCall(), KSI: e.ksi(), OldGUTI: e.guti,
		OldGUTIType: naseps.NativeGUTI, LastVisitedTAI: e.lastVisited, BearerStatus: e.bearerStatus(), Priority: e.mmPriority(paged),
	}
	if kind != periodicUpdate {
		req.Type, req.Capability, req.AdditionalSecurity, req.Voice = naseps.NormalUpdate, e.capability(), e.additionalCapability(), voicePreference()
	}
	if e.moving() {
		req.KSI, req.OldGUTI, req.AdditionalGUTI = nasie.MappedKSI(e.mm.ksi().Value()), e.guti5G.ToEPS(), e.guti
		req.UEStatus = &naseps.UEStatus{MMRegistered: true}
	}
	return req
}

// proof returns the TRACKING AREA UPDATE REQUEST by which the MME knows a UE that registers in 5GS (TS 24.501 §5.5.1.3.2).
func (e *emm) proof() []byte {
	plain, err := naseps.Encode(&naseps.TAURequest{Type: naseps.NormalUpdate, KSI: e.ksi(), OldGUTI: e.guti})
	if err != nil || e.security == nil {
		return plain
	}
	return e.security.Seal(naseps.Integrity, plain)
}

// §5.5.3.2.4.
func (e *emm) onUpdateAccept(accept *naseps.TAUAccept) (expected bool) {
	if r := e.request; e.state == updateInitiated {
		e.onAccept(accept.GUTI, accept.TAIs, cmp.Or(accept.T3412Extended, accept.T3412), accept.T3402, accept.Features)
		if accept.BearerStatus != nil {
			e.keepBearers(*accept.BearerStatus)
		}
		if req, ok := r.message.(*naseps.TAURequest); ok && r.fromIdle && !req.Active && len(e.conn.bearers) == 0 {
			e.awaitRelease(true) // §5.3.1.2.1 b)
		}
	} else if !e.isRegistered() || accept.GUTI != e.guti {
		return false
	} else if accept.TAIs != nil {
		e.areas = accept.TAIs // it may answer a request that a handover had the UE repeat
	}
	if !accept.GUTI.IsZero() {
		e.send(&naseps.TAUComplete{})
	}
	return true
}

// onGUTIReallocation is §5.4.1.3. A UE that is detaching ignores the command (§5.5.2.2.4 e)).
func (e *emm) onGUTIReallocation(command *naseps.GUTIReallocationCommand) {
	if e.state == deregisteredInitiated {
		return
	}
	if e.setGUTI(command.GUTI); command.TAIs != nil {
		e.areas = command.TAIs
	}
	e.send(&naseps.GUTIReallocationComplete{})
}

// §5.5.2.2.1.
func (e *emm) deregistration(switchOff bool) (proto.Message, error) {
	return &naseps.DetachRequest{Type: naseps.EPSDetach, SwitchOff: switchOff, KSI: e.ksi(), Identity: e.identity()}, nil
}

// onDetachRequest is §5.5.2.3.2. One that is only about non-EPS services changes nothing, and during an attach or an update
// has no answer (§5.5.1.2.6 g), §5.5.3.2.6 f)).
func (e *emm) onDetachRequest(req *naseps.NetworkDetachRequest) {
	nonEPS := req.Type == naseps.NetworkIMSIDetach || req.Type != naseps.ReattachRequired && req.Cause == naseps.CauseIMSIUnknown
	if nonEPS && e.registering() {
		return
	}
	if e.send(&naseps.NetworkDetachAccept{}); !nonEPS {
		r := e.refusal(Attach, req.Cause, nasie.Timer{}, true)
		r.err = fmt.Errorf("%w (%v)", errDeregistered, req.Cause)
		e.onDeregistered(req.Type == naseps.ReattachRequired, r)
	}
}
