package ran

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/sim"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto"
)

const (
	// maxBackOff is how many times its first value the wait between attempts grows to.
	maxBackOff = 16
	// patience is how long a core that is started at the same moment gets to come up before that counts as a failure.
	patience = 3 * time.Second
)

// Setup is how a station joins a core.
type Setup struct {
	Request  proto.Message
	IsAnswer func(proto.Message) bool
	// Judge takes in an acceptance, or returns a SetupError.
	Judge func(*Core, proto.Message) error
}

// SetupError is the core's refusal of a station.
type SetupError struct {
	Procedure string
	Cause     fmt.Stringer // of NGAP or S1AP
	Wait      time.Duration
}

func (e *SetupError) Error() string { return fmt.Sprintf("%s refused (%v)", e.Procedure, e.Cause) }

// Core is an AMF or an MME, as a station knows it. The station keeps trying to join one that it has not.
type Core struct {
	sim.Scope
	// Offer is the core's setup response, with its later changes. It is nil until the core has accepted the station.
	Offer    proto.Message
	OwnName  string // as it last gave it
	Capacity uint8
	Overload Overload

	station     *Station
	peer        link.Peer
	setup       *Setup
	association *link.Association
	connections map[CoreID]*Connection
	credit      int // for its share of new UEs
	backOff     time.Duration
	failure     error
	report      func(error) // of the first outcome; nil once that is known
	deadline    sim.Time
}

// Join sets up an association with each core, and has the cells on the air while any stands. It calls done once each
// has accepted the station or has failed to.
func (s *Station) Join(peers []link.Peer, setup Setup, done func(error)) {
	outcomes, left := make([]error, len(peers)), len(peers)
	for i, peer := range peers {
		c := &Core{Scope: s.Node.Scope(""), station: s, peer: peer, setup: &setup, connections: map[CoreID]*Connection{}, deadline: s.Node.Now() + patience}
		c.report = func(err error) {
			if outcomes[i] = err; err != nil && len(peers) > 1 {
				outcomes[i] = fmt.Errorf("%s: %w", peer.Name, err)
			}
			if left--; left == 0 {
				done(errors.Join(outcomes...))
			}
		}
		s.cores = append(s.cores, c)
		c.connect()
	}
}

func (c *Core) connect() {
	c.peer.Dial(c.station.Node, c, func(a *link.Association, err error) {
		if err != nil {
			c.fail(err)
			return
		}
		c.association = a
		c.Go(c.join)
	})
}

// TS 38.413 §8.7.1 and TS 36.413 §8.7.3.
func (c *Core) join(p *sim.Proc) {
	answer, err := p.Exchange(timer.Setup, func() { c.Send("", c.setup.Request) }, c.setup.IsAnswer)
	switch {
	case p.Aborted():
		return
	case err != nil:
		err = fmt.Errorf("%s: %w", c.setup.Request.MessageName(), err)
	default:
		err = c.setup.Judge(c, answer)
	}
	if err != nil {
		c.fail(err)
		return
	}
	c.Offer, c.backOff, c.failure = answer, 0, nil
	c.Entered(c.peer.Name, "JOINED")
	c.conclude(c.station.reviewService())
}

func (c *Core) conclude(err error) {
	if report := c.report; report != nil {
		c.report = nil
		report(err)
	}
}

// Lost is the end of the association.
func (c *Core) Lost(why error) {
	c.Abort()
	c.fail(why)
}

// fail gives up the association, and starts the wait for the next.
func (c *Core) fail(why error) {
	if c.failure == nil || c.failure.Error() != why.Error() {
		c.Problem("no association with %s: %v", c.peer.Name, why)
	}
	c.failure = why
	c.leave()
	node := c.station.Node
	first := node.Duration(timer.SetupRetry)
	c.backOff = min(max(2*c.backOff, first), maxBackOff*first)
	wait := c.backOff
	refusal, refused := errors.AsType[*SetupError](why)
	if refused {
		wait = max(wait, refusal.Wait)
	}
	c.StartFor(timer.SetupRetry, wait, c.connect)
	if refused || node.Now() >= c.deadline {
		c.conclude(why)
	}
}

