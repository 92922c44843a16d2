package ue

import (
	"slices"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/radio"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/lterrc"
	"github.com/cellrig/cellrig/proto/nrrrc"
)

// Group is the UEs of one actor. They decode each broadcast once between them.
type Group struct {
	node  *link.Node
	ues   []*UE
	cells []*cell
	// paged finds the UEs that answer to a TMSI. Two networks may give the same one.
	paged map[ident.TMSI][]*UE
}

// NewGroup makes the node a group of UEs that listens to the air.
func NewGroup(node *link.Node, air *radio.Air) *Group {
	g := &Group{node: node, paged: map[ident.TMSI][]*UE{}}
	node.SpeakAsUEs()
	air.Listen(node, g)
	return g
}

// Add makes a UE, which is switched off. It is called while the network is wired.
func (g *Group) Add(d Device) *UE {
	u := &UE{group: g, imeisv: d.IMEISV, host: d.Host, usim: usim{Profile: d.Profile, imsi: d.IMSI, sqn: d.Profile.SQN}}
	if u.cellular.init(u, d.Name); d.Profile.WLAN {
		u.wlan = new(access).init(u, d.Name)
	}
	for _, r := range d.Profile.Sessions {
		if c, err := u.define(0, r); err == nil {
			c.automatic = true
		}
	}
	g.ues = append(g.ues, u)
	return u
}

// Hear takes a change in a cell's signal.
func (g *Group) Hear(s radio.Signal) {
	i, known := slices.BinarySearchFunc(g.cells, s.Cell.Order, func(c *cell, order int) int { return c.Cell.Order - order })
	if !known {
		g.cells = slices.Insert(g.cells, i, &cell{})
	}
	g.cells[i].hear(s)
	for _, u := range g.ues {
		if u.power != off {
			for a := range u.accesses() {
				if a.conn != nil {
					a.conn.stratum.onSignal()
				}
			}
			u.settle()
		}
	}
}

// Paged takes a message of a cell's paging channel (TS 38.331 and TS 36.331 §5.3.2.3).
func (g *Group) Paged(from *radio.Cell, b []byte) {
	page := func(tmsi ident.TMSI, own func(*UE) bool) {
		for _, u := range g.paged[tmsi] {
			if a := &u.cellular; a.cell != nil && a.cell.Cell == from && a.conn == nil && own(u) {
				a.onPaging()
			}
		}
	}
	if from.RAT == radio.NR {
		m, _ := nrrrc.Decode(nrrrc.PCCH, b)
		if paging, ok := m.(*nrrrc.Paging); ok {
			for _, record := range paging.UEs {
				page(record.TMSI, func(u *UE) bool { return u.guti5G.STMSI() == record })
			}
		}
		return
	}
	m, _ := lterrc.Decode(lterrc.PCCH, b)
	if paging, ok := m.(*lterrc.Paging); ok {
		for _, record := range paging.UEs {
			page(record.TMSI, func(u *UE) bool { return u.cellular.emm.guti.STMSI() == record })
		}
	}
}

// listen moves a UE from one paging identity to another. Zero is none.
func (g *Group) listen(u *UE, from, to ident.TMSI) {
	if others := slices.DeleteFunc(slices.Clone(g.paged[from]), func(other *UE) bool { return other == u }); len(others) > 0 {
		g.paged[from] = others
	} else {
		delete(g.paged, from)
	}
	if to != 0 {
		g.paged[to] = append(g.paged[to], u)
	}
}
