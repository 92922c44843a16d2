package ue

import (
	"slices"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/radio"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/qos"
	"github.com/cellrig/cellrig/proto/security"
)

// connection is an RRC connection or a tunnel to an N3IWF, as the layers above it see it.
type connection struct {
	access    *access
	stratum   stratum
	initial   func() []byte // makes the NAS message that opens it; nil once that has been sent
	waiting   [][]byte      // for an uplink grant
	bearers   []radioBearer
	unplaced  int  // refusals of a session that did not say which
	secureNAS bool // the secure exchange of NAS messages is established (TS 24.501 §4.4.2.5)
	mapped    bool // it was handed over from the other system, and brought its keys along
	transit   *transit
}

// stratum is what differs from one kind of access to another.
type stratum interface {
	sendNAS(pdu []byte)
	bindBearer(radio.DRB, radio.Sink)
	uplink() bearerPath
	onSignal()
	close()
}

// bearerPath takes uplink packets, from any goroutine.
type bearerPath interface {
	SendPacket(radio.DRB, qos.QFI, link.Packet) bool
}

// purpose is why a UE wants a connection: its access category (TS 24.501 §4.5.2).
type purpose uint8

const (
	forSignalling purpose = iota
	forData
	forVoice
	forPaging
	forEmergency
)

// ending is how a connection ends.
type ending uint8

const (
	released   ending = iota // by the network
	linkFailed               // after it was established
	notGranted               // T300 expired, or the cell rejected it with no wait time
	barred                   // the cell rejected it, and T302 runs
	deferred                 // with an extended wait time, and T3346 runs
	givenUp                  // locally, by the NAS
)

// radioBearer is a data radio bearer with what it carries.
type radioBearer struct {
	id        radio.DRB
	session   ident.PSI
	ebi       ident.EBI // in place of the rest, in EPS
	isDefault bool
	flows     []qos.QFI
}

func (a *access) stratumName() string {
	if a.isWLAN() {
		return "NWu"
	}
	return "RRC"
}

func (a *access) connected() bool { return a.conn != nil && a.conn.initial == nil }

// accessBar is the access barring check (TS 38.331 §5.3.14.2, TS 36.331 §5.3.3.2 and §5.3.3.12).
func (a *access) accessBar(p purpose) error {
	switch {
	case a.conn != nil || p == forEmergency || p == forPaging && a.system().rat == radio.NR:
		return nil
	case a.Running(timer.T302):
		return errWait
	case p != forPaging && a.extendedBarring():
		return errExtendedBarring
	}
	return nil
}

func (c *connection) current() bool { return c.access.conn == c }

func (c *connection) sendUplink(nas []byte) {
	switch {
	case !c.granted(nas):
	case c.transit != nil:
		c.transit.nas = append(c.transit.nas, nas)
	default:
		c.stratum.sendNAS(nas)
	}
}

// granted reports whether a NAS message may be sent now, and otherwise keeps it.
func (c *connection) granted(nas []byte) bool {
	switch grants := c.access.grants; {
	case grants == nil:
	case *grants == 0:
		c.waiting = append(c.waiting, nas)
		return false
	default:
		*grants--
	}
	return true
}

// onBearers follows a change of bearers.
func (c *connection) onBearers() {
	for s := range c.access.sessions() {
		s.route()
	}
	if len(c.bearers) > 0 {
		c.access.onActivity()
	}
}

func (a *access) supports(c security.Ciphering, i security.Integrity) bool {
	return slices.Contains(a.profile().Ciphering, c) && slices.Contains(a.profile().Integrity, i)
}

// establish returns the initial NAS message, once the cell has granted the connection.
func (c *connection) establish() []byte {
	a, initial := c.access, c.initial
	c.initial = nil
	a.steering = nil
	a.Stop(timer.T300, timer.T302, a.system().periodic)
	a.Entered(a.stratumName(), "CONNECTED")
	return initial()
}

// endConnection goes to RRC_IDLE and tells the NAS (TS 38.331 §5.3.11).
func (a *access) endConnection(how ending) {
	if a.conn == nil {
		return
	}
	if how == linkFailed && !a.connected() {
		how = notGranted
	}
	a.dropConnection()
	if a.power == switchingOff {
		a.shutDown()
		return
	}
	a.onIdle(how)
}

func (a *access) dropConnection() {
	if a.conn == nil {
		return
	}
	if a.connected() {
		a.Entered(a.stratumName(), "IDLE")
	}
	a.conn.stratum.close()
	a.conn = nil
	a.Stop(timer.T300)
	for s := range a.sessions() {
		s.onIdle()
	}
}

func (c *connection) findBearer(id radio.DRB) int {
	return slices.IndexFunc(c.bearers, func(b radioBearer) bool { return b.id == id })
}

func (c *connection) removeBearer(id radio.DRB) {
	if i := c.findBearer(id); i >= 0 {
		c.bearers = slices.Delete(c.bearers, i, i+1)
		c.stratum.bindBearer(id, nil)
	}
}

// bearerOf returns the radio bearer of a QoS flow, or else the session's default one (TS 37.324 §5.2.1).
func (c *connection) bearerOf(psi ident.PSI, qfi qos.QFI) (id radio.DRB) {
	for _, b := range c.bearers {
		switch {
		case b.session != psi:
		case slices.Contains(b.flows, qfi):
			return b.id
		case b.isDefault:
			id = b.id
		}
	}
	return id
}

// bind points the bearers' downlink at their sessions.
func (c *connection) bind() {
	for _, b := range c.bearers {
		if s := c.access.sessionOf(b); s != nil {
			c.stratum.bindBearer(b.id, s)
		} else {
			c.stratum.bindBearer(b.id, nowhere{})
		}
	}
}

func (a *access) sessionOf(b radioBearer) *session {
	if b.ebi != 0 {
		s, _ := a.findBearer(b.ebi)
		return s
	}
	return a.session(b.session)
}

// nowhere takes the packets of a bearer whose session the UE does not have.
type nowhere struct{}

func (nowhere) Packet(qos.QFI, link.Packet) {}