// leave drops the core's UEs with no word. They take that for a radio link failure, and so go to a core at once.
func (c *Core) leave() {
	if c.association != nil {
		c.association.Close()
	}
	if c.Offer != nil {
		c.Entered(c.peer.Name, "LOST")
	}
	c.association, c.Offer, c.Overload = nil, nil, Overload{}
	_ = c.station.reviewService() // what was broadcast before can be again
	c.each(func(connection *Connection) {
		connection.absent = ErrLost
		connection.ReleaseRadio()
	})
}

func (c *Core) each(do func(*Connection)) {
	all := c.station.connections
	for _, id := range slices.Sorted(maps.Keys(all)) {
		if connection := all[id]; connection != nil && connection.Core == c {
			do(connection)
		}
	}
}

// Send sends a message to the core, if there is an association.
func (c *Core) Send(ue string, m proto.Message) {
	if c.association != nil {
		c.association.Send(ue, m)
	}
}

// Handle takes a message from the core.
func (c *Core) Handle(ue string, m proto.Message) {
	if !c.Deliver(m) && c.Offer != nil {
		c.station.kind.Receive(c, ue, m)
	}
}

// Whose names the UE of a message.
func (c *Core) Whose(m proto.Message) string {
	if ids, concernsUE := c.station.kind.Control.IDs(m); concernsUE {
		if connection := c.Lookup(new(ID(ids.RAN)), new(CoreID(ids.Core))); connection != nil {
			return connection.UE
		}
	}
	return ""
}

// Lookup returns the connection that has either identity, or nil.
func (c *Core) Lookup(id *ID, core *CoreID) *Connection {
	if core != nil && c.connections[*core] != nil {
		return c.connections[*core]
	}
	if id != nil {
		if connection := c.station.connections[*id]; connection != nil && connection.Core == c {
			return connection
		}
	}
	return nil
}

// Find returns the connection that a message of the core names, and whether the station's own identity is known at
// all. The first message for a connection brings the core's identity.
func (c *Core) Find(id ID, core CoreID) (connection *Connection, known bool) {
	switch connection = c.Lookup(&id, nil); {
	case connection == nil:
		return nil, false
	case !connection.KnownToCore:
		connection.Rename(core)
	case connection.CoreID != core:
		return nil, true
	}
	return connection, true
}

// Rename gives the connection its identity in the core.
func (c *Connection) Rename(id CoreID) {
	deleteOwn(c.Core.connections, c.CoreID, c)
	c.CoreID, c.KnownToCore, c.Core.connections[id] = id, true, c
}

// Forget ends the connection that has either identity, which the core no longer has (TS 38.413 §8.7.4 and §10.6).
func (c *Core) Forget(id *ID, core *CoreID) {
	if connection := c.Lookup(id, core); connection != nil {
		connection.ReleaseRadio()
	}
}

// ForgetEach ends the connection of each identity, since two that do not go together may name two (TS 38.413 and
// TS 36.413 §10.6).
func (c *Core) ForgetEach(id *ID, core *CoreID) {
	c.Forget(nil, core)
	c.Forget(id, nil)
}

// ForgetAll ends every connection with the core.
func (c *Core) ForgetAll() { c.each((*Connection).ReleaseRadio) }

// CoreStatus says how a station stands with a core.
type CoreStatus struct {
	Name    string
	OwnName string
	Joined  bool
	Failure error // of the last attempt
}

// Cores describes the station's cores.
func (s *Station) Cores() (all []CoreStatus) {
	for _, c := range s.cores {
		all = append(all, CoreStatus{c.peer.Name, c.OwnName, c.Offer != nil, c.failure})
	}
	return all
}

// Restart has the station lose its associations and connections, and join again.
func (s *Station) Restart() {
	for _, c := range s.cores {
		if c.association != nil {
			c.Lost(errors.New("the station was restarted"))
		}
	}
}

// Announce sends every core a message that concerns no one UE. A reset takes effect here too.
func (s *Station) Announce(m proto.Message) error {
	if err := s.kind.Control.Check(m); err != nil {
		return err
	}
	for _, c := range s.cores {
		s.kind.Reset(c, m)
		c.Send("", m)
	}
	return nil
}

// IDOf converts an optional identity of NGAP or S1AP to one of ours.
func IDOf[To ID | CoreID, From ~uint32 | ~uint64](id *From) *To {
	if id == nil {
		return nil
	}
	return new(To(*id))
}
