package gnb

import (
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto/ngap"
	"github.com/cellrig/cellrig/proto/nrrrc"
)

// Release sends a UE to idle now, as inactivity would.
func (g *GNB) Release(ue string) error {
	c := g.byName[ue]
	if c == nil {
		return ErrNotConnected
	}
	c.requestRelease(ngap.CauseUserInactivity)
	return nil
}

func (c *connection) touch() { c.lastActive.Store(int64(c.gnb.node.Now())) }

// watchInactivity sleeps until the earliest time at which the connection can have been quiet for long enough,
// so that packets restart no timer.
func (c *connection) watchInactivity() {
	node := c.gnb.node
	left := sim.Time(c.lastActive.Load()) + node.Duration(timer.Inactivity) - node.Now()
	if left <= 0 {
		c.requestRelease(ngap.CauseUserInactivity)
		return
	}
	c.StartFor(timer.Inactivity, left, c.watchInactivity)
}

// Lost is the radio link's failure.
func (c *connection) Lost() {
	c.lost = true
	c.srb.Close()
	c.requestRelease(ngap.CauseRadioConnectionLost)
	c.Abort()
}

// TS 38.413 §8.3.2. The request needs the AMF's identity for the UE, so before there is one the release is local.
func (c *connection) requestRelease(cause ngap.Cause) {
	switch {
	case c.releasing || c.state == gone:
	case !c.knownToAMF:
		c.releaseRadio()
	default:
		c.releasing = true
		c.Stop(timer.Inactivity)
		c.sendN2(&ngap.UEContextReleaseRequest{UEIDs: c.ids, Sessions: c.sessionIDs(), Cause: cause})
		c.Start(timer.Response, c.releaseRadio)
	}
}

// TS 38.413 §8.3.3.
func (c *connection) onReleaseCommand() {
	complete := &ngap.UEContextReleaseComplete{UEIDs: c.ids, Location: c.cell.location, Sessions: c.sessionIDs()}
	c.releaseRadio()
	c.gnb.sendN2(c.UE, complete)
}

// releaseRadio tells the UE to go idle (TS 38.331 §5.3.8), and forgets it.
func (c *connection) releaseRadio() {
	if c.state == gone {
		return
	}
	if !c.lost {
		c.sendRRC(&nrrrc.Release{Transaction: c.nextTransaction()})
	}
	g := c.gnb
	c.state = gone
	c.srb.Close()
	for len(c.sessions) > 0 {
		c.drop(c.sessions[0])
	}
	deleteOwn(g.connections, c.ids.RAN, c)
	deleteOwn(g.byAMFID, c.ids.AMF, c)
	deleteOwn(g.byName, c.UE, c)
	c.Close()
}

func deleteOwn[K comparable](index map[K]*connection, key K, c *connection) {
	if index[key] == c {
		delete(index, key)
	}
}
