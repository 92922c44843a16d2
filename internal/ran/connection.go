package ran

import (
	"cmp"
	"errors"
	"sync/atomic"
	"time"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/radio"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/mobility"
	"github.com/cellrig/cellrig/proto/ngap"
	"github.com/cellrig/cellrig/proto/qos"
	"github.com/cellrig/cellrig/proto/security"
)

// RejectWait is how long a UE is told to stay away from a full station.
const RejectWait = 2 * time.Second

// Why a procedure failed or a connection is to end. Each kind of station puts them in its protocol's terms.
var (
	ErrInactive    = errors.New("the connection carries nothing")
	ErrLost        = errors.New("the UE has left the link")
	ErrNoAlgorithm = errors.New("the UE has none of the network's algorithms")
	ErrTunnel      = errors.New("the core does not have a tunnel of the connection")
	ErrRedirected  = errors.New("the UE is sent to another radio")
)

// Owner is a station's own side of a connection.
type Owner interface {
	// ReleaseRequest returns the message that asks the core to release the connection.
	ReleaseRequest(why error) proto.Message
}

// Path is how a connection reaches its UE: a radio link, or an IKE SA whose child SAs are the bearers.
type Path interface {
	Bind(radio.DRB, radio.Sink)
	SendPacket(radio.DRB, qos.QFI, link.Packet) bool
	Close()
}

// Procedures is the Owner of an RRC connection.
type Procedures interface {
	Owner
	// OnRRC takes a message that no procedure waits for.
	OnRRC(proto.Message)
	// Farewell returns the RRC message that sends the UE to idle.
	Farewell() proto.Message
	// Reconfiguration and Reestablishment return an RRC command, and what accepts the UE's answer.
	Reconfiguration(Change) (proto.Message, func(proto.Message) bool)
	Reestablishment(security.NCC) (proto.Message, func(proto.Message) bool)
	// HandOverViaCore is the source's part of a handover over N2 or S1.
	HandOverViaCore(*sim.Proc, *Neighbour, Reason) error
	// SwitchPath tells the core of a UE that has come from another station, without the tunnels that were refused.
	// It returns those that the core has not switched.
	SwitchPath(p *sim.Proc, refused []uint8) (released []uint8, err error)
}

type state uint8

const (
	accessing state = iota
	settingUp
	expected // by handover
	connected
	gone
)

// Profile is what goes with a UE from station to station, beside its keys and its bearers.
type Profile struct {
	Algorithms      ngap.SecurityCapabilities // of both radios
	RadioCapability []byte
	From5GS         bool // it is in EPS for a call
}

// Connection is one UE's RRC connection or IKE SA, with its association towards the core. What the core asks of it is done in
// order, by enqueued procedures.
type Connection struct {
	sim.Scope
	Profile
	Procedures  Owner
	Cell        *Cell
	SRB         radio.Signalling // of an RRC connection
	Core        *Core            // nil until it has been routed
	ID          ID
	CoreID      CoreID
	KnownToCore bool
	Tunnels     []*Tunnel
	Cancelling  bool // what the core says of a handover is of one that was cancelled
	Fresh       *Hop // from the core, and not yet used

	station     *Station
	path        Path
	rrc         Procedures // nil in a WLAN
	state       state
	absent      error // why the UE is not on the link
	key         Hop
	since       sim.Time // in its cell
	crnti       mobility.CRNTI
	next        *berth
	leaving     *departure
	wish        *wish // that the UE's reports have led to
	switching   bool  // its path in the core
	queued      int32 // the core's requests that wait their turn
	releasing   bool  // the core has been asked to release it
	transaction uint8
	lot         uint8        // below 100, to decide which share of the UEs an overloaded core is spared
	lastActive  atomic.Int64 // by the network's clock; the forwarding path writes it too
}

func (s *Station) newConnection(ue string, cell *Cell) *Connection {
	c := &Connection{Scope: s.Node.Scope(ue), station: s, lot: s.drawLot(), Cell: cell, path: nowhere{}}
	c.rrc = s.kind.Accept(c)
	c.Procedures = c.rrc
	return c
}

// accept answers a UE's random access.
func (s *Station) accept(cell *Cell, l *radio.Link) *Connection {
	c := s.newConnection(l.UE, cell)
	c.SRB, c.path, c.crnti = radio.NewSignalling(l, security.Downlink), l, cell.grant(c)
	l.Granted, c.since = c.crnti, s.Node.Now()
	return c
}

// Connect returns an established connection over a path that has no RRC, and so no inactivity timer.
func (s *Station) Connect(ue string, cell *Cell, path Path, owner Owner) *Connection {
	c := &Connection{Scope: s.Node.Scope(ue), Procedures: owner, Cell: cell, station: s, lot: s.drawLot(), path: path, state: connected}
	c.enrol()
	return c
}

