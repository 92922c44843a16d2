// Package api is the HTTP interface of a running network, and its client. docs/api.md is the reference.
//
// GET reads a resource, and POST to RESOURCE/VERB does what the verb of that name does in ctl. Routes and JSON fields
// stay compatible for ever.
package api

import (
	"net/netip"
	"time"

	"github.com/cellrig/cellrig/lab/config"
	"github.com/cellrig/cellrig/proto/ident"
)

// DefaultAddress is where a network listens unless it is told otherwise.
const DefaultAddress = "127.0.0.1:3838"

const (
	prefix = "/api/v1"

	jsonType   = "application/json"
	streamType = "application/x-ndjson"
)

// Error is the body of every answer that is not a success.
type Error struct {
	Status  int    `json:"-"`
	Message string `json:"error"`
}

func (e *Error) Error() string { return e.Message }

// none is the body of a verb that takes nothing.
type none struct{}

// ConnectRequest asks for a session. Only an emergency session needs no network.
type ConnectRequest struct {
	Network   ident.DNN         `json:"network,omitempty"`
	Type      ident.SessionType `json:"type,omitzero"`
	Slice     *ident.SNSSAI     `json:"slice,omitempty"`
	Emergency bool              `json:"emergency,omitempty"`
	// NormalPriority overrides the low priority of a USIM that allows it.
	NormalPriority bool `json:"normal_priority,omitempty"`
}

// DisconnectRequest names a session: the one on a network, or the emergency session.
type DisconnectRequest struct {
	Network   ident.DNN `json:"network,omitempty"`
	Emergency bool      `json:"emergency,omitempty"`
}

// PingRequest is lab.PingOptions on the wire, with the same defaults.
type PingRequest struct {
	Network  ident.DNN     `json:"network,omitempty"`
	To       netip.Addr    `json:"to,omitzero"`
	IPv6     bool          `json:"ipv6,omitempty"`
	Downlink bool          `json:"downlink,omitempty"`
	Count    int           `json:"count,omitempty"`
	Interval time.Duration `json:"interval_ns,omitempty"`
	Wait     time.Duration `json:"wait_ns,omitempty"`
	Size     int           `json:"size,omitempty"`
}

type callRequest struct {
	Number string `json:"number"`
}

// HandoverRequest names the cell to which a UE is sent. An empty route means that of the config.
type HandoverRequest struct {
	Cell  string               `json:"cell"`
	Route config.HandoverRoute `json:"route,omitempty"`
}

// LoopRequest closes the test loop, with a delay, or opens it.
type LoopRequest struct {
	Delay time.Duration `json:"delay_ns,omitempty"`
	Open  bool          `json:"open,omitempty"`
}

type atRequest struct {
	Command string `json:"command"`
}

// ATResponse is what a modem would print. Like a lost ping, ERROR is an answer and not a failed request.
type ATResponse struct {
	Lines  []string `json:"lines"`
	OK     bool     `json:"ok"`
	Reason string   `json:"reason,omitempty"` // for ERROR
}

type levelRequest struct {
	Level *int `json:"level_dbm"`
}

// EABRequest sets extended access barring, with the defaults of the config: nil classes are all ten, and none lift it.
type EABRequest struct {
	Classes  []int              `json:"classes,omitzero"`
	Category config.EABCategory `json:"category,omitempty"`
}

type namespace struct {
	Path string `json:"path"`
}
