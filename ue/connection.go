package ue

import (
	"cmp"
	"slices"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/radio"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/qos"
)

// connection is an RRC connection, as the layers above it see it.
type connection struct {
	ue        *UE
	link      *radio.Link
	rrc       rrc
	initial   func() []byte // makes the NAS message that opens it; nil once that has been sent
	bearers   []radioBearer
	secureNAS bool // the secure exchange of NAS messages is established (TS 24.501 §4.4.2.5)
}

// rrc is what differs from radio to radio.
type rrc interface {
	sendNAS(pdu []byte)
	inject(m proto.Message) error
}

// purpose is why a UE wants a connection: its access category (TS 24.501 §4.5.2).
type purpose uint8

const (
	forSignalling purpose = iota
	forData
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
	givenUp                  // locally, by the NAS
)

// radioBearer is a data radio bearer with what it carries.
type radioBearer struct {
	id        radio.DRB
	session   ident.PSI
	isDefault bool
	flows     []qos.QFI
}

func (u *UE) connected() bool { return u.conn != nil && u.conn.initial == nil }

// mayConnect is the access barring check (TS 38.331 §5.3.14.2).
func (u *UE) mayConnect(p purpose) bool {
	return u.conn != nil || !u.Running(timer.T302) || p == forPaging || p == forEmergency
}

// open starts a connection to the UE's cell.
func (c *connection) open(r radio.Receiver) {
	u := c.ue
	u.conn, c.link = c, radio.Connect(u.node(), u.UE, u.cell.Cell, r)
	u.StartFor(timer.T300, cmp.Or(u.read.t300, timer.T300.Row().Default), u.settling(func() { u.endConnection(notGranted) }))
}

// establish returns the initial NAS message, once the cell has granted the connection.
func (c *connection) establish() []byte {
	u, initial := c.ue, c.initial
	c.initial = nil
	u.Stop(timer.T300, timer.T302)
	u.Entered("RRC", "CONNECTED")
	u.mm.onConnected()
	return initial()
}

// Lost is the radio link's failure.
func (c *connection) Lost() {
	if u := c.ue; u.conn == c {
		u.endConnection(linkFailed)
		u.settle()
	}
}

// endConnection goes to RRC_IDLE and tells the NAS (TS 38.331 §5.3.11).
func (u *UE) endConnection(how ending) {
	if u.conn == nil {
		return
	}
	if how == linkFailed && !u.connected() {
		how = notGranted
	}
	u.dropConnection()
	if u.power == switchingOff {
		u.powerOff()
		return
	}
	u.mm.onIdle(how)
}

func (u *UE) dropConnection() {
	if u.conn == nil {
		return
	}
	if u.connected() {
		u.Entered("RRC", "IDLE")
	}
	u.conn.link.Close()
	u.conn = nil
	u.Stop(timer.T300)
	for s := range u.sessions() {
		s.onIdle()
	}
}

func (c *connection) findBearer(id radio.DRB) int {
	return slices.IndexFunc(c.bearers, func(b radioBearer) bool { return b.id == id })
}

func (c *connection) removeBearer(id radio.DRB) {
	if i := c.findBearer(id); i >= 0 {
		c.bearers = slices.Delete(c.bearers, i, i+1)
		c.link.Bind(id, nil)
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
		if s := c.ue.session(b.session); s != nil {
			c.link.Bind(b.id, s)
		} else {
			c.link.Bind(b.id, nowhere{})
		}
	}
}

// nowhere takes the packets of a bearer whose session the UE does not have.
type nowhere struct{}

func (nowhere) Packet(qos.QFI, link.Packet) {}
