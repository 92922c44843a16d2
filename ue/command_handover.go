package ue

import (
	"cmp"
	"errors"
	"fmt"
)

// Wake ends when the UE is connected on 3GPP access with a radio bearer, for which it asks if it must. It gives its cell.
func (u *UE) Wake(done func(cell string, err error)) {
	a, summoned := &u.cellular, false
	u.await(func(err error) {
		for s := range a.sessions() {
			s.summoned = false
		}
		done(a.status().Cell, err)
	}, func() (bool, error) {
		pending := a.findContext(func(c *dataContext) bool { return c.session != nil && c.session.summoned }) != nil
		switch err := a.unavailable(); {
		case err != nil:
			return true, err
		case !a.atRest():
			return false, nil
		case a.conn != nil && len(a.conn.bearers) > 0:
			return true, nil
		case a.findContext(func(c *dataContext) bool { return c.session != nil && c.session.active }) == nil:
			return !a.hasSignalling(), errors.New("the UE has no session on NR or LTE")
		case summoned:
			err = a.serviceBar()
			return !pending || err != nil, cmp.Or(err, errors.New("the network has not given the UE a radio bearer"))
		}
		summoned = true
		for s := range a.sessions() {
			s.summoned = s.active
		}
		u.node().Post(u.settle)
		return false, nil
	})
}

// atRest reports whether the UE is registered where it is, with no procedure under way and no change of cell.
func (a *access) atRest() bool {
	return a.state == registered && (a.update == 0 || a.failed != nil) && (a.conn == nil || a.connected() && a.conn.transit == nil)
}

// AwaitCell ends when a UE that has been sent to a cell has come to rest, and fails unless it is connected there.
func (u *UE) AwaitCell(name string, done func(error)) {
	a := &u.cellular
	u.await(done, func() (bool, error) {
		switch err := a.unavailable(); {
		case err != nil || !a.atRest():
			return err != nil, err
		case a.cell.Cell.Name != name:
			return true, fmt.Errorf("the UE has gone on to %s", a.cell.Cell.Name)
		case a.conn == nil:
			return true, fmt.Errorf("the UE has lost its connection in %s", name)
		}
		return true, nil
	})
}
