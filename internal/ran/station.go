// Package ran owns what a gNB, an eNB and an N3IWF do alike: keeping cells on the air, the life of a UE's connection,
// and forwarding between bearers and tunnels. The procedures, and so every message, are their own or in package ng.
package ran

import (
	"errors"
	"fmt"
	"slices"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/pool"
	"github.com/cellrig/cellrig/internal/radio"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/internal/trace"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/security"
)

// Config is what describes any base station. It has at least one cell.
type Config struct {
	Cells          []CellConfig
	Ciphering      []security.Ciphering // the most preferred first
	Integrity      []security.Integrity
	Emergency      bool // the core takes emergency sessions
	MaxConnections int  // zero is no limit
}

// CellConfig describes a cell. The station fills in its own part of Cell.
type CellConfig struct {
	radio.Cell
	radio.Setting
	TAI ident.TAI
}

// Cell is one of a station's cells.
type Cell struct {
	CellConfig
	Number uint16 // within the station, from 1
}

// Kind is what makes a station a gNB, an eNB or an N3IWF.
type Kind struct {
	RAT         radio.RAT
	Control     *link.Application
	User        trace.Interface
	MaxID       ID
	MaxDRBs     int
	Broadcast   func(*Cell) (radio.Signal, error) // encodes a cell's system information
	Accept      func(*Connection) Procedures      // for a radio with RRC
	AccessPoint func(*Cell) *radio.AccessPoint    // for a WLAN
	Receive     func(ue string, m proto.Message)  // from the core
}

// ID is the station's number for a connection, and CoreID the core's.
type (
	ID     uint32
	CoreID uint64
)

// Station is a base station's actor. Its exported methods run on it.
type Station struct {
	sim.Scope
	Config
	Node *link.Node

	kind    Kind
	air     *radio.Air
	cells   []*Cell
	core    link.Association
	serving bool // the core has accepted it
	user    *link.Endpoint
	tunnels *pool.Tunnels[Tunnel]

	connections map[ID]*Connection
	byCoreID    map[CoreID]*Connection
	byName      map[string]*Connection // the latest of each UE, for the operator's commands
	lastID      ID
}

// New puts a station on the node. Its cells stay off the air until it has joined the core.
func New(node *link.Node, config Config, air *radio.Air, kind Kind) *Station {
	s := &Station{
		Scope: node.Scope(""), Config: config, Node: node, kind: kind, air: air, tunnels: pool.NewTunnels[Tunnel](),
		connections: map[ID]*Connection{}, byCoreID: map[CoreID]*Connection{}, byName: map[string]*Connection{},
	}
	s.user = node.NewEndpoint(kind.User, s.downlink)
	for i, own := range config.Cells {
		c := &Cell{own, uint16(i + 1)}
		c.RAT, c.Station = kind.RAT, node
		if kind.RAT == radio.WLAN {
			c.AccessPoint = kind.AccessPoint(c)
		} else {
			c.Accept = func(l *radio.Link) radio.Receiver { return s.newConnection(c, l) }
		}
		s.cells = append(s.cells, c)
	}
	return s
}

// SetupError is the core's refusal of a station.
type SetupError struct {
	Procedure string
	Cause     fmt.Stringer // of NGAP or S1AP
}

func (e *SetupError) Error() string { return fmt.Sprintf("%s refused (%v)", e.Procedure, e.Cause) }

// Join opens the association, sends the setup request, and puts the cells on the air unless judge finds a refusal in
// the answer.
func (s *Station) Join(dial link.Dial, request proto.Message, isAnswer func(proto.Message) bool, judge func(proto.Message) error, done func(error)) {
	receive := func(ue string, m proto.Message) {
		if !s.Deliver(m) {
			s.kind.Receive(ue, m)
		}
	}
	s.core = dial(s.Node, func(pdu link.PDU) { s.kind.Control.Receive(s.Node, s.core, pdu, receive) })
	s.Go(func(p *sim.Proc) {
		answer, err := p.Exchange(timer.Response, func() { s.SendCore("", request) }, isAnswer)
		if err != nil {
			done(fmt.Errorf("%s: %w", request.MessageName(), err))
			return
		}
		err = judge(answer)
		s.serving = err == nil
		for i := 0; err == nil && i < len(s.cells); i++ {
			err = s.broadcast(s.cells[i])
		}
		done(err)
	})
}

