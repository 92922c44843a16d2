// Package link owns what joins network functions: associations that carry encoded signalling, datagrams that
// carry packets, services that carry typed messages, and the two taps on them.
package link

import (
	"net/netip"

	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/internal/trace"
	"github.com/cellrig/cellrig/proto"
)

// Fabric is the transport network of one world.
type Fabric struct {
	World *sim.World
	Clear Taps[Crossing]
	Wire  Taps[Frame]

	// These are written only while the network is wired.
	sites    map[netip.Addr]*Site
	controls map[netip.Addr]*ControlEndpoint
}

// NewFabric returns a fabric with nothing on it.
func NewFabric(w *sim.World) *Fabric {
	return &Fabric{World: w, sites: map[netip.Addr]*Site{}, controls: map[netip.Addr]*ControlEndpoint{}}
}

// Node is an actor with a place on the fabric.
type Node struct {
	*sim.Actor
	fabric *Fabric
	addr   netip.Addr
	// Site is where its GTP-U entity is, if not at its address. It is set before that is made.
	Site *Site
}

// NewNode adds an actor. One that speaks no IP needs no address.
func (f *Fabric) NewNode(name string, addr netip.Addr) *Node {
	return &Node{Actor: f.World.NewActor(name), fabric: f, addr: addr}
}

// Addr returns the node's IP address.
func (n *Node) Addr() netip.Addr { return n.addr }

// Sent records a message in clear, for a layer whose bytes travel protected or inside another's.
func (n *Node) Sent(ue, to string, on trace.Interface, protocol trace.Protocol, m proto.Message, plain []byte) {
	if bus := n.Trace(); bus.Wants(trace.Message) {
		bus.Emit(trace.Event{
			Kind: trace.Message, Node: n.NameFor(ue), To: to, UE: ue,
			Interface: on, Protocol: protocol, Name: m.MessageName(), Bytes: plain,
		})
	}
}

func (n *Node) problem(ue, format string, args ...any) {
	scope := n.Scope(ue)
	scope.Problem(format, args...)
}
