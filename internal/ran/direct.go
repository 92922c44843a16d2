package ran

import (
	"errors"
	"slices"

	"github.com/cellrig/cellrig/internal/radio"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/internal/timer"
)

// handOverDirect is the source's part of TS 38.300 §9.2.3.2.1 and TS 36.300 §10.1.2.1.1.
func (c *Connection) handOverDirect(p *sim.Proc, to *Neighbour) (err error) {
	talk := c.station.open(c, to.peer)
	defer talk.close()
	defer func() {
		if _, refused := errors.AsType[refusal](err); err != nil && !refused {
			talk.send(handoverCancel{})
		}
	}()
	talk.send(handoverRequest{to, c.context(to)})
	answer, err := c.Await(p, timer.HandoverPreparation, sim.Either[handoverAcknowledge, refusal])
	if r, refused := answer.(refusal); refused {
		return r
	} else if err != nil {
		return err
	}
	ack := answer.(handoverAcknowledge)
	if err := c.Relay(ack.command, ErrLeftDirect); err != nil {
		return err
	}
	return c.handOn(p, talk, ack.forwarding)
}

// handOn gives the next station the state of the bearers and their packets, until it has the UE's path.
func (c *Connection) handOn(p *sim.Proc, talk dialogue, to forwardingAddresses) error {
	talk.send(statusTransfer(c.Status()))
	for t, b := range c.AllBearers() {
		b.Forward(to[t.ID])
	}
	return c.AwaitRelease(p)
}

func (c *Connection) context(to *Neighbour) ueContext {
	context := ueContext{Profile: c.Profile, core: c.Core.peer.Name, coreID: c.CoreID, key: c.keyFor(to)}
	for _, t := range c.Tunnels {
		tunnel := tunnelContext{id: t.ID, slice: t.Slice, uplink: *t.uplink.Load()}
		for _, b := range t.Bearers {
			tunnel.bearers = append(tunnel.bearers, b.BearerConfig)
		}
		context.tunnels = append(context.tunnels, tunnel)
	}
	return context
}

func (s *Station) coreNamed(name string) *Core {
	if i := slices.IndexFunc(s.cores, func(c *Core) bool { return c.peer.Name == name && c.Offer != nil }); i >= 0 {
		return s.cores[i]
	}
	return nil
}

// adoption is what a station has made of the tunnels of another's UE.
type adoption struct {
	forwarding forwardingAddresses
	had        []radio.DRB
	refused    []uint8
}

func (c *Connection) adopt(context ueContext) adoption {
	a, served := adoption{forwarding: forwardingAddresses{}}, c.station.kind.Slices
	c.CoreID = context.coreID
	for _, from := range context.tunnels {
		var t *Tunnel
		if served == nil || slices.Contains(served, from.slice) {
			t = c.NewTunnel(from.id, from.uplink)
		}
		for _, b := range from.bearers {
			if a.had = append(a.had, b.DRB); t != nil {
				t.Add(b)
			}
		}
		if t == nil {
			a.refused = append(a.refused, from.id)
			continue
		}
		t.Slice, a.forwarding[t.ID] = from.slice, t.AcceptForwarding()
	}
	return a
}

// onHandoverRequest is the target's part.
func (s *Station) onHandoverRequest(talk dialogue, request handoverRequest) {
	c, err := s.Expect(talk.ue, s.coreNamed(request.core), s.own(request.cell), request.Profile, request.key)
	if err != nil {
		talk.send(refusal{"HandoverPreparationFailure", err})
		return
	}
	adopted := c.adopt(request.ueContext)
	command, err := c.Invite(adopted.had, nil, func(p *sim.Proc) { c.switchPath(p, talk, adopted.refused) })
	if err != nil {
		c.ReleaseRadio()
		talk.send(refusal{"HandoverPreparationFailure", err})
		return
	}
	talk.join(c)
	c.Enqueue(func(*sim.Proc) { talk.close() })
	talk.send(handoverAcknowledge{command, adopted.forwarding})
}

// switchPath has the core send to this station, and then lets the source go. Until then the UE's NAS messages wait.
func (c *Connection) switchPath(p *sim.Proc, source dialogue, refused []uint8) {
	c.switching = true
	defer func() { c.switching = false }()
	released, err := c.rrc.SwitchPath(p, refused)
	if err != nil {
		c.Problem("the path switch failed: %v", err)
		c.ReleaseRadio()
		return
	}
	source.send(contextRelease{})
	c.AwaitEndMarkers()
	var change Change
	for _, id := range released {
		if t := c.Tunnel(id); t != nil {
			change.Release = append(change.Release, t.DRBs()...)
			t.Close()
		}
	}
	if change.Release != nil {
		_ = c.change(p, change) // the resources are free whatever the UE does
	}
}

// Upward does work that passes something of the UE's to the core, once that knows the connection.
func (c *Connection) Upward(work func()) {
	if c.switching {
		c.InTurn(work)
	} else if c.KnownToCore {
		work()
	}
}
