package lab

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/cellrig/cellrig/internal/core"
	"github.com/cellrig/cellrig/internal/ran"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/lterrc"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/naseps"
	"github.com/cellrig/cellrig/proto/nrrrc"
	"github.com/cellrig/cellrig/proto/qos"
	"github.com/cellrig/cellrig/proto/testloop"
	"github.com/cellrig/cellrig/smf"
	"github.com/cellrig/cellrig/ue"
)

// Subscriber is a UE as the operator sees it: its commands start in the network, which pages the UE if need be.
// Each works in 5GS and in EPS, where a dedicated flow is a dedicated bearer.
type Subscriber struct {
	network *Network
	imsi    ident.IMSI
	ue      *UE // nil for a UE of another process
}

// Subscriber returns the network's side of the UE.
func (u *UE) Subscriber() Subscriber { return Subscriber{u.network, u.imsi, u} }

// Subscriber returns the network's side of any UE, one of another process included. Those go by names such as
// imsi-001010000000001.
func (n *Network) Subscriber(name string) (Subscriber, error) {
	u, err := n.UE(name)
	if err == nil {
		return u.Subscriber(), nil
	}
	digits, ok := strings.CutPrefix(name, core.VisitorName(""))
	s := Subscriber{network: n, imsi: ident.IMSI(digits)}
	if !ok || !n.listens() || n.subscription(s.imsi) == nil {
		return Subscriber{}, err
	}
	return s, nil
}

func (s Subscriber) explain(err error) error {
	switch {
	case s.ue != nil:
		return s.ue.explain(err)
	case err != nil:
		return fmt.Errorf("%s: %w", core.VisitorName(s.imsi), err)
	}
	return nil
}

// Cause is the number of a NAS cause, such as 36 for a regular deactivation. Zero leaves it to the network.
type Cause uint8

// mobility is the AMF or the MME.
type mobility interface {
	Deregister(imsi ident.IMSI, again bool, cause uint8, done func(error))
	ReallocateGUTI(ident.IMSI, func(error))
	RequestIMEISV(ident.IMSI, func(ident.IMEISV, error))
	CloseLoop(ident.IMSI, time.Duration, func(error))
	OpenLoop(ident.IMSI, func(error))
	Inject(ident.IMSI, proto.Message) error
	Release(ident.IMSI, func(error))
	Restart()
	Announce(proto.Message) error
	Visitors() ([]core.StationStatus, []core.Visitor)
	Counts() (registered, connections int)
}

// mobilities returns the AMF and the MME, or none.
func (n *Network) mobilities() []function[mobility] {
	if n.config.Core.Outside {
		return nil
	}
	return []function[mobility]{{n.amf.node, n.amf.f}, {n.mme.node, n.mme.f}}
}

// wherever gives a command to the AMF and, if the UE is not registered there, to the MME.
func (s Subscriber) wherever(command func(mobility, func(error)), done func(error)) {
	both := s.network.mobilities()
	both[0].do(func(f mobility) {
		command(f, func(err error) {
			if errors.Is(err, core.ErrNotRegistered) {
				both[1].do(func(f mobility) { command(f, done) })
			} else {
				done(err)
			}
		})
	})
}

func (s Subscriber) act(start func(done func(error))) Action {
	return Action{operate(s, func(done func(struct{}, error)) { start(func(err error) { done(struct{}{}, err) }) })}
}

func operate[T any](s Subscriber, start func(done func(T, error))) *Result[T] {
	r := newResult[T](s.network)
	done := func(value T, err error) { r.end(value, s.explain(err)) }
	if s.network.config.Core.Outside {
		done(*new(T), ErrOutside)
	} else {
		start(done)
	}
	return r
}

func (s Subscriber) atSMF(network ident.DNN, command func(*smf.SMF, smf.Target, func(error))) Action {
	return s.act(func(done func(error)) {
		s.network.smf.do(func(f *smf.SMF) { command(f, smf.Target{IMSI: s.imsi, Network: network}, done) })
	})
}

// Deregister ends the UE's registration. With again, the UE is told to register anew.
func (s Subscriber) Deregister(again bool, cause Cause) Action {
	return s.act(func(done func(error)) {
		s.wherever(func(f mobility, done func(error)) { f.Deregister(s.imsi, again, uint8(cause), done) }, done)
	})
}

// ReallocateGUTI gives the UE a new temporary identity.
func (s Subscriber) ReallocateGUTI() Action {
	return s.act(func(done func(error)) {
		s.wherever(func(f mobility, done func(error)) { f.ReallocateGUTI(s.imsi, done) }, done)
	})
}

// RequestIMEISV asks the UE which device it is.
func (s Subscriber) RequestIMEISV() *Result[ident.IMEISV] {
	return operate(s, func(end func(ident.IMEISV, error)) {
		var answer ident.IMEISV
		s.wherever(func(f mobility, done func(error)) {
			f.RequestIMEISV(s.imsi, func(imeisv ident.IMEISV, err error) {
				answer = imeisv
				done(err)
			})
		}, func(err error) { end(answer, err) })
	})
}

