// Package mme owns attachment, connection and reachability in EPS, and the signalling of its bearers, on the network's
// side.
//
// Like every network function it is wired by package lab, and its API may change.
package mme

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
	"github.com/cellrig/cellrig/proto/naseps"
	"github.com/cellrig/cellrig/proto/nasie"
	"github.com/cellrig/cellrig/proto/qos"
	"github.com/cellrig/cellrig/proto/s1ap"
)

// Config describes an MME.
type Config struct {
	core.Preference
	NetworkName nasie.NetworkName
	ID          ident.MMEID
	PLMNs       []ident.PLMN
	AMBR        qos.Rates // of each UE
	Features    naseps.NetworkFeatures
	// Congestion, if set, is the back-off with which every low-priority request is rejected.
	Congestion time.Duration
	AMF        core.Peer
}

// MME is the actor's state. Its exported methods, Listener aside, run on the actor.
type MME struct {
	node    *link.Node
	config  Config
	hss     link.S6a
	gateway link.Gateway
	s11     link.MME
	n26     *link.ControlEndpoint

	ran         *core.Stations[*ranNode]
	connections map[s1ap.MMEUEID]*connection
	ues         *core.Table[*ueContext]
	lastID      s1ap.MMEUEID
	lastContext link.SMContext
}

// New puts an MME on the node.
func New(node *link.Node, config Config, hss link.S6a, gateway link.Gateway) *MME {
	m := &MME{node: node, config: config, hss: hss, gateway: gateway, connections: map[s1ap.MMEUEID]*connection{}, lastContext: link.FirstEPSContext}
	m.ran = core.NewStations[*ranNode](node, link.S1)
	periodic, _ := nasie.GPRSTimer.Round(nasie.After(node.Duration(timer.T3412))).Duration()
	m.ues = core.NewTable[*ueContext](node, core.Kind{Machine: "EMM", Mode: "ECM", Paging: timer.T3413, Periodic: periodic}, trace.S6a)
	m.s11 = link.MME{
		Notify: link.NewService(node, trace.S11, m.onDownlinkData),
		Change: link.NewService(node, trace.S11, m.onBearerRequest).Within(timer.BearerProcedure),
		Moved:  link.NewPort(node, trace.S11, m.onSessionMoved),
	}
	m.n26 = node.NewControlEndpoint(gtpv2.InterfaceN26MME, m.onContextRequest)
	m.n26.ServeRelocations(m.onRelocationRequest)
	return m
}

// Listener returns where eNBs reach the MME.
func (m *MME) Listener() link.Listener {
	return link.Listener{Node: m.node, Application: link.S1, Accept: m.accept}
}

// Counts returns how many UEs are attached, and how many connections there are.
func (m *MME) Counts() (registered, connections int) { return m.ues.Count(), len(m.connections) }

// Visitors describes the base stations and the UEs of other processes.
func (m *MME) Visitors() ([]core.StationStatus, []core.Visitor) {
	return m.ran.Outside(), m.ues.Visitors()
}

// Announce sends every eNB an S1AP message.
func (m *MME) Announce(message proto.Message) error { return m.ran.Announce(message) }

// Restart has the MME lose its associations and all that it knows of UEs.
func (m *MME) Restart() {
	m.ran.DropAll()
	m.ues.Clear()
}

// Release ends a UE's connection.
func (m *MME) Release(imsi ident.IMSI, done func(error)) { m.ues.Release(imsi, done) }

// Inject sends a connected UE a NAS message that no procedure asked for, protected like any other.
func (m *MME) Inject(imsi ident.IMSI, message proto.Message) error {
	if u := m.ues.ByIMSI(imsi); u != nil && u.conn != nil {
		u.conn.sendNAS(u.protect(message))
		return nil
	}
	return fmt.Errorf("IMSI %s has no NAS signalling connection", imsi)
}

// CloseLoop puts a UE in test mode and has it return its packets, the first after that delay.
func (m *MME) CloseLoop(imsi ident.IMSI, delay time.Duration, done func(error)) {
	m.ues.Command(imsi, done, func(u *ueContext, p *sim.Proc) error { return core.CloseLoop(p, u.send, delay) })
}

// OpenLoop undoes CloseLoop.
func (m *MME) OpenLoop(imsi ident.IMSI, done func(error)) {
	m.ues.Command(imsi, done, func(u *ueContext, p *sim.Proc) error { return core.OpenLoop(p, u.send) })
}
