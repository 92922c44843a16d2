package ran

import (
	"slices"
	"sync/atomic"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/radio"
	"github.com/cellrig/cellrig/proto/gtpu"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/qos"
)

// Tunnel joins radio bearers to the core: those of a PDU session, or the one of an E-RAB.
type Tunnel struct {
	ID      uint8    // the PSI or the EBI
	Bearers []Bearer // replaced and never changed; the first is the default

	connection *Connection
	uplink     ident.Tunnel
	teid       ident.TEID
	downlink   atomic.Pointer[[]Bearer] // those that the UE has confirmed
}

// Bearer is a data radio bearer or a child SA. Its QFI is zero in EPS.
type Bearer struct {
	DRB radio.DRB
	QFI qos.QFI
}

// Tunnel returns the connection's tunnel with that identity, or nil.
func (c *Connection) Tunnel(id uint8) *Tunnel {
	if i := slices.IndexFunc(c.Tunnels, func(t *Tunnel) bool { return t.ID == id }); i >= 0 {
		return c.Tunnels[i]
	}
	return nil
}

// NewTunnel returns a tunnel with no bearer yet, or nil if the station has no TEID left.
func (c *Connection) NewTunnel(id uint8, uplink ident.Tunnel) *Tunnel {
	t := &Tunnel{ID: id, connection: c, uplink: uplink}
	var ok bool
	if t.teid, ok = c.station.tunnels.Add(t); !ok {
		return nil
	}
	c.Tunnels = append(c.Tunnels, t)
	c.station.user.Use(uplink, t)
	return t
}

func (c *Connection) drbs() (ids []radio.DRB) {
	for _, t := range c.Tunnels {
		for _, b := range t.Bearers {
			ids = append(ids, b.DRB)
		}
	}
	return ids
}

// FreeDRBs says how many more radio bearers the UE can have.
func (c *Connection) FreeDRBs() int { return c.station.kind.MaxDRBs - len(c.drbs()) }

// End returns where the core is to send downlink packets.
func (t *Tunnel) End() ident.Tunnel {
	return ident.Tunnel{Addr: t.connection.station.user.Addr(), TEID: t.teid}
}

// Find returns the place of a flow's bearer, or -1.
func (t *Tunnel) Find(qfi qos.QFI) int {
	return slices.IndexFunc(t.Bearers, func(b Bearer) bool { return b.QFI == qfi })
}

// Add makes a radio bearer, which takes uplink packets from now on.
func (t *Tunnel) Add(qfi qos.QFI) radio.DRB {
	id, used := radio.DRB(1), t.connection.drbs()
	for slices.Contains(used, id) {
		id++
	}
	t.Bearers = append(slices.Clone(t.Bearers), Bearer{id, qfi})
	t.connection.path.Bind(id, t)
	return id
}

// Remove takes away the bearer at that place, which is not the first.
func (t *Tunnel) Remove(i int) radio.DRB {
	id := t.Bearers[i].DRB
	t.Bearers = slices.Delete(slices.Clone(t.Bearers), i, i+1)
	t.Open()
	t.connection.path.Bind(id, nil)
	return id
}

// Open lets downlink packets onto the bearers, once the UE has confirmed them.
func (t *Tunnel) Open() { t.downlink.Store(new(t.Bearers)) }

// Close frees the tunnel and its bearers at this end.
func (t *Tunnel) Close() {
	c := t.connection
	if c.Tunnel(t.ID) != t {
		return
	}
	c.station.tunnels.Remove(t.teid)
	c.station.user.Leave(t.uplink, t)
	for _, b := range t.Bearers {
		c.path.Bind(b.DRB, nil)
	}
	c.Tunnels = slices.DeleteFunc(c.Tunnels, func(other *Tunnel) bool { return other == t })
}

// TunnelLost ends the connection, so that the UE's next one has its tunnels set up afresh (TS 23.527 §5.3.3).
func (t *Tunnel) TunnelLost() {
	t.connection.Problem("%v, at %v", ErrTunnel, t.uplink.Addr)
	t.connection.RequestRelease(ErrTunnel)
}

// Packet takes an uplink packet from the radio.
func (t *Tunnel) Packet(qfi qos.QFI, p link.Packet) {
	c := t.connection
	c.touch()
	c.station.user.Send(c.UE, t.uplink, gtpu.Container{Present: c.Cell.RAT != radio.EUTRA, Uplink: true, QFI: qfi}, p)
}

// downlink takes a G-PDU's packet from the core.
func (s *Station) downlink(h gtpu.Header, p link.Packet) (known bool) {
	t := s.tunnels.Get(h.TEID)
	if t == nil {
		return false
	}
	bearers := t.downlink.Load()
	if bearers == nil {
		return true
	}
	drb := (*bearers)[0].DRB
	for _, b := range *bearers {
		if b.QFI == h.Container.QFI {
			drb = b.DRB
		}
	}
	t.connection.touch()
	t.connection.path.SendPacket(drb, h.Container.QFI, p)
	return true
}
