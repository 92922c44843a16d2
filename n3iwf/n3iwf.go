// Package n3iwf is the gateway for untrusted non-3GPP access (TS 23.501 §6.2.9): IKEv2 and ESP towards UEs on Wi-Fi,
// NGAP towards the AMF and GTP-U towards the UPF.
//
// Like every network function it is wired by package lab, and its API may change.
package n3iwf

import (
	"cmp"
	"crypto/x509"
	"time"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/nwu"
	"github.com/cellrig/cellrig/internal/radio"
	"github.com/cellrig/cellrig/internal/ran"
	"github.com/cellrig/cellrig/internal/ran/ng"
	"github.com/cellrig/cellrig/proto/ident"
)

// Config describes an N3IWF. Its cells are access points; Ciphering, Integrity and Barred mean nothing to them.
type Config struct {
	ran.Config
	nwu.GatewayConfig
	ID     uint16
	Slices []ident.SNSSAI
	// Epoch is the date at which the network's clock read zero. It dates a certificate that is made at start.
	Epoch time.Time
}

// N3IWF is the actor's state. Its exported methods run on the actor.
type N3IWF struct {
	*ran.Station
	core    *ng.Node
	gateway *nwu.Gateway
	cells   map[*radio.Cell]*ran.Cell
	unfit   error // why it cannot start
}

// New puts an N3IWF on the node. Its access points stay off the air until Start has succeeded.
func New(node *link.Node, config Config, air *radio.Air) *N3IWF {
	n := &N3IWF{cells: map[*radio.Cell]*ran.Cell{}}
	if config.Certificate == nil && config.Key == nil {
		config.Certificate, config.Key, n.unfit = nwu.NewCertificate(node.Name(), config.Epoch.Add(node.Now()), node.Random())
	}
	n.unfit = cmp.Or(n.unfit, config.Check())
	n.gateway = nwu.NewGateway(node, config.GatewayConfig, n.accept)
	n.core = ng.New(node, config.Config, config.Slices, air, ng.Kind{
		Kind: ran.Kind{RAT: radio.WLAN, Broadcast: n.beacon, AccessPoint: n.addAccessPoint}, N3IWF: &config.ID,
	})
	n.Station = n.core.Station
	return n
}

// Start joins the core and puts the access points on the air.
func (n *N3IWF) Start(amfs []link.Peer, done func(error)) {
	if n.unfit != nil {
		done(n.unfit)
		return
	}
	n.core.Start(amfs, done)
}

// Certificate returns the one by which UEs know the N3IWF. It may be called from anywhere.
func (n *N3IWF) Certificate() *x509.Certificate { return n.gateway.Certificate() }

// Drops counts the ESP packets that were dropped. It may be called from anywhere.
func (n *N3IWF) Drops() nwu.Drops { return n.gateway.Drops() }

// SAs returns how many IKE SAs and child SAs the N3IWF holds, those still being made or deleted included.
func (n *N3IWF) SAs() (ikeSAs, childSAs int) { return n.gateway.SAs() }

func (n *N3IWF) addAccessPoint(c *ran.Cell) *radio.AccessPoint {
	n.cells[&c.Cell] = c
	return &radio.AccessPoint{Gateway: door{n.gateway, n}}
}

func (n *N3IWF) beacon(c *ran.Cell) (radio.Signal, error) {
	c.AccessPoint.Apply(c.Setting)
	return radio.Signal{PLMN: c.TAI.PLMN, N3IWF: n.Node.Addr()}, nil
}
