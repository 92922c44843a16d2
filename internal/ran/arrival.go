package ran

import (
	"errors"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/radio"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto/mobility"
	"github.com/cellrig/cellrig/proto/qos"
	"github.com/cellrig/cellrig/proto/security"
)

// Why a target refuses a UE.
var (
	ErrCellUnavailable = errors.New("the target cell is off the air or barred")
	ErrNoRoom          = errors.New("the target has no room for the UE")
	ErrNoBearer        = errors.New("the target admits none of the UE's bearers")
)

// Change is an RRC reconfiguration that no request of the core's has caused.
type Change struct {
	Measurements mobility.MeasConfig
	// Resume names every bearer. Those that the UE had have their PDCP re-established. If it is unknown which those are,
	// all are set up anew, in place of whatever it has.
	Resume  bool
	Had     []radio.DRB
	Release []radio.DRB
	Sync    *Sync
}

// Full reports whether the change replaces all that the UE has.
func (c Change) Full() bool { return c.Resume && c.Had == nil }

// Sync sends the UE to a cell.
type Sync struct {
	mobility.Target
	mobility.Algorithms
	NCC security.NCC
	// OtherSystem says that the UE's keys are to be mapped. From EPS, NAS is the AMF's container for that.
	OtherSystem bool
	NAS         []byte
}

// nowhere is the path of a UE that has not arrived.
type nowhere struct{}

func (nowhere) Bind(radio.DRB, radio.Sink)                      {}
func (nowhere) SendPacket(radio.DRB, qos.QFI, link.Packet) bool { return false }
func (nowhere) Close()                                          {}

// Expect returns the connection of a UE that is to be handed over to a cell, with that cell's key. The caller gives it
// tunnels and calls Invite, or else ReleaseRadio.
func (s *Station) Expect(ue string, core *Core, cell *Cell, profile Profile, key Hop) (*Connection, error) {
	if core == nil {
		return nil, errors.New("the target has not joined the UE's core")
	}
	if s.Full() {
		return nil, ErrNoRoom
	}
	c := s.newConnection(ue, cell)
	c.Profile, c.Core, c.state, c.absent = profile, core, expected, ErrLost
	if err := c.reserve(cell, key); err != nil {
		return nil, err
	}
	c.enrol()
	return c, nil
}

// resumption returns the change that follows the UE's coming to a cell.
func (c *Connection) resumption(cell *Cell, had []radio.DRB) Change {
	change := Change{Measurements: c.measurements(cell), Resume: true, Had: had}
	for _, id := range had {
		if c.bearer(id) == nil {
			change.Release = append(change.Release, id)
		}
	}
	return change
}

// sync returns the change that brings the UE to its berth.
func (c *Connection) sync(had []radio.DRB) Change {
	b := c.next
	change := c.resumption(b.cell, had)
	change.Sync = &Sync{
		Target:     mobility.Target{PCI: b.cell.PCI, Frequency: &b.cell.Frequency, CRNTI: b.crnti, T304: c.station.Node.Duration(timer.T304)},
		Algorithms: mobility.Algorithms{Ciphering: b.keys.Ciphering, Integrity: b.keys.Integrity}, NCC: b.key.NCC,
	}
	return change
}

// Invite returns the command for the source to give the UE, and runs arrived once the UE has confirmed it. had lists the
// radio bearers that the UE has in this radio, if they are known. edit may add to the command.
func (c *Connection) Invite(had []radio.DRB, edit func(*Sync), arrived func(*sim.Proc)) ([]byte, error) {
	if len(c.Tunnels) == 0 {
		return nil, ErrNoBearer
	}
	change := c.sync(had)
	if edit != nil {
		edit(change.Sync)
	}
	command, isComplete := c.rrc.Reconfiguration(change)
	container, err := radio.PackCommand(command)
	if err != nil {
		return nil, err
	}
	c.hold()
	c.Enqueue(func(p *sim.Proc) {
		if _, err := p.Wait(timer.HandoverOverall, isComplete); err != nil {
			c.RequestRelease(ErrNotArrived)
			return
		}
		c.settle()
		arrived(p)
	})
	return container, nil
}

// settle follows the UE's first word in its new cell.
func (c *Connection) settle() {
	c.state = connected
	c.resume()
	c.watchInactivity()
}

// Admitting reports whether the connection may be given bearers: it is secure, or will be when its UE arrives.
func (c *Connection) Admitting() bool { return c.SRB.Secure() || c.state == expected }