// Serving reports whether the station has joined the core.
func (s *Station) Serving() bool { return s.serving }

// SendCore sends a message to the core.
func (s *Station) SendCore(ue string, m proto.Message) { s.kind.Control.Send(s.Node, s.core, ue, m) }

// Adjust changes a cell's setting, and returns the result.
func (s *Station) Adjust(name string, change func(*radio.Setting)) (radio.Setting, error) {
	i := slices.IndexFunc(s.cells, func(c *Cell) bool { return c.Name == name })
	if i < 0 {
		return radio.Setting{}, fmt.Errorf("%s has no cell %q", s.Node.Name(), name)
	}
	c, before := s.cells[i], s.cells[i].Setting
	if change(&c.Setting); c.Setting == before {
		return before, nil
	}
	return c.Setting, s.broadcast(c)
}

func (s *Station) broadcast(c *Cell) error {
	signal, err := s.kind.Broadcast(c)
	if err != nil {
		return fmt.Errorf("system information of cell %s: %w", c.Name, err)
	}
	signal.Cell, signal.On, signal.Level = &c.Cell, s.serving && !c.Off, c.Level
	s.air.Broadcast(signal)
	return nil
}

// Page sends a paging message in the cells of those areas. There is no paging cycle: it goes out at once.
func (s *Station) Page(ue string, areas []ident.TAI, m proto.Message) {
	b, protocol, err := radio.Encode(s.kind.RAT, m)
	if err != nil {
		s.Problem("cannot encode paging: %v", err)
		return
	}
	for _, c := range s.cells {
		if !c.Off && slices.Contains(areas, c.TAI) {
			s.Node.Sent(ue, ue, trace.Uu, protocol, m, b)
			s.air.Page(&c.Cell, b)
		}
	}
}

// Area is a tracking area code with the PLMNs that a station broadcasts under it.
type Area struct {
	TAC   ident.TAC
	PLMNs []ident.PLMN
}

// Areas returns those of the station's cells.
func (s *Station) Areas() (areas []Area) {
	for _, c := range s.cells {
		i := slices.IndexFunc(areas, func(a Area) bool { return a.TAC == c.TAI.TAC })
		if i < 0 {
			i, areas = len(areas), append(areas, Area{TAC: c.TAI.TAC})
		}
		if !slices.Contains(areas[i].PLMNs, c.TAI.PLMN) {
			areas[i].PLMNs = append(areas[i].PLMNs, c.TAI.PLMN)
		}
	}
	return areas
}

// Find returns the connection that a message of the core names, and whether the station's own identity is known at
// all. The first message for a connection brings the core's identity.
func (s *Station) Find(id ID, core CoreID) (c *Connection, known bool) {
	c = s.connections[id]
	switch {
	case c == nil || c.state != connected:
		return nil, false
	case !c.KnownToCore:
		c.CoreID, c.KnownToCore = core, true
		s.byCoreID[core] = c
	case c.CoreID != core:
		return nil, true
	}
	return c, true
}

// FindByCore returns the connection with that identity in the core, or nil.
func (s *Station) FindByCore(core CoreID) *Connection { return s.byCoreID[core] }

// Forget ends a connection that the core says it does not know (TS 38.413 and TS 36.413 §10.6).
func (s *Station) Forget(id ID) {
	if c := s.connections[id]; c != nil {
		c.ReleaseRadio()
	}
}

// Counts returns how many connections and tunnels the station holds.
func (s *Station) Counts() (connections, tunnels int) { return len(s.connections), s.tunnels.Len() }

// ErrNotConnected fails a command for a UE that has no connection with this station.
var ErrNotConnected = errors.New("the UE has no RRC connection")

// Release sends a UE to idle now, as inactivity would.
func (s *Station) Release(ue string) error {
	c := s.byName[ue]
	if c == nil {
		return ErrNotConnected
	}
	c.RequestRelease(ErrInactive)
	return nil
}

// Inject sends a UE an RRC message that no procedure asked for, protected like any other.
func (s *Station) Inject(ue string, m proto.Message) error {
	c := s.byName[ue]
	if c == nil || c.rrc == nil {
		return ErrNotConnected
	}
	return c.SRB.Transmit(m)
}
