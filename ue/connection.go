package ue

import (
	"cmp"
	"slices"
	"time"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/radio"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/qos"
	"github.com/cellrig/cellrig/proto/security"
)

// connection is an RRC connection, as the layers above it see it.
type connection struct {
	access    *access
	srb       radio.Signalling
	rrc       rrc
	initial   func() []byte // makes the NAS message that opens it; nil once that has been sent
	waiting   [][]byte      // for an uplink grant
	bearers   []radioBearer
	secureNAS bool // the secure exchange of NAS messages is established (TS 24.501 §4.4.2.5)
}

// rrc is what differs from radio to radio.
type rrc interface {
	sendNAS(pdu []byte)
	// handle takes a message, with the PDU that held it.
	handle(m proto.Message, pdu []byte)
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

// open starts a connection to the UE's cell.
func (c *connection) open(a *access, r rrc, initial func() []byte) {
	*c = connection{access: a, rrc: r, initial: initial}
	a.conn, c.srb = c, radio.NewSignalling(radio.Connect(a.node(), a.Name(), a.cell.Cell, c), security.Uplink)
	a.StartFor(timer.T300, cmp.Or(a.read.t300, timer.T300.Row().Default), a.settling(func() { a.endConnection(notGranted) }))
}

func (c *connection) current() bool { return c.access.conn == c }

func (c *connection) sendUplink(nas []byte) {
	grants := c.access.grants
	if grants != nil && *grants == 0 {
		c.waiting = append(c.waiting, nas)
		return
	}
	if grants != nil {
		*grants--
	}
	c.rrc.sendNAS(nas)
}

func (c *connection) send(m proto.Message) {
	link.Tap(c.access.node(), link.Point{UE: c.access.Name()}, m, func(m proto.Message) {
		if !c.current() {
			return
		}
		if err := c.srb.Transmit(m); err != nil {
			c.access.Problem("cannot send %s: %v", m.MessageName(), err)
		}
	}, nil)
}

// Receive takes a PDU from the cell.
func (c *connection) Receive(srb radio.SRB, pdu []byte) {
	a := c.access
	m, err := c.srb.Read(srb, pdu)
	if err != nil {
		a.Problem("an RRC message is discarded: %v", err)
		return
	}
	link.Tap(a.node(), link.Point{UE: a.Name(), Way: link.Inbound}, m, func(m proto.Message) {
		if c.current() {
			c.rrc.handle(m, pdu)
			a.settle()
		}
	}, nil)
}

// onReject is TS 38.331 §5.3.15.2 and TS 36.331 §5.3.3.8.
func (c *connection) onReject(wait time.Duration, how ending) {
	if wait == 0 {
		c.access.endConnection(notGranted)
		return
	}
	c.access.hold(timer.T302, wait)
	c.access.endConnection(how)
}

// secure is §5.3.4.3 of both. Null integrity passes only for a UE that lists it (TS 33.501 §5.2.3).
func (c *connection) secure(keys *security.Keys, pdu []byte, complete, failure proto.Message) {
	switch {
	case c.srb.Secure():
	case keys != nil && c.access.supports(keys.Ciphering, keys.Integrity) && c.srb.Accept(*keys, pdu):
		c.send(complete)
	default:
		c.send(failure)
	}
}

func (a *access) supports(c security.Ciphering, i security.Integrity) bool {
	return slices.Contains(a.profile().Ciphering, c) && slices.Contains(a.profile().Integrity, i)
}

// reconfigure is §5.3.5.3 of both, and reports whether the connection still stands. Bearers need security, and a UE that
// cannot comply goes idle.
func (c *connection) reconfigure(changeBearers func(), complete proto.Message, addSRB2 bool, nas [][]byte) bool {
	a := c.access
	if !c.srb.Secure() {
		a.Problem("a reconfiguration came before security was started")
		a.endConnection(linkFailed)
		return false
	}
	changeBearers()
	c.bind()
	c.send(complete)
	c.srb.HasSRB2 = c.srb.HasSRB2 || addSRB2
	for _, pdu := range nas {
		if c.current() {
			a.nas.receive(pdu)
		}
	}
	if !c.current() {
		return false
	}
	for s := range a.sessions() {
		s.route()
	}
	if len(c.bearers) > 0 {
		a.onActivity()
	}
	return true
}

// establish returns the initial NAS message, once the cell has granted the connection.
func (c *connection) establish() []byte {
	a, initial := c.access, c.initial
	c.initial = nil
	a.steering = nil
	a.Stop(timer.T300, timer.T302, a.system().periodic)
	a.Entered("RRC", "CONNECTED")
	return initial()
}

// Lost is the radio link's failure.
func (c *connection) Lost() {
	if a := c.access; a.conn == c {
		a.endConnection(linkFailed)
		a.settle()
	}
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
		a.Entered("RRC", "IDLE")
	}
	a.conn.srb.Close()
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
		c.srb.Bind(id, nil)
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
			c.srb.Bind(b.id, s)
		} else {
			c.srb.Bind(b.id, nowhere{})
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
