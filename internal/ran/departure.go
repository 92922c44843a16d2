package ran

import (
	"errors"
	"fmt"

	"github.com/cellrig/cellrig/internal/radio"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto"
)

// How a handover ends at its source, other than well. Each kind of station puts them in its protocol's terms.
var (
	ErrInterrupted = errors.New("the core has begun to change the UE's bearers")
	ErrReturned    = errors.New("the UE has asked to re-establish its connection")
	ErrNotPrepared = errors.New("the target did not answer in time")
	ErrNotArrived  = errors.New("the UE did not arrive at the target in time")
)

// Why the UE is no longer on a link that has not failed.
var (
	ErrLeftDirect  = errors.New("the UE has been handed over to another station")
	ErrLeftViaCore = errors.New("the UE has been handed over through the core")
)

// Reason is why a UE is handed over.
type Reason uint8

// The reasons.
const (
	ForRadio Reason = iota
	ForOperator
	ForVoice
)

// maxInterruptions is how often a handover gives way to the core's procedures before it fails.
const maxInterruptions = 16

// wish is for a UE to go to the first of some cells that will have it.
type wish struct {
	targets       []*Neighbour
	route         Route
	why           Reason
	interruptions int
	done          func(error)
}

// departure is a handover under way at its source.
type departure struct {
	within    bool // the station
	commanded bool
	// recovery is what the UE's coming back asks for, before anything else is done on the connection.
	recovery func(*sim.Proc)
}

// interruption ends a wait of a departure.
type interruption struct{ error }

func (interruption) MessageName() string { return "interruption" }

// HandOver sends a UE to a cell, and calls done once it has left or the attempt has failed.
func (s *Station) HandOver(ue, cell string, route Route, done func(error)) {
	c, target := s.byName[ue], s.Neighbours.find(func(n *Neighbour) bool { return n.Name == cell })
	switch {
	case c == nil || c.rrc == nil:
		done(ErrNotConnected)
	case target == nil:
		done(fmt.Errorf("%s is no neighbour of %s", cell, c.Cell.Name))
	default:
		c.pursue(&wish{targets: []*Neighbour{target}, route: route, why: ForOperator, done: done})
	}
}

func (c *Connection) pursue(w *wish) {
	c.Enqueue(func(p *sim.Proc) {
		err := errors.New("the UE reports no cell to go to")
		for ; len(w.targets) > 0; w.targets = w.targets[1:] {
			target := w.targets[0]
			if err = c.depart(p, func() error { return c.handOver(p, target, w) }); err == nil {
				break
			}
			if err == ErrInterrupted && w.interruptions < maxInterruptions {
				w.interruptions++
				c.pursue(w)
				return
			}
			if c.Problem("the handover to %s failed: %v", target.Name, err); p.Aborted() || err == ErrReturned {
				break
			}
		}
		w.done(err)
	})
}

func (c *Connection) depart(p *sim.Proc, steps func() error) error {
	d := &departure{}
	c.leaving = d
	err := steps()
	c.leaving = nil
	switch {
	case d.recovery != nil:
		d.recovery(p)
	case err == ErrNotArrived:
		c.RequestRelease(err)
	}
	return err
}

// obstacle returns why the UE cannot be handed over at all (TS 38.331 and TS 36.331 §5.3.1.2).
func (c *Connection) obstacle(to *Neighbour, route Route) error {
	switch otherRAT := to.RAT != c.Cell.RAT; {
	case !c.OnAir() || c.releasing:
		return ErrNotConnected
	case !c.SRB.Secure() || len(c.Tunnels) == 0:
		return errors.New("the UE has no data radio bearer")
	case to.TAI.PLMN != c.Cell.TAI.PLMN:
		return fmt.Errorf("%s is of another PLMN", to.Name)
	case otherRAT && !c.station.Neighbours.InterSystem:
		return errors.New("there is no N26")
	case otherRAT && route == Direct:
		return errors.New("a handover to the other system can only go through the core")
	}
	return nil
}

