package ue

import (
	"cmp"
	"iter"
	"time"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/radio"
	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/mobility"
	"github.com/cellrig/cellrig/proto/security"
)

// rrcConnection is what NR's RRC and E-UTRA's do alike.
type rrcConnection struct {
	connection
	srb   radio.Signalling
	onRRC func(m proto.Message, pdu []byte) // takes a message, with the PDU that held it
	keys  radioKeys
	meter *meter
}

func (c *rrcConnection) bindBearer(id radio.DRB, sink radio.Sink) { c.srb.Bind(id, sink) }
func (c *rrcConnection) uplink() bearerPath                       { return c.srb.Link }
func (c *rrcConnection) inject(m proto.Message) error             { return c.srb.Transmit(m) }

func (c *rrcConnection) close() {
	c.meter.pause()
	if t := c.transit; t != nil {
		c.access.Stop(timer.T304, timer.T311, timer.T301)
		if t.target != nil {
			t.target.Close()
		}
	}
	if c.srb.Link != nil {
		c.srb.Close()
	}
}

func (c *rrcConnection) init(a *access, handle func(m proto.Message, pdu []byte), own stratum) {
	c.connection, c.onRRC = connection{access: a, stratum: own}, handle
}

// open starts a connection to the UE's cell.
func (c *rrcConnection) open(initial func() []byte) {
	a := c.access
	a.conn, c.initial, c.srb = &c.connection, initial, radio.NewSignalling(radio.Connect(a.node(), a.Name(), a.cell.Cell, c), security.Uplink)
	a.StartFor(timer.T300, cmp.Or(a.read.t300, timer.T300.Row().Default), a.settling(func() { a.endConnection(notGranted) }))
}

func (c *rrcConnection) send(m proto.Message) {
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
func (c *rrcConnection) Receive(srb radio.SRB, pdu []byte) {
	a := c.access
	m, err := c.srb.Read(srb, pdu)
	if err != nil {
		a.Problem("an RRC message is discarded: %v", err)
		return
	}
	link.Tap(a.node(), link.Point{UE: a.Name(), Way: link.Inbound}, m, func(m proto.Message) {
		if c.current() {
			c.onRRC(m, pdu)
			a.settle()
		}
	}, nil)
}

// onReject is TS 38.331 §5.3.15.2 and TS 36.331 §5.3.3.8.
func (c *rrcConnection) onReject(wait time.Duration, how ending) {
	if wait == 0 {
		c.access.endConnection(notGranted)
		return
	}
	c.access.hold(timer.T302, wait)
	c.access.endConnection(how)
}

// secure is §5.3.4.3 of both, with the first of the candidates that verifies the command. Null integrity passes only for a
// UE that lists it (TS 33.501 §5.2.3).
func (c *rrcConnection) secure(candidates iter.Seq[radioKeys], with mobility.Algorithms, pdu []byte, complete, failure proto.Message) {
	if c.srb.Secure() {
		return
	}
	for k := range candidates {
		if c.access.supports(with.Ciphering, with.Integrity) && c.srb.Accept(radio.RRCKeys(c.srb.Cell.RAT, k.current, with.Ciphering, with.Integrity), pdu) {
			c.keys = k
			c.send(complete)
			return
		}
	}
	c.send(failure)
}

// change is what a reconfiguration of either radio holds, beside its bearers.
type change struct {
	full, addSRB2 bool
	measurements  mobility.MeasConfig
	nas           [][]byte
}

// reconfigure is §5.3.5.3 of both, and reports whether the connection still stands. Bearers need security, and a UE that
// cannot comply goes idle.
func (c *rrcConnection) reconfigure(change change, changeBearers func(), complete proto.Message) bool {
	a := c.access
	if !c.srb.Secure() {
		a.Problem("a reconfiguration came before security was started")
		a.endConnection(linkFailed)
		return false
	}
	if change.full {
		c.meter.pause()
		for c.meter = nil; len(c.bearers) > 0; {
			c.removeBearer(c.bearers[0].id)
		}
	}
	changeBearers()
	c.bind()
	c.send(complete)
	c.srb.HasSRB2 = c.srb.HasSRB2 || change.addSRB2
	c.resume()
	for _, pdu := range change.nas {
		if c.current() {
			a.nas.receive(pdu)
		}
	}
	if !c.current() {
		return false
	}
	c.onBearers()
	c.measure(change.measurements)
	return true
}

// Lost says that the station has let the link go, so that there is nothing to re-establish.
func (c *rrcConnection) Lost() {
	if a := c.access; c.current() {
		a.endConnection(linkFailed)
		a.settle()
	}
}
