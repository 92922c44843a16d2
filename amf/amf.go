// Package amf owns registration, connection and reachability in 5GS, on the network's side.
//
// Like every network function it is wired by package lab, and its API may change.
package amf

import (
	"fmt"
	"time"

	"github.com/cellrig/cellrig/internal/core"
	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/internal/trace"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/gtpv2"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/nasie"
	"github.com/cellrig/cellrig/proto/ngap"
	"github.com/cellrig/cellrig/proto/qos"
)

// Config describes an AMF.
type Config struct {
	core.Preference
	NetworkName nasie.NetworkName
	ID          ident.AMFID
	PLMNs       []ident.PLMN
	Slices      []ident.SNSSAI
	Networks    []Network
	AMBR        qos.Rates // of each UE
	Emergency   bool      // the core takes emergency sessions
	Voice       bool      // it has an IMS
	MME         core.Peer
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
	n26    *link.ControlEndpoint

	ran         *core.Stations[*ranNode]
	connections map[ngap.AMFUEID]*connection
	ues, wlan   *core.Table[*ueContext]
	keysMade    uint64
	lastID      ngap.AMFUEID
	lastContext link.SMContext
}

// New puts an AMF on the node.
func New(node *link.Node, config Config, hss link.HSS, smf link.SMF) *AMF {
	a := &AMF{node: node, config: config, hss: hss, smf: smf, connections: map[ngap.AMFUEID]*connection{}}
	a.ran = core.NewStations[*ranNode](node, link.N2)
	periodic, _ := nasie.GPRSTimer3.Round(nasie.After(node.Duration(timer.T3512))).Duration()
	a.ues = core.NewTable[*ueContext](node, core.Kind{Machine: "5GMM", Mode: "CM", Paging: timer.T3513, Periodic: periodic}, trace.N8)
	absent, _ := nasie.GPRSTimer2.Round(nasie.After(node.Duration(timer.Non3GPPDeregistration))).Duration()
	a.wlan = core.NewTable[*ueContext](node, core.Kind{Machine: "5GMM (non-3GPP)", Mode: "CM (non-3GPP)", Periodic: absent}, trace.N8)
	a.n11 = link.AMF{
		Transfer: link.NewPort(node, trace.N11, a.onTransfer),
		Released: link.NewPort(node, trace.N11, a.onSessionReleased),
		Assign:   link.NewService(node, trace.N11, a.assignEBI),
	}
	a.n26 = node.NewControlEndpoint(gtpv2.InterfaceN26AMF, a.onContextRequest)
	a.n26.ServeRelocations(a.onRelocationRequest)
	return a
}

// Listener returns where RAN nodes reach the AMF.
func (a *AMF) Listener() link.Listener {
	return link.Listener{Node: a.node, Application: link.N2, Accept: a.accept}
}

// Counts returns how many registrations and connections there are, over both accesses.
func (a *AMF) Counts() (registered, connections int) {
	return a.ues.Count() + a.wlan.Count(), len(a.connections)
}

// Visitors describes the base stations and the UEs of other processes.
func (a *AMF) Visitors() ([]core.StationStatus, []core.Visitor) {
	return a.ran.Outside(), append(a.ues.Visitors(), a.wlan.Visitors()...)
}

// Announce sends every base station an NGAP message.
func (a *AMF) Announce(m proto.Message) error { return a.ran.Announce(m) }

// Restart has the AMF lose its associations and all that it knows of UEs.
func (a *AMF) Restart() {
	a.ran.DropAll()
	a.wlan.Clear()
	a.ues.Clear()
}

// Release ends a UE's connection.
func (a *AMF) Release(imsi ident.IMSI, done func(error)) { a.tableOf(imsi).Release(imsi, done) }

// Inject sends a connected UE a NAS message that no procedure asked for, protected like any other.
func (a *AMF) Inject(imsi ident.IMSI, m proto.Message) error {
	u := a.ues.ByIMSI(imsi)
	if u != nil && u.conn == nil {
		u = u.other()
	}
	if u == nil || u.conn == nil {
		return fmt.Errorf("IMSI %s has no NAS signalling connection", imsi)
	}
	u.conn.sendNAS(u.protect(m))
	return nil
}

// CloseLoop puts a UE in test mode and has it return its packets, the first after that delay.
func (a *AMF) CloseLoop(imsi ident.IMSI, delay time.Duration, done func(error)) {
	a.tableOf(imsi).Command(imsi, done, func(u *ueContext, p *sim.Proc) error { return core.CloseLoop(p, u.send, delay) })
}

// OpenLoop undoes CloseLoop.
func (a *AMF) OpenLoop(imsi ident.IMSI, done func(error)) {
	a.tableOf(imsi).Command(imsi, done, func(u *ueContext, p *sim.Proc) error { return core.OpenLoop(p, u.send) })
}
