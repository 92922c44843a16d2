package ran

import (
	"iter"
	"slices"
	"sync/atomic"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/radio"
	"github.com/cellrig/cellrig/proto/gtpu"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/qos"
)

// BearerConfig is all that a station with no scheduler keeps of a bearer's QoS.
type BearerConfig struct {
	DRB            radio.DRB
	QFI            qos.QFI   // zero in EPS
	EBI            ident.EBI // in 5GS, what it becomes in EPS, if anything
	Voice          bool
	Unacknowledged bool
}

// Carrying returns the config of a bearer for that QoS.
func Carrying(q qos.Bearer, qfi qos.QFI, ebi ident.EBI) BearerConfig {
	return BearerConfig{QFI: qfi, EBI: ebi, Voice: q.Class == qos.Voice, Unacknowledged: q.Guaranteed != qos.Rates{}}
}

// Bearer is a data radio bearer or a child SA. Its downlink packets wait while the UE is between cells.
type Bearer struct {
	BearerConfig
	tunnel         *Tunnel
	gate           link.Gate
	forwarded      *link.Gate // for those from the source of a handover; set before the bearer takes any
	received, sent atomic.Uint32
}

// ignore is for a gate whose packets are no news.
func ignore() {}

// AllBearers yields those of every tunnel.
func (c *Connection) AllBearers() iter.Seq2[*Tunnel, *Bearer] {
	return func(yield func(*Tunnel, *Bearer) bool) {
		for _, t := range c.Tunnels {
			for _, b := range t.Bearers {
				if !yield(t, b) {
					return
				}
			}
		}
	}
}

func (c *Connection) bearer(id radio.DRB) *Bearer {
	for _, b := range c.AllBearers() {
		if b.DRB == id {
			return b
		}
	}
	return nil
}

// FreeDRBs says how many more radio bearers the UE can have.
func (c *Connection) FreeDRBs() int {
	free := c.station.kind.MaxDRBs
	for _, t := range c.Tunnels {
		free -= len(t.Bearers)
	}
	return free
}

// InCall reports whether a bearer carries voice.
func (c *Connection) InCall() bool {
	for _, b := range c.AllBearers() {
		if b.Voice {
			return true
		}
	}
	return false
}

// container returns the header for the bearer's packets in a tunnel.
func (b *Bearer) container(uplink bool) gtpu.Container {
	return gtpu.Container{Present: b.tunnel.connection.station.kind.RAT != radio.EUTRA, Uplink: uplink, QFI: b.QFI}
}

// Packet takes an uplink packet from the radio.
func (b *Bearer) Packet(qfi qos.QFI, p link.Packet) {
	c, container := b.tunnel.connection, b.container(true)
	c.touch()
	count, _ := p.Count()
	b.received.Add(uint32(count))
	container.QFI = qfi
	c.station.user.Send(c.UE, *b.tunnel.uplink.Load(), container, p)
}

// overPath is a bearer's route to the UE.
type overPath struct {
	*Bearer
	path Path
}

// Forward keeps a packet that the radio link does not take, as RLC's acknowledged mode would, in case the UE comes back.
func (r *overPath) Forward(p link.Packet) bool {
	r.tunnel.connection.touch()
	count, _ := p.Count()
	if !r.path.SendPacket(r.DRB, r.QFI, p) {
		return false
	}
	r.sent.Add(uint32(count))
	return true
}

// Status is where PDCP stands on a bearer: the COUNT of the next packet each way (TS 38.423 §8.2.2).
type Status struct {
	DRB              radio.DRB
	EBI              ident.EBI
	Uplink, Downlink uint32
}

// Status returns that of the bearers in acknowledged mode. The others start again at a handover.
func (c *Connection) Status() (all []Status) {
	for _, b := range c.AllBearers() {
		if !b.Unacknowledged {
			all = append(all, Status{b.DRB, b.EBI, b.received.Load(), b.sent.Load()})
		}
	}
	return all
}

// Continue has a bearer, named by either identity, count on from the source's. Packets may have come first.
func (c *Connection) Continue(from Status) {
	for _, b := range c.AllBearers() {
		if b.DRB == from.DRB || from.DRB == 0 && b.EBI == from.EBI {
			b.received.Add(from.Uplink)
			b.sent.Add(from.Downlink)
		}
	}
}

// suspend stops the bearers both ways. The UE keeps what they refuse from now on, and sends it in its next cell.
func (c *Connection) suspend() {
	for _, b := range c.AllBearers() {
		c.path.Bind(b.DRB, nil)
		if b.gate.Close(); b.forwarded != nil {
			b.forwarded.Close()
		}
	}
}

// resume lets downlink packets onto the present link, in place of wherever they went.
func (c *Connection) resume() {
	for _, t := range c.Tunnels {
		if t.handover != nil {
			t.handover.to = ident.Tunnel{}
		}
		t.Open()
	}
}

// DRBs returns the identities of the tunnel's bearers.
func (t *Tunnel) DRBs() (ids []radio.DRB) {
	for _, b := range t.Bearers {
		ids = append(ids, b.DRB)
	}
	return ids
}

func (c *Connection) drbs() (ids []radio.DRB) {
	for _, t := range c.Tunnels {
		ids = append(ids, t.DRBs()...)
	}
	return ids
}

// Unused returns an identity for a new bearer that is none of those which the UE had.
func (c *Connection) Unused(had []radio.DRB) radio.DRB {
	id := radio.DRB(1)
	for c.bearer(id) != nil || slices.Contains(had, id) {
		id++
	}
	return id
}