// drawLot strides through the lots, so that any run of connections is spread evenly over them.
func (s *Station) drawLot() uint8 {
	s.lastLot = (s.lastLot + 61) % 100
	return s.lastLot
}

// enrol gives the connection its identity.
func (c *Connection) enrol() {
	s := c.station
	for s.lastID = s.lastID%s.kind.MaxID + 1; s.connections[s.lastID] != nil; {
		s.lastID = s.lastID%s.kind.MaxID + 1
	}
	c.ID = s.lastID
	if s.connections[c.ID] = c; c.state != expected {
		s.byName[c.UE] = c
	}
}

// Receive takes a PDU from the UE.
func (c *Connection) Receive(srb radio.SRB, pdu []byte) {
	m, err := c.SRB.Read(srb, pdu)
	if err != nil {
		c.Problem("an RRC message is discarded: %v", err)
		return
	}
	c.touch()
	link.Tap(c.station.Node, link.Point{UE: c.UE, Way: link.Inbound}, m, func(m proto.Message) {
		if c.state != gone && !c.Deliver(m) {
			c.rrc.OnRRC(m)
		}
	}, c.Refuse)
}

// Full reports whether the station has no room for the connection.
func (c *Connection) Full() bool { return c.station.Full() }

// Full reports whether there is no room for another connection.
func (s *Station) Full() bool { return s.MaxConnections > 0 && len(s.connections) >= s.MaxConnections }

// Establish grants a request with the setup message, and hands the UE's confirmation to then
// (TS 38.331 and TS 36.331 §5.3.3).
func Establish[Complete proto.Message](c *Connection, setup proto.Message, then func(Complete)) {
	if c.state != accessing {
		return
	}
	c.state = settingUp
	c.enrol()
	c.Go(func(p *sim.Proc) {
		answer, err := c.Exchange(p, setup, sim.Is[Complete])
		if err != nil {
			c.ReleaseRadio()
			return
		}
		c.state = connected
		c.watchInactivity()
		then(answer.(Complete))
	})
}

// Refuse answers with a reject or a release, and ends the connection.
func (c *Connection) Refuse(answer proto.Message) {
	c.SendRRC(answer)
	c.Lost()
}

// NextTransaction returns the identifier for an RRC command.
func (c *Connection) NextTransaction() uint8 {
	c.transaction = (c.transaction + 1) % 4
	return c.transaction
}

// Exchange sends an RRC command and waits for its answer.
func (c *Connection) Exchange(p *sim.Proc, command proto.Message, accept func(proto.Message) bool) (proto.Message, error) {
	if c.absent != nil {
		return nil, c.absent
	}
	answer, err := p.Exchange(timer.Response, func() { c.SendRRC(command) }, accept)
	if errors.Is(err, sim.ErrAborted) {
		err = ErrLost
	}
	return answer, err
}

// Reconfigure is Exchange for a change of bearers, without which the connection is of no use.
func (c *Connection) Reconfigure(p *sim.Proc, command proto.Message, accept func(proto.Message) bool) error {
	if _, err := c.Exchange(p, command, accept); err != nil {
		c.RequestRelease(err)
		return err
	}
	c.SRB.HasSRB2 = true
	return nil
}

// SendRRC takes a message past the clear tap and sends it.
func (c *Connection) SendRRC(m proto.Message) {
	link.Tap(c.station.Node, link.Point{UE: c.UE}, m, func(m proto.Message) {
		c.touch()
		if err := c.SRB.Transmit(m); err != nil {
			c.Problem("cannot encode %s: %v", m.MessageName(), err)
		}
	}, nil)
}

// SendCore sends a message about the connection, unless it has ended.
func (c *Connection) SendCore(m proto.Message) {
	if c.state != gone && c.Core != nil {
		c.Core.Send(c.UE, m)
	}
}

// OnAir reports whether the UE can still be reached.
func (c *Connection) OnAir() bool { return c.absent == nil && c.state != gone }

// Absence returns why it cannot.
func (c *Connection) Absence() error { return cmp.Or(c.absent, ErrLost) }

// InTurn does work that needs no wait, after what the core asked for before. A handover holds nothing up until its command.
func (c *Connection) InTurn(work func()) {
	if c.Busy() && (c.queued > 0 || !c.preparing()) {
		c.Serve(func(*sim.Proc) { work() })
	} else {
		work()
	}
}

// AppendNAS adds a NAS message to those of a reconfiguration, if there is one.
func AppendNAS(list [][]byte, pdu []byte) [][]byte {
	if pdu == nil {
		return list
	}
	return append(list, pdu)
}