// Release has the core release the UE's connection, and ends when the UE is idle.
func (s Subscriber) Release() Action {
	return s.act(func(done func(error)) {
		s.wherever(func(f mobility, done func(error)) { f.Release(s.imsi, done) }, done)
	})
}

// CloseLoop puts the UE in test mode and closes its loop in mode B: it returns each IP packet that it gets, unchanged.
// Those that come within the delay of the first are held until then. The delay is in whole seconds, up to 255.
func (s Subscriber) CloseLoop(delay time.Duration) Action {
	if delay < 0 || delay > testloop.MaxDelay || delay%time.Second != 0 {
		return s.network.failed(invalidf("the delay must be whole seconds, from 0 to %d", testloop.MaxDelay/time.Second))
	}
	return s.setLoop(true, func(f mobility, done func(error)) { f.CloseLoop(s.imsi, delay, done) })
}

// OpenLoop opens the loop and ends the test mode.
func (s Subscriber) OpenLoop() Action {
	return s.setLoop(false, func(f mobility, done func(error)) { f.OpenLoop(s.imsi, done) })
}

// setLoop has the user plane let the UE's looped packets through for as long as there can be any.
func (s Subscriber) setLoop(closing bool, command func(mobility, func(error))) Action {
	allow := func(on bool, then func()) {
		s.network.smf.do(func(f *smf.SMF) { f.SetLoopback(s.imsi, on, then) })
	}
	return s.act(func(done func(error)) {
		allow(true, func() {
			s.wherever(command, func(err error) { allow(closing && err == nil, func() { done(err) }) })
		})
	})
}

// AddFlow gives a session a dedicated QoS flow for the packets that pass the filters. The network picks a QFI if the
// flow has none.
func (s Subscriber) AddFlow(network ident.DNN, flow qos.Flow, filters ...qos.Filter) *Result[qos.QFI] {
	return operate(s, func(done func(qos.QFI, error)) {
		s.network.smf.do(func(f *smf.SMF) { f.AddFlow(smf.Target{IMSI: s.imsi, Network: network}, flow, filters, done) })
	})
}

// ModifyFlow changes the dedicated flow with that QFI. With a zero class it keeps its profile, and with no filters its filters.
func (s Subscriber) ModifyFlow(network ident.DNN, flow qos.Flow, filters ...qos.Filter) Action {
	return s.atSMF(network, func(f *smf.SMF, t smf.Target, done func(error)) { f.ModifyFlow(t, flow, filters, done) })
}

// RemoveFlow takes a dedicated QoS flow from a session.
func (s Subscriber) RemoveFlow(network ident.DNN, qfi qos.QFI) Action {
	return s.atSMF(network, func(f *smf.SMF, t smf.Target, done func(error)) { f.RemoveFlow(t, qfi, done) })
}

// ReleaseSession ends a session. In EPS, ending the last has the UE attach again.
func (s Subscriber) ReleaseSession(network ident.DNN, cause Cause) Action {
	own := cmp.Or(nas5gs.SMCause(cause), nas5gs.SMCauseRegularDeactivation)
	return s.atSMF(network, func(f *smf.SMF, t smf.Target, done func(error)) { f.Release(t, own, done) })
}

// ReleaseUserPlane takes away a session's radio bearers and tunnel, and leaves the UE connected. EPS has no such thing.
func (s Subscriber) ReleaseUserPlane(network ident.DNN) Action {
	return s.atSMF(network, (*smf.SMF).Deactivate)
}

// Inject sends a connected UE a NAS or RRC message that no procedure asked for, protected like any other.
func (s Subscriber) Inject(m proto.Message) Action {
	n := s.network
	via := 0
	switch m := m.(type) {
	case nas5gs.SMMessage:
		payload, err := nas5gs.Encode(m)
		if err != nil {
			return n.failed(err)
		}
		return s.Inject(&nas5gs.DLNASTransport{PayloadType: nas5gs.PayloadSM, Payload: payload, PSI: m.Header().PSI})
	case nrrrc.Message, lterrc.Message:
		if s.ue == nil {
			return n.failed(invalidf("the UE's RRC is in another process"))
		}
		return s.ue.act(func(d *ue.UE, done func(error)) {
			if cells := d.ConnectedCells(); cells != nil {
				n.cellNamed(cells[0]).station.do(func(station *ran.Station) { done(station.Inject(s.ue.name, m)) })
			} else {
				done(ran.ErrNotConnected)
			}
		})
	case naseps.Message:
		via = 1
	case nas5gs.Message:
	default:
		return n.failed(invalidf("%T is neither a NAS nor an RRC message", m))
	}
	return s.act(func(done func(error)) { n.mobilities()[via].do(func(f mobility) { done(f.Inject(s.imsi, m)) }) })
}
