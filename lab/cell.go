package lab

import (
	"fmt"
	"slices"
	"strings"

	"github.com/cellrig/cellrig/internal/radio"
	"github.com/cellrig/cellrig/internal/ran"
	"github.com/cellrig/cellrig/lab/config"
)

// The levels that a UE can report (TS 38.133 §10.1.6), as in the config.
const minLevel, maxLevel = -156, -1

const maxAccessClass = 9 // of the ordinary ones (TS 22.011 §4.2)

// Cell is a cell, as its operator sees it.
type Cell struct {
	network *Network
	config  config.Cell
	station *station // nil if it has no core
}

// Cell returns the cell of that name.
func (n *Network) Cell(name string) (*Cell, error) {
	if c := n.cellNamed(name); c != nil {
		return c, nil
	}
	var names []string
	for _, c := range n.cells {
		names = append(names, c.config.Name)
	}
	return nil, unknownName{"cell", name, "; there are " + strings.Join(names, ", ")}
}

func (n *Network) cellNamed(name string) *Cell {
	for _, c := range n.cells {
		if c.config.Name == name {
			return c
		}
	}
	return nil
}

// Switch puts the cell on the air or takes it off.
func (c *Cell) Switch(on bool) Action { return c.adjust(func(s *radio.Setting) { s.Off = !on }) }

// Bar keeps UEs from camping on the cell, or lets them.
func (c *Cell) Bar(barred bool) Action {
	if c.config.RAT == config.WLAN && barred {
		return c.network.failed(invalidf("an access point cannot be barred: switch it off"))
	}
	return c.adjust(func(s *radio.Setting) { s.Barred = barred })
}

// SetLevel sets the level, in dBm, at which UEs receive the cell. Below -120 they lose it.
func (c *Cell) SetLevel(dBm int) Action {
	if dBm < minLevel || dBm > maxLevel {
		return c.network.failed(invalidf("the level must be from %d to %d dBm", minLevel, maxLevel))
	}
	return c.adjust(func(s *radio.Setting) { s.Level = dBm })
}

// BarExtended sets an LTE cell's extended access barring. With no classes, nobody is barred.
func (c *Cell) BarExtended(eab config.EAB) Action {
	if c.config.RAT != config.EUTRA || slices.ContainsFunc(eab.Classes, func(class config.AccessClass) bool { return class > maxAccessClass }) {
		return c.network.failed(invalidf("extended access barring is for the classes 0 to 9 in an LTE cell"))
	}
	if !slices.Contains([]config.EABCategory{"", config.EABAll, config.EABRoaming, config.EABNotPreferred}, eab.Category) {
		return c.network.failed(invalidf("the category must be a, b or c, not %q", eab.Category))
	}
	return c.adjust(func(s *radio.Setting) { s.EAB = eabOf(&eab) })
}

// adjust ends when the change is on the air. UEs hear it before any later command.
func (c *Cell) adjust(change func(*radio.Setting)) Action {
	if c.station == nil {
		return c.network.failed(fmt.Errorf("cell %s is off the air: it has no core", c.config.Name))
	}
	a := c.network.newAction()
	c.station.do(func(g *ran.Station) {
		_, err := g.Adjust(c.config.Name, change)
		a.end(err)
	})
	return a
}

func (n *Network) failed(err error) Action {
	a := n.newAction()
	a.end(err)
	return a
}