func (c *Connection) handOver(p *sim.Proc, to *Neighbour, w *wish) error {
	s := c.station
	if err := c.obstacle(to, w.route); err != nil {
		return err
	}
	if c.queued > 0 {
		return ErrInterrupted
	}
	if c.draining() {
		if _, err := c.Await(p, timer.Response, sim.Is[drained]); err != nil {
			return err
		}
	}
	switch cell := s.own(to); {
	case cell != nil && w.route != ViaCore:
		return c.moveWithin(p, cell)
	case to.RAT == c.Cell.RAT && (w.route == Direct || w.route == 0 && s.Neighbours.Route == Direct):
		return c.handOverDirect(p, to)
	}
	return c.rrc.HandOverViaCore(p, to, w.why)
}

// moveWithin is a handover between two cells of this station, of which the core hears nothing.
func (c *Connection) moveWithin(p *sim.Proc, cell *Cell) error {
	if err := c.reserve(cell, c.keyFor(cell.Known)); err != nil {
		return err
	}
	defer c.unreserve()
	c.leaving.within = true
	command, isComplete := c.rrc.Reconfiguration(c.sync(c.drbs()))
	c.Command(command, ErrLost)
	if _, err := c.Await(p, timer.HandoverOverall, isComplete); err != nil {
		return err
	}
	c.settle()
	return nil
}

// Await is a wait of the source's, which the UE's return ends too, or a request of the core's before the command.
func (c *Connection) Await(p *sim.Proc, id timer.ID, accept func(proto.Message) bool) (proto.Message, error) {
	m, err := p.Wait(id, func(m proto.Message) bool { return sim.Is[interruption](m) || accept(m) })
	switch i, interrupted := m.(interruption); {
	case interrupted:
		return nil, i.error
	case p.Aborted():
		return nil, ErrLost
	case err != nil && c.leaving.commanded:
		return nil, ErrNotArrived
	case err != nil:
		return nil, ErrNotPrepared
	}
	return m, nil
}

// Command stops the bearers and sends the UE off. From now on it is absent for that reason.
func (c *Connection) Command(m proto.Message, absent error) {
	if c.suspend(); m != nil {
		c.SendRRC(m)
	}
	c.Stop(timer.Inactivity)
	c.leaving.commanded, c.absent = true, absent
}

// Relay is Command for the target's own message, as its container holds it.
func (c *Connection) Relay(container []byte, absent error) error {
	m, err := radio.UnpackCommand(c.Cell.RAT, container)
	if err != nil {
		return fmt.Errorf("the target's command: %w", err)
	}
	c.Command(m, absent)
	return nil
}

// AwaitRelease is the last wait of the source. All is well if it is told to let the UE go.
func (c *Connection) AwaitRelease(p *sim.Proc) error {
	if _, err := c.Await(p, timer.HandoverOverall, func(proto.Message) bool { return false }); err != ErrLost || !c.releasing {
		return err
	}
	return nil
}

func (c *Connection) preparing() bool { return c.leaving != nil && !c.leaving.commanded }

// Serve runs a procedure of the core's that changes bearers. A handover that is being prepared is cancelled, and
// tried again after it (TS 38.413 and TS 36.413 §8.4.1.2).
func (c *Connection) Serve(procedure func(*sim.Proc)) {
	c.queued++
	c.Enqueue(func(p *sim.Proc) {
		c.queued--
		procedure(p)
	})
	if c.preparing() {
		c.Deliver(interruption{ErrInterrupted})
	}
}

// Dismiss obeys an order to let the UE go. That waits its turn, unless the turn is a handover's between stations. What
// waited behind that fails first, so that the core can send it to the UE's next station.
func (c *Connection) Dismiss(release func()) {
	if c.state != expected && (c.leaving == nil || c.leaving.within) {
		c.InTurn(release)
		return
	}
	c.releasing = true
	c.Abort()
	release()
}
