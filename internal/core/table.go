// Package core owns what an AMF and an MME do alike: keeping UE contexts and their temporary identities, reaching a UE
// that may be idle, and watching over one that is silent. The procedures, and so every message, are their own.
package core

import (
	"container/list"
	"errors"
	"fmt"
	"time"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/internal/trace"
	"github.com/cellrig/cellrig/proto/ident"
)

// Owner is a function's own UE context, which embeds a Context.
type Owner interface {
	// Link returns the UE's connection, or nil while it is idle.
	Link() *Connection
	// Page sends one paging message.
	Page(ident.TMSI)
	// Expire ends the registration of a UE that is no longer there, with no word to it.
	Expire()
	// Release ends its connection, if it has one.
	Release()
	// Forget is the table's wish to be rid of a UE that is neither registered nor connected. Drop grants it.
	Forget()
}

// Kind is what differs between an AMF's table and an MME's.
type Kind struct {
	Machine, Mode string        // the names of the registration and connection state machines
	Paging        timer.ID      // zero on an access that has none
	Periodic      time.Duration // as the UE is told it
}

// Table holds a function's UE contexts.
type Table[U Owner] struct {
	node       *link.Node
	kind       Kind
	byIMSI     map[ident.IMSI]*Context[U]
	byTMSI     map[ident.TMSI]*Context[U]
	registered int
	retired    list.List // of the contexts that have been left deregistered, the oldest first
	// Cancel is where the HSS says that a UE has registered elsewhere.
	Cancel link.Port[link.CancelLocation]
}

// NewTable returns an empty table for the node.
func NewTable[U Owner](node *link.Node, kind Kind, hss trace.Interface) *Table[U] {
	t := &Table[U]{node: node, kind: kind, byIMSI: map[ident.IMSI]*Context[U]{}, byTMSI: map[ident.TMSI]*Context[U]{}}
	t.Cancel = link.NewPort(node, hss, func(_ string, m link.CancelLocation) {
		if u, err := t.Registered(m.IMSI); err == nil {
			u.Expire()
		}
	})
	return t
}

// Count returns how many UEs are registered.
func (t *Table[U]) Count() int { return t.registered }

// Clear forgets every UE, as a restart does.
func (t *Table[U]) Clear() {
	Each(t.byIMSI, func(c *Context[U]) { c.self.Expire() })
	Each(t.byIMSI, (*Context[U]).unretire)
	clear(t.byIMSI)
	clear(t.byTMSI)
}

// ByIMSI returns a subscriber's context, or the zero U.
func (t *Table[U]) ByIMSI(imsi ident.IMSI) U { return t.byIMSI[imsi].owner() }

// ByTMSI returns the context to which an identity was given, or the zero U. Zero is never given.
func (t *Table[U]) ByTMSI(tmsi ident.TMSI) U { return t.byTMSI[tmsi].owner() }

// ErrNotRegistered fails an operator's command.
var ErrNotRegistered = errors.New("not registered")

// Registered finds the context for an operator's command.
func (t *Table[U]) Registered(imsi ident.IMSI) (u U, err error) {
	if c := t.byIMSI[imsi]; c != nil && c.registered {
		return c.self, nil
	}
	return u, fmt.Errorf("IMSI %s is %w", imsi, ErrNotRegistered)
}

// Context is what a function knows of a UE. A message that cannot be verified gets a context of its own, which
// replaces the subscriber's only once the UE has proved who it is; until then nothing that was known changes.
type Context[U Owner] struct {
	sim.Scope
	IMSI ident.IMSI
	TMSI ident.TMSI

	table      *Table[U]
	self       U
	oldTMSI    ident.TMSI // stays valid until the UE confirms the new one (TS 24.501 §5.5.1.2.8)
	offered    bool       // it has not
	registered bool
	retired    *list.Element // its place in the table's list of those
	waiting    []Errand[U]
}

