package amf

import (
	"slices"

	"github.com/cellrig/cellrig/internal/core"
	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/naseps"
	"github.com/cellrig/cellrig/proto/ngap"
)

// session is the AMF's routing entry for a PDU session, which the SMF owns.
type session struct {
	context       link.SMContext
	slice         ident.SNSSAI
	psi           ident.PSI
	ebis          naseps.EBISet
	emergency     bool
	announcing    bool // the UE may not yet have the answer to its request
	downlinkWaits bool
	up            upState
}

// upState says what the RAN has of a session on the current connection.
type upState uint8

const (
	down upState = iota
	comingUp
	up
)

func (u *ueContext) findSession(match func(*session) bool) *session {
	if i := slices.IndexFunc(u.sessions, match); i >= 0 {
		return u.sessions[i]
	}
	return nil
}

func (u *ueContext) awaitsRAN() bool {
	return u.findSession(func(s *session) bool { return s.up == comingUp }) != nil
}

func (u *ueContext) session(psi ident.PSI) *session {
	return u.findSession(func(s *session) bool { return s.psi == psi })
}

// TS 24.501 §5.4.5.2.
func (u *ueContext) onTransport(m *nas5gs.ULNASTransport) {
	a := u.amf
	switch s := u.session(m.PSI); {
	case m.PayloadType != nas5gs.PayloadSM:
		u.Problem("there is nobody to take a payload of type %v", m.PayloadType)
	case !u.Registered() || len(u.allowed) == 0 || m.PSI == 0 || m.PSI > ident.MaxPSI:
		u.notForwarded(m)
	case m.RequestType == nas5gs.RequestInitial || m.RequestType == nas5gs.RequestInitialEmergency:
		u.createSession(m)
	case s == nil:
		u.notForwarded(m)
	default:
		a.smf.Update.Send(a.node, u.UE, link.UpdateSMContext{Context: s.context, N1: m.Payload})
	}
}

// TS 24.501 §5.4.5.3.1 e).
func (u *ueContext) notForwarded(m *nas5gs.ULNASTransport) {
	u.send(&nas5gs.DLNASTransport{PayloadType: m.PayloadType, Payload: m.Payload, PSI: m.PSI, Cause: nas5gs.CausePayloadNotForwarded})
}

// TS 23.502 §4.3.2.2.1 steps 2 and 3.
func (u *ueContext) createSession(m *nas5gs.ULNASTransport) {
	a := u.amf
	// The UE has no session of this identity, whatever the network thought (TS 24.501 §5.4.5.2.5).
	same := func(s *session) bool { return s.psi == m.PSI }
	if u.releaseSessions(same); u.other() != nil {
		u.other().releaseSessions(same)
	}
	dnn := m.DNN
	if dnn == "" && len(u.subscription.Networks) > 0 {
		dnn = u.subscription.Networks[0]
	}
	slice := u.defaultSlice(dnn)
	if m.SNSSAI != nil {
		slice = *m.SNSSAI
	}
	if !slices.Contains(u.allowed, slice) {
		u.Problem("session %d asks for slice %v, and the UE is allowed %v", m.PSI, slice, u.allowed)
		u.notForwarded(m)
		return
	}
	a.lastContext++
	s := &session{context: a.lastContext, psi: m.PSI, slice: slice, emergency: m.RequestType == nas5gs.RequestInitialEmergency, announcing: true}
	u.sessions = append(u.sessions, s)
	a.smf.Create.Send(a.node, u.UE, link.CreateSMContext{
		Context: s.context, AMF: &a.n11, IMSI: u.IMSI, PSI: s.psi, DNN: dnn, Slice: slice, Emergency: s.emergency,
		Interworking: u.interworks(), N1: m.Payload,
	})
}

// defaultSlice picks the first allowed slice that offers the data network, or else the first.
func (u *ueContext) defaultSlice(dnn ident.DNN) ident.SNSSAI {
	for _, n := range u.amf.config.Networks {
		if n.Name.Is(dnn) {
			if offered := common(u.allowed, n.Slices); len(offered) > 0 {
				return offered[0]
			}
		}
	}
	return u.allowed[0]
}

// releaseSessions ends sessions with no word to the UE (TS 23.502 §4.3.4.2 step 1c).
func (u *ueContext) releaseSessions(which func(*session) bool) {
	a := u.amf
	u.sessions = slices.DeleteFunc(u.sessions, func(s *session) bool {
		if !which(s) {
			return false
		}
		a.smf.Release.Send(a.node, u.UE, link.ReleaseSMContext{Context: s.context})
		if s.up != down {
			if transfer, err := (ngap.ReleaseCommandTransfer{Cause: ngap.CauseNormalRelease}).Encode(); err == nil {
				u.releaseInRAN(s, nil, transfer)
			}
		}
		return true
	})
}

