package imsclient

import (
	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/internal/sip"
)

// Status is how the client stands.
type Status struct {
	Registration RegistrationState
	// Failure is why the last attempt to register failed. It stays through the retries, until one succeeds.
	Failure error
	// Refreshing is set while a client that is registered waits for the answer to another REGISTER.
	Refreshing bool
	// Number is the UE's own, while it is registered.
	Number link.Number
	// Call is the present call or, if its state is Idle, the last one.
	Call Call
}

// RegistrationState is where the registration stands.
type RegistrationState uint8

// The states of the registration.
const (
	Unregistered RegistrationState = iota
	Registering
	Registered
	Deregistering
)

func (s RegistrationState) String() string {
	return [...]string{"unregistered", "registering", "registered", "deregistering"}[s]
}

// Call is how a call stands.
type Call struct {
	// Serial counts the client's calls from 1, so that a waiter can tell its own from the next.
	Serial   int
	Incoming bool
	State    CallState
	// Peer is the other end's number. From a host it may be any text.
	Peer string
	// Answered says whether the call is or ever was active.
	Answered bool
	// Codec is as in SDP, such as AMR-WB/16000, once it is agreed.
	Codec string
	// Failure is a *Failure, or nil if the call stands or either user hung up.
	Failure        error
	Sent, Received uint64 // RTP packets
}

// CallState is where a call stands.
type CallState uint8

// The states of a call.
const (
	Idle      CallState = iota
	Dialing             // outgoing, and the other end does not ring yet
	Alerting            // outgoing, and the other end rings
	Preparing           // incoming, and waiting for its bearer before it rings
	Incoming            // ringing here
	Active
	Releasing // hung up here, and waiting for the network to agree
)

func (s CallState) String() string {
	return [...]string{"idle", "dialing", "alerting", "preparing", "incoming", "active", "releasing"}[s]
}

// CLCC returns the state's <stat> in TS 27.007 §7.18, and whether +CLCC lists such a call at all.
func (s CallState) CLCC() (stat int, listed bool) {
	stat, listed = map[CallState]int{Active: 0, Dialing: 2, Alerting: 3, Incoming: 4}[s]
	return stat, listed
}

func stateOf(c *sip.Call) CallState {
	if c.Outgoing {
		return [...]CallState{sip.Preparing: Dialing, sip.Ringing: Alerting, sip.Active: Active, sip.Releasing: Releasing, sip.Ended: Idle}[c.State]
	}
	return [...]CallState{sip.Preparing: Preparing, sip.Ringing: Incoming, sip.Active: Active, sip.Releasing: Releasing, sip.Ended: Idle}[c.State]
}

// Status returns how the client stands.
func (c *Client) Status() Status {
	r := &c.registration
	s := Status{Registration: r.state, Failure: r.failure, Refreshing: r.state == Registered && r.pending, Number: r.number}
	if call := c.call; call != nil {
		s.Call = Call{
			Serial: c.calls, Incoming: !call.Outgoing, State: stateOf(call), Peer: call.Peer,
			Answered: c.answered, Codec: string(call.Format()),
		}
		if s.Call.Sent, s.Call.Received = call.Packets(); call.Failure != nil {
			s.Call.Failure = call.Failure
		}
	}
	return s
}
