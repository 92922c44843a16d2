package ue

import (
	"errors"
	"fmt"
	"time"

	"github.com/cellrig/cellrig/internal/timer"
	"github.com/cellrig/cellrig/proto/ident"
)

// Why a UE cannot do what it is asked.
var (
	ErrOff    = errors.New("the UE is switched off")
	ErrNoCell = errors.New("no suitable cell")

	errDetached        = errors.New("the UE has been told to deregister")
	errNotConnected    = errors.New("the UE has no connection")
	errConnectionLost  = errors.New("the connection ended before the network answered")
	errDeregistered    = errors.New("deregistered by the network")
	errWait            = errors.New("T302 runs")
	errExtendedBarring = errors.New("extended access barring keeps its access class from the cell")
	errNonAllowedArea  = errors.New("the UE is in a non-allowed area")
	errCollision       = errors.New("a change that the network made meanwhile took its place")
	errSessionGone     = errors.New("the session has been released")
)

// Procedure names what the network refused.
type Procedure string

// The procedures.
const (
	Registration   Procedure = "registration"
	Attach         Procedure = "attach"
	AreaUpdate     Procedure = "tracking area update"
	Authentication Procedure = "authentication"
	SecurityMode   Procedure = "security mode"
	ServiceRequest Procedure = "service request"
	Establishment  Procedure = "establishment"
	Modification   Procedure = "modification"
	Release        Procedure = "release"
)

// Rejection is a procedure that ended with a cause.
type Rejection struct {
	Procedure Procedure
	// Cause is of the protocol's own type, such as nas5gs.Cause. It is nil where the message has none.
	Cause fmt.Stringer
}

func (r *Rejection) Error() string {
	if r.Cause == nil {
		return fmt.Sprintf("%s rejected", r.Procedure)
	}
	return fmt.Sprintf("%s rejected (%v)", r.Procedure, r.Cause)
}

// SessionError is a failure of one session.
type SessionError struct {
	Request Request
	Err     error
}

func (e *SessionError) Error() string {
	if e.Request.Emergency {
		return fmt.Sprintf("emergency session: %v", e.Err)
	}
	return fmt.Sprintf("session %q: %v", e.Request.Network, e.Err)
}

func (e *SessionError) Unwrap() error { return e.Err }

// SliceError lists the slices that a UE asked for and was refused, though it is registered.
type SliceError struct {
	Refused, Allowed []ident.SNSSAI
}

func (e *SliceError) Error() string {
	return fmt.Sprintf("slices %v refused, and %v allowed", e.Refused, e.Allowed)
}

func noAnswer(p Procedure, id timer.ID) error {
	return fmt.Errorf("%s got no answer before %v expired", p, id)
}

// heldBack says which timer keeps the UE from trying.
func heldBack(running func(yield func(timer.ID, time.Duration) bool), id timer.ID) error {
	for other, left := range running {
		if other == id {
			return fmt.Errorf("held back by %v for another %v", id, left.Round(time.Second))
		}
	}
	return nil
}
