package api

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/cellrig/cellrig/lab"
)

// Client drives a running network. What the network refuses comes back as an *Error.
type Client struct {
	address   string
	token     Token
	transport *http.Transport // used bare: no proxy and no redirects
}

// NewClient takes HOST:PORT, or the URL that up prints. It opens no connection.
func NewClient(address string, token Token) (*Client, error) {
	const dialTimeout = 5 * time.Second
	host := strings.TrimSuffix(strings.TrimSuffix(strings.TrimPrefix(address, "http://"), "/"), prefix)
	if u, err := url.Parse("http://" + host); err != nil || u.Host != host || u.Port() == "" || u.Hostname() == "" {
		return nil, fmt.Errorf("%q is not an address and a port, such as %s", address, DefaultAddress)
	}
	return &Client{host, token, &http.Transport{DialContext: (&net.Dialer{Timeout: dialTimeout}).DialContext, DisableKeepAlives: true}}, nil
}

// URL returns the root of the API that listens on an address.
func URL(address string) string { return "http://" + address + prefix }

// Status looks at the whole network.
func (c *Client) Status(ctx context.Context) (lab.Status, error) {
	return get[lab.Status](ctx, c, "/status")
}

// Namespace returns the path of the network namespace of a UE, or of "dn".
func (c *Client) Namespace(ctx context.Context, name string) (string, error) {
	n, err := get[namespace](ctx, c, "/namespaces/"+url.PathEscape(name))
	return n.Path, err
}

// UE is a client for one UE. Its methods do what those of lab.UE do, and wait.
type UE struct {
	client *Client
	path   string
}

// UE names a UE, which need not exist.
func (c *Client) UE(name string) UE { return UE{c, "/ues/" + url.PathEscape(name)} }

// Status looks at the UE.
func (u UE) Status(ctx context.Context) (lab.UEStatus, error) {
	return get[lab.UEStatus](ctx, u.client, u.path)
}

// On switches the UE on.
func (u UE) On(ctx context.Context) (lab.UEStatus, error) {
	return post[lab.UEStatus](ctx, u.client, u.path+"/on", none{})
}

// Off switches the UE off.
func (u UE) Off(ctx context.Context) (lab.UEStatus, error) {
	return post[lab.UEStatus](ctx, u.client, u.path+"/off", none{})
}

// Idle has the UE's connection released.
func (u UE) Idle(ctx context.Context) (lab.UEStatus, error) {
	return post[lab.UEStatus](ctx, u.client, u.path+"/idle", none{})
}

// Connect opens a session.
func (u UE) Connect(ctx context.Context, r ConnectRequest) (lab.Session, error) {
	return post[lab.Session](ctx, u.client, u.path+"/connect", r)
}

// Disconnect releases a session.
func (u UE) Disconnect(ctx context.Context, r DisconnectRequest) (lab.UEStatus, error) {
	return post[lab.UEStatus](ctx, u.client, u.path+"/disconnect", r)
}

// Call dials a number.
func (u UE) Call(ctx context.Context, number string) (lab.UEStatus, error) {
	return post[lab.UEStatus](ctx, u.client, u.path+"/call", callRequest{number})
}

// Answer takes the call that rings.
func (u UE) Answer(ctx context.Context) (lab.UEStatus, error) {
	return post[lab.UEStatus](ctx, u.client, u.path+"/answer", none{})
}

// HangUp ends, cancels or declines the call.
func (u UE) HangUp(ctx context.Context) (lab.UEStatus, error) {
	return post[lab.UEStatus](ctx, u.client, u.path+"/hangup", none{})
}

// Handover sends the UE to a cell.
func (u UE) Handover(ctx context.Context, r HandoverRequest) (lab.UEStatus, error) {
	return post[lab.UEStatus](ctx, u.client, u.path+"/handover", r)
}

// Loop closes or opens the test loop.
func (u UE) Loop(ctx context.Context, r LoopRequest) (lab.UEStatus, error) {
	return post[lab.UEStatus](ctx, u.client, u.path+"/loop", r)
}

// AT runs a command line of TS 27.007.
func (u UE) AT(ctx context.Context, command string) (ATResponse, error) {
	return post[ATResponse](ctx, u.client, u.path+"/at", atRequest{command})
}

