package ran

import (
	"slices"
	"time"

	"github.com/cellrig/cellrig/internal/radio"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/mobility"
)

// Route is how a handover between two stations of one radio is prepared.
type Route uint8

// The routes. The zero value leaves it to the policy.
const (
	Direct  Route = iota + 1 // over Xn or X2, and then a path switch
	ViaCore                  // over N2 or S1
)

// Policy says when and how UEs are handed over. Levels are in dBm, and their differences in dB.
type Policy struct {
	Route              Route
	Automatic          bool // UEs measure and report
	InterSystem        bool // there is N26
	Offset, Hysteresis float64
	TimeToTrigger      time.Duration
	Threshold          int // below which a cell gives a UE to the other system, and above which one there takes it
}

// Neighbours is what an operator has told every gNB and eNB of each other's cells. It is written only while the
// network is wired.
type Neighbours struct {
	Policy
	cells    []*Neighbour
	carriers []carrier
}

// Neighbour is a cell as other stations know it.
type Neighbour struct {
	Name string
	carrier
	PCI mobility.PCI
	TAI ident.TAI
	// GNB or ENB is its station, and PLMN the one in that station's global identity.
	PLMN ident.PLMN
	GNB  ident.GNBID
	ENB  ident.ENBID

	number uint16
	peer   *peer
}

type carrier struct {
	RAT       radio.RAT
	Frequency uint32
}

// NCGI is the identity of an NR cell.
func (n *Neighbour) NCGI() ident.NCGI {
	return ident.NCGI{PLMN: n.TAI.PLMN, Cell: n.GNB.Cell(n.number)}
}

// ECGI is the identity of an E-UTRA cell.
func (n *Neighbour) ECGI() ident.ECGI {
	return ident.ECGI{PLMN: n.TAI.PLMN, Cell: n.ENB.Cell(n.number)}
}

func (n *Neighbour) identity() uint64 {
	if n.RAT == radio.NR {
		return uint64(n.NCGI().Cell)
	}
	return uint64(n.ECGI().Cell)
}

// introduce makes one of a station's cells known to all.
func (s *Station) introduce(c *Cell) {
	all := s.Neighbours
	c.Known = &Neighbour{
		Name: c.Name, carrier: carrier{c.RAT, c.Frequency}, PCI: c.PCI, TAI: c.TAI,
		PLMN: s.Cells[0].TAI.PLMN, GNB: s.kind.GNB, ENB: s.kind.ENB, number: c.Number, peer: &s.peer,
	}
	if all.cells = append(all.cells, c.Known); !slices.Contains(all.carriers, c.Known.carrier) {
		all.carriers = append(all.carriers, c.Known.carrier)
	}
}

func (all *Neighbours) find(match func(*Neighbour) bool) *Neighbour {
	if i := slices.IndexFunc(all.cells, match); i >= 0 {
		return all.cells[i]
	}
	return nil
}

// FindCell returns the first of the station's own cells that matches, or nil.
func (s *Station) FindCell(match func(*Neighbour) bool) *Cell {
	if i := slices.IndexFunc(s.cells, func(c *Cell) bool { return match(c.Known) }); i >= 0 {
		return s.cells[i]
	}
	return nil
}

func (s *Station) own(n *Neighbour) *Cell {
	return s.FindCell(func(other *Neighbour) bool { return other == n })
}
