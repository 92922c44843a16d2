package ue

import (
	"errors"
	"fmt"

	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/security"
)

// maxFailedChallenges in a row make a network false (§5.4.1.3.7).
const maxFailedChallenges = 3

// challenge is how authentication stands on this connection.
type challenge struct {
	rand     [16]byte
	response proto.Message // while T3516 runs
	failures int
	cause    fmt.Stringer // of the last
}

// authentication is one challenge, with the two answers as its system writes them.
type authentication struct {
	rand, autn [16]byte
	keyInUse   bool
	accept     func(security.Response) proto.Message // also derives the keys
	refuse     func(cause nas5gs.Cause, auts []byte) (failure proto.Message, own fmt.Stringer)
}

func (u *UE) forgetChallenge() {
	sys := u.system()
	u.challenge = nil
	u.Stop(sys.keepResponse, sys.macWait, sys.syncWait)
}

// onChallenge is §5.4.1.3.3, and TS 24.301 §5.4.2.3.
func (u *UE) onChallenge(a authentication) {
	u.onActivity()
	if u.challenge == nil {
		u.challenge = &challenge{}
	}
	c, sys := u.challenge, u.system()
	u.Stop(sys.macWait, sys.syncWait)
	if c.response != nil && c.rand == a.rand {
		u.send(c.response) // it is a repeat, which the USIM would find stale
		return
	}
	if a.keyInUse {
		u.refuseChallenge(a, nas5gs.CauseKSIAlreadyInUse, nil)
		return
	}
	switch r, err := u.usim.authenticate(a.rand, a.autn, true); {
	case errors.Is(err, errStale):
		u.refuseChallenge(a, nas5gs.CauseSynchFailure, new(u.usim.auts(a.rand))[:])
	case errors.Is(err, errNoSeparation):
		u.refuseChallenge(a, nas5gs.CauseNon5GAuthentication, nil)
	case err != nil:
		u.refuseChallenge(a, nas5gs.CauseMACFailure, nil)
	default:
		*c = challenge{rand: a.rand, response: a.accept(r)}
		u.Start(sys.keepResponse, func() { c.response = nil })
		u.resumeGuard()
		u.send(c.response)
	}
}

// §5.4.1.3.7 c) to f). The procedure under way does not time out while the network puts things right.
func (u *UE) refuseChallenge(a authentication, cause nas5gs.Cause, auts []byte) {
	c, sys := u.challenge, u.system()
	var failure proto.Message
	failure, c.cause = a.refuse(cause, auts)
	c.response = nil
	u.Stop(sys.keepResponse)
	if c.failures++; c.failures == maxFailedChallenges {
		u.onFalseNetwork()
		return
	}
	if u.request != nil {
		u.Stop(u.request.guard)
	}
	if auts != nil {
		u.start(sys.syncWait, u.onFalseNetwork)
	} else {
		u.start(sys.macWait, u.onFalseNetwork)
	}
	u.send(failure)
}

func (u *UE) resumeGuard() {
	if r := u.request; r != nil && !u.Running(r.guard) {
		u.start(r.guard, r.expired)
	}
}

// §5.4.1.3.7 g).
func (u *UE) onFalseNetwork() {
	u.failed = &Rejection{Authentication, u.challenge.cause}
	u.shun()
	u.resumeGuard()
	u.endConnection(givenUp)
}

// §5.4.1.3.5.
func (u *UE) onAuthenticationReject() {
	err := &Rejection{Procedure: Authentication}
	if c := u.challenge; c != nil {
		err.Cause = c.cause
	}
	u.forgetChallenge()
	u.obey(err, nas5gs.CauseIllegalUE)
	u.awaitRelease(false)
}

// refuseSecurityMode is §5.4.2.5. A forged command cannot end a registration, but it explains one that fails.
func (u *UE) refuseSecurityMode(reject proto.Message, cause fmt.Stringer) {
	if u.registering() {
		u.failed = &Rejection{SecurityMode, cause}
	}
	u.send(reject)
}

// onSecured is the taking of new keys into use.
func (u *UE) onSecured() {
	u.onActivity()
	u.forgetChallenge()
	u.conn.secureNAS = true
}
