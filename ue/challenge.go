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
	accept     func(security.Response) proto.Message // also derives the keys; nil if they show the request to be false
	refuse     func(cause nas5gs.Cause, auts []byte) (failure proto.Message, own fmt.Stringer)
}

func (a *access) forgetChallenge() {
	sys := a.system()
	a.challenge = nil
	a.Stop(sys.keepResponse, sys.macWait, sys.syncWait)
}

// challenged reports whether the UE has lately answered a challenge. Only then does it believe an AUTHENTICATION REJECT
// that is not protected (§5.4.1.3.7 m), TS 24.301 §5.4.2.7 l)).
func (a *access) challenged() bool {
	sys := a.system()
	return a.Running(sys.keepResponse, sys.macWait, sys.syncWait)
}

func (a *access) takeChallenge() *challenge {
	a.onActivity()
	a.Stop(a.system().macWait, a.system().syncWait)
	if a.challenge == nil {
		a.challenge = &challenge{}
	}
	return a.challenge
}

// onChallenge is §5.4.1.3.3, and TS 24.301 §5.4.2.3.
func (a *access) onChallenge(asked authentication) {
	c, sys := a.takeChallenge(), a.system()
	if c.response != nil && c.rand == asked.rand {
		a.send(c.response) // it is a repeat, which the USIM would find stale
		return
	}
	if asked.keyInUse {
		a.refuseChallenge(asked, nas5gs.CauseKSIAlreadyInUse, nil)
		return
	}
	switch r, err := a.usim.authenticate(asked.rand, asked.autn, true); {
	case errors.Is(err, errStale):
		a.refuseChallenge(asked, nas5gs.CauseSynchFailure, new(a.usim.auts(asked.rand))[:])
	case errors.Is(err, errNoSeparation):
		a.refuseChallenge(asked, nas5gs.CauseNon5GAuthentication, nil)
	case err != nil:
		a.refuseChallenge(asked, nas5gs.CauseMACFailure, nil)
	default:
		response := asked.accept(r)
		if response == nil {
			a.refuseChallenge(asked, nas5gs.CauseProtocolError, nil)
			return
		}
		*c = challenge{rand: asked.rand, response: response}
		a.Start(sys.keepResponse, func() { c.response = nil })
		a.resumeGuard()
		a.send(c.response)
	}
}

// §5.4.1.3.7 c) to f). The procedure under way does not time out while the network puts things right.
func (a *access) refuseChallenge(asked authentication, cause nas5gs.Cause, auts []byte) {
	c, sys := a.challenge, a.system()
	var failure proto.Message
	failure, c.cause = asked.refuse(cause, auts)
	c.response = nil
	a.Stop(sys.keepResponse)
	if c.failures++; c.failures == maxFailedChallenges {
		a.onFalseNetwork()
		return
	}
	if a.request != nil {
		a.Stop(a.request.guard)
	}
	if auts != nil {
		a.start(sys.syncWait, a.onFalseNetwork)
	} else {
		a.start(sys.macWait, a.onFalseNetwork)
	}
	a.send(failure)
}

func (a *access) resumeGuard() {
	if r := a.request; r != nil && !a.Running(r.guard) {
		a.start(r.guard, r.expired)
	}
}

// §5.4.1.3.7 g).
func (a *access) onFalseNetwork() {
	a.failed = &Rejection{Authentication, a.challenge.cause}
	a.shun()
	a.resumeGuard()
	a.endConnection(givenUp)
}

// §5.4.1.3.5.
func (a *access) onAuthenticationReject() {
	err := &Rejection{Procedure: Authentication}
	if c := a.challenge; c != nil {
		err.Cause = c.cause
	}
	a.forgetChallenge()
	a.obey(refusal{err: err, cause: nas5gs.CauseIllegalUE})
	a.awaitRelease(false)
}

// refuseSecurityMode is §5.4.2.5. A forged command cannot end a registration, but it explains one that fails.
func (a *access) refuseSecurityMode(reject proto.Message, cause fmt.Stringer) {
	if a.registering() {
		a.failed = &Rejection{SecurityMode, cause}
	}
	a.send(reject)
}

// onSecured is the taking of new keys into use.
func (a *access) onSecured() {
	a.onActivity()
	a.forgetChallenge()
	a.resumeGuard()
	a.conn.secureNAS = true
}