func (u *ueContext) releaseInRAN(s *session, nas, transfer []byte) {
	s.up = down
	u.conn.send(&ngap.SessionReleaseCommand{NAS: nas, Sessions: []ngap.SessionTransfer{{PSI: s.psi, Transfer: transfer}}})
}

func (a *AMF) onSessionReleased(_ string, m link.SMContextReleased) {
	if u, _ := a.findSession(m.IMSI, m.Context); u != nil {
		u.sessions = slices.DeleteFunc(u.sessions, func(s *session) bool { return s.context == m.Context })
	}
}

// TS 23.502 §4.2.3.3 steps 3a to 4b.
func (a *AMF) onTransfer(ue string, t link.N1N2Transfer) {
	unreachable := func(error) {
		a.smf.Update.Send(a.node, ue, link.UpdateSMContext{Context: t.Context, Unreachable: true})
	}
	u, s := a.findSession(t.IMSI, t.Context)
	if s == nil {
		return // the SMF is being told that the session has gone
	}
	own := func(other *session) bool { return other == s }
	if t.N1 != nil {
		u.Reach(core.Errand[*ueContext]{Failed: unreachable, Run: func(u *ueContext) {
			// The last word on a session is still passed on, unless the UE has begun another under its identity.
			if now := u.session(s.psi); now == s || now == nil {
				u.deliver(s, t, now == s)
			}
		}})
		return
	}
	if t.N2.Type != link.SetupRequest {
		if u.conn != nil {
			u.deliver(s, t, true)
		}
		return
	}
	s.downlinkWaits = true
	u.Reach(core.Errand[*ueContext]{
		Failed: func(err error) {
			s.downlinkWaits = false
			unreachable(err)
		},
		Run: func(u *ueContext) {
			if s.downlinkWaits && u.findSession(own) != nil {
				u.deliver(s, t, true)
			}
		},
	})
}

// deliver passes on a transfer from the SMF. What it asks of the RAN is left out if the RAN is not in a state for it.
func (u *ueContext) deliver(s *session, t link.N1N2Transfer, alive bool) {
	c := u.conn
	var nas []byte
	if t.N1 != nil {
		s.announcing = s.announcing && t.N2.Type == link.SetupRequest && s.up == down // until the RAN has answered
		nas = u.outbound(&nas5gs.DLNASTransport{PayloadType: nas5gs.PayloadSM, Payload: t.N1, PSI: s.psi})
	}
	if t.N2.Type == link.SetupRequest {
		s.downlinkWaits = false
	}
	switch kind := t.N2.Type; {
	case kind == link.SetupRequest && s.up == down && alive:
		s.up = comingUp
		c.setUp(nil, []ngap.SessionSetup{{PSI: s.psi, Slice: s.slice, NAS: nas, Transfer: t.N2.Transfer}})
	case kind == link.ModifyRequest && s.up != down:
		c.send(&ngap.SessionModifyRequest{Sessions: []ngap.SessionModify{{PSI: s.psi, NAS: nas, Transfer: t.N2.Transfer}}})
	case kind == link.ReleaseCommand && s.up != down:
		u.releaseInRAN(s, nas, t.N2.Transfer)
	default:
		c.sendNAS(nas)
	}
}

// relay passes the RAN's answers to the SMF.
func (u *ueContext) relay(kind link.N2Type, answers []ngap.SessionTransfer) {
	for _, answer := range answers {
		s := u.session(answer.PSI)
		if s == nil {
			continue
		}
		if kind == link.SetupResponse || kind == link.SetupFailure {
			if s.up != comingUp {
				continue // it has been deactivated since
			}
			if s.up, s.announcing = up, false; kind == link.SetupFailure {
				s.up = down
			}
		}
		u.amf.smf.Update.Send(u.amf.node, u.UE, link.UpdateSMContext{Context: s.context, N2: link.N2Info{Type: kind, Transfer: answer.Transfer}})
	}
}

// failActivations tells the SMF that the user planes being set up will not come.
func (u *ueContext) failActivations() {
	var all []ngap.SessionTransfer
	for _, s := range u.sessions {
		all = append(all, ngap.SessionTransfer{PSI: s.psi})
	}
	u.relay(link.SetupFailure, all)
}
