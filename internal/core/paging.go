package core

import (
	"errors"

	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ident"
)

// Why an errand fails.
var (
	ErrDeregistered = errors.New("the UE has been deregistered")

	errBacklog     = errors.New("too much else waits for the UE")
	errNoPaging    = errors.New("the UE is idle on an access that has no paging")
	errNoAnswer    = errors.New("the UE does not answer paging")
	errUnreachable = errors.New("the UE has missed its periodic update, so it is not paged")
)

// maxErrands is how many may wait for one UE.
const maxErrands = 1024

// Errand is something that waits for the UE to be connected. Exactly one of its functions is called.
type Errand[U Owner] struct {
	Run    func(U)
	Failed func(error)
}

// Reach runs an errand now if the UE is being served, and otherwise once it has been paged or has come by itself.
func (c *Context[U]) Reach(e Errand[U]) {
	if len(c.waiting) >= maxErrands {
		e.Failed(errBacklog)
		return
	}
	c.waiting = append(c.waiting, e)
	switch conn := c.self.Link(); {
	case conn == nil:
		c.page()
	case conn.Serving:
		c.Serve()
	}
}

// Command runs a procedure of the network's, in its turn and with the UE connected.
func (t *Table[U]) Command(imsi ident.IMSI, done func(error), procedure func(U, *sim.Proc) error) {
	if _, err := t.Registered(imsi); err != nil {
		done(err)
		return
	}
	t.byIMSI[imsi].Reach(Errand[U]{Failed: done, Run: func(u U) {
		u.Link().Enqueue(func(p *sim.Proc) {
			if p.Aborted() {
				done(sim.ErrAborted)
				return
			}
			done(procedure(u, p))
		})
	}})
}

// Release ends a UE's connection, and calls done once the UE is idle.
func (t *Table[U]) Release(imsi ident.IMSI, done func(error)) {
	u, err := t.Registered(imsi)
	if err != nil || u.Link() == nil {
		done(err)
		return
	}
	u.Release()
	u.Link().Go(func(p *sim.Proc) {
		_, _ = p.Wait(timer.Response, func(proto.Message) bool { return false }) // the connection's end aborts it
		t.node.Post(func() { done(nil) })
	})
}

// Awaited reports whether an errand waits.
func (c *Context[U]) Awaited() bool { return len(c.waiting) > 0 }

// Serve opens the connection to all comers.
func (c *Context[U]) Serve() {
	conn := c.self.Link()
	for conn.Serving = true; conn.Serving && len(c.waiting) > 0; {
		e := c.waiting[0]
		if c.waiting = c.waiting[1:]; len(c.waiting) == 0 {
			c.waiting = nil
		}
		e.Run(c.self)
	}
}

func (c *Context[U]) failErrands(err error) {
	waiting := c.waiting
	c.waiting = nil
	for _, e := range waiting {
		e.Failed(err)
	}
}

// page uses both identities while it is unknown which the UE holds (TS 24.501 §5.4.4.6, §5.6.2.2; TS 24.301 §5.6.2.2).
func (c *Context[U]) page() {
	switch guard := c.table.kind.Paging; {
	case guard == 0:
		c.failErrands(errNoPaging)
	case c.Running(guard):
	case c.Running(timer.ImplicitDeregistration):
		c.failErrands(errUnreachable)
	default:
		c.Repeat(guard, func() {
			if c.oldTMSI != 0 {
				c.self.Page(c.oldTMSI)
			}
			c.self.Page(c.TMSI)
		}, func() {
			c.Problem("%v", errNoAnswer)
			c.failErrands(errNoAnswer)
		})
	}
}

// OnConnected stops the search for the UE.
func (c *Context[U]) OnConnected() {
	c.Stop(c.table.kind.Paging, timer.MobileReachable, timer.ImplicitDeregistration)
	c.Entered(c.table.kind.Mode, "CONNECTED")
}

// OnIdle starts to watch over a UE that has no connection (TS 24.501 §5.3.7, TS 24.301 §5.3.5).
func (c *Context[U]) OnIdle() {
	t := c.table
	if c.Entered(t.kind.Mode, "IDLE"); !c.registered {
		c.retire()
		return
	}
	c.StartFor(timer.MobileReachable, t.kind.Periodic+t.node.Duration(timer.MobileReachable), func() {
		c.Start(timer.ImplicitDeregistration, c.self.Expire)
	})
	if c.Awaited() {
		c.page()
	}
}
