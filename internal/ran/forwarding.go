package ran

import (
	"cmp"
	"slices"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto/ident"
)

// forwarding is a tunnel's part in handovers: as the target of one, and later as the source of the next.
type forwarding struct {
	teid    ident.TEID   // at which the source's packets come
	awaited bool         // its end marker has not come
	to      ident.Tunnel // of the target
}

// AcceptForwarding returns where the source is to send what the UE has not had, or zero if there is no TEID left. It
// comes after the last Add.
func (t *Tunnel) AcceptForwarding() ident.Tunnel {
	s := t.connection.station
	teid, ok := s.tunnels.Add(t)
	if !ok {
		return ident.Tunnel{}
	}
	t.handover = &forwarding{teid: teid, awaited: true}
	for _, b := range t.Bearers {
		b.forwarded = &link.Gate{Waiting: ignore}
	}
	return ident.Tunnel{Addr: s.user.Addr(), TEID: teid}
}

// hold has downlink packets wait for a UE that has yet to come.
func (c *Connection) hold() {
	for _, t := range c.Tunnels {
		t.downlink.Store(new(t.Bearers))
	}
}

// toTarget is a bearer's route once the UE has been sent to another cell.
type toTarget struct {
	*Bearer
	to ident.Tunnel
}

func (r *toTarget) Forward(p link.Packet) bool {
	c := r.tunnel.connection
	c.station.user.Send(c.UE, r.to, r.container(false), p)
	return true
}

// Forward sends the target the downlink packets of a bearer from now on, and then the core's end marker.
func (b *Bearer) Forward(to ident.Tunnel) {
	if to.IsZero() {
		return
	}
	t, route := b.tunnel, &toTarget{b, to}
	t.handover = cmp.Or(t.handover, &forwarding{})
	if t.handover.to = to; b.forwarded != nil {
		b.forwarded.Open(route)
	}
	b.gate.Open(route)
}

func (s *Station) onEndMarker(teid ident.TEID) {
	if t := s.tunnels.Get(teid); t != nil {
		s.Node.Offer(func() { t.onEndMarker(teid) })
	}
}

// drained tells a procedure that no end marker is awaited any longer.
type drained struct{}

func (drained) MessageName() string { return "End Marker" }

func (t *Tunnel) onEndMarker(teid ident.TEID) {
	switch c, f := t.connection, t.handover; {
	case f == nil:
	case teid == t.teid:
		if !f.to.IsZero() {
			c.station.user.End(c.UE, f.to)
		}
	case f.awaited:
		if f.awaited = false; c.state == connected && c.OnAir() {
			t.Open()
		}
		if !c.draining() {
			c.Deliver(drained{})
		}
	}
}

func (c *Connection) draining() bool {
	return slices.ContainsFunc(c.Tunnels, func(t *Tunnel) bool { return t.handover != nil && t.handover.awaited })
}

// AwaitEndMarkers follows the word to the core that the UE has arrived. Not every core sends them, and one may be lost.
func (c *Connection) AwaitEndMarkers() {
	c.Start(timer.Forwarding, func() {
		for _, t := range slices.Clone(c.Tunnels) {
			if f := t.handover; f != nil && f.teid != 0 {
				c.station.tunnels.Remove(f.teid)
				t.onEndMarker(f.teid)
				f.teid = 0
			}
		}
	})
}

// free gives up the tunnel's TEIDs. One that forwards stays a while, for its end marker and for the packets that race it.
func (t *Tunnel) free() {
	s, f := t.connection.station, t.handover
	free := func() {
		if s.tunnels.Remove(t.teid); f != nil && f.teid != 0 {
			s.tunnels.Remove(f.teid)
		}
	}
	if f != nil && !f.to.IsZero() {
		s.Node.After(s.Node.Duration(timer.Forwarding), free)
	} else {
		free()
	}
}
