// Package gnb is the 5G base station: NR RRC towards UEs, NGAP towards the AMF and GTP-U towards the UPF.
//
// Like every network function it is wired by package lab, and its API may change.
package gnb

import (
	"errors"
	"fmt"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/pool"
	"github.com/cellrig/cellrig/internal/radio"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/internal/trace"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/ngap"
	"github.com/cellrig/cellrig/proto/nrrrc"
	"github.com/cellrig/cellrig/proto/security"
)

// Config describes a gNB. It has at least one cell.
type Config struct {
	ID             ident.GNBID
	Slices         []ident.SNSSAI
	Cells          []CellConfig
	Ciphering      []security.Ciphering // the most preferred first
	Integrity      []security.Integrity
	Emergency      bool // the core takes emergency sessions
	MaxConnections int  // zero is no limit
}

// GNB is the actor's state. Its exported methods run on the actor.
type GNB struct {
	sim.Scope
	node   *link.Node
	config Config
	air    *radio.Air
	cells  []*cell

	n2      link.Association
	serving bool // NG Setup has succeeded
	n3      *link.Endpoint
	tunnels *pool.Tunnels[session]

	connections map[ngap.RANUEID]*connection
	byAMFID     map[ngap.AMFUEID]*connection
	byName      map[string]*connection // the latest of each UE, for the operator's commands
	lastID      ngap.RANUEID
}

// New puts a gNB on the node. Its cells stay off the air until Start has succeeded.
func New(node *link.Node, config Config, air *radio.Air) *GNB {
	g := &GNB{
		Scope: node.Scope(""), node: node, config: config, air: air, tunnels: pool.NewTunnels[session](),
		connections: map[ngap.RANUEID]*connection{}, byAMFID: map[ngap.AMFUEID]*connection{}, byName: map[string]*connection{},
	}
	g.n3 = node.NewEndpoint(trace.N3, g.downlink)
	for i, c := range config.Cells {
		g.cells = append(g.cells, g.newCell(c, uint16(i+1)))
	}
	return g
}

// Counts returns how many connections and tunnels the gNB holds.
func (g *GNB) Counts() (connections, tunnels int) { return len(g.connections), g.tunnels.Len() }

// Serving reports whether the gNB has joined the core.
func (g *GNB) Serving() bool { return g.serving }

// ErrNotConnected fails a command for a UE that has no connection with this gNB.
var ErrNotConnected = errors.New("the UE has no RRC connection")

// Inject sends a UE an RRC message that no procedure asked for, protected like any other.
func (g *GNB) Inject(ue string, m nrrrc.Message) error {
	c := g.byName[ue]
	if c == nil {
		return ErrNotConnected
	}
	return c.srb.Transmit(m)
}

func (g *GNB) sendN2(ue string, m ngap.Message) {
	link.SendNGAP(g.node, g.n2, ue, m)
}

func (g *GNB) receiveN2(pdu link.PDU) {
	link.ReceiveNGAP(g.node, g.n2, pdu, g.onN2)
}

func (g *GNB) onN2(ue string, m ngap.Message) {
	if g.Deliver(m) {
		return
	}
	switch m := m.(type) {
	case *ngap.Paging:
		g.onPaging(ue, m)
	case *ngap.ErrorIndication:
		g.onErrorIndication(m)
	case ngap.UEMessage:
		c, cause := g.connectionOf(m)
		if c == nil {
			// TS 38.413 §10.6.
			ids := m.IDs()
			g.sendN2(ue, &ngap.ErrorIndication{AMF: &ids.AMF, RAN: &ids.RAN, Cause: cause})
			return
		}
		c.onN2(m)
	default:
		g.sendN2(ue, &ngap.ErrorIndication{Cause: ngap.CauseMessageNotCompatibleWithState})
	}
}

// connectionOf finds the connection that a message names. The first message for it brings the AMF's identity.
func (g *GNB) connectionOf(m ngap.UEMessage) (*connection, ngap.Cause) {
	ids := m.IDs()
	if release, ok := m.(*ngap.UEContextReleaseCommand); ok && release.OnlyAMFID {
		return g.byAMFID[ids.AMF], ngap.CauseInconsistentRemoteUEID
	}
	c := g.connections[ids.RAN]
	switch {
	case c == nil || c.state != connected:
		return nil, ngap.CauseUnknownLocalUEID
	case !c.knownToAMF:
		c.ids.AMF, c.knownToAMF = ids.AMF, true
		g.byAMFID[ids.AMF] = c
	case c.ids.AMF != ids.AMF:
		return nil, ngap.CauseInconsistentRemoteUEID
	}
	return c, 0
}

// TS 38.413 §10.6: a connection that the AMF does not know is released locally.
func (g *GNB) onErrorIndication(m *ngap.ErrorIndication) {
	g.Problem("%s reports an error: %v", g.n2.Peer(), m.Cause)
	if m.RAN == nil || m.Cause != ngap.CauseUnknownLocalUEID && m.Cause != ngap.CauseInconsistentRemoteUEID {
		return
	}
	if c := g.connections[*m.RAN]; c != nil {
		c.releaseRadio()
	}
}

func errNoCell(name string) error { return fmt.Errorf("the gNB has no cell %q", name) }
