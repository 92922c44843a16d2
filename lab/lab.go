// Package lab builds a network from a config, drives it, and watches and intercepts its messages.
//
//	n, err := lab.New(config.Default(), lab.Options{Virtual: true})
//	...
//	defer n.Close()
//	err = n.Start().Wait(ctx)
//	ue, err := n.UE("ue1")
//	result, err := ue.Ping(lab.PingOptions{}).Wait(ctx)
//
// A command returns at once, with an Action or a Result to wait for. In real time a Network may be used from any
// goroutine. In virtual time it belongs to one goroutine, and its clock moves only while that goroutine waits.
package lab

import (
	"context"
	"errors"
	"time"

	"github.com/cellrig/cellrig/amf"
	"github.com/cellrig/cellrig/ims"
	"github.com/cellrig/cellrig/internal/hoststack"
	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/nwu"
	"github.com/cellrig/cellrig/internal/radio"
	"github.com/cellrig/cellrig/internal/ran"
	"github.com/cellrig/cellrig/internal/remote"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/lab/config"
	"github.com/cellrig/cellrig/mme"
	"github.com/cellrig/cellrig/smf"
	"github.com/cellrig/cellrig/userplane"
)

// Options says how a network runs. The zero value is real time with the built-in IP stack.
type Options struct {
	// Virtual runs the network under a clock that jumps from event to event.
	Virtual bool
	// Seed picks every random value in virtual time.
	Seed uint64
	// TUN gives sessions and data networks real devices, where there is the privilege for it. It needs real time.
	TUN bool
	// NoOffload keeps to plain devices and sockets, which pass one packet at a time. Without it, and with TUN, a TCP
	// stream crosses the kernel and the network in packets of up to 64 KB, which are cut wherever anybody could see them.
	NoOffload bool
	// IPsecKeys, if set, gets the keys of each IKE SA and child SA on Wi-Fi, as a line to add to a table of Wireshark's.
	// The rules are those of a tap.
	IPsecKeys func(table KeyTable, line string)
}

// KeyTable is the name of a file in Wireshark's configuration folder.
type KeyTable = nwu.KeyFile

// The tables for IKE and for ESP.
const (
	IKEKeys = nwu.IKEKeys
	ESPKeys = nwu.ESPKeys
)

// Network is a wired network.
type Network struct {
	config     *config.Config
	world      *sim.World
	fabric     *link.Fabric
	air        radio.Air
	neighbours ran.Neighbours
	node       *link.Node // runs what is the lab's own
	stack      *hoststack.Stack
	edges      edges
	notes      []string
	sockets    *remote.Sockets // nil unless some function is in another process
	// noStack says why stack is nil, if devices were asked for.
	noStack string

	// These have no node if the core is outside.
	upf      function[*userplane.UPF]
	smf      function[*smf.SMF]
	amf      function[*amf.AMF]
	mme      function[*mme.MME]
	ims      function[*ims.IMS] // with no node, if no network is the IMS's
	stations []*station
	cells    []*Cell
	ues      []*UE
	byName   map[string]*UE
	started  bool // node's
	captures captures
}

// function is a network function with the actor on which its methods run.
type function[F any] struct {
	node *link.Node
	f    F
}

func (f function[F]) do(work func(F)) { f.node.Post(func() { work(f.f) }) }

// New wires a network. Nothing is sent before Start, so watchers and taps that are added first miss nothing.
func New(c *config.Config, o Options) (*Network, error) {
	if o.Virtual && o.TUN {
		return nil, errors.New("TUN devices need real time")
	}
	c, err := c.Resolve()
	if err != nil {
		return nil, err
	}
	durations := timer.Defaults()
	for id := range timer.All() {
		if d, ok := c.Timers[config.Timer(id.String())]; ok {
			durations[id] = d
		}
	}
	n := &Network{config: c, byName: map[string]*UE{}}
	if o.Virtual {
		n.world = sim.NewVirtual(durations, o.Seed)
	} else {
		n.world = sim.NewReal(durations)
	}
	if err := n.wire(o); err != nil {
		return nil, errors.Join(err, n.Close())
	}
	return n, nil
}

// Close stops the network, and removes its devices and namespaces.
func (n *Network) Close() error {
	if n.world.Close(); n.sockets != nil {
		n.sockets.Close()
	}
	if n.edges.builtIn.Close(); n.stack == nil {
		return nil
	}
	return n.stack.Close()
}

// Notes says, a line each, where the network is less than was asked for, such as that it has no TUN devices.
func (n *Network) Notes() []string { return n.notes }

// Now reads the network's clock, which starts at zero.
func (n *Network) Now() time.Duration { return n.world.Now() }

// After calls work once that much of the network's time has passed. Like a tap, work must not wait.
func (n *Network) After(d time.Duration, work func()) { n.node.PostAfter(d, work) }

// Run lets the network run until done is closed. In virtual time it is an error if nothing is left that could
// close it.
func (n *Network) Run(ctx context.Context, done <-chan struct{}) error {
	return n.world.Wait(ctx, done)
}

// Sleep lets the network run for that long by its own clock.
func (n *Network) Sleep(ctx context.Context, d time.Duration) error {
	done := make(chan struct{})
	n.After(d, func() { close(done) })
	return n.Run(ctx, done)
}
