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
	ID      uint8 // the PSI or the EBI
	Slice   ident.SNSSAI
	Bearers []*Bearer // replaced and never changed; the first is the default

	connection *Connection
	teid       ident.TEID
	uplink     atomic.Pointer[ident.Tunnel]
	downlink   atomic.Pointer[[]*Bearer] // those that take packets
	handover   *forwarding               // nil until there has been one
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
	t := &Tunnel{ID: id, connection: c}
	var ok bool
	if t.teid, ok = c.station.tunnels.Add(t); !ok {
		return nil
	}
	c.Tunnels = append(c.Tunnels, t)
	t.SetUplink(uplink)
	return t
}

// SetUplink says where the core takes uplink packets.
func (t *Tunnel) SetUplink(to ident.Tunnel) {
	user := t.connection.station.user
	if old := t.uplink.Swap(&to); old != nil {
		user.Leave(*old, t)
	}
	user.Use(to, t)
}

// End returns where the core is to send downlink packets.
func (t *Tunnel) End() ident.Tunnel {
	return ident.Tunnel{Addr: t.connection.station.user.Addr(), TEID: t.teid}
}

// Find returns the place of a flow's bearer, or -1.
func (t *Tunnel) Find(qfi qos.QFI) int {
	return slices.IndexFunc(t.Bearers, func(b *Bearer) bool { return b.QFI == qfi })
}

// Add makes a radio bearer, which takes uplink packets from now on. It gets the lowest free identity if it asks for none,
// or for one that is taken.
func (t *Tunnel) Add(config BearerConfig) *Bearer {
	c := t.connection
	if config.DRB == 0 || c.bearer(config.DRB) != nil {
		config.DRB = c.Unused(nil)
	}
	b := &Bearer{BearerConfig: config, tunnel: t, gate: link.Gate{Waiting: ignore}}
	t.Bearers = append(slices.Clone(t.Bearers), b)
	c.path.Bind(b.DRB, b)
	return b
}

// Remove takes away the bearer at that place, which is not the first.
func (t *Tunnel) Remove(i int) radio.DRB {
	id := t.Bearers[i].DRB
	t.Bearers = slices.Delete(slices.Clone(t.Bearers), i, i+1)
	t.Open()
	t.connection.path.Bind(id, nil)
	return id
}

// Open lets downlink packets onto the bearers, once the UE has confirmed them. Those that the source of a handover
// forwards go first, until its end marker (TS 38.300 §9.2.3.2.2, TS 36.300 §10.1.2.3).
func (t *Tunnel) Open() {
	t.downlink.Store(new(t.Bearers))
	for _, b := range t.Bearers {
		route := &overPath{b, t.connection.path}
		if b.forwarded != nil {
			b.forwarded.Open(route)
		}
		if b.forwarded == nil || !t.handover.awaited {
			b.gate.Open(route)
		}
	}
}

// Close frees the tunnel and its bearers at this end.
func (t *Tunnel) Close() {
	c := t.connection
	if c.Tunnel(t.ID) != t {
		return
	}
	t.free()
	c.station.user.Leave(*t.uplink.Load(), t)
	for _, b := range t.Bearers {
		c.path.Bind(b.DRB, nil)
	}
	c.Tunnels = slices.DeleteFunc(c.Tunnels, func(other *Tunnel) bool { return other == t })
}

// TunnelLost ends the connection, so that the UE's next one has its tunnels set up afresh (TS 23.527 §5.3.3).
func (t *Tunnel) TunnelLost() {
	t.connection.Problem("%v, at %v", ErrTunnel, t.uplink.Load().Addr)
	t.connection.RequestRelease(ErrTunnel)
}

// downlink takes a G-PDU's packet from the core, or from the source of a handover.
func (s *Station) downlink(h gtpu.Header, p link.Packet) (known bool) {
	t := s.tunnels.Get(h.TEID)
	if t == nil {
		return false
	}
	bearers := t.downlink.Load()
	if bearers == nil {
		return true
	}
	bearer := (*bearers)[0]
	for _, b := range *bearers {
		if b.QFI == h.Container.QFI {
			bearer = b
		}
	}
	switch {
	case s.kind.RAT == radio.WLAN: // which has no handover, and so nothing to hold packets for
		t.connection.path.SendPacket(bearer.DRB, h.Container.QFI, p)
	case h.TEID != t.teid && bearer.forwarded != nil:
		bearer.forwarded.Send(p)
	default:
		bearer.gate.Send(p)
	}
	return true
}
