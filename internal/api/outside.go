package api

import (
	"context"
	"net/http"
	"net/url"
	"slices"

	"github.com/cellrig/cellrig/lab"
)

// Visitor is a UE of another process. While it is not registered, the core knows only its name.
type Visitor struct {
	lab.VisitorStatus
	Registered bool `json:"registered"`
}

// DeregisterRequest has the network end a registration.
type DeregisterRequest struct {
	Again bool      `json:"again,omitempty"` // the UE is told to register anew
	Cause lab.Cause `json:"cause,omitempty"`
}

type function struct {
	Name string `json:"name"`
}

// device returns a UE of this process.
func (s service) device(name string) (*lab.UE, error) {
	u, err := s.network.UE(name)
	if _, unknown := s.network.Subscriber(name); err != nil && unknown == nil {
		return nil, errorf(http.StatusConflict, "%s is a UE of another process: from here it can only be pinged, idled, looped and deregistered", name)
	}
	return u, err
}

// subscriber returns a UE of another process.
func (s service) subscriber(name string) (lab.Subscriber, error) {
	subscriber, err := s.network.Subscriber(name)
	if _, outside := s.network.UE(name); err != nil || outside == nil {
		return subscriber, errorf(http.StatusNotFound, "there is no subscriber %q for a UE of another process", name)
	}
	return subscriber, nil
}

func (s service) visitor(ctx context.Context, name string, _ none) (Visitor, error) {
	if _, err := s.subscriber(name); err != nil {
		return Visitor{}, err
	}
	status, err := s.look(ctx)
	if i := slices.IndexFunc(status.Visitors, func(v lab.VisitorStatus) bool { return v.Name == name }); i >= 0 {
		return Visitor{status.Visitors[i], true}, err
	}
	return Visitor{VisitorStatus: lab.VisitorStatus{Name: name, Sessions: []lab.VisitorSession{}}}, err
}

// command is a verb that starts in the core, and so works for a UE of any process.
type command[In any] = func(lab.Subscriber, In) (lab.Action, error)

func onUE[In any](s service, start command[In]) operation[In, lab.UEStatus] {
	return func(ctx context.Context, name string, in In) (lab.UEStatus, error) {
		u, err := s.device(name)
		if err == nil {
			err = run(ctx, start, u.Subscriber(), in)
		}
		if err != nil {
			return lab.UEStatus{}, err
		}
		return u.Status().Wait(ctx)
	}
}

func onVisitor[In any](s service, start command[In]) operation[In, Visitor] {
	return func(ctx context.Context, name string, in In) (Visitor, error) {
		subscriber, err := s.subscriber(name)
		if err == nil {
			err = run(ctx, start, subscriber, in)
		}
		if err != nil {
			return Visitor{}, err
		}
		return s.visitor(ctx, name, none{})
	}
}

func run[In any](ctx context.Context, start command[In], subscriber lab.Subscriber, in In) error {
	action, err := start(subscriber, in)
	if err != nil {
		return err
	}
	return action.Wait(ctx)
}

func release(s lab.Subscriber, _ none) (lab.Action, error) { return s.Release(), nil }

func deregister(s lab.Subscriber, in DeregisterRequest) (lab.Action, error) {
	return s.Deregister(in.Again, in.Cause), nil
}

func loop(s lab.Subscriber, in LoopRequest) (lab.Action, error) {
	switch {
	case !in.Open:
		return s.CloseLoop(in.Delay), nil
	case in.Delay != 0:
		return lab.Action{}, errorf(http.StatusBadRequest, "an open loop has no delay")
	}
	return s.OpenLoop(), nil
}

func (s service) restart(ctx context.Context, name string, _ none) (function, error) {
	f, err := s.network.Function(name)
	if err == nil {
		err = f.Restart().Wait(ctx)
	}
	return function{name}, err
}

// Restart has a base station, the AMF or the MME lose its associations and its UEs.
func (c *Client) Restart(ctx context.Context, name string) error {
	_, err := post[function](ctx, c, "/functions/"+url.PathEscape(name)+"/restart", none{})
	return err
}

// Deregister has the network end the UE's registration.
func (u UE) Deregister(ctx context.Context, r DeregisterRequest) (lab.UEStatus, error) {
	return post[lab.UEStatus](ctx, u.client, u.path+"/deregister", r)
}

// Subscriber is a client for one UE of another process. Its methods do what those of lab.Subscriber do, and wait.
type Subscriber struct {
	client *Client
	path   string
}

// Visitor names a UE of another process, which need not exist.
func (c *Client) Visitor(name string) Subscriber {
	return Subscriber{c, "/visitors/" + url.PathEscape(name)}
}

// Status looks at what the core knows of the UE.
func (s Subscriber) Status(ctx context.Context) (Visitor, error) {
	return get[Visitor](ctx, s.client, s.path)
}

// Idle has the core release the UE's connection.
func (s Subscriber) Idle(ctx context.Context) (Visitor, error) {
	return post[Visitor](ctx, s.client, s.path+"/idle", none{})
}

// Loop closes or opens the test loop.
func (s Subscriber) Loop(ctx context.Context, r LoopRequest) (Visitor, error) {
	return post[Visitor](ctx, s.client, s.path+"/loop", r)
}

// Deregister ends the UE's registration.
func (s Subscriber) Deregister(ctx context.Context, r DeregisterRequest) (Visitor, error) {
	return post[Visitor](ctx, s.client, s.path+"/deregister", r)
}

// Ping is UE.Ping, from the gateway.
func (s Subscriber) Ping(ctx context.Context, r PingRequest, progress func(lab.PingReport)) (lab.PingReport, error) {
	return UE(s).Ping(ctx, r, progress)
}
