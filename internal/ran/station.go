// Package ran owns what a gNB, an eNB and an N3IWF do alike: keeping cells on the air, the life of a UE's connection,
// forwarding between bearers and tunnels, and the course of a handover. Every encoded message is their own or in package ng.
package ran

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/pool"
	"github.com/cellrig/cellrig/internal/radio"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/internal/trace"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/mobility"
	"github.com/cellrig/cellrig/proto/security"
)

// Config is what describes any base station. It has at least one cell.
type Config struct {
	Cells          []CellConfig
	Ciphering      []security.Ciphering // the most preferred first
	Integrity      []security.Integrity
	Emergency      bool // the core takes emergency sessions
	MaxConnections int  // zero is no limit
	TEIDs          pool.Share
	Neighbours     *Neighbours // shared by all that have RRC
}

// CellConfig describes a cell. The station fills in its own part of Cell.
type CellConfig struct {
	radio.Cell
	radio.Setting
	TAI    ident.TAI
	Number uint16 // within the station
}

// Cell is one of a station's cells.
type Cell struct {
	CellConfig
	Known *Neighbour // nil in a WLAN

	granted      map[mobility.CRNTI]*Connection
	last         mobility.CRNTI
	measurements *mobility.MeasConfig // made when first asked for
}

// Kind is what makes a station a gNB, an eNB or an N3IWF.
type Kind struct {
	RAT         radio.RAT
	Control     *link.Application
	User        trace.Interface
	Sideways    trace.Interface // towards another of its kind
	GNB         ident.GNBID
	ENB         ident.ENBID
	Slices      []ident.SNSSAI // none in EPS
	MaxID       ID
	MaxDRBs     int
	Broadcast   func(*Cell) (radio.Signal, error) // encodes a cell's system information
	Accept      func(*Connection) Procedures      // for a radio with RRC
	AccessPoint func(*Cell) *radio.AccessPoint    // for a WLAN
	Receive     func(from *Core, ue string, m proto.Message)
	Reset       func(*Core, proto.Message) // ends the connections that a message names, if it is a reset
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
	cores   []*Core
	serving bool // a core has accepted it
	user    *link.Endpoint
	tunnels *pool.Tunnels[Tunnel]

	connections map[ID]*Connection
	byName      map[string]*Connection // the latest of each UE, for the operator's commands
	lastID      ID
	lastLot     uint8

	peer         peer
	dialogues    map[dialogueID]*Connection
	lastDialogue uint64
}

// New puts a station on the node. Its cells stay off the air until it has joined the core.
func New(node *link.Node, config Config, air *radio.Air, kind Kind) *Station {
	s := &Station{
		Scope: node.Scope(""), Config: config, Node: node, kind: kind, air: air, tunnels: pool.NewTunnels[Tunnel](config.TEIDs),
		connections: map[ID]*Connection{}, byName: map[string]*Connection{}, dialogues: map[dialogueID]*Connection{},
	}
	s.user = node.NewEndpoint(kind.User, s.downlink)
	s.user.OnEndMarker, s.user.Sideways = s.onEndMarker, kind.Sideways
	s.peer.Port = link.NewPort(node, kind.Sideways, s.onPeer)
	for _, own := range config.Cells {
		c := &Cell{CellConfig: own, granted: map[mobility.CRNTI]*Connection{}}
		c.RAT, c.Station = kind.RAT, node
		if kind.RAT == radio.WLAN {
			c.AccessPoint = kind.AccessPoint(c)
		} else {
			c.Accept, c.Admit = func(l *radio.Link) radio.Receiver { return s.accept(c, l) }, c.admit
			s.introduce(c)
		}
		s.cells = append(s.cells, c)
	}
	return s
}

// Serving reports whether the station has joined a core.
func (s *Station) Serving() bool { return s.serving }

// reviewService has the cells on the air for as long as there is a core behind them.
func (s *Station) reviewService() (err error) {
	serving := slices.ContainsFunc(s.cores, func(c *Core) bool { return c.Offer != nil })
	if serving == s.serving {
		return nil
	}
	s.serving = serving
	for i := 0; err == nil && i < len(s.cells); i++ {
		err = s.broadcast(s.cells[i])
	}
	return err
}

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
			s.Node.Sent(ue, cmp.Or(ue, "(idle UEs)"), trace.Uu, protocol, m, b)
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
	if c == nil || c.rrc == nil || !c.OnAir() {
		return ErrNotConnected
	}
	return c.SRB.Transmit(m)
}
