package api

import (
	"context"
	"fmt"
	"net/http"
	"slices"
	"sync/atomic"
	"time"

	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/lab/config"
	"github.com/cellrig/cellrig/proto/ident"
)

// service does the work of the routes. Each method takes the name in the route's path.
type service struct {
	network  *lab.Network
	started  *atomic.Bool
	epoch    time.Time // when the network's clock read zero
	history  *history
	packets  *sampler
	counters counters
	dropped  *dropped
	looks    turns
}

// dropped counts the losses of which the network itself knows nothing.
type dropped struct {
	logLines     func() uint64
	streamEvents atomic.Uint64
}

// look takes its turn, since it gives every UE's actor work and takes memory for each.
func (s service) look(ctx context.Context) (lab.Status, error) {
	if err := s.looks.take(ctx); err != nil {
		return lab.Status{}, err
	}
	pending := s.network.Status()
	pending.Then(func(lab.Status, error) { s.looks.give() }) // the work goes on if the client leaves
	status, err := pending.Wait(ctx)
	status.Dropped.LogLines, status.Dropped.StreamEvents = s.dropped.logLines(), s.dropped.streamEvents.Load()
	return status, err
}

func (s service) status(ctx context.Context, _ string, _ none) (lab.Status, error) {
	return s.look(ctx)
}

func (s service) namespace(_ context.Context, name string, _ none) (namespace, error) {
	path, err := s.network.Namespace(name)
	return namespace{path}, err
}

func (s service) ue(ctx context.Context, name string, _ none) (lab.UEStatus, error) {
	u, err := s.device(name)
	if err != nil {
		return lab.UEStatus{}, err
	}
	return u.Status().Wait(ctx)
}

// ueVerb answers with the UE as the procedure has left it.
func (s service) ueVerb(act func(*lab.UE) lab.Action) operation[none, lab.UEStatus] {
	return func(ctx context.Context, name string, _ none) (lab.UEStatus, error) {
		u, err := s.device(name)
		if err == nil {
			err = act(u).Wait(ctx)
		}
		if err != nil {
			return lab.UEStatus{}, err
		}
		return u.Status().Wait(ctx)
	}
}

func (s service) connect(ctx context.Context, name string, in ConnectRequest) (lab.Session, error) {
	u, err := s.device(name)
	if err == nil {
		err = checkSession(in.Network, in.Emergency)
	}
	if err == nil {
		err = checkNoOtherSession(ctx, u, in)
	}
	if err != nil {
		return lab.Session{}, err
	}
	return u.Connect(config.Session{
		Network: in.Network, Type: in.Type, Slice: in.Slice, Emergency: in.Emergency, NormalPriority: in.NormalPriority,
	}).Wait(ctx)
}

// checkNoOtherSession keeps an open session from passing for one of another type or slice.
func checkNoOtherSession(ctx context.Context, u *lab.UE, in ConnectRequest) error {
	status, err := u.Status().Wait(ctx)
	for _, s := range status.Sessions {
		switch {
		case s.Emergency != in.Emergency || !s.Emergency && !s.Network.Is(in.Network):
		case in.Type != 0 && in.Type != s.Type:
			return fmt.Errorf("%s already has that session, of type %v: disconnect it first", u.Name(), s.Type)
		case in.Slice != nil && s.Slice != nil && *in.Slice != *s.Slice:
			return fmt.Errorf("%s already has that session, in slice %v: disconnect it first", u.Name(), s.Slice)
		}
	}
	return err
}

func (s service) disconnect(ctx context.Context, name string, in DisconnectRequest) (lab.UEStatus, error) {
	if err := checkSession(in.Network, in.Emergency); err != nil {
		return lab.UEStatus{}, err
	}
	return s.ueVerb(func(u *lab.UE) lab.Action { return u.Disconnect(in.Network) })(ctx, name, none{})
}

