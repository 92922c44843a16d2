package ran

import "slices"

// Cause is an establishment cause, as NGAP or S1AP numbers it.
type Cause uint8

// Overload is what a core has asked to be spared (TS 38.413 §8.7.7, TS 36.413 §8.7.6). The zero value is nothing.
type Overload struct {
	Permits   func(Cause) bool
	Reduction uint8 // the percentage to turn away of the rest; zero is all
}

func (o Overload) spares(c *Connection, cause Cause) bool {
	return o.Permits == nil || o.Permits(cause) || o.Reduction > 0 && c.lot >= o.Reduction
}

// Unwanted reports whether every core would turn the connection away, so that it need not be set up.
func (c *Connection) Unwanted(cause Cause) bool {
	return !slices.ContainsFunc(c.station.cores, func(core *Core) bool { return core.Offer != nil && core.Overload.spares(c, cause) })
}

// Route gives the connection a core (TS 38.410 §5.7, TS 36.410 §5.3), or else releases it and reports false.
//
// A UE goes to the core that knows it. Otherwise each preference in turn narrows the choice, unless that would leave none,
// and those that remain share the UEs by their capacity.
func (c *Connection) Route(cause Cause, knows func(*Core) bool, preferences ...func(*Core) bool) bool {
	spared := func(core *Core) bool { return core.Overload.spares(c, cause) }
	var room [4]*Core
	cores := slices.DeleteFunc(append(room[:0], c.station.cores...), func(core *Core) bool { return core.Offer == nil })
	cores = narrow(narrow(cores, knows), spared)
	for _, preferred := range preferences {
		cores = narrow(cores, preferred)
	}
	if len(cores) == 0 || !spared(cores[0]) {
		c.Problem("no core takes the connection")
		c.ReleaseRadio()
		return false
	}
	c.Core = nextOf(cores)
	return true
}

func narrow(cores []*Core, preferred func(*Core) bool) []*Core {
	if len(cores) < 2 || !slices.ContainsFunc(cores, preferred) {
		return cores
	}
	return slices.DeleteFunc(cores, func(c *Core) bool { return !preferred(c) })
}

// nextOf is a weighted round robin: each earns its capacity, and the richest pays what all have earned.
func nextOf(cores []*Core) *Core {
	richest, earned := cores[0], 0
	for _, c := range cores {
		earned += int(c.Capacity)
		if c.credit += int(c.Capacity); c.Capacity > 0 && (c.credit > richest.credit || richest.Capacity == 0) {
			richest = c
		}
	}
	richest.credit -= earned
	return richest
}
