package lab

import (
	"errors"
	"fmt"
	"slices"

	"github.com/cellrig/cellrig/internal/ran"
	"github.com/cellrig/cellrig/lab/config"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/qos"
	"github.com/cellrig/cellrig/ue"
)

// ErrUnknownName is wrapped by the error for a UE, cell or namespace that the network does not have.
var ErrUnknownName = errors.New("no such name")

type unknownName struct{ kind, name, hint string }

func (e unknownName) Error() string {
	return fmt.Sprintf("there is no %s %q%s", e.kind, e.name, e.hint)
}
func (e unknownName) Unwrap() error { return ErrUnknownName }

// ErrInvalid is wrapped by the error for an argument that is out of range.
var ErrInvalid = errors.New("invalid argument")

type invalid string

func invalidf(format string, args ...any) error { return invalid(fmt.Sprintf(format, args...)) }

func (e invalid) Error() string { return string(e) }
func (e invalid) Unwrap() error { return ErrInvalid }

// UE is a device, as its user sees it. Each command ends when its procedure does.
type UE struct {
	network *Network
	config  *config.UE
	name    string
	imsi    ident.IMSI
	device  function[*ue.UE]
}

// UE returns the UE of that name.
func (n *Network) UE(name string) (*UE, error) {
	if u := n.byName[name]; u != nil {
		return u, nil
	}
	hint := ""
	if len(n.ues) > 0 {
		hint = "; the first is " + n.ues[0].name
	}
	return nil, unknownName{"UE", name, hint}
}

// UEs returns every UE, in the order of the config.
func (n *Network) UEs() []*UE { return append([]*UE(nil), n.ues...) }

// Name returns the UE's name.
func (u *UE) Name() string { return u.name }

// Cells names those that the UE can hear.
func (u *UE) Cells() []string { return slices.Clone(u.config.Cells) }

func (u *UE) act(command func(d *ue.UE, done func(error))) Action {
	a := u.network.newAction()
	u.device.do(func(d *ue.UE) { command(d, func(err error) { a.end(u.explain(err)) }) })
	return a
}

func ask[T any](u *UE, command func(d *ue.UE, done func(T, error))) *Result[T] {
	r := newResult[T](u.network)
	u.device.do(func(d *ue.UE) { command(d, func(value T, err error) { r.end(value, u.explain(err)) }) })
	return r
}

// On switches the UE on. It registers and opens the sessions of its config.
func (u *UE) On() Action { return u.act((*ue.UE).SwitchOn) }

// Off deregisters the UE and switches it off.
func (u *UE) Off() Action { return u.act((*ue.UE).SwitchOff) }

// AwaitRegistration ends when the UE is registered, or has failed to be. It does not wait for sessions, as On does.
func (u *UE) AwaitRegistration() Action { return u.act((*ue.UE).AwaitRegistration) }

// Deregister ends the UE's registration and leaves it on. Unlike Off it waits for the network's answer, and fails
// without one. On has it register again.
func (u *UE) Deregister() Action { return u.act((*ue.UE).Deregister) }

// Connect opens a session, unless the UE has one on that network. A zero Type means that of the session in the UE's
// config or, if it has none there, IPv4 where the network has it.
func (u *UE) Connect(s config.Session) *Result[Session] {
	request := requestOf(s)
	return ask(u, func(d *ue.UE, done func(Session, error)) {
		if dn := u.network.dataNetwork(s.Network); request.Type == 0 && dn != nil && !dn.IPv4.IsValid() {
			request.Type = ident.IPv6
		}
		d.Connect(request, func(s ue.Session, err error) { done(sessionOf(s), err) })
	})
}

// Disconnect releases the UE's session on a network. The emergency session goes by the empty name.
func (u *UE) Disconnect(network ident.DNN) Action {
	return u.act(func(d *ue.UE, done func(error)) { d.Disconnect(network, done) })
}

// RequestFlow asks the network for a dedicated QoS flow for the packets that pass the filters or, if the flow has a QFI,
// for a change to that one. In EPS, a bearer that has no QFI goes by its EBI.
func (u *UE) RequestFlow(network ident.DNN, flow qos.Flow, filters ...qos.Filter) Action {
	return u.act(func(d *ue.UE, done func(error)) { d.RequestFlow(network, flow, filters, done) })
}

// ReleaseFlow asks the network to remove a dedicated QoS flow.
func (u *UE) ReleaseFlow(network ident.DNN, qfi qos.QFI) Action {
	return u.act(func(d *ue.UE, done func(error)) { d.ReleaseFlow(network, qfi, done) })
}

// Idle has the base station release the UE's connection now, as it would after a time with no traffic. On Wi-Fi that is the
// tunnel, which otherwise stays.
func (u *UE) Idle() Action {
	return u.act(func(d *ue.UE, done func(error)) {
		for _, name := range d.ConnectedCells() {
			u.network.cellNamed(name).station.do(func(g *ran.Station) { _ = g.Release(u.name) }) // with no connection there, its end is on the way
		}
		d.AwaitRelease(done)
	})
}

// AT runs a command line of TS 27.007, and returns the lines of its response without the final result code.
func (u *UE) AT(line string) *Result[[]string] {
	return ask(u, func(d *ue.UE, done func([]string, error)) { d.AT(line, done) })
}

// Inject has a connected UE send a NAS or RRC message that no procedure asked for, protected like any other.
func (u *UE) Inject(m proto.Message) Action {
	return u.act(func(d *ue.UE, done func(error)) { done(d.Inject(m)) })
}

// LimitUplink lets the UE send only so many more NAS messages and open no connection, as a network does that holds back
// its uplink grants. A negative number lifts the limit.
func (u *UE) LimitUplink(messages int) Action {
	return u.act(func(d *ue.UE, done func(error)) {
		d.LimitUplink(messages)
		done(nil)
	})
}