// Ping calls progress whenever the run has moved on, with a report that has only the new replies.
// It returns the whole report, or as much as there was when it failed.
func (u UE) Ping(ctx context.Context, r PingRequest, progress func(lab.PingReport)) (whole lab.PingReport, err error) {
	body, err := send(ctx, u.client, http.MethodPost, prefix+u.path+"/ping", streamType, r)
	if err != nil {
		return whole, err
	}
	defer body.Close()
	for lines := json.NewDecoder(body); ; {
		var line struct {
			lab.PingReport
			Message string `json:"error"`
		}
		switch err := lines.Decode(&line); {
		case err == io.EOF:
			return whole, nil
		case err != nil:
			return whole, u.client.broken(ctx, err)
		case line.Message != "":
			return whole, &Error{http.StatusServiceUnavailable, line.Message}
		}
		progress(line.PingReport)
		line.Replies = append(whole.Replies, line.Replies...)
		whole = line.PingReport
	}
}

// Cell is a client for one cell. Each change returns the cell as it then is.
type Cell struct {
	client *Client
	path   string
}

// Cell names a cell, which need not exist.
func (c *Client) Cell(name string) Cell { return Cell{c, "/cells/" + url.PathEscape(name)} }

// On puts the cell on the air.
func (c Cell) On(ctx context.Context) (lab.CellStatus, error) {
	return post[lab.CellStatus](ctx, c.client, c.path+"/on", none{})
}

// Off takes the cell off the air.
func (c Cell) Off(ctx context.Context) (lab.CellStatus, error) {
	return post[lab.CellStatus](ctx, c.client, c.path+"/off", none{})
}

// Bar keeps UEs from camping on the cell.
func (c Cell) Bar(ctx context.Context) (lab.CellStatus, error) {
	return post[lab.CellStatus](ctx, c.client, c.path+"/bar", none{})
}

// Unbar lets UEs camp on the cell.
func (c Cell) Unbar(ctx context.Context) (lab.CellStatus, error) {
	return post[lab.CellStatus](ctx, c.client, c.path+"/unbar", none{})
}

// SetLevel sets the level at which UEs receive the cell.
func (c Cell) SetLevel(ctx context.Context, dBm int) (lab.CellStatus, error) {
	return post[lab.CellStatus](ctx, c.client, c.path+"/level", levelRequest{&dBm})
}

// BarExtended sets the cell's extended access barring.
func (c Cell) BarExtended(ctx context.Context, r EABRequest) (lab.CellStatus, error) {
	return post[lab.CellStatus](ctx, c.client, c.path+"/eab", r)
}

func get[Out any](ctx context.Context, c *Client, path string) (Out, error) {
	return call[Out](ctx, c, http.MethodGet, prefix+path, none{})
}

func post[Out, In any](ctx context.Context, c *Client, path string, in In) (Out, error) {
	return call[Out](ctx, c, http.MethodPost, prefix+path, in)
}

func call[Out, In any](ctx context.Context, c *Client, method, path string, in In) (out Out, err error) {
	body, err := send(ctx, c, method, path, jsonType, in)
	if err != nil {
		return out, err
	}
	defer body.Close()
	if err := json.NewDecoder(body).Decode(&out); err != nil {
		return out, c.broken(ctx, err)
	}
	return out, nil
}

// send returns the body of a successful answer.
func send[In any](ctx context.Context, c *Client, method, path, accept string, in In) (io.ReadCloser, error) {
	var body bytes.Buffer
	if method == http.MethodPost {
		if err := json.NewEncoder(&body).Encode(in); err != nil {
			return nil, err
		}
	}
	request, err := http.NewRequestWithContext(ctx, method, "http://"+c.address+path, &body)
	if err != nil {
		return nil, err
	}
	request.Header.Set("Accept", accept)
	request.Header.Set("Content-Type", jsonType)
	if c.token != "" {
		request.Header.Set("Authorization", "Bearer "+string(c.token))
	}
	response, err := c.transport.RoundTrip(request)
	if err != nil {
		return nil, c.broken(ctx, err)
	}
	if response.StatusCode == http.StatusOK && response.Header.Get("Content-Type") == accept {
		return response.Body, nil
	}
	defer response.Body.Close()
	refusal := &Error{Status: response.StatusCode}
	if json.NewDecoder(response.Body).Decode(refusal) != nil || refusal.Message == "" {
		return nil, fmt.Errorf("what listens on %s is not cellrig: it answered %q", c.address, response.Status)
	}
	return nil, refusal
}

func (c *Client) broken(ctx context.Context, err error) error {
	if ctx.Err() != nil {
		return ctx.Err()
	}
	if failure, ok := errors.AsType[*net.OpError](err); ok && failure.Op == "dial" {
		return fmt.Errorf("no network is running at %s (%w): start one with 'cellrig up', or name another with --api", c.address, failure.Err)
	}
	return fmt.Errorf("the answer from %s broke off: %w", c.address, err)
}
