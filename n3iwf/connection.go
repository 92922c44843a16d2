package n3iwf

import (
	"errors"
	"slices"
	"sync/atomic"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/nwu"
	"github.com/cellrig/cellrig/internal/radio"
	"github.com/cellrig/cellrig/internal/ran"
	"github.com/cellrig/cellrig/internal/ran/ng"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto/ike"
	"github.com/cellrig/cellrig/proto/ngap"
	"github.com/cellrig/cellrig/proto/qos"
)

// connection is one UE's IKE SA with its NGAP association.
type connection struct {
	ng.Connection
	sa      *nwu.Responder
	bearers *bearers
	secure  bool
}

// accept takes a UE's first NAS message (TS 23.502 §4.12.2.2 step 6).
func (n *N3IWF) accept(sa *nwu.Responder, access ike.AccessParameters, nas []byte) nwu.User {
	if n.Full() && access.Cause != ngap.EstablishmentEmergency {
		return nil
	}
	c := &connection{sa: sa, bearers: &bearers{sa: sa}}
	c.Connection = n.core.Associate(n.Connect(sa.UE, n.cells[sa.Cell()], c.bearers, c), c)
	hints := ng.Hints{Slices: access.Slices}
	if !access.GUAMI.PLMN.IsZero() {
		hints.Registered = &access.GUAMI
	}
	c.SendInitial(&ngap.InitialUEMessage{NAS: nas, Cause: access.Cause, ContextRequested: true}, hints)
	return c
}

func (c *connection) NAS(pdu []byte) { c.Uplink(pdu) }

// TS 23.502 §4.12.4.2 steps 2 and 3.
func (c *connection) Ended(bool) { c.Lost() }

func (c *connection) Location() ngap.Location { return ngap.Location{N3IWF: c.sa.Peer()} }

func (c *connection) Transfer(nas []byte) { c.sa.SendNAS(nas) }

// TS 23.502 §4.12.2.2 steps 10 to 12.
func (c *connection) SetUp(p *sim.Proc, req *ngap.InitialContextSetupRequest) error {
	if c.secure {
		return errors.New("the IKE SA has already been authenticated")
	}
	err := c.await(p, func(done func()) { c.sa.Authenticate(req.Key, done) })
	c.secure = err == nil
	return err
}

func (c *connection) Admitting() bool { return c.secure }

// FallBack is never called, since NeedsFallback is false.
func (c *connection) FallBack() {}

// Voice stays on Wi-Fi.
func (c *connection) NeedsFallback(qos.Flow) bool { return false }

// Apply gives each flow a child SA of its own, and then passes on the NAS messages (TS 23.502 §4.12.5 steps 4 and 5,
// §4.12.6 and §4.12.7).
func (c *connection) Apply(p *sim.Proc, change *ng.Change) error {
	for _, b := range change.Add {
		flows := ike.QoSInfo{PSI: b.Session, QFIs: []qos.QFI{b.Flow.QFI}, Default: b.Default}
		var child *nwu.Child
		err := c.await(p, func(done func()) {
			c.sa.Create(flows, c.bearers.get(b.ID).sink, func(made *nwu.Child) { child = made; done() })
		})
		if err == nil && child == nil {
			err = errors.New("the UE refuses a child SA")
		}
		if err != nil {
			c.RequestRelease(err)
			return err
		}
		c.bearers.set(b.ID, bearer{c.bearers.get(b.ID).sink, child})
	}
	c.SendNAS(change.NAS...)
	return nil
}

// await waits for an IKE procedure. If the SA ends first, so does the wait.
func (c *connection) await(p *sim.Proc, begin func(done func())) error {
	if !c.OnAir() {
		return ran.ErrLost
	}
	err := p.Suspend(timer.IKESetup, begin)
	if errors.Is(err, sim.ErrAborted) {
		return ran.ErrLost
	}
	return err
}

// bearers is the connection's path: child SAs in the place of radio bearers.
type bearers struct {
	sa   *nwu.Responder
	byID atomic.Pointer[[]bearer] // replaced, never changed
}

type bearer struct {
	sink  radio.Sink
	child *nwu.Child // nil until the UE has agreed
}

func (b *bearers) get(id radio.DRB) bearer {
	if list := b.byID.Load(); list != nil && int(id) < len(*list) {
		return (*list)[id]
	}
	return bearer{}
}

func (b *bearers) set(id radio.DRB, to bearer) {
	var list []bearer
	if old := b.byID.Load(); old != nil {
		list = slices.Clone(*old)
	}
	list = append(list, make([]bearer, max(int(id)+1-len(list), 0))...)
	list[id] = to
	b.byID.Store(&list)
}

// Bind deletes the child SA of a bearer that is removed.
func (b *bearers) Bind(id radio.DRB, sink radio.Sink) {
	if child := b.get(id).child; child != nil {
		b.sa.Delete(child)
	}
	b.set(id, bearer{sink: sink})
}

func (b *bearers) SendPacket(id radio.DRB, qfi qos.QFI, p link.Packet) bool {
	child := b.get(id).child
	return child != nil && child.Send(qfi, p)
}

func (b *bearers) Close() { b.sa.Close() }
