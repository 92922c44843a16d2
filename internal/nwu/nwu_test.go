package nwu

import (
	"context"
	"math"
	"net/netip"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/radio"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/internal/testenv"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/ike"
	"github.com/cellrig/cellrig/proto/qos"
	"github.com/cellrig/cellrig/proto/security"
)

// ends are the users of both ends of one tunnel. Package n3iwf tests the procedures; these tests need the inside.
type ends struct {
	world    *sim.World
	ue       *Initiator
	n3iwf    *Responder
	child    *Child
	up, down chan struct{}
	released bool
	echoes   atomic.Int32
}

func (e *ends) Initial() []byte              { return []byte{0x7e} }
func (e *ends) NAS([]byte)                   {}
func (e *ends) Key() (security.Key256, bool) { return security.Key256{}, true }
func (e *ends) Sink(ident.PSI) radio.Sink    { return e }
func (e *ends) Changed()                     {}
func (e *ends) Packet(qos.QFI, link.Packet)  { e.echoes.Add(1) }

func (e *ends) Ended(released bool) {
	e.released = released
	close(e.down)
}

// mirror is the N3IWF's user, which sends each packet back.
type mirror struct{ *ends }

func (mirror) Ended(bool)                          {}
func (m mirror) Packet(qfi qos.QFI, p link.Packet) { m.child.Send(qfi, p) }

func connect(t *testing.T, world *sim.World) *ends {
	t.Cleanup(world.Close)
	e, fabric := &ends{world: world, up: make(chan struct{}), down: make(chan struct{})}, link.NewFabric(world)
	ue, station := fabric.NewNode("ue1", netip.Addr{}), fabric.NewNode("n3iwf1", netip.MustParseAddr("127.0.0.20"))
	certificate, key, err := NewCertificate("n3iwf1", world.Epoch(), station.Random())
	if err != nil {
		t.Fatal(err)
	}
	gateway := NewGateway(station, GatewayConfig{Certificate: certificate, Key: key}, func(r *Responder, _ ike.AccessParameters, _ []byte) User {
		e.n3iwf = r
		r.Authenticate(security.Key256{}, func() {
			r.Create(ike.QoSInfo{PSI: 1, Default: true}, mirror{e}, func(c *Child) {
				e.child = c
				ue.Post(func() { close(e.up) })
			})
		})
		return mirror{e}
	})
	signal := radio.Signal{N3IWF: station.Addr(), Cell: &radio.Cell{Station: station, AccessPoint: &radio.AccessPoint{Gateway: gateway}}}
	ue.Post(func() {
		e.ue = Initiate(ue, "ue1", signal, InitiatorConfig{Trusted: certificate, Epoch: world.Epoch()}, e)
	})
	e.wait(t, e.up)
	return e
}

func (e *ends) wait(t *testing.T, done chan struct{}) {
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	if err := e.world.Wait(ctx, done); err != nil {
		t.Fatal(err)
	}
}

func (e *ends) send() bool { return e.ue.SendPacket(1, 1, link.PacketOf(make([]byte, 100))) }

func TestInRealTimePacketsFlowFromSeveralGoroutinesUntilARelease(t *testing.T) {
	e := connect(t, sim.NewReal(timer.Defaults()))
	var senders sync.WaitGroup
	for range 4 {
		senders.Go(func() {
			for n := 0; n < 2000 && e.send(); n++ {
				if n == 200 {
					e.n3iwf.host.node.Post(e.n3iwf.Close)
				}
			}
		})
	}
	senders.Wait()
	if e.wait(t, e.down); !e.released || e.send() || e.echoes.Load() == 0 {
		t.Fatalf("released is %v after %d echoes", e.released, e.echoes.Load())
	}
	if drops := e.n3iwf.gateway.Drops(); drops.Integrity+drops.Malformed+drops.Policy > 0 {
		t.Fatalf("packets were damaged: %+v", drops)
	}
}

func TestAChildSAThatHasUsedUpItsSequenceNumbersEndsTheTunnel(t *testing.T) {
	e := connect(t, sim.NewVirtual(timer.Defaults(), 1))
	e.ue.childSAs()[1].out.sequence = math.MaxUint32 - 1
	if !e.send() || e.send() {
		t.Fatal("the last number was not used, or one was used after it")
	}
	if e.wait(t, e.down); e.released || e.echoes.Load() != 1 {
		t.Fatalf("released is %v after %d echoes", e.released, e.echoes.Load())
	}
}

func TestChildSAsPastTheLimitAreRefused(t *testing.T) {
	if !testenv.Capped(t, 64) {
		return
	}
	e := connect(t, sim.NewVirtual(timer.Defaults(), 1))
	const asked = 200
	answers, done := 0, make(chan struct{})
	e.n3iwf.host.node.Post(func() {
		for range asked {
			e.n3iwf.Create(ike.QoSInfo{PSI: 2}, mirror{e}, func(*Child) {
				if answers++; answers == asked {
					close(done)
				}
			})
		}
	})
	if e.wait(t, done); len(e.ue.childSAs()) != 64 || len(e.n3iwf.childSAs()) != 64 || !e.send() {
		t.Errorf("the UE has %d child SAs, and the N3IWF %d", len(e.ue.childSAs()), len(e.n3iwf.childSAs()))
	}
}
