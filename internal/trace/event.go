// Package trace owns the one stream of events that a network emits.
// The log, the ladder and the capture are views of it.
package trace

import (
	"net/netip"
	"time"
)

// Kind says what an event reports. Kinds are bits, so that a watcher can ask for several.
type Kind uint8

// The kinds of event.
const (
	Message Kind = 1 << iota // a signalling message was sent
	Packet                   // a user-plane packet was sent on a network interface
	Timer                    // a timer started, stopped or expired
	State                    // a state machine moved
	Problem                  // something was refused, dropped or failed

	All = Message | Packet | Timer | State | Problem
)

func (k Kind) String() string {
	switch k {
	case Message:
		return "message"
	case Packet:
		return "packet"
	case Timer:
		return "timer"
	case State:
		return "state"
	case Problem:
		return "problem"
	}
	return "several kinds"
}

// MarshalText writes the form that String returns.
func (k Kind) MarshalText() ([]byte, error) { return []byte(k.String()), nil }

// Interface is a reference point of TS 23.501 or TS 23.401.
type Interface string

// The reference points. N4, N8, N11, S6a and S11 carry typed messages, so their events have no bytes.
const (
	Uu    Interface = "Uu"
	N1    Interface = "N1"
	N2    Interface = "N2"
	N3    Interface = "N3"
	N4    Interface = "N4"
	N8    Interface = "N8"
	N11   Interface = "N11"
	N26   Interface = "N26"
	Xn    Interface = "Xn"
	X2    Interface = "X2"
	S1MME Interface = "S1-MME"
	S1U   Interface = "S1-U"
	S6a   Interface = "S6a"
	Gm    Interface = "Gm"
	Rx    Interface = "Rx"
	Cx    Interface = "Cx"
	S11   Interface = "S11"
	NAS   Interface = "NAS" // between the UE and the MME, where EPS has no name for it
)

// Protocol says how an event's bytes are encoded, by the name of Wireshark's dissector.
type Protocol string

// The protocols. RRC has one for each logical channel, such as nr-rrc.ul.ccch.
const (
	NAS5GS Protocol = "nas-5gs"
	NGAP   Protocol = "ngap"
	GTPU   Protocol = "gtp"
	GTPv2  Protocol = "gtpv2"
	NRRRC  Protocol = "nr-rrc."
	NASEPS Protocol = "nas-eps_plain"
	SIP    Protocol = "sip"
	S1AP   Protocol = "s1ap"
	LTERRC Protocol = "lte-rrc."
)

// Event is one thing that happened.
type Event struct {
	At   time.Duration `json:"at_ns"` // since the network started, by its clock
	Kind Kind          `json:"kind"`
	Node string        `json:"node"`         // where it happened; the sender of a message
	UE   string        `json:"ue,omitempty"` // whom it concerns
	// Name is that of the message, the timer or the state machine.
	Name string `json:"name,omitempty"`
	// Detail is what the timer did, the new state, or the problem in words.
	Detail string `json:"detail,omitempty"`

	// The rest describes a message or a packet.
	To          string         `json:"to,omitempty"`
	Interface   Interface      `json:"interface,omitempty"`
	Protocol    Protocol       `json:"protocol,omitempty"`
	Source      netip.AddrPort `json:"source,omitzero"`
	Destination netip.AddrPort `json:"destination,omitzero"`
	Stream      uint16         `json:"stream,omitempty"` // SCTP's
	// Bytes are in clear for RRC and NAS. They are lent to the watcher: one that keeps them must copy them.
	Bytes []byte `json:"-"`
}
