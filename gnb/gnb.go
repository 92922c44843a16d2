// Package gnb is the 5G base station: NR RRC towards UEs, NGAP towards the AMF and GTP-U towards the UPF.
//
// Like every network function it is wired by package lab, and its API may change.
package gnb

import (
	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/radio"
	"github.com/cellrig/cellrig/internal/ran"
	"github.com/cellrig/cellrig/internal/ran/ng"
	"github.com/cellrig/cellrig/internal/trace"
	"github.com/cellrig/cellrig/proto/ident"
)

// Config describes a gNB.
type Config struct {
	ran.Config
	ID     ident.GNBID
	Slices []ident.SNSSAI
	// Fallback lists the E-UTRA frequencies to which a voice call is sent, the first choice first.
	// With none, and in the cells that VoiceCells names, it stays on NR.
	Fallback   []uint32
	VoiceCells []string
	// HandoverCells names those that fall back by handover, and not by redirection.
	HandoverCells []string
}

// GNB is the actor's state. Its exported methods run on the actor.
type GNB struct {
	*ran.Station
	core   *ng.Node
	config Config
}

// New puts a gNB on the node. Its cells stay off the air until Start has succeeded.
func New(node *link.Node, config Config, air *radio.Air) *GNB {
	g := &GNB{config: config}
	g.core = ng.New(node, config.Config, config.Slices, air, ng.Kind{
		Kind: ran.Kind{RAT: radio.NR, GNB: config.ID, Sideways: trace.Xn, Broadcast: g.systemInformation, Accept: g.accept},
		Page: g.onPaging, Handover: g.onHandoverRequest,
	})
	g.Station = g.core.Station
	return g
}

// Start joins the core and puts the cells on the air.
func (g *GNB) Start(amfs []link.Peer, done func(error)) { g.core.Start(amfs, done) }

func (g *GNB) accept(rrc *ran.Connection) ran.Procedures {
	c := &connection{gnb: g}
	c.Connection = g.core.Associate(rrc, c)
	return c
}
