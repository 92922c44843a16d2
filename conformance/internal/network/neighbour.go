package network

import (
	"fmt"
	"slices"

	"github.com/cellrig/cellrig/conformance"
	"github.com/cellrig/cellrig/lab/config"
)

// withNeighbour gives a case two cells on two stations, and a UE that starts on the first. newArea asks that the second
// is in another tracking area.
func (y *system) withNeighbour(c conformance.Case, newArea bool) conformance.Case {
	c.Fit = func(settings *config.Config) error {
		cells := settings.Cells
		if err := y.fit(settings); err != nil {
			return err
		}
		first := settings.Cells[0]
		others := slices.DeleteFunc(slices.Clone(cells), func(cell config.Cell) bool {
			return !y.usable(cell) || cell.Name == first.Name || cell.PLMN != first.PLMN || newArea && cell.TAC == first.TAC
		})
		var second config.Cell
		switch at := slices.IndexFunc(others, func(cell config.Cell) bool { return stationOf(cell) != stationOf(first) }); {
		case at >= 0:
			second = others[at]
		case len(others) > 0:
			second = onNewStation(settings, others[0])
		case newArea:
			return fmt.Errorf("the config has one tracking area with rat %s: add a cell with another tac that the core serves", y.rat)
		default:
			second = first
			second.Name, second.PCI = first.Name+"-b", nil
			second = onNewStation(settings, second)
		}
		pairUp(settings, first, second)
		return nil
	}
	return c
}

// onNewStation returns the cell on a copy of its station, which has the next free ID. Towards an outside core the two
// share their addresses. Within the process the copy takes a default.
func onNewStation(c *config.Config, cell config.Cell) config.Cell {
	if cell.RAT == config.NR {
		g := c.GNBs[slices.IndexFunc(c.GNBs, func(g config.GNB) bool { return g.Name == cell.GNB })]
		g.ID.Value = freeID(g.ID.Value, g.ID.Bits, func(id uint32) bool {
			return slices.ContainsFunc(c.GNBs, func(other config.GNB) bool { return other.ID.Value == id })
		})
		if g.Name += "-b"; !c.Core.Outside {
			g.Address, g.UserAddress, g.Advertise = "", "", ""
		}
		cell.GNB, c.GNBs = g.Name, append(c.GNBs, g)
		return cell
	}
	e := c.ENBs[slices.IndexFunc(c.ENBs, func(e config.ENB) bool { return e.Name == cell.ENB })]
	e.ID.Value = freeID(e.ID.Value, e.ID.Bits, func(id uint32) bool {
		return slices.ContainsFunc(c.ENBs, func(other config.ENB) bool { return other.ID.Value == id })
	})
	if e.Name += "-b"; !c.Core.Outside {
		e.Address, e.UserAddress, e.Advertise = "", "", ""
	}
	cell.ENB, c.ENBs = e.Name, append(c.ENBs, e)
	return cell
}

func freeID(id uint32, bits uint8, taken func(uint32) bool) uint32 {
	for id == 0 || taken(id) {
		id = (id + 1) & (1<<bits - 1)
	}
	return id
}

func pairUp(c *config.Config, first, second config.Cell) {
	first.Level, second.Level, second.Loss, second.EAB = -70, -90, 0, nil
	c.Cells, c.UEs = []config.Cell{first, second}, c.UEs[:1]
	c.UEs[0].Cells = []string{first.Name, second.Name}
	c.Handover.Automatic = new(false)
	// No station gives up before the script does, or its own request would pass for the core's doing.
	c.Timers["handover_preparation"], c.Timers["handover_overall"] = 2*answerTime, 2*answerTime
	// The source has stopped forwarding when data is tried, or that would hide a path which was never switched.
	c.Timers["forwarding"] = settling / 2
}
