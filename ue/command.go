package ue

import (
	"cmp"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"time"

	"github.com/cellrig/cellrig/internal/ping"
	"github.com/cellrig/cellrig/internal/protect"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/lterrc"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/nrrrc"
)

// patience ends a command that nothing else does. It is longer than any procedure with all of its retransmissions.
const patience = 3 * time.Minute

// waiter is a command that waits for its outcome.
type waiter struct {
	outcome func() (known bool, err error)
	done    func(error)
	cancel  func()
}

// await lets the UE act on what a command has changed, and calls done once outcome knows.
func (u *UE) await(done func(error), outcome func() (known bool, err error)) {
	w := &waiter{outcome: outcome, done: done}
	w.cancel = u.node().After(patience, u.settling(func() {
		w.outcome = func() (bool, error) {
			return true, fmt.Errorf("nothing came of it in %v; the UE is in %s", patience, u.main().stateName())
		}
	}))
	u.waiters = append(u.waiters, w)
	u.settle()
}

// answerWaiters starts again after each answer, as done may give the next command.
func (u *UE) answerWaiters() {
	for i := 0; i < len(u.waiters); i++ {
		w := u.waiters[i]
		if known, err := w.outcome(); known {
			if u.waiters = slices.Delete(u.waiters, i, i+1); len(u.waiters) == 0 {
				u.waiters = nil
			}
			w.cancel()
			w.done(err)
			i = -1
		}
	}
}

// unavailable returns why the UE has no service, or nil if it has or may be about to.
func (a *access) unavailable() error {
	switch {
	case a.power != on:
		return ErrOff
	case !a.attach:
		return errDetached
	case a.cell == nil:
		return cmp.Or(a.failed, ErrNoCell)
	case a.registering() || a.isRegistered() && a.updated:
		return nil
	}
	return cmp.Or(a.failed, a.congestionBar())
}

// trouble is unavailable, and says so if only Wi-Fi is.
func (a *access) trouble() error {
	err := a.unavailable()
	if main := a.main(); err != nil && a != main && fmt.Sprint(main.unavailable()) != err.Error() {
		return fmt.Errorf("over Wi-Fi: %w", err)
	}
	return err
}

// outcome says whether a context's session can be used, or will not be.
func (a *access) outcome(c *dataContext) (known bool, err error) {
	switch {
	case c.wanted && c.session != nil && c.session.usable:
		return a.voice.outcome(c.session)
	case c.failed != nil:
		return true, &SessionError{c.Request, c.failed}
	case !c.wanted:
		return true, &SessionError{c.Request, errSessionGone}
	}
	err = a.unavailable()
	return err != nil, err
}

// SwitchOn ends when the UE is registered, and each session that it wants can be used or has failed.
func (u *UE) SwitchOn(done func(error)) {
	for a := range u.accesses() {
		if u.power == switchingOff {
			a.shutDown()
		}
	}
	if u.power == off {
		u.powerOn()
	}
	u.awaitService(done)
}

func (u *UE) awaitService(done func(error)) {
	for a := range u.accesses() {
		a.attach = true
	}
	wanted := slices.DeleteFunc(u.allContexts(), func(c *dataContext) bool { return !c.wanted })
	u.await(done, func() (bool, error) {
		var errs []error
		for a := range u.accesses() {
			known, err := a.readiness(wanted)
			if !known {
				return false, nil
			}
			if err != nil && !slices.ContainsFunc(errs, func(other error) bool { return other.Error() == err.Error() }) {
				errs = append(errs, err)
			}
		}
		return true, errors.Join(errs...)
	})
}

// readiness says whether the access is registered, with those of the contexts that are its own, or will not be.
func (a *access) readiness(wanted []*dataContext) (known bool, err error) {
	if a.spare() {
		return true, nil
	}
	if err := a.trouble(); err != nil || !a.isRegistered() {
		return err != nil, err
	}
	var errs []error
	for _, c := range wanted {
		if c.access != a {
			continue
		}
		if known, err = a.outcome(c); !known {
			return false, nil
		}
		errs = append(errs, err)
	}
	return true, errors.Join(errs...)
}

// spare reports whether the access has no cell and nobody minds, as the other has one and this has no session to open.
func (a *access) spare() bool {
	other := a.other()
	return a.cell == nil && other != nil && other.cell != nil && a.findContext(func(c *dataContext) bool { return c.wanted }) == nil
}

func (u *UE) detach(done func(error)) {
	for a := range u.accesses() {
		a.attach = false
	}
	u.await(done, func() (known bool, err error) {
		for a := range u.accesses() {
			if !a.attach && a.state > deregistered {
				return false, nil
			}
		}
		return true, nil
	})
}

// Deregister is detach, and fails unless the network has accepted it.
func (u *UE) Deregister(done func(error)) {
	a := u.main()
	if !a.isRegistered() {
		done(cmp.Or(a.unavailable(), errors.New("the UE is not registered")))
		return
	}
	a.farewell = false
	u.detach(func(err error) {
		if err == nil && !a.farewell {
			err = errors.New("the UE has deregistered locally: the network did not accept it")
		}
		done(err)
	})
}

// AwaitRegistration ends when the UE is registered or will not be.
func (u *UE) AwaitRegistration(done func(error)) {
	u.await(done, func() (bool, error) { return u.main().readiness(nil) })
}

// SwitchOff ends when the UE is off, having told the network if it could.
func (u *UE) SwitchOff(done func(error)) {
	if u.power == on {
		u.power = switchingOff
		for a := range u.accesses() {
			a.switchOff()
		}
	}
	u.await(done, func() (bool, error) { return u.power != switchingOff, nil })
}

