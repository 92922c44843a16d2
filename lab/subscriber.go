package lab

import (
	"fmt"

	"github.com/cellrig/cellrig/amf"
	"github.com/cellrig/cellrig/gnb"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/nrrrc"
	"github.com/cellrig/cellrig/proto/qos"
	"github.com/cellrig/cellrig/smf"
	"github.com/cellrig/cellrig/ue"
)

// Subscriber is a UE as the operator sees it: its commands start in the network, which pages the UE if need be.
type Subscriber struct {
	ue *UE
}

// Subscriber returns the network's side of the UE.
func (u *UE) Subscriber() Subscriber { return Subscriber{u} }

// Cause is the number of a NAS cause, such as 36 for a regular deactivation. Zero leaves it to the network.
type Cause uint8

func (s Subscriber) ending(a Action) func(error) {
	return func(err error) { a.end(s.ue.explain(err)) }
}

func (s Subscriber) atAMF(command func(*amf.AMF, func(error))) Action {
	a := s.ue.network.newAction()
	s.ue.network.amf.do(func(f *amf.AMF) { command(f, s.ending(a)) })
	return a
}

func (s Subscriber) atSMF(network ident.DNN, command func(*smf.SMF, smf.Target, func(error))) Action {
	a := s.ue.network.newAction()
	s.ue.network.smf.do(func(f *smf.SMF) { command(f, smf.Target{IMSI: s.ue.imsi, Network: network}, s.ending(a)) })
	return a
}

// Deregister ends the UE's registration. With again, the UE is told to register anew.
func (s Subscriber) Deregister(again bool, cause Cause) Action {
	return s.atAMF(func(f *amf.AMF, done func(error)) { f.Deregister(s.ue.imsi, again, nas5gs.Cause(cause), done) })
}

// ReallocateGUTI gives the UE a new temporary identity.
func (s Subscriber) ReallocateGUTI() Action {
	return s.atAMF(func(f *amf.AMF, done func(error)) { f.ReallocateGUTI(s.ue.imsi, done) })
}

// RequestIMEISV asks the UE which device it is.
func (s Subscriber) RequestIMEISV() *Result[ident.IMEISV] {
	r := newResult[ident.IMEISV](s.ue.network)
	s.ue.network.amf.do(func(f *amf.AMF) {
		f.Identify(s.ue.imsi, nas5gs.IdentityIMEISV, func(identity nas5gs.MobileIdentity, err error) {
			r.end(identity.IMEISV, s.ue.explain(err))
		})
	})
	return r
}

// AddFlow gives a session a dedicated QoS flow for the packets that pass the filters. The network picks a QFI if the
// flow has none.
func (s Subscriber) AddFlow(network ident.DNN, flow qos.Flow, filters ...qos.Filter) *Result[qos.QFI] {
	r := newResult[qos.QFI](s.ue.network)
	s.ue.network.smf.do(func(f *smf.SMF) {
		f.AddFlow(smf.Target{IMSI: s.ue.imsi, Network: network}, flow, filters, func(qfi qos.QFI, err error) { r.end(qfi, s.ue.explain(err)) })
	})
	return r
}

// RemoveFlow takes a dedicated QoS flow from a session.
func (s Subscriber) RemoveFlow(network ident.DNN, qfi qos.QFI) Action {
	return s.atSMF(network, func(f *smf.SMF, t smf.Target, done func(error)) { f.RemoveFlow(t, qfi, done) })
}

// ReleaseSession ends a session.
func (s Subscriber) ReleaseSession(network ident.DNN, cause Cause) Action {
	if cause == 0 {
		cause = Cause(nas5gs.SMCauseRegularDeactivation)
	}
	return s.atSMF(network, func(f *smf.SMF, t smf.Target, done func(error)) { f.Release(t, nas5gs.SMCause(cause), done) })
}

// ReleaseUserPlane takes away a session's radio bearers and tunnel, and leaves the UE connected.
func (s Subscriber) ReleaseUserPlane(network ident.DNN) Action {
	return s.atSMF(network, (*smf.SMF).Deactivate)
}

// Inject sends a connected UE a NAS or RRC message that no procedure asked for, protected like any other.
func (s Subscriber) Inject(m proto.Message) Action {
	switch m := m.(type) {
	case nas5gs.SMMessage:
		payload, err := nas5gs.Encode(m)
		if err == nil {
			return s.Inject(&nas5gs.DLNASTransport{PayloadType: nas5gs.PayloadSM, Payload: payload, PSI: m.Header().PSI})
		}
		return s.ue.network.failed(err)
	case nas5gs.Message:
		return s.atAMF(func(f *amf.AMF, done func(error)) { done(f.Inject(s.ue.imsi, m)) })
	case nrrrc.Message:
		return s.ue.act(func(d *ue.UE, done func(error)) {
			if cell := s.ue.network.cellNamed(d.ConnectedCell()); cell != nil {
				cell.station.do(func(g *gnb.GNB) { done(g.Inject(s.ue.name, m)) })
			} else {
				done(gnb.ErrNotConnected)
			}
		})
	}
	return s.ue.network.failed(fmt.Errorf("%T is neither a NAS nor an RRC message", m))
}
