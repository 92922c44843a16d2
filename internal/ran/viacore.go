package ran

import (
	"errors"
	"fmt"

	"github.com/cellrig/cellrig/internal/radio"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/mobility"
)

// Refusal is the core's no to a handover or a path switch.
type Refusal struct {
	Cause fmt.Stringer // of NGAP or S1AP
}

func (r Refusal) Error() string { return fmt.Sprintf("refused (%v)", r.Cause) }

// Requirement is a handover through the core, in the messages of NGAP or S1AP.
type Requirement struct {
	Required proto.Message
	IsAnswer func(proto.Message) bool
	// Execute commands the UE and has its packets forwarded, or else returns a Refusal.
	Execute func(answer proto.Message) error
	Cancel  func(why error) proto.Message
}

// Require is the source's part of TS 38.413 and TS 36.413 §8.4.1 and §8.4.5.
func (c *Connection) Require(p *sim.Proc, r Requirement) error {
	if c.queued > 0 {
		return ErrInterrupted
	}
	c.SendCore(r.Required)
	answer, err := c.Await(p, timer.HandoverPreparation, r.IsAnswer)
	if err == nil {
		err = r.Execute(answer)
	}
	if err == nil {
		err = c.AwaitRelease(p)
	}
	// A release, whoever asks for it, ends the handover in the core too.
	if _, refused := errors.AsType[Refusal](err); err != nil && !refused && err != ErrLost && err != ErrNotArrived {
		c.Cancelling = true
		c.SendCore(r.Cancel(err))
	}
	return err
}

// Source is what a UE has in its cell, beside its bearers, for the target's RRC.
type Source struct {
	Measurements    mobility.MeasConfig
	Algorithms      mobility.Algorithms
	CRNTI           mobility.CRNTI
	Reestablishment *mobility.ReestablishmentInfo
}

// Describe returns that, for a target on the same radio.
func (c *Connection) Describe(to *Neighbour) (Source, error) {
	keys := c.SRB.Keys()
	input, err := radio.ShortMACInput(to.RAT, c.Cell.PCI, to.identity(), c.crnti)
	return Source{
		Measurements: mobility.MeasConfig{Add: c.measurements(c.Cell).Add}, CRNTI: c.crnti,
		Algorithms:      mobility.Algorithms{Ciphering: keys.Ciphering, Integrity: keys.Integrity},
		Reestablishment: &mobility.ReestablishmentInfo{SourcePCI: c.Cell.PCI, ShortMAC: mobility.ShortMAC(keys.ShortMACI(input))},
	}, err
}

// Stayed returns how long the UE has been in its cell.
func (c *Connection) Stayed() sim.Time { return c.station.Node.Now() - c.since }
