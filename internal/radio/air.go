// Package radio owns the air between UEs and cells. There is no PHY, MAC or RLC: a cell has a frequency, a level
// and system information, and a connection is an ordered link with a delay and a loss of user data.
package radio

import (
	"net/netip"
	"time"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/mobility"
)

// RAT is a radio access technology.
type RAT uint8

// The radios of 5G and of LTE, and Wi-Fi.
const (
	NR RAT = iota + 1
	EUTRA
	WLAN
)

// Mobility returns the name that measurements have for a radio with RRC.
func (r RAT) Mobility() mobility.RAT {
	if r == NR {
		return mobility.NR
	}
	return mobility.EUTRA
}

// Cell is what never changes about a cell.
type Cell struct {
	Name      string
	Order     int // among all cells: of two that are as good, a UE takes the first
	RAT       RAT
	Frequency uint32 // ARFCN
	PCI       mobility.PCI
	Delay     time.Duration
	Loss      float64 // of user data, and in a WLAN of every packet: 0 to 1

	// Station is the base station. On its actor, Accept takes each UE that opens a link, and Admit each that has been
	// handed over, or returns nil if it expects no such one.
	Station *link.Node
	Accept  func(*Link) Receiver
	Admit   func(*Link, mobility.CRNTI) Receiver
	// AccessPoint takes the packets of a WLAN, whose station is the N3IWF and has no Accept.
	AccessPoint *AccessPoint
}

// Signal is what a UE hears of a cell at one time. It is not changed once it is on the air.
type Signal struct {
	Cell      *Cell
	On        bool
	Level     int // dBm
	MIB, SIB1 []byte
	Others    []byte // a SystemInformation message, in E-UTRA

	// In a WLAN these stand for the selection of an N3IWF by DNS (TS 24.502 §7.2).
	PLMN  ident.PLMN
	N3IWF netip.Addr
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
