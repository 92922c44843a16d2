// Package amf owns registration, connection and reachability in 5GS, on the network's side.
//
// Like every network function it is wired by package lab, and its API may change.
package amf

import (
	"fmt"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/trace"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/nasie"
	"github.com/cellrig/cellrig/proto/ngap"
	"github.com/cellrig/cellrig/proto/qos"
	"github.com/cellrig/cellrig/proto/security"
)

// Config describes an AMF.
type Config struct {
	NetworkName nasie.NetworkName
	ID          ident.AMFID
	PLMNs       []ident.PLMN
	Slices      []ident.SNSSAI
	Networks    []Network
	AMBR        qos.Rates            // of each UE
	Ciphering   []security.Ciphering // the most preferred first
	Integrity   []security.Integrity
	Emergency   bool // the core takes emergency sessions
}

// Network says in which slices a data network is offered.
type Network struct {
	Name   ident.DNN
	Slices []ident.SNSSAI
}

// AMF is the actor's state. Its exported methods, Listener aside, run on the actor.
type AMF struct {
	node   *link.Node
	config Config
	hss    link.HSS
	smf    link.SMF
	n11    link.AMF

	ran         []*ranNode
	connections map[ngap.AMFUEID]*connection
	byIMSI      map[ident.IMSI]*ueContext
	byTMSI      map[ident.TMSI]*ueContext
	lastID      ngap.AMFUEID
	lastContext link.SMContext
	registered  int
}

// New puts an AMF on the node.
func New(node *link.Node, config Config, hss link.HSS, smf link.SMF) *AMF {
	a := &AMF{
		node: node, config: config, hss: hss, smf: smf,
		connections: map[ngap.AMFUEID]*connection{}, byIMSI: map[ident.IMSI]*ueContext{}, byTMSI: map[ident.TMSI]*ueContext{},
	}
	a.n11 = link.AMF{Transfer: link.NewPort(node, trace.N11, a.onTransfer), Released: link.NewPort(node, trace.N11, a.onSessionReleased)}
	return a
}

// Listener returns where RAN nodes reach the AMF.
func (a *AMF) Listener() link.Listener {
	return link.Listener{Node: a.node, Application: link.N2, Accept: a.accept}
}

// Counts returns how many UEs are registered, and how many connections there are.
func (a *AMF) Counts() (registered, connections int) { return a.registered, len(a.connections) }

// registeredUE finds the context for an operator's command.
func (a *AMF) registeredUE(imsi ident.IMSI) (*ueContext, error) {
	if u := a.byIMSI[imsi]; u != nil && u.registered {
		return u, nil
	}
	return nil, fmt.Errorf("IMSI %s is not registered with the AMF", imsi)
}

// Inject sends a connected UE a NAS message that no procedure asked for, protected like any other.
func (a *AMF) Inject(imsi ident.IMSI, m nas5gs.Message) error {
	u := a.byIMSI[imsi]
	if u == nil || u.conn == nil {
		return fmt.Errorf("IMSI %s has no NAS signalling connection", imsi)
	}
	u.conn.sendNAS(u.protect(m))
	return nil
}
