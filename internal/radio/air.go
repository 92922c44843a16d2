// Package radio owns the air between UEs and cells. There is no PHY, MAC or RLC: a cell has a frequency, a level
// and system information, and a connection is an ordered link with a delay and a loss of user data.
package radio

import (
	"time"

	"github.com/cellrig/cellrig/internal/link"
)

// RAT is a radio access technology.
type RAT uint8

// The radios of 5G and of LTE.
const (
	NR RAT = iota + 1
	EUTRA
)

// Cell is what never changes about a cell.
type Cell struct {
	Name      string
	RAT       RAT
	Frequency uint32 // ARFCN
	Delay     time.Duration
	Loss      float64 // of user data, 0 to 1

	// Station is the base station. On its actor, Accept takes each UE that opens a link.
	Station *link.Node
	Accept  func(*Link) Receiver
}

// Signal is what a UE hears of a cell at one time. It is not changed once it is on the air.
type Signal struct {
	Cell      *Cell
	On        bool
	Level     int // dBm
	MIB, SIB1 []byte
	Others    []byte // a SystemInformation message, in E-UTRA
}

// Listener is a group of UEs. Its methods run on its node's actor.
type Listener interface {
	// Hear replaces what the group heard of that cell before.
	Hear(Signal)
	// Paged brings a message of the cell's paging channel.
	Paged(*Cell, []byte)
}

// Air carries broadcasts to every group of UEs.
type Air struct {
	listeners []listener // written only while the network is wired
}

type listener struct {
	Listener
	node *link.Node
}

// Listen adds a group of UEs. It is called while the network is wired.
func (a *Air) Listen(n *link.Node, l Listener) { a.listeners = append(a.listeners, listener{l, n}) }

// Broadcast changes a cell's signal.
func (a *Air) Broadcast(s Signal) {
	for _, l := range a.listeners {
		l.node.Post(func() { l.Hear(s) })
	}
}

// Page sends a message on a cell's paging channel.
func (a *Air) Page(c *Cell, message []byte) {
	for _, l := range a.listeners {
		l.node.PostAfter(c.Delay, func() { l.Paged(c, message) })
	}
}