// checkSession holds a session to one name. An emergency request has no DNN (TS 24.501 §6.4.1.2).
func checkSession(network ident.DNN, emergency bool) error {
	if emergency == (network != "") {
		return errorf(http.StatusBadRequest, "a session needs either a network or emergency, and not both")
	}
	if _, err := ident.ParseDNN(string(network)); err != nil && !emergency {
		return errorf(http.StatusBadRequest, "%v", err)
	}
	return nil
}

func (s service) handover(ctx context.Context, name string, in HandoverRequest) (lab.UEStatus, error) {
	if in.Cell == "" {
		return lab.UEStatus{}, errorf(http.StatusBadRequest, "a cell is needed")
	}
	return s.ueVerb(func(u *lab.UE) lab.Action { return u.Handover(in.Cell, in.Route) })(ctx, name, none{})
}

func (s service) call(ctx context.Context, name string, in callRequest) (lab.UEStatus, error) {
	u, err := s.device(name)
	if err == nil {
		_, err = u.Call(in.Number).Wait(ctx)
	}
	if err != nil {
		return lab.UEStatus{}, err
	}
	return u.Status().Wait(ctx)
}

func (s service) at(ctx context.Context, name string, in atRequest) (ATResponse, error) {
	u, err := s.device(name)
	if err != nil {
		return ATResponse{}, err
	}
	if in.Command == "" {
		return ATResponse{}, errorf(http.StatusBadRequest, "a command is needed, such as AT+CFUN?")
	}
	lines, err := u.AT(in.Command).Wait(ctx)
	response := ATResponse{Lines: append([]string{}, lines...), OK: err == nil}
	if err != nil {
		response.Reason = err.Error()
	}
	return response, ctx.Err()
}

func (s service) cell(ctx context.Context, name string, _ none) (lab.CellStatus, error) {
	if _, err := s.network.Cell(name); err != nil {
		return lab.CellStatus{}, err
	}
	status, err := s.look(ctx)
	if err != nil {
		return lab.CellStatus{}, err
	}
	return status.Cells[slices.IndexFunc(status.Cells, func(c lab.CellStatus) bool { return c.Name == name })], nil
}

func (s service) cellVerb(set func(*lab.Cell, bool) lab.Action, to bool) operation[none, lab.CellStatus] {
	return func(ctx context.Context, name string, _ none) (lab.CellStatus, error) {
		return s.adjust(ctx, name, func(c *lab.Cell) lab.Action { return set(c, to) })
	}
}

func (s service) level(ctx context.Context, name string, in levelRequest) (lab.CellStatus, error) {
	if in.Level == nil {
		return lab.CellStatus{}, errorf(http.StatusBadRequest, "level_dbm is needed")
	}
	return s.adjust(ctx, name, func(c *lab.Cell) lab.Action { return c.SetLevel(*in.Level) })
}

func (s service) eab(ctx context.Context, name string, in EABRequest) (lab.CellStatus, error) {
	all := []int{0, 1, 2, 3, 4, 5, 6, 7, 8, 9}
	if in.Classes == nil {
		in.Classes = all
	}
	eab := config.EAB{Category: in.Category}
	for _, class := range in.Classes {
		if !slices.Contains(all, class) {
			return lab.CellStatus{}, errorf(http.StatusBadRequest, "an access class is from 0 to 9, not %d", class)
		}
		eab.Classes = append(eab.Classes, config.AccessClass(class))
	}
	return s.adjust(ctx, name, func(c *lab.Cell) lab.Action { return c.BarExtended(eab) })
}

// adjust answers with the cell as the change has left it.
func (s service) adjust(ctx context.Context, name string, change func(*lab.Cell) lab.Action) (lab.CellStatus, error) {
	c, err := s.network.Cell(name)
	if err == nil {
		err = change(c).Wait(ctx)
	}
	if err != nil {
		return lab.CellStatus{}, err
	}
	return s.cell(ctx, name, none{})
}
