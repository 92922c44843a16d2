package ran

import (
	"errors"

	"github.com/cellrig/cellrig/internal/radio"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto/mobility"
)

var errNoContext = errors.New("no connection can be re-established under that identity")

// Reestablish takes a request on a new link (TS 38.331 and TS 36.331 §5.3.7). The UE's context is this station's, or is
// fetched over Xn or X2. Failing both, it calls otherwise.
func (c *Connection) Reestablish(r mobility.ReestablishmentRequest, otherwise func()) {
	s := c.station
	switch source := s.sourceOf(r); {
	case c.state != accessing || c.Busy():
	case source == nil:
		otherwise()
	case source.peer == &s.peer:
		if !s.recall(r, c.Cell.Known, func(p *sim.Proc, old *Connection) { old.takeOver(p, c) }) {
			otherwise()
		}
	case s.Neighbours.Route != Direct || s.Full():
		otherwise()
	default:
		c.Enqueue(func(p *sim.Proc) {
			if !c.retrieve(p, source, r) && !p.Aborted() {
				otherwise()
			}
		})
	}
}

func (s *Station) sourceOf(r mobility.ReestablishmentRequest) *Neighbour {
	return s.Neighbours.find(func(n *Neighbour) bool { return n.RAT == s.kind.RAT && n.PCI == r.PCI })
}

// recall runs recovery on the connection that a request names, ending its handover if it has one. It reports false if
// there is none, or if the UE may have missed a change of its bearers.
func (s *Station) recall(r mobility.ReestablishmentRequest, in *Neighbour, recovery func(*sim.Proc, *Connection)) bool {
	cell := s.own(s.sourceOf(r))
	if cell == nil {
		return false
	}
	c := cell.granted[r.CRNTI]
	if c == nil || c.state != connected || c.Cell != cell || c.crnti != r.CRNTI || c.releasing || !c.SRB.Secure() || len(c.Tunnels) == 0 {
		return false
	}
	input, err := radio.ShortMACInput(in.RAT, r.PCI, in.identity(), r.CRNTI)
	if err != nil || !c.SRB.Keys().VerifyShortMACI(input, uint16(r.ShortMAC)) {
		c.Problem("a request to re-establish the connection fails its integrity check")
		return false
	}
	run := func(p *sim.Proc) { recovery(p, c) }
	if d := c.leaving; d != nil {
		if d.recovery = run; c.Deliver(interruption{ErrReturned}) {
			return true
		}
		d.recovery = nil
	}
	if c.Busy() {
		return false
	}
	c.Enqueue(run)
	return true
}

// takeOver moves the connection to the link on which its UE has asked for it.
func (c *Connection) takeOver(p *sim.Proc, asker *Connection) {
	asker.state, asker.Cell.granted[asker.crnti] = gone, c
	asker.SRB.HandTo(c)
	_ = c.reestablish(p, asker, c.keyFor(asker.Cell.Known), c.drbs()) // a failure has had it released
}

func (c *Connection) reestablish(p *sim.Proc, asker *Connection, key Hop, had []radio.DRB) error {
	b, err := c.newBerth(asker.Cell, key)
	b.crnti = asker.crnti
	if c.moveIn(asker.SRB.Link, b); err == nil {
		command, isComplete := c.rrc.Reestablishment(key.NCC)
		_, err = c.Exchange(p, command, isComplete)
	}
	if err == nil {
		err = c.change(p, c.resumption(c.Cell, had))
	}
	if err != nil {
		c.RequestRelease(err)
		return err
	}
	c.settle()
	return nil
}

// retrieve is TS 38.300 §9.2.3.3 at the new station. It reports false if that gets no context.
func (c *Connection) retrieve(p *sim.Proc, source *Neighbour, r mobility.ReestablishmentRequest) bool {
	s := c.station
	talk := s.open(c, source.peer)
	defer talk.close()
	answer, _ := p.Exchange(timer.Response, func() { talk.send(retrieveRequest{r, c.Cell.Known}) }, sim.Either[retrieveResponse, refusal])
	context, ok := answer.(retrieveResponse)
	if !ok || s.coreNamed(context.core) == nil {
		return false
	}
	c.Profile, c.Core, c.state = context.Profile, s.coreNamed(context.core), settingUp
	c.enrol()
	adopted := c.adopt(context.ueContext)
	if len(c.Tunnels) == 0 {
		c.Lost()
		return true
	}
	c.hold()
	talk.send(adopted.forwarding)
	if c.reestablish(p, c, context.key, adopted.had) == nil {
		c.switchPath(p, talk, adopted.refused)
	}
	return true
}

// onRetrieveRequest is the same at the old one.
func (s *Station) onRetrieveRequest(talk dialogue, r retrieveRequest) {
	surrender := func(p *sim.Proc, c *Connection) {
		_ = c.depart(p, func() error { // a failure has it released
			talk.join(c)
			defer talk.close()
			c.Command(nil, ErrLeftDirect)
			talk.send(retrieveResponse{c.context(r.cell)})
			to, err := c.Await(p, timer.HandoverOverall, sim.Is[forwardingAddresses])
			if err != nil {
				return err
			}
			return c.handOn(p, talk, to.(forwardingAddresses))
		})
	}
	if !s.recall(r.ReestablishmentRequest, r.cell, surrender) {
		talk.send(refusal{"RetrieveUEContextFailure", errNoContext})
	}
}