// Connect opens a session, unless the UE has one on that network.
func (u *UE) Connect(r Request, done func(Session, error)) {
	c := u.anyContext(func(c *dataContext) bool { return c.Emergency })
	if !r.Emergency {
		c = u.contextOn(r.Network)
	}
	err := r.check()
	switch {
	case err != nil:
	case c != nil && c.session == nil && r.WLAN && !c.access.isWLAN():
		c.undefine()
		fallthrough
	case c == nil || c.Emergency != r.Emergency:
		if c, err = u.define(0, r); err == nil {
			c.passing = true
		}
	case c.session == nil:
		c.Type, c.Slice, c.NormalPriority, c.implicit = cmp.Or(r.Type, c.Type), cmp.Or(r.Slice, c.Slice), r.NormalPriority, false
	}
	if err != nil {
		done(Session{}, err)
		return
	}
	u.activate(c, func(err error) {
		if err != nil {
			c.tidy()
			done(Session{}, err)
			return
		}
		done(c.session.describe(), nil)
	})
}

func (c *dataContext) tidy() {
	if c.passing && !c.wanted && c.session == nil {
		c.undefine()
	}
}

func (r Request) check() error {
	if r.Type != 0 && !r.Type.HasIPv4() && !r.Type.HasIPv6() {
		return fmt.Errorf("sessions of type %v are not modelled", r.Type)
	}
	if r.Network == "" {
		return nil
	}
	_, err := ident.ParseDNN(string(r.Network))
	return err
}

// activate leaves nothing behind if it fails: the request is not made again later, unless it stood before.
func (u *UE) activate(c *dataContext, done func(error)) {
	stood := c.wanted
	c.wanted, c.failed = true, nil
	u.await(func(err error) {
		if err != nil && !stood {
			c.wanted = false
		}
		done(err)
	}, func() (bool, error) { return c.access.outcome(c) })
}

// Disconnect releases the session on a network.
func (u *UE) Disconnect(network ident.DNN, done func(error)) {
	c := u.contextOn(network)
	if c == nil || c.session == nil && !c.wanted {
		done(u.noSession(network))
		return
	}
	u.deactivate(c, func(err error) {
		c.tidy()
		done(err)
	})
}

func (u *UE) deactivate(c *dataContext, done func(error)) {
	c.wanted, c.standing, c.failed = false, false, nil
	if c.session != nil && c.access.unavailable() != nil {
		c.session.end(errSessionGone)
	}
	u.await(done, func() (bool, error) {
		if c.wanted && c.failed != nil {
			return true, &SessionError{c.Request, c.failed}
		}
		return c.session == nil || c.wanted, nil
	})
}

func (u *UE) noSession(network ident.DNN) error {
	c := u.contextOn(network)
	switch err := u.main().unavailable(); {
	case c != nil && c.failed != nil:
		return &SessionError{c.Request, c.failed}
	case err != nil:
		return err
	case network == "":
		return errors.New("the UE has no such session")
	}
	return fmt.Errorf("the UE has no session on %q", network)
}

func (u *UE) usableSession(network ident.DNN) (*session, error) {
	if c := u.contextOn(network); c != nil && c.session != nil && c.session.usable {
		return c.session, nil
	}
	return nil, u.noSession(network)
}

// Session returns the session on a network or, with none named, the first that has an address of to's family.
func (u *UE) Session(network ident.DNN, to netip.Addr) (Session, error) {
	if network != "" {
		s, err := u.usableSession(network)
		if err != nil {
			return Session{}, err
		}
		return s.describe(), nil
	}
	for _, c := range u.allContexts() {
		if s := c.session; s != nil && s.usable && (!to.IsValid() || to.Unmap().Is4() && s.kind.HasIPv4() || to.Unmap().Is6() && s.kind.HasIPv6()) {
			return s.describe(), nil
		}
	}
	if to.IsValid() && u.main().unavailable() == nil {
		return Session{}, fmt.Errorf("the UE has no session that can reach %v", to)
	}
	return Session{}, cmp.Or(u.main().unavailable(), u.Status().Failure, errors.New("the UE has no session"))
}

// Ping pings through a session that Session has just returned.
func (u *UE) Ping(psi ident.PSI, r ping.Request, done func(ping.Result)) (stop func()) {
	return u.pinger.Start(u.node().Actor, r, u.numbered(psi).session.uplink.Send, done)
}

// ConnectedCells names the cells to which the UE has a connection: one at most for each access.
func (u *UE) ConnectedCells() (names []string) {
	for a := range u.accesses() {
		if a.conn != nil {
			names = append(names, a.cell.Cell.Name)
		}
	}
	return names
}

// AwaitRelease ends when the UE's present connections have.
func (u *UE) AwaitRelease(done func(error)) {
	if u.power == off {
		done(ErrOff)
		return
	}
	var present []*connection
	for a := range u.accesses() {
		if a.conn != nil {
			present = append(present, a.conn)
		}
	}
	u.await(done, func() (bool, error) { return !slices.ContainsFunc(present, (*connection).current), nil })
}

// Inject sends a message that no procedure asked for.
func (u *UE) Inject(m proto.Message) error {
	a := u.main()
	if !a.connected() {
		return errNotConnected
	}
	_, _, _, err := protect.Encode(m)
	switch m := m.(type) {
	case nrrrc.Message, lterrc.Message:
		if rrc, ok := a.conn.stratum.(interface{ inject(proto.Message) error }); ok {
			return rrc.inject(m)
		}
		return errNotConnected
	case nas5gs.SMMessage:
		if err == nil {
			a.mm.sendSM(m, a.context(m.Header().PSI))
		}
	default:
		if err == nil {
			a.transmit(m)
		}
	}
	return err
}