// NewContext returns the Context for self to embed.
func (t *Table[U]) NewContext(self U, ue string) Context[U] {
	return Context[U]{Scope: t.node.Scope(ue), table: t, self: self}
}

func (c *Context[U]) owner() (u U) {
	if c == nil {
		return u
	}
	return c.self
}

// Current reports whether this is its subscriber's context.
func (c *Context[U]) Current() bool { return c.table.byIMSI[c.IMSI] == c }

// Registered reports the state of the UE's registration.
func (c *Context[U]) Registered() bool { return c.registered }

// Register enters the registered state.
func (c *Context[U]) Register() {
	if !c.registered {
		c.registered = true
		c.unretire()
		c.table.registered++
		c.Entered(c.table.kind.Machine, "REGISTERED")
	}
}

// Deregister leaves it. The UE's identity is kept, with which it can register again and skip authentication.
func (c *Context[U]) Deregister() {
	if c.registered {
		c.registered = false
		c.table.registered--
		c.Entered(c.table.kind.Machine, "DEREGISTERED")
	}
	c.Close()
	c.failErrands(ErrDeregistered)
	c.retire()
}

// maxRetired is how many UEs a table remembers after their deregistration. One that is forgotten is authenticated again.
const maxRetired = 1 << 16

// Dormant reports whether the UE is neither registered nor connected.
func (c *Context[U]) Dormant() bool { return !c.registered && c.self.Link() == nil }

func (c *Context[U]) retire() {
	t := c.table
	if c.retired != nil || !c.Dormant() || !c.Current() {
		return
	}
	if c.retired = t.retired.PushBack(c); t.retired.Len() <= maxRetired {
		return
	}
	oldest := t.retired.Front().Value.(*Context[U])
	if oldest.unretire(); oldest.Dormant() {
		oldest.self.Forget()
	}
}

func (c *Context[U]) unretire() {
	if c.retired != nil {
		c.table.retired.Remove(c.retired)
		c.retired = nil
	}
}

// Drop takes a dormant context out of its table.
func (c *Context[U]) Drop() {
	c.unretire()
	delete(c.table.byIMSI, c.IMSI)
	c.table.forget(&c.TMSI)
	c.table.forget(&c.oldTMSI)
}

// Succeed makes c the context of its subscriber. If there was another, c inherits its registration, and inherit is
// called for the rest.
func (c *Context[U]) Succeed(inherit func(old U)) {
	t := c.table
	if conn := c.self.Link(); conn != nil && conn.Outside {
		c.UE = VisitorName(c.IMSI)
		conn.UE = c.UE
	}
	old := t.byIMSI[c.IMSI]
	if t.byIMSI[c.IMSI] = c; old == nil || old == c {
		return
	}
	inherit(old.self)
	old.Close()
	old.unretire()
	c.registered, c.waiting = old.registered, old.waiting
	t.forget(&old.TMSI)
	t.forget(&old.oldTMSI)
}

// AssignTMSI gives the UE a fresh identity that cannot be guessed (TS 33.501 §6.12.3). One that it has yet to confirm is
// given again, since the message that first brought it may still be on its way.
func (c *Context[U]) AssignTMSI() {
	t := c.table
	if c.offered {
		return
	}
	for c.oldTMSI, c.TMSI, c.offered = c.TMSI, 0, true; c.TMSI == 0 || t.byTMSI[c.TMSI] != nil; {
		c.TMSI = ident.TMSI(t.node.Uint64())
	}
	t.byTMSI[c.TMSI] = c
}

// SettleTMSI keeps whichever of its two identities the UE has shown that it holds.
func (c *Context[U]) SettleTMSI(held ident.TMSI) {
	if c.oldTMSI != 0 && held == c.oldTMSI {
		c.TMSI, c.oldTMSI = c.oldTMSI, c.TMSI
	}
	c.table.forget(&c.oldTMSI)
	c.offered = false
}

func (t *Table[U]) forget(tmsi *ident.TMSI) {
	delete(t.byTMSI, *tmsi)
	*tmsi = 0
}
