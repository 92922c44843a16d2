package ran

import (
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/internal/timer"
)

func (c *Connection) touch() { c.lastActive.Store(int64(c.station.Node.Now())) }

// watchInactivity sleeps until the earliest time at which the connection can have been quiet for long enough,
// so that packets restart no timer.
func (c *Connection) watchInactivity() {
	node := c.station.Node
	left := sim.Time(c.lastActive.Load()) + node.Duration(timer.Inactivity) - node.Now()
	if left <= 0 {
		c.RequestRelease(ErrInactive)
		return
	}
	c.StartFor(timer.Inactivity, left, c.watchInactivity)
}

// Lost is the path's failure.
func (c *Connection) Lost() {
	if c.path.Close(); c.absent != nil {
		return // it was sent away
	}
	c.absent = ErrLost
	c.RequestRelease(ErrLost)
	c.Abort()
}

// RequestRelease asks the core to release the connection (TS 38.413 and TS 36.413 §8.3.2). The request needs the core's
// identity for the UE, so before there is one the release is local.
func (c *Connection) RequestRelease(why error) {
	switch {
	case c.releasing || c.state == gone:
	case !c.KnownToCore:
		c.ReleaseRadio()
	default:
		c.releasing = true
		c.Stop(timer.Inactivity)
		c.SendCore(c.Procedures.ReleaseRequest(why))
		c.Start(timer.Response, c.ReleaseRadio)
	}
}

// ReleaseRadio tells the UE to go idle (TS 38.331 and TS 36.331 §5.3.8), and forgets it.
func (c *Connection) ReleaseRadio() {
	if c.state == gone {
		return
	}
	if c.absent == nil && c.rrc != nil {
		c.SendRRC(c.rrc.Farewell())
	}
	s := c.station
	c.state = gone
	c.path.Close()
	for len(c.Tunnels) > 0 {
		c.Tunnels[0].Close()
	}
	deleteOwn(s.connections, c.ID, c)
	if c.KnownToCore {
		deleteOwn(c.Core.connections, c.CoreID, c)
	}
	deleteOwn(s.byName, c.UE, c)
	deleteOwn(c.Cell.granted, c.crnti, c)
	c.unreserve()
	c.Close()
}

func deleteOwn[K comparable](index map[K]*Connection, key K, c *Connection) {
	if index[key] == c {
		delete(index, key)
	}
}
